//! Lines and columns that add up others.

use std::collections::HashSet;

use cedent_core::Result;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::totals::matches;
use super::{leave_out, years};
use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::header::is_value;
use crate::table::records::{Records, Values};
use crate::table::row::Cell;

/// Lines are compared in so many groups of years, of which the second number must have a loss.
const GROUPS: usize = 16;
const FEWEST_GROUPS: usize = 3;
/// Among so many lines every subset is tried, and among more only that of all the others.
const MOST_COMBINED: usize = 12;

/// How many names a column has in the first rows, if they are few enough for one to add up others.
pub(super) fn classes<'c>(cells: impl Iterator<Item = Cell<'c>>) -> Option<usize> {
    let names = cells.filter(|&cell| !is_value(cell)).map(Cell::text);
    let names: HashSet<_> = names.filter(|name| !name.is_empty()).collect();
    (1..=MOST_COMBINED).contains(&names.len()).then_some(names.len())
}

/// Finds a column of losses, or an entry in a column such as that of the lines, whose losses are
/// the sum of some others'.
pub(super) fn check(request: &Request<'_>, records: &mut Records) -> Result<()> {
    let drops = match request.text("totals") {
        Some("keep") => return Ok(()),
        choice => choice == Some("drop"),
    };
    let refusal = |records: &Records, what: &str, cure: &str| {
        Err(records.error(format!(
            "{what} is the sum of others, so those losses would count twice; {cure}, or set \
             `totals` to \"keep\" if it is no total"
        )))
    };
    while let Some(total) = summed_column(records) {
        let what = format!("the column `{}`", records.column_name(total));
        if !drops {
            return refusal(records, &what, "leave it out of `columns`");
        }
        records.warn([format!("As the sum of others, {what} is left out.")]);
        records.columns[total].values = Values::Absent;
    }
    while let Some((name, codes, total)) = summed_entry(records) {
        if !drops || codes.codes.len() < records.count() {
            let what = format!("{} in the column `{name}`", codes.cell(total));
            return refusal(records, &what, "choose the rows with `where`");
        }
        let rows: Vec<_> = (0..records.count()).filter(|&row| codes.codes[row] == total).collect();
        leave_out(records, &rows, "totals", None);
    }
    Ok(())
}

/// The field among `columns` that adds up others.
fn summed_column(records: &Records) -> Option<usize> {
    let by_group = |field: usize| {
        let mut sums = [0.0; GROUPS];
        let amounts = records.numbers(field).unwrap_or_default().iter().enumerate();
        amounts.for_each(|(row, amount)| sums[row % GROUPS] += amount);
        sums
    };
    let sums: Vec<_> = records.fields("columns").map(by_group).collect();
    records.fields("columns").nth(summed(&sums)?)
}

/// A column, and the code in it whose rows add up those of others.
fn summed_entry(records: &Records) -> Option<(&str, &Codes, u32)> {
    let ((_, amounts), year, event) = (records.amounts()?, years(records), records.values("event"));
    let group = |row: usize| year.map_or(event.word(row), |year| year(row)) as usize % GROUPS;
    let lines =
        records.fields("line").filter_map(|at| Some((records.column_name(at), records.codes(at)?)));
    let has_classes = |codes: &Codes| (3..=MOST_COMBINED).contains(&codes.words().len());
    let others = records.others.iter().filter(|other| has_classes(&other.1));
    lines.chain(others.map(|other| (&*other.0, &other.1))).find_map(|(name, codes)| {
        // A column that is kept only in part may end within a year, which then does not count.
        let kept = codes.codes.len();
        let is_cut = |row: &usize| kept < amounts.len() && group(*row) == group(kept - 1);
        let whole = kept - (0..kept).rev().take_while(is_cut).count();
        let mut sums: IndexMap<u32, [f64; GROUPS], RandomState> = IndexMap::default();
        for (row, &code) in codes.codes[..whole].iter().enumerate() {
            sums.entry(code).or_default()[group(row)] += amounts[row];
        }
        let (distinct, sums): (Vec<u32>, Vec<_>) = sums.into_iter().unzip();
        Some((name, codes, distinct[summed(&sums)?]))
    })
}

/// The position of a line whose losses are, in every group, the sum of two or more others'.
fn summed(lines: &[[f64; GROUPS]]) -> Option<usize> {
    let is_sum_of = |total: usize, is_part: &dyn Fn(usize) -> bool| {
        let parts = || (0..lines.len()).filter(|&line| line != total && is_part(line));
        let holds = |group: usize| {
            let sum: f64 = parts().map(|line| lines[line][group]).sum();
            sum == lines[total][group] || matches(lines[total][group], sum)
        };
        (0..GROUPS).all(holds) && parts().filter(|&line| lines[line] != [0.0; GROUPS]).count() > 1
    };
    (0..lines.len())
        .rev()
        .filter(|&line| lines[line].iter().filter(|&&sum| sum > 0.0).count() >= FEWEST_GROUPS)
        .find(|&total| match lines.len() {
            ..=MOST_COMBINED => (0..1_usize << lines.len())
                .any(|subset| is_sum_of(total, &|line| subset >> line & 1 == 1)),
            _ => is_sum_of(total, &|_| true),
        })
}
