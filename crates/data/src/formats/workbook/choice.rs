//! Which sheets hold the claims.

use cedent_core::{Error, Result};

use super::book::{Book, Tab};
use crate::collect::{Collector, Sheet};
use crate::columns::fold;
use crate::dates::calendar::full_year;
use crate::header::is_value;
use crate::layout::Layout;
use crate::row::Rows;

const MOST_SHEETS: usize = 200;
/// A sheet with fewer rows of numbers may be a cover sheet.
const FEWEST_CLAIMS: usize = 3;

/// What the first rows of a sheet show.
struct Look {
    name: String,
    is_visible: bool,
    /// How many of them have a number or a date.
    rows: usize,
    /// The names of the columns, if every field is found.
    header: Option<Vec<String>>,
}

/// The sheet asked for, or else the one that holds claims, or one for each year.
pub(super) fn sheets(book: &mut Book<'_>, collector: &mut Collector<'_>) -> Result<Vec<Sheet>> {
    let tabs = book.tabs();
    let mut wants_all = false;
    if let Some(wanted) = &collector.options.sheet {
        let names: Vec<_> = tabs.iter().map(|tab| tab.name.clone()).enumerate().collect();
        match wanted.find("sheet", &names, names.len()) {
            Ok(index) => return Ok(vec![Sheet { name: names[index].1.clone(), year: None }]),
            Err(_) if wanted.name().is_some_and(|name| fold(name) == "all") => wants_all = true,
            Err(error) => return Err(error.at("sheet")),
        }
    }
    if tabs.len() > MOST_SHEETS {
        return Err(Error::invalid(format!("it has {} sheets; set `sheet`", tabs.len())));
    }
    let tables = tabs.into_iter().filter(|tab| tab.is_table);
    let looks: Vec<Look> = tables.map(|tab| look(book, tab, collector)).collect::<Result<_>>()?;
    let (visible, hidden): (Vec<Look>, Vec<Look>) =
        looks.into_iter().partition(|look| look.is_visible);
    let chosen = match by_year(&visible, collector) {
        Some(years) => years,
        None if wants_all => all(&visible, collector),
        None => only(&visible, collector)?,
    };
    check_hidden(&hidden, &visible, &chosen, collector)?;
    if chosen.is_empty() {
        return Err(Error::invalid("the workbook has no visible sheet with claims"));
    }
    Ok(chosen)
}

fn look(book: &mut Book<'_>, tab: Tab, collector: &Collector<'_>) -> Result<Look> {
    let head = book.rows(&tab.name)?.head()?;
    let rows = head.iter().filter(|row| row.cells().any(|cell| is_value(cell.1))).count();
    let layout = Layout::survey(&mut book.rows(&tab.name)?, collector.options, collector.fields);
    let header =
        layout.ok().map(|layout| layout.column_names().iter().map(|name| fold(name)).collect());
    Ok(Look { name: tab.name, is_visible: tab.is_visible, rows, header })
}

fn listed<'a>(looks: impl IntoIterator<Item = &'a Look>) -> String {
    looks.into_iter().map(|look| format!("`{}`", look.name)).collect::<Vec<_>>().join(", ")
}

fn whole(look: &Look) -> Sheet {
    Sheet { name: look.name.clone(), year: None }
}

fn names_its_column(collector: &Collector<'_>) -> bool {
    collector.fields.first().and_then(|field| field.column.as_ref()?.name()).is_some()
}

/// The one visible sheet that holds claims. If none does, the fullest, whose error says why.
fn only(visible: &[Look], collector: &mut Collector<'_>) -> Result<Vec<Sheet>> {
    let (mut suitable, others): (Vec<&Look>, Vec<&Look>) =
        visible.iter().partition(|look| look.header.is_some());
    // A cover sheet with one number must not win over claims that only lack an option.
    let is_named = names_its_column(collector);
    let is_rival = |other: &&Look| suitable.iter().all(|look| !is_named && other.rows > look.rows);
    suitable.extend(others.iter().copied().rev().max_by_key(|look| look.rows).filter(is_rival));
    if suitable.len() > 1 {
        return Err(Error::invalid(format!(
            "several sheets may hold the claims ({}); set `sheet` to one of them, or to \"all\"",
            listed(suitable)
        )));
    }
    if suitable.iter().all(|look| look.header.is_some()) {
        warn_of_unread(others, collector);
    }
    Ok(suitable.into_iter().map(whole).collect())
}

fn all(visible: &[Look], collector: &mut Collector<'_>) -> Vec<Sheet> {
    let (suitable, others): (Vec<&Look>, Vec<&Look>) =
        visible.iter().partition(|look| look.header.is_some());
    warn_of_unread(others, collector);
    collector
        .records
        .notes
        .push(format!("The sheets {} are read as one table.", listed(suitable.clone())));
    suitable.into_iter().map(whole).collect()
}

