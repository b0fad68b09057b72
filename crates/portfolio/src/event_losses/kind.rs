//! Reading an event loss table.

use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{Discrete, Error, Law, Parameter, Result, StatedRate, register};
use cedent_data::{Column, Field, READING, Records, columns_or_false, joined, read_table_as};
use cedent_distributions::Mixture;
use cedent_numerics::Sum;

use super::catalogue::{Catalogue, Event};
use super::tabulated::Tabulated;

/// Up to this many beta laws are mixed as they are, and more are tabulated.
const FEW: usize = 16;

const OWN: &[Parameter] = &[
    Parameter::text(
        "path",
        "A text file, a workbook, or a Parquet file or folder, with a row for each event",
    ),
    Parameter::label("rate", "The column with each event's expected number a year"),
    Parameter::label("column", "The column with each event's mean loss"),
    columns_or_false("event", "The column that names the events; the rows of one are added up"),
    columns_or_false("sd", "The column with the loss's standard deviation, or several to add up"),
    columns_or_false(
        "independent",
        "The columns of `sd` that add in squares over an event's rows; left out, those named as StdDevI is",
    ),
    Parameter::label("max_loss", "The column with each event's greatest loss; needed with `sd`")
        .optional(),
];
const KEYS: [Parameter; OWN.len() + READING.len()] = joined(&[OWN, READING]);

/// The fields of `sd` that hold independent deviations. The others are correlated.
fn independent(given: &Arguments<'_>, records: &Records) -> Result<Vec<usize>> {
    if !given.has("independent") {
        let is_so_named = |&field: &usize| {
            let name = records.column_name(field).to_lowercase();
            name.ends_with('i') || name.contains("ind")
        };
        return Ok(records.fields("sd").filter(is_so_named).collect());
    }
    let all = Column::list_from_key(given.table(), "sd");
    let field = |column: &Column| {
        let found = all.iter().zip(records.fields("sd")).find(|entry| entry.0 == column);
        found
            .map(|entry| entry.1)
            .ok_or_else(|| Error::invalid(format!("{column} is not among `sd`")).at("independent"))
    };
    Column::list_from_key(given.table(), "independent").iter().map(field).collect()
}

fn fields(given: &Arguments<'_>) -> Result<Vec<Field>> {
    let keys = given.table();
    if Column::from_key(keys, "sd").is_some() && !given.has("max_loss") {
        let message =
            "needs `max_loss`, the column with each event's greatest loss, to give a beta law";
        return Err(Error::invalid(message).at("sd"));
    }
    let amounts =
        ["column", "rate", "max_loss", "sd"].map(|key| Field::listed(keys, key, Field::amount));
    let events = Field::listed(keys, "event", |key, column| Field::code(key, column).or_blank());
    Ok([amounts.concat(), events].concat())
}

/// The table's events, and the law of the loss of a random one.
fn read(given: &Arguments<'_>, records: &mut Records) -> Result<(Arc<Catalogue>, Law)> {
    let independent = independent(given, records)?;
    let catalogue = Catalogue::new(records, &independent)?;
    let is_joined = records.has("event") && catalogue.events.len() < records.count();
    if is_joined && records.has("sd") && independent.is_empty() && !given.has("independent") {
        records.note(
            "The deviations of an event's rows are added as if fully correlated; `independent` \
             names those that are not.",
        );
    }
    let law = mixed(&catalogue.events, catalogue.rate())?;
    Ok((Arc::new(catalogue), law))
}

/// The loss of a random one of these events, whose rates have this `total`.
fn mixed(events: &[Event], total: f64) -> Result<Law> {
    let certain = events.iter().filter(|event| event.law.is_none());
    let (losses, rates): (Vec<_>, Vec<_>) = certain.map(|event| (event.mean, event.rate)).unzip();
    let uncertain: Vec<_> = events.iter().filter_map(|event| event.law.clone()).collect();
    let mut parts: Vec<(f64, Law)> = Vec::new();
    if !losses.is_empty() {
        parts.push((Sum::of(rates.iter().copied()), Arc::new(Discrete::weighted(losses, rates)?)));
    }
    if uncertain.len() > FEW {
        let rate = Sum::of(uncertain.iter().map(|event| event.rate));
        parts.push((rate, Arc::new(Tabulated::new(uncertain)?)));
    } else {
        parts.extend(uncertain.into_iter().map(|event| (event.rate, Arc::new(event.law) as Law)));
    }
    if let [(_, only)] = &parts[..] {
        return Ok(only.clone());
    }
    let chances = parts.into_iter().map(|(rate, law)| ((rate / total).min(1.0), law));
    Ok(Arc::new(Mixture::new(chances.collect())?))
}

register!(
    ClaimDistribution,
    "event-loss-table",
    "A catastrophe model's events, each with its rate; they give a Poisson frequency its mean",
    KEYS,
    |given| {
        let table = read_table_as(given, &fields(given)?, |records| read(given, records))?;
        let (catalogue, law) = (*table).clone();
        given.context().note(Arc::new(StatedRate(catalogue.rate())));
        given.context().note(catalogue);
        Ok(law)
    }
);
