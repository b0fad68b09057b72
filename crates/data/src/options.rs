//! How a table is to be read, whichever columns are wanted of it.

use crate::columns::Column;
use crate::dates::column::Convention;
use crate::number::Decimal;
use crate::totals::Totals;

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub(crate) sheet: Option<Column>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) delimiter: Option<char>,
    pub(crate) encoding: Option<String>,
    pub(crate) dates: Convention,
    pub(crate) header_row: Option<u64>,
    pub(crate) skip_rows: u64,
    /// Ascending.
    pub(crate) ignore_rows: Vec<u64>,
    pub(crate) skip_bad_rows: bool,
    pub(crate) totals: Totals,
}

impl Options {
    #[inline]
    pub(crate) fn ignores(&self, row: u64) -> bool {
        row <= self.skip_rows
            || self.header_row.is_some_and(|header| row < header)
            || self.ignore_rows.binary_search(&row).is_ok()
    }
}
