//! The rows of workbooks in the formats xlsx, xlsb, xls and ods.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;

use calamine::{CellType, Data, Dimensions, Range, Reader, SheetType, SheetVisible, Sheets, Xlsx};
use cedent_core::{Error, Result, checkpoint};

use super::sheets::{self, Sheet};
use crate::memory::ensure_room;
use crate::table::calendar::from_serial;
use crate::table::collect::Collector;
use crate::table::currency;
use crate::table::layout::Layout;
use crate::table::row::{Cell, MOST_COLUMNS, Row, UNSAVED};

/// Real sheets pack 5 to 30 times.
const HIGHEST_RATIO: u128 = 100;

type Bytes<'a> = Cursor<&'a [u8]>;

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!(
        "it is not a readable workbook, or it has a password ({cause}); save the claims as xlsx or CSV"
    ))
}

pub(super) fn read(bytes: &[u8], collector: &mut Collector<'_>) -> Result<()> {
    let unpacked = zip::ZipArchive::new(Cursor::new(bytes))
        .ok()
        .and_then(|zip| zip.decompressed_size())
        .unwrap_or(0);
    if unpacked > (HIGHEST_RATIO * bytes.len() as u128).max(16 << 20) {
        return Err(Error::invalid(format!(
            "it unpacks to over {HIGHEST_RATIO} times its size; save the claims as CSV"
        )));
    }
    ensure_room(3 * unpacked as u64)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    collector.counts_from_1904 = match &book {
        Sheets::Xlsx(book) => book.has_1904_epoch(),
        Sheets::Xlsb(book) => book.has_1904_epoch(),
        Sheets::Xls(book) => book.has_1904_epoch(),
        Sheets::Ods(_) => false,
    };
    let (request, from_1904) = (collector.request, collector.counts_from_1904);
    let mut tabs = book.sheets_metadata().to_vec();
    let named = sheets::named(tabs.iter().map(|tab| tab.name.clone()), request)?;
    tabs = named.map_or(tabs.clone(), |index| vec![tabs[index].clone()]);
    let mut all = Vec::new();
    for tab in tabs.into_iter().filter(|tab| tab.typ == SheetType::WorkSheet) {
        let mut rows = Cells::of(&mut book, &tab.name, from_1904)?;
        rows.retain(|row| row.filled() > 0 && request.reads(row.number));
        let is_visible = named.is_some() || tab.visible == SheetVisible::Visible;
        all.push(Sheet::new(tab.name, is_visible, rows, request));
    }
    collector.records.places.are_sheets = true;
    for (sheet, year) in sheets::chosen(&all, collector)? {
        let part = format!("sheet `{}`", sheet.name);
        collector.records.places.enter(part.clone());
        collector.year = year;
        add(sheet, collector).map_err(|error| error.during(part))?;
    }
    Ok(())
}

fn add(sheet: &Sheet, collector: &mut Collector<'_>) -> Result<()> {
    let layout = Layout::survey(sheet.head(), collector.request)?;
    collector.enter(&layout)?;
    let mut rows = Vec::new();
    // An amount that is merged over several rows is one claim.
    let is_own = |row: &&Row| layout.amount.is_none_or(|at| !row.continued.contains(&at));
    for row in sheet.rows[layout.start..].iter().filter(is_own) {
        // A program that writes a workbook leaves its totals so.
        if row.filled() < layout.body()[0].filled() && row.cells().all(|cell| cell.1 == UNSAVED) {
            let number = row.number;
            let warning =
                format!("Row {number} has only formulas with no saved value, and is left out.");
            collector.records.warn([warning]);
            continue;
        }
        for &(_, currency) in row.currencies.iter().filter(|shown| Some(shown.0) == layout.amount) {
            collector.notation.see_currency(currency, collector.records.count());
        }
        collector.records.places.push(row.number, 1);
        rows.push(row);
    }
    collector.fill(&|at, count, sink| sink.extend(rows[..count].iter().map(|row| row.cell(at))))
}

/// The cells of a range that hold something, each with its row and column in the sheet.
fn used<T: CellType>(range: &Range<T>) -> impl Iterator<Item = ((u32, u32), &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, at, value)| ((top + row as u32, left + at as u32), value))
}

/// The rows of one sheet by their index, as they are filled.
struct Cells {
    rows: BTreeMap<u32, Row>,
    from_1904: bool,
}

