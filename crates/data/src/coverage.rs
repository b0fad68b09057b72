//! Years that the file covers only in part or in another unit, or that lie far from the others.

use std::collections::BTreeMap;

use crate::dates::calendar::Date;
use crate::years::Years;

/// A stretch without claims is no chance if more than this many were to be expected in it.
const MOST_MISSED: f64 = 5.0;

/// An end of the years of observation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum End {
    First,
    Last,
}

impl End {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Last => "last",
        }
    }

    pub(crate) fn year(self, years: &Years) -> u16 {
        match self {
            Self::First => *years.span().start(),
            Self::Last => *years.span().end(),
        }
    }

    /// The values by year, from this end inwards.
    fn inwards(self, values: &[f64]) -> Vec<f64> {
        match self {
            Self::First => values.to_vec(),
            Self::Last => values.iter().rev().copied().collect(),
        }
    }

    /// The whole months without a claim at this end of `year`, if the data end in that year.
    fn idle_months(self, dates: &[Date], year: u16) -> Option<u8> {
        let is_beyond = |date: &Date| match self {
            Self::First => date.year() < year,
            Self::Last => date.year() > year,
        };
        let idle = |date: &Date| match (self, date.month()) {
            (_, None) => 0,
            (Self::First, Some(month)) => month - 1,
            (Self::Last, Some(month)) => 12 - month,
        };
        let least = dates.iter().filter(|date| date.year() == year).map(idle).min();
        least.filter(|_| !dates.iter().any(is_beyond))
    }
}

/// The number of empty years that part a few claims at this end from all the others, if that is
/// too many to be chance.
pub(crate) fn stray(years: &Years, end: End) -> Option<usize> {
    const FEW: f64 = 2.0;
    const SMALL_SHARE: f64 = 0.05;
    let counts = end.inwards(&years.counts);
    let (&own, rest) = counts.split_first()?;
    let gap = rest.iter().position(|&count| count > 0.0)?;
    let others: f64 = rest.iter().sum();
    let usual = others / (rest.len() - gap) as f64;
    let is_few = own > 0.0 && own <= FEW.max(SMALL_SHARE * others) && own < others;
    (is_few && usual * gap as f64 > MOST_MISSED).then_some(gap)
}

/// A warning if the year at one end has a stretch or a count too empty to be chance.
pub(crate) fn partial(years: &Years, end: End, dates: &[Date]) -> Option<String> {
    const NEIGHBOURS: usize = 3;
    let counts = end.inwards(&years.counts);
    let volumes = years.volumes.as_deref().map_or(vec![1.0; counts.len()], |all| end.inwards(all));
    let beside = |values: &[f64]| values.iter().skip(1).take(NEIGHBOURS).sum::<f64>();
    let count = counts[0];
    let usual =
        if counts.len() > 1 { volumes[0] * beside(&counts) / beside(&volumes) } else { 0.0 };
    let year = end.year(years);
    let idle = f64::from(end.idle_months(dates, year).unwrap_or(0));
    let missed = idle * (usual / 12.0).max(count / (12.0 - idle));
    let evidence = if missed > MOST_MISSED {
        format!("it has no claim in its {} {idle} months", end.word())
    } else if count < 0.5 * usual && usual - count > 3.0 * usual.sqrt() {
        format!("it has {count:.0} claims, where the years beside it suggest about {usual:.0}")
    } else {
        return None;
    };
    let other_start =
        if idle > 0.0 { ", or `year_start` if the years start on another day" } else { "" };
    Some(format!(
        "The year {year} looks incomplete: {evidence}. It counts as a whole year, which lowers \
         the estimated frequency; set `{}_year` to leave it out{other_start}.",
        end.word()
    ))
}

/// A warning if years are empty although claims are frequent.
pub(crate) fn gaps(years: &Years) -> Option<String> {
    let is_empty = |count: &f64| *count == 0.0;
    let empty = years.counts.iter().filter(|count| is_empty(count)).count();
    let usual = years.counts.iter().sum::<f64>() / (years.counts.len() - empty) as f64;
    let first = years.first + years.counts.iter().position(is_empty)? as u16;
    let longest = years.counts.split(|count| !is_empty(count)).map(<[f64]>::len).max()?;
    // Years with a claim have one at least, so only what they have beyond it shows the rate.
    (usual > MOST_MISSED || (usual - 1.0) * longest as f64 > 2.0 * MOST_MISSED).then(|| {
        format!(
            "{empty} of the {} years have no claim, starting with {first}. They count as years \
             without claims; check the dates if that is wrong.",
            years.counts.len()
        )
    })
}

/// A warning if the usual claim of one year is so much greater than that of the next, or so much
/// less, that they are hardly in one unit.
pub(crate) fn change_of_unit(years: &Years, amounts: &[f64]) -> Option<String> {
    /// Fewer claims may have any median.
    const FEWEST: usize = 5;
    /// Units differ by a thousand at least, and medians by chance hardly by this.
    const SUSPECT_RATIO: f64 = 200.0;
    let mut by_year: BTreeMap<u16, Vec<f64>> = BTreeMap::new();
    for (&year, &amount) in years.of_claims.iter().zip(amounts).filter(|claim| *claim.1 > 0.0) {
        by_year.entry(year).or_default().push(amount);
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
