//! Rows that sum up the others.

use crate::dates::calendar::Date;
use crate::notation::Readings;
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

/// A total may miss its claims by this share, since a spreadsheet shows them rounded.
const SHOWN_ROUNDING: f64 = 1e-4;
/// A total without a label is held against at most so many groups, which bounds the work.
const MOST_NESTED: usize = 1000;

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
    sum > 0.0 && (amount - sum).abs() <= SHOWN_ROUNDING * sum
}

/// Whether `sum` is too great for `amount` to match it.
#[inline]
fn exceeds(sum: f64, amount: f64) -> bool {
    sum - amount > SHOWN_ROUNDING * sum
}

/// What the search for unlabelled totals knows of each record.
pub(crate) struct Ledger<'a> {
    pub(crate) amounts: &'a [f64],
    /// How many of the row's cells hold something.
    pub(crate) filled: &'a [u8],
    pub(crate) dates: Option<&'a [Date]>,
    /// The first record of each sheet, ascending.
    pub(crate) sheet_starts: &'a [usize],
}

impl Ledger<'_> {
    /// The ascending positions of the amounts that add up a group of claims above or below them,
    /// or several such groups.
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

    /// Whether the record at this step is on another sheet than the one at the step before.
    fn enters_sheet(&self, step: usize, record_at: impl Fn(usize) -> usize) -> bool {
        let later = |before: usize| record_at(before).max(record_at(step));
        step.checked_sub(1).is_some_and(|at| self.sheet_starts.binary_search(&later(at)).is_ok())
    }

    /// The sparse rows that add up the claims before them, back to another such row or to the start
    /// of a sheet or of their year.
    fn sparse_sums(&self, record_at: impl Fn(usize) -> usize) -> Option<Vec<usize>> {
        let count = self.amounts.len();
        let year = |step: usize| Some(self.dates.filter(|_| step < count)?[record_at(step)].year());
        let mut sums = Vec::new();
        let mut largest_group = 0;
        // The claims since the last sum or start of a sheet, and the stretches before that.
        let mut latest = Group::default();
        let mut earlier: Vec<Group> = Vec::new();
        let mut of_year = Group::default();
        for step in 0..count {
            if self.enters_sheet(step, &record_at) {
                earlier.push(std::mem::take(&mut latest));
            }
            let record = record_at(step);
            let amount = self.amounts[record];
            let filled = self.filled[record];
            let is_fuller = |group: &Group| group.count == 0 || filled < group.fewest_filled;
            let ends_year = year(step + 1) != year(step);
            let closed = latest
                .widening(&earlier)
                .take_while(|group| is_fuller(group) && !exceeds(group.sum, amount))
                .chain(ends_year.then_some(of_year).filter(is_fuller))
                .find(|group| matches(amount, group.sum));
            if let Some(group) = closed {
                largest_group = largest_group.max(group.count);
                sums.push(record);
                earlier.push(std::mem::take(&mut latest));
                of_year = Group::default();
                continue;
            }
            latest.add(amount, filled);
            of_year.add(amount, filled);
            if ends_year {
                of_year = Group::default();
            }
        }
        // Two equal claims alone prove nothing.
        (largest_group > 1).then_some(sums)
    }

    /// The sums that cut all the records into groups, and those that follow a sum and add up the
    /// last few groups. A sheet may have no sum at all.
    fn partition(&self, record_at: impl Fn(usize) -> usize) -> Option<Vec<usize>> {
        let mut sums = Vec::new();
        let mut closed: Vec<Group> = Vec::new();
        let mut group = Group::default();
        let mut sheet_has_sums = false;
        for step in 0..self.amounts.len() {
            if self.enters_sheet(step, &record_at) {
                if std::mem::take(&mut sheet_has_sums) && group.count > 0 {
                    return None;
                }
                group = Group::default();
            }
            let record = record_at(step);
            let amount = self.amounts[record];
            let adds_up_groups = || {
                let within = group.widening(&closed).take_while(|all| !exceeds(all.sum, amount));
                within.last().is_some_and(|all| matches(amount, all.sum))
            };
            if group.count > 1 && matches(amount, group.sum) {
                closed.push(std::mem::take(&mut group));
            } else if group.count > 0 || !adds_up_groups() {
                group.add(amount, self.filled[record]);
                continue;
            }
            sums.push(record);
            sheet_has_sums = true;
        }
        (closed.len() > 1 && (group.count == 0 || !sheet_has_sums)).then_some(sums)
    }
}

/// The sums of the claims up to each total or start of a sheet, under each decimal mark.
#[derive(Debug)]
pub(crate) struct RunningSum {
    whole: Readings,
    at_breaks: Vec<Readings>,
}

impl RunningSum {
    pub(crate) fn new() -> Self {
        Self { whole: [0.0; 2], at_breaks: vec![[0.0; 2]] }
    }

    #[inline]
    pub(crate) fn add(&mut self, amount: Readings) {
        self.whole = [self.whole[0] + amount[0], self.whole[1] + amount[1]];
    }

    /// Marks a place from which a later total may count.
    pub(crate) fn mark_break(&mut self) {
        if self.at_breaks.last() != Some(&self.whole) {
            self.at_breaks.push(self.whole);
        }
    }

    /// Whether the amount adds up the claims since some break. If `may_be_doubled`, subtotals that
    /// have yet to be found may be among them.
    #[inline]
    pub(crate) fn is_matched_by(&self, amount: Readings, may_be_doubled: bool) -> bool {
        let is_matched_under = |mark: usize| {
            let since = |at_break: &Readings| self.whole[mark] - at_break[mark];
            let is_too_early = |at_break: &Readings| exceeds(since(at_break), amount[mark]);
            // A claim is mostly less than those since the last break, which saves the search.
            let start = match self.at_breaks.last() {
                Some(last) if is_too_early(last) => None,
                _ => self.at_breaks.get(self.at_breaks.partition_point(is_too_early)),
            };
            start.is_some_and(|start| matches(amount[mark], since(start)))
                || may_be_doubled && matches(amount[mark], self.whole[mark] / 2.0)
        };
        is_matched_under(0) || is_matched_under(1)
    }
}

/// Whether an amount has at most two significant digits.
fn is_round(amount: f64) -> bool {
    format!("{amount:.1e}").parse() == Ok(amount)
}

/// Adjacent records, of which `count` are above zero.
#[derive(Default, Clone, Copy)]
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

    /// This group, then with the last of the `earlier` ones, then with the last two, and so on.
    fn widening(self, earlier: &[Self]) -> impl Iterator<Item = Self> + '_ {
        let join = |all: &mut Self, group: &Self| {
            if all.count == 0 || group.fewest_filled < all.fewest_filled {
                all.fewest_filled = group.fewest_filled;
            }
            all.sum += group.sum;
            all.count += group.count;
            Some(*all)
        };
        let with_claims = earlier.iter().rev().take(MOST_NESTED).filter(|group| group.count > 0);
        std::iter::once(self).chain(with_claims.scan(self, join))
    }
}

/// The index of a first or last amount that is the sum of two or more others.
pub(crate) fn grand_total(amounts: &[f64]) -> Option<usize> {
    let sum: f64 = amounts.iter().sum();
    let several = amounts.iter().filter(|&&amount| amount > 0.0).nth(2).is_some();
    let ends = [amounts.len().checked_sub(1)?, 0];
    ends.into_iter().find(|&index| several && matches(amounts[index], sum - amounts[index]))
}
