//! Claims per year, and years that the file covers only in part.

use cedent_core::{Error, Result};

use crate::Observations;
use crate::date::Date;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Years {
    pub(crate) of_claims: Vec<u16>,
    pub(crate) first: u16,
    /// The claims in each year from the first on.
    pub(crate) counts: Vec<f64>,
}

impl Years {
    pub(crate) fn new(of_claims: Vec<u16>) -> Self {
        Self { of_claims, first: 0, counts: Vec::new() }
    }

    /// Counts the claims again, over the same years.
    pub(crate) fn recount(&mut self, weights: Option<&[f64]>) {
        self.counts.fill(0.0);
        for (index, year) in self.of_claims.iter().enumerate() {
            if let Some(count) = self.counts.get_mut(usize::from(year.wrapping_sub(self.first))) {
                *count += weights.map_or(1.0, |weights| weights[index]);
            }
        }
    }
}

/// The earliest and the latest (year, month), if days come first and if months come first.
#[derive(Debug, Default)]
pub(crate) struct Coverage {
    spans: [Option<[(u16, u8); 2]>; 2],
    ruled_out: [bool; 2],
}

impl Coverage {
    pub(crate) fn add(&mut self, date: Date) {
        for (order, month) in date.months.into_iter().enumerate() {
            self.ruled_out[order] |= month.is_none();
            let month = (date.year, month.unwrap_or(0));
            let [earliest, latest] = self.spans[order].unwrap_or([month; 2]);
            self.spans[order] = Some([earliest.min(month), latest.max(month)]);
        }
    }

    /// The whole months without a claim that open (`end` 0) or close (`end` 1) the data, if
    /// they lie in `year`.
    fn idle_months(&self, year: u16, end: usize) -> Option<u8> {
        let spans =
            (0..2).filter(|&order| !self.ruled_out[order]).filter_map(|order| self.spans[order]);
        let idle = |(at, month): (u16, u8)| match end {
            _ if at != year => 0,
            0 => month - 1,
            _ => 12 - month,
        };
        spans.map(|span| idle(span[end])).min()
    }
}

impl Observations {
    /// Fixes the years of observation, counts the claims in each, and warns of doubtful years.
    pub(crate) fn within(
        mut self,
        first: Option<u16>,
        last: Option<u16>,
        coverage: &Coverage,
    ) -> Result<Self> {
        let Some(years) = &self.years else {
            return match first.or(last) {
                Some(_) => Err(Error::invalid("`first_year` and `last_year` need a `date` column")),
                None => Ok(self),
            };
        };
        let seen = years.of_claims.iter().copied();
        let first = first.or(seen.clone().min()).unwrap_or(0);
        let last = last.or(seen.clone().max()).unwrap_or(0);
        let outside = seen.filter(|year| !(first..=last).contains(year)).count();
        if outside == self.count() {
            return Err(Error::invalid(format!("no claim lies in the years {first} to {last}")));
        }
        if outside > 0 {
            self = self.filter(|index| (first..=last).contains(&years.of_claims[index]))?;
            self.warnings.push(format!(
                "{outside} claims outside the years {first} to {last} are left out."
            ));
        }
        if let Some(years) = &mut self.years {
            (years.first, years.counts) = (first, vec![0.0; usize::from(last - first) + 1]);
            years.recount(self.weights.as_deref());
            self.warnings.extend(partial(&years.counts, first, 0, coverage));
            self.warnings.extend(partial(&years.counts, last, 1, coverage));
            self.warnings.extend(gaps(years));
        }
        Ok(self)
    }
}

/// A warning if the year at one end has a stretch or a count too empty to be chance.
fn partial(counts: &[f64], year: u16, end: usize, coverage: &Coverage) -> Option<String> {
    let inwards = |step: usize| counts[if end == 0 { step } else { counts.len() - 1 - step }];
    let (count, neighbours) = (inwards(0), (counts.len() - 1).min(3));
    let usual = (1..=neighbours).map(inwards).sum::<f64>() / neighbours.max(1) as f64;
    let idle = f64::from(coverage.idle_months(year, end).unwrap_or(0));
    let missed = idle * (usual / 12.0).max(count / (12.0 - idle));
    let evidence = if missed > 5.0 {
        format!("it has no claim in its {} {idle} months", ["first", "last"][end])
    } else if count < 0.5 * usual && usual - count > 3.0 * usual.sqrt() {
        format!("it has {count:.0} claims, and the years beside it about {usual:.0}")
    } else {
        return None;
    };
    Some(format!(
        "The year {year} looks incomplete: {evidence}. It counts as a whole year, which lowers \
         the estimated frequency; set `{}` to leave it out.",
        ["first_year", "last_year"][end]
    ))
}

/// A warning if years are empty although claims are frequent, as after a mistyped date.
fn gaps(years: &Years) -> Option<String> {
    let empty = years.counts.iter().filter(|&&count| count == 0.0).count();
    let usual = years.counts.iter().sum::<f64>() / (years.counts.len() - empty) as f64;
    let first = years.first + years.counts.iter().position(|&count| count == 0.0)? as u16;
    (usual > 5.0).then(|| {
        format!(
            "{empty} of the {} years have no claim, starting with {first}. They count as years \
             without claims; check the dates if that is wrong.",
            years.counts.len()
        )
    })
}
