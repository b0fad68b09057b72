//! Where the header is, where the claims start, and which column holds what.

use std::collections::BTreeMap;

use cedent_core::{Error, Result};

use crate::columns::{fold, names};
use crate::date::{self, NoDate};
use crate::row::{Cell, Row, at_row};
use crate::{Column, Reader, number};

pub(crate) fn is_number(cell: Cell<'_>) -> bool {
    number::parse(cell).is_some()
}

/// A number or a date, and so no part of a header.
pub(crate) fn is_value(cell: Cell<'_>) -> bool {
    let dated = || {
        let text = cell.text();
        !text.contains([';', '\t', '|'])
            && (!text.contains(',') || text.contains(", ") && text.starts_with(char::is_alphabetic))
            && text.chars().filter(char::is_ascii_digit).count() > 3
            && date::parse(cell, None) != Err(NoDate::Unreadable)
    };
    is_number(cell) || matches!(cell, Cell::Date(_)) || dated()
}

/// Text that can name a column, unlike a mistyped or a missing amount.
fn is_name(cell: Cell<'_>) -> bool {
    let text = cell.text();
    let count = |test: fn(char) -> bool| text.chars().filter(|&c| test(c)).count();
    let mostly_digits = count(char::is_numeric) >= count(char::is_alphabetic);
    let spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?', '#']);
    !(cell.is_missing()
        || spreadsheet_error
        || mostly_digits && !text.starts_with(char::is_alphabetic))
}

#[derive(Debug)]
pub(crate) struct Layout {
    /// The index in the head of the first row of claims.
    pub(crate) start: usize,
    /// The most fields that a row may fill.
    pub(crate) width: Option<usize>,
    pub(crate) amount: usize,
    pub(crate) weight: Option<usize>,
    pub(crate) date: Option<usize>,
    pub(crate) censored: Option<usize>,
    pub(crate) limit: Option<usize>,
    pub(crate) warnings: Vec<String>,
}

impl Layout {
    pub(crate) fn find(head: &[Row], options: &Reader) -> Result<Self> {
        if head.is_empty() {
            return Err(Error::invalid("there are no claims: it is empty"));
        }
        let mut warnings = Vec::new();
        let typed = columns_where(head, is_value);
        let header = match options.header_row {
            Some(0) => None,
            Some(number) => {
                Some(head.iter().position(|row| row.number == number).ok_or_else(|| {
                    at_row(number, "it is empty or missing, so it is no header").at("header_row")
                })?)
            }
            None => {
                named_header(head, options).or_else(|| guess_header(head, &typed, &mut warnings))
            }
        };
        let names = header.map(|index| names(&head[index])).unwrap_or_default();
        let body = &head[header.map_or(0, |index| index + 1)..];
        if body.is_empty() {
            return Err(Error::invalid(
                "there are no claims: no row has a number below the header",
            ));
        }
        let count = head.iter().map(Row::width).max().unwrap_or(0);
        let find = |column: &Option<Column>, key: &str| {
            let found = column.as_ref().map(|column| column.find("column", &names, count));
            found.transpose().map_err(|error| error.at(key))
        };
        let (weight, date) = (find(&options.weight, "weight")?, find(&options.date, "date")?);
        let censored = find(&options.censored, "censored")?;
        let limit = find(&options.limit, "limit_column")?;
        let taken = [weight, date, censored, limit];
        let amount = match find(&options.column, "column")? {
            Some(amount) if taken.contains(&Some(amount)) => {
                return Err(Error::invalid("the amounts need a column of their own").at("column"));
            }
            Some(amount) => amount,
            None => only_numeric(body, &names, &taken)?,
        };
        let start = match header {
            Some(index) => index + 1,
            None if options.header_row.is_some() => 0,
            None => start_without_header(head, &typed, amount)?,
        };
        if let Some(row) =
            head[..header.unwrap_or(0)].iter().find(|row| is_number(row.cell(amount)))
        {
            warnings.push(format!(
                "Row {} has {} above the header, which is not counted as a claim.",
                row.number,
                row.cell(amount)
            ));
        }
        for (key, used) in [("weight", weight), ("censored", censored)] {
            let unused = |entry: &&(usize, String)| entry.0 != amount && fold(&entry.1) == key;
            if let Some((_, name)) = names.iter().find(unused).filter(|_| used.or(limit).is_none())
            {
                warnings.push(format!("The column `{name}` is not used; set `{key}` to use it."));
            }
        }
        let width = head.get(header.unwrap_or(start)).and_then(|row| row.fields);
        Ok(Self { start, width, amount, weight, date, censored, limit, warnings })
    }
}

