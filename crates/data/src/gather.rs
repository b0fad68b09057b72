//! One field's cells, gathered row by row.

use std::collections::HashMap;

use cedent_core::Result;

use crate::dates::column::Convention;
use crate::dates::position::Misfit;
use crate::dates::spelling::Written;
use crate::field::{Field, Sort};
use crate::notation::{Notation, Numbers, Readings};
use crate::records::Values;
use crate::row::Cell;

/// What is wrong with one row alone, in words.
pub(crate) type Fault = String;

/// What the cells of one file have in common.
pub(crate) struct Conventions {
    pub(crate) notation: Notation,
    pub(crate) dates: Convention,
    pub(crate) counts_from_1904: bool,
    /// The warning on the first date that has words which are not understood.
    pub(crate) loose_date: Option<String>,
}

/// A cell that has been read, and waits until the rest of its row has been.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Parsed {
    Absent,
    Number(Readings),
    Flag(bool),
    Label,
    /// The empty label.
    Blank,
    Date(Written),
}

impl Conventions {
    /// The outer error ends the reading. The inner one is a fault of this row alone.
    #[inline]
    pub(crate) fn read(
        &mut self,
        field: &Field,
        cell: Cell<'_>,
        row: u64,
    ) -> Result<Result<Parsed, Fault>> {
        let parsed = match field.sort {
            Sort::Limit if cell.is_missing() => Ok(Parsed::Number([f64::INFINITY; 2])),
            Sort::Amount if field.may_be_blank && matches!(&*cell.text(), "" | "-" | "–") => {
                Ok(Parsed::Number([0.0; 2]))
            }
            Sort::Amount | Sort::Number | Sort::Limit => match self.number(field, cell, row)? {
                Some(readings) if readings[0] >= 0.0 || field.sort == Sort::Number => {
                    Ok(Parsed::Number(readings))
                }
                Some(_) => Err(format!("the {} {cell} is negative", field.noun())),
                None => Err(no_number(field, cell)),
            },
            Sort::Flag => flag(cell).map(Parsed::Flag),
            Sort::Label if field.may_be_blank => {
                let is_blank = cell == Cell::Unsaved || cell.is_missing() || cell.is_error();
                return Ok(Ok(if is_blank { Parsed::Blank } else { Parsed::Label }));
            }
            Sort::Label if matches!(cell, Cell::Empty | Cell::Unsaved) || cell.is_error() => {
                Err(format!("the {} is empty", field.noun()))
            }
            Sort::Label => Ok(Parsed::Label),
            Sort::Date => self.date(cell, row).map(Parsed::Date),
        };
        Ok(parsed.map_err(|fault| uncalculated(field, cell).unwrap_or(fault)))
    }

    #[inline]
    fn number(&mut self, field: &Field, cell: Cell<'_>, row: u64) -> Result<Option<Readings>> {
        match cell {
            Cell::Text([digits @ .., b'%']) if field.takes_percent() => {
                let percent = self.notation.read(Cell::Text(digits.trim_ascii()), row)?;
                Ok(percent.map(|readings| readings.map(|value| value / 100.0)))
            }
            _ => self.notation.read(cell, row),
        }
    }

    fn date(&mut self, cell: Cell<'_>, row: u64) -> Result<Written, Fault> {
        self.dates.read(cell, self.counts_from_1904).or_else(|fault| {
            let written = self.dates.read_loosely(cell).ok_or(fault)?;
            self.loose_date.get_or_insert_with(|| {
                format!(
                    "Dates such as {cell} in row {row} have words or marks that are not understood, \
                     and are read without them."
                )
            });
            Ok(written)
        })
    }
}

#[cold]
fn no_number(field: &Field, cell: Cell<'_>) -> Fault {
    match cell {
        Cell::Empty => format!("the {} is empty", field.noun()),
        Cell::Date(_) => format!("the {} is formatted as a date, {cell}", field.noun()),
        _ => format!("the {} {cell} is not a number", field.noun()),
    }
}

#[cold]
fn uncalculated(field: &Field, cell: Cell<'_>) -> Option<Fault> {
    let noun = field.noun();
    if cell == Cell::Unsaved {
        return Some(format!(
            "the {noun} is a formula with no saved value (open the workbook in a spreadsheet and \
             save it again)"
        ));
    }
    cell.is_error().then(|| format!("the {noun} is the spreadsheet error {cell}"))
}

fn flag(cell: Cell<'_>) -> Result<bool, Fault> {
    let text = cell.text();
    let among = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(&text));
    if among("1 1.0 true t yes y x wahr ja vrai oui censored") {
        Ok(true)
    } else if text.is_empty() || among("0 0.0 false f no n falsch nein nee nej faux non uncensored")
    {
        Ok(false)
    } else {
        Err(format!("the censoring flag {cell} is neither 1 nor 0, true nor false"))
    }
}

/// The cells of one field so far. Only the part for the field's sort is filled.
#[derive(Debug, Default)]
pub(crate) struct Gathered {
    pub(crate) numbers: Numbers,
    flags: Vec<bool>,
    codes: Vec<u32>,
    labels: HashMap<String, u32>,
    dates: Vec<Written>,
}

impl Gathered {
    #[inline]
    pub(crate) fn push(&mut self, parsed: Parsed, cell: Cell<'_>) {
        match parsed {
            Parsed::Absent => {}
            Parsed::Number(readings) => self.numbers.push(readings),
            Parsed::Flag(flag) => self.flags.push(flag),
            Parsed::Date(written) => self.dates.push(written),
            Parsed::Blank => self.push(Parsed::Label, Cell::Empty),
            Parsed::Label => {
                let text = cell.text();
                let code = self.labels.get(&*text).copied().unwrap_or_else(|| {
                    let next = self.labels.len() as u32;
                    self.labels.insert(text.into_owned(), next);
                    next
                });
                self.codes.push(code);
            }
        }
    }

    /// The values of all `count` records, and any warnings on how they were read. A field that
    /// some sheet lacks is absent.
    pub(crate) fn finish(
        mut self,
        sort: Sort,
        count: usize,
        conventions: &Conventions,
    ) -> Result<(Values, Vec<String>), Misfit> {
        self.numbers.settle(conventions.notation.mark);
        let values = match sort {
            Sort::Date if self.dates.len() == count => {
                let (dates, warnings) = conventions.dates.settle(&self.dates)?;
                return Ok((Values::Dates(dates), warnings));
            }
            Sort::Flag if self.flags.len() == count => Values::Flags(self.flags),
            Sort::Label if self.codes.len() == count => {
                let mut labels: Vec<(String, u32)> = self.labels.into_iter().collect();
                labels.sort_unstable_by_key(|label| label.1);
                Values::Labels(self.codes, labels.into_iter().map(|label| label.0).collect())
            }
            _ if self.numbers.values.len() == count => Values::Numbers(self.numbers.values),
            _ => Values::Absent,
        };
        Ok((values, Vec::new()))
    }
}
