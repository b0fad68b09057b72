//! Rows that stand out as summaries although their amounts add up nothing exactly: totals that are
//! rounded, stale, net of recoveries or of filtered rows, and footers such as a count.

use crate::records::Places;

/// Fewer records do not show what a claim's row looks like.
const FEWEST_RECORDS: usize = 8;
/// At most one row in this many is a summary.
const RARE: usize = 4;
/// An amount of this share of all the claims together is on the scale of a total.
const SHARE_OF_A_TOTAL: f64 = 0.5;
/// A "total loss" may be the largest claim, but is seldom this many times all the other sorts.
const TOWERING: f64 = 2.0;

/// What the rows of the records look like, apart from their amounts.
#[derive(Debug, Default)]
pub(crate) struct Looks {
    /// How many of each row's cells hold something.
    pub(crate) filled: Vec<u8>,
    /// Whether some cell has a word such as "total".
    pub(crate) says_total: Vec<bool>,
}

impl Looks {
    /// The warning on records that may be summaries.
    pub(crate) fn warning(&self, amounts: &[f64], places: &Places) -> Option<String> {
        if amounts.len() < FEWEST_RECORDS {
            return None;
        }
        let mut suspects = self.sparse(amounts, &places.sheet_starts());
        let mut reason =
            "it lacks cells that the claims have, and is larger than they or follows them";
        if suspects.is_empty() {
            suspects = self.towering(amounts);
            reason = "a cell says so, and its amount is far above the others";
        }
        let first = places.name(*suspects.first()?);
        let others = match suspects.len() {
            1 => String::new(),
            count => format!(" There are {count} such rows."),
        };
        Some(format!(
            "The amount in {first} counts as a claim, but the row may be a total or another \
             summary: {reason}.{others} List summaries in `ignore_rows`, or set `totals` to \
             \"keep\" if there are none."
        ))
    }

    /// The ascending records that lack cells which the claims have, and are also larger than any
    /// claim or end a sheet.
    ///
    /// Where other rows lack cells too, one of them may be the largest or the last by chance. Then
    /// only an amount on the scale of a total is suspect.
    fn sparse(&self, amounts: &[f64], sheet_starts: &[usize]) -> Vec<usize> {
        let count = amounts.len();
        let usual = *self.filled.clone().select_nth_unstable(count / RARE).1;
        let is_sparse = |record: &usize| self.filled[*record] < usual;
        let sparse: Vec<usize> = (0..count).filter(is_sparse).collect();
        if sparse.is_empty() {
            return sparse;
        }
        let claims = || (0..count).filter(|record| !is_sparse(record)).map(|at| amounts[at]);
        let largest = claims().fold(0.0, f64::max);
        let sheet_ends = sheet_starts.iter().copied().chain([count]);
        let mut suspects: Vec<usize> = sheet_ends
            .flat_map(|end| (0..end).rev().take_while(is_sparse))
            .chain(sparse.iter().copied().filter(|&record| amounts[record] > largest))
            .collect();
        suspects.sort_unstable();
        suspects.dedup();
        if 2 * suspects.len() <= sparse.len() {
            let least_total = SHARE_OF_A_TOTAL * claims().sum::<f64>();
            suspects.retain(|&record| amounts[record] >= least_total);
        }
        suspects
    }

    /// The ascending records that speak of a total, and are far above all that do not.
    fn towering(&self, amounts: &[f64]) -> Vec<usize> {
        let records = || 0..amounts.len();
        let mut suspects: Vec<usize> = records().filter(|&at| self.says_total[at]).collect();
        if suspects.is_empty() || RARE * suspects.len() > amounts.len() {
            return Vec::new();
        }
        let others = records().filter(|&at| !self.says_total[at]).map(|at| amounts[at]);
        let largest = others.fold(0.0, f64::max);
        suspects.retain(|&record| amounts[record] > TOWERING * largest);
        suspects
    }
}
