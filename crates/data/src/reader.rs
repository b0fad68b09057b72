use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use cedent_core::registry::{Context, Frame};
use cedent_core::{Error, Result};

use crate::claims::Wanted;
use crate::collect::Collector;
use crate::columns::Column;
use crate::dates::calendar::{DateOrder, YearStart};
use crate::field::Field;
use crate::formats;
use crate::number::Decimal;
use crate::observations::Observations;
use crate::options::Options;
use crate::records::Records;
use crate::totals::Totals;

const ESCAPE_HINT: &str = "; a backslash in double quotes starts an escape, so write / instead";

/// Reads a claims file. What is not set is worked out from the file, or asked for in the error.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    pub(crate) wanted: Wanted,
    pub(crate) options: Options,
}

impl Reader {
    /// A reader with no option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of amounts, which is needed if several columns hold numbers.
    pub fn with_column(mut self, column: impl Into<Column>) -> Self {
        self.wanted.column = Some(column.into());
        self
    }

    /// The column that says how many claims each row stands for.
    pub fn with_weight(mut self, column: impl Into<Column>) -> Self {
        self.wanted.weight = Some(column.into());
        self
    }

    /// The column of dates or years, by which the claims are counted.
    pub fn with_date(mut self, column: impl Into<Column>) -> Self {
        self.wanted.date = Some(column.into());
        self
    }

    /// The column that holds 1, true or yes where the loss is at least the amount.
    pub fn with_censored(mut self, column: impl Into<Column>) -> Self {
        self.wanted.censored = Some(column.into());
        self
    }

    /// The column of policy limits. An amount that reaches its limit is censored.
    pub fn with_limit_column(mut self, column: impl Into<Column>) -> Self {
        self.wanted.limit = Some(column.into());
        self
    }

    /// The sheet of a workbook, or `all` for every visible one that holds claims.
    pub fn with_sheet(mut self, sheet: impl Into<Column>) -> Self {
        self.options.sheet = Some(sheet.into());
        self
    }

    /// The decimal mark.
    pub fn with_decimal(mut self, decimal: Decimal) -> Self {
        self.options.decimal = Some(decimal);
        self
    }

    /// The character between columns. `'\n'` makes each line one cell.
    pub fn with_delimiter(mut self, delimiter: char) -> Self {
        self.options.delimiter = Some(delimiter);
        self
    }

    /// The encoding, such as `windows-1250`. A byte-order mark overrides it.
    pub fn with_encoding(mut self, label: &str) -> Self {
        self.options.encoding = Some(label.into());
        self
    }

    /// The order of day, month and year.
    pub fn with_date_order(mut self, order: DateOrder) -> Self {
        self.options.dates.order = Some(order);
        self
    }

    /// The month and day on which each year of account starts. It must be in every year.
    pub fn with_year_start(mut self, month: u32, day: u32) -> Result<Self> {
        self.options.dates.year_start = YearStart::new(month, day)?;
        Ok(self)
    }

    /// The first year of observation, with or without claims. Earlier claims are left out.
    pub fn with_first_year(mut self, year: u16) -> Self {
        self.wanted.first_year = Some(year);
        self
    }

    /// The last year of observation, with or without claims. Later claims are left out.
    pub fn with_last_year(mut self, year: u16) -> Self {
        self.wanted.last_year = Some(year);
        self
    }

    /// The row of column names, counted from 1, or 0 if there is none.
    pub fn with_header_row(mut self, row: u64) -> Self {
        self.options.header_row = Some(row);
        self
    }

    /// Passes over this many rows at the top.
    pub fn with_skip_rows(mut self, rows: u64) -> Self {
        self.options.skip_rows = rows;
        self
    }

    /// Passes over these rows, counted from 1.
    pub fn with_ignore_rows(mut self, rows: impl IntoIterator<Item = u64>) -> Self {
        self.options.ignore_rows = rows.into_iter().collect();
        self.options.ignore_rows.sort_unstable();
        self
    }

