//! Which rows name the columns, and what they call them.

use std::collections::BTreeMap;

use crate::table::calendar::YEARS;
use crate::table::column::fold;
use crate::table::row::{Cell, Row, UNSAVED};
use crate::table::{currency, dates, number};

pub(crate) fn is_number(cell: Cell<'_>) -> bool {
    number::parse(cell).is_some()
}

pub(crate) fn is_date(cell: Cell<'_>) -> bool {
    let text = cell.text();
    let may_be_two_cells = text.contains([';', '\t', '|'])
        || text.contains(',') && !(text.contains(", ") && text.starts_with(char::is_alphabetic));
    text.matches(char::is_numeric).count() > 3 && !may_be_two_cells && dates::is_date(&text)
}

/// A number or a date, and so no part of a header.
pub(crate) fn is_value(cell: Cell<'_>) -> bool {
    is_number(cell) || cell == UNSAVED || is_date(cell)
}

fn has_values(row: &Row) -> bool {
    row.cells().any(|cell| is_value(cell.1))
}

/// The first of the row's values, if they are several whole numbers that each exceed the one before
/// by 1.
fn counts_from(row: &Row) -> Option<u32> {
    let values = row.cells().filter(|cell| is_value(cell.1));
    let numbers: Vec<u32> = values.map(|cell| cell.1.text().parse().ok()).collect::<Option<_>>()?;
    let is_run = numbers.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1));
    (numbers.len() > 1 && is_run).then(|| numbers[0])
}

/// Whether the row's only values are successive years, as over a column for each.
fn lists_years(row: &Row) -> bool {
    counts_from(row).is_some_and(|first| YEARS.contains(&first))
}

/// Whether the row numbers the columns from 1, where the next one has more than numbers.
pub(crate) fn numbers_columns(row: &Row, next: &Row) -> bool {
    counts_from(row) == Some(1)
        && row.cells().all(|cell| is_number(cell.1))
        && row
            .cells()
            .any(|(column, _)| next.cell(column) != Cell::Empty && !is_number(next.cell(column)))
}

/// Whether the row has a dash in several columns and nothing else, as one of no units has.
pub(crate) fn is_ruling(row: &Row) -> bool {
    row.filled() > 1 && row.cells().all(|cell| cell.1.text().chars().all(|c| "-–=".contains(c)))
}

/// Text that can name a column, unlike a mistyped or a missing amount.
pub(crate) fn is_name(cell: Cell<'_>) -> bool {
    let text = cell.text();
    let count = |test: fn(char) -> bool| text.chars().filter(|&c| test(c)).count();
    let mostly_digits = count(char::is_numeric) >= count(char::is_alphabetic);
    !(cell.is_missing()
        || cell.is_error()
        || mostly_digits && !text.starts_with(char::is_alphabetic))
}

/// The columns with at least a quarter as many cells that pass `test` as the best one has.
pub(crate) fn columns_where(rows: &[Row], test: fn(Cell<'_>) -> bool) -> Vec<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for (column, _) in rows.iter().flat_map(Row::cells).filter(|cell| test(cell.1)) {
        *counts.entry(column).or_default() += 1;
    }
    let most = counts.values().max().copied().unwrap_or(0);
    counts.into_iter().filter(|entry| 4 * entry.1 > most).map(|entry| entry.0).collect()
}

/// The first row that has a value in each of the `typed` columns, or else in one.
pub(crate) fn first_typical(head: &[Row], typed: &[usize]) -> Option<usize> {
    let typical = |row: &Row| typed.iter().all(|&column| is_value(row.cell(column)));
    // A formula without a value, right above a row of names, is part of a title.
    let is_title = |index: usize| {
        let is_names = |row: &Row| !has_values(row) && row.filled() > head[index].filled();
        head[index].cells().all(|cell| cell.1 == UNSAVED)
            && head.get(index + 1).is_some_and(is_names)
    };
    (0..head.len()).find(|&index| typical(&head[index]) && !is_title(index)).or_else(|| {
        head.iter().position(|row| typed.iter().any(|&column| is_value(row.cell(column))))
    })
}

/// The names of the columns, in one row or in two.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Header<'a> {
    upper: Option<&'a Row>,
    lower: &'a Row,
}

impl<'a> Header<'a> {
    /// The header that ends with `head[index]`. The row above is part of it unless it is a title.
    pub(crate) fn ending_at(head: &'a [Row], index: usize) -> Self {
        let lower = &head[index];
        let is_part = |upper: &&Row| {
            let is_title = upper.width() == 1 && lower.cell(0) != Cell::Empty;
            upper.number + 1 == lower.number && !is_title && !has_values(upper)
        };
        Self { upper: head[..index].last().filter(is_part), lower }
    }

    pub(crate) fn joining(upper: &'a Row, lower: &'a Row) -> Self {
        Self { upper: Some(upper), lower }
    }

    /// How many fields a text file's header has.
    pub(crate) fn fields(self) -> Option<usize> {
        self.lower.fields.max(self.upper.and_then(|upper| upper.fields))
    }

