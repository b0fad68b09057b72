//! The kind `table`: a row for each loss, with its simulated year or its date.

use cedent_core::registry::Arguments;
use cedent_core::{Error, Parameter, Result, Table, register};
use cedent_data::{
    AS_IF, AsIf, Column, Date, Field, READING, Records, column_or_false, columns_or_false, joined,
    read_table_as,
};

use super::calendar::{simulated, unused_years};
use super::doubts::doubts;
use super::rows::{Joining, NO_YEAR, Rows};
use super::source::YearSource;
use super::store::{ONLY_LINE, Years};
use super::weights::{self, weighted};
use crate::limits::MOST_YEARS;

const COLUMN: Parameter = Parameter::label("column", "A column, by name or by position from 1");
const OWN: &[Parameter] = &[
    Parameter::text(
        "path",
        "A text file, a workbook, or a Parquet file or folder, with a row for each loss",
    ),
    Parameter::either(
        "year",
        "The column that names the simulated year, or several that do so together",
        &[COLUMN, Parameter::list("year", "Several columns", &COLUMN)],
    )
    .optional(),
    Parameter::count("count", "How many years were simulated, with or without a loss")
        .at_least(1.0)
        .at_most(MOST_YEARS as f64)
        .optional(),
    Parameter::label("date", "The column of dates or calendar years, for observed years")
        .optional(),
    Parameter::label("column", "The column of losses").optional(),
    Parameter::label("line", "The column that names each loss's line").optional(),
    columns_or_false(
        "event",
        "The column that shows which rows of a year are one event, or several",
    ),
    columns_or_false(
        "risk",
        "The column by which the rows of an event add up to risks; left out, each row is one",
    ),
    column_or_false("sum_insured", "The column with the sum insured of each row's risk"),
    Parameter::list("columns", "One column of losses for each line", &COLUMN).optional(),
    Parameter::label(
        "day",
        "The column of numbers or dates by which a year's events are put in order",
    )
    .optional(),
    column_or_false("weight", "The column with the probability of the row's year"),
    weights::EXACT,
];
const KEYS: [Parameter; OWN.len() + AS_IF.len() + READING.len()] = joined(&[OWN, AS_IF, READING]);

/// Refuses keys that are missing, or that contradict each other.
fn check_keys(given: &Arguments<'_>) -> Result<()> {
    const YEARS: &str = "simulated years take `year` and `count`, and observed ones `date` and the \
                         keys of their calendar";
    const LOSSES: &str = "losses stand in one `column`, with a `line` if there are several, or in \
                          `columns`";
    let exclusive: [(&[&str], &str, &str); 3] = [
        (&["year", "count"], "date", YEARS),
        (&["first_year", "last_year", "inflation", "exposure", "to_year"], "year", YEARS),
        (&["column", "line"], "columns", LOSSES),
    ];
    for (keys, other, advice) in exclusive {
        if let Some(key) = keys.iter().find(|key| given.has(key) && given.has(other)) {
            return Err(Error::invalid(format!("does not go with `{other}`: {advice}")).at(key));
        }
    }
    let names = |key: &str| Column::from_key(given.table(), key).is_some();
    let missing = match () {
        () if !given.has("year") && !given.has("date") => {
            "give `year`, the column with the simulated year, and `count`; or `date`, for observed years"
        }
        () if given.has("year") && !given.has("count") => {
            "`count` is missing: say how many years were simulated. Years without a loss are not \
             listed, so the file cannot tell"
        }
        () if !given.has("column") && !given.has("columns") => {
            "give `column`, the column of losses, or `columns`, one for each line"
        }
        () if names("risk") && !names("event") => {
            "`risk` needs `event`, within which the rows of a risk add up"
        }
        () => return Ok(()),
    };
    Err(Error::invalid(missing))
}

fn fields(keys: &Table) -> Vec<Field> {
    let code_or_blank = |key, column| Field::code(key, column).or_blank();
    let amount_or_blank = |key, column| Field::amount(key, column).or_blank();
    // An event may miss some of several lines.
    let has_lines = Column::list_from_key(keys, "columns").len() > 1;
    [
        Field::listed(keys, "column", Field::amount),
        Field::listed(keys, "columns", if has_lines { amount_or_blank } else { Field::amount }),
        Field::listed(keys, "year", Field::code),
        Field::listed(keys, "date", Field::date),
        Field::listed(keys, "line", Field::label),
        Field::listed(keys, "event", code_or_blank),
        Field::listed(keys, "risk", code_or_blank),
        Field::listed(keys, "sum_insured", amount_or_blank),
        Field::listed(keys, "day", Field::moment),
        Field::listed(keys, "weight", Field::amount),
    ]
    .concat()
}

/// The names of the lines.
fn lines(keys: &Table, records: &Records) -> Vec<String> {
    match (keys.get("columns"), records.labels("line")) {
        // These are the first fields.
        (Some(written), _) => {
            let name = |field: usize| written[field].as_str().unwrap_or(records.column_name(field));
            records.fields("columns").map(|field| name(field).into()).collect()
        }
        (None, Some((_, names))) => names.to_vec(),
        (None, None) => vec![ONLY_LINE.into()],
    }
}

fn years(given: &Arguments<'_>, as_if: &AsIf<'_>, records: &mut Records) -> Result<Years> {
    let (mut prices, mut volumes) = (None, None);
    let (positions, count, first) = if given.has("year") {
        let count = given.number("count")? as usize;
        let (positions, first) = simulated(records, count)?;
        (positions, count, first)
    } else {
        let span = as_if.years(records)?;
        let warnings;
        (prices, warnings) = as_if.prices(span.clone())?.unzip();
        volumes = as_if.volumes(span.clone())?;
        records.warn(warnings.unwrap_or_default());
        let position = |date: &Date| match span.contains(&date.year()) {
            true => u32::from(date.year() - span.start()),
            false => NO_YEAR,
        };
        let positions = records.dates("date").unwrap_or_default().iter().map(position).collect();
        (positions, span.len(), Some((*span.start()).into()))
    };

    let (lines, dates) = (lines(given.table(), records), records.dates("date"));
    let days = dates.map(|dates| Vec::from_iter(dates.iter().map(|date| date.word() as f64)));
    let losses = records.fields("column").chain(records.fields("columns"));
    let rows = Rows {
        records,
        years: &positions,
        losses: losses.filter_map(|field| records.numbers(field)).collect(),
        days: records.numbers("day").or(days.as_deref()),
        joining: if dates.is_some() { Joining::Identifier } else { Joining::IdentifierAndDay },
        prices: prices.as_deref(),
    };
    let mut years = rows.gather(&lines, count)?;
    years.first_period = first.map(i64::from);
    if let Some(volumes) = volumes {
        years = years.with_exposure(volumes.into_iter().map(f64::recip).collect())?;
    }
    let years = weighted(years, records, &positions, given.flag("exact_weights"));
    let years = years.map_err(|error| error.at("weight"))?;
    let doubts = doubts(&rows, &lines, !given.has("event"));
    records.warn(unused_years(&years).filter(|_| given.has("year") && first.is_some()));
    records.warn(doubts);
    Ok(years)
}

register!(
    dyn YearSource,
    "table",
    "A table of losses by simulated year or by date",
    KEYS,
    |given| {
        check_keys(given)?;
        let as_if = AsIf::from_keys(given.table())?;
        Ok(read_table_as(given, &fields(given.table()), |records| years(given, &as_if, records))?)
    }
);
