//! The columns that are wanted of a table.

use crate::columns::Column;

/// One column to read, and what its cells must hold.
///
/// Its `key` is the key of the problem file that named the column. Errors point at it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Field {
    pub(crate) key: &'static str,
    /// Without one, amounts are in the only column of numbers, and years in the sheets' names.
    pub(crate) column: Option<Column>,
    pub(crate) sort: Sort,
    pub(crate) may_be_absent: bool,
    pub(crate) may_be_blank: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Amount,
    Number,
    /// An amount, or infinity where the cell is empty.
    Limit,
    Flag,
    Label,
    Date,
}

impl Field {
    pub(crate) fn new(key: &'static str, column: Option<Column>, sort: Sort) -> Self {
        Self { key, column, sort, may_be_absent: false, may_be_blank: false }
    }

    /// Numbers of 0 or more.
    pub fn amount(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Amount)
    }

    /// Numbers of any sign.
    pub fn number(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Number)
    }

    /// Names or codes, none of them empty.
    pub fn label(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Label)
    }

    /// Calendar dates or years.
    pub fn date(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Date)
    }

    /// Allows the table to lack the column.
    pub fn if_present(self) -> Self {
        Self { may_be_absent: true, ..self }
    }

    /// Allows cells without an entry. Among labels they are read as the empty label. Among amounts
    /// an empty cell or a dash is read as 0.
    pub fn or_blank(self) -> Self {
        Self { may_be_blank: true, ..self }
    }

    /// Whether its numbers are chances or rates, and so may be written as percentages.
    pub(crate) fn takes_percent(&self) -> bool {
        matches!(self.key, "weight" | "rate")
    }

    /// What a message calls one of its cells.
    pub(crate) fn noun(&self) -> &str {
        match self.key {
            "column" | "columns" => "amount",
            "limit_column" => "limit",
            // The format itself names such a column.
            "path" => self.column.as_ref().and_then(Column::name).unwrap_or("entry"),
            key => key,
        }
    }
}
