//! Reading a table from Rust, with the keys of a problem as methods.

use std::io::Read;
use std::path::Path;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Error, Result, Table};
use serde_json::Value;

use crate::claims::{self, observations::Observations};
use crate::formats::{self, Input};
use crate::keys::PARAMETERS;
use crate::request::Request;
use crate::table::calendar::YearStart;
use crate::table::column::Column;
use crate::table::field::Field;
use crate::table::number::Decimal;
use crate::table::records::Records;

/// The order of the parts of a date written in digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/12/24`
    DayMonthYear,
    /// `12/31/24`
    MonthDayYear,
    /// `24/12/31`
    YearMonthDay,
}

/// What to do with rows that are totals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Totals {
    /// Stop, and name the row.
    #[default]
    Refuse,
    /// Leave them out, with a warning.
    Drop,
    /// Count them.
    Keep,
}

/// Reads a claims file. What is not set is worked out from the file, or asked for in the error.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    keys: Table,
}

impl Reader {
    /// A reader with no option set.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(self, key: &str, value: impl Into<Value>) -> Self {
        Self { keys: self.keys.with(key, value) }
    }

    /// The column of amounts, which is needed if several columns hold numbers.
    pub fn with_column(self, column: impl Into<Column>) -> Self {
        self.with("column", column.into().0)
    }

    /// The column that says how many claims each row stands for.
    pub fn with_weight(self, column: impl Into<Column>) -> Self {
        self.with("weight", column.into().0)
    }

    /// The column of dates or years, by which the claims are counted.
    pub fn with_date(self, column: impl Into<Column>) -> Self {
        self.with("date", column.into().0)
    }

    /// The column that holds 1, true or yes where the loss is at least the amount.
    pub fn with_censored(self, column: impl Into<Column>) -> Self {
        self.with("censored", column.into().0)
    }

    /// The column of policy limits. An amount that reaches its limit is censored.
    pub fn with_limit_column(self, column: impl Into<Column>) -> Self {
        self.with("limit_column", column.into().0)
    }

    /// The sheet of a workbook, or `all` for every visible one that holds claims.
    pub fn with_sheet(self, sheet: impl Into<Column>) -> Self {
        self.with("sheet", sheet.into().0)
    }

    /// The decimal mark.
    pub fn with_decimal(self, decimal: Decimal) -> Self {
        self.with("decimal", decimal.name())
    }

    /// The character between columns. `'\n'` makes each line one cell.
    pub fn with_delimiter(self, delimiter: char) -> Self {
        self.with("delimiter", delimiter.to_string())
    }

    /// The encoding, such as `windows-1250`. A byte-order mark overrides it.
    pub fn with_encoding(self, label: &str) -> Self {
        self.with("encoding", label)
    }

    /// The order of day, month and year.
    pub fn with_date_order(self, order: DateOrder) -> Self {
        let word = match order {
            DateOrder::DayMonthYear => "dmy",
            DateOrder::MonthDayYear => "mdy",
            DateOrder::YearMonthDay => "ymd",
        };
        self.with("date_order", word)
    }

    /// The month and day on which each year of account starts. It must be in every year.
    pub fn with_year_start(self, month: u32, day: u32) -> Result<Self> {
        let start = format!("{month:02}-{day:02}");
        YearStart::parse(&start).map(|_| self.with("year_start", start))
    }

    /// The first year of observation, with or without claims. Earlier claims are left out.
    pub fn with_first_year(self, year: u16) -> Self {
        self.with("first_year", year)
    }

    /// The last year of observation, with or without claims. Later claims are left out.
    pub fn with_last_year(self, year: u16) -> Self {
        self.with("last_year", year)
    }

    /// The row of column names, counted from 1, or 0 if there is none.
    pub fn with_header_row(self, row: u64) -> Self {
        self.with("header_row", row)
    }

    /// Passes over this many rows at the top.
    pub fn with_skip_rows(self, rows: u64) -> Self {
        self.with("skip_rows", rows)
    }

    /// Passes over these rows, counted from 1.
    pub fn with_ignore_rows(self, rows: impl IntoIterator<Item = u64>) -> Self {
        self.with("ignore_rows", Value::from_iter(rows))
    }

    /// Leaves out, with a warning, the rows whose cells are text, empty or negative.
    pub fn with_skip_bad_rows(self, skip: bool) -> Self {
        self.with("skip_bad_rows", skip)
    }

    /// What to do with a totals row.
    pub fn with_totals(self, totals: Totals) -> Self {
        let word = match totals {
            Totals::Refuse => "refuse",
            Totals::Drop => "drop",
            Totals::Keep => "keep",
        };
        self.with("totals", word)
    }

    /// Sets keys as a problem gives them, such as `where`, or `weight` to false. Those that change
    /// the claims once they are read, such as `threshold`, are methods of [`Observations`] instead.
    pub fn with_keys(self, keys: &Table) -> Result<Self> {
        Arguments::new(&keys.clone().with("path", ""), PARAMETERS, &Context::new())?;
        let afterwards = ["threshold", "limit", "to_year", "inflation", "exposure"];
        match afterwards.into_iter().find(|key| keys.get(key).is_some()) {
            Some(key) => Err(Error::invalid("is applied to the claims once they are read").at(key)),
            None => Ok(Self { keys: self.keys.with_all(keys.clone()) }),
        }
    }

    /// Reads a file, whose content tells its format. The path `-` is standard input, which a
    /// program can read once.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Observations> {
        claims::read(Input::Path(path.as_ref(), &Context::new()), &self.keys)
    }

    /// Reads the bytes of a file from anywhere.
    pub fn read_from(&self, mut input: impl Read) -> Result<Observations> {
        claims::read(Input::Stream(&mut input), &self.keys)
    }

    /// Reads any columns of a file. The reader's own columns and years play no part.
    pub fn read_fields(&self, path: impl AsRef<Path>, fields: &[Field]) -> Result<Records> {
        let request = Request::new(&self.keys, fields, &|_| false)?;
        formats::read(Input::Path(path.as_ref(), &Context::new()), &request)
    }

    /// Reads any columns from the bytes of a file.
    pub fn read_fields_from(&self, mut input: impl Read, fields: &[Field]) -> Result<Records> {
        formats::read(Input::Stream(&mut input), &Request::new(&self.keys, fields, &|_| false)?)
    }
}
