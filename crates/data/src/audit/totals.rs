//! Rows that add up others. They are found by their arithmetic, never by a word.

use std::collections::HashSet;

use cedent_core::Result;

use super::{is_round, leave_out, years};
use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::records::Records;
use crate::table::row::Cell;

/// A total may miss its claims by this share, since a spreadsheet shows them rounded.
const SHOWN_ROUNDING: f64 = 1e-4;
/// Subtotals that look like any other row show in this many rows, if a table has them.
const FIRST_ROWS: usize = 100_000;
/// Fewer rows do not show what a claim's row looks like.
const FEWEST_ROWS: usize = 8;

pub(super) fn matches(amount: f64, sum: f64) -> bool {
    sum > 0.0 && (amount - sum).abs() <= SHOWN_ROUNDING * sum
}

/// The amounts of one sheet, and what else is known of their rows.
struct Ledger<'a> {
    amounts: &'a [f64],
    /// The ascending rows that lack a cell which most rows have, or have a word for its number.
    odd: Vec<usize>,
    year: &'a dyn Fn(usize) -> u64,
    /// Whether the rows have no years of a model, among whose round amounts sums are common.
    is_list: bool,
}

/// A row that adds up this many claims.
struct Sum {
    row: usize,
    claims: usize,
}

impl Ledger<'_> {
    fn is_odd(&self, row: usize) -> bool {
        self.odd.binary_search(&row).is_ok()
    }

    /// The rows that add up the claims before them, back to the start or to an earlier such row. If
    /// only odd rows are taken, they may also reach back to the start of a year.
    fn sums(&self, rows: impl Iterator<Item = usize>, only_odd: bool) -> Vec<Sum> {
        // The sum and the number of the claims so far, at each such row, and at the year's start.
        let mut whole = (0.0, 0);
        let mut marks = vec![whole];
        let (mut year, mut year_mark) = (None, whole);
        let mut sums = Vec::new();
        for row in rows {
            let amount = self.amounts[row];
            if !only_odd || self.is_odd(row) {
                let is_too_early =
                    |mark: &(f64, usize)| (whole.0 - mark.0) * (1.0 - SHOWN_ROUNDING) > amount;
                let starts = [
                    marks.get(marks.partition_point(is_too_early)),
                    only_odd.then_some(&year_mark),
                ];
                // Two equal amounts alone prove nothing.
                let fewest = if only_odd || !sums.is_empty() { 1 } else { 2 };
                let closes = |mark: &&(f64, usize)| {
                    whole.1 - mark.1 >= fewest && matches(amount, whole.0 - mark.0)
                };
                let start = starts.into_iter().flatten().find(closes).copied();
                if let Some(start) = start {
                    sums.push(Sum { row, claims: whole.1 - start.1 });
                    marks.push(whole);
                    continue;
                }
            }
            if only_odd && year.replace((self.year)(row)) != year {
                year_mark = whole;
            }
            whole = (whole.0 + amount, whole.1 + usize::from(amount > 0.0));
        }
        sums
    }

    /// Whether sums among so many rows are no chance, as those of 1, 2, 3, 5, 8, 13 are. They must
    /// be the rule: among the odd rows, or by closing nearly all claims.
    fn are_totals(&self, sums: &[Sum], rows: usize) -> bool {
        let is_telling = |sum: &Sum| {
            let is_precise = !is_round(self.amounts[sum.row], 2);
            sum.claims > 1 && (self.is_odd(sum.row) || is_precise || self.is_list && sum.claims > 2)
        };
        let odd = sums.iter().filter(|sum| self.is_odd(sum.row)).count();
        let reach = sums
            .first()
            .zip(sums.last())
            .map_or(0, |(first, last)| first.row.abs_diff(last.row) + first.claims + 1);
        let (mut of_odd, mut of_all) =
            (odd > 0 && 2 * odd >= self.odd.len(), sums.len() > 1 && 10 * reach >= 9 * rows);
        // Round amounts often add up, and still more often equal the one before.
        if sums.iter().all(|sum| is_round(self.amounts[sum.row], 2)) {
            let are_sums = 2 * sums.iter().filter(|sum| sum.claims > 1).count() > sums.len();
            let filled = self.odd.iter().filter(|&&row| self.amounts[row] > 0.0).count();
            of_odd &= are_sums || odd >= filled;
            of_all &= are_sums;
        }
        (of_odd || of_all) && sums.iter().any(is_telling)
    }

    /// The subtotals below or above their claims. Odd rows are tried first, and then all.
    fn subtotals(&self) -> Vec<usize> {
        let count = self.amounts.len();
        let believed = |sums: Vec<Sum>, rows| Some(sums).filter(|sums| self.are_totals(sums, rows));
        let either_way = |only_odd: bool| {
            believed(self.sums(0..count, only_odd), count)
                .or_else(|| believed(self.sums((0..count).rev(), only_odd), count))
        };
        let mut sums = if self.odd.is_empty() { None } else { either_way(true) };
        if sums.is_none()
            && (count <= FIRST_ROWS
                || believed(self.sums(0..FIRST_ROWS, false), FIRST_ROWS).is_some())
        {
            sums = either_way(false);
        }
        sums.unwrap_or_default().iter().map(|sum| sum.row).collect()
    }

    /// The odd rows at the foot that sum up the claims, which come to `whole` with those rows. Where
    /// few other rows are odd, that may also be by a count, or by a total that is stale.
    fn summaries(&self, subtotals: &[usize], whole: f64) -> Vec<usize> {
        let at_foot = (0..self.amounts.len())
            .rev()
            .take_while(|row| self.is_odd(*row) || subtotals.contains(row));
        let mut foot: Vec<usize> = at_foot.clone().filter(|row| !subtotals.contains(row)).collect();
        let claims = self.amounts.len() - subtotals.len() - foot.len();
        let sum = whole - foot.iter().map(|&row| self.amounts[row]).sum::<f64>();
        let odd_claims = self.odd.len().saturating_sub(subtotals.len() + foot.len());
        let stands_out = claims >= FEWEST_ROWS && FEWEST_ROWS * odd_claims < claims;
        let start = self.amounts.len() - at_foot.count();
        let is_total = |row: usize| subtotals.contains(&row) || matches(self.amounts[row], sum);
        // Beside a total, a row may also give the largest, the smallest or the middle claim.
        let mut statistics = Vec::new();
        if !foot.is_empty() && claims > 2 && (start..self.amounts.len()).any(is_total) {
            let subtotals: HashSet<&usize> = subtotals.iter().collect();
            let rows = (0..start).filter(|row| !subtotals.contains(row));
            let mut sorted: Vec<f64> = rows.map(|row| self.amounts[row]).collect();
            sorted.sort_unstable_by(f64::total_cmp);
            let median = (sorted[(claims - 1) / 2] + sorted[claims / 2]) / 2.0;
            statistics = vec![sorted[0], median, sorted[claims - 1]];
        }
        foot.retain(|&row| {
            let amount = self.amounts[row];
            let is_mean = matches(amount, sum / claims as f64) && !is_round(amount, 2);
            let is_loose = amount == claims as f64 || amount > 0.5 * sum;
            let is_statistic = statistics.iter().any(|&statistic| matches(amount, statistic));
            claims > 2
                && (matches(amount, sum) || is_mean || is_statistic || stands_out && is_loose)
        });
        foot
    }

    /// The ascending rows that are subtotals, totals, or other summaries.
    fn totals(&self) -> Vec<usize> {
        let mut totals = self.subtotals();
        let whole = self.amounts.iter().sum::<f64>()
            - totals.iter().map(|&row| self.amounts[row]).sum::<f64>();
        let others = self.amounts.len() - totals.len() - 1;
        let has_three = self.amounts.iter().filter(|&&amount| amount > 0.0).nth(2).is_some();
        let is_grand_total = |&row: &usize| {
            let amount = self.amounts[row];
            let is_telling = self.is_odd(row) || !is_round(amount, 2) || self.is_list && others > 2;
            has_three && is_telling && matches(amount, whole - amount)
        };
        let grand_total = [self.amounts.len() - 1, 0].into_iter().find(is_grand_total);
        totals.extend(self.summaries(&totals, whole).into_iter().chain(grand_total));
        totals.sort_unstable();
        totals.dedup();
        totals
    }
}