impl Cells {
    fn of(book: &mut Sheets<Bytes<'_>>, sheet: &str, from_1904: bool) -> Result<Vec<Row>> {
        let mut cells = Self { rows: BTreeMap::new(), from_1904 };
        if let Sheets::Xlsx(book) = book {
            cells.stream(book, sheet).map_err(damaged)?;
        } else if let Sheets::Xlsb(book) = book {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some(cell) = reader.next_cell().map_err(damaged)? {
                cells.set(cell.get_position(), &cell.get_value().clone().into());
            }
        } else {
            let values = book.worksheet_range(sheet).map_err(damaged)?;
            used(&values).for_each(|(place, value)| cells.set(place, value));
            // Programs that cannot calculate leave every formula empty.
            let formulas = book.worksheet_formula(sheet).unwrap_or_default();
            cells.mark_unsaved(used(&formulas).map(|formula| formula.0).collect());
        }
        let merged = match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Ods(_) => Vec::new(),
        };
        merged.into_iter().for_each(|region| cells.fill(region));
        if let Some(row) = cells.rows.values().find(|row| row.width() > MOST_COLUMNS) {
            return Err(damaged(format_args!("a cell of row {} is out of place", row.number)));
        }
        checkpoint()?;
        Ok(cells.rows.into_values().collect())
    }

    fn row(&mut self, index: u32) -> &mut Row {
        self.rows.entry(index).or_insert_with(|| Row::new(u64::from(index) + 1, None))
    }

    fn set(&mut self, (row, column): (u32, u32), value: &Data) {
        let text;
        let cell = match value {
            Data::Empty => return,
            Data::Int(number) => Cell::Number(*number as f64),
            Data::Float(number) => Cell::Number(*number),
            Data::DateTime(moment)
                if let Some(day) = from_serial(moment.as_f64(), self.from_1904) =>
            {
                Cell::Date(day)
            }
            Data::DateTime(moment) => {
                text = format!("{} formatted as a date or a time", moment.as_f64());
                Cell::of_text(&text)
            }
            Data::String(text) => Cell::of_text(text),
            other => {
                text = other.to_string();
                Cell::of_text(&text)
            }
        };
        self.row(row).set(column as usize, cell);
    }

    /// Marks these formulas as unsaved if none has a value but 0, which some programs write for all.
    fn mark_unsaved(&mut self, formulas: Vec<(u32, u32)>) {
        let is_unsaved = |&(row, column): &(u32, u32)| {
            let cell = self.rows.get(&row).map_or(Cell::Empty, |row| row.cell(column as usize));
            matches!(cell, Cell::Empty | Cell::Number(0.0))
        };
        if formulas.iter().all(is_unsaved) {
            formulas
                .into_iter()
                .for_each(|(row, column)| self.row(row).set(column as usize, UNSAVED));
        }
    }

    /// An xlsx sheet is streamed, so that a stray cell far away costs nothing.
    fn stream(
        &mut self,
        book: &mut Xlsx<Bytes<'_>>,
        sheet: &str,
    ) -> Result<(), calamine::XlsxError> {
        let mut reader = book.worksheet_cells_reader(sheet)?;
        let mut formulas = Vec::new();
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            let value = Data::from(cell.value);
            self.set(cell.pos, &value);
            match (cell.formula, value) {
                (None, _) => {}
                (_, Data::Empty) => self.row(cell.pos.0).set(cell.pos.1 as usize, UNSAVED),
                (_, Data::String(_)) => {}
                _ => formulas.push(cell.pos),
            }
        }
        self.mark_unsaved(formulas);
        let code = |style: &calamine::Style| {
            currency::mentioned(&style.number_format.as_ref()?.format_code)
        };
        let currencies: Vec<Option<&str>> = reader.styles().iter().map(code).collect();
        drop(reader);
        let mut reader = book.worksheet_cells_reader(sheet)?;
        while currencies.iter().any(Option::is_some)
            && let Some((cell, style)) = reader.next_cell_with_style_id()?
        {
            let Some(&Some(currency)) = currencies.get(style) else { continue };
            let (row, column) = cell.get_position();
            self.row(row).currencies.push((column as usize, currency));
            // calamine takes the H of a bare CHF for hours.
            if let calamine::DataRef::DateTime(amount) = cell.get_value() {
                self.row(row).set(column as usize, Cell::Number(amount.as_f64()));
            }
        }
        Ok(())
    }

    /// Gives the rows of a merged cell its value.
    fn fill(&mut self, Dimensions { start: (top, column), end: (bottom, _) }: Dimensions) {
        let Some(first) = self.rows.get(&top).filter(|_| top < bottom).cloned() else { return };
        for (_, row) in self.rows.range_mut(top + 1..=bottom).filter(|row| row.1.filled() > 0) {
            row.set(column as usize, first.cell(column as usize));
            row.continued.push(column as usize);
        }
    }
}
