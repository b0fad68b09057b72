//! A report as one web page.

use super::page::{Block, Page, Role};
use crate::text::{escape, with_keys};
use crate::{Cell, Grid};

/// A cell with more letters than this may wrap.
const LONG_CELL: usize = 18;
/// The letters that fit across a telephone, and across the page, in a table's type.
const NARROW_LETTERS: usize = 48;
const WIDE_LETTERS: usize = 104;

pub(super) fn document(Page { title, unit, blocks, .. }: &Page) -> String {
    let title = escape(title);
    let unit = unit.as_ref().map(|unit| format!("<p class=\"unit\">{}</p>\n", escape(unit)));
    let body: String = unit.into_iter().chain(blocks.iter().map(element)).collect();
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
        include_str!("style.css")
    )
}

fn prose(text: &str) -> String {
    with_keys(&escape(text), "<code>", "</code>")
}

fn element(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("<h2>{}</h2>\n", prose(text)),
        Block::Text(role, text) => {
            let class = match role {
                Role::Lead => " class=\"lead\"",
                Role::Plain => "",
                Role::Warning => " class=\"warning\"",
                Role::Note => " class=\"note\"",
            };
            format!("<p{class}>{}</p>\n", prose(text))
        }
        Block::Code(text) => format!("<pre>{}</pre>\n", escape(text)),
        Block::Table(grid) => table(&grid.in_one_unit()),
        Block::Brief(_) => String::new(),
        Block::Chart { wide, narrow } => {
            format!(
                "<figure class=\"wide\">{wide}</figure>\n<figure class=\"narrow\">{narrow}</figure>\n"
            )
        }
    }
}

fn is_long(cell: &Cell) -> bool {
    cell.shown.chars().count() > LONG_CELL
}

/// The letters that a table needs when its header and its long cells wrap.
fn least_width(grid: &Grid) -> usize {
    const GAP: usize = 1;
    const WRAPPED: usize = 14;
    let longest_word = |cell: &Cell| cell.shown.split(' ').map(|word| word.chars().count()).max();
    let width = |column: usize| {
        let of_cell =
            |cell: &Cell| if is_long(cell) { WRAPPED } else { cell.shown.chars().count() };
        let cells = grid.body().iter().map(|row| of_cell(&row[column]));
        cells.chain(grid.header().and_then(|header| longest_word(&header[column]))).max()
    };
    (0..grid.width()).filter_map(width).map(|letters| letters + GAP).sum()
}

/// On a screen too narrow for it, a table shows each row as a block of labelled lines.
fn table(grid: &Grid) -> String {
    let fit = match least_width(grid) {
        ..=NARROW_LETTERS => "",
        width if width <= WIDE_LETTERS => " class=\"stacked\"",
        _ => " class=\"stacked broad\"",
    };
    let has_figures: Vec<bool> = (0..grid.width()).map(|i| i > 0 && grid.has_figures(i)).collect();
    let side = |column: usize| if has_figures[column] { " class=\"figure\"" } else { "" };
    let mut html = format!("<div class=\"scroll\"><table{fit}>\n");
    if let Some(header) = grid.header() {
        let name =
            |(i, cell): (usize, &Cell)| format!("<th{}>{}</th>", side(i), prose(&cell.shown));
        let names: String = header.iter().enumerate().map(name).collect();
        html += &format!("<tr class=\"names\">{names}</tr>\n");
    }
    let entry = |(column, cell): (usize, &Cell)| {
        let class = if is_long(cell) { " class=\"long\"" } else { side(column) };
        let label = match grid.header().map_or("", |header| &header[column].shown) {
            name if name.is_empty() || fit.is_empty() => String::new(),
            name => format!(" data-name=\"{}\"", with_keys(&escape(name), "", "")),
        };
        format!("<td{class}{label}>{}</td>", prose(&cell.shown))
    };
    for row in grid.body() {
        html += &format!("<tr>{}</tr>\n", row.iter().enumerate().map(entry).collect::<String>());
    }
    html + "</table></div>\n"
}
