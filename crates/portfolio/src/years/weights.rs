//! The probabilities of a table's years, from a column that repeats each on the year's rows.

use cedent_core::{Error, Parameter, Result};
use cedent_data::Records;
use cedent_numerics::Sum;

use super::rows::NO_YEAR;
use super::store::{WEIGHT_ROUNDING, Years};
use crate::words::amount;

pub(super) const EXACT: Parameter = Parameter::flag(
    "exact_weights",
    "The weights are exact, however few digits the least of them have",
);

/// Two rows of one year give it the same weight if they agree this closely.
const SAME_WEIGHT: f64 = 1e-9;
/// Weights with a coarser last place than this, such as 0.17, are meant as they stand.
const COARSEST_ROUNDING: f64 = 1.1e-4;
/// Those with six places or more, as Oasis writes them, are always taken to be rounded.
const FINE: f64 = 1.1e-6;
/// Coarser rounding may change the weights' sum by at most this much.
const MOST_IN_ALL: f64 = 1e-3;
/// Rounding is material if it may move the expected claims by this share.
const MATERIAL: f64 = 0.01;

/// The last decimal place that any weight has, or 0 if they have all the digits of a double.
fn last_place(weights: impl Iterator<Item = f64> + Clone) -> f64 {
    let is_multiple = |weight: f64, unit: f64| {
        (weight - (weight / unit).round() * unit).abs() <= SAME_WEIGHT * weight
    };
    let mut units = (1..=12).map(|places| 0.1_f64.powi(places));
    units.find(|&unit| weights.clone().all(|weight| is_multiple(weight, unit))).unwrap_or(0.0)
}

/// The years with the probabilities in the field `weight`, unless all are equally likely. The
/// periods that are not listed share what is left. `periods` has the period of each row.
pub(super) fn weighted(
    years: Years,
    records: &Records,
    periods: &[u32],
    are_exact: bool,
) -> Result<Years> {
    let Some(column) = records.numbers("weight") else { return Ok(years) };
    let totals = years.period_totals();
    let count = totals.len();
    let mut listed: Vec<Option<f64>> = vec![None; count];
    for (row, &weight) in column.iter().enumerate().filter(|row| periods[row.0] != NO_YEAR) {
        let earlier = *listed[periods[row] as usize].get_or_insert(weight);
        if (earlier - weight).abs() > SAME_WEIGHT * earlier {
            let message = format!(
                "the weight is {weight}, but an earlier row of the same year has {earlier}; a \
                 weight is the probability of the whole year"
            );
            return Err(records.error_at(row, message));
        }
    }
    let weights = || listed.iter().flatten().copied();
    let unit = if are_exact { 0.0 } else { last_place(weights()) };
    let (least, most) = (weights().fold(1.0, f64::min), weights().fold(0.0, f64::max));
    if least == most && unit < COARSEST_ROUNDING && (most - 1.0 / count as f64).abs() <= 0.5 * unit
    {
        return Ok(years);
    }

    let (total, unlisted) = (Sum::of(weights()), count - weights().count());
    // A weight of one digit is rounded, and not chosen, if others have three or it is a millionth.
    let is_rounded =
        unit < COARSEST_ROUNDING && (most >= 100.0 * unit || unit < FINE || least == 0.0);
    let is_whole = unlisted == 0 && (total - 1.0).abs() < SAME_WEIGHT && least > 0.0;
    let pairs = || listed.iter().zip(&totals).filter_map(|year| Some(((*year.0)?, year.1)));
    let of_one_digit = pairs().filter(|year| year.0 < 9.5 * unit);
    let doubtful: f64 = of_one_digit.map(|(_, total)| 0.5 * unit * total).sum();
    let mean: f64 = pairs().map(|(weight, total)| weight * total).sum();
    if most == 0.0 || is_rounded && !is_whole && doubtful > MATERIAL * mean {
        return Err(records.error(format!(
            "the weights are rounded too coarsely to carry the rare years, of which the rarest has {least}; \
             save them with more digits, or set `exact_weights` if they are meant as they stand"
        )));
    }

    let rounding =
        if unit < FINE { 0.5 * unit } else { (0.5 * unit).min(MOST_IN_ALL / count as f64) };
    let slack = WEIGHT_ROUNDING + rounding * (count - unlisted) as f64;
    if total > 1.0 + slack {
        return Err(Error::invalid(format!(
            "the years' weights sum to {}, which is above 1; each is the probability of its year",
            amount(total)
        )));
    }
    if unlisted == 0 && total < 1.0 - slack {
        return Err(Error::invalid(format!(
            "the weights of all {count} years sum to {}, not 1; if the rest is the chance of a \
             year without a loss, raise `count`",
            amount(total)
        )));
    }
    let whole = if unlisted == 0 { total } else { total.max(1.0) };
    let rest = (whole - total) / unlisted.max(1) as f64;
    let samples = years.samples;
    let of_samples = |weight: Option<f64>| {
        std::iter::repeat_n(weight.unwrap_or(rest) / whole / samples as f64, samples)
    };
    years.with_weights(listed.into_iter().flat_map(of_samples).collect())
}
