//! What one cell can mean as a date. Every part of the cell has to be accounted for.

use chrono::{Datelike, NaiveDate};

use super::calendar::{DateOrder, YEARS, from_serial, full_year, on};
use super::tokens::{self, Token};
use super::words;
use crate::row::Cell;

/// Smaller counts of days lie before 1927, and are more likely something else.
const SERIALS: std::ops::Range<f64> = 10_000.0..100_000.0;

/// A date as a cell has it. The last six depend on the rest of the column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Written {
    Day(NaiveDate),
    /// This many months from that day on: a month, a quarter or a half.
    Months(NaiveDate, u8),
    /// `2020`, `FY2020` or `2020/2021`.
    Year(u16),
    /// A spreadsheet's count of days, without a date format.
    Serial(NaiveDate),
    /// `05-Jan-19`, read with the day first.
    DayFirst(NaiveDate),
    /// `2011/12`: the year of account that starts in 2011, or a month.
    Season(u16),
    /// A year of two digits, or the number of a period.
    Short {
        value: u8,
        is_one_digit: bool,
    },
    /// Three numbers of which the first is no year of four digits.
    Parts {
        numbers: [u16; 3],
        has_dashes: bool,
    },
    /// A month's name and one small number, which is a day or a year.
    MonthAnd {
        month: u8,
        number: u8,
        is_number_first: bool,
    },
}

/// Why a cell gives no date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoDate {
    Unreadable,
    /// Such as 31 February.
    NoSuchDay,
    /// A whole number that is no year.
    Period,
}

/// A number or a month's name, in the order written.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    Small(u32),
    FullYear(u32),
    Month(u32),
    /// A quarter or a half: its number and its months.
    Fraction(u32, u8),
}

/// The day that three numbers give in one order.
pub(crate) fn in_order(parts: [u16; 3], order: DateOrder) -> Option<NaiveDate> {
    let [first, second, third] = parts.map(u32::from);
    match order {
        DateOrder::DayMonthYear => on(third, second, first),
        DateOrder::MonthDayYear => on(third, first, second),
        DateOrder::YearMonthDay => on(first, second, third),
    }
}

pub(crate) const ORDERS: [DateOrder; 3] =
    [DateOrder::DayMonthYear, DateOrder::MonthDayYear, DateOrder::YearMonthDay];

pub(crate) fn parse(
    cell: Cell<'_>,
    order: Option<DateOrder>,
    counts_from_1904: bool,
) -> Result<Written, NoDate> {
    match cell {
        Cell::Date(day) if YEARS.contains(&(day.year() as u32)) => Ok(Written::Day(day)),
        Cell::Number(number) => from_number(number, number < 10.0, counts_from_1904),
        Cell::Text(_) => {
            let text = cell.text();
            let text = text.trim_start_matches('=').trim_matches(['"', '\'']);
            match text.parse::<f64>() {
                Ok(number) if !is_month_and_year(text) => {
                    from_number(number, text.len() == 1, counts_from_1904)
                }
                _ => from_text(text, order),
            }
        }
        _ => Err(NoDate::Unreadable),
    }
}

/// `03.2020` and `2020.03` read as numbers too.
fn is_month_and_year(text: &str) -> bool {
    matches!(text.split_once('.').map(|(a, b)| (a.len(), b.len())), Some((1 | 2, 4) | (4, 2)))
        && !text.ends_with(".00")
}

/// A year, a spreadsheet's count of days, or a date without separators.
fn from_number(number: f64, is_one_digit: bool, from_1904: bool) -> Result<Written, NoDate> {
    if SERIALS.contains(&number) {
        return from_serial(number, from_1904).map(Written::Serial).ok_or(NoDate::Unreadable);
    }
    if number.fract() != 0.0 || number < 0.0 {
        return Err(NoDate::Unreadable);
    }
    let compact = |digits: u64| {
        let digits = digits as u32;
        day(digits / 10_000, digits / 100 % 100, digits % 100)
    };
    match number as u64 {
        value @ ..100 => Ok(Written::Short { value: value as u8, is_one_digit }),
        year @ ..10_000 => full_year(year as u32).map(Written::Year).ok_or(NoDate::Period),
        // Up to 1912, six digits are more likely a day of 2018 or 2019 than a month.
        month @ 191_300..220_000 => months(month as u32 / 100, month as u32 % 100, 1),
        // With the year last, its century stands where the month would, and is above 12.
        digits @ 1_000_000..32_000_000 if YEARS.contains(&(digits as u32 % 10_000)) => {
            let numbers = [digits / 1_000_000, digits / 10_000 % 100, digits % 10_000];
            three_numbers(numbers.map(|part| part as u16), false)
        }
        digits @ 18_000_000..22_000_000 => compact(digits),
        with_time @ 18_000_000_000_000..22_000_000_000_000 => compact(with_time / 1_000_000),
        _ => Err(NoDate::Unreadable),
    }
}

fn day(year: u32, month: u32, day: u32) -> Result<Written, NoDate> {
    on(year, month, day).map(Written::Day).ok_or(NoDate::NoSuchDay)
}

/// Three numbers that are a day in some order.
fn three_numbers(numbers: [u16; 3], has_dashes: bool) -> Result<Written, NoDate> {
    let exists = ORDERS.into_iter().any(|order| in_order(numbers, order).is_some());
    exists.then_some(Written::Parts { numbers, has_dashes }).ok_or(NoDate::NoSuchDay)
}

/// The `number`-th stretch of `length` months in a year.
fn months(year: u32, number: u32, length: u8) -> Result<Written, NoDate> {
    let first = number.checked_sub(1).and_then(|past| on(year, past * u32::from(length) + 1, 1));
    first.map(|first| Written::Months(first, length)).ok_or(NoDate::Unreadable)
}

