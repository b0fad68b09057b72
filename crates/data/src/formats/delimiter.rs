//! Which character separates the columns.

use cedent_core::{Error, Result};

use super::lines::Lines;
use crate::request::Request;
use crate::table::header::{is_number, is_value};
use crate::table::layout::HEAD;
use crate::table::number::Decimal;
use crate::table::row::Row;

/// The delimiter of a file with one column.
pub(super) const NONE: u8 = b'\n';

/// The delimiter that the key gives, or else Excel's opening line `sep=;`, or else the text's first
/// rows. That opening line is wiped out.
pub(super) fn find(text: &mut Vec<u8>, request: &Request<'_>) -> Result<u8> {
    let declared = match text.strip_prefix(b"\"").unwrap_or(text).strip_prefix(b"sep=") {
        Some(&[delimiter, b'\n' | b'\r' | b'"', ..]) => Some(delimiter),
        _ => None,
    };
    if declared.is_some() {
        text.drain(..memchr::memchr(b'\n', text).unwrap_or(0));
    }
    match request.text("delimiter") {
        Some(word) => named(word),
        None => Ok(declared.unwrap_or_else(|| detect(text, request))),
    }
}

fn named(word: &str) -> Result<u8> {
    match word.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"none" => Ok(NONE),
        &[sign] if !sign.is_ascii_alphanumeric() && sign != b'"' => Ok(sign),
        _ => {
            let wanted = "one character that can separate columns, tab, space or none";
            Err(Error::invalid(format!("must be {wanted}, not `{word}`")).at("delimiter"))
        }
    }
}

/// The first rows of a text under a delimiter, as far as they can be read.
pub(super) fn sample(text: &[u8], delimiter: u8, request: &Request<'_>) -> Vec<Row> {
    let mut lines = Lines::new(text.to_vec(), delimiter, request);
    let _ = lines.cut(HEAD);
    lines.rows()
}

/// The delimiter under which most of the text reads as numbers and dates.
fn detect(text: &[u8], request: &Request<'_>) -> u8 {
    let sample = |delimiter| sample(text, delimiter, request);
    let score = |rows: &[Row]| -> usize {
        let cells = rows.iter().flat_map(Row::cells).filter(|cell| is_value(cell.1));
        cells.map(|cell| cell.1.text().len()).sum()
    };
    let whole = sample(NONE);
    let mut best = (score(&whole), NONE);
    for delimiter in [b'\t', b';', b'|', b',', b' '] {
        let score = score(&sample(delimiter));
        // Spaces also occur within cells, so they must do much better than the others.
        if score > best.0 * if delimiter == b' ' { 4 } else { 1 } {
            best = (score, delimiter);
        }
    }
    let commas_may_be_marks = request
        .decimal()
        .is_some_and(|mark| mark != Decimal::Point || request.first_column().is_none());
    match best.1 {
        NONE if commas_separate(&whole, &sample(b','), commas_may_be_marks) => b',',
        delimiter => delimiter,
    }
}

/// Lines such as `12,345` are one number or two. The header tells which, if there is one.
fn commas_separate(whole: &[Row], commas: &[Row], commas_may_be_marks: bool) -> bool {
    let Some(first) = whole.iter().position(|row| is_number(row.cell(0))) else { return true };
    let start = commas.partition_point(|row| row.number < whole[first].number);
    let (above, body) = commas.split_at(start);
    let split = body.iter().filter(|row| row.fields > Some(1)).count();
    let header = above.iter().rfind(|row| !row.cells().any(|cell| is_value(cell.1)));
    let regular = body.iter().all(|row| row.fields == body[0].fields);
    match header {
        Some(header) => header.fields > Some(1) && 2 * split > body.len(),
        None => split > 0 && (regular || first > 0) && !commas_may_be_marks,
    }
}
