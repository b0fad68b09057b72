//! One row of a text file or a sheet.

use std::borrow::Cow;
use std::fmt::{self, Display};

use cedent_core::{Error, Result};

use crate::date::Date;
use crate::encoding::lenient;

/// The most columns in a row, which is also Excel's limit.
pub(crate) const MOST_COLUMNS: usize = 16_384;

/// A stream of the rows that hold something.
pub(crate) trait Rows {
    /// Fills `row` with the next one, or returns false at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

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
    Date(Date),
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
            Self::Date(date) => format!("a date in {}", date.year).into(),
            Self::Text(bytes) => match lenient(bytes) {
                Cow::Borrowed(text) => text.trim_matches(padding).into(),
                Cow::Owned(text) => text.trim_matches(padding).to_owned().into(),
            },
        }
    }

    /// Whether the cell is empty or holds one of the usual marks for no value.
    pub(crate) fn is_missing(self) -> bool {
        const MARKS: [&str; 14] = [
            "",
            "na",
            "n/a",
            "n.a.",
            "#n/a",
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
