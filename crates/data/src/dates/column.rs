//! Chooses one reading for a whole column of dates, and refuses the cells that do not fit it.

use std::collections::BTreeSet;

use chrono::Datelike;

use super::calendar::{CENTURY_PIVOT, Date, DateOrder, YearStart, full_year, on};
use super::loose;
use super::position::{self, Misfit, first_part};
use super::spelling::{self, NoDate, Written, in_order};
use crate::row::Cell;

const YEARS_HINT: &str = "a table of simulated years belongs under `years` in a programme";

/// The options that bear on dates.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Convention {
    pub(crate) order: Option<DateOrder>,
    pub(crate) year_start: YearStart,
}

impl Convention {
    /// What a cell can mean, or in words why it is no date.
    pub(crate) fn read(self, cell: Cell<'_>, counts_from_1904: bool) -> Result<Written, String> {
        let written = spelling::parse(cell, self.order, counts_from_1904);
        match (written, self.order) {
            (Ok(Written::Parts { numbers, .. }), Some(order))
                if in_order(numbers, order).is_none() =>
            {
                Err(format!("{cell} is no date with {}, as `date_order` says", first_part(order)))
            }
            (Ok(written), _) => Ok(written),
            (Err(_), _) if cell == Cell::Empty => Err("the date is empty".into()),
            (Err(NoDate::NoSuchDay), _) => Err(format!("the calendar has no date {cell}")),
            (Err(NoDate::Period), _) => Err(format!("{cell} is no calendar year ({YEARS_HINT})")),
            (Err(NoDate::Unreadable), _) => Err(format!("{cell} is not a date or a year")),
        }
    }

    /// What a cell means if the words that are not understood are passed over. They may tell the
    /// part of the year, so that will not do where years start on another day.
    pub(crate) fn read_loosely(self, cell: Cell<'_>) -> Option<Written> {
        let fits = |written: &Written| match (*written, self.order) {
            (Written::Parts { numbers, .. }, Some(order)) => in_order(numbers, order).is_some(),
            _ => self.year_start == YearStart::default(),
        };
        loose::parse(cell, self.order).filter(fits)
    }

    /// The dates of a column, and warnings where their reading is a guess.
    pub(crate) fn settle(self, column: &[Written]) -> Result<(Vec<Date>, Vec<String>), Misfit> {
        let mut warnings = Vec::from_iter(self.year_start.warning());
        check_years_shown_as_days(column)?;
        position::check_months_have_years(column, self.order, &mut warnings)?;
        let orders = match self.order {
            Some(given) => vec![given],
            None => {
                position::check_days_are_first(column, &mut warnings)?;
                position::orders(column, &mut warnings)?
            }
        };
        let has_months = column.iter().any(|written| matches!(written, Written::Months(_, 1)));
        let place = |(index, &written): (usize, &Written)| {
            self.place(written, &orders, has_months).map_err(|problem| (index, problem.into()))
        };
        let dates: Vec<Date> =
            column.iter().enumerate().map(place).collect::<Result<_, Misfit>>()?;
        warnings.extend(check_bare_numbers(column, &dates)?);
        warnings.extend(check_short_years(column)?);
        warnings.extend(other_epoch(column));
        Ok((dates, warnings))
    }

    fn place(
        self,
        written: Written,
        orders: &[DateOrder],
        has_months: bool,
    ) -> Result<Date, &'static str> {
        let start = self.year_start;
        let months = |first: Option<_>, count| {
            let placed = first.and_then(|first| start.place_months(first, count));
            placed.ok_or("`year_start` falls within this month or quarter, so its year is unknown")
        };
        match written {
            Written::Day(day) | Written::DayFirst(day) | Written::Serial(day) => {
                Ok(start.place(day))
            }
            Written::Months(first, count) => months(Some(first), count),
            Written::Season(year) if has_months && year % 100 < 12 => {
                months(on(year.into(), u32::from(year) % 100 + 1, 1), 1)
            }
            Written::Year(year) | Written::Season(year) => Ok(Date::in_year(year)),
            Written::Short { value, .. } => Ok(Date::in_year(full_year(value.into()).unwrap_or(0))),
            Written::MonthAnd { month, number, .. } => {
                months(on(number.into(), month.into(), 1), 1)
            }
            Written::Parts { numbers, .. } => {
                let days = orders.iter().filter_map(|&order| in_order(numbers, order));
                let mut readings = days.map(|day| start.place(day));
                match (readings.next(), readings.next()) {
                    (Some(only), None) => Ok(only),
                    (Some(one), Some(other)) if one.year() == other.year() => {
                        Ok(Date::in_year(one.year()))
                    }
                    _ => {
                        Err("with `year_start`, the year of this date depends on whether days or \
                              months come first; set `date_order` to \"dmy\" or \"mdy\"")
                    }
                }
            }
        }
    }
}

fn span(values: &BTreeSet<u16>) -> u16 {
    values.first().zip(values.last()).map_or(0, |(least, most)| most - least + 1)
}