/// The numbers and months among the tokens, and whether a word such as `FY` calls them a year.
fn parts(tokens: &[Token<'_>]) -> Option<(Vec<Part>, bool)> {
    let mut parts = Vec::with_capacity(3);
    let mut is_labelled = false;
    let mut tokens = tokens.iter().copied().peekable();
    while let Some(token) = tokens.next() {
        match token {
            Token::Digits(digits) => parts.extend(numbers(digits)?),
            Token::Word(word) if let Some(month) = words::month(word) => {
                parts.push(Part::Month(month));
            }
            Token::Word("M") => match tokens.next()? {
                Token::Digits(month) if month.len() <= 2 => {
                    parts.push(Part::Month(month.parse().ok()?));
                }
                // 3M2020 has the month first.
                Token::Digits(year) if let [Part::Small(month)] = parts[..] => {
                    parts = [vec![Part::Month(month)], numbers(year)?].concat();
                }
                _ => return None,
            },
            // After a whole date, a T only leads to the time.
            Token::Word(word)
                if let Some(length) = words::months_in_part(word).filter(|_| parts.len() < 3) =>
            {
                while tokens.next_if(|token| matches!(token, Token::Mark(' ' | '.'))).is_some() {}
                let is_one_digit =
                    |token: &Token<'_>| matches!(token, Token::Digits(digits) if digits.len() == 1);
                // The number follows the word, as in Q3 2020, or stands before it, as in 3Q20.
                let number = match tokens.next_if(is_one_digit) {
                    Some(Token::Digits(digit)) => digit.parse().ok()?,
                    _ if let Some(Part::Small(number)) = parts.pop() => number,
                    _ => return None,
                };
                parts.push(Part::Fraction(number, length));
            }
            Token::Word(word) if words::is_year_label(word) => is_labelled = true,
            Token::Word(word) if words::is_filler(word) => {}
            Token::Mark(' ' | '-' | '–' | '/' | '.' | ',' | ':' | '\'' | '_') => {}
            _ => return None,
        }
    }
    Some((parts, is_labelled))
}

fn numbers(digits: &str) -> Option<Vec<Part>> {
    let value: u32 = digits.parse().ok()?;
    match digits.len() {
        1 | 2 => Some(vec![Part::Small(value)]),
        4 if YEARS.contains(&value) => Some(vec![Part::FullYear(value)]),
        8 if YEARS.contains(&(value / 10_000)) => Some(vec![
            Part::FullYear(value / 10_000),
            Part::Small(value / 100 % 100),
            Part::Small(value % 100),
        ]),
        _ => None,
    }
}

fn from_text(text: &str, order: Option<DateOrder>) -> Result<Written, NoDate> {
    use Part::{Fraction, FullYear, Month, Small};
    let tokens = tokens::of_date(text).ok_or(NoDate::Unreadable)?;
    let (parts, is_labelled) = parts(&tokens).ok_or(NoDate::Unreadable)?;
    let year = |year: u32| full_year(year).map(Written::Year).ok_or(NoDate::Unreadable);
    let follows = |year: u32, next: u32| (year + 1) % 100 == next;
    let is_year_first = order == Some(DateOrder::YearMonthDay);
    let with_number = |month: u32, number: u32, is_number_first: bool| match number {
        1..=31 => {
            Ok(Written::MonthAnd { month: month as u8, number: number as u8, is_number_first })
        }
        _ => months(number, month, 1),
    };
    match parts[..] {
        [FullYear(only)] => year(only),
        [Small(only)] if is_labelled => year(only),
        [FullYear(first), FullYear(next)] if next == first + 1 => year(first),
        [FullYear(first), Small(next)] if follows(first, next) && (is_labelled || next > 12) => {
            year(first)
        }
        [FullYear(first), Small(next)] if follows(first, next) => Ok(Written::Season(first as u16)),
        // Up to 12/13, two small numbers may be a month and a day.
        [Small(first), Small(next)] if follows(first, next) && (is_labelled || first > 12) => {
            year(first)
        }
        // A quarter of a financial year is not that quarter of the calendar.
        [FullYear(only) | Small(only), Fraction(..)]
        | [Fraction(..), FullYear(only) | Small(only)]
            if is_labelled =>
        {
            year(only)
        }
        _ if is_labelled => Err(NoDate::Unreadable),
        [FullYear(year) | Small(year), Fraction(number, length)]
        | [Fraction(number, length), FullYear(year) | Small(year)] => months(year, number, length),
        [FullYear(year), Small(month) | Month(month)]
        | [Small(month) | Month(month), FullYear(year)] => months(year, month, 1),
        [Month(month), Small(number)] => with_number(month, number, false),
        [Small(number), Month(month)] => with_number(month, number, true),
        [FullYear(year), Small(month) | Month(month), Small(date)]
        | [Small(date), Month(month), FullYear(year)]
        | [Month(month), Small(date), FullYear(year) | Small(year)] => day(year, month, date),
        [Small(year), Month(month), Small(date)] if is_year_first => day(year, month, date),
        [Small(first), Month(month), Small(last)] => {
            // The order of Excel and Oracle has the day first, which a year above 31 cannot be.
            match first {
                32.. => day(first, month, last),
                _ => on(last, month, first).map(Written::DayFirst).ok_or(NoDate::NoSuchDay),
            }
        }
        [Small(first), Small(second), Small(third) | FullYear(third)] => {
            let numbers = [first, second, third].map(|part| part as u16);
            three_numbers(numbers, tokens.contains(&Token::Mark('-')))
        }
        _ => Err(NoDate::Unreadable),
    }
}
