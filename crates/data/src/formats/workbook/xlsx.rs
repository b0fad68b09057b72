//! The marks and number formats of an xlsx workbook.

use std::collections::HashMap;

use calamine::Dimensions;
use cedent_core::Result;

use super::marks::{Format, Marks};
use super::xml::{Archive, Node, scan, target};
use crate::currency;

/// The format of each cell style.
pub(super) fn formats(archive: &mut Archive<'_>) -> Result<Vec<Format>> {
    let mut custom = HashMap::new();
    let mut styles = Vec::new();
    let mut is_cell_style = false;
    scan(archive, "xl/styles.xml", |node| match node {
        Node::Open("numFmt", format) if styles.is_empty() => {
            custom.insert(
                format.number("numFmtId"),
                of_code(&format.get("formatCode").unwrap_or_default()),
            );
        }
        Node::Open("cellXfs", _) => is_cell_style = true,
        Node::Close("cellXfs") => is_cell_style = false,
        Node::Open("xf", style) if is_cell_style => {
            styles.push(custom.get(&style.number("numFmtId")).copied().unwrap_or_default());
        }
        _ => {}
    })?;
    Ok(styles)
}

fn of_code(code: &str) -> Format {
    // Quoted text and brackets such as `[$-409]` stand at the odd places.
    let bare: String = code.split(['"', '[', ']']).step_by(2).collect::<String>().to_lowercase();
    // The zeros of `ss.00` are fractions of a second.
    let is_numeric = bare.contains('#') || bare.contains('0') && !bare.contains("s.0");
    Format { is_numeric, currency: currency::mentioned(code) }
}

/// The cell that is being read.
#[derive(Default)]
struct Current {
    position: (u32, u32),
    is_text: bool,
    has_formula: bool,
    is_in_value: bool,
    value: String,
}

pub(super) fn marks(archive: &mut Archive<'_>, sheet: &str) -> Result<Marks> {
    let mut id = String::new();
    let mut awaits_calculation = false;
    scan(archive, "xl/workbook.xml", |node| match node {
        Node::Open("sheet", entry) if entry.get("name").as_deref() == Some(sheet) => {
            id = entry.get("id").unwrap_or_default();
        }
        Node::Open("calcPr", settings) => awaits_calculation = settings.is_set("fullCalcOnLoad"),
        _ => {}
    })?;
    let path = target(archive, "xl/_rels/workbook.xml.rels", &id)?;
    let mut marks = Marks::default();
    // Programs that cannot calculate write 0 for every formula, and ask for a calculation.
    let mut zeros = Vec::new();
    let mut has_result = false;
    let mut next = (0_u32, 0_u32);
    let mut cell = Current::default();
    scan(archive, &path, |node| match node {
        Node::Open("row", row) => {
            next = (row.number("r").map_or(next.0, |number| number.saturating_sub(1)), 0);
            if row.is_set("hidden") {
                marks.hide(next.0, 1);
            }
        }
        Node::Close("row") => next.0 = next.0.saturating_add(1),
        Node::Open("c", element) => {
            let position = element.get("r").and_then(|name| position(&name)).unwrap_or(next);
            let is_text = element.get("t").is_some_and(|sort| sort == "str" || sort == "inlineStr");
            cell = Current { position, is_text, ..Current::default() };
            next.1 = position.1.saturating_add(1);
        }
        Node::Open("f", _) => cell.has_formula = true,
        Node::Open("v" | "is", _) => cell.is_in_value = true,
        Node::Text(text) if cell.is_in_value && cell.has_formula => {
            cell.value.push_str(text.trim())
        }
        Node::Close("c") if cell.has_formula => match cell.value.as_str() {
            // A formula may give the empty text.
            "" if !(cell.is_text && cell.is_in_value) => drop(marks.unsaved.insert(cell.position)),
            "0" => zeros.push(cell.position),
            _ => has_result = true,
        },
        Node::Open("mergeCell", merged) => {
            marks.merged.extend(merged.get("ref").and_then(|name| region(&name)))
        }
        _ => {}
    })?;
    if awaits_calculation && !has_result {
        marks.unsaved.extend(zeros);
    }
    Ok(marks)
}

/// The row and column of a cell named as `B7` is.
fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let column = letters.bytes().try_fold(0_u32, |column, letter| {
        column.checked_mul(26)?.checked_add(u32::from(letter.to_ascii_uppercase() - b'A') + 1)
    })?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn region(name: &str) -> Option<Dimensions> {
    let (start, end) = name.split_once(':')?;
    Some(Dimensions::new(position(start)?, position(end)?))
}