    /// Every name of every column, the fullest first. Under two rows a column answers to both
    /// names together, to the lower, and to an upper that it has to itself.
    pub(crate) fn names(self) -> Vec<(usize, String)> {
        let text = |cell: Cell<'_>| cell.text().into_owned();
        let Some(upper) = self.upper else {
            return self.lower.cells().map(|(column, cell)| (column, text(cell))).collect();
        };
        let mut names = Vec::new();
        // An upper name stands over the columns to its right, up to the next.
        let mut group = String::new();
        for column in 0..upper.width().max(self.lower.width()) {
            let above = text(upper.cell(column));
            let below = text(self.lower.cell(column));
            if !above.is_empty() {
                group.clone_from(&above);
            }
            if !group.is_empty() && !below.is_empty() && group != below {
                names.push((column, format!("{group} {below}")));
            }
            let next = column + 1;
            let is_shared = upper.cell(next) == Cell::Empty && self.lower.cell(next) != Cell::Empty;
            let own = Some(above).filter(|_| !is_shared || below.is_empty());
            names.extend(own.into_iter().chain([below]).map(|name| (column, name)));
        }
        names.retain(|name| !name.1.is_empty());
        names.dedup();
        names
    }
}

/// The fullest row that gives a column this name.
pub(crate) fn named(head: &[Row], name: &str) -> Option<usize> {
    let name = fold(name);
    let has_cell = |index: usize| head[index].cells().any(|cell| fold(&cell.1.text()) == name);
    let is_joined = |index: usize| {
        (!has_values(&head[index]) || lists_years(&head[index]))
            && Header::ending_at(head, index).names().iter().any(|entry| fold(&entry.1) == name)
    };
    let mut rows = 0..head.len();
    let first =
        rows.clone().find(|&index| has_cell(index)).or_else(|| rows.find(|&i| is_joined(i)))?;
    // A title may repeat the name, but a header below some claims starts a second table.
    let above_claims = |index: &usize| !head[*index].cells().any(|cell| is_number(cell.1));
    let later = (first + 1..head.len()).take_while(above_claims).filter(|&index| has_cell(index));
    std::iter::once(first).chain(later).max_by_key(|&index| head[index].filled())
}

/// The first row of successive years that has this one.
pub(crate) fn with_year(head: &[Row], year: u64) -> Option<usize> {
    let year = year.to_string();
    head.iter().position(|row| lists_years(row) && row.cells().any(|cell| cell.1.text() == year))
}

/// The last of the fullest rows of names above the claims, and a warning if it has a rival.
pub(crate) fn guess(head: &[Row], typed: &[usize]) -> Option<(usize, Option<String>)> {
    if typed.is_empty() {
        return Some((0, None));
    }
    let named = |row: &Row| {
        let count = typed.iter().filter(|&&column| is_name(row.cell(column))).count();
        if has_values(row) { 0 } else { count }
    };
    let first = first_typical(head, typed)?;
    let wide_enough =
        |row: &Row| row.fields.is_none() || row.fields > Some(1) || head[first].width() == 1;
    let candidates =
        (0..first).filter(|&index| named(&head[index]) > 0 && wide_enough(&head[index]));
    let header = candidates.max_by_key(|&index| (named(&head[index]), head[index].filled()))?;
    let row = &head[header];
    let is_rival = |above: &Row| {
        named(above) > 0 && above.filled() == row.filled() && above.number + 1 == row.number
    };
    let is_doubtful = typed.len() == 1 && !is_unit(row.cell(typed[0]));
    let warning = (is_doubtful && head[..header].last().is_some_and(is_rival)).then(|| {
        format!(
            "Row {} ({}) is taken as the header; if it is not, set `header_row`.",
            row.number,
            row.cell(typed[0])
        )
    });
    Some((header, warning))
}

fn is_unit(cell: Cell<'_>) -> bool {
    let text = cell.text();
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    !is_value(cell) && (is_bracketed || currency::mentioned(&text).is_some())
}

/// Whether `lower` completes the header in `upper`. A claim with a word for its amount does not:
/// a second row of names holds no value, and shows by a unit, a merged or empty cell, or a word
/// where dates belong too, that it is no claim. Years under one heading are names too.
pub(crate) fn is_second_row(upper: &Row, lower: &Row, typed: &[usize]) -> bool {
    let in_typed = || typed.iter().map(|&column| lower.cell(column));
    // A row of units has a dash where a column has none.
    let has_unit = in_typed().any(is_unit);
    let is_word = |cell: Cell<'_>| is_name(cell) || is_unit(cell) || has_unit && cell.is_missing();
    let fills_a_gap = lower.cells().any(|(column, _)| upper.cell(column) == Cell::Empty);
    let leaves_a_gap = upper.cells().any(|(column, _)| lower.cell(column) == Cell::Empty);
    if lists_years(lower) {
        return lower.number == upper.number + 1 && (fills_a_gap || !lower.continued.is_empty());
    }
    let shows_it = !lower.continued.is_empty()
        || has_unit
        || fills_a_gap && leaves_a_gap
        || typed.len() > 1 && in_typed().all(is_name);
    lower.number == upper.number + 1
        && !has_values(lower)
        && in_typed().all(|cell| cell == Cell::Empty || is_word(cell))
        && shows_it
}
