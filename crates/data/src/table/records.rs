//! The columns that were read from a table.

use std::collections::BTreeMap;
use std::fmt::Display;

use cedent_core::Error;

use super::calendar::Date;
use super::codes::Codes;
use super::field::{Field, Sort};

/// So many faults are kept in words, and the others only counted.
const MOST_DESCRIBED: usize = 10_000;

/// The cells of the [`Field`]s that were asked for, one record for each row of data.
///
/// An accessor gives `None` for a field that is absent or of another sort.
#[derive(Debug, Clone, Default)]
pub struct Records {
    pub(crate) columns: Vec<Typed>,
    /// Columns that no field asks for, by their names. Some may have only the first rows.
    pub(crate) others: Vec<(String, Codes)>,
    /// Whether each record has a cell that cannot be read, as far as the last that has.
    is_bad: Vec<bool>,
    /// Why, by the record's position among all that were read.
    faults: BTreeMap<usize, String>,
    pub(crate) places: Places,
    pub(crate) column_names: Vec<String>,
    /// Whether commas part the cells, so that one within a number is hardly its decimal mark.
    pub(crate) is_comma_separated: bool,
    /// The currency, if the cells, their format, a column or the header show one.
    pub(crate) currency: Option<String>,
    /// The first and the last year that has a sheet, if each year has one.
    pub(crate) sheet_years: Option<(u16, u16)>,
    pub(crate) unnamed_events: Option<Codes>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

/// A field with its cells.
#[derive(Debug, Clone)]
pub(crate) struct Typed {
    pub(crate) field: Field,
    /// That of its column.
    pub(crate) name: String,
    pub(crate) values: Values,
}

#[derive(Debug, Clone)]
pub(crate) enum Values {
    Absent,
    Numbers(Vec<f64>),
    Codes(Codes),
    Labels(Vec<u32>, Vec<String>),
    Dates(Vec<Date>),
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Absent => 0,
            Self::Numbers(numbers) => numbers.len(),
            Self::Codes(Codes { codes, .. }) | Self::Labels(codes, _) => codes.len(),
            Self::Dates(dates) => dates.len(),
        }
    }

    /// A number that equal cells share.
    #[inline]
    pub(crate) fn word(&self, record: usize) -> u64 {
        match self {
            Self::Absent => 0,
            Self::Numbers(numbers) => numbers[record].to_bits(),
            Self::Codes(Codes { codes, .. }) | Self::Labels(codes, _) => codes[record].into(),
            Self::Dates(dates) => dates[record].word(),
        }
    }
}

/// What picks a field of some [`Records`]: its position among those asked for, or its key.
pub trait Which {
    /// The position of the field, if the records have it.
    fn position(self, records: &Records) -> Option<usize>;
}

impl Which for usize {
    fn position(self, records: &Records) -> Option<usize> {
        (self < records.columns.len()).then_some(self)
    }
}

impl Which for &str {
    fn position(self, records: &Records) -> Option<usize> {
        records.fields(self).next()
    }
}

/// Where each record stands in the file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Places {
    pub(crate) file: Option<String>,
    /// The number of records that were read.
    count: usize,
    /// The first of them in each run of adjacent rows, and its row.
    runs: Vec<(usize, u64)>,
    next_row: u64,
    /// The first of them in each sheet or each file of a folder, and what to call that.
    parts: Vec<(usize, String)>,
    pub(crate) are_sheets: bool,
    /// The positions of those that are kept, unless all are.
    kept: Option<Vec<u32>>,
}

impl Places {
    pub(crate) fn enter(&mut self, part: String) {
        self.parts.push((self.count, part));
    }

    /// Adds `count` records, from this row on.
    #[inline]
    pub(crate) fn push(&mut self, row: u64, count: usize) {
        if row != self.next_row {
            self.runs.push((self.count, row));
        }
        self.count += count;
        self.next_row = row + count as u64;
    }

    /// A record's position among all that were read.
    fn origin(&self, record: usize) -> usize {
        self.kept.as_ref().and_then(|kept| kept.get(record)).map_or(record, |&at| at as usize)
    }

    fn part(&self, record: usize) -> Option<&str> {
        let started = self.parts.partition_point(|part| part.0 <= self.origin(record));
        self.parts[..started].last().map(|part| part.1.as_str())
    }

    /// The first record of each sheet.
    pub(crate) fn sheets(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().filter(|_| self.are_sheets).map(|&(first, _)| match &self.kept {
            Some(kept) => kept.partition_point(|&at| (at as usize) < first),
            None => first,
        })
    }
}

impl Records {
    /// The number of records.
    pub fn count(&self) -> usize {
        self.places.kept.as_ref().map_or(self.places.count, Vec::len)
    }

    /// The row of a record, counted from 1 as an editor shows it.
    pub fn row(&self, record: usize) -> u64 {
        let (runs, origin) = (&self.places.runs, self.places.origin(record));
        let run = runs[..runs.partition_point(|run| run.0 <= origin)].last();
        run.map_or(0, |&(first, row)| row + (origin - first) as u64)
    }

    /// "row 7", with the sheet if several were read.
    pub fn place(&self, record: usize) -> String {
        match self.places.part(record).filter(|_| self.places.parts.len() > 1) {
            Some(part) => format!("row {} of {part}", self.row(record)),
            None => format!("row {}", self.row(record)),
        }
    }

