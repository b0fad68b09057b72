//! Dates and years, as far as counting claims by year needs them.

use calamine::{ExcelDateTime, ExcelDateTimeType};

use crate::row::Cell;

/// The order of the parts of a date written in digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/12/24`
    DayMonthYear,
    /// `12/31/24`
    MonthDayYear,
    /// `24/12/31`
    YearMonthDay,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Date {
    pub(crate) year: u16,
    /// The month if days come first and if months come first, where that is a reading.
    pub(crate) months: [Option<u8>; 2],
}

/// Why a cell gives no date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoDate {
    Unreadable,
    /// The year may be the first part or the last.
    Ambiguous,
}

impl Date {
    fn new(year: u32, months: [Option<u32>; 2]) -> Option<Self> {
        let year = match year {
            0..50 => year + 2000,
            50..100 => year + 1900,
            1800..2200 => year,
            _ => return None,
        };
        Some(Self { year: year as u16, months: months.map(|month| Some(month? as u8)) })
    }

    /// A date from its two readings as (month, day), of which one at least must exist.
    fn either(year: u32, readings: [(u32, u32); 2]) -> Option<Self> {
        let exists =
            |&(month, day): &(u32, u32)| (1..=12).contains(&month) && (1..=31).contains(&day);
        let months = readings.map(|reading| Some(reading).filter(exists).map(|reading| reading.0));
        Self::new(year, months).filter(|_| months != [None; 2])
    }

    fn on(year: u32, month: u32, day: u32) -> Option<Self> {
        Self::either(year, [(month, day); 2])
    }

    pub(crate) fn from_excel(date: ExcelDateTime) -> Option<Self> {
        let (year, month, day, ..) =
            (1.0..100_000.0).contains(&date.as_f64()).then(|| date.to_ymd_hms_milli())?;
        Self::on(year.into(), month.into(), day.into())
    }

    /// A year, a spreadsheet's count of days, or a date without separators.
    fn from_number(number: f64) -> Option<Self> {
        match number as u32 {
            10_000..100_000 => {
                Self::from_excel(ExcelDateTime::new(number, ExcelDateTimeType::DateTime, false))
            }
            _ if number.fract() != 0.0 || number < 0.0 => None,
            year @ ..10_000 => Self::new(year, [None; 2]),
            month @ 180_000..220_000 => Self::on(month / 100, month % 100, 1),
            day @ 18_000_000.. => Self::on(day / 10_000, day / 100 % 100, day % 100),
            _ => None,
        }
    }
}

pub(crate) fn parse(cell: Cell<'_>, order: Option<DateOrder>) -> Result<Date, NoDate> {
    match cell {
        Cell::Date(date) => Ok(date),
        Cell::Number(number) => Date::from_number(number).ok_or(NoDate::Unreadable),
        _ => from_text(cell.text().trim_start_matches('=').trim_matches(['"', '\'']), order),
    }
}

fn from_text(text: &str, order: Option<DateOrder>) -> Result<Date, NoDate> {
    if let Some(date) =
        text.parse().ok().filter(|n: &f64| n.is_finite()).and_then(Date::from_number)
    {
        return Ok(date);
    }
    // The time of day starts with the digits before the first colon.
    let text = text.split_once(':').map_or(text, |(date, _)| {
        date.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches([' ', 'T'])
    });
    let (mut parts, mut count) = ([0_u32; 3], 0);
    for part in text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()) {
        *parts.get_mut(count).ok_or(NoDate::Unreadable)? =
            part.parse().or(Err(NoDate::Unreadable))?;
        count += 1;
    }
    let named = text.split(|c: char| !c.is_alphabetic()).find_map(month);
    let year_first = order == Some(DateOrder::YearMonthDay) || parts[0] > 31;
    let date = match (named, &parts[..count]) {
        (Some(month), &[year]) => Date::on(year, month, 1),
        (Some(month), &[year, day]) if year_first => Date::on(year, month, day),
        (Some(month), &[day, year]) => Date::on(year, month, day),
        (None, &[year, quarter] | &[quarter, year]) if text.contains('Q') && year > 4 => {
            Date::new(year, [None; 2]).filter(|_| quarter <= 4)
        }
        (None, &[year, month] | &[month, year]) if year >= 1800 => Date::on(year, month, 1),
        (None, &[year, month, day]) if year_first => Date::on(year, month, day),
        (None, &[first, second, year]) => match order {
            Some(DateOrder::DayMonthYear) => Date::on(year, second, first),
            Some(_) => Date::on(year, first, second),
            None if text.contains('-') && Date::on(first, second, year).is_some() => {
                return Err(NoDate::Ambiguous);
            }
            None => Date::either(year, [(second, first), (first, second)]),
        },
        _ => None,
    };
    date.ok_or(NoDate::Unreadable)
}

/// The month with this English, German, French, Spanish, Dutch or Nordic name.
fn month(word: &str) -> Option<u32> {
    const STARTS: [&[&str]; 12] = [
        &["jan", "jän", "ene"],
        &["feb", "fév"],
        &["mar", "mär", "mrz", "maa", "mrt"],
        &["apr", "avr", "abr"],
        &["may", "mai", "maj", "mei"],
        &["jun", "juin"],
        &["jul", "juil"],
        &["aug", "aoû", "ago"],
        &["sep"],
        &["oct", "okt"],
        &["nov"],
        &["dec", "dez", "déc", "dic", "des"],
    ];
    let word = (3..=10).contains(&word.len()).then(|| word.to_lowercase())?;
    (1..)
        .zip(STARTS)
        .find(|month| month.1.iter().any(|start| word.starts_with(start)))
        .map(|month| month.0)
}
