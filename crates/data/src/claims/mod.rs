//! Observed claims: how they come from a table's records, and what is done with them.

pub(crate) mod adjust;
pub(crate) mod observations;
mod reliance;
mod resample;
pub(crate) mod tally;
mod years;

use std::collections::BTreeMap;

use cedent_core::{Error, Result, Table};

use crate::formats::{self, Input};
use crate::keys::PARAMETERS;
use crate::request::Request;
use crate::table::column::Column;
use crate::table::field::{Field, Sort};
use crate::table::records::Records;
use adjust::AsIf;
use observations::Observations;
use years::Years;

/// The claims in a table as they are recorded, in the columns and the years that the keys name.
pub(crate) fn read(input: Input<'_>, keys: &Table) -> Result<Observations> {
    if keys.get("date").is_some() && keys.get("year").is_some() {
        return Err(Error::invalid("give `date` or `year`, not both").at("year"));
    }
    let (as_if, column) = (AsIf::from_keys(keys)?, |key| Column::from_key(keys, key));
    let fields = [
        Field::new("column", column("column"), Sort::Amount),
        Field::new("weight", column("weight"), Sort::Amount),
        Field::new("date", column("date").or(column("year")), Sort::Year),
        Field::new("censored", column("censored"), Sort::Flag),
        Field::new("limit_column", column("limit_column"), Sort::Amount).or_blank(),
    ];
    let takes = |key: &str| PARAMETERS.iter().any(|own| own.name() == key);
    let mut records = formats::read(input, &Request::new(keys, &fields, &takes)?)?;
    let span = records.has("date").then(|| as_if.years(&mut records)).transpose()?;
    if span.is_none() && keys.number("first_year").or(keys.number("last_year")).is_some() {
        return Err(Error::invalid("`first_year` and `last_year` need a `date` column"));
    }

    let mut claims = Observations::new(records.take_numbers("column").unwrap_or_default())?;
    if let Some(weights) = records.take_numbers("weight") {
        claims = claims.with_weights(weights).map_err(|error| records.error(error))?;
    }
    if records.has("censored") || records.has("limit_column") {
        claims = censor(claims, &records)?;
    }
    claims.about.warnings.append(&mut records.warnings);
    claims.about.notes = std::mem::take(&mut records.notes);
    claims.about.currency = records.currency.take();
    let Some((dates, span)) = records.dates("date").zip(span) else { return Ok(claims) };

    claims.about.highest_limits.retain(|stated| stated.0.is_none_or(|year| span.contains(&year)));
    let of_claims = dates.iter().map(|date| date.year()).collect();
    claims.years = Some(Years::new(of_claims, span.clone(), claims.weights()));
    match dates.iter().all(|date| span.contains(&date.year())) {
        true => Ok(claims),
        false => claims.filter(|index| span.contains(&dates[index].year())),
    }
}

/// Marks the claims that are flagged or reach their limit.
fn censor(mut claims: Observations, records: &Records) -> Result<Observations> {
    let mut flags = match records.numbers("censored") {
        Some(marks) => marks.iter().map(|&mark| mark > 0.0).collect(),
        None => vec![false; claims.count()],
    };
    let (limits, dates) =
        (records.numbers("limit_column").unwrap_or_default(), records.dates("date"));
    let (mut highest, mut above) = (BTreeMap::new(), Vec::new());
    // Registers write a limit of 0 for a policy that has none.
    for (record, &limit) in limits.iter().enumerate().filter(|stated| *stated.1 > 0.0) {
        let amount = claims.amounts()[record];
        flags[record] |= amount >= limit;
        above.extend((amount > limit).then_some(record));
        let of_year = highest.entry(dates.map(|dates| dates[record].year())).or_insert(limit);
        *of_year = limit.max(*of_year);
    }
    claims.about.highest_limits = highest.into_iter().collect();
    claims.about.warnings.extend(above.first().map(|&first| {
        format!(
            "The amount is above its limit in {} of the rows, first in {}. Each counts as a loss of \
             at least that amount, which makes a fitted tail too heavy if it is the whole loss. If \
             the amounts are before limits, cap them in the file or leave out `limit_column`.",
            above.len(),
            records.place(first)
        )
    }));
    claims.with_censored(flags)
}
