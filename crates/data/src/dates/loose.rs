//! A date among words that are not understood, such as `ca. 03.01.2022` or `2nd Quart. 2021`.

use super::calendar::DateOrder;
use super::spelling::{self, Written};
use super::words;
use crate::row::Cell;

/// A longer word is no month in any language.
const LONGEST_MONTH: usize = 10;

/// What the cell's numbers and its month give, if they make a date by themselves.
pub(super) fn parse(cell: Cell<'_>, order: Option<DateOrder>) -> Option<Written> {
    let text = cell.text();
    // The time of day starts with the digits before the first colon.
    let before_time = text.split_once(':').map(|(date, _)| date.trim_end_matches(is_digit));
    let date = before_time.unwrap_or(&text);
    let numbers: Vec<&str> = date.split(|c| !is_digit(c)).filter(|run| !run.is_empty()).collect();
    let month = date.split(|c: char| !c.is_alphabetic()).find_map(start_of_month);
    let full_years = numbers.iter().filter(|digits| digits.len() == 4).count();
    let plain = match (month, &numbers[..]) {
        _ if full_years > 1 => return None,
        (Some(month), [first, last]) => format!("{first} {month} {last}"),
        (None, [_, _, _]) => numbers.join(if date.contains('-') { "-" } else { "/" }),
        // The year may stand after the time, as Java writes it.
        _ if before_time.is_some() && full_years == 0 => return None,
        (Some(month), [year]) if date.starts_with(is_digit) => format!("{year} {month}"),
        (Some(month), [year]) => format!("{month} {year}"),
        (None, [quarter, year] | [year, quarter]) if date.contains('Q') && quarter.len() == 1 => {
            format!("Q{quarter} {year}")
        }
        (None, [_, _]) if full_years == 1 => numbers.join("/"),
        _ => return None,
    };
    spelling::parse(Cell::Text(plain.as_bytes()), order, false).ok()
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// The word's first three letters, if they are those of a month.
fn start_of_month(word: &str) -> Option<String> {
    let start: String = word.chars().take(3).collect();
    words::month(&start).filter(|_| word.len() <= LONGEST_MONTH).map(|_| start)
}
