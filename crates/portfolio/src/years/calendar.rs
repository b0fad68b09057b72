//! Which of the simulated years each row of a table belongs to.

use std::collections::HashMap;

use cedent_core::{Result, parse_amount};
use cedent_data::{Codes, Records};

use super::store::Years;

/// If the last year with a loss could be this early with no more than this chance, the count is
/// probably too high.
const SUSPICIOUS: f64 = 1e-9;

/// The position of each row's year among the `count` years of a model, and the number of the first
/// if they are numbered consecutively.
pub(super) fn simulated(records: &mut Records, count: usize) -> Result<(Vec<u32>, Option<u32>)> {
    let (mut numbers, is_numbered) = numbered(records.take_codes("year").unwrap_or_default());
    let (lowest, highest) =
        numbers.iter().fold((u32::MAX, 0), |(low, high), &year| (low.min(year), high.max(year)));
    // Numbers that start among the first `count` are meant to be those.
    let own_start = Some(lowest).filter(|&lowest| lowest as usize > count);
    let fits_from = |first: &u32| *first <= lowest && ((highest - first) as usize) < count;
    let first = [1, 0].into_iter().chain(own_start).find(fits_from).filter(|_| is_numbered);
    let too_many = |row: Option<usize>, found: String| {
        let message =
            format!("{found}, so there are more years in the file than the `count` of {count}");
        records.error_at(row.unwrap_or(0), message).at("count")
    };
    match first {
        Some(first) => numbers.iter_mut().for_each(|number| *number -= first),
        None if is_numbered && own_start.is_none() => {
            let row =
                numbers.iter().position(|&year| year as usize + usize::from(lowest == 0) > count);
            return Err(too_many(row, format!("the years run from {lowest} to {highest}")));
        }
        None => {
            let mut places = HashMap::new();
            for run in numbers.chunk_by_mut(|a, b| a == b) {
                let next = places.len() as u32;
                run.fill(*places.entry(run[0]).or_insert(next));
            }
            if places.len() > count {
                let row = numbers.iter().position(|&place| place as usize >= count);
                return Err(too_many(row, format!("{} years are listed", places.len())));
            }
            records.warn(is_numbered.then(|| {
                format!(
                    "The years are numbered from {lowest} to {highest}, a span of more than the `count` of \
                     {count}. The numbers are taken as names only."
                )
            }));
        }
    }
    Ok((numbers, first))
}

/// Each row's year as a number, and whether that is the file's own and not just a position.
fn numbered(years: Codes) -> (Vec<u32>, bool) {
    if years.are_numbers() {
        return (years.into_codes(), true);
    }
    let (distinct, mut positions) = years.distinct();
    let names: Vec<_> = distinct.into_iter().map(|code| years.name(code)).collect();
    // Beside a year 999, the year 1.000 has thousands. If all end so, they have decimals.
    let has_decimals = names.iter().all(|name| name.ends_with(".000"));
    let whole = |name: &str| {
        let text = name.replace([',', '.'], if has_decimals { "." } else { "," });
        let number = parse_amount(&text).or_else(|| name.replace(',', ".").parse().ok())?;
        let number = Some(number).filter(|_| name.ends_with(|last: char| last.is_ascii_digit()))?;
        Some(number as u32).filter(|&whole| f64::from(whole) == number)
    };
    let numbers: Option<Vec<u32>> = names.iter().map(|name| whole(name)).collect();
    if let Some(numbers) = &numbers {
        positions.iter_mut().for_each(|position| *position = numbers[*position as usize]);
    }
    (positions, numbers.is_some())
}

/// Whether `listed` items all lie among the first `last` of `count`, beyond chance.
pub(super) fn are_early(last: usize, listed: usize, count: usize) -> bool {
    (last as f64 / count as f64).powf(listed as f64) < SUSPICIOUS
}

/// Says if the periods with a loss end far before the last.
pub(super) fn unused_years(years: &Years) -> Option<String> {
    let totals = years.period_totals();
    let (count, listed) = (totals.len(), totals.iter().filter(|&&total| total > 0.0).count());
    let last = 1 + totals.iter().rposition(|&total| total > 0.0)?;
    are_early(last, listed, count).then(|| {
        format!(
            "All {listed} years with a loss are among the first {last}, and the other {} of `count` \
             are taken to have none. Check that {count} years were simulated.",
            count - last
        )
    })
}
