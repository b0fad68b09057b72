//! Finds the one format in which a column's dates are written.

use std::ops::RangeInclusive;

use chrono::format::{Parsed, StrftimeItems, parse};
use chrono::{Datelike, NaiveDate};

use super::calendar::{Date, YEARS, YearStart, from_serial, full_year};
use super::field::Sort;
use super::row::Cell;
use crate::request::Request;

/// The position of a cell, and why the column cannot be read.
pub(super) type Misfit = (usize, String);

/// The format of a spreadsheet's count of days.
const SERIAL: &str = "serial";
/// A count of days from 1927 to 2119. Smaller numbers are years.
const SERIALS: RangeInclusive<f64> = 10_000.0..=80_000.0;

/// chrono's formats for [`plain`] text, each with the `date_order` that it takes. The year after a
/// season's first, as in 2020/21, is read as `%g` or `%G`, and a half as a quarter after `h`.
#[rustfmt::skip]
const FORMATS: &[(&str, Option<&str>)] = &[
    ("%Y-%m-%d", None), ("%d-%m-%Y", Some("dmy")), ("%m-%d-%Y", Some("mdy")),
    ("%d-%m-%y", Some("dmy")), ("%m-%d-%y", Some("mdy")), ("%y-%m-%d", Some("ymd")),
    ("%d-%b-%Y", None), ("%b-%d-%Y", None), ("%Y-%b-%d", None),
    ("%d-%b-%y", Some("dmy")), ("%b-%d-%y", None), ("%y-%b-%d", Some("ymd")),
    ("%Y%m%d", None), ("%d%m%Y", Some("dmy")), ("%m%d%Y", Some("mdy")), (SERIAL, None),
    ("%Y", None), ("%y", None), ("%Y-%g", None), ("%Y-%G", None), ("%y-%g", None),
    ("%Y-%m", None), ("%m-%Y", None), ("%Y%m", None), ("%Y-m-%m", None),
    ("%b-%Y", None), ("%Y-%b", None), ("%b-%y", None), ("%y-%b", Some("ymd")),
    ("%Y-q-%q", None), ("%Y-%q-q", None), ("q-%q-%Y", None), ("%q-q-%Y", None),
    ("q-%q-%y", None), ("%q-q-%y", None),
    ("%Y-h-%q", None), ("h-%q-%Y", None), ("%q-h-%Y", None),
    ("%b-%d", None), ("%d-%b", None),
];

/// What words stand for in a format, by how they start in the languages of western Europe.
#[rustfmt::skip]
const WORDS: [(&str, &str); 14] = [
    ("jan", "jan jän ene gen"), ("feb", "feb fév fev"), ("mar", "mar mär mrz maa mrt"),
    ("apr", "apr avr abr"), ("may", "may mai mei mag maj"), ("jun", "jun juin giu"),
    ("jul", "jul juil lug"), ("aug", "aug aoû aou ago"), ("sep", "sep set"), ("oct", "oct okt ott out"),
    ("nov", "nov"), ("dec", "dec déc dez dic des"), ("q", "q trim kv kw"), ("h", "h sem"),
];
/// Words that say nothing of the date: weekdays, the endings of numbers, and sorts of year.
const IDLE: &str = "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday \
                    sunday st nd rd th er e of de fy uw uy ay cy py 年 月 日";

/// The days that a cell stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    first: NaiveDate,
    /// 0 for one day. A year is 12, and is a year of account wherever those start.
    months: u8,
}

impl Span {
    pub(super) fn days(self) -> f64 {
        self.first.num_days_from_ce().into()
    }
}

/// The numbers and words of a date between hyphens, without the time of day.
fn plain(text: &str) -> String {
    let text = text.to_lowercase();
    let (date, time) = text.split_once(':').unwrap_or((&text, ""));
    let mut parts: Vec<&str> = Vec::new();
    for mut rest in date.split(|c: char| !c.is_alphanumeric()) {
        while let Some(first) = rest.chars().next() {
            let end =
                rest.find(|c: char| c.is_numeric() != first.is_numeric()).unwrap_or(rest.len());
            parts.push(&rest[..end]);
            rest = &rest[end..];
        }
    }
    parts.retain(|part| !IDLE.split(' ').any(|idle| idle == *part));
    // The hour stands before the first colon, except in SAS's 02JAN2019:09:30:00.
    let is_sas = parts.len() == 3 && date.chars().all(char::is_alphanumeric);
    parts.pop_if(|_| !time.is_empty() && !is_sas);
    parts.pop_if(|last| *last == "t" && !time.is_empty());
    // Java and C put the year after the time.
    if parts.len() == 2 {
        parts.extend(
            time.split(' ').skip(1).filter(|word| word.len() == 4 && word.parse::<u16>().is_ok()),
        );
    }
    let english = |part: &&'_ str| -> String {
        let starts = |word: &&(&str, &str)| word.1.split(' ').any(|start| part.starts_with(start));
        match *part {
            "t" | "k" => "q".into(),
            "s" => "h".into(),
            _ => WORDS.iter().find(starts).map_or(*part, |word| word.0).into(),
        }
    };
    match parts[..] {
        // A day that has lost its leading zero, and one that runs on into its time.
        [digits] if digits.len() == 7 => format!("0{digits}"),
        [digits, ..]
            if digits.is_ascii()
                && (digits.len() == 14 || digits.len() == 8 && parts.get(1) == Some(&"t")) =>
        {
            digits[..8].into()
        }
        _ => parts.iter().map(english).collect::<Vec<_>>().join("-"),
    }
}

