//! One row of a text file or a sheet.

use std::borrow::Cow;
use std::fmt::{self, Display};

use cedent_core::{Error, Result};
use chrono::NaiveDate;

use crate::encoding::lenient;

/// The most columns in a row, which is also Excel's limit.
pub(crate) const MOST_COLUMNS: usize = 16_384;

/// What a format knows about all its rows.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dialect {
    /// The names of the columns, where they are no row of the table.
    pub(crate) header: Option<Row>,
    /// Whether a count of days starts in 1904, as in workbooks from old Macs.
    pub(crate) counts_from_1904: bool,
    /// Whether commas part the cells, so that one within a number is hardly its decimal mark.
    pub(crate) is_comma_separated: bool,
}

impl Dialect {
    pub(crate) fn naming<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut header = Row::default();
        for (column, name) in names.into_iter().enumerate() {
            header.push_text(column, name.as_bytes());
        }
        Self { header: Some(header), ..Self::default() }
    }
}

/// A stream of the rows that hold something.
pub(crate) trait Rows {
    /// Fills `row` with the next one, or returns false at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    fn dialect(&self) -> Dialect;

    /// Tells a format that stores its columns apart that only these are needed from here on.
    fn narrow(&mut self, _columns: &[usize]) {}

    /// The first rows, from which the layout is worked out.
    fn head(&mut self) -> Result<Vec<Row>> {
        let (mut head, mut size, mut row) = (Vec::new(), 0, Row::default());
        while head.len() < 500 && size < 1 << 20 && self.next(&mut row)? {
            size += row.text.len() + row.cells.len();
            head.push(row.clone());
        }
        Ok(head)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Empty,
    Text(&'a [u8]),
    Number(f64),
    Date(NaiveDate),
    /// A formula that was saved without its value.
    Unsaved,
}

impl<'a> Cell<'a> {
    /// The cell as text, without the spaces and invisible marks around it.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let padding = |c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\0' | '\u{1a}')
        };
        match self {
            Self::Empty => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Unsaved => "=…".into(),
            Self::Text(bytes) => match lenient(bytes) {
                Cow::Borrowed(text) => text.trim_matches(padding).into(),
                Cow::Owned(text) => text.trim_matches(padding).to_owned().into(),
            },
        }
    }

    /// Whether the cell is empty or holds one of the usual marks for no value.
    pub(crate) fn is_missing(self) -> bool {
        const MARKS: [&str; 13] = [
            "",
            "na",
            "n/a",
            "n.a.",
            "nan",
            "null",
            "none",
            "-",
            "–",
            "?",
            "unknown",
            "inf",
            "unlimited",
        ];
        let text = self.text();
        MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark))
    }

    /// Whether a spreadsheet shows an error here, such as `#REF!`, `#N/A` or `Err:502`.
    pub(crate) fn is_error(self) -> bool {
        let text = self.text();
        text.starts_with("Err:")
            || text.strip_prefix('#').is_some_and(|rest| {
                rest.ends_with(['!', '?', '#']) || ["N/A", "NV", "N/B", "N/D"].contains(&rest)
            })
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
    pub(crate) is_hidden: bool,
    /// The columns whose cell is merged with the one above, and repeats its value.
    pub(crate) continued: Vec<usize>,
    /// The currencies that the cells' number formats show, by column.
    pub(crate) currencies: Vec<(usize, &'static str)>,
    text: Vec<u8>,
    cells: Vec<(usize, Stored)>,
}

#[derive(Debug, Clone, Copy)]
enum Stored {
    Text(usize, usize),
    Value(Cell<'static>),
}

impl Row {
    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
        self.continued.clear();
        self.currencies.clear();
    }

    #[inline]
    pub(crate) fn push_text(&mut self, column: usize, text: &[u8]) {
        let text = text.trim_ascii();
        let visible = |first: &u8| first.is_ascii_graphic() || !Cell::Text(text).text().is_empty();
        if text.first().is_some_and(visible) {
            self.cells.push((column, Stored::Text(self.text.len(), self.text.len() + text.len())));
            self.text.extend_from_slice(text);
        }
    }

    pub(crate) fn push_value(&mut self, column: usize, value: Cell<'static>) {
        self.cells.push((column, Stored::Value(value)));
    }

    /// Gives an empty cell the value of the merged cell that covers it.
    pub(crate) fn continue_from(&mut self, above: &Self, column: usize) {
        let Err(position) = self.cells.binary_search_by_key(&column, |cell| cell.0) else { return };
        match above.cell(column) {
            Cell::Empty => return,
            Cell::Text(text) => self.push_text(column, text),
            Cell::Number(number) => self.push_value(column, Cell::Number(number)),
            Cell::Date(day) => self.push_value(column, Cell::Date(day)),
            Cell::Unsaved => self.push_value(column, Cell::Unsaved),
        }
        self.cells[position..].rotate_right(1);
        self.continued.push(column);
    }

    /// How many cells hold something.
    pub(crate) fn filled(&self) -> usize {
        self.cells.len()
    }

    /// The number of columns up to the last that holds something.
    pub(crate) fn width(&self) -> usize {
        self.cells.last().map_or(0, |cell| cell.0 + 1)
    }

    #[inline]
    pub(crate) fn cell(&self, column: usize) -> Cell<'_> {
        let found = self.cells.binary_search_by_key(&column, |cell| cell.0);
        found.map_or(Cell::Empty, |index| self.load(self.cells[index].1))
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        self.cells.iter().map(|&(column, stored)| (column, self.load(stored)))
    }

    #[inline]
    fn load(&self, stored: Stored) -> Cell<'_> {
        match stored {
            Stored::Text(start, end) => Cell::Text(&self.text[start..end]),
            Stored::Value(value) => value,
        }
    }
}

/// An error about one row.
pub(crate) fn at_row(number: u64, message: impl Display) -> Error {
    Error::invalid(format!("row {number}: {message}"))
}
