//! Where the data start, and which column holds what.

use cedent_core::{Error, Result};

use crate::columns::{Column, fold};
use crate::field::{Field, Sort};
use crate::header::{self, Header, columns_where, first_typical, is_name, is_number, is_value};
use crate::number;
use crate::options::Options;
use crate::row::{Cell, Row, Rows, at_row};

/// The layout is worked out from at least this many rows.
const LEAST_HEAD: usize = 50;

/// The first rows of a table, and what they show.
#[derive(Debug)]
pub(crate) struct Layout {
    head: Vec<Row>,
    /// The index in the head of the first row of data.
    start: usize,
    /// The most fields that a row may fill.
    width: Option<usize>,
    /// The median number of fields in the rows of data, empty ones included.
    usual_fields: Option<usize>,
    /// Each field's column, if it has one.
    pub(crate) columns: Vec<Option<usize>>,
    /// The column of the first field of amounts.
    pub(crate) amount: Option<usize>,
    /// The names of the columns, of which one may have several.
    pub(crate) names: Vec<(usize, String)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Layout {
    /// Reads the first rows, and finds the fields in them.
    pub(crate) fn survey(rows: &mut dyn Rows, options: &Options, fields: &[Field]) -> Result<Self> {
        let mut layout = Self {
            head: first_rows(rows, options)?,
            start: 0,
            width: None,
            usual_fields: None,
            columns: Vec::new(),
            amount: None,
            names: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        };
        let typed = columns_where(&layout.head, is_value);
        let has_header = match rows.dialect().header {
            Some(names) => {
                layout.names = Header::single(&names).names();
                true
            }
            None => layout.find_header(options, fields, &typed)?,
        };
        if layout.body().is_empty() {
            return Err(Error::invalid(
                "there are no claims: no row has a number below the header",
            ));
        }
        layout.find_columns(fields)?;
        if !has_header {
            if options.header_row.is_none() {
                layout.start = start_without_header(&layout.head, &typed, layout.amount)?;
            }
            layout.width = layout.head[layout.start].fields;
        }
        let mut lengths: Vec<_> = layout.body().iter().map(|row| row.fields).collect();
        lengths.sort_unstable();
        layout.usual_fields = lengths[(lengths.len() - 1) / 2];
        layout.warn_of_numbers_above();
        Ok(layout)
    }

    /// The rows of data that the survey has read.
    pub(crate) fn body(&self) -> &[Row] {
        &self.head[self.start..]
    }

    /// The number of cells that a text file's row should have had, if it has too many.
    ///
    /// An amount that its own comma cuts in two may push only an empty cell over the end, which
    /// shows in a row longer than most: by a group of three digits after the amount, or by any
    /// number in a column that does not always have one.
    #[inline]
    pub(crate) fn exceeded_width(&self, row: &Row) -> Option<usize> {
        let width = self.width?;
        let is_cut = || {
            let is_longer = row.fields > Some(width) && self.usual_fields == Some(width);
            is_longer && self.amount.is_some_and(|amount| self.has_piece_after(row, amount))
        };
        (row.width() > width || is_cut()).then_some(width)
    }

    fn has_piece_after(&self, row: &Row, amount: usize) -> bool {
        const GROUP: usize = 3;
        let next = row.cell(amount + 1);
        let whole_digits = next.text().bytes().take_while(u8::is_ascii_digit).count();
        let is_always_a_number = || self.body().iter().all(|row| is_number(row.cell(amount + 1)));
        is_number(next) && (whole_digits == GROUP || !is_always_a_number())
    }

    /// The fullest name of each column that has one.
    pub(crate) fn column_names(&self) -> Vec<String> {
        let mut names = self.names.clone();
        names.dedup_by_key(|name| name.0);
        names.into_iter().map(|name| name.1).collect()
    }

    pub(crate) fn name_of(&self, column: usize) -> Option<&str> {
        self.names.iter().find(|name| name.0 == column).map(|name| name.1.as_str())
    }

    /// The column as a message names it.
    pub(crate) fn describe(&self, column: usize) -> String {
        self.name_of(column).map_or_else(|| (column + 1).to_string(), |name| format!("`{name}`"))
    }

    /// Says whether there is a header, and if so takes its names and starts the data below it.
    fn find_header(
        &mut self,
        options: &Options,
        fields: &[Field],
        typed: &[usize],
    ) -> Result<bool> {
        let head = &self.head;
        let required = fields.iter().filter(|field| !field.may_be_absent);
        let mut columns = required.filter_map(|field| field.column.as_ref());
        let wanted = columns.clone().find_map(Column::name);
        let year = columns.find_map(Column::year);
        let index = match options.header_row {
            Some(0) => return Ok(false),
            Some(number) => head.iter().position(|row| row.number == number).ok_or_else(|| {
                at_row(number, "it is empty or missing, so it is no header").at("header_row")
            })?,
            None if let Some(index) = wanted.and_then(|name| header::named(head, name)) => index,
            None if let Some(index) = year.and_then(|year| header::with_year(head, &year)) => index,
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
            && header::numbers_columns(row, next)
        {
            self.notes.push(format!("Row {} numbers the columns, and is no claim.", row.number));
            self.start += 1;
        }
        self.names = header.names();
        self.width = header.fields();
        Ok(true)
    }

    fn find_columns(&mut self, fields: &[Field]) -> Result<()> {
        let named = self.names.last().map_or(0, |name| name.0 + 1);
        let count = self.head.iter().map(Row::width).fold(named, usize::max);
        for field in fields {
            let found =
                field.column.as_ref().map(|column| column.find("column", &self.names, count));
            self.columns.push(match found.transpose() {
                Err(_) if field.may_be_absent => None,
                found => found.map_err(|error| error.at(field.key))?,
            });
        }
        let Some(first) = fields.iter().position(|field| field.sort == Sort::Amount) else {
            return Ok(());
        };
        if fields[first].column.is_none() {
            self.columns[first] = Some(self.only_numeric()?);
        }
        self.amount = self.columns[first];
        let sharing =
            self.columns.iter().filter(|column| column.is_some() && **column == self.amount);
        if sharing.count() > 1 {
            let problem = format!("the {}s need a column of their own", fields[first].noun());
            return Err(Error::invalid(problem).at(fields[first].key));
        }
        Ok(())
    }

    /// The one column of plain numbers, if its name says that it holds amounts. The others have
    /// only formulas without a value, or labels such as `10k` or `2B`.
    fn only_plain(&mut self, numeric: &[usize]) -> Option<usize> {
        const AMOUNTS: [&str; 8] =
            ["loss", "amount", "incurred", "paid", "cost", "severity", "schaden", "betrag"];
        let is_plain = |cell: Cell<'_>| is_number(cell) && !number::has_multiple(cell);
        let has_plain =
            |column: &&usize| self.body().iter().any(|row| is_plain(row.cell(**column)));
        let [&only] = numeric.iter().filter(has_plain).collect::<Vec<_>>()[..] else { return None };
        let name = fold(self.name_of(only)?);
        let is_of_amounts = AMOUNTS.iter().any(|word| name.contains(word))
            && !["id", "no", "nr", "number", "year"].iter().any(|word| name.ends_with(word))
            || name == "paid";
        is_of_amounts.then(|| {
            self.warnings.push(format!(
                "The column {} is taken as the amounts, though another may hold numbers too; \
                 `column` settles it.",
                self.describe(only)
            ));
            only
        })
    }

    fn only_numeric(&mut self) -> Result<usize> {
        let mut numeric =
            columns_where(self.body(), |cell| is_number(cell) || cell == Cell::Unsaved);
        // pandas saves the numbers of its rows in Parquet under such a name.
        let is_index = |name: &str| name.starts_with("__index_level_");
        numeric.retain(|&column| {
            !self.columns.contains(&Some(column)) && !self.name_of(column).is_some_and(is_index)
        });
        if numeric.len() > 1
            && let Some(plain) = self.only_plain(&numeric)
        {
            return Ok(plain);
        }
        let body = self.body();
        match numeric.as_slice() {
            [only] => Ok(*only),
            [] => Err(at_row(
                body[0].number,
                format!(
                    "{} is not a number, and no column holds amounts; check `delimiter` and \
                     `encoding`",
                    body[0].cell(body[0].width().saturating_sub(1))
                ),
            )),
            several => {
                let listed: Vec<_> = several.iter().take(20).map(|&at| self.describe(at)).collect();
                let other_way = if self.names.is_empty() {
                    ", or set `decimal` if the commas are within numbers"
                } else {
                    ""
                };
                Err(Error::invalid(format!(
                    "several columns hold numbers ({}); set `column` to the one with the \
                     amounts{other_way}",
                    listed.join(", ")
                )))
            }
        }
    }

    fn warn_of_numbers_above(&mut self) {
        let Some(amount) = self.amount else { return };
        let above = &self.head[..self.start.saturating_sub(1)];
        if let Some(row) = above.iter().find(|row| is_number(row.cell(amount))) {
            self.warnings.push(format!(
                "Row {} has {} above the header, which is not counted as a claim.",
                row.number,
                row.cell(amount)
            ));
        }
    }
}

/// The first rows that the options do not exclude.
fn first_rows(rows: &mut dyn Rows, options: &Options) -> Result<Vec<Row>> {
    let mut head = Vec::new();
    while head.len() < LEAST_HEAD {
        let more = rows.head()?;
        if more.is_empty() {
            break;
        }
        head.extend(more.into_iter().filter(|row| !options.ignores(row.number)));
    }
    if head.is_empty() { Err(Error::invalid("there are no claims: it is empty")) } else { Ok(head) }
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