/// A stray amount or count in a column of dates would pass for a serial or a two-digit year. So
/// where those are mixed with other dates, the rarer sort has to lie near the years of the rest.
fn check_bare_numbers(column: &[Written], dates: &[Date]) -> Result<Option<String>, Misfit> {
    const NEAR: u16 = 2;
    let is_short = |written: &Written| matches!(written, Written::Short { .. });
    let is_serial = |written: &Written| matches!(written, Written::Serial(_));
    // A spreadsheet's dates lose their format cell by cell, so serials may stand among days.
    let is_day = |written: &Written| {
        is_serial(written)
            || matches!(written, Written::Day(_) | Written::DayFirst(_) | Written::Parts { .. })
    };
    let mut sorts: Vec<&dyn Fn(&Written) -> bool> = Vec::new();
    if column.iter().any(is_short) {
        sorts.push(&is_short);
    }
    if column.iter().any(is_serial) {
        sorts.push(&is_day);
    }
    let mut is_mixed = false;
    for is_of_sort in sorts {
        let is_rule =
            2 * column.iter().filter(|written| is_of_sort(written)).count() > column.len();
        let is_odd = |index: &usize| is_of_sort(&column[*index]) != is_rule;
        let usual = (0..column.len()).filter(|index| !is_odd(index)).map(|at| dates[at].year());
        let near = usual.clone().min().map_or(0, |first| first - NEAR)
            ..=usual.max().map_or(0, |last| last + NEAR);
        let mut odd = (0..column.len()).filter(is_odd).peekable();
        is_mixed |= odd.peek().is_some();
        if let Some(index) = odd.find(|&index| !near.contains(&dates[index].year())) {
            let problem = "this date is not written like the others, one sort being bare numbers; \
                           correct it, or list it in `ignore_rows`";
            return Err((index, problem.into()));
        }
    }
    Ok(is_mixed.then(|| {
        "The dates are not all written alike. Bare numbers among them are read as years, or as a \
         spreadsheet's count of days."
            .into()
    }))
}

/// Refuses years in cells with a date format: a spreadsheet takes 2021 for a count of days, and so
/// for a day of 1905, or of 1909 if it counts from 1904.
fn check_years_shown_as_days(column: &[Written]) -> Result<(), Misfit> {
    let is_all_in = |year: i32| {
        column.iter().all(|written| matches!(written, Written::Day(day) if day.year() == year))
    };
    match [1905, 1909].into_iter().find(|&year| !column.is_empty() && is_all_in(year)) {
        Some(year) => {
            let problem = format!(
                "all dates are in {year}, as years are in cells with a date format; format the \
                 column as numbers"
            );
            Err((0, problem))
        }
        None => Ok(()),
    }
}

/// Warns of counts of days that are more likely from 1960 or 1970 than from 1900.
fn other_epoch(column: &[Written]) -> Option<String> {
    /// Counted from 1960, a day of this century up to 2040 reads as one before this year.
    const SUSPECT_BEFORE: i32 = 1980;
    let year = |written: &Written| match written {
        Written::Serial(day) => Some(day.year()),
        _ => None,
    };
    let years: BTreeSet<i32> = column.iter().map(year).collect::<Option<_>>()?;
    let (first, last) = (years.first()?, years.last()?);
    (*last < SUSPECT_BEFORE).then(|| {
        format!(
            "The dates are bare numbers, and as a spreadsheet's count of days they run from \
             {first} to {last}. SAS and Stata count from 1960 instead, and R from 1970; if the file \
             is theirs, export the dates as text."
        )
    })
}

/// Refuses numbers below 100 that count periods, and warns of those that may.
fn check_short_years(column: &[Written]) -> Result<Option<String>, Misfit> {
    /// No book of claims spans more years in two digits.
    const LONGEST_SPAN: u16 = 80;
    let shorts = column.iter().filter_map(|written| match *written {
        Written::Short { value, is_one_digit } => Some((u16::from(value), is_one_digit)),
        _ => None,
    });
    let values: BTreeSet<u16> = shorts.clone().map(|short| short.0).collect();
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return Ok(None) };
    let years: BTreeSet<u16> = values.iter().filter_map(|&value| full_year(value.into())).collect();
    let straddles = u32::from(least) < CENTURY_PIVOT && u32::from(most) >= CENTURY_PIVOT;
    if straddles && (span(&years) > LONGEST_SPAN || span(&years) > span(&values)) {
        let problem = format!(
            "the numbers from {least} to {most} seem to count periods, not calendar years; \
             {YEARS_HINT}, and calendar years need four digits here"
        );
        return Err((0, problem));
    }
    let may_be_periods = !straddles && shorts.clone().any(|short| short.1);
    Ok(may_be_periods.then(|| {
        format!(
            "The numbers from {least} to {most} are read as the years {} to {}. If they count \
             periods, those before the first claim and after the last are missed; {YEARS_HINT}.",
            2000 + least,
            2000 + most
        )
    }))
}
