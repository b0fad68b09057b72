//! A report as an xlsx workbook. Text is always written as text, so none is run as a formula.

use std::path::Path;

use cedent_core::{Error, Result};
use rust_xlsxwriter::{
    Color, DocProperties, Format, FormatAlign, FormatBorder, IntoExcelData, Workbook, Worksheet,
    XlsxError,
};

use super::page::{Block, Page, Role};
use crate::cell::Style;
use crate::grid::Grid;
use crate::text::{printable, with_keys};

/// Excel's limits on a sheet's name and on a cell's text, the second with room for letters that
/// count twice.
const LONGEST_NAME: usize = 31;
const LONGEST_TEXT: usize = 16_000;
/// Column widths, in letters.
const NARROWEST: usize = 14;
const WIDEST: usize = 60;
const PROSE_WIDTH: usize = 110;
/// The height of a line of text, in points.
const LINE: f64 = 15.0;

const AUTHOR: &str = "cedent";

type Written<T = ()> = std::result::Result<T, XlsxError>;

pub(super) fn document(page: &Page) -> Result<Vec<u8>> {
    write(page)
        .map_err(|error| Error::invalid(format!("the report does not fit a workbook: {error}")))
}

fn write(Page { title, unit, blocks, sheets, .. }: &Page) -> Written<Vec<u8>> {
    let mut summary = vec![Block::Heading(title.into())];
    let mut sections = Vec::new();
    let own = blocks.chunk_by(|_, next| !matches!(next, Block::Heading(_)));
    for section in own.chain(sheets.iter().map(|sheet| &sheet[..])) {
        let has = |test: fn(&Block) -> bool| section.iter().any(test);
        match section {
            [Block::Heading(name), ..] if has(|block| matches!(block, Block::Table(_))) => {
                sections.push((name.as_str(), section));
            }
            // The paragraphs around a chart mean nothing without it.
            [Block::Heading(_), ..] if has(|block| matches!(block, Block::Chart { .. })) => {
                let is_warning = |block: &&Block| matches!(block, Block::Text(Role::Warning, _));
                summary.extend(section.iter().filter(is_warning).cloned());
            }
            _ => summary.extend_from_slice(section),
        }
    }
    let mut workbook = Workbook::new();
    workbook.set_properties(&DocProperties::new().set_author(AUTHOR));
    let mut taken = Vec::new();
    for (name, section) in [("Summary", &summary[..])].into_iter().chain(sections) {
        let sheet = workbook.add_worksheet().set_name(sheet_name(name, &mut taken))?;
        let mut writer = Writer::new(sheet, section)?;
        let (heading, body) = section.split_at(1);
        let unit = Vec::from_iter(unit.as_ref().map(|unit| Block::Text(Role::Note, unit.into())));
        [heading, &unit, body].into_iter().try_for_each(|blocks| writer.blocks(blocks))?;
    }
    workbook.save_to_buffer().map(sealed)
}

/// The archive with a checksum of its bytes as its comment. A zip file ends in its comment's
/// length, in two bytes, and the comment.
fn sealed(mut archive: Vec<u8>) -> Vec<u8> {
    archive.truncate(archive.len() - 2);
    archive.extend(seal(&archive));
    archive
}

fn seal(archive: &[u8]) -> Vec<u8> {
    let comment = format!("{AUTHOR} {:08x}", crc32fast::hash(archive));
    [&(comment.len() as u16).to_le_bytes(), comment.as_bytes()].concat()
}

/// Whether the file is a workbook of ours in which not a byte has changed.
pub(super) fn is_untouched(path: &Path) -> bool {
    let bytes = std::fs::read(path).unwrap_or_default();
    let (archive, end) = bytes.split_at(bytes.len().saturating_sub(seal(&[]).len()));
    end == seal(archive)
}

/// A name that Excel allows, and that no other sheet has.
fn sheet_name(heading: &str, taken: &mut Vec<String>) -> String {
    let allowed = printable(heading)
        .replace(['[', ']', ':', '*', '?', '/', '\\', '`', '\n', '\r', '\t'], " ");
    let numbered = |number: usize| {
        let ending = if number == 1 { String::new() } else { format!(" {number}") };
        let mut units = ending.len();
        let fits = |letter: &char| {
            units += letter.len_utf16();
            units <= LONGEST_NAME
        };
        let start: String = allowed.chars().take_while(fits).collect();
        format!("{}{ending}", start.trim_matches([' ', '\''])).trim().to_owned()
    };
    let is_free = |name: &String| {
        !["", "history"].contains(&&*name.to_lowercase()) && !taken.contains(&name.to_lowercase())
    };
    let name = (1..).map(numbered).find(is_free).unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}

fn plain(text: &str) -> String {
    with_keys(&printable(text), "“", "”").chars().take(LONGEST_TEXT).collect()
}

