//! Which year each row of a table belongs to, and how many years there are.

use std::collections::{BTreeSet, HashMap};

use cedent_core::registry::Arguments;
use cedent_core::{Error, Result};
use cedent_data::{Date, Records};

use super::rows::NO_YEAR;

/// If the last year with a loss could be this early with no more than this chance, the count is
/// probably too high.
const SUSPICIOUS: f64 = 1e-9;
/// Observed years without a loss, in which so many would be expected, suggest a mistyped date.
const LONG_GAP: usize = 10;

pub(super) struct Calendar {
    /// The position of each row's year, or [`NO_YEAR`].
    pub(super) positions: Vec<u32>,
    pub(super) count: usize,
    /// The number of the first year, if they are numbered consecutively.
    pub(super) first: Option<i64>,
    /// For each dated row a number that rises with its date.
    pub(super) days: Option<Vec<f64>>,
    pub(super) warnings: Vec<String>,
}

/// The years of a model, which a column of labels names.
pub(super) fn simulated(records: &Records, field: usize, count: usize) -> Result<Calendar> {
    let (codes, labels) = records.labels(field).unwrap_or_default();
    // Beside a year 999, the year 1.000 has thousands. If all end so, they have decimals.
    let has_decimals = labels.iter().all(|label| label.ends_with(".000"));
    let whole = |label: &String| {
        let plain = without_thousands(label).filter(|_| !has_decimals);
        let number: f64 = plain.as_ref().unwrap_or(label).trim().parse().ok()?;
        (number.fract() == 0.0 && number.abs() < 1e15).then_some(number as i64)
    };
    let numbers: Option<Vec<i64>> = labels.iter().map(whole).collect();
    let is_numbered = numbers.is_some();
    let numbers = numbers.unwrap_or_else(|| (0..labels.len() as i64).collect());
    let lowest = numbers.iter().copied().min().unwrap_or(1);
    let highest = numbers.iter().copied().max().unwrap_or(1);
    let fits_from = |first: &i64| *first <= lowest && highest - first < count as i64;
    // Numbers that start among the first `count` are meant to be those.
    let own_start = Some(lowest).filter(|&lowest| !(0..=count as i64).contains(&lowest));
    let first = [1, 0].into_iter().chain(own_start).find(fits_from).filter(|_| is_numbered);
    let too_many = |is_beyond: &dyn Fn(usize) -> bool, found: String| {
        let row = codes.iter().position(|&code| is_beyond(code as usize)).unwrap_or(0);
        let message =
            format!("{found}, so there are more years in the file than the `count` of {count}");
        records.error_at(row, message).at("count")
    };
    let mut warnings = Vec::new();
    let places: Vec<u32> = match first {
        Some(first) => numbers.iter().map(|number| (number - first) as u32).collect(),
        None if is_numbered && own_start.is_none() => {
            let last = count as i64 - i64::from(lowest == 0);
            return Err(too_many(
                &|code| numbers[code] > last,
                format!("the years run from {lowest} to {highest}"),
            ));
        }
        None => in_order_of_appearance(&numbers),
    };
    let listed = places.iter().max().map_or(0, |&last| last as usize + 1);
    if listed > count {
        return Err(too_many(
            &|code| places[code] as usize >= count,
            format!("{listed} years are listed"),
        ));
    }
    if first.is_none() && is_numbered {
        warnings.push(format!(
            "The years are numbered from {lowest} to {highest}, a span of more than the `count` of \
             {count}. The numbers are taken as names only."
        ));
    }
    warnings.extend(unused_years(listed, labels.len(), count).filter(|_| first.is_some()));
    let positions = codes.iter().map(|&code| places[code as usize]).collect();
    Ok(Calendar { positions, count, first, days: None, warnings })
}

/// The digits of a whole number that is written in groups of three.
fn without_thousands(label: &str) -> Option<String> {
    const MARKS: [char; 7] = ['.', ',', '\'', '’', ' ', '\u{a0}', '\u{202f}'];
    let (first, others) = label.split_once(MARKS)?;
    let is_grouped =
        (1..=3).contains(&first.len()) && others.split(MARKS).all(|group| group.len() == 3);
    is_grouped.then(|| label.replace(MARKS, ""))
}

fn in_order_of_appearance(numbers: &[i64]) -> Vec<u32> {
    let mut places = HashMap::new();
    let place = |number: &i64| {
        let next = places.len() as u32;
        *places.entry(*number).or_insert(next)
    };
    numbers.iter().map(place).collect()
}

/// Says if `listed` years with a loss all lie among the first `last` of `count`, beyond chance.
pub(super) fn unused_years(last: usize, listed: usize, count: usize) -> Option<String> {
    ((last as f64 / count as f64).powf(listed as f64) < SUSPICIOUS).then(|| {
        format!(
            "All {listed} years with a loss are among the first {last}, and the other {} of `count` \
             are taken to have none. Check that {count} years were simulated.",
            count - last
        )
    })
}

/// The calendar years from the first to the last, with or without a loss.
pub(super) fn observed(given: &Arguments<'_>, dates: &[Date]) -> Result<Calendar> {
    let years = || dates.iter().map(|date| i64::from(date.year()));
    let stated = |key: &str| given.number(key).ok().map(|year| year as i64);
    let first = stated("first_year").or(years().min()).unwrap_or(0);
    let last = stated("last_year").or(years().max()).unwrap_or(0);
    if !(0..1000).contains(&last.saturating_sub(first)) {
        return Err(
            Error::invalid(format!("the years cannot run from {first} to {last}")).at("first_year")
        );
    }
    let position =
        |year: i64| if (first..=last).contains(&year) { (year - first) as u32 } else { NO_YEAR };
    let positions: Vec<u32> = years().map(position).collect();
    let count = (last - first + 1) as usize;
    let mut warnings = Vec::new();
    match positions.iter().filter(|&&position| position == NO_YEAR).count() {
        0 => {}
        all if all == positions.len() => {
            return Err(
                Error::invalid(format!("no loss is dated from {first} to {last}")).at("first_year")
            );
        }
        outside => {
            warnings.push(format!("{outside} losses outside {first} to {last} are left out."))
        }
    }
    warnings.extend(long_gap(&positions, first, count));
    let distinct: Vec<&Date> = BTreeSet::from_iter(dates).into_iter().collect();
    let rank = |date: &Date| distinct.partition_point(|&other| other < date) as f64;
    let days = Some(dates.iter().map(rank).collect());
    Ok(Calendar { positions, count, first: Some(first), days, warnings })
}

fn long_gap(positions: &[u32], first: i64, count: usize) -> Option<String> {
    let mut listed: Vec<u32> =
        positions.iter().copied().filter(|&position| position != NO_YEAR).collect();
    let losses = listed.len();
    listed.sort_unstable();
    listed.dedup();
    let gap = listed.windows(2).max_by_key(|pair| pair[1] - pair[0])?;
    let empty = (gap[1] - gap[0] - 1) as usize;
    // At the others' rate, the gap would have held this many losses.
    let expected = empty * losses / (count - empty);
    (empty > 0 && expected >= LONG_GAP).then(|| {
        format!(
            "No loss is dated between {} and {}, and those {empty} years count as free of losses. \
             If a date is mistyped, mend it or set `first_year` and `last_year`.",
            first + i64::from(gap[0]),
            first + i64::from(gap[1])
        )
    })
}