/// What a text stands for in one of the [`FORMATS`], or in the user's own. One without a year gets
/// the leap year 0.
fn span(text: &str, format: &str) -> Option<Span> {
    let mut parsed = Parsed::new();
    parse(&mut parsed, text, StrftimeItems::new(format)).ok()?;
    let short = parsed.year_mod_100().and_then(|year| full_year(year as u32));
    let year = parsed.year().or(short.map(i32::from)).unwrap_or(0);
    let next = parsed.isoyear_mod_100().map(|next| next - (year + 1) % 100);
    if next.or(parsed.isoyear().map(|next| next - year - 1)).is_some_and(|gap| gap != 0) {
        return None;
    }
    let (month, months) = match (parsed.month(), parsed.quarter()) {
        (Some(month), _) => (month, u8::from(parsed.day().is_none())),
        (None, Some(half)) if format.contains('h') => (6 * half - 5, 6),
        (None, Some(quarter)) => (3 * quarter - 2, 3),
        (None, None) => (1, 12),
    };
    Some(Span { first: NaiveDate::from_ymd_opt(year, month, parsed.day().unwrap_or(1))?, months })
}

/// Whether the numbers of a text have as many digits as the format means. chrono takes fewer.
fn has_full_digits(text: &str, format: &str) -> bool {
    let digits = |part: &str| match part {
        "%y" | "%g" => Some(2),
        "%Y" | "%G" => Some(4),
        "%Y%m" => Some(6),
        _ => (part.len() == 6).then_some(8),
    };
    let mut parts = text.split('-');
    format
        .split('-')
        .all(|part| parts.next().is_some_and(|text| digits(part).is_none_or(|n| text.len() == n)))
}

/// What a cell stands for in a format. `text` is the cell made [`plain`].
fn in_format(cell: Cell<'_>, text: &str, format: &str, from_1904: bool) -> Option<Span> {
    if format == SERIAL {
        let serial = cell.text().replace(',', ".").parse().ok().filter(|x| SERIALS.contains(x));
        return Some(Span { first: from_serial(serial?, from_1904)?, months: 0 });
    }
    let may_fit = has_full_digits(text, format) && !cell.text().starts_with('-');
    may_fit.then(|| span(text, format))?
}

/// The formats that fit the most cells, each with what it makes of them.
fn best_readings<'a>(
    cells: &[Cell<'_>],
    sort: Sort,
    request: &Request<'a>,
    from_1904: bool,
) -> Vec<(&'a str, Vec<Option<Span>>)> {
    let (own, order) = (request.text("date_format"), request.text("date_order"));
    // The key `date_order` says that the dates have a year.
    let is_allowed = |&&(format, takes): &&(&str, Option<&str>)| {
        order.is_none() || format.contains(['y', 'Y', 's']) && (takes.is_none() || takes == order)
    };
    let formats = match own {
        Some(own) => vec![own],
        None => FORMATS.iter().filter(is_allowed).map(|format| format.0).collect(),
    };
    // A model may count its years from 1.
    let is_possible = |span: &Span| {
        let year = span.first.year().unsigned_abs();
        sort == Sort::Moment || year == 0 || YEARS.contains(&year)
    };
    let texts: Vec<String> = cells.iter().map(|cell| plain(&cell.text())).collect();
    let has_days = cells.iter().any(|cell| matches!(cell, Cell::Date(_)));
    let fitted = |spans: &[Option<Span>]| spans.iter().flatten().count();
    let mut readings: Vec<(&str, Vec<Option<Span>>)> = Vec::new();
    for format in formats {
        let read = |(&cell, text): (&Cell<'_>, &String)| match cell {
            Cell::Date(first) => Some(Span { first, months: 0 }),
            _ if own.is_some() => span(&cell.text(), format),
            _ => in_format(cell, text, format, from_1904).filter(|at| at.months == 0 || !has_days),
        };
        let spans: Vec<_> = cells.iter().zip(&texts).map(|c| read(c).filter(is_possible)).collect();
        readings.retain(|reading| fitted(&reading.1) >= fitted(&spans));
        if readings.first().is_none_or(|best| fitted(&best.1) == fitted(&spans)) {
            readings.push((format, spans));
        }
    }
    readings
}