pub(super) fn check(request: &Request<'_>, records: &mut Records) -> Result<()> {
    let choice = request.text("totals");
    let Some((_, amounts)) = records.amounts().filter(|_| choice != Some("keep")) else {
        return Ok(());
    };
    let (odd, years) = (odd_rows(records), years(records));
    // Each sheet has its own totals, and the files of a folder have none.
    let bounds: Vec<usize> =
        [0].into_iter().chain(records.places.sheets()).chain([amounts.len()]).collect();
    let mut totals = Vec::new();
    for &[start, end] in bounds.array_windows().filter(|[start, end]| start < end) {
        let own = odd.iter().filter(|row| (start..end).contains(row));
        let ledger = Ledger {
            amounts: &amounts[start..end],
            odd: own.map(|row| row - start).collect(),
            year: &move |row| years.map_or(0, |year| year(start + row)),
            is_list: request.is_of_claims(),
        };
        totals.extend(ledger.totals().into_iter().map(|row| start + row));
    }
    if let Some(&first) = totals.first().filter(|_| choice != Some("drop")) {
        let problem = format!(
            "this looks like a totals row, since its amount sums up others ({} in all); set \
             `totals` to \"drop\" to leave such rows out, or to \"keep\" if they are claims",
            totals.len()
        );
        return Err(records.error_at(first, problem));
    }
    leave_out(records, &totals, "totals", None);
    Ok(())
}

/// The rows that cannot be read, or have less in some column than most rows: a word where they
/// have a digit, or nothing where they have a word.
fn odd_rows(records: &Records) -> Vec<usize> {
    let needed = (0..records.columns.len()).filter(|&at| !records.columns[at].field.may_be_blank);
    let columns = needed
        .filter_map(|field| records.codes(field))
        .chain(records.others.iter().map(|other| &other.1));
    let mut odd: Vec<usize> = records.bad().map(|row| row.0).collect();
    let lacks_digits = |cell: Cell<'_>| !cell.text().contains(char::is_numeric);
    for codes in columns.filter(|codes| !codes.are_numbers()) {
        let lacks_digits = codes.listed_where(&lacks_digits);
        let tests: [&dyn Fn(u32) -> bool; 2] = [&lacks_digits, &|code| code == Codes::BLANK];
        let first = &codes.codes[..codes.codes.len().min(1000)];
        let is_rare = |test: &&&dyn Fn(u32) -> bool| {
            2 * first.iter().filter(|&&code| test(code)).count() < first.len()
        };
        if let Some(test) = tests.iter().find(is_rare) {
            odd.extend((0..codes.codes.len()).filter(|&row| test(codes.codes[row])));
        }
    }
    odd.sort_unstable();
    odd.dedup();
    odd
}
