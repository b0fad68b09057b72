//! Turns a column of codes into what its field asks for, and rejects the rows in which that fails.

use cedent_core::Result;

use super::codes::Codes;
use super::dates::{self, Misfit};
use super::field::{Field, Sort};
use super::records::{Records, Typed, Values};
use super::row::Cell;
use crate::request::Request;

const NO_DATE: &str = "no date, or not written like the others (`date_format` says how they are)";

/// Gives the records their next field, from the cells of the column with this name.
pub(super) fn add_field(
    records: &mut Records,
    field: &Field,
    name: String,
    cells: Values,
    request: &Request<'_>,
    counts_from_1904: bool,
) -> Result<()> {
    let mut values = match cells {
        // That is also so of a field that only some sheets have.
        _ if cells.len() < records.count() => Values::Absent,
        Values::Codes(codes) => typed(records, field, codes, request, counts_from_1904)?,
        numbers => numbers,
    };
    let first = records.fields(field.key).next().filter(|_| field.sort == Sort::Code);
    if let (Some(first), Values::Codes(codes)) = (first, &values)
        && let Values::Codes(earlier) = &mut records.columns[first].values
    {
        (*earlier, values) = (earlier.joined(codes), Values::Absent);
    }
    records.columns.push(Typed { field: field.clone(), name, values });
    Ok(())
}

fn typed(
    records: &mut Records,
    field: &Field,
    mut codes: Codes,
    request: &Request<'_>,
    counts_from_1904: bool,
) -> Result<Values> {
    if request.is_set("fill_down") && !field.may_be_blank {
        for row in 1..codes.codes.len() {
            if codes.codes[row] == Codes::BLANK {
                codes.codes[row] = codes.codes[row - 1];
            }
        }
    }
    let spans = |cells: &[Cell<'_>]| dates::read(cells, field.sort, request, counts_from_1904);
    match field.sort {
        Sort::Flag => {
            let flags = |cells: &[Cell<'_>]| Ok(cells.iter().copied().map(flag).collect());
            each(records, field, &codes, "neither 1 nor 0", flags).map(Values::Numbers)
        }
        Sort::Moment => {
            let days = |cells: &[Cell<'_>]| {
                Ok(spans(cells)?.into_iter().map(|span| span.map(dates::Span::days)).collect())
            };
            each(records, field, &codes, NO_DATE, days).map(Values::Numbers)
        }
        Sort::Year | Sort::Date => {
            let start = request.year_start;
            records.notes.extend(start.note());
            records.warnings.extend(start.warning());
            let placed = |cells: &[Cell<'_>]| dates::placed(cells, &spans(cells)?, start);
            each(records, field, &codes, NO_DATE, placed).map(Values::Dates)
        }
        _ => Ok(Values::Codes(names(records, field, codes))),
    }
}

fn flag(cell: Cell<'_>) -> Option<f64> {
    let text = cell.text();
    let among = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(&text));
    let is_set = among("1 true t yes y x wahr ja vrai oui censored");
    (is_set || among(" 0 false f no n falsch nein nee nej faux non uncensored"))
        .then_some(is_set.into())
}

/// The codes with one for all cells that name nothing.
fn names(records: &mut Records, field: &Field, mut codes: Codes) -> Codes {
    if codes.are_numbers() {
        return codes;
    }
    let is_blank = codes.listed_where(&|cell| {
        cell == Cell::Empty || cell.is_error() || field.may_be_blank && cell.is_missing()
    });
    for record in 0..codes.codes.len() {
        let code = codes.codes[record];
        if is_blank(code) {
            codes.codes[record] = Codes::BLANK;
            if !field.may_be_blank {
                records.reject(record, || field.fault(codes.cell(code), "empty"));
            }
        }
    }
    codes
}

/// Each row's value, where `read` gives that of each of the different cells, if it has one.
fn each<T: Copy + Default>(
    records: &mut Records,
    field: &Field,
    codes: &Codes,
    otherwise: &str,
    read: impl FnOnce(&[Cell<'_>]) -> Result<Vec<Option<T>>, Misfit>,
) -> Result<Vec<T>> {
    let (distinct, positions) = codes.distinct();
    let cells: Vec<Cell<'_>> = distinct.iter().map(|&code| codes.cell(code)).collect();
    let values = read(&cells).map_err(|(cell, problem)| {
        let record = positions.iter().position(|&position| position as usize == cell);
        records.error_at(record.unwrap_or(0), problem)
    })?;
    let value = |(record, position): (usize, u32)| {
        values[position as usize].unwrap_or_else(|| {
            records.reject(record, || field.fault(cells[position as usize], otherwise));
            T::default()
        })
    };
    Ok(positions.into_iter().enumerate().map(value).collect())
}
