//! The kind `table`: a row for each loss, with its simulated year or its date.

use std::collections::HashMap;

use cedent_core::registry::Arguments;
use cedent_core::{Error, Parameter, Result, register_fallback};
use cedent_data::{Column, Field, READING, Records};

use super::calendar::{Calendar, observed, simulated};
use super::rows::{Amounts, Joining, Rows, year_weights};
use super::source::{Read, YearSource};
use super::store::ONLY_LINE;
use crate::keys::{Wanted, column_of, with_reading};
use crate::limits::MOST_YEARS;

const COLUMN: Parameter = Parameter::label("column", "A column, by name or by position from 1");
const OWN: &[Parameter] = &[
    Parameter::text("path", "A text file, a workbook or a Parquet file with a row for each loss"),
    Parameter::label("year", "The column with the number of the simulated year").optional(),
    Parameter::count("count", "How many years were simulated, with or without a loss")
        .at_least(1.0)
        .at_most(MOST_YEARS as f64)
        .optional(),
    Parameter::label("date", "The column of dates or calendar years, for observed years")
        .optional(),
    Parameter::count("first_year", "The first year observed, if it is not that of the first loss")
        .optional(),
    Parameter::count("last_year", "The last year observed, if it is not that of the last loss")
        .optional(),
    Parameter::label("column", "The column of losses").optional(),
    Parameter::label("line", "The column that names each loss's line").optional(),
    Parameter::label("event", "The column that shows which rows of a year are one event")
        .optional(),
    Parameter::list("columns", "One column of losses for each line", &COLUMN).optional(),
    Parameter::label("day", "The column by which a year's events are put in order").optional(),
    Parameter::label("weight", "The column with the probability of the row's year").optional(),
];
const KEYS: [Parameter; OWN.len() + READING.len()] = with_reading(OWN);

/// Refuses keys that are missing, or that contradict each other.
fn check_keys(given: &Arguments<'_>) -> Result<()> {
    const EXCLUSIVE: [(&str, &str); 6] = [
        ("year", "date"),
        ("count", "date"),
        ("year", "first_year"),
        ("year", "last_year"),
        ("column", "columns"),
        ("line", "columns"),
    ];
    if let Some((one, other)) =
        EXCLUSIVE.into_iter().find(|pair| given.has(pair.0) && given.has(pair.1))
    {
        let advice = match other {
            "columns" => {
                "losses stand in one `column`, with a `line` if there are several, or in `columns`"
            }
            _ => {
                "simulated years take `year` and `count`, and observed ones `date`, `first_year` and `last_year`"
            }
        };
        return Err(Error::invalid(format!("does not go with `{other}`: {advice}")).at(one));
    }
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
        () => return Ok(()),
    };
    Err(Error::invalid(missing))
}

/// Where each of the table's columns stands in the records.
struct Layout {
    year: usize,
    losses: Vec<usize>,
    line: Option<usize>,
    event: Option<usize>,
    day: Option<usize>,
    weight: Option<usize>,
}

fn read_columns(given: &Arguments<'_>) -> Result<(Records, Layout)> {
    let mut wanted = Wanted::default();
    let mut ask = |key: &'static str, field: fn(&'static str, Column) -> Field| {
        Column::from_key(given.table(), key).map(|column| wanted.add(field(key, column)))
    };
    let mut layout = Layout {
        losses: ask("column", Field::amount).into_iter().collect(),
        year: ask("year", Field::label).or_else(|| ask("date", Field::date)).unwrap_or_default(),
        line: ask("line", Field::label),
        event: ask("event", Field::label),
        day: ask("day", Field::number),
        weight: ask("weight", Field::amount),
    };
    for column in listed_columns(given).iter().filter_map(column_of) {
        layout.losses.push(wanted.add(Field::amount("columns", column)));
    }
    Ok((wanted.read(given)?, layout))
}

fn listed_columns<'a>(given: &Arguments<'a>) -> &'a [serde_json::Value] {
    given
        .table()
        .get("columns")
        .and_then(|columns| columns.as_array())
        .map_or(&[], |columns| columns)
}

