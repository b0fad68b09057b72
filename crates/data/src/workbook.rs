//! The rows of an xlsx sheet, streamed cell by cell so that its extent costs nothing.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx, XlsxCellReader};
use cedent_core::{Error, Result};

use crate::archive::{check_unpacked_size, damaged};
use crate::collect::{collect, survey};
use crate::date::Date;
use crate::row::{Cell, MOST_COLUMNS, Row, Rows};
use crate::{Observations, Reader};

const LARGEST_FILE: u64 = 256 << 20;
const MOST_SHEETS: usize = 200;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn read(input: &mut dyn Read, options: &Reader) -> Result<Observations> {
    let mut bytes = Vec::new();
    input.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(Error::invalid)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(Error::invalid("a workbook may have at most 256 MiB; save the claims as CSV"));
    }
    check_unpacked_size(&bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes.as_slice())).map_err(damaged)?;
    let name = choose_sheet(&mut workbook, options)?;
    let claims = collect(&mut Sheet::open(&mut workbook, &name)?, options);
    claims.map_err(|error| error.during(format_args!("sheet `{name}`")))
}

/// The sheet asked for, or else the only visible one that holds claims.
fn choose_sheet(workbook: &mut Workbook<'_>, options: &Reader) -> Result<String> {
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(sheet) = &options.sheet {
        let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.clone()).enumerate().collect();
        let index = sheet.find("sheet", &names, names.len()).map_err(|error| error.at("sheet"))?;
        return Ok(sheets[index].name.clone());
    }
    if sheets.len() > MOST_SHEETS {
        return Err(Error::invalid(format!("it has {} sheets; set `sheet`", sheets.len())));
    }
    let (mut suitable, mut fullest) = (Vec::new(), None);
    for sheet in sheets {
        if sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet {
            let rows = Sheet::open(workbook, &sheet.name)?.head()?.len();
            if survey(&mut Sheet::open(workbook, &sheet.name)?, options).is_ok() {
                suitable.push((rows, sheet.name));
            } else if fullest.as_ref().is_none_or(|(most, _)| rows > *most) {
                fullest = Some((rows, sheet.name));
            }
        }
    }
    // A cover sheet with one number must not win over claims that only lack an option.
    let named = options.column.as_ref().is_some_and(|column| column.name().is_some());
    let rival = |other: &(usize, String)| suitable.iter().all(|sheet| !named && other.0 > sheet.0);
    suitable.extend(fullest.filter(rival));
    match suitable.as_slice() {
        [] => Err(Error::invalid("the workbook has no visible sheet")),
        [(_, only)] => Ok(only.clone()),
        several => Err(Error::invalid(format!(
            "several sheets may hold the claims (`{}`); set `sheet` to one of them",
            several.iter().map(|sheet| sheet.1.as_str()).collect::<Vec<_>>().join("`, `")
        ))),
    }
}

struct Sheet<'a, 'b> {
    cells: XlsxCellReader<'a, Cursor<&'b [u8]>>,
    /// The next cell, or `None` at the end.
    ahead: Option<calamine::Cell<DataRef<'a>>>,
}

impl<'a, 'b> Sheet<'a, 'b> {
    fn open(workbook: &'a mut Workbook<'b>, name: &str) -> Result<Self> {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        Ok(Self { ahead: cells.next_cell().map_err(damaged)?, cells })
    }
}

impl Rows for Sheet<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        while let Some(cell) = &self.ahead {
            let (number, column) = cell.get_position();
            let (number, column) = (u64::from(number) + 1, column as usize);
            if row.filled() > 0 && number != row.number {
                break;
            }
            if column < row.width() || column >= MOST_COLUMNS {
                return Err(damaged(format_args!("a cell of row {number} is out of place")));
            }
            row.number = number;
            store(row, column, cell.get_value());
            self.ahead = self.cells.next_cell().map_err(damaged)?;
        }
        Ok(row.filled() > 0)
    }
}

fn store(row: &mut Row, column: usize, value: &DataRef<'_>) {
    // Many cells may share one long string, and no number or name is as long as this.
    let mut text =
        |text: &str| row.push_text(column, &text.as_bytes()[..text.floor_char_boundary(256)]);
    match value {
        DataRef::Empty => {}
        DataRef::SharedString(value) => text(value),
        DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => {
            text(value)
        }
        DataRef::Bool(value) => text(&value.to_string()),
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::Int(value) => row.push_value(column, Cell::Number(*value as f64)),
        DataRef::Float(value) => row.push_value(column, Cell::Number(*value)),
        DataRef::DateTime(value) => match Date::from_excel(*value) {
            Some(date) => row.push_value(column, Cell::Date(date)),
            None => text("a time"),
        },
    }
}
