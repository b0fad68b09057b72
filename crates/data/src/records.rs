//! The columns that were read from a table.

use std::fmt::Display;

use cedent_core::Error;

use crate::dates::calendar::Date;

/// The cells of the [`Field`](crate::Field)s that were asked for, one record for each row of data.
///
/// A field is addressed by its position among those asked for. An accessor gives `None` for a
/// field that is absent or of another sort.
#[derive(Debug, Clone, Default)]
pub struct Records {
    pub(crate) values: Vec<Values>,
    pub(crate) places: Places,
    pub(crate) column_names: Vec<String>,
    pub(crate) currency: Option<String>,
    /// The first and the last year that has a sheet, if each year has one.
    pub(crate) sheet_years: Option<(u16, u16)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub(crate) enum Values {
    #[default]
    Absent,
    Numbers(Vec<f64>),
    Flags(Vec<bool>),
    Labels(Vec<u32>, Vec<String>),
    Dates(Vec<Date>),
}

/// Where each record stands in the file. Only the breaks in the count of rows are stored.
#[derive(Debug, Clone, Default)]
pub(crate) struct Places {
    pub(crate) file: Option<String>,
    count: usize,
    /// The first record of each run of adjacent rows, and its row.
    runs: Vec<(usize, u64)>,
    /// The first record of each sheet, and the sheet's name.
    sheets: Vec<(usize, String)>,
    next_row: u64,
}

impl Places {
    pub(crate) fn enter_sheet(&mut self, name: &str) {
        self.sheets.push((self.count, name.into()));
    }

    #[inline]
    pub(crate) fn push(&mut self, row: u64) {
        if row != self.next_row {
            self.runs.push((self.count, row));
        }
        self.count += 1;
        self.next_row = row + 1;
    }

    pub(crate) fn sheet_starts(&self) -> Vec<usize> {
        self.sheets.iter().map(|sheet| sheet.0).collect()
    }

    fn row(&self, record: usize) -> u64 {
        let run = self.runs[..self.runs.partition_point(|run| run.0 <= record)].last();
        run.map_or(0, |&(first, row)| row + (record - first) as u64)
    }

    fn sheet(&self, record: usize) -> Option<&str> {
        let started = self.sheets.partition_point(|sheet| sheet.0 <= record);
        self.sheets[..started].last().map(|sheet| sheet.1.as_str())
    }

    /// "row 7", with the sheet if several were read.
    pub(crate) fn name(&self, record: usize) -> String {
        match self.sheet(record).filter(|_| self.sheets.len() > 1) {
            Some(sheet) => format!("row {} of sheet `{sheet}`", self.row(record)),
            None => format!("row {}", self.row(record)),
        }
    }

    pub(crate) fn error(&self, record: usize, message: impl Display) -> Error {
        let sheet = self.sheet(record).map(|sheet| format!("sheet `{sheet}`"));
        let error = Error::invalid(format!("row {}: {message}", self.row(record)));
        sheet.iter().chain(&self.file).fold(error, Error::during)
    }

    /// Forgets the records at these ascending positions.
    fn remove(&mut self, records: &[usize]) {
        let mut kept = Self { file: self.file.clone(), ..Self::default() };
        let mut sheets = self.sheets.iter().peekable();
        for record in 0..self.count {
            while let Some((_, name)) = sheets.next_if(|sheet| sheet.0 <= record) {
                kept.enter_sheet(name);
            }
            if records.binary_search(&record).is_err() {
                kept.push(self.row(record));
            }
        }
        *self = kept;
    }
}

impl Records {
    /// The number of records.
    pub fn count(&self) -> usize {
        self.places.count
    }

    /// The row of a record, counted from 1 as an editor shows it.
    pub fn row(&self, record: usize) -> u64 {
        self.places.row(record)
    }

    /// An error that names the file, the sheet and the row of a record.
    pub fn error_at(&self, record: usize, message: impl Display) -> Error {
        self.places.error(record, message)
    }

    /// The cells of a field of amounts or numbers.
    pub fn numbers(&self, field: usize) -> Option<&[f64]> {
        match self.values.get(field)? {
            Values::Numbers(numbers) => Some(numbers),
            _ => None,
        }
    }

    /// The same, moved out so that a large table is held once. The field is then absent.
    pub fn take_numbers(&mut self, field: usize) -> Option<Vec<f64>> {
        match self.values.get_mut(field)? {
            Values::Numbers(numbers) => {
                let numbers = std::mem::take(numbers);
                self.values[field] = Values::Absent;
                Some(numbers)
            }
            _ => None,
        }
    }

    /// For each record the index of its label, and the labels in the order they first appear.
    pub fn labels(&self, field: usize) -> Option<(&[u32], &[String])> {
        match self.values.get(field)? {
            Values::Labels(codes, texts) => Some((codes, texts)),
            _ => None,
        }
    }

    /// The cells of a field of dates.
    pub fn dates(&self, field: usize) -> Option<&[Date]> {
        match self.values.get(field)? {
            Values::Dates(dates) => Some(dates),
            _ => None,
        }
    }

    pub(crate) fn flags(&self, field: usize) -> Option<&[bool]> {
        match self.values.get(field)? {
            Values::Flags(flags) => Some(flags),
            _ => None,
        }
    }

    /// The names in the table's header.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// The currency, if the cells, their format, a column or the header show one.
    pub fn currency(&self) -> Option<&str> {
        self.currency.as_deref()
    }

    /// What was left out or looks doubtful, as sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Routine remarks on how the table was read, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Leaves out the records at these ascending positions.
    pub(crate) fn remove(&mut self, records: &[usize]) {
        for values in &mut self.values {
            match values {
                Values::Absent => {}
                Values::Numbers(numbers) => drop_from(numbers, records),
                Values::Flags(flags) => drop_from(flags, records),
                Values::Labels(codes, _) => drop_from(codes, records),
                Values::Dates(dates) => drop_from(dates, records),
            }
        }
        self.places.remove(records);
    }
}

/// Leaves out the items at these ascending positions.
pub(crate) fn drop_from<T>(items: &mut Vec<T>, records: &[usize]) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(|at| records.binary_search(&at).is_err()));
}
