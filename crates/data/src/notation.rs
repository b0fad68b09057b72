//! The decimal mark and the currency, which must be the same throughout a file.

use cedent_core::Result;

use crate::number::{Decimal, parse};
use crate::row::{Cell, at_row};

/// A number's readings with a decimal point and a decimal comma, equal once the mark is known.
pub(crate) type Readings = [f64; 2];

#[derive(Debug, Default)]
pub(crate) struct Notation {
    pub(crate) mark: Option<Decimal>,
    /// The row that showed the mark, unless it was given.
    shown_in: Option<u64>,
    /// The first cell that depended on the mark while it was unknown.
    doubt: Option<(u64, String, Readings)>,
    /// Whether one such cell has a point.
    doubts_a_point: bool,
    pub(crate) currency: Option<(&'static str, u64)>,
}

impl Notation {
    pub(crate) fn new(mark: Option<Decimal>) -> Self {
        Self { mark, ..Self::default() }
    }

    /// The number in a cell, or `None` if it holds something else.
    #[inline]
    pub(crate) fn read(&mut self, cell: Cell<'_>, row: u64) -> Result<Option<Readings>> {
        let Some(number) = parse(cell) else { return Ok(None) };
        if let Some(currency) = number.currency {
            let (first, first_row) = *self.currency.get_or_insert((currency, row));
            if first != currency {
                let problem = format!("{cell} is in {currency}, but row {first_row} is in {first}");
                return Err(at_row(row, problem + "; convert the amounts to one currency"));
            }
        }
        let value = match (self.mark, number.point, number.comma) {
            (Some(Decimal::Point), Some(value), _) | (Some(Decimal::Comma), _, Some(value)) => {
                value
            }
            (None, Some(point), Some(comma)) => {
                if point != comma {
                    self.doubt.get_or_insert_with(|| (row, cell.to_string(), [point, comma]));
                    self.doubts_a_point |= point.abs() < comma.abs();
                }
                return Ok(Some([point, comma]));
            }
            (None, Some(value), None) | (None, None, Some(value)) => {
                let mark = if number.point.is_some() { Decimal::Point } else { Decimal::Comma };
                self.mark = Some(mark);
                self.shown_in = Some(row);
                value
            }
            _ => return Err(at_row(row, self.conflict(cell))),
        };
        Ok(Some([value; 2]))
    }

    #[cold]
    fn conflict(&self, cell: Cell<'_>) -> String {
        let mark = if self.mark == Some(Decimal::Comma) { "comma" } else { "point" };
        let source =
            self.shown_in.map_or("`decimal` asks for".into(), |row| format!("row {row} has"));
        format!("{cell} is not a number with the decimal {mark} that {source}")
    }

    /// Refuses a file in which no cell showed the mark that some cell depends on. Where commas
    /// part the cells, a quoted `79,100` has thousands, and a note says so.
    pub(crate) fn settle(&mut self, is_comma_separated: bool) -> Result<Option<String>> {
        let has_thousands = is_comma_separated && !self.doubts_a_point;
        match &self.doubt {
            Some((_, cell, [point, _])) if self.mark.is_none() && has_thousands => {
                self.mark = Some(Decimal::Point);
                Ok(Some(format!(
                    "{cell} is read as {point}, since the file is comma-separated. Set `decimal` \
                     to \"comma\" if the comma is the decimal mark."
                )))
            }
            Some((row, cell, [point, comma])) if self.mark.is_none() => Err(at_row(
                *row,
                format!(
                    "{cell} is ambiguous, and no other cell shows the decimal mark; set `decimal` \
                     to \"point\" to read it as {point}, or to \"comma\" to read it as {comma}"
                ),
            )),
            _ => Ok(None),
        }
    }
}

/// A column of numbers, some of which may wait for the decimal mark to be known.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    pub(crate) values: Vec<f64>,
    /// The values under a decimal comma, kept only while they differ and the mark is unknown.
    with_comma: Option<Vec<f64>>,
}

impl Numbers {
    #[inline]
    pub(crate) fn push(&mut self, [point, comma]: Readings) {
        if point != comma || self.with_comma.is_some() {
            self.with_comma.get_or_insert_with(|| self.values.clone()).push(comma);
        }
        self.values.push(point);
    }

    /// Applies the mark if it is known.
    #[inline]
    pub(crate) fn settle(&mut self, mark: Option<Decimal>) {
        let other = self.with_comma.take_if(|_| mark.is_some());
        if let Some(values) = other.filter(|_| mark == Some(Decimal::Comma)) {
            self.values = values;
        }
    }
}
