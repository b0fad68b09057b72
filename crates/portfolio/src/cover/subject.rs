//! The losses that a cover is shown.

use std::ops::Range;

/// What counts as one loss to a cover, on all its lines together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Basis {
    /// An event.
    Event,
    /// One risk of an event.
    Risk,
    /// The same, and it is an error if a loss has no sum insured.
    SumInsured,
    /// An event, or the year's attritional losses, which come first.
    EventOrAttritional,
    /// The same, for a cover whose recovery in a year depends on the year's total alone. It may
    /// be shown that total in place of its parts.
    Total,
}

impl Basis {
    pub(crate) fn is_by_risk(self) -> bool {
        matches!(self, Self::Risk | Self::SumInsured)
    }
}

/// The losses that reach a cover in any number of whole years, as columns with a row for each.
///
/// A year's rows stand together, in the order of its events. Each loss is what earlier stages have
/// left of it.
#[derive(Debug, Clone, Default)]
pub struct SubjectLosses {
    pub(crate) amounts: Vec<f64>,
    pub(crate) years: Vec<u32>,
    /// A number for each row's event. Empty if each row is an event.
    pub(crate) events: Vec<u32>,
    /// Each row's sum insured, or 0 for none. Empty if there are none.
    pub(crate) sums_insured: Vec<f64>,
}

impl SubjectLosses {
    /// The event of a year's attritional losses.
    pub(crate) const NO_EVENT: u32 = u32::MAX;

    /// Each row's loss.
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// The rows of each year that has any.
    pub fn years(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        runs(0..self.amounts.len(), |row| self.years[row] == self.years[row - 1])
    }

    /// The rows of each event of one of the [`years`](Self::years).
    pub fn events(&self, year: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        runs(year, |row| self.events.get(row).is_some_and(|&event| event == self.events[row - 1]))
    }

    /// The sum insured of a row's risk, if the basis is by risk and it has one.
    pub fn sum_insured(&self, row: usize) -> Option<f64> {
        self.sums_insured.get(row).copied().filter(|&sum| sum > 0.0)
    }

    /// Whether a row is a year's attritional losses, and no event.
    pub fn is_attritional(&self, row: usize) -> bool {
        self.events.get(row) == Some(&Self::NO_EVENT)
    }

    /// Cuts the recoveries on each event's risks in proportion, to at most `limit` in all.
    pub(crate) fn limit_events(&self, recoveries: &mut [f64], limit: f64) {
        if limit == f64::INFINITY {
            return;
        }
        for event in self.years().flat_map(|year| self.events(year)) {
            let total: f64 = recoveries[event.clone()].iter().sum();
            if total > limit {
                recoveries[event].iter_mut().for_each(|part| *part = limit * (*part / total));
            }
        }
    }

    /// The rows at these positions.
    pub(crate) fn select(&self, rows: &[u32]) -> Self {
        fn of<T: Copy>(column: &[T], rows: &[u32]) -> Vec<T> {
            let rows = if column.is_empty() { &[] } else { rows };
            rows.iter().map(|&row| column[row as usize]).collect()
        }
        Self {
            amounts: of(&self.amounts, rows),
            years: of(&self.years, rows),
            events: of(&self.events, rows),
            sums_insured: of(&self.sums_insured, rows),
        }
    }

    /// The positions of the rows above a threshold.
    pub(crate) fn rows_above(&self, threshold: f64) -> Vec<u32> {
        // Every row is written, and kept only by moving on, so that there is no branch to guess.
        let mut rows = vec![0; self.amounts.len()];
        let mut kept = 0;
        for (&amount, row) in self.amounts.iter().zip(0..) {
            rows[kept] = row;
            kept += usize::from(amount > threshold);
        }
        rows.truncate(kept);
        rows
    }

    /// Adds the rows of later years, on the same basis.
    pub(crate) fn append(&mut self, other: &Self) {
        self.amounts.extend(&other.amounts);
        self.years.extend(&other.years);
        self.events.extend(&other.events);
        self.sums_insured.extend(&other.sums_insured);
    }

    /// One row for each year, with its total.
    pub(crate) fn by_year(&self) -> Self {
        let total =
            |rows: Range<usize>| (self.years[rows.start], self.amounts[rows].iter().sum::<f64>());
        let (years, amounts) = self.years().map(total).unzip();
        Self { amounts, years, ..Self::default() }
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.amounts.len() + self.sums_insured.len()) * size_of::<f64>()
            + (self.years.len() + self.events.len()) * size_of::<u32>()
    }
}

/// Cuts rows into runs, where `goes_on` says whether a row belongs with the one before.
fn runs(
    mut rest: Range<usize>,
    goes_on: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = rest.next()?;
        while rest.start < rest.end && goes_on(rest.start) {
            rest.start += 1;
        }
        Some(start..rest.start)
    })
}
