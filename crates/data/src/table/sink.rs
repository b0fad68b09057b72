//! Where a format pours the cells of one column, and how they are read as numbers.

use cedent_core::{Result, checkpoint};

use super::codes::Codes;
use super::column::fold;
use super::field::{Field, Sort};
use super::number::{self, Decimal, Number};
use super::records::Records;
use super::row::{Cell, at_row};
use crate::request::Request;

pub(crate) enum Sink<'a> {
    Codes(&'a mut Codes),
    Numbers(&'a mut Vec<f64>, NumberReader<'a>),
}

impl Sink<'_> {
    #[inline]
    pub(crate) fn extend<'c>(
        &mut self,
        cells: impl Iterator<Item = Cell<'c>> + Clone,
    ) -> Result<()> {
        match self {
            Self::Codes(codes) => codes.extend(cells),
            Self::Numbers(values, reader) => {
                let (start, mark) = (values.len(), reader.notation.mark);
                // The plain cells are read in one quick pass, and the others, if any, in a second.
                values.extend(cells.clone().map(|cell| number::plain(cell, mark).unwrap_or(-1.0)));
                if values[start..].iter().fold(false, |is_left, &value| is_left | (value < 0.0)) {
                    for (record, cell) in (start..).zip(cells) {
                        if values[record] < 0.0 {
                            values[record] = reader.read(cell, record)?;
                        }
                    }
                }
            }
        }
        checkpoint()
    }
}

/// Reads the cells of one field of numbers as people write them.
pub(crate) struct NumberReader<'a> {
    pub(super) request: &'a Request<'a>,
    /// The field's position, and the name of its column.
    pub(super) position: usize,
    pub(super) name: &'a str,
    pub(super) notation: &'a mut Notation,
    pub(super) records: &'a mut Records,
}

impl NumberReader<'_> {
    /// The cell's value. If it has none that the field allows, the record is rejected.
    fn read(&mut self, cell: Cell<'_>, record: usize) -> Result<f64> {
        let (field, row) = (&self.request.fields[self.position], self.records.row(record));
        if self.request.ignores(row) {
            return Ok(0.0);
        }
        let (digits, divisor) = match cell {
            Cell::Text([digits @ .., b'%']) if takes_percent(field) => {
                (Cell::of_text(digits), 100.0)
            }
            _ => (cell, 1.0),
        };
        let Some(number) = number::parse(digits) else {
            self.check_order(cell, row)?;
            if !is_blank(field, cell) {
                let cell = if cell.text().is_empty() { Cell::Empty } else { cell };
                self.records.reject(record, || field.fault(cell, "not a number"));
            }
            return Ok(0.0);
        };
        number
            .currency
            .into_iter()
            .for_each(|currency| self.notation.see_currency(currency, record));
        let value = self.notation.value(number, cell).map_err(|problem| at_row(row, problem))?;
        if let (None, Some(comma)) = (self.notation.mark, number.comma.filter(|&x| x != value)) {
            self.notation
                .first_doubt
                .get_or_insert_with(|| (record, cell.to_string(), value, comma));
            self.notation.doubts_a_point |= value.abs() < comma.abs();
            self.notation.doubtful.push((self.position, record, comma / divisor));
        }
        if value < 0.0 && field.sort == Sort::Amount {
            self.records.reject(record, || field.fault(Cell::Number(value / divisor), "negative"));
        }
        Ok(value / divisor)
    }

    /// Refuses a second header that has another column's name in this one. To leave out that row
    /// would be no cure.
    fn check_order(&self, cell: Cell<'_>, row: u64) -> Result<()> {
        let (text, name) = (cell.text(), self.name);
        let is_a_name = self.records.column_names.iter().any(|other| *other == text);
        if text.is_empty() || !is_a_name || fold(&text) == fold(name) {
            return Ok(());
        }
        let problem = format!(
            "this seems to be a second header, with `{text}` where the first has `{name}`; put the \
             columns below it in the same order as those above, and delete it"
        );
        Err(at_row(row, problem))
    }
}

