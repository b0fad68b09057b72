//! Which of a date's small numbers is its year.

use chrono::Datelike;

use super::calendar::DateOrder::{self, DayMonthYear, MonthDayYear, YearMonthDay};
use super::evidence::{Reading, log_chance};
use super::spelling::{ORDERS, Written, in_order};

/// The position of a cell in the column, and what is wrong with it.
pub(crate) type Misfit = (usize, String);

/// Before a column is looked at, the odds that the year is last: in `03/01/22`, in `03-Jan-22` as
/// Excel and Oracle write it, and in `Jan-22` as against no year at all.
const LAST_IN_DIGITS: f64 = 3.0;
const LAST_AFTER_A_MONTH: f64 = 30.0;
const BEHIND_A_LONE_MONTH: f64 = 2.0;
/// The odds that `22-Jan` has a year. It is how a spreadsheet shows a day.
const BEFORE_A_LONE_MONTH: f64 = 0.2;
/// From these odds on, a reading needs no warning.
const SURE: f64 = 100.0;

/// What a column's cells say of the usual reading.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Sure,
    Likely,
    Unlikely,
}

impl Verdict {
    /// From the odds beforehand, and the logarithms of the two readings' chances.
    fn of(odds: f64, usual: f64, other: f64) -> Self {
        match odds * (usual - other).exp() {
            SURE.. => Self::Sure,
            1.0.. => Self::Likely,
            _ => Self::Unlikely,
        }
    }
}

pub(super) fn first_part(order: DateOrder) -> &'static str {
    match order {
        DayMonthYear => "the day first",
        MonthDayYear => "the month first",
        YearMonthDay => "the year first",
    }
}

fn shown([first, second, third]: [u16; 3]) -> String {
    format!("`{first:02}/{second:02}/{third:02}`")
}

fn reading([first, second, third]: [u16; 3], order: DateOrder) -> Reading {
    match order {
        DayMonthYear => (Some(third), second, Some(first)),
        MonthDayYear => (Some(third), first, Some(second)),
        YearMonthDay => (Some(first), second, Some(third)),
    }
}

/// Whether the year is last, in one of the `orders`, and not first.
fn year_last(
    dates: impl Iterator<Item = [u16; 3]> + Clone,
    orders: &[DateOrder],
    odds: f64,
) -> Verdict {
    // A mistyped day, such as the 30th of February, must not decide against the year first.
    if !dates.clone().all(|[_, month, day]| month <= 12 && (1..=31).contains(&day)) {
        return Verdict::Sure;
    }
    let chance = |order| log_chance(dates.clone().map(move |parts| reading(parts, order)));
    let last = orders.iter().map(|&order| chance(order)).fold(f64::MIN, f64::max);
    Verdict::of(odds, last, chance(YearMonthDay))
}

/// The orders in which the dates in digits may be read. They agree on where the year stands.
pub(super) fn orders(
    column: &[Written],
    warnings: &mut Vec<String>,
) -> Result<Vec<DateOrder>, Misfit> {
    let cells = column.iter().enumerate().filter_map(|(index, written)| match *written {
        Written::Parts { numbers, has_dashes } => Some((index, numbers, has_dashes)),
        _ => None,
    });
    let dates = cells.clone().map(|cell| cell.1);
    let Some((index, first, has_dashes)) = cells.clone().next() else { return Ok(Vec::new()) };
    let mut orders = ORDERS.to_vec();
    for (index, parts, _) in cells {
        let so_far = orders[0];
        orders.retain(|&order| in_order(parts, order).is_some());
        if orders.is_empty() {
            let clash = format!("{}, and {} cannot", first_part(so_far), shown(parts));
            orders = mixed(dates.clone(), &clash, warnings).map_err(|problem| (index, problem))?;
            break;
        }
    }
    if orders == [YearMonthDay] {
        return Ok(orders);
    }
    orders.retain(|&order| order != YearMonthDay);
    match year_last(dates, &orders, LAST_IN_DIGITS) {
        Verdict::Sure => {}
        // Dashes are the mark of the ISO order.
        Verdict::Likely if !has_dashes => warnings.push(format!(
            "In dates such as {}, the last number is taken as the year, though the file does not \
             prove it. `date_order` settles it: \"dmy\", \"mdy\", or \"ymd\" for the year first.",
            shown(first)
        )),
        _ => {
            let problem = format!(
                "the year in {} may be first or last; set `date_order` to \"ymd\", \"dmy\" or \"mdy\"",
                shown(first)
            );
            return Err((index, problem));
        }
    }
    Ok(orders)
}

