//! What a sheet holds beside its values. Rows and columns count from 0.

use std::collections::BTreeSet;
use std::ops::Range;

use calamine::Dimensions;

#[derive(Debug, Clone, Default)]
pub(super) struct Marks {
    /// Ascending.
    pub(super) hidden_rows: Vec<Range<u32>>,
    pub(super) merged: Vec<Dimensions>,
    /// The row and column of each formula that has no saved value.
    pub(super) unsaved: BTreeSet<(u32, u32)>,
}

impl Marks {
    pub(super) fn hide(&mut self, first: u32, count: u32) {
        self.hidden_rows.push(first..first.saturating_add(count));
    }

    pub(super) fn hides(&self, row: u32) -> bool {
        let next = self.hidden_rows.partition_point(|rows| rows.end <= row);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&row))
    }
}

/// What a number format says of the numbers that have it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Format {
    /// Whether it has places for digits. The letters of `0.00 CHF` then stand for no hours.
    pub(super) is_numeric: bool,
    pub(super) currency: Option<&'static str>,
}