/// The columns with at least a quarter as many cells that pass `test` as the best one has.
fn columns_where(rows: &[Row], test: fn(Cell<'_>) -> bool) -> Vec<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for (column, _) in rows.iter().flat_map(Row::cells).filter(|cell| test(cell.1)) {
        *counts.entry(column).or_default() += 1;
    }
    let most = counts.values().max().copied().unwrap_or(0);
    counts.into_iter().filter(|entry| 4 * entry.1 > most).map(|entry| entry.0).collect()
}

/// The fullest row that has the name of a column asked for.
fn named_header(head: &[Row], options: &Reader) -> Option<usize> {
    let wanted =
        [&options.column, &options.weight, &options.date, &options.censored, &options.limit];
    let name = fold(wanted.into_iter().flatten().find_map(Column::name)?);
    let has_name = |row: &Row| row.cells().any(|cell| fold(&cell.1.text()) == name);
    let first = head.iter().position(has_name)?;
    // A title may repeat the name, but a header below some claims starts a second table.
    let above_claims = |index: &usize| !head[*index].cells().any(|cell| is_number(cell.1));
    let later = (first + 1..head.len()).take_while(above_claims).filter(|&i| has_name(&head[i]));
    std::iter::once(first).chain(later).max_by_key(|&index| head[index].filled())
}

/// The first row that has a value wherever most rows have one.
fn first_typical(head: &[Row], typed: &[usize]) -> Option<usize> {
    let typical = |row: &Row| typed.iter().all(|&column| is_value(row.cell(column)));
    head.iter().position(typical).or_else(|| {
        head.iter().position(|row| typed.iter().any(|&column| is_value(row.cell(column))))
    })
}

/// The last of the fullest rows of names above the claims.
fn guess_header(head: &[Row], typed: &[usize], warnings: &mut Vec<String>) -> Option<usize> {
    if typed.is_empty() {
        return Some(0);
    }
    let named = |row: &Row| {
        let count = typed.iter().filter(|&&column| is_name(row.cell(column))).count();
        if row.cells().any(|cell| is_value(cell.1)) { 0 } else { count }
    };
    let first = first_typical(head, typed)?;
    let wide_enough =
        |row: &Row| row.fields.is_none() || row.fields > Some(1) || head[first].width() == 1;
    let candidates =
        (0..first).filter(|&index| named(&head[index]) > 0 && wide_enough(&head[index]));
    let header = candidates.max_by_key(|&index| (named(&head[index]), head[index].filled()))?;
    let (row, above) = (&head[header], head[..header].last());
    let rival = |above: &Row| named(above) > 0 && above.filled() == row.filled();
    if typed.len() == 1 && above.is_some_and(|above| rival(above) && above.number + 1 == row.number)
    {
        warnings.push(format!(
            "Row {} ({}) is taken as the header; if it is not, set `header_row`.",
            row.number,
            row.cell(typed[0])
        ));
    }
    Some(header)
}

/// Passes over titles, which are lone cells of text above wider rows.
fn start_without_header(head: &[Row], typed: &[usize], amount: usize) -> Result<usize> {
    let typical = first_typical(head, typed).unwrap_or(0);
    let title = |row: &&Row| {
        row.filled() == 1 && head[typical].filled() > 1 && is_name(row.cell(row.width() - 1))
    };
    let start = head[..typical].iter().take_while(title).count();
    let first = &head[start];
    if is_number(first.cell(amount))
        && typed.iter().any(|&column| !is_value(first.cell(column)) && is_name(first.cell(column)))
    {
        let problem = "it may be a header or a claim; set `header_row` to its number, or to 0";
        return Err(at_row(first.number, problem));
    }
    Ok(start)
}

fn only_numeric(body: &[Row], names: &[(usize, String)], taken: &[Option<usize>]) -> Result<usize> {
    let mut numeric = columns_where(body, is_number);
    numeric.retain(|&column| !taken.contains(&Some(column)));
    let describe = |column: &usize| match names.iter().find(|entry| entry.0 == *column) {
        Some((_, name)) => format!("`{name}`"),
        None => (column + 1).to_string(),
    };
    match numeric.as_slice() {
        [only] => Ok(*only),
        [] => Err(at_row(
            body[0].number,
            format!(
                "{} is not a number, and no column holds amounts; check `delimiter` and `encoding`",
                body[0].cell(body[0].width() - 1)
            ),
        )),
        several => Err(Error::invalid(format!(
            "several columns hold numbers ({}); set `column` to the one with the amounts{}",
            several.iter().take(20).map(describe).collect::<Vec<_>>().join(", "),
            if names.is_empty() {
                ", or set `decimal` if the commas are within numbers"
            } else {
                ""
            }
        ))),
    }
}