/// Days and months that change places leave the year where it is, and a count by year right.
fn mixed(
    mut dates: impl Iterator<Item = [u16; 3]>,
    clash: &str,
    warnings: &mut Vec<String>,
) -> Result<Vec<DateOrder>, String> {
    let orders = vec![DayMonthYear, MonthDayYear];
    if !dates.all(|parts| orders.iter().any(|&order| in_order(parts, order).is_some())) {
        return Err(format!(
            "the dates above have {clash}; write all dates one way, or set `date_order` to see \
             which rows differ"
        ));
    }
    warnings.push(format!(
        "Some dates have {clash}. The last number of each is taken as its year; `date_order` shows \
         which rows differ."
    ));
    Ok(orders)
}

/// In `19-Jan-05` the day is taken to be first, unless the column speaks against it.
pub(super) fn check_days_are_first(
    column: &[Written],
    warnings: &mut Vec<String>,
) -> Result<(), Misfit> {
    let is_day_first = |written: &Written| matches!(written, Written::DayFirst(_));
    let Some(index) = column.iter().position(is_day_first) else { return Ok(()) };
    let dates = column.iter().filter_map(|written| match written {
        Written::DayFirst(date) => {
            Some([date.day() as u16, date.month() as u16, date.year() as u16 % 100])
        }
        _ => None,
    });
    let advice = "set `date_order` to \"ymd\" or \"dmy\"";
    match year_last(dates, &[DayMonthYear], LAST_AFTER_A_MONTH) {
        Verdict::Sure => {}
        Verdict::Likely => warnings.push(format!(
            "The number after the month is taken as the year, though the file does not prove it. \
             To settle it, {advice}."
        )),
        Verdict::Unlikely => {
            return Err((
                index,
                format!("the year may stand before the month or after it; {advice}"),
            ));
        }
    }
    Ok(())
}

/// `Jan-19` is a month of 2019 or a day of any year, and `02-Jan` is nearly always a day.
pub(super) fn check_months_have_years(
    column: &[Written],
    given: Option<DateOrder>,
    warnings: &mut Vec<String>,
) -> Result<(), Misfit> {
    let cells = column.iter().enumerate().filter_map(|(index, written)| match *written {
        Written::MonthAnd { month, number, is_number_first } => {
            let order = if is_number_first { YearMonthDay } else { DayMonthYear };
            (given != Some(order)).then_some((index, u16::from(number), u16::from(month), order))
        }
        _ => None,
    });
    let Some((index, number, _, order)) = cells.clone().next() else { return Ok(()) };
    let as_years = log_chance(cells.clone().map(|(_, year, month, _)| (Some(year), month, None)));
    let as_days = log_chance(cells.clone().map(|(_, day, month, _)| (None, month, Some(day))));
    let (odds, key) = match order {
        YearMonthDay => (BEFORE_A_LONE_MONTH, "ymd"),
        _ => (BEHIND_A_LONE_MONTH, "dmy"),
    };
    let advice = format!("if {number} is the year, set `date_order` to \"{key}\"");
    // `Jan-15` to `Dec-15` are rather the months of 2015 than a closing day.
    let is_one_year = order == DayMonthYear && cells.clone().all(|cell| cell.1 == number);
    match Verdict::of(odds, as_years, as_days) {
        Verdict::Sure if order != YearMonthDay => {}
        Verdict::Unlikely if !is_one_year => {
            let problem = format!(
                "the date seems to be a day and a month, with no year; save the dates with their \
                 years, or, {advice}"
            );
            return Err((index, problem));
        }
        _ => warnings.push(format!(
            "The number beside each month is taken as a year, though it may be a day. Save the \
             dates with four digits for the year, or, {advice}."
        )),
    }
    Ok(())
}
