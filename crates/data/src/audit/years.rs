//! The years of observation, and those that a file covers only in part or in another unit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use cedent_core::{Error, Result, Table};

use crate::table::calendar::Date;
use crate::table::records::Records;

/// A stretch without claims is no chance if more than this many were to be expected in it.
const MOST_MISSED: f64 = 5.0;
/// A year is held against so many beside it.
const NEIGHBOURS: usize = 3;

/// The years of observation of records with a `date`, and warnings about them.
///
/// They run from `first_year` to `last_year`, or else over all that are `known` to have been
/// observed or have a loss. An end that the keys leave open is refused if the dates show only part
/// of it, or if it lies far from the others.
pub(crate) fn observed_years(
    records: &Records,
    keys: &Table,
    known: Option<(u16, u16)>,
) -> Result<(RangeInclusive<u16>, Vec<String>)> {
    let dates = records.dates("date").unwrap_or_default();
    let stated = ["first_year", "last_year"].map(|key| keys.number(key).map(|year| year as u16));
    let mut counts: BTreeMap<u16, f64> = BTreeMap::new();
    dates.iter().for_each(|date| *counts.entry(date.year()).or_default() += 1.0);
    let mut warnings = Vec::new();
    let holds_all =
        |&(first, last): &(u16, u16)| counts.keys().all(|year| (first..=last).contains(year));
    let sheets = records.sheet_years.filter(holds_all);
    if records.sheet_years != sheets {
        warnings.push(
            "The dates run beyond the years in the sheets' names, and the years are counted by the \
             dates. Set `year_start` if the sheets' years start on another day, and `sheet` if each \
             lists the earlier claims again."
                .into(),
        );
    }
    let seen =
        counts.keys().copied().chain(known.into_iter().chain(sheets).flat_map(<[u16; 2]>::from));
    let span =
        stated[0].or(seen.clone().min()).unwrap_or(0)..=stated[1].or(seen.max()).unwrap_or(0);
    let outside: f64 = counts.iter().filter(|year| !span.contains(year.0)).map(|year| year.1).sum();
    let years = format!("the years {} to {}", span.start(), span.end());
    if outside == dates.len() as f64 {
        return Err(records.error(format!("no claim lies in {years}")).at("first_year"));
    }
    warnings
        .extend((outside > 0.0).then(|| format!("{outside} claims outside {years} are left out.")));

    for end in ["first", "last"] {
        let mut years: Vec<(u16, f64)> =
            span.clone().map(|year| (year, counts.get(&year).copied().unwrap_or(0.0))).collect();
        if end == "last" {
            years.reverse();
        }
        let (year, key) = (years[0].0, format!("{end}_year"));
        let is_open = keys.get(&key).is_none();
        if let Some(gap) = stray(&years).filter(|_| is_open) {
            let record = dates.iter().position(|date| date.year() == year).unwrap_or(0);
            let problem = format!(
                "the year {year} lies far from the others, and the {gap} between would count as years \
                 with no claim; correct the date, or set `{key}`"
            );
            return Err(records.error_at(record, problem));
        }
        let is_cut =
            counts.keys().any(|&other| if end == "first" { other < year } else { other > year });
        match idle_months(records, dates, &years, end).filter(|_| !is_cut) {
            Some(idle) if is_open => return Err(partial(records, year, end, idle)),
            Some(idle) => warnings.push(format!(
                "The year {year} has no claim in its {end} {idle} months, and counts as a whole \
                 year."
            )),
            None => warnings.extend(thin(&years, &key)),
        }
    }
    warnings.extend(gaps(&span, &counts));
    warnings.extend(change_of_unit(dates, records.numbers("column").unwrap_or_default()));
    Ok((span, warnings))
}

fn partial(records: &Records, year: u16, end: &str, idle: u8) -> Error {
    let next = if end == "first" { year + 1 } else { year - 1 };
    records.error(format!(
        "the year {year} looks incomplete, with no claim in its {end} {idle} months, and as a whole year \
         it would lower the frequency; set `{end}_year` to {next} to leave it out or to {year} to count \
         it, or `year_start` if the years start on another day"
    ))
}

/// The number of empty years that part a few claims at one end from all the others, if that is too
/// many to be chance. `years` has the counts from that end inwards.
fn stray(years: &[(u16, f64)]) -> Option<usize> {
    const FEW: f64 = 2.0;
    const SMALL_SHARE: f64 = 0.05;
    let (&(_, own), rest) = years.split_first()?;
    let gap = rest.iter().position(|year| year.1 > 0.0)?;
    let others: f64 = rest.iter().map(|year| year.1).sum();
    let usual = others / (rest.len() - gap) as f64;
    let is_few = own > 0.0 && own <= FEW.max(SMALL_SHARE * others) && own < others;
    (is_few && usual * gap as f64 > 2.0 * MOST_MISSED).then_some(gap)
}

