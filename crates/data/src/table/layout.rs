//! Where the data start, and which column holds what.

use cedent_core::{Error, Result};

use super::calendar::YEARS;
use super::column::Column;
use super::field::{Field, Sort};
use super::header::{self, Header, columns_where, first_typical, is_name, is_number, is_value};
use super::row::{Cell, Row, UNSAVED, at_row};
use crate::request::Request;

/// The layout is worked out from so many rows.
pub(crate) const HEAD: usize = 100;
pub(crate) const NO_ROWS: &str = "there are no claims: no row has a number below the header";

/// The first rows of a table, and what they show.
#[derive(Debug, Default)]
pub(crate) struct Layout<'a> {
    head: &'a [Row],
    /// The index in the head of the first row of data.
    pub(crate) start: usize,
    /// The most fields that a row of text may fill.
    pub(crate) width: Option<usize>,
    /// The number of columns.
    pub(crate) count: usize,
    /// Each field's column, if it has one.
    pub(crate) columns: Vec<Option<usize>>,
    /// The column of the first field of amounts.
    pub(crate) amount: Option<usize>,
    /// The names of the columns, of which one may have several.
    pub(crate) names: Vec<(usize, String)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl<'a> Layout<'a> {
    /// Finds the fields in a table that has the names of its columns apart from its rows.
    pub(crate) fn named(head: &'a [Row], names: Vec<String>, fields: &[Field]) -> Result<Self> {
        let names = names.iter().map(|name| name.trim().into()).enumerate().collect();
        let mut layout = Self { head, names, ..Self::default() };
        layout.find_columns(fields)?;
        Ok(layout)
    }

    /// Finds the header and the fields in the first rows of a text or a sheet.
    pub(crate) fn survey(head: &'a [Row], request: &Request<'_>) -> Result<Self> {
        if head.is_empty() {
            return Err(Error::invalid("there are no claims: it is empty"));
        }
        let mut layout = Self { head, ..Self::default() };
        let typed = columns_where(head, is_value);
        let has_header = layout.find_header(request, &typed)?;
        layout.find_columns(&request.fields)?;
        if !has_header {
            if request.header_row.is_none() {
                layout.start = start_without_header(head, &typed, layout.amount)?;
            }
            layout.width = head[layout.start].fields;
        }
        let mut above = head[..layout.start.saturating_sub(1)].iter();
        if let Some(row) = above.find(|row| layout.amount.is_some_and(|at| is_number(row.cell(at))))
        {
            layout.warnings.push(format!(
                "Row {} has a number above the header, which is not counted.",
                row.number
            ));
        }
        Ok(layout)
    }

    /// The rows of data in the head, of which there is at least one.
    pub(crate) fn body(&self) -> &'a [Row] {
        &self.head[self.start..]
    }

    /// A column's cells in those rows.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        self.body().iter().map(move |row| row.cell(column))
    }

    /// The fullest name of each column that has one.
    pub(crate) fn column_names(&self) -> Vec<String> {
        (0..self.count).filter_map(|column| self.name_of(column).map(String::from)).collect()
    }

    pub(crate) fn name_of(&self, column: usize) -> Option<&str> {
        let first = self.names.get(self.names.partition_point(|name| name.0 < column));
        first.filter(|name| name.0 == column).map(|name| name.1.as_str())
    }

    /// The column's name, or else its position.
    pub(crate) fn label(&self, column: usize) -> String {
        self.name_of(column).map_or_else(|| (column + 1).to_string(), String::from)
    }

    /// Says whether there is a header, and if so takes its names and starts the data below it.
    fn find_header(&mut self, request: &Request<'_>, typed: &[usize]) -> Result<bool> {
        let head = self.head;
        let required = request.fields.iter().filter(|field| !field.may_be_absent);
        let columns = required.filter_map(|field| field.column.as_ref());
        let wanted = columns.clone().find_map(Column::name);
        let year =
            columns.filter_map(Column::digits).find(|&digits| YEARS.contains(&(digits as u32)));
        let index = match request.header_row {
            Some(0) => return Ok(false),
            Some(number) => head.iter().position(|row| row.number == number).ok_or_else(|| {
                at_row(number, "it is empty or missing, so it is no header").at("header_row")
            })?,
            None if let Some(index) = wanted.and_then(|name| header::named(head, name)) => index,
            None if let Some(index) = year.and_then(|year| header::with_year(head, year)) => index,
            None => {
                let Some((index, warning)) = header::guess(head, typed) else { return Ok(false) };
                self.warnings.extend(warning);
                index
            }
        };
        let second =
            head.get(index + 1).filter(|row| header::is_second_row(&head[index], row, typed));
        let header = match second {
            Some(lower) => Header::joining(&head[index], lower),
            None => Header::ending_at(head, index),
        };
        self.notes.extend(second.map(|lower| {
            format!("Rows {} and {} are read as one header.", head[index].number, lower.number)
        }));
        self.start = index + 1 + usize::from(second.is_some());
        if let [row, next, ..] = &head[self.start..]
            && (header::numbers_columns(row, next) || header::is_ruling(row))
        {
            self.notes.push(format!("Row {} only marks the columns, and is no claim.", row.number));
            self.start += 1;
        }
        self.names = header.names();
        self.width = header.fields();
        Ok(true)
    }

    fn find_columns(&mut self, fields: &[Field]) -> Result<()> {
        if self.body().is_empty() {
            return Err(Error::invalid(NO_ROWS));
        }
        let named = self.names.last().map_or(0, |name| name.0 + 1);
        self.count = self.head.iter().map(Row::width).fold(named, usize::max);
        for field in fields {
            let found =
                field.column.as_ref().map(|column| column.find("column", &self.names, self.count));
            self.columns.push(match found.transpose() {
                Err(_) if field.may_be_absent => None,
                found => found.map_err(|error| error.at(field.key))?,
            });
        }
        let is_amount = |&at: &usize| {
            fields[at].sort == Sort::Amount
                && (self.columns[at].is_some() || !fields[at].may_be_absent)
        };
        let Some(first) = (0..fields.len()).find(is_amount) else { return Ok(()) };
        if fields[first].column.is_none() {
            self.columns[first] = Some(self.only_numeric()?);
        }
        self.amount = self.columns[first];
        let sharing = self.columns.iter().filter(|column| **column == self.amount);
        if sharing.count() > 1 && fields[first].noun() == "amount" {
            return Err(
                Error::invalid("the amounts need a column of their own").at(fields[first].key)
            );
        }
        Ok(())
    }

    fn only_numeric(&self) -> Result<usize> {
        let mut numeric = columns_where(self.body(), |cell| is_number(cell) || cell == UNSAVED);
        // pandas saves the numbers of its rows in Parquet under such a name.
        let is_index = |column: usize| self.label(column).starts_with("__index_level_");
        numeric.retain(|&column| !self.columns.contains(&Some(column)) && !is_index(column));
        let first = &self.body()[0];
        match numeric[..] {
            [only] => Ok(only),
            [] => Err(at_row(
                first.number,
                format!(
                    "{} is not a number, and no column holds amounts; check `delimiter` and `encoding`",
                    first.cell(first.width().saturating_sub(1))
                ),
            )),
            _ => {
                let listed: Vec<_> = numeric.iter().take(20).map(|&at| self.label(at)).collect();
                let or = if self.names.is_empty() {
                    ", or set `decimal` if the commas are within numbers"
                } else {
                    ""
                };
                Err(Error::invalid(format!(
                    "several columns hold numbers (`{}`); set `column` to the one with the amounts{or}",
                    listed.join("`, `")
                )))
            }
        }
    }
}

/// Passes over titles, which are lone cells of text above wider rows.
fn start_without_header(head: &[Row], typed: &[usize], amount: Option<usize>) -> Result<usize> {
    let typical = first_typical(head, typed).unwrap_or(0);
    let title = |row: &&Row| {
        row.filled() == 1 && head[typical].filled() > 1 && is_name(row.cell(row.width() - 1))
    };
    let start = head[..typical].iter().take_while(title).count();
    let first = &head[start];
    if amount.is_some_and(|amount| is_number(first.cell(amount)))
        && typed.iter().any(|&column| !is_value(first.cell(column)) && is_name(first.cell(column)))
    {
        let problem = "it may be a header or a claim; set `header_row` to its number, or to 0";
        return Err(at_row(first.number, problem));
    }
    Ok(start)
}
