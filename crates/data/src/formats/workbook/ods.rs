//! The marks of an OpenDocument spreadsheet.

use std::collections::HashMap;

use calamine::Dimensions;
use cedent_core::{Error, Result};

use super::marks::Marks;
use super::xml::{Archive, Element, Node, scan};

/// All sheets are held in memory as full rectangles, at some 60 bytes a cell.
const MOST_CELLS: u64 = 10_000_000;

/// One sheet, as far as it has been read.
#[derive(Default)]
struct Progress {
    name: String,
    marks: Marks,
    row: u32,
    repeats: u32,
    column: u32,
    /// The rows and columns up to the last cell that holds something.
    extent: (u32, u32),
}

impl Progress {
    fn open_row(&mut self, row: Element<'_>) {
        self.repeats = row.number("number-rows-repeated").unwrap_or(1);
        self.column = 0;
        if row.get("visibility").is_some_and(|visibility| visibility != "visible") {
            self.marks.hide(self.row, self.repeats);
        }
    }

    fn open_cell(&mut self, cell: Element<'_>) {
        let position = (self.row, self.column);
        self.column =
            self.column.saturating_add(cell.number("number-columns-repeated").unwrap_or(1));
        let has_value =
            ["value-type", "value", "string-value"].iter().any(|key| cell.get(key).is_some());
        let has_formula = cell.get("formula").is_some();
        if has_value || has_formula {
            self.extent = (self.row.saturating_add(self.repeats), self.extent.1.max(self.column));
        }
        if has_formula && !has_value {
            self.marks.unsaved.insert(position);
        }
        if let Some(rows @ 2..) = cell.number("number-rows-spanned") {
            let end = (position.0.saturating_add(rows - 1), position.1);
            self.marks.merged.push(Dimensions::new(position, end));
        }
    }
}

/// The marks of each sheet, by its name. A spreadsheet too large to hold is refused.
pub(super) fn marks(archive: &mut Archive<'_>) -> Result<HashMap<String, Marks>> {
    let mut sheets: Vec<Progress> = Vec::new();
    scan(archive, "content.xml", |node| match (node, sheets.last_mut()) {
        (Node::Open("table", table), _) => {
            sheets.push(Progress {
                name: table.get("name").unwrap_or_default(),
                ..Progress::default()
            });
        }
        (Node::Open("table-row", row), Some(sheet)) => sheet.open_row(row),
        (Node::Close("table-row"), Some(sheet)) => {
            sheet.row = sheet.row.saturating_add(sheet.repeats)
        }
        (Node::Open("table-cell" | "covered-table-cell", cell), Some(sheet)) => {
            sheet.open_cell(cell)
        }
        _ => {}
    })?;
    let sizes = sheets.iter().map(|sheet| u64::from(sheet.extent.0) * u64::from(sheet.extent.1));
    if sizes.fold(0, u64::saturating_add) > MOST_CELLS {
        let problem =
            "an ods workbook may span at most 10 million cells; save the claims as xlsx or CSV";
        return Err(Error::invalid(problem));
    }
    Ok(sheets.into_iter().map(|sheet| (sheet.name, sheet.marks)).collect())
}