/// Writes blocks down one sheet.
struct Writer<'a> {
    sheet: &'a mut Worksheet,
    row: u32,
    /// Of the columns, which prose spans.
    widths: Vec<usize>,
}

impl<'a> Writer<'a> {
    fn new(sheet: &'a mut Worksheet, blocks: &[Block]) -> Written<Self> {
        let mut widths: Vec<usize> = Vec::new();
        for block in blocks {
            let Block::Table(grid) = block else { continue };
            widths.resize(widths.len().max(grid.width()), NARROWEST);
            for row in grid.body() {
                for (width, cell) in widths.iter_mut().zip(row) {
                    *width = (cell.shown.chars().count() + 2).clamp(*width, WIDEST);
                }
            }
        }
        let rest = PROSE_WIDTH.saturating_sub(widths.iter().sum());
        widths.extend((rest > 0).then_some(rest));
        for (column, &width) in (0..).zip(&widths) {
            sheet.set_column_width(column, width as f64)?;
        }
        sheet.set_screen_gridlines(false).set_landscape().set_print_fit_to_pages(1, 0);
        Ok(Self { sheet, row: 0, widths })
    }

    fn blocks(&mut self, blocks: &[Block]) -> Written {
        for block in blocks {
            match block {
                Block::Heading(text) | Block::Text(Role::Lead, text) => {
                    self.row += u32::from(self.row > 0);
                    self.prose(&plain(text), Format::new().set_bold())?;
                }
                Block::Text(Role::Plain, text) => self.prose(&plain(text), Format::new())?,
                Block::Text(Role::Note, text) => {
                    self.prose(&plain(text), Format::new().set_font_color(Color::RGB(0x56_6273)))?;
                }
                Block::Text(Role::Warning, text) => {
                    let format = Format::new().set_background_color(Color::RGB(0xff_f6e5));
                    self.prose(&plain(&format!("Warning: {text}")), format)?;
                }
                Block::Code(text) => self.code(text)?,
                Block::Table(grid) => self.table(grid)?,
                Block::Chart { .. } | Block::Brief(_) => {}
            }
        }
        Ok(())
    }

    /// Text across all columns. Excel does not fit the height of merged cells by itself.
    fn prose(&mut self, text: &str, format: Format) -> Written {
        const MOST_LINES: usize = 27;
        let format = format.set_text_wrap().set_align(FormatAlign::Top);
        match self.widths.len() as u16 - 1 {
            0 => self.sheet.write_string_with_format(self.row, 0, text, &format)?,
            last => self.sheet.merge_range(self.row, 0, self.row, last, text, &format)?,
        };
        let lines = text.chars().count().div_ceil(PROSE_WIDTH).clamp(1, MOST_LINES);
        self.sheet.set_row_height(self.row, LINE * lines as f64)?;
        self.row += 1;
        Ok(())
    }

    fn code(&mut self, text: &str) -> Written {
        let format = Format::new().set_font_name("Consolas");
        for line in printable(text).lines() {
            for piece in line.chars().collect::<Vec<_>>().chunks(LONGEST_TEXT) {
                self.cell(0, String::from_iter(piece), &format)?;
                self.row += 1;
            }
        }
        Ok(())
    }

    fn table(&mut self, grid: &Grid) -> Written {
        self.row += 1;
        if let Some(header) = grid.header() {
            let ruled =
                Format::new().set_bold().set_text_wrap().set_border_bottom(FormatBorder::Thin);
            for (column, cell) in header.iter().enumerate() {
                let side =
                    if grid.has_figures(column) { FormatAlign::Right } else { FormatAlign::Left };
                self.cell(column, plain(&cell.shown), &ruled.clone().set_align(side))?;
            }
            self.row += 1;
        }
        for row in grid.body() {
            for (column, cell) in row.iter().enumerate() {
                let top = Format::new().set_align(FormatAlign::Top);
                match cell.figure.filter(|figure| figure.0.is_finite()) {
                    Some((value, style)) => {
                        self.cell(column, value, &top.set_num_format(number_format(value, style)))?
                    }
                    None => self.cell(column, plain(&cell.shown), &top.set_text_wrap())?,
                }
            }
            self.row += 1;
        }
        self.row += 1;
        Ok(())
    }

    /// Writes a number or a string, which is never read as a formula.
    fn cell(&mut self, column: usize, value: impl IntoExcelData, format: &Format) -> Written {
        self.sheet.write_with_format(self.row, column as u16, value, format).map(drop)
    }
}

fn number_format(value: f64, style: Style) -> &'static str {
    match (style, value.abs()) {
        (Style::Exact, _) => "General",
        (Style::Percent, _) => "0.00%",
        (_, size) if size >= 1e3 || size.fract() == 0.0 => "#,##0",
        (_, 1.0..) => "0.00",
        _ => "General",
    }
}
