use std::fmt;

use cedent_core::{Error, Result};

use crate::text::{escape, printable};

/// A table of text, for a terminal (by printing it), CSV, Markdown or a [`Page`](crate::Page).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Grid {
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl Grid {
    /// A table with this header. If all its cells are empty it is not shown.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut grid = Self::default();
        grid.push(header);
        grid
    }

    /// Adds a row, cut or filled to the header's length.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        let mut row: Vec<String> = row.into_iter().map(|cell| printable(&cell.into())).collect();
        row.resize(self.rows.first().map_or(row.len(), Vec::len), String::new());
        self.rows.push(row);
    }

    fn shown(&self) -> &[Vec<String>] {
        let is_blank = self.rows.first().is_some_and(|header| header.iter().all(String::is_empty));
        &self.rows[usize::from(is_blank)..]
    }

    /// The table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe.
    pub fn csv(&self) -> Result<String> {
        let guarded = |cell: &String| {
            let is_formula =
                cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
            if is_formula && cell.parse::<f64>().is_err() {
                format!("'{cell}")
            } else {
                cell.clone()
            }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.shown()
            .iter()
            .try_for_each(|row| writer.write_record(row.iter().map(guarded)))
            .map_err(Error::invalid)?;
        String::from_utf8(writer.into_inner().map_err(Error::invalid)?).map_err(Error::invalid)
    }

    /// The table in Markdown, whose marks the cells may use.
    pub fn markdown(&self) -> String {
        let line = |row: &Vec<String>| {
            row.iter()
                .map(|cell| format!("| {} ", cell.replace('|', "\\|").replace('\n', " ")))
                .collect::<String>()
                + "|\n"
        };
        let rule = self.rows.first().map(|header| "|---".repeat(header.len()) + "|\n");
        self.rows
            .iter()
            .take(1)
            .map(line)
            .chain(rule)
            .chain(self.rows.iter().skip(1).map(line))
            .collect()
    }

    pub(crate) fn html(&self) -> String {
        let has_header = self.shown().len() == self.rows.len();
        let line = |(i, row): (usize, &Vec<String>)| {
            let tag = if i == 0 && has_header { "th" } else { "td" };
            let cell = |cell: &String| {
                format!(
                    "<{tag}{}>{}</{tag}>",
                    if cell.len() > 24 { " class=\"long\"" } else { "" },
                    escape(cell)
                )
            };
            format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>())
        };
        format!(
            "<div class=\"scroll\"><table>\n{}</table></div>\n",
            self.shown().iter().enumerate().map(line).collect::<String>()
        )
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200)
        };
        let widths: Vec<usize> = (0..self.rows.first().map_or(0, Vec::len)).map(width).collect();
        self.shown().iter().try_for_each(|row| {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{:width$}  ", cell.replace('\n', " ")));
            writeln!(f, "{}", cells.collect::<String>().trim_end())
        })
    }
}
