//! Signs that a table's lines or events are not what its owner takes them for.

use std::collections::HashMap;

use cedent_data::Date;

use super::rows::{Amounts, Rows};

/// A column is the sum of the others if it misses that by no more than this share in any row,
/// which allows for amounts that were rounded one by one.
const SUM_ROUNDING: f64 = 1e-3;
/// Rows with one name that are at most so many days apart over the turn of a year are taken to be
/// one event. Hours clauses seldom allow more than three weeks.
const DAYS_OF_AN_EVENT: u16 = 21;
const DAYS_A_YEAR: u16 = 365;

pub(super) fn of_lines(lines: &[String], amounts: &Amounts<'_>) -> Vec<String> {
    let columns = match amounts {
        Amounts::Columns(columns) => &columns[..],
        Amounts::Column { .. } => &[],
    };
    let empty = columns.iter().position(|column| column.iter().all(|&loss| loss == 0.0));
    let empty = empty.map(|line| format!("The column `{}` has no loss in any row.", lines[line]));
    let total = total_among(columns).map(|line| {
        format!(
            "`{}` is the sum of the other columns in every row, so each loss counts twice. Leave \
             it out of `columns` unless it is a line of its own.",
            lines[line]
        )
    });
    [namesakes(lines, "lines"), empty, total].into_iter().flatten().collect()
}

fn total_among(columns: &[&[f64]]) -> Option<usize> {
    let is_total = |column: &&[f64]| {
        let sum = |row: usize| columns.iter().map(|column| column[row]).sum::<f64>();
        let mut rows = column.iter().enumerate();
        rows.all(|(row, own)| (sum(row) - 2.0 * own).abs() <= SUM_ROUNDING * own)
    };
    columns.iter().rposition(is_total).filter(|_| columns.len() > 2)
}

/// `codes` has each row's position among the `names`, of which one may be empty.
pub(super) fn of_events(
    (codes, names): (&[u32], &[String]),
    dates: Option<&[Date]>,
) -> Vec<String> {
    let unnamed = names.iter().position(String::is_empty).map(|unnamed| {
        let count = codes.iter().filter(|&&code| code as usize == unnamed).count();
        format!(
            "No event is named in {count} of the {} rows, and each of those counts as an event of \
             its own.",
            codes.len()
        )
    });
    let split = dates.and_then(|dates| split_by_new_year(codes, names, dates));
    [unnamed, namesakes(names, "events"), split].into_iter().flatten().collect()
}

/// The usual form of a full-width letter or digit, as East Asian keyboards type them.
fn narrow(letter: char) -> char {
    const OFFSET: u32 = '！' as u32 - '!' as u32;
    let narrowed = ('！'..='～').contains(&letter).then(|| char::from_u32(letter as u32 - OFFSET));
    narrowed.flatten().unwrap_or(letter)
}

/// Says if two names differ only in their letters' case or width or in a closing mark, or are one
/// number written in two ways.
fn namesakes(names: &[String], noun: &str) -> Option<String> {
    // A model's plain numbers, of which there may be millions, cannot.
    if names
        .iter()
        .all(|name| name.bytes().all(|byte| byte.is_ascii_digit()) && !name.starts_with('0'))
    {
        return None;
    }
    let plain = |name: &str| {
        let whole =
            name.split_once('.').filter(|parts| parts.1 == "0").map_or(name, |parts| parts.0);
        let letters = whole.trim_start_matches('0').trim_end_matches(['.', ',', ';', ':']).chars();
        letters.map(narrow).flat_map(char::to_lowercase).collect::<String>()
    };
    let mut seen = HashMap::new();
    let mut named = names.iter().filter(|name| !name.is_empty());
    let (one, other) = named.find_map(|name| Some((seen.insert(plain(name), name)?, name)))?;
    Some(format!("`{one}` and `{other}` count as two {noun}; spell them alike if they are one."))
}

fn split_by_new_year(codes: &[u32], names: &[String], dates: &[Date]) -> Option<String> {
    let named = codes.iter().zip(dates).filter(|row| !names[*row.0 as usize].is_empty());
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
        names[code as usize],
        year + 1
    ))
}

/// Says if rows look like one event on several lines, while no `event` says so.
pub(super) fn unjoined(
    columns: &[String],
    rows: &Rows<'_>,
    dates: Option<&[Date]>,
) -> Option<String> {
    const NAMES: [&str; 5] = ["ev", "evid", "evt", "occurrence", "occurrenceid"];
    let Amounts::Column { lines: Some(lines), .. } = rows.amounts else { return None };
    let has_days = dates.is_none_or(|dates| dates.iter().all(|date| date.day().is_some()));
    let is_event = |name: &&String| {
        let letters = name.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        letters.starts_with("event") || NAMES.contains(&&*letters)
    };
    let sign = match columns.iter().find(is_event) {
        Some(name) => format!("the table has a column `{name}`"),
        None if has_days && lines_share_days(rows, lines) => {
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