    /// An error that names the file.
    pub fn error(&self, message: impl Display) -> Error {
        self.places.file.iter().fold(Error::invalid(message), Error::during)
    }

    /// An error that names the file, the sheet and the row of a record.
    pub fn error_at(&self, record: usize, message: impl Display) -> Error {
        let part = self.places.part(record).map_or(String::new(), |part| format!("{part}: "));
        self.error(format!("{part}row {}: {message}", self.row(record)))
    }

    /// The positions of the fields with this key that the table has.
    pub fn fields(&self, key: &str) -> impl Iterator<Item = usize> {
        let is_read = move |column: &Typed| {
            column.field.key == key && !matches!(column.values, Values::Absent)
        };
        (0..self.columns.len()).filter(move |&field| is_read(&self.columns[field]))
    }

    /// Whether the table has a field with this key.
    pub fn has(&self, key: &str) -> bool {
        key.position(self).is_some()
    }

    /// The name of a field's column, or its position if the table has no header.
    pub fn column_name(&self, field: usize) -> &str {
        self.columns.get(field).map_or("", |column| &column.name)
    }

    pub(crate) fn values(&self, field: impl Which) -> &Values {
        field.position(self).map_or(&Values::Absent, |field| &self.columns[field].values)
    }

    /// The cells of a field of amounts, numbers or moments.
    pub fn numbers(&self, field: impl Which) -> Option<&[f64]> {
        let Values::Numbers(numbers) = self.values(field) else { return None };
        Some(numbers)
    }

    /// For each record the index of its label, and the labels in the order they first appear.
    pub fn labels(&self, field: impl Which) -> Option<(&[u32], &[String])> {
        let Values::Labels(codes, names) = self.values(field) else { return None };
        Some((codes, names))
    }

    /// The cells of a field of codes.
    pub fn codes(&self, field: impl Which) -> Option<&Codes> {
        let Values::Codes(codes) = self.values(field) else { return None };
        Some(codes)
    }

    /// The cells of a field of dates.
    pub fn dates(&self, field: impl Which) -> Option<&[Date]> {
        let Values::Dates(dates) = self.values(field) else { return None };
        Some(dates)
    }

    /// A field's numbers, moved out so that a large table is held once.
    pub(crate) fn take_numbers(&mut self, field: impl Which) -> Option<Vec<f64>> {
        let field = field.position(self)?;
        let Values::Numbers(numbers) = &mut self.columns[field].values else { return None };
        Some(std::mem::take(numbers))
    }

    /// A field's codes, moved out so that a large table is held once.
    pub fn take_codes(&mut self, field: impl Which) -> Option<Codes> {
        let field = field.position(self)?;
        let Values::Codes(codes) = &mut self.columns[field].values else { return None };
        Some(std::mem::take(codes))
    }

    /// The column of an event loss table that seems to name its events, although no field does.
    pub fn unnamed_events(&self) -> Option<&Codes> {
        self.unnamed_events.as_ref()
    }

    /// The names in the table's header.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// What was left out or looks doubtful, as sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds to the warnings.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(warnings);
    }

    /// Adds to the notes.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Routine remarks on how the table was read, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The first field of amounts: the name of its column, and its cells.
    pub(crate) fn amounts(&self) -> Option<(&str, &[f64])> {
        let mut amounts = self.columns.iter().filter(|column| column.field.sort == Sort::Amount);
        amounts.find_map(|column| match &column.values {
            Values::Numbers(numbers) => Some((&*column.name, &**numbers)),
            _ => None,
        })
    }

    /// Marks a record as one that cannot be read. Its first fault is the one that is told.
    pub(crate) fn reject(&mut self, record: usize, fault: impl FnOnce() -> String) {
        self.is_bad.resize(self.is_bad.len().max(record + 1), false);
        self.is_bad[record] = true;
        if self.faults.len() < MOST_DESCRIBED {
            self.faults.entry(self.places.origin(record)).or_insert_with(fault);
        }
    }

    /// The records that cannot be read, each with its fault if that was kept.
    pub(crate) fn bad(&self) -> impl Iterator<Item = (usize, Option<&String>)> {
        let bad = (0..self.is_bad.len()).filter(|&record| self.is_bad[record]);
        bad.map(|record| (record, self.faults.get(&self.places.origin(record))))
    }

    /// Leaves out the records that are not `kept`.
    pub(crate) fn retain(&mut self, kept: &[bool]) {
        fn sift<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
            items.shrink_to_fit();
        }
        for column in &mut self.columns {
            match &mut column.values {
                Values::Absent => {}
                Values::Numbers(numbers) => sift(numbers, kept),
                Values::Codes(Codes { codes, .. }) | Values::Labels(codes, _) => sift(codes, kept),
                Values::Dates(dates) => sift(dates, kept),
            }
        }
        self.others.iter_mut().for_each(|other| sift(&mut other.1.codes, kept));
        sift(&mut self.is_bad, kept);
        sift(self.places.kept.get_or_insert_with(|| (0..kept.len() as u32).collect()), kept);
    }

    /// Lets go of what only the audit needed, and numbers the labels that it has left.
    pub(super) fn close(&mut self) {
        (self.others, self.is_bad, self.faults) = Default::default();
        for Typed { field, values, .. } in &mut self.columns {
            if let (Values::Codes(codes), Sort::Label) = (&mut *values, field.sort) {
                let (codes, names) = std::mem::take(codes).into_labels();
                *values = Values::Labels(codes, names);
            }
        }
    }
}
