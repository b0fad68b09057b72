//! Years of account, and where in one a date falls.

use cedent_core::{Error, Result};
use chrono::{Datelike, Days, Month, Months, NaiveDate};

/// The years that a date may have.
pub(crate) const YEARS: std::ops::Range<u32> = 1800..2200;
/// Two-digit years below this are in this century, and the others in the last.
const CENTURY_PIVOT: u32 = 50;

/// A year of account and, as far as the file tells, a place within it. Dates sort by time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    year: u16,
    /// Of the year of account, counted from 1.
    pub(crate) month: Option<u8>,
    day: Option<u16>,
}

impl Date {
    pub(crate) fn in_year(year: u16) -> Self {
        Self { year, month: None, day: None }
    }

    /// The year of account, which is named after the calendar year in which it starts.
    pub fn year(self) -> u16 {
        self.year
    }

    /// The day of that year, counted from 1. There is none for a bare year or month, or if the
    /// file does not show whether days or months come first.
    pub fn day(self) -> Option<u16> {
        self.day
    }

    /// A number that rises with the date.
    pub fn word(self) -> u64 {
        let [month, day] =
            [self.month.map(u64::from), self.day.map(u64::from)].map(Option::unwrap_or_default);
        u64::from(self.year) << 16 | month << 9 | day
    }
}

/// The day on which each year of account starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct YearStart {
    month: u32,
    day: u32,
}

impl YearStart {
    /// Reads `07-01` as the first of July.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        const COMMON_YEAR: i32 = 2023;
        let Ok(start) = format!("{COMMON_YEAR}-{}", text.trim()).parse::<NaiveDate>() else {
            let wanted = "a month and a day that every year has, such as \"07-01\" for 1 July";
            return Err(Error::invalid(format!("must be {wanted}, not `{text}`")).at("year_start"));
        };
        Ok(Self { month: start.month(), day: start.day() })
    }

    /// The note on a start other than New Year.
    pub(crate) fn note(self) -> Option<String> {
        let is_new_year = (self.month, self.day) == (1, 1);
        let month = Month::try_from(self.month as u8).ok().filter(|_| !is_new_year)?;
        Some(format!(
            "Years run from {} {}, and each is named after the calendar year in which it starts.",
            self.day,
            month.name()
        ))
    }

    /// The warning on a day early in January, which is more likely the first of a later month.
    pub(crate) fn warning(self) -> Option<String> {
        let day = self.day;
        let meant = Month::try_from(day as u8).ok().filter(|_| self.month == 1 && day > 1)?;
        Some(format!(
            "`year_start` has the month first, so years run from {day} January. For 1 {}, write \
             \"{day:02}-01\".",
            meant.name()
        ))
    }

    /// Where a day falls.
    pub(crate) fn place(self, date: NaiveDate) -> Date {
        let has_started = (date.month(), date.day()) >= (self.month, self.day);
        let year = date.year() - i32::from(!has_started);
        let start = NaiveDate::from_ymd_opt(year, self.month, self.day).unwrap_or(date);
        let whole_months = (date.month() + 24 - self.month - u32::from(date.day() < self.day)) % 12;
        Date {
            year: year as u16,
            month: Some(whole_months as u8 + 1),
            day: Some((date - start).num_days() as u16 + 1),
        }
    }

    /// Where the `months` from `first` on fall, unless a year of account starts within them.
    pub(crate) fn place_months(self, first: NaiveDate, months: u8) -> Option<Date> {
        let last = first.checked_add_months(Months::new(months.into()))?.pred_opt()?;
        let opening = self.place(first);
        let month = opening.month.filter(|_| months == 1);
        (opening.year == self.place(last).year).then_some(Date { month, day: None, ..opening })
    }
}

/// The year that a year of two or four digits stands for.
pub(crate) fn full_year(year: u32) -> Option<u16> {
    let year = match year {
        ..CENTURY_PIVOT => year + 2000,
        CENTURY_PIVOT..100 => year + 1900,
        _ => year,
    };
    YEARS.contains(&year).then_some(year as u16)
}

/// The day that a spreadsheet's count of days stands for.
pub(crate) fn from_serial(serial: f64, counts_from_1904: bool) -> Option<NaiveDate> {
    // Day 0 of the 1900 system is the 30th, since spreadsheets count a 29 February 1900.
    let (year, month, day) = if counts_from_1904 { (1904, 1, 1) } else { (1899, 12, 30) };
    let days = (1.0..100_000.0).contains(&serial).then_some(serial as u64)?;
    NaiveDate::from_ymd_opt(year, month, day)?.checked_add_days(Days::new(days))
}