/// What each of a column's different cells stands for, in the format that fits most of them.
pub(super) fn read(
    cells: &[Cell<'_>],
    sort: Sort,
    request: &Request<'_>,
    from_1904: bool,
) -> Result<Vec<Option<Span>>, Misfit> {
    let misfit = |cell: usize, problem| Err((cell, format!("the date {} {problem}", cells[cell])));
    let mut readings = best_readings(cells, sort, request, from_1904);
    let is_yearless = |span: &Option<Span>| span.is_some_and(|span| span.first.year() == 0);
    let yearless = readings.iter().find_map(|reading| reading.1.iter().position(is_yearless));
    if let Some(cell) = yearless.filter(|_| sort != Sort::Moment) {
        return misfit(cell, "has no year, unless its number is one; if so, set `date_order`");
    }
    let (format, mut spans) = readings.remove(0);
    // 2010/11 is a season, if all the column is written so.
    readings.retain(|rival| rival.1 != spans && !format.ends_with('g'));
    let start = request.year_start;
    if let Some(cell) =
        readings.iter().find_map(|rival| disagreement(&spans, &rival.1, sort, start))
    {
        return misfit(
            cell,
            "can be read in two ways; set `date_order` to \"dmy\", \"mdy\" or \"ymd\"",
        );
    }
    // Where days and months may be either way round, only the year is known.
    if sort == Sort::Year && !readings.is_empty() {
        for span in spans.iter_mut().flatten() {
            let first = NaiveDate::from_yo_opt(start.place(span.first).year().into(), 1);
            *span = Span { first: first.unwrap_or(span.first), months: 12 };
        }
    }
    match mere_numbers(cells, &spans, format).filter(|_| sort != Sort::Moment) {
        Some(problem) => Err((0, problem.into())),
        None => Ok(spans),
    }
}

/// A cell to which two readings give different years, or different places in an order that matters.
fn disagreement(
    one: &[Option<Span>],
    other: &[Option<Span>],
    sort: Sort,
    start: YearStart,
) -> Option<usize> {
    let year = |span: Option<Span>| span.map(|span| start.place(span.first).year());
    let mut cells: Vec<usize> = (0..one.len()).collect();
    cells.retain(|&cell| one[cell].is_some() && other[cell].is_some());
    cells.sort_by_key(|&cell| one[cell]);
    let swapped =
        cells.windows(2).find(|pair| sort != Sort::Year && other[pair[0]] > other[pair[1]]);
    let moved = cells
        .iter()
        .copied()
        .find(|&cell| sort != Sort::Moment && year(one[cell]) != year(other[cell]));
    moved.or(swapped.map(|pair| pair[0]))
}

/// What shows that numbers only look like dates.
fn mere_numbers(cells: &[Cell<'_>], spans: &[Option<Span>], format: &str) -> Option<&'static str> {
    let years = || spans.iter().flatten().map(|span| span.first.year());
    let (first, last) = (years().min().unwrap_or(0), years().max().unwrap_or(0));
    let has_one_digit = cells.iter().any(|cell| matches!(cell.text().as_bytes(), [b'0'..=b'9']));
    let are_numbers = cells.iter().all(|cell| cell.text().parse::<u16>().is_ok());
    let problem = if are_numbers && has_one_digit || format == "%y" && last - first > 80 {
        "these numbers seem to count periods, and calendar years need two or four digits; a table \
         of simulated years belongs under `years` in a programme, with `year` and `count`"
    } else if first == last && [1905, 1909].contains(&first) {
        "all dates are in one year after 1900, as years are in cells with a date format; format the \
         column as numbers"
    } else if format == SERIAL && last < 1980 {
        "as a spreadsheet's count of days, these numbers end before 1980. SAS and Stata count from \
         1960, and R from 1970; save the dates as text"
    } else {
        return None;
    };
    Some(problem)
}

/// Where each span falls among the years of account.
pub(super) fn placed(
    cells: &[Cell<'_>],
    spans: &[Option<Span>],
    start: YearStart,
) -> Result<Vec<Option<Date>>, Misfit> {
    let place = |(cell, span): (usize, &Option<Span>)| match *span {
        None => Ok(None),
        Some(Span { first, months: 0 }) => Ok(Some(start.place(first))),
        Some(Span { first, months: 12 }) => Ok(Some(Date::in_year(first.year() as u16))),
        Some(Span { first, months }) => {
            start.place_months(first, months).map(Some).ok_or_else(|| {
                (cell, format!("`year_start` falls within {}, so its year is unknown", cells[cell]))
            })
        }
    };
    spans.iter().enumerate().map(place).collect()
}

/// Whether a text is a date with a year and more in any of the formats.
pub(super) fn is_date(text: &str) -> bool {
    let text = plain(text);
    let fits = |format: &str| {
        let is_dated = |span: Span| YEARS.contains(&span.first.year().unsigned_abs());
        format.contains('-')
            && has_full_digits(&text, format)
            && span(&text, format).is_some_and(is_dated)
    };
    FORMATS.iter().any(|format| fits(format.0))
}
