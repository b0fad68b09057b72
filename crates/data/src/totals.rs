//! Rows that sum up the others.

use crate::dates::calendar::Date;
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

/// What the search for unlabelled totals knows of each record.
pub(crate) struct Ledger<'a> {
    pub(crate) amounts: &'a [f64],
    /// How many of the row's cells hold something.
    pub(crate) filled: &'a [u8],
    pub(crate) dates: Option<&'a [Date]>,
}

impl Ledger<'_> {
    /// The ascending positions of the amounts that add up a group of claims above or below them.
    ///
    /// Since 10, 20, 30 may be three claims, a sum counts only if its row has fewer cells than
    /// those of its group, or if such sums close two groups or more and leave no claim out.
    pub(crate) fn subtotals(&self) -> Vec<usize> {
        let count = self.amounts.len();
        let downwards = |step: usize| step;
        let upwards = |step: usize| count - 1 - step;
        let has_sparse_rows = self.filled.iter().any(|&filled| filled != self.filled[0]);
        let mut found = has_sparse_rows
            .then(|| self.sparse_sums(downwards).or_else(|| self.sparse_sums(upwards)))
            .flatten()
            .or_else(|| self.partition(downwards))
            .or_else(|| self.partition(upwards))
            .unwrap_or_default();
        found.sort_unstable();
        found
    }

    /// Whether these sums are so few and so round that they may as well be claims, as in 1, 2, 3,
    /// 5, 8, 13. That is not so if each closes a year, or if two lack a cell that their claims have.
    pub(crate) fn may_be_chance(&self, sums: &[usize]) -> bool {
        let fullest = self.filled.iter().max().filter(|_| !sums.is_empty());
        let is_sparse = |&record: &usize| Some(&self.filled[record]) < fullest;
        let year = |record: usize| Some(self.dates?.get(record)?.year());
        let bounds_a_year = |&record: &usize| {
            year(record) != year(record + 1) || year(record) != record.checked_sub(1).and_then(year)
        };
        // The last row has no claims after it, as a grand total has none.
        let is_lone_last = |&record: &usize| is_sparse(&record) && record + 1 == self.amounts.len();
        let most = if sums.iter().all(is_sparse) { 1 } else { 2 };
        (1..=most).contains(&sums.len())
            && sums.iter().all(|&record| is_round(self.amounts[record]))
            && !sums.iter().all(bounds_a_year)
            && !sums.iter().any(is_lone_last)
    }

    /// The sparse rows that add up the records before them, back to the last such row or to the
    /// start of their year.
    fn sparse_sums(&self, record_at: impl Fn(usize) -> usize) -> Option<Vec<usize>> {
        let count = self.amounts.len();
        let year = |step: usize| Some(self.dates.filter(|_| step < count)?[record_at(step)].year());
        let mut sums = Vec::new();
        let mut largest_group = 0;
        let mut since_total = Group::default();
        let mut of_year = Group::default();
        for step in 0..count {
            let record = record_at(step);
            let amount = self.amounts[record];
            let filled = self.filled[record];
            let closes =
                |group: &&Group| filled < group.fewest_filled && matches(amount, group.sum);
            let ends_year = year(step + 1) != year(step);
            let groups = [Some(&since_total), ends_year.then_some(&of_year)];
            let closed = groups.into_iter().flatten().find(closes).map(|group| group.count);
            if let Some(size) = closed {
                largest_group = largest_group.max(size);
                sums.push(record);
                since_total = Group::default();
                of_year = Group::default();
                continue;
            }
            since_total.add(amount, filled);
            of_year.add(amount, filled);
            if ends_year {
                of_year = Group::default();
            }
        }
        // Two equal claims alone prove nothing.
        (largest_group > 1).then_some(sums)
    }

    /// The sums that cut all the records into groups, but for a grand total at the end.
    fn partition(&self, record_at: impl Fn(usize) -> usize) -> Option<Vec<usize>> {
        let mut sums = Vec::new();
        let mut group = Group::default();
        for record in (0..self.amounts.len()).map(record_at) {
            if group.count > 1 && matches(self.amounts[record], group.sum) {
                sums.push(record);
                group = Group::default();
            } else {
                group.add(self.amounts[record], self.filled[record]);
            }
        }
        let sum_of_sums: f64 = sums.iter().map(|&record| self.amounts[record]).sum();
        let is_complete = group.count == 0 || group.count == 1 && matches(group.sum, sum_of_sums);
        (sums.len() > 1 && is_complete).then_some(sums)
    }
}

/// Whether an amount has at most two significant digits.
fn is_round(amount: f64) -> bool {
    format!("{amount:.1e}").parse() == Ok(amount)
}

/// Adjacent records, of which `count` are above zero.
#[derive(Default)]
struct Group {
    sum: f64,
    count: usize,
    fewest_filled: u8,
}

impl Group {
    fn add(&mut self, amount: f64, filled: u8) {
        self.fewest_filled = if self.count == 0 { filled } else { filled.min(self.fewest_filled) };
        self.sum += amount;
        self.count += usize::from(amount > 0.0);
    }
}

/// The index of a first or last amount that is the sum of two or more others.
pub(crate) fn grand_total(amounts: &[f64]) -> Option<usize> {
    let sum: f64 = amounts.iter().sum();
    let several = amounts.iter().filter(|&&amount| amount > 0.0).nth(2).is_some();
    let ends = [amounts.len().checked_sub(1)?, 0];
    ends.into_iter().find(|&index| several && matches(amounts[index], sum - amounts[index]))
}