fn takes_percent(field: &Field) -> bool {
    !matches!(field.key, "column" | "columns")
}

/// Whether a cell without a number stands for 0. A policy without a limit has all sorts of words
/// for it, and a line without a loss only a dash.
fn is_blank(field: &Field, cell: Cell<'_>) -> bool {
    match field.key {
        _ if !field.may_be_blank => false,
        "columns" => matches!(&*cell.text(), "" | "-" | "–"),
        _ => cell.is_missing(),
    }
}

/// The decimal mark and the currency, which must be the same throughout a file.
#[derive(Debug, Default)]
pub(crate) struct Notation {
    pub(super) mark: Option<Decimal>,
    /// The cell that showed the mark, unless it was given.
    shown_by: Option<String>,
    /// The field and the record of each cell that was read with a decimal point before any showed
    /// the mark, and its value under a comma.
    doubtful: Vec<(usize, usize, f64)>,
    /// The record and the text of the first of them, with both its values.
    first_doubt: Option<(usize, String, f64, f64)>,
    /// Whether any of them has a point.
    doubts_a_point: bool,
    /// The first two currencies, each with the first record that has it.
    currencies: Vec<(&'static str, usize)>,
}

impl Notation {
    pub(super) fn new(mark: Option<Decimal>) -> Self {
        Self { mark, ..Self::default() }
    }

    /// A number's value under the mark, which one with a single reading shows. Until one has, it is
    /// that under a point.
    fn value(&mut self, number: Number, cell: Cell<'_>) -> Result<f64, String> {
        if self.mark.is_none() && number.point.and(number.comma).is_none() {
            self.mark = Some(if number.point.is_some() { Decimal::Point } else { Decimal::Comma });
            self.shown_by = Some(format!("{cell} has"));
        }
        let mark = self.mark.unwrap_or(Decimal::Point);
        let value = if mark == Decimal::Point { number.point } else { number.comma };
        value.ok_or_else(|| {
            let source = self.shown_by.as_deref().unwrap_or("`decimal` asks for");
            format!("{cell} is not a number with the decimal {} that {source}", mark.name())
        })
    }

    pub(crate) fn see_currency(&mut self, currency: &'static str, record: usize) {
        if self.currencies.len() < 2 && self.currencies.iter().all(|seen| seen.0 != currency) {
            self.currencies.push((currency, record));
        }
    }

    /// The one currency that the cells show, if they do.
    pub(super) fn currency(&self, is_one: bool, records: &Records) -> Result<Option<String>> {
        match self.currencies[..] {
            [(only, _)] => Ok(Some(only.into())),
            [(first, _), (second, record)] if !is_one => {
                let problem = format!(
                    "the amount is in {second}, and earlier ones are in {first}; convert them to \
                     one currency, or set `currency` to false if they are in one"
                );
                Err(records.error_at(record, problem))
            }
            _ => Ok(None),
        }
    }

    /// The cells that have another value now that the mark is known. A file in which no cell shows
    /// the mark is refused, except that among commas a quoted `79,100` has thousands.
    pub(super) fn settle(self, records: &mut Records) -> Result<Vec<(usize, usize, f64)>> {
        match (self.mark, self.first_doubt) {
            (Some(Decimal::Comma), _) => return Ok(self.doubtful),
            (None, Some((_, cell, point, _)))
                if records.is_comma_separated && !self.doubts_a_point =>
            {
                records.notes.push(format!(
                    "{cell} is read as {point}, since the file is comma-separated. Set `decimal` \
                     to \"comma\" if the comma is the decimal mark."
                ));
            }
            (None, Some((record, cell, point, comma))) => {
                let problem = format!(
                    "{cell} is ambiguous, and no other cell shows the decimal mark; set `decimal` \
                     to \"point\" to read it as {point}, or to \"comma\" to read it as {comma}"
                );
                return Err(records.error_at(record, problem));
            }
            _ => {}
        }
        Ok(Vec::new())
    }
}
