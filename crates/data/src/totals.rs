//! Rows that sum up the others.

use crate::row::{Cell, Row};

/// What to do with a row that looks like a total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Totals {
    /// Stop, and name the row.
    #[default]
    Refuse,
    /// Leave it out, with a warning.
    Drop,
    /// Count it as a claim.
    Keep,
}

const WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "insgesamt",
    "zwischensumme",
    "totaal",
    "totale",
    "totalt",
    "totaux",
    "somme",
    "suma",
    "summa",
    "ialt",
    "average",
    "mean",
    "median",
    "mittelwert",
    "moyenne",
];
const QUALIFIERS: &[&str] = &["grand", "sub", "général", "general", "all", "of", "claims"];

fn among(list: &[&str], word: &str) -> bool {
    list.iter().any(|entry| entry.eq_ignore_ascii_case(word))
}

/// The cell that calls the row a total. A label with other words, such as "Total loss", may
/// describe a claim, so it counts only if the amount `adds_up`.
#[inline]
pub(crate) fn label(row: &Row, amount: usize, adds_up: bool) -> Option<Cell<'_>> {
    let is_label = |cell: Cell<'_>| {
        let Cell::Text(bytes) = cell else { return false };
        // Every word above has one of these letters, and numbers and dates have none.
        if !bytes.iter().any(|byte| matches!(byte | 0x20, b'm' | b'l' | b'v' | b'x')) {
            return false;
        }
        let text = cell.text();
        let words = || text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        (adds_up || words().all(|word| among(WORDS, word) || among(QUALIFIERS, word)))
            && words().any(|word| among(WORDS, word))
    };
    row.cells().find(|&(column, cell)| column != amount && is_label(cell)).map(|cell| cell.1)
}

/// Whether `amount` is `sum`, but for the rounding of what a spreadsheet shows.
#[inline]
pub(crate) fn matches(amount: f64, sum: f64) -> bool {
    sum > 0.0 && (amount - sum).abs() <= 1e-4 * sum
}

/// The index of a first or last amount that is the sum of two or more others.
pub(crate) fn unlabelled(amounts: &[f64]) -> Option<usize> {
    let sum: f64 = amounts.iter().sum();
    let several = amounts.iter().filter(|&&amount| amount > 0.0).nth(2).is_some();
    let ends = [amounts.len().checked_sub(1)?, 0];
    ends.into_iter().find(|&index| several && matches(amounts[index], sum - amounts[index]))
}
