//! The columns that are wanted of a table.

use cedent_core::Table;

use super::column::Column;
use super::row::{Cell, UNSAVED};

/// One column to read, and what its cells must hold.
///
/// Its `key` is the key of the problem file that named the column. Errors point at it, and the
/// audit knows by it which column has the `year` or `date`, the `day`, the `event` and the `line`.
/// The first field of amounts is the one that a totals row would add up.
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
    Flag,
    Label,
    Code,
    /// A date of which only the year matters.
    Year,
    Date,
    Moment,
}

impl Field {
    pub(crate) fn new(key: &'static str, column: Option<Column>, sort: Sort) -> Self {
        Self { key, column, sort, may_be_absent: false, may_be_blank: false }
    }

    /// A field, such as [`Field::amount`], for each column that a key of a problem names.
    pub fn listed(
        keys: &Table,
        key: &'static str,
        field: impl Fn(&'static str, Column) -> Self,
    ) -> Vec<Self> {
        Column::list_from_key(keys, key).into_iter().map(|column| field(key, column)).collect()
    }

    /// Numbers of 0 or more.
    pub fn amount(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Amount)
    }

    /// Numbers of any sign.
    pub fn number(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Number)
    }

    /// Names, none of them empty.
    pub fn label(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Label)
    }

    /// Names of which there may be millions. Several such fields with one key name things together,
    /// and are read as the first of them.
    pub fn code(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Code)
    }

    /// Calendar dates or years.
    pub fn date(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Date)
    }

    /// Numbers or dates, which are read as numbers that rise with time.
    pub fn moment(key: &'static str, column: impl Into<Column>) -> Self {
        Self::new(key, Some(column.into()), Sort::Moment)
    }

    /// Allows the table to lack the column.
    pub fn if_present(self) -> Self {
        Self { may_be_absent: true, ..self }
    }

    /// Allows cells without an entry. Among names they are read as the empty name. Among numbers
    /// an empty cell or a dash is read as 0.
    pub fn or_blank(self) -> Self {
        Self { may_be_blank: true, ..self }
    }

    /// What a message calls one of its cells.
    pub(crate) fn noun(&self) -> &str {
        match self.key {
            "column" | "columns" => "amount",
            "limit_column" => "limit",
            "sum_insured" => "sum insured",
            key => key,
        }
    }

    /// Why a cell is not what the field asks for. `what` it is instead may be "negative".
    pub(crate) fn fault(&self, cell: Cell<'_>, what: &str) -> String {
        let noun = self.noun();
        match cell {
            Cell::Empty => format!("the {noun} is empty"),
            UNSAVED => format!(
                "the {noun} is a formula with no saved value (open the workbook in a spreadsheet \
                 and save it again)"
            ),
            _ if cell.is_error() => format!("the {noun} is the spreadsheet error {cell}"),
            _ => format!("the {noun} {cell} is {what}"),
        }
    }
}
