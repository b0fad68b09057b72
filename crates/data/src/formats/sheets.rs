//! Which sheets of a workbook hold the table.

use cedent_core::{Error, Result};

use crate::request::Request;
use crate::table::calendar::full_year;
use crate::table::collect::Collector;
use crate::table::column::{Column, fold};
use crate::table::header::is_value;
use crate::table::layout::{HEAD, Layout};
use crate::table::row::Row;

/// A sheet with fewer rows of numbers may be a cover sheet.
const FEWEST_CLAIMS: usize = 3;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) rows: Vec<Row>,
    is_visible: bool,
    /// How many of the first rows have a number or a date.
    numeric: usize,
    /// The names of the columns, if every field is found.
    header: Option<Vec<String>>,
}

impl Sheet {
    pub(super) fn new(
        name: String,
        is_visible: bool,
        rows: Vec<Row>,
        request: &Request<'_>,
    ) -> Self {
        let head = &rows[..rows.len().min(HEAD)];
        let numeric = head.iter().filter(|row| row.cells().any(|cell| is_value(cell.1))).count();
        let layout = Layout::survey(head, request).ok();
        let header =
            layout.map(|layout| layout.column_names().iter().map(|name| fold(name)).collect());
        Self { name, rows, is_visible, numeric, header }
    }

    pub(super) fn head(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(HEAD)]
    }

    /// The year in a name such as `2021`, `Claims FY2021` or `2020-21`, and the name's letters. The
    /// day of a valuation, as in `As at 2021`, is no such year: each lists the earlier claims again.
    fn year(&self) -> Option<(u16, String)> {
        const VALUATIONS: [&str; 5] = ["asat", "asof", "valu", "stichtag", "stand"];
        let mut numbers =
            self.name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let year = full_year(numbers.next().filter(|digits| digits.len() == 4)?.parse().ok()?)?;
        let is_next_year =
            |digits: &str| digits.parse::<u16>().is_ok_and(|next| next % 100 == (year + 1) % 100);
        let letters = self.name.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        let is_valuation = VALUATIONS.iter().any(|word| letters.contains(word));
        (numbers.all(is_next_year) && !is_valuation).then_some((year, letters))
    }
}

/// The position of the sheet that the key `sheet` names, unless it is left out or `all`.
pub(super) fn named(
    names: impl Iterator<Item = String>,
    request: &Request<'_>,
) -> Result<Option<usize>> {
    let Some(wanted) = request.sheet() else { return Ok(None) };
    let names: Vec<_> = names.enumerate().collect();
    match wanted.find("sheet", &names, names.len()) {
        Err(_) if wanted.name().is_some_and(|name| fold(name) == "all") => Ok(None),
        found => found.map(Some).map_err(|error| error.at("sheet")),
    }
}

fn listed(sheets: &[&Sheet]) -> String {
    sheets.iter().map(|sheet| format!("`{}`", sheet.name)).collect::<Vec<_>>().join(", ")
}

/// The sheets to read, each with its year if each year has one.
pub(super) fn chosen<'a>(
    all: &'a [Sheet],
    collector: &mut Collector<'_>,
) -> Result<Vec<(&'a Sheet, Option<u16>)>> {
    let (visible, mut hidden): (Vec<&Sheet>, Vec<&Sheet>) =
        all.iter().partition(|sheet| sheet.is_visible);
    let is_named = collector.request.first_column().and_then(Column::name).is_some();
    let yearly = by_year(&visible);
    let mut read = yearly.clone().unwrap_or_else(|| {
        visible.iter().copied().filter(|sheet| sheet.header.is_some()).collect()
    });
    let mut unread = visible;
    unread.retain(|sheet| !read.iter().any(|other| other.name == sheet.name));
    // A cover sheet with one number must not win over claims that only lack a key. If no sheet will
    // do, the error of the fullest says why.
    let is_rival = |other: &&Sheet| {
        read.iter().all(|sheet| yearly.is_none() && !is_named && other.numeric > sheet.numeric)
    };
    read.extend(unread.iter().copied().rev().max_by_key(|sheet| sheet.numeric).filter(is_rival));
    if read.len() > 1 && yearly.is_none() && collector.request.sheet().is_none() {
        return Err(Error::invalid(format!(
            "several sheets may hold the claims ({}); set `sheet` to one of them, or to \"all\"",
            listed(&read)
        )));
    }

    let years = read.iter().filter(|_| yearly.is_some()).filter_map(|sheet| Some(sheet.year()?.0));
    let years = years.clone().min().zip(years.max());
    let rows: usize =
        read.iter().filter(|sheet| sheet.header.is_some()).map(|sheet| sheet.numeric).sum();
    let is_cover = rows + usize::from(is_named) < FEWEST_CLAIMS;
    hidden.retain(|sheet| sheet.numeric > 0 && (sheet.header.is_some() || is_cover && rows > 0));
    let is_missed = |sheet: &&Sheet| {
        let is_between = sheet
            .year()
            .zip(years)
            .is_some_and(|((year, _), (first, last))| first < year && year < last);
        is_between || is_cover && sheet.numeric > rows
    };
    if hidden.iter().any(is_missed) || read.is_empty() {
        return Err(Error::invalid(format!(
            "claims seem to be on a hidden sheet ({}); show it again, or set `sheet` to the one that holds them",
            listed(&hidden)
        )));
    }

    let records = &mut collector.records;
    unread.retain(|sheet| sheet.numeric >= FEWEST_CLAIMS);
    for (sheets, sort) in [(unread, "sheets"), (hidden, "hidden sheets")] {
        let warning = format!(
            "These {sort} hold numbers and are not read: {}. `sheet` chooses one.",
            listed(&sheets)
        );
        records.warnings.extend((!sheets.is_empty()).then_some(warning));
    }
    records.notes.extend(
        (read.len() > 1).then(|| format!("The sheets {} are read as one table.", listed(&read))),
    );
    records.sheet_years = years;
    // A year's sheet without numbers stands for a year without claims.
    read.retain(|sheet| years.is_none() || sheet.numeric > 0);
    Ok(read.into_iter().map(|sheet| (sheet, years.and(sheet.year()).map(|year| year.0))).collect())
}

/// The sheets that are named alike but for their years, unless another has the same columns and so
/// may hold the same claims.
fn by_year<'a>(visible: &[&'a Sheet]) -> Option<Vec<&'a Sheet>> {
    let (dated, others): (Vec<&Sheet>, Vec<&Sheet>) =
        visible.iter().partition(|sheet| sheet.year().is_some());
    let mut names: Vec<(u16, String)> = dated.iter().filter_map(|sheet| sheet.year()).collect();
    names.sort_unstable();
    let are_alike = names.len() > 1
        && names.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 == pair[1].1);
    let is_rival = |other: &&Sheet| {
        let mut headers = dated.iter().filter(|sheet| sheet.header.is_some()).peekable();
        other.header.is_some()
            && (headers.peek().is_none() || headers.any(|sheet| sheet.header == other.header))
    };
    (are_alike && !others.iter().any(is_rival)).then_some(dated)
}
