//! The rows of a sheet, streamed cell by cell so that its extent costs nothing.

use std::collections::BTreeMap;

use calamine::{DataRef, Dimensions};
use cedent_core::Result;

use super::archive::damaged;
use super::marks::{Format, Marks};
use crate::dates::calendar::from_serial;
use crate::row::{Cell, Dialect, MOST_COLUMNS, Row, Rows};

/// Many cells may share one long string, and no number or name is as long as this.
const LONGEST_TEXT: usize = 256;

pub(super) struct Entry<'a> {
    /// The row and the column, from 0.
    pub(super) position: (u32, u32),
    pub(super) value: DataRef<'a>,
    pub(super) format: Format,
}

/// The cells of a sheet, row by row.
pub(super) type Entries<'a> = Box<dyn Iterator<Item = Result<Entry<'a>>> + 'a>;

pub(super) struct SheetRows<'a> {
    entries: Entries<'a>,
    /// The next cell, or `None` at the end.
    ahead: Option<Entry<'a>>,
    marks: Marks,
    counts_from_1904: bool,
    /// The latest merged region in each column, of those that have started.
    merging: BTreeMap<u32, Dimensions>,
    previous: Row,
}

impl<'a> SheetRows<'a> {
    pub(super) fn new(
        mut entries: Entries<'a>,
        mut marks: Marks,
        counts_from_1904: bool,
    ) -> Result<Self> {
        // Regions are taken from the end as their rows come.
        marks.merged.retain(|region| region.end.0 > region.start.0);
        marks.merged.sort_unstable_by_key(|region| std::cmp::Reverse(region.start.0));
        let ahead = entries.next().transpose()?;
        Ok(Self {
            entries,
            ahead,
            marks,
            counts_from_1904,
            merging: BTreeMap::new(),
            previous: Row::default(),
        })
    }

    fn store(&self, row: &mut Row, entry: &Entry<'_>) {
        let column = entry.position.1 as usize;
        if self.marks.unsaved.contains(&entry.position) {
            return row.push_value(column, Cell::Unsaved);
        }
        row.currencies.extend(entry.format.currency.map(|currency| (column, currency)));
        let mut text = |text: &str| {
            row.push_text(column, &text.as_bytes()[..text.floor_char_boundary(LONGEST_TEXT)]);
        };
        match &entry.value {
            DataRef::Empty => {}
            DataRef::SharedString(value) => text(value),
            DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => {
                text(value)
            }
            DataRef::Bool(value) => text(&value.to_string()),
            DataRef::Error(error) => text(&error.to_string()),
            DataRef::Int(value) => row.push_value(column, Cell::Number(*value as f64)),
            DataRef::Float(value) => row.push_value(column, Cell::Number(*value)),
            DataRef::DateTime(value) if entry.format.is_numeric => {
                row.push_value(column, Cell::Number(value.as_f64()));
            }
            DataRef::DateTime(value) => match from_serial(value.as_f64(), self.counts_from_1904) {
                Some(day) => row.push_value(column, Cell::Date(day)),
                None => text(&format!("{} formatted as a date or a time", value.as_f64())),
            },
        }
    }

    /// Gives the row the values of the merged cells that reach down into it.
    fn continue_merged(&mut self, row: &mut Row, index: u32) {
        while let Some(region) = self.marks.merged.pop_if(|region| region.start.0 <= index) {
            self.merging.insert(region.start.1, region);
        }
        self.merging.retain(|_, region| region.end.0 >= index);
        for (&column, region) in &self.merging {
            if region.start.0 < index && self.previous.number > region.start.0.into() {
                row.continue_from(&self.previous, column as usize);
            }
        }
        if !self.merging.is_empty() {
            self.previous.clone_from(row);
        }
    }
}

impl Rows for SheetRows<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        let mut index = 0;
        while let Some(entry) =
            self.ahead.take_if(|entry| row.filled() == 0 || entry.position.0 == index)
        {
            index = entry.position.0;
            row.number = u64::from(index) + 1;
            if !(row.width()..MOST_COLUMNS).contains(&(entry.position.1 as usize)) {
                return Err(damaged(format_args!("a cell of row {} is out of place", row.number)));
            }
            if row.filled() == 0 {
                row.currencies.clear();
            }
            self.store(row, &entry);
            self.ahead = self.entries.next().transpose()?;
        }
        if row.filled() == 0 {
            return Ok(false);
        }
        row.is_hidden = self.marks.hides(index);
        self.continue_merged(row, index);
        Ok(true)
    }

    fn dialect(&self) -> Dialect {
        Dialect { counts_from_1904: self.counts_from_1904, ..Dialect::default() }
    }
}