/// The whole months without a claim at one end, if the same months of the years beside it show that
/// to be no chance. A season without storms so passes.
fn idle_months(records: &Records, dates: &[Date], years: &[(u16, f64)], end: &str) -> Option<u8> {
    let from_end = |date: &Date| {
        date.month.map_or(0, |month| if end == "first" { month - 1 } else { 12 - month })
    };
    let idle = dates.iter().filter(|date| date.year() == years[0].0).map(from_end).min()?;
    let beside = &years[1..years.len().min(1 + NEIGHBOURS)];
    let is_missed = |date: &&Date| {
        date.month.is_some()
            && from_end(date) < idle
            && beside.iter().any(|year| year.0 == date.year())
    };
    let missed = dates.iter().filter(is_missed);
    // The losses of one event are no separate evidence.
    let missed =
        if records.has("event") { missed.collect::<BTreeSet<_>>().len() } else { missed.count() };
    // Either way, the chance of no claim in those months is exp(−expected).
    let expected = match beside.len() {
        0 => years[0].1 * (12.0 / f64::from(12 - idle)).ln(),
        count => missed as f64 / count as f64,
    };
    (expected > MOST_MISSED).then_some(idle)
}

/// The warning on a year at one end with far fewer claims than those beside it.
fn thin(years: &[(u16, f64)], key: &str) -> Option<String> {
    let ((year, count), beside) = (years[0], &years[1..years.len().min(1 + NEIGHBOURS)]);
    let usual = beside.iter().map(|year| year.1).sum::<f64>() / beside.len() as f64;
    (count < 0.5 * usual && usual - count > 3.0 * usual.sqrt()).then(|| {
        format!(
            "The year {year} looks incomplete: it has {count} claims, where the years beside it suggest \
             about {usual:.0}. It counts as a whole year, which lowers the estimated frequency; set \
             `{key}` to leave it out."
        )
    })
}

/// The warning on years that are empty although claims are frequent.
fn gaps(span: &RangeInclusive<u16>, counts: &BTreeMap<u16, f64>) -> Option<String> {
    let is_empty: Vec<bool> = span.clone().map(|year| !counts.contains_key(&year)).collect();
    let first = span.start() + is_empty.iter().position(|&is_empty| is_empty)? as u16;
    let filled = counts.range(span.clone());
    let (empty, usual) = (
        span.len() - filled.clone().count(),
        filled.clone().map(|year| year.1).sum::<f64>() / filled.count() as f64,
    );
    let longest = is_empty.split(|is_empty| !is_empty).map(<[bool]>::len).max()?;
    // Years with a claim have one at least, so only what they have beyond it shows the rate.
    (usual > MOST_MISSED || (usual - 1.0) * longest as f64 > 2.0 * MOST_MISSED).then(|| {
        format!(
            "{empty} of the {} years have no claim, starting with {first}. They count as years without \
             claims; check the dates if that is wrong.",
            span.len()
        )
    })
}

/// The warning on a year whose usual claim is hardly in the same unit as that of the next.
fn change_of_unit(dates: &[Date], amounts: &[f64]) -> Option<String> {
    /// Fewer claims may have any median.
    const FEWEST: usize = 5;
    /// Units differ by a thousand at least, and medians by chance hardly by this.
    const SUSPECT_RATIO: f64 = 200.0;
    let mut by_year: BTreeMap<u16, Vec<f64>> = BTreeMap::new();
    for (date, &amount) in dates.iter().zip(amounts).filter(|claim| *claim.1 > 0.0) {
        by_year.entry(date.year()).or_default().push(amount);
    }
    let median = |(year, mut amounts): (u16, Vec<f64>)| {
        let middle = amounts.len() / 2;
        (year, *amounts.select_nth_unstable_by(middle, f64::total_cmp).1)
    };
    let medians: Vec<(u16, f64)> =
        by_year.into_iter().filter(|year| year.1.len() >= FEWEST).map(median).collect();
    let is_far = |pair: &&[(u16, f64); 2]| (pair[0].1 / pair[1].1).ln().abs() > SUSPECT_RATIO.ln();
    let [(year, before), (next_year, after)] = medians.array_windows().find(is_far)?;
    Some(format!(
        "The median claim is {before} in {year} and {after} in {next_year}. The amounts are taken \
         to be in one unit; convert them if some are in thousands or in another currency."
    ))
}
