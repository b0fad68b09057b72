//! From the rows of a file, in any order, to years of events.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use cedent_core::{Error, Result, checkpoint};
use cedent_data::Records;
use cedent_numerics::Sum;

use super::store::{WEIGHT_ROUNDING, Years};
use crate::words::amount;

/// The year of a row that is no loss, such as an analytical mean among samples.
pub(super) const NO_YEAR: u32 = u32::MAX;
/// Two rows of one year give it the same weight if they agree this closely.
const SAME_WEIGHT: f64 = 1e-9;
/// How many years in a row must have their losses in pairs: all, within these bounds. Where all
/// losses are equal, half the years have by chance, but 40 in a row only once in 1e12.
const PAIRED_RUN: std::ops::RangeInclusive<usize> = 5..=40;

/// Where a row's losses stand.
pub(super) enum Amounts<'a> {
    /// In one column, on the line at the position that `lines` gives, or on the only line.
    Column { losses: &'a [f64], lines: Option<&'a [u32]> },
    /// In one column for each line.
    Columns(Vec<&'a [f64]>),
}

/// What makes several rows of a year into one event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joining {
    /// The same identifier. Observed claims of one event may have different dates.
    Identifier,
    /// The same identifier and day. A model may let one event of its catalogue happen twice.
    IdentifierAndDay,
    /// As before, but a second row for one line starts a second occurrence.
    OneRowForEachLine,
}

/// The columns of a file, each with one entry for each row.
pub(super) struct Rows<'a> {
    /// The position of the row's year, or [`NO_YEAR`].
    pub(super) years: &'a [u32],
    pub(super) amounts: Amounts<'a>,
    /// Anything that rises through the year. Without it, the rows are in order.
    pub(super) days: Option<&'a [f64]>,
    /// Without identifiers, each row is an event.
    pub(super) events: Option<(&'a [u32], Joining)>,
}

impl Rows<'_> {
    /// `count` years on these lines.
    pub(super) fn gather(&self, lines: &[String], count: usize) -> Result<Years> {
        let mut order: Vec<u32> = (0..self.years.len() as u32).collect();
        order.retain(|&row| self.years[row as usize] != NO_YEAR);
        order.sort_by_key(|&row| self.years[row as usize]);
        let mut years = Years::new(lines)?;
        let mut rest = &mut order[..];
        for year in 0..count as u32 {
            checkpoint()?;
            let size = rest.iter().take_while(|&&row| self.years[row as usize] == year).count();
            let rows;
            (rows, rest) = rest.split_at_mut(size);
            years.add_year()?;
            self.add_events(rows, &mut years)?;
        }
        Ok(years.compact())
    }

    fn add_events(&self, rows: &mut [u32], years: &mut Years) -> Result<()> {
        if let Some(days) = self.days {
            rows.sort_by(|&a, &b| days[a as usize].total_cmp(&days[b as usize]));
        }
        let Some((identifiers, joining)) = self.events else {
            return rows.iter().try_for_each(|&row| years.add_event(self.losses(row as usize)));
        };
        let mut events: Vec<Vec<(usize, f64)>> = Vec::new();
        let mut known: HashMap<(u32, u64), Vec<usize>> = HashMap::new();
        for row in rows.iter().map(|&row| row as usize) {
            let day = self.days.filter(|_| joining != Joining::Identifier);
            let key = (identifiers[row], day.map_or(0, |days| days[row].to_bits()));
            let occurrences = known.entry(key).or_default();
            let has_room = |&event: &usize| {
                joining != Joining::OneRowForEachLine
                    || self.losses(row).all(|new| events[event].iter().all(|old| old.0 != new.0))
            };
            match occurrences.iter().copied().find(has_room) {
                Some(event) => events[event].extend(self.losses(row)),
                None => {
                    occurrences.push(events.len());
                    events.push(self.losses(row).collect());
                }
            }
        }
        events.into_iter().try_for_each(|event| years.add_event(event))
    }

    /// The warning that rows were pasted twice, if a long run of years has every loss in pairs.
    pub(super) fn doubled(&self, count: usize) -> Option<String> {
        // An exclusive or of the losses' fingerprints cancels those that come in pairs.
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let mut unpaired: Vec<Option<u64>> = vec![None; count];
        for (row, &year) in self.years.iter().enumerate().filter(|(_, year)| **year != NO_YEAR) {
            for (line, loss) in self.losses(row).filter(|(_, loss)| *loss > 0.0) {
                let event = self.events.map(|events| events.0[row]);
                let day = self.days.map(|days| days[row].to_bits());
                let print = hasher.hash_one((loss.to_bits(), line, event, day));
                *unpaired[year as usize].get_or_insert(0) ^= print;
            }
        }
        let is_paired: Vec<bool> = unpaired.into_iter().flatten().map(|bits| bits == 0).collect();
        let longest = is_paired.split(|is_paired| !is_paired).map(<[bool]>::len).max()?;
        let years = is_paired.iter().filter(|is_paired| **is_paired).count();
        (longest >= is_paired.len().clamp(*PAIRED_RUN.start(), *PAIRED_RUN.end())).then(|| {
            format!(
                "In {years} of the {} years with a loss, every loss is listed twice. Each row \
                 counts, which is right for equal parts of one loss, but not for rows that were \
                 pasted twice.",
                is_paired.len()
            )
        })
    }

    /// The line and the amount of each loss in a row.
    fn losses(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (one, several) = match &self.amounts {
            Amounts::Column { losses, lines } => {
                (Some((lines.map_or(0, |lines| lines[row] as usize), losses[row])), &[][..])
            }
            Amounts::Columns(columns) => (None, &columns[..]),
        };
        one.into_iter().chain(several.iter().map(move |column| column[row]).enumerate())
    }
}

/// How far each of the weights of `count` years may be from the one that was rounded to it: half a
/// unit in the last decimal place that any has. Weights as coarse as 0.3 are meant as they stand.
pub(super) fn written_rounding(weights: &[f64], count: usize) -> f64 {
    const MOST_IN_ALL: f64 = 1e-3;
    let mut units = (1..=12).map(|places| 0.1_f64.powi(places));
    let is_unit = |&unit: &f64| {
        weights
            .iter()
            .all(|weight| (weight - (weight / unit).round() * unit).abs() <= SAME_WEIGHT * weight)
    };
    units.find(is_unit).map_or(0.0, |unit| (0.5 * unit).min(MOST_IN_ALL / count as f64))
}

/// The probability of each of `count` years, from a column that repeats it on the year's rows.
/// The years that are not listed share what is left. Each weight may be off by `rounding`.
pub(super) fn year_weights(
    records: &Records,
    years: &[u32],
    column: &[f64],
    count: usize,
    rounding: f64,
) -> Result<Vec<f64>> {
    let mut listed: Vec<Option<f64>> = vec![None; count];
    for (row, (&year, &weight)) in
        years.iter().zip(column).enumerate().filter(|(_, (year, _))| **year != NO_YEAR)
    {
        let earlier = *listed[year as usize].get_or_insert(weight);
        if (earlier - weight).abs() > SAME_WEIGHT * earlier {
            let message = format!(
                "the weight is {weight}, but an earlier row of the same year has {earlier}; a \
                 weight is the probability of the whole year"
            );
            return Err(records.error_at(row, message));
        }
    }
    let total = Sum::of(listed.iter().flatten().copied());
    let unlisted = listed.iter().filter(|weight| weight.is_none()).count();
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
    Ok(listed.into_iter().map(|weight| weight.unwrap_or(rest) / whole).collect())
}
