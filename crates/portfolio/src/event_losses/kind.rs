//! Reading an event loss table.

use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{Discrete, Error, Law, Parameter, Result, register};
use cedent_data::{Column, Field, READING, Reader, Records, columns_or_false, with_reading};
use cedent_distributions::Mixture;
use cedent_numerics::Sum;

use super::catalogue::Catalogue;
use super::event::Uncertain;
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
const KEYS: [Parameter; OWN.len() + READING.len()] = with_reading(OWN);

/// The law of one event's loss, and what goes with it.
struct Read {
    law: Law,
    catalogue: Arc<Catalogue>,
    /// The expected number of events a year.
    rate: f64,
    warnings: Vec<String>,
    notes: Vec<String>,
}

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

fn read(given: &Arguments<'_>) -> Result<Read> {
    let columns = |key| Column::list_from_key(given.table(), key).into_iter();
    if columns("sd").len() > 0 && !given.has("max_loss") {
        let message =
            "needs `max_loss`, the column with each event's greatest loss, to give a beta law";
        return Err(Error::invalid(message).at("sd"));
    }
    let amounts = |key| columns(key).map(move |column| Field::amount(key, column));
    let mut fields: Vec<Field> =
        ["column", "rate", "max_loss", "sd"].into_iter().flat_map(amounts).collect();
    fields.extend(columns("event").map(|column| Field::code("event", column).or_blank()));
    let records = Reader::read_given(given, &fields)?;
    let independent = independent(given, &records)?;
    let catalogue = Catalogue::new(&records, &independent)?;

    let (mut warnings, mut notes) = (records.warnings().to_vec(), records.notes().to_vec());
    warnings.extend(catalogue.capped.map(|(row, count)| {
        format!(
            "No beta law reaches the standard deviation of {count} of the {} events, first in {}. Each keeps \
             its mean, and its variance is capped at 0.999 of the most that its greatest loss allows.",
            catalogue.events.len(),
            records.place(row)
        )
    }));
    let is_joined = records.field("event").is_some() && catalogue.events.len() < records.count();
    if is_joined
        && records.field("sd").is_some()
        && independent.is_empty()
        && !given.has("independent")
    {
        notes.push("The deviations of an event's rows are added as if fully correlated; `independent` names those that are not.".into());
    }
    let rate = Sum::of(catalogue.events.iter().map(|event| event.rate));
    let certain = catalogue
        .events
        .iter()
        .filter(|event| event.law.is_none())
        .map(|event| (event.mean, event.rate));
    let uncertain = catalogue.events.iter().filter_map(|event| event.law.clone());
    let law = mixed(certain.collect(), uncertain.collect(), rate)?;
    Ok(Read { law, catalogue: Arc::new(catalogue), rate, warnings, notes })
}

/// The loss of a random event. `certain` has the loss and the rate of those without a deviation.
fn mixed(certain: Vec<(f64, f64)>, uncertain: Vec<Uncertain>, total: f64) -> Result<Law> {
    let mut parts: Vec<(f64, Law)> = Vec::new();
    if !certain.is_empty() {
        let (losses, rates): (Vec<f64>, Vec<f64>) = certain.into_iter().unzip();
        parts.push((Sum::of(rates.iter().copied()), Arc::new(Discrete::weighted(losses, rates)?)));
    }
    if uncertain.len() > FEW {
        parts.push((
            Sum::of(uncertain.iter().map(|event| event.rate)),
            Arc::new(Tabulated::new(uncertain)?),
        ));
    } else {
        parts.extend(uncertain.into_iter().map(|event| (event.rate, Arc::new(event.law) as Law)));
    }
    match &parts[..] {
        [(_, only)] => Ok(only.clone()),
        _ => Ok(Arc::new(Mixture::new(
            parts.into_iter().map(|(rate, law)| ((rate / total).min(1.0), law)).collect(),
        )?)),
    }
}

register!(
    ClaimDistribution,
    "event-loss-table",
    "A catastrophe model's events, each with its rate; they give a Poisson frequency its mean",
    KEYS,
    |given| {
        let context = given.context();
        let table = context.cached(&given.table().to_string(), || read(given))?;
        table.warnings.iter().for_each(|warning| context.warn(warning));
        table.notes.iter().for_each(|note| context.remark(note));
        context.note(table.catalogue.clone());
        context.note(Arc::new(cedent_core::StatedRate(table.rate)));
        Ok(table.law.clone())
    }
);
