//! Rows that do not count as data: totals, and rows that cannot be read.

use cedent_core::Error;

/// A warning lists this many rows.
const LISTED: usize = 5;

pub(crate) const ADDS_UP: &str = "its amount is the sum of others";

/// Rows that were left out for one reason: how many, and the first few.
#[derive(Debug, Default)]
pub(crate) struct LeftOut {
    pub(crate) count: usize,
    listed: Vec<String>,
}

impl LeftOut {
    /// `describe` names the row and the reason.
    pub(crate) fn add(&mut self, describe: impl FnOnce() -> String) {
        self.count += 1;
        if self.listed.len() < LISTED {
            self.listed.push(describe());
        }
    }

    pub(crate) fn warning(&self, what: &str) -> Option<String> {
        let more = if self.count > self.listed.len() { "; and more" } else { "" };
        let rows = if self.count == 1 { "row is" } else { "rows are" };
        (self.count > 0).then(|| {
            format!("{} {rows} left out {what} ({}{more}).", self.count, self.listed.join("; "))
        })
    }
}

/// Why a row that looks like a total stops the reading.
pub(crate) fn total_refused(reason: &str) -> String {
    format!(
        "this looks like a totals row, since {reason}; set `totals` to \"drop\" to leave it out, \
         or to \"keep\" if it is a claim"
    )
}

/// The first fault of a file with `bad` rows like it and `good` others, and what to do about it.
/// Leaving rows out is no cure where they are a large part of the file.
pub(crate) fn with_advice(first: &Error, bad: usize, good: usize) -> Error {
    const MOST_TO_SKIP: f64 = 0.25;
    let rows = bad + good;
    let advice = if bad == 1 && good > 1 {
        "correct it, list it in `ignore_rows`, or set `skip_bad_rows`".into()
    } else if bad as f64 <= MOST_TO_SKIP * rows as f64 {
        format!("correct it, or set `skip_bad_rows` to leave out {bad} of the {rows} rows")
    } else {
        format!(
            "{bad} of the {rows} rows cannot be read, so check that the right columns are named, \
             and correct the file"
        )
    };
    Error::invalid(format!("{}; {advice}", first.message()))
}
