//! Gathers the wanted columns of a table. Every format adds some rows at a time, column by column.

use cedent_core::{Error, Result};

use super::codes::Codes;
use super::column::{Column, fold};
use super::field::Sort;
use super::header::{is_date, is_number};
use super::layout::{HEAD, Layout, NO_ROWS};
use super::records::{Records, Values};
use super::row::{Cell, Row};
use super::sink::{Notation, NumberReader, Sink};
use super::typed::add_field;
use crate::audit;
use crate::memory::ensure_room;
use crate::request::Request;

const MOST_ROWS: usize = 100_000_000;

/// Pours the first so many of the new cells of the column at a position into a sink.
pub(crate) type Pour<'a> = dyn Fn(usize, usize, &mut Sink<'_>) -> Result<()> + 'a;

/// A column that is being read.
struct Slot {
    name: String,
    /// Its position in the current sheet or file.
    column: Option<usize>,
    /// How many of its rows are kept.
    most: usize,
    /// Numbers or codes.
    values: Values,
}

pub(crate) struct Collector<'a> {
    pub(crate) request: &'a Request<'a>,
    /// The places, faults, warnings and notes so far.
    pub(crate) records: Records,
    pub(crate) notation: Notation,
    /// Whether a count of days starts in 1904, as in workbooks from old Macs.
    pub(crate) counts_from_1904: bool,
    /// The year in the name of the current sheet.
    pub(crate) year: Option<u16>,
    /// First those of the fields, then those of `where`, and then those for the audit.
    slots: Vec<Slot>,
    /// The number of rows that the slots have, and that for which they have room.
    filled: usize,
    room: usize,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(request: &'a Request<'a>) -> Self {
        Self {
            request,
            records: Records::default(),
            notation: Notation::new(request.decimal()),
            counts_from_1904: false,
            year: None,
            slots: Vec::new(),
            filled: 0,
            room: 0,
        }
    }

    /// Starts a table, a sheet or a file of a folder.
    pub(crate) fn enter(&mut self, layout: &Layout<'_>) -> Result<()> {
        if self.slots.is_empty() {
            self.choose_columns(layout)?;
        }
        let (own, others) = self.slots.split_at_mut(layout.columns.len());
        for (slot, &column) in own.iter_mut().zip(&layout.columns) {
            slot.column = column;
            let (first, name) = (&slot.name, column.and_then(|column| layout.name_of(column)));
            if let Some(name) = name.filter(|name| fold(name) != fold(first)) {
                let warning =
                    format!("Columns that are headed `{first}` and `{name}` are read as one.");
                self.records.warn([warning]);
            }
        }
        for slot in others {
            slot.column = (0..layout.count).find(|&at| fold(&layout.label(at)) == fold(&slot.name));
        }
        self.records.column_names = layout.column_names();
        self.records.warnings.extend(layout.warnings.iter().cloned());
        self.records.notes.extend(layout.notes.iter().cloned());
        Ok(())
    }

    fn choose_columns(&mut self, layout: &Layout<'_>) -> Result<()> {
        let mut add = |column: Option<usize>, most: usize, is_numeric: bool| {
            let name = column.map_or(String::new(), |column| layout.label(column));
            let values = match is_numeric {
                true => Values::Numbers(Vec::new()),
                false => Values::Codes(Codes::default()),
            };
            self.slots.push(Slot { name, column, most, values });
        };
        // A month such as 12.2024 reads as a number too.
        let is_plain = |cell: Cell<'_>| is_number(cell) && !is_date(cell);
        for (field, &column) in self.request.fields.iter().zip(&layout.columns) {
            let is_numeric = match field.sort {
                Sort::Amount | Sort::Number => true,
                Sort::Moment => column.is_some_and(|at| is_plain(layout.body()[0].cell(at))),
                _ => false,
            };
            add(column, usize::MAX, is_numeric);
        }
        let mut unasked: Vec<usize> = (0..layout.count).collect();
        unasked.retain(|&column| !layout.columns.contains(&Some(column)));
        for (name, _) in self.request.selection().entries() {
            let found = Column::from(name).find("column", &layout.names, layout.count);
            let column = found.map_err(|error| error.at("where"))?;
            add(Some(column), usize::MAX, false);
            unasked.retain(|&other| other != column);
        }
        for (column, most) in audit::needed(self.request, layout, unasked) {
            add(Some(column), most, false);
        }
        Ok(())
    }

    /// The position in the current sheet or file of the column of a field.
    #[cfg(feature = "parquet")]
    pub(crate) fn column_of(&self, key: &str) -> Option<usize> {
        self.slots.get(self.request.fields.iter().position(|field| field.key == key)?)?.column
    }

    /// Makes room for so many rows in all, or refuses them.
    pub(crate) fn expect(&mut self, rows: usize) -> Result<()> {
        /// In fewer rows, nearly every name is new.
        const FEWEST_TO_JUDGE: usize = 1 << 16;
        let (filled, more) = (self.filled, rows.saturating_sub(self.filled));
        let size = |slot: &Slot| match &slot.values {
            Values::Codes(codes) => 4 + codes.bytes_listed() / filled.max(FEWEST_TO_JUDGE) as u64,
            _ => 8,
        };
        // Dates, and the years or the law that the rows become, take about this many bytes more.
        let mut fields = self.request.fields.iter();
        let is_dated = fields.any(|field| field.key == "date" && field.column.is_some());
        let later = if is_dated { 40 } else { 16 };
        let grows = |slot: &Slot| slot.column.is_some() && slot.most >= rows;
        let of_a_row: u64 = self.slots.iter().filter(|slot| grows(slot)).map(size).sum();
        ensure_room(
            (more as u64).saturating_mul(of_a_row + later).saturating_add(filled as u64 * later),
        )?;
        for slot in self.slots.iter_mut().filter(|slot| grows(slot)) {
            match &mut slot.values {
                Values::Numbers(numbers) => numbers.reserve_exact(more),
                Values::Codes(codes) => codes.codes.reserve_exact(more),
                _ => {}
            }
        }
        self.room = rows;
        Ok(())
    }

    /// Takes the cells of the rows that have been given their places since the last call.
    pub(crate) fn fill(&mut self, pour: &Pour<'_>) -> Result<()> {
        let count = self.records.count();
        // A stream shows its size only as it is read.
        if count > self.room {
            self.expect(count.max(self.room + self.room / 2))?;
        }
        if count > MOST_ROWS {
            return Err(Error::invalid("a table may have at most 100 million rows"));
        }
        let Self { request, notation, records, .. } = self;
        for (position, Slot { name, column, most, values }) in self.slots.iter_mut().enumerate() {
            let rows = count.min(*most).saturating_sub(self.filled);
            let end = values.len() + rows;
            let mut sink = match values {
                Values::Numbers(numbers) => Sink::Numbers(
                    numbers,
                    NumberReader { request, position, name, notation, records },
                ),
                Values::Codes(codes) if rows > 0 => Sink::Codes(codes),
                _ => continue,
            };
            let sort = request.fields.get(position).map(|field| field.sort);
            match (*column, sort, self.year) {
                (Some(column), ..) => pour(column, rows, &mut sink)?,
                (None, None, _) => sink.extend(std::iter::repeat_n(Cell::Empty, rows))?,
                (None, Some(Sort::Year), Some(year)) => {
                    sink.extend(std::iter::repeat_n(Cell::Number(year.into()), rows))?;
                }
                // A field without a column stays empty.
                (None, Some(_), _) => continue,
            }
            if values.len() != end {
                return Err(Error::invalid("its columns differ in length"));
            }
        }
        self.filled = count;
        Ok(())
    }

    /// Reads a table that has the names of its columns apart from its rows.
    pub(crate) fn read_columns(
        &mut self,
        names: Vec<String>,
        rows: usize,
        pour: &Pour<'_>,
    ) -> Result<()> {
        let mut head: Vec<Row> =
            (1..=rows.min(HEAD) as u64).map(|row| Row::new(row, None)).collect();
        for column in 0..names.len() {
            let mut codes = Codes::default();
            pour(column, head.len(), &mut Sink::Codes(&mut codes))?;
            head.iter_mut().zip(codes.cells()).for_each(|(row, cell)| row.set(column, cell));
        }
        self.enter(&Layout::named(&head, names, &self.request.fields)?)?;
        self.expect(self.filled.saturating_add(rows))?;
        self.records.places.push(1, rows);
        self.fill(pour)
    }

    /// The records, typed and audited.
    pub(crate) fn finish(self) -> Result<Records> {
        let Self { request, mut records, notation, mut slots, counts_from_1904, .. } = self;
        if records.count() == 0 {
            return Err(records.error(NO_ROWS));
        }
        records.currency = notation.currency(request.is_declined("currency"), &records)?;
        for (field, record, value) in notation.settle(&mut records)? {
            if let Values::Numbers(numbers) = &mut slots[field].values {
                numbers[record] = value;
            }
        }
        for (position, Slot { name, values, .. }) in slots.into_iter().enumerate() {
            match (request.fields.get(position), values) {
                (Some(field), values) => {
                    add_field(&mut records, field, name, values, request, counts_from_1904)?;
                }
                (None, Values::Codes(codes)) => records.others.push((name, codes)),
                (None, _) => {}
            }
        }
        // A table that is stored by column has been read with the rows that are to be passed over.
        if request.ignores_rows() {
            let is_read = |record: usize| !request.ignores(records.row(record));
            records.retain(&(0..records.count()).map(is_read).collect::<Vec<_>>());
        }
        if records.count() == 0 {
            return Err(records.error("there are no claims: every row is passed over"));
        }
        audit::run(request, &mut records)?;
        records.close();
        Ok(records)
    }
}
