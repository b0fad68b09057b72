//! Names of lines and events that may not be what their owner takes them for.

use std::collections::HashMap;

use cedent_data::{Codes, Date};
use unicode_normalization::UnicodeNormalization;

use super::rows::Rows;

/// Rows with one name that are at most so many days apart over the turn of a year are taken to be
/// one event. Hours clauses seldom allow more than three weeks.
const DAYS_OF_AN_EVENT: u16 = 21;
const DAYS_A_YEAR: u16 = 365;
/// People type no more names than this, and a model's do not vary in spelling.
const MOST_COMPARED: usize = 20_000;

/// The warnings on a table's rows, whose lines have these names. `event` may be declined.
pub(super) fn doubts(rows: &Rows<'_>, lines: &[String], is_event_open: bool) -> Vec<String> {
    let is_empty = |column: &&[f64]| column.iter().all(|&loss| loss == 0.0);
    let empty = rows.losses.iter().position(is_empty).filter(|_| rows.records.has("columns"));
    let mut doubts = vec![
        namesakes(lines.iter().cloned(), "lines"),
        empty.map(|line| format!("The column `{}` has no loss in any row.", lines[line])),
    ];
    let dates = rows.records.dates("date");
    match rows.records.codes("event") {
        Some(events) => doubts.extend([
            unnamed(events.codes()),
            namesakes(events.words().take(MOST_COMPARED).map(String::from), "events"),
            dates.and_then(|dates| split_by_new_year(events, dates)),
        ]),
        None => doubts.push(unjoined(rows, dates).filter(|_| is_event_open)),
    }
    doubts.into_iter().flatten().collect()
}

fn unnamed(events: &[u32]) -> Option<String> {
    let (blank, all) = (events.iter().filter(|&&code| code == Codes::BLANK).count(), events.len());
    (blank > 0).then(|| {
        format!(
            "No event is named in {blank} of the {all} rows, and each of those counts as an event \
             of its own."
        )
    })
}

/// Says if two names differ only in their letters' case or width, in leading zeros or in a closing mark.
fn namesakes(mut names: impl Iterator<Item = String>, noun: &str) -> Option<String> {
    let plain = |name: &str| {
        let letters = name.trim_start_matches('0').trim_end_matches(['.', ',', ';', ':']);
        letters.nfkc().flat_map(char::to_lowercase).collect::<String>()
    };
    let mut seen = HashMap::new();
    let (one, other) =
        names.find_map(|name| Some((seen.insert(plain(&name), name.clone())?, name)))?;
    Some(format!("`{one}` and `{other}` count as two {noun}; spell them alike if they are one."))
}

fn split_by_new_year(events: &Codes, dates: &[Date]) -> Option<String> {
    let named = events.codes().iter().zip(dates).filter(|row| *row.0 != Codes::BLANK);
    let mut rows: Vec<(u32, u16, u16)> =
        named.filter_map(|(&code, date)| Some((code, date.year(), date.day()?))).collect();
    rows.sort_unstable();
    let (code, year, _) = rows.array_windows().find_map(|&[before, (code, year, day)]| {
        let is_close = DAYS_A_YEAR + day <= before.2 + DAYS_OF_AN_EVENT;
        ((code, year) == (before.0, before.1 + 1) && is_close).then_some(before)
    })?;
    Some(format!(
        "The event `{}` runs from {year} into {}, and counts as one event in each year. Give its \
         rows the date on which it began for them to be added up.",
        events.name(code),
        year + 1
    ))
}

/// Says if far more rows have the day of the row before, on another line, than chance would give.
fn unjoined(rows: &Rows<'_>, dates: Option<&[Date]>) -> Option<String> {
    const BEYOND_CHANCE: f64 = 0.1;
    let (lines, _) = rows.records.labels("line")?;
    let days = rows
        .days
        .filter(|_| dates.is_none_or(|dates| dates.iter().all(|date| date.day().is_some())))?;
    let is_shared = |&row: &usize| {
        rows.years[row] == rows.years[row - 1]
            && days[row] == days[row - 1]
            && lines[row] != lines[row - 1]
    };
    ((1..lines.len()).filter(is_shared).count() as f64 > BEYOND_CHANCE * lines.len() as f64).then(|| {
        "Each row counts as an event of its own, although several lines often have losses on one day. \
         Name a column as `event` for an event's losses on several lines to be added up."
            .into()
    })
}
