use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use cedent_core::{Error, Result};

use crate::collect::collect;
use crate::delimited::{self, Delimited};
use crate::{Column, DateOrder, Decimal, Observations, Totals, workbook};

/// Reads a claims file. What is not set is worked out from the file, or asked for in the error.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    pub(crate) column: Option<Column>,
    pub(crate) weight: Option<Column>,
    pub(crate) date: Option<Column>,
    pub(crate) censored: Option<Column>,
    pub(crate) limit: Option<Column>,
    pub(crate) sheet: Option<Column>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) delimiter: Option<char>,
    pub(crate) encoding: Option<String>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) first_year: Option<u16>,
    pub(crate) last_year: Option<u16>,
    pub(crate) header_row: Option<u64>,
    pub(crate) skip_rows: u64,
    pub(crate) ignore_rows: Vec<u64>,
    pub(crate) skip_bad_rows: bool,
    pub(crate) totals: Totals,
}

impl Reader {
    /// A reader with no option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of amounts, which is needed if several columns hold numbers.
    pub fn with_column(self, column: impl Into<Column>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// The column that says how many claims each row stands for.
    pub fn with_weight(self, column: impl Into<Column>) -> Self {
        Self { weight: Some(column.into()), ..self }
    }

    /// The column of dates or years, by which the claims are counted.
    pub fn with_date(self, column: impl Into<Column>) -> Self {
        Self { date: Some(column.into()), ..self }
    }

    /// The column that holds 1, true or yes where the loss is at least the amount.
    pub fn with_censored(self, column: impl Into<Column>) -> Self {
        Self { censored: Some(column.into()), ..self }
    }

    /// The column of policy limits. An amount that reaches its limit is censored.
    pub fn with_limit_column(self, column: impl Into<Column>) -> Self {
        Self { limit: Some(column.into()), ..self }
    }

    /// The sheet of a workbook.
    pub fn with_sheet(self, sheet: impl Into<Column>) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// The decimal mark.
    pub fn with_decimal(self, decimal: Decimal) -> Self {
        Self { decimal: Some(decimal), ..self }
    }

    /// The character between columns. `'\n'` makes each line one cell.
    pub fn with_delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// The encoding, such as `windows-1250`. A byte-order mark overrides it.
    pub fn with_encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// The order of day, month and year.
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// The first year of observation, with or without claims. Earlier claims are left out.
    pub fn with_first_year(self, year: u16) -> Self {
        Self { first_year: Some(year), ..self }
    }

    /// The last year of observation, with or without claims. Later claims are left out.
    pub fn with_last_year(self, year: u16) -> Self {
        Self { last_year: Some(year), ..self }
    }

    /// The row of column names, counted from 1, or 0 if there is none.
    pub fn with_header_row(self, row: u64) -> Self {
        Self { header_row: Some(row), ..self }
    }

    /// Passes over this many rows at the top.
    pub fn with_skip_rows(self, rows: u64) -> Self {
        Self { skip_rows: rows, ..self }
    }

    /// Passes over these rows, counted from 1.
    pub fn with_ignore_rows(self, rows: impl IntoIterator<Item = u64>) -> Self {
        let mut ignore_rows: Vec<u64> = rows.into_iter().collect();
        ignore_rows.sort_unstable();
        Self { ignore_rows, ..self }
    }

    /// Leaves out, with a warning, the rows whose cells are text, empty or negative.
    pub fn with_skip_bad_rows(self, skip: bool) -> Self {
        Self { skip_bad_rows: skip, ..self }
    }

    /// What to do with a totals row.
    pub fn with_totals(self, totals: Totals) -> Self {
        Self { totals, ..self }
    }

    #[inline]
    pub(crate) fn ignores(&self, row: u64) -> bool {
        row <= self.skip_rows
            || self.header_row.is_some_and(|header| row < header)
            || self.ignore_rows.binary_search(&row).is_ok()
    }

    /// Reads a file, whose content tells its format. The path `-` is standard input, which a
    /// program can read once.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Observations> {
        static INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
        let path = path.as_ref();
        if path == Path::new("-") {
            if INPUT_TAKEN.swap(true, Ordering::Relaxed) {
                let problem = "standard input can be read only once; save the claims to a file";
                return Err(Error::invalid(problem));
            }
            return self
                .read_from(io::stdin().lock())
                .map_err(|error| error.during("standard input"));
        }
        let file = File::open(path).map_err(|error| {
            Error::invalid(format!("cannot open {}: {error}", path.display())).at("path")
        })?;
        let oversized = file.metadata().is_ok_and(|file| file.len() > delimited::LARGEST_FILE);
        let claims = if oversized { Err(delimited::too_large()) } else { self.read_from(file) };
        claims.map_err(|error| error.during(path.display()))
    }

    /// Reads the bytes of a file from anywhere.
    pub fn read_from(&self, mut input: impl Read) -> Result<Observations> {
        let mut start = Vec::new();
        input.by_ref().take(8).read_to_end(&mut start).map_err(Error::invalid)?;
        self.read_format(&start, &mut start.as_slice().chain(input))
    }

    fn read_format(&self, start: &[u8], input: &mut dyn Read) -> Result<Observations> {
        let format = match start {
            [b'P', b'K', 3, 4, ..] => return workbook::read(input, self),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => "an old xls workbook, or one with a password",
            [0x1f, 0x8b, ..] => "compressed with gzip",
            [b'%', b'P', b'D', b'F', ..] => "a PDF document",
            _ => return self.read_text(input),
        };
        Err(Error::invalid(format!("it is {format}; save the claims as xlsx or CSV")))
    }

    fn read_text(&self, input: &mut dyn Read) -> Result<Observations> {
        if self.sheet.is_some() {
            return Err(Error::invalid("a text file has no sheets").at("sheet"));
        }
        let mut rows = Delimited::open(input, self)?;
        let mut claims = collect(&mut rows, self)?;
        claims.warnings.extend(rows.swallowing.map(|row| {
            format!("Row {row} has a quoted cell that runs over lines that look like claims; they are not counted.")
        }));
        Ok(claims)
    }
}
