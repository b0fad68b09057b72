//! Cells, and the rows from which a table's layout is worked out.

use std::borrow::Cow;
use std::fmt::{self, Display};

use cedent_core::Error;
use chrono::NaiveDate;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// This is also Excel's limit.
pub(crate) const MOST_COLUMNS: usize = 16_384;
/// The text that stands for a formula which was saved without its value.
pub(crate) const UNSAVED: Cell<'static> = Cell::Text("=…".as_bytes());

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Empty,
    /// In UTF-8.
    Text(&'a [u8]),
    /// NaN is an empty cell.
    Number(f64),
    /// A whole number of a Parquet file. As doubles, two long identifiers could become one.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Whole(i128),
    Date(NaiveDate),
}

impl<'a> Cell<'a> {
    #[inline]
    pub(crate) fn of_text(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        match text.as_ref().trim_ascii() {
            [] | [0x1a] => Self::Empty,
            text => Self::Text(text),
        }
    }

    /// The cell as text, without the spaces and invisible marks around it. An accent that follows
    /// its letter, as on a Mac, is composed with it, so that names which look alike are one.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\0');
        match self {
            Self::Number(number) if !number.is_nan() => number.to_string().into(),
            Self::Empty | Self::Number(_) => "".into(),
            Self::Whole(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Text(bytes) => match String::from_utf8_lossy(bytes) {
                Cow::Borrowed(text) if text.is_ascii() || is_nfc(text) => {
                    text.trim_matches(is_padding).into()
                }
                other => other.trim_matches(is_padding).nfc().collect(),
            },
        }
    }

    /// Whether the cell is empty or holds one of the usual marks for no value.
    pub(crate) fn is_missing(self) -> bool {
        const MARKS: &str = "|na|n/a|n.a.|nan|null|none|-|–|?|unknown|inf|unlimited";
        let text = self.text();
        MARKS.split('|').any(|mark| text.eq_ignore_ascii_case(mark))
    }

    /// Whether a spreadsheet shows an error here, such as `#REF!`, `#N/A` or `Err:502`.
    pub(crate) fn is_error(self) -> bool {
        let is_code = |rest: &str| rest.ends_with(['!', '?', '#']) || rest.starts_with("N");
        let text = self.text();
        self == UNSAVED || text.starts_with("Err:") || text.strip_prefix('#').is_some_and(is_code)
    }
}

/// The cell as a message quotes it.
impl Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.text();
        let shown = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
        write!(f, "`{}`", shown.collect::<String>())
    }
}

/// Only the cells that hold something are stored, so a sparse sheet costs no more than a dense one.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// Counted from 1, as an editor shows it.
    pub(crate) number: u64,
    /// The number of fields, empty ones included, in a text file.
    pub(crate) fields: Option<usize>,
    /// The columns whose cell is merged with the one above, and repeats its value.
    pub(crate) continued: Vec<usize>,
    /// The currencies that the cells' number formats show, by column.
    pub(crate) currencies: Vec<(usize, &'static str)>,
    cells: Vec<(usize, Stored)>,
}

#[derive(Debug, Clone)]
enum Stored {
    Text(Box<str>),
    Number(f64),
    Date(NaiveDate),
}

impl Stored {
    fn cell(&self) -> Cell<'_> {
        match self {
            Self::Text(text) => Cell::Text(text.as_bytes()),
            Self::Number(number) => Cell::Number(*number),
            Self::Date(day) => Cell::Date(*day),
        }
    }
}

impl Row {
    pub(crate) fn new(number: u64, fields: Option<usize>) -> Self {
        Self { number, fields, ..Self::default() }
    }

    /// Fills a cell, unless there is nothing to fill it with.
    pub(crate) fn set(&mut self, column: usize, cell: Cell<'_>) {
        /// Many cells of a workbook may share one long text, and no number or name is this long.
        const LONGEST: usize = 256;
        let stored = match cell {
            Cell::Number(number) if !number.is_nan() => Stored::Number(number),
            Cell::Date(day) => Stored::Date(day),
            _ => match &*cell.text() {
                "" => return,
                text => Stored::Text(text[..text.floor_char_boundary(LONGEST)].into()),
            },
        };
        match self.cells.binary_search_by_key(&column, |cell| cell.0) {
            Ok(index) => self.cells[index].1 = stored,
            Err(index) => self.cells.insert(index, (column, stored)),
        }
    }

    /// How many cells hold something.
    pub(crate) fn filled(&self) -> usize {
        self.cells.len()
    }

    /// The number of columns up to the last that holds something.
    pub(crate) fn width(&self) -> usize {
        self.cells.last().map_or(0, |cell| cell.0 + 1)
    }

    pub(crate) fn cell(&self, column: usize) -> Cell<'_> {
        let found = self.cells.binary_search_by_key(&column, |cell| cell.0);
        found.map_or(Cell::Empty, |index| self.cells[index].1.cell())
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        self.cells.iter().map(|(column, stored)| (*column, stored.cell()))
    }
}

/// An error about one row.
pub(crate) fn at_row(number: u64, message: impl Display) -> Error {
    Error::invalid(format!("row {number}: {message}"))
}