/// The names of the lines, and where their losses stand.
fn lines<'a>(
    given: &Arguments<'_>,
    records: &'a Records,
    layout: &Layout,
) -> (Vec<String>, Amounts<'a>) {
    let columns: Vec<&[f64]> =
        layout.losses.iter().filter_map(|&field| records.numbers(field)).collect();
    if given.has("columns") {
        let name = |column: &serde_json::Value| {
            let by_position =
                || records.column_names().get((column.as_u64()? as usize).checked_sub(1)?).cloned();
            column
                .as_str()
                .map(String::from)
                .or_else(by_position)
                .unwrap_or_else(|| column.to_string())
        };
        return (listed_columns(given).iter().map(name).collect(), Amounts::Columns(columns));
    }
    let labels = layout.line.and_then(|field| records.labels(field));
    let amounts = Amounts::Column {
        losses: columns.first().copied().unwrap_or_default(),
        lines: labels.map(|labels| labels.0),
    };
    (labels.map_or_else(|| vec![ONLY_LINE.into()], |labels| labels.1.to_vec()), amounts)
}

/// Says if rows look like one event on several lines, while no `event` says so.
fn unjoined(records: &Records, layout: &Layout, rows: &Rows<'_>) -> Option<String> {
    const NAMES: [&str; 5] = ["ev", "evid", "evt", "occurrence", "occurrenceid"];
    let (lines, _) = records.labels(layout.line.filter(|_| layout.event.is_none())?)?;
    let is_event = |name: &&String| {
        let letters = name.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        letters.starts_with("event") || NAMES.contains(&&*letters)
    };
    let sign = match records.column_names().iter().find(is_event) {
        Some(name) => format!("the table has a column `{name}`"),
        None if lines_share_days(rows, lines) => {
            "several lines often have losses on one day".into()
        }
        None => return None,
    };
    Some(format!(
        "Each row counts as an event of its own, although {sign}. Name a column as `event` for an \
         event's losses on several lines to be added up."
    ))
}

/// Whether far more rows have the day of the row before, on another line, than chance would give.
fn lines_share_days(rows: &Rows<'_>, lines: &[u32]) -> bool {
    const BEYOND_CHANCE: f64 = 0.1;
    let Some(days) = rows.days else { return false };
    let is_shared = |&row: &usize| {
        rows.years[row] == rows.years[row - 1]
            && days[row] == days[row - 1]
            && lines[row] != lines[row - 1]
    };
    (1..lines.len()).filter(is_shared).count() as f64 > BEYOND_CHANCE * lines.len() as f64
}

/// Says if two lines' names differ only in their letter case.
fn near_namesakes(lines: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    let (one, other) =
        lines.iter().find_map(|line| Some((seen.insert(line.to_lowercase(), line)?, line)))?;
    Some(format!("`{one}` and `{other}` count as two lines; spell them alike if they are one."))
}

fn read(given: &Arguments<'_>) -> Result<Read> {
    check_keys(given)?;
    let (records, layout) = read_columns(given)?;
    let Calendar { positions, count, first, days, mut warnings } = match records.dates(layout.year)
    {
        Some(dates) => observed(given, dates)?,
        None => simulated(&records, layout.year, given.number("count")? as usize)?,
    };
    let (lines, amounts) = lines(given, &records, &layout);
    let joining = if given.has("date") { Joining::Identifier } else { Joining::IdentifierAndDay };
    let rows = Rows {
        years: &positions,
        amounts,
        days: layout.day.and_then(|field| records.numbers(field)).or(days.as_deref()),
        events: layout.event.and_then(|field| Some((records.labels(field)?.0, joining))),
    };
    let mut years = rows.gather(&lines, count)?;
    years.first_period = first;
    if let Some(column) = layout.weight.and_then(|field| records.numbers(field)) {
        let weights = year_weights(&records, &positions, column, count, 0.0);
        years = years.with_weights(weights.map_err(|error| error.at("weight"))?)?;
    }
    warnings.extend(records.warnings().iter().cloned());
    warnings.extend(rows.doubled(count));
    warnings.extend(unjoined(&records, &layout, &rows).into_iter().chain(near_namesakes(&lines)));
    Ok(Read { years, warnings })
}

register_fallback!(
    dyn YearSource,
    "table",
    "A table of losses by simulated year or by date",
    KEYS,
    |given| Ok(given
        .context()
        .cached(&format!("table {}", given.table()), || read(given))?
        .shared())
);