    /// Leaves out, with a warning, the rows whose cells are text, empty or negative.
    pub fn with_skip_bad_rows(mut self, skip: bool) -> Self {
        self.options.skip_bad_rows = skip;
        self
    }

    /// What to do with a totals row.
    pub fn with_totals(mut self, totals: Totals) -> Self {
        self.options.totals = totals;
        self
    }

    /// Reads a file, whose content tells its format. The path `-` is standard input, which a
    /// program can read once.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Observations> {
        self.claims(Input::File(path.as_ref()))
    }

    /// Reads the bytes of a file from anywhere.
    pub fn read_from(&self, mut input: impl Read) -> Result<Observations> {
        self.claims(Input::Stream(&mut input))
    }

    pub(crate) fn claims(&self, input: Input<'_>) -> Result<Observations> {
        self.wanted.claims(self.records(input, &self.wanted.fields(), true)?)
    }

    /// Reads any columns of a file. The reader's own columns and years play no part.
    ///
    /// The file is streamed, and only these columns are kept.
    pub fn read_fields(&self, path: impl AsRef<Path>, fields: &[Field]) -> Result<Records> {
        self.records(Input::File(path.as_ref()), fields, false)
    }

    /// Reads any columns from the bytes of a file.
    pub fn read_fields_from(&self, mut input: impl Read, fields: &[Field]) -> Result<Records> {
        self.records(Input::Stream(&mut input), fields, false)
    }

    /// Reads any columns of what a problem's `path` names: a [`Frame`] of the context, or else a
    /// file beside the problem.
    pub fn read_fields_in(
        &self,
        context: &Context,
        path: &str,
        fields: &[Field],
    ) -> Result<Records> {
        self.records(Input::Named(context, path), fields, false)
    }

    fn records(&self, input: Input<'_>, fields: &[Field], are_claims: bool) -> Result<Records> {
        let mut collector = Collector::new(&self.options, fields, are_claims);
        let (name, outcome) = input.feed(&mut collector)?;
        let finished = outcome.and_then(|()| collector.finish());
        let mut records = finished.map_err(|error| name.iter().fold(error, Error::during))?;
        records.places.file = name;
        Ok(records)
    }
}

/// Where a table comes from.
pub(crate) enum Input<'a> {
    Stream(&'a mut dyn Read),
    File(&'a Path),
    Named(&'a Context, &'a str),
}

impl Input<'_> {
    /// Opens the table and gives it to the collector. Returns its name and how the reading went.
    fn feed(self, collector: &mut Collector<'_>) -> Result<(Option<String>, Result<()>)> {
        static IS_INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
        match self {
            Self::Stream(input) => Ok((None, formats::read(input, collector))),
            Self::Named(context, name) => match context.object::<Frame>(name) {
                Some(frame) => Ok((Some(name.into()), formats::read_frame(&frame, collector))),
                None if name == "-" => Input::File(Path::new(name)).feed(collector),
                None => Input::File(&context.resolve(name)).feed(collector),
            },
            Self::File(path) if path == Path::new("-") => {
                if IS_INPUT_TAKEN.swap(true, Ordering::Relaxed) {
                    let problem = "standard input can be read only once; save the claims to a file";
                    return Err(Error::invalid(problem));
                }
                let outcome = formats::read(&mut io::stdin().lock(), collector);
                Ok((Some("standard input".into()), outcome))
            }
            Self::File(path) => {
                let mut file = File::open(path).map_err(|error| {
                    let name = path.display().to_string();
                    // In double quotes, "data\new.csv" holds a line break.
                    let hint = if name.contains(char::is_control) { ESCAPE_HINT } else { "" };
                    Error::invalid(format!("cannot open {name}: {error}{hint}")).at("path")
                })?;
                let outcome = match file.metadata() {
                    Ok(facts) if facts.len() > formats::LARGEST_FILE => Err(formats::too_large()),
                    _ => formats::read(&mut file, collector),
                };
                Ok((Some(path.display().to_string()), outcome))
            }
        }
    }
}