fn warn_of_unread(mut others: Vec<&Look>, collector: &mut Collector<'_>) {
    others.retain(|look| look.rows >= FEWEST_CLAIMS);
    if !others.is_empty() {
        let warning = format!("These sheets hold numbers and are not read: {}.", listed(others));
        collector.records.warnings.push(warning);
    }
}

/// The year in a name such as `2021`, `Claims FY2021` or `2020-21`, and the name's letters.
fn year_in(name: &str) -> Option<(u16, String)> {
    let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let first = numbers.next()?;
    let year = full_year(first.parse().ok().filter(|_| first.len() == 4)?)?;
    let is_next_year =
        |digits: &str| digits.parse::<u16>().is_ok_and(|next| next % 100 == (year + 1) % 100);
    let letters = name.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase);
    numbers.all(is_next_year).then(|| (year, letters.collect()))
}

/// Whether a sheet is named for the day of a valuation, as in `As at 2021`. Each such sheet lists
/// the earlier years' claims again.
fn is_valuation(letters: &str) -> bool {
    const WORDS: [&str; 5] = ["asat", "asof", "valuation", "valuedat", "stichtag"];
    letters == "stand" || WORDS.iter().any(|word| letters.contains(word))
}

/// The sheets that are named alike but for their years, unless another has the same columns and
/// so may hold the same claims. One without numbers stands for a year without claims.
fn by_year(visible: &[Look], collector: &mut Collector<'_>) -> Option<Vec<Sheet>> {
    let (dated, others): (Vec<&Look>, Vec<&Look>) =
        visible.iter().partition(|look| year_in(&look.name).is_some());
    let names: Vec<(u16, String)> = dated.iter().filter_map(|look| year_in(&look.name)).collect();
    let mut years: Vec<u16> = names.iter().map(|name| name.0).collect();
    years.sort_unstable();
    years.dedup();
    let has_twin = |other: &&Look| {
        other.header.is_some() && dated.iter().any(|look| look.header == other.header)
    };
    let has_claims_elsewhere = dated.iter().all(|look| look.header.is_none())
        && others.iter().any(|look| look.header.is_some());
    let are_alike = names.iter().all(|name| name.1 == names[0].1 && !is_valuation(&name.1))
        && years.len() == dated.len();
    if dated.len() < 2 || !are_alike || has_claims_elsewhere || others.iter().any(has_twin) {
        return None;
    }
    warn_of_unread(others, collector);
    collector.records.sheet_years = Some((*years.first()?, *years.last()?));
    collector
        .records
        .notes
        .push(format!("The sheets {} are read as one table.", listed(dated.clone())));
    let with_claims = dated.iter().zip(names).filter(|(look, _)| look.rows > 0);
    Some(
        with_claims
            .map(|(look, (year, _))| Sheet { name: look.name.clone(), year: Some(year) })
            .collect(),
    )
}

/// Refuses a cover sheet in front of hidden claims, and warns of any other hidden claims.
fn check_hidden(
    hidden: &[Look],
    visible: &[Look],
    chosen: &[Sheet],
    collector: &mut Collector<'_>,
) -> Result<()> {
    let is_read =
        |look: &&Look| look.header.is_some() && chosen.iter().any(|sheet| sheet.name == look.name);
    let rows_read: usize = visible.iter().filter(is_read).map(|look| look.rows).sum();
    // Under the name that was asked for, two numbers are claims already.
    let is_cover = rows_read + usize::from(names_its_column(collector)) < FEWEST_CLAIMS;
    let is_suspect = |look: &&Look| look.header.is_some() || is_cover && rows_read > 0;
    let suspects: Vec<&Look> =
        hidden.iter().filter(|look| look.rows > 0).filter(is_suspect).collect();
    if is_cover && suspects.iter().any(|look| look.rows > rows_read) {
        return Err(Error::invalid(format!(
            "the claims seem to be on a hidden sheet ({}); set `sheet` to the one that holds them",
            listed(suspects)
        )));
    }
    let is_missed_year = |look: &&&Look| {
        let years = year_in(&look.name).zip(collector.records.sheet_years);
        years.is_some_and(|((year, _), (first, last))| {
            first < year && year < last && chosen.iter().all(|sheet| sheet.year != Some(year))
        })
    };
    if let Some(missed) = suspects.iter().find(is_missed_year) {
        return Err(Error::invalid(format!(
            "the sheet `{}` is hidden, so its year would count as one without claims; show it again",
            missed.name
        )));
    }
    if !suspects.is_empty() {
        collector.records.warnings.push(format!(
            "A hidden sheet may hold claims too, and is not read ({}); `sheet` chooses one.",
            listed(suspects)
        ));
    }
    Ok(())
}
