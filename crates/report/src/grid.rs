use std::fmt;

use cedent_core::{Error, Result};

use crate::cell::{Cell, Style};

/// A table for a terminal (by printing it), CSV, Markdown or a [`Page`](crate::Page).
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Grid {
    /// The header comes first.
    rows: Vec<Vec<Cell>>,
}

impl Grid {
    /// A table with this header. If all its cells are empty it is not shown.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut grid = Self::default();
        grid.push(header);
        grid
    }

    /// A table with no header, for names and their values.
    pub fn pairs() -> Self {
        Self::new(["", ""])
    }

    /// Starts a table with a row for each of these items, to be filled column by column.
    pub fn of<T>(items: &[T]) -> Columns<'_, T> {
        Columns { items, grid: Self { rows: vec![Vec::new(); items.len() + 1] } }
    }

    /// Adds a row with a name and a value.
    pub fn pair(&mut self, name: impl Into<Cell>, value: impl Into<Cell>) -> &mut Self {
        self.push_cells([name.into(), value.into()]);
        self
    }

    /// Adds a row, cut or filled to the header's length.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        self.push_cells(row.into_iter().map(Cell::text));
    }

    /// Adds a row in which figures stay numbers for a workbook.
    pub fn push_cells(&mut self, row: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = row.into_iter().collect();
        row.resize(self.rows.first().map_or(row.len(), Vec::len), Cell::default());
        self.rows.push(row);
    }

    /// The table with its money in millions throughout, if much of it is that large, so that the
    /// digits of a column line up.
    pub(crate) fn in_one_unit(&self) -> Self {
        const LARGE: f64 = 5e5;
        let figures = self.rows.iter().flatten().filter_map(|cell| cell.figure);
        let amounts = figures.filter(|&(amount, style)| style == Style::Money && amount != 0.0);
        let (large, small): (Vec<_>, Vec<_>) = amounts.partition(|figure| figure.0.abs() >= LARGE);
        if large.len() <= small.len() / 2 || large.iter().all(|figure| figure.0.abs() < 1e6) {
            return self.clone();
        }
        Self {
            rows: self.rows.iter().map(|row| row.iter().map(Cell::in_millions).collect()).collect(),
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }

    /// The header, unless it is blank.
    pub(crate) fn header(&self) -> Option<&[Cell]> {
        let header = self.rows.first()?;
        header.iter().any(|cell| !cell.shown.is_empty()).then_some(header)
    }

    pub(crate) fn body(&self) -> &[Vec<Cell>] {
        self.rows.get(1..).unwrap_or_default()
    }

    pub(crate) fn has_figures(&self, column: usize) -> bool {
        self.body().iter().any(|row| row[column].figure.is_some())
    }

    /// The table with its rows as columns.
    pub(crate) fn transposed(&self) -> Self {
        let column = |i: usize| self.rows.iter().map(|row| row[i].clone()).collect();
        Self { rows: (0..self.width()).map(column).collect() }
    }

    fn shown(&self) -> &[Vec<Cell>] {
        if self.header().is_some() { &self.rows } else { self.body() }
    }

    /// The table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe.
    pub fn csv(&self) -> Result<String> {
        let guarded = |cell: &Cell| {
            let cell = &cell.shown;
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
        let entry =
            |cell: &Cell| format!("| {} ", cell.shown.replace('|', "\\|").replace('\n', " "));
        let line = |row: &Vec<Cell>| row.iter().map(entry).collect::<String>() + "|\n";
        let header =
            self.rows.iter().take(1).map(|row| line(row) + &"|---".repeat(row.len()) + "|\n");
        header.chain(self.body().iter().map(line)).collect()
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 200;
        let width = |i: usize| self.rows.iter().map(|row| row[i].shown.chars().count()).max();
        let widths: Vec<usize> = (0..self.width()).filter_map(width).collect();
        self.shown().iter().try_for_each(|row| {
            let padded = |(cell, &width): (&Cell, &usize)| {
                format!("{:1$}  ", cell.shown.replace('\n', " "), width.min(WIDEST))
            };
            let cells = row.iter().zip(&widths).map(padded);
            writeln!(f, "{}", cells.collect::<String>().trim_end())
        })
    }
}

/// A [`Grid`] in the making, from [`Grid::of`].
#[derive(Debug)]
#[must_use]
pub struct Columns<'a, T> {
    items: &'a [T],
    grid: Grid,
}

impl<T> Columns<'_, T> {
    /// Adds a column with each item's cell.
    pub fn column<C: Into<Cell>>(self, heading: &str, cell: impl Fn(&T) -> C) -> Self {
        self.optional(heading, |item| Some(cell(item).into()))
    }

    /// The same for a figure that an item may lack. The column is left out if all do.
    pub fn optional(mut self, heading: &str, cell: impl Fn(&T) -> Option<Cell>) -> Self {
        let cells: Vec<_> = self.items.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            let column = [heading.into()]
                .into_iter()
                .chain(cells.into_iter().map(Option::unwrap_or_default));
            self.grid.rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
        }
        self
    }
}

impl<T> From<Columns<'_, T>> for Grid {
    fn from(columns: Columns<'_, T>) -> Self {
        columns.grid
    }
}
