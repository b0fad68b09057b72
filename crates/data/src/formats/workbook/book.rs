//! A workbook of any of the four formats, which gives the rows of its sheets.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use calamine::{Data, DataRef, Ods, Range, Reader, SheetType, SheetVisible, Xls, Xlsb, Xlsx};
use cedent_core::{Error, Result};

use super::archive::{check_unpacked_size, damaged};
use super::marks::{Format, Marks};
use super::sheet::{Entries, Entry, SheetRows};
use super::xml::{Archive, find};
use super::{binary, ods, xlsx};

type Bytes<'a> = Cursor<&'a [u8]>;

enum Stored<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>, Archive<'a>, Vec<Format>),
    Xlsb(Box<Xlsb<Bytes<'a>>>, Archive<'a>),
    Xls(Box<Xls<Bytes<'a>>>, &'a [u8]),
    Ods(Box<Ods<Bytes<'a>>>),
}

pub(super) struct Book<'a> {
    stored: Stored<'a>,
    /// Those of the sheets that have been opened.
    marks: HashMap<String, Marks>,
}

/// A tab of the workbook.
pub(super) struct Tab {
    pub(super) name: String,
    pub(super) is_visible: bool,
    /// Whether it has cells, unlike a chart.
    pub(super) is_table: bool,
}

impl<'a> Book<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut marks = HashMap::new();
        let input = Cursor::new(bytes);
        if !bytes.starts_with(b"PK") {
            let workbook = Xls::new(input).map_err(|cause| {
                Error::invalid(format!(
                    "it is a damaged xls workbook, or one with a password ({cause}); save the \
                     claims as xlsx or CSV, without a password"
                ))
            })?;
            return Ok(Self { stored: Stored::Xls(Box::new(workbook), bytes), marks });
        }
        check_unpacked_size(bytes)?;
        let mut archive = Archive::new(input.clone()).map_err(damaged)?;
        let stored = if find(&mut archive, "xl/workbook.bin").is_some() {
            Stored::Xlsb(Box::new(Xlsb::new(input).map_err(damaged)?), archive)
        } else if find(&mut archive, "content.xml").is_some() {
            marks = ods::marks(&mut archive)?;
            Stored::Ods(Box::new(Ods::new(input).map_err(damaged)?))
        } else if find(&mut archive, "_rels/.rels")
            .or_else(|| find(&mut archive, "xl/workbook.xml"))
            .is_some()
        {
            let formats = xlsx::formats(&mut archive)?;
            Stored::Xlsx(Box::new(Xlsx::new(input).map_err(damaged)?), archive, formats)
        } else {
            return Err(Error::invalid("it is a zip archive and no workbook; unpack it first"));
        };
        Ok(Self { stored, marks })
    }

    pub(super) fn tabs(&self) -> Vec<Tab> {
        let sheets = match &self.stored {
            Stored::Xlsx(workbook, ..) => workbook.sheets_metadata(),
            Stored::Xlsb(workbook, _) => workbook.sheets_metadata(),
            Stored::Xls(workbook, _) => workbook.sheets_metadata(),
            Stored::Ods(workbook) => workbook.sheets_metadata(),
        };
        let tab = |sheet: &calamine::Sheet| Tab {
            name: sheet.name.clone(),
            is_visible: sheet.visible == SheetVisible::Visible,
            is_table: sheet.typ == SheetType::WorkSheet,
        };
        sheets.iter().map(tab).collect()
    }

    fn marks(&mut self, sheet: &str) -> Result<Marks> {
        if let Some(marks) = self.marks.get(sheet) {
            return Ok(marks.clone());
        }
        let marks = match &mut self.stored {
            Stored::Xlsx(_, archive, _) => xlsx::marks(archive, sheet)?,
            Stored::Xlsb(workbook, archive) => Marks {
                merged: workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
                ..binary::xlsb_marks(archive, sheet)?
            },
            Stored::Xls(workbook, bytes) => {
                let position = workbook.sheet_names().iter().position(|name| name == sheet);
                let hidden = position.and_then(|position| binary::xls_marks(bytes, position));
                let merged = workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
                Marks { merged, ..hidden.unwrap_or_default() }
            }
            Stored::Ods(_) => Marks::default(),
        };
        self.marks.insert(sheet.into(), marks.clone());
        Ok(marks)
    }

    pub(super) fn rows(&mut self, sheet: &str) -> Result<SheetRows<'_>> {
        let marks = self.marks(sheet)?;
        let (counts_from_1904, entries): (bool, Entries<'_>) = match &mut self.stored {
            Stored::Xlsx(workbook, _, formats) => {
                let counts_from_1904 = workbook.has_1904_epoch();
                let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
                let styled =
                    std::iter::from_fn(move || cells.next_cell_with_style_id().transpose());
                let entries = styled.map(|cell| {
                    let (cell, style) = cell.map_err(damaged)?;
                    Ok(streamed(&cell, formats.get(style).copied().unwrap_or_default()))
                });
                (counts_from_1904, Box::new(entries))
            }
            Stored::Xlsb(workbook, _) => {
                let counts_from_1904 = workbook.has_1904_epoch();
                let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
                let entries = std::iter::from_fn(move || cells.next_cell().transpose())
                    .map(|cell| Ok(streamed(&cell.map_err(damaged)?, Format::default())));
                (counts_from_1904, Box::new(entries))
            }
            Stored::Xls(workbook, _) => {
                let range = workbook.worksheet_range(sheet).map_err(damaged)?;
                (workbook.has_1904_epoch(), held(&range, &marks))
            }
            Stored::Ods(workbook) => {
                (false, held(&workbook.worksheet_range(sheet).map_err(damaged)?, &marks))
            }
        };
        SheetRows::new(entries, marks, counts_from_1904)
    }
}

fn streamed<'a>(cell: &calamine::Cell<DataRef<'a>>, format: Format) -> Entry<'a> {
    Entry { position: cell.get_position(), value: cell.get_value().clone(), format }
}

/// The cells of a sheet that is in memory, with one for each formula that has no value.
fn held<'a>(range: &Range<Data>, marks: &Marks) -> Entries<'a> {
    let (top, left) = range.start().unwrap_or_default();
    let mut cells: BTreeMap<(u32, u32), DataRef<'a>> = range
        .used_cells()
        .map(|(row, column, value)| {
            ((top + row as u32, left + column as u32), owned(value.clone()))
        })
        .collect();
    cells.extend(marks.unsaved.iter().map(|&position| (position, DataRef::Empty)));
    let entry = |(position, value)| Ok(Entry { position, value, format: Format::default() });
    Box::new(cells.into_iter().map(entry))
}

fn owned<'a>(value: Data) -> DataRef<'a> {
    match value {
        Data::Int(number) => DataRef::Int(number),
        Data::Float(number) => DataRef::Float(number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::String(text)
        }
        Data::Bool(flag) => DataRef::Bool(flag),
        Data::DateTime(moment) => DataRef::DateTime(moment),
        Data::Error(error) => DataRef::Error(error),
        Data::Empty => DataRef::Empty,
    }
}
