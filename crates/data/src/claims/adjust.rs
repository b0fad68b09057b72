//! Brings past claims to the year of the cover: their amounts by inflation, and their number by
//! exposure.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use cedent_core::{Error, Parameter, Result, Table};

use crate::audit::years::observed_years;
use crate::claims::observations::Observations;
use crate::claims::years::Years;
use crate::table::calendar::YEARS;
use crate::table::records::Records;

pub(crate) const RATE: Parameter = Parameter::number("inflation", "A yearly rate").above(-1.0);
pub(crate) const INDEX: Parameter =
    Parameter::number("inflation", "The index in that year").above(0.0);
pub(crate) const VOLUME: Parameter =
    Parameter::number("exposure", "The volume in that year").above(0.0);

/// A yearly rate from here on was more likely meant in percent.
const SUSPECT_RATE: f64 = 0.5;
/// Prices hardly fall by more in a year.
const SUSPECT_FALL: f64 = -0.15;
/// Nor do they fall in a greater share of the years.
const SUSPECT_SHARE_OF_FALLS: f64 = 0.25;

/// How the cost of a claim changes from year to year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Inflation {
    /// By this fraction a year.
    Rate(f64),
    /// In proportion to an index by year.
    Index(BTreeMap<u16, f64>),
}

impl Inflation {
    /// What the claims of each of these years are multiplied by, and warnings on that.
    fn factors(&self, years: RangeInclusive<u16>, to_year: u16) -> Result<(Vec<f64>, Vec<String>)> {
        let mut warnings = Vec::from_iter((to_year < *years.end()).then(|| {
            format!(
                "`to_year` is {to_year}, so the later claims are deflated. It should be the year \
                 that the cover is for."
            )
        }));
        match self {
            Self::Rate(rate @ SUSPECT_RATE..) => warnings.push(format!(
                "An `inflation` of {rate} means {}% a year; for {rate}%, write \"{rate}%\".",
                in_percent(*rate)
            )),
            Self::Rate(_) => {}
            Self::Index(index) if index.values().all(|&value| value < SUSPECT_RATE) => {
                let problem = "a table by year is an index, such as 100, 103, 108, and these look like \
                               yearly rates; multiply them up";
                return Err(Error::invalid(problem).at("inflation"));
            }
            Self::Index(index) => warnings.extend(doubt_of_index(index)),
        }
        let factor = |year: u16| match self {
            Self::Rate(rate) => {
                Ok((1.0 + RATE.check(*rate)?).powi(i32::from(to_year) - i32::from(year)))
            }
            Self::Index(index) => Ok(entry(index, to_year, &INDEX)? / entry(index, year, &INDEX)?),
        };
        Ok((years.map(factor).collect::<Result<_>>()?, warnings))
    }
}

/// What the keys of [`AS_IF`](crate::AS_IF) say of how past years are brought to that of the cover.
#[derive(Debug, Clone)]
pub struct AsIf<'a> {
    keys: &'a Table,
    pub(crate) to_year: u16,
    pub(crate) inflation: Option<Inflation>,
    pub(crate) exposure: Option<BTreeMap<u16, f64>>,
}

impl<'a> AsIf<'a> {
    /// Reads those of the keys that are given.
    pub fn from_keys(keys: &'a Table) -> Result<Self> {
        let needy = ["inflation", "exposure"].into_iter().find(|key| keys.get(key).is_some());
        if let (Some(key), None) = (needy, keys.get("to_year")) {
            return Err(Error::invalid("needs `to_year`, the year that the cover is for").at(key));
        }
        let index = by_year(keys, "inflation")?.map(Inflation::Index);
        Ok(Self {
            keys,
            to_year: keys.number("to_year").unwrap_or(0.0) as u16,
            inflation: index.or(keys.number("inflation").map(Inflation::Rate)),
            exposure: by_year(keys, "exposure")?,
        })
    }

    /// The years of observation of records with a `date`, which get the warnings about them. A past
    /// year with an exposure was observed, claims or none.
    pub fn years(&self, records: &mut Records) -> Result<RangeInclusive<u16>> {
        let past = self.exposure.iter().flat_map(|volumes| volumes.range(..self.to_year));
        let past = past.map(|entry| *entry.0);
        let (years, warnings) =
            observed_years(records, self.keys, past.clone().min().zip(past.max()))?;
        records.warn(warnings);
        Ok(years)
    }

    /// What the amounts of each of these years are multiplied by, and warnings on that.
    pub fn prices(&self, years: RangeInclusive<u16>) -> Result<Option<(Vec<f64>, Vec<String>)>> {
        self.inflation.as_ref().map(|inflation| inflation.factors(years, self.to_year)).transpose()
    }

    /// The exposure of each of these years, as a multiple of that of the year of the cover.
    pub fn volumes(&self, years: RangeInclusive<u16>) -> Result<Option<Vec<f64>>> {
        self.exposure.as_ref().map(|all| relative_volumes(all, years, self.to_year)).transpose()
    }
}

/// The numbers by year under a key.
fn by_year(keys: &Table, key: &str) -> Result<Option<BTreeMap<u16, f64>>> {
    let Some(table) = keys.table(key) else { return Ok(None) };
    let mut values = BTreeMap::new();
    for (name, _) in table.entries() {
        let year = name.trim().parse().ok().filter(|&year: &u16| YEARS.contains(&year.into()));
        let refusal = || Error::invalid("is no year of four digits").at(name).at(key);
        values.insert(year.ok_or_else(refusal)?, table.number(name).unwrap_or(f64::NAN));
    }
    Ok(Some(values))
}

/// Each year's volume as a multiple of that of `to_year`.
fn relative_volumes(
    volumes: &BTreeMap<u16, f64>,
    years: RangeInclusive<u16>,
    to_year: u16,
) -> Result<Vec<f64>> {
    let covered = entry(volumes, to_year, &VOLUME)?;
    let relative = |year| match entry(volumes, year, &VOLUME)? / covered {
        volume @ 1e-12..1e12 => Ok(volume),
        _ => Err(Error::invalid("the volumes differ too much to be in one unit").at("exposure")),
    };
    years.map(relative).collect()
}

fn entry(by_year: &BTreeMap<u16, f64>, year: u16, key: &Parameter) -> Result<f64> {
    let missing = || {
        let problem = format!(
            "there is no value for {year}; each year of observation and `to_year` needs one"
        );
        Error::invalid(problem).at(key.name())
    };
    key.check(*by_year.get(&year).ok_or_else(missing)?)
}

impl Observations {
    fn dated(&self, key: &str) -> Result<&Years> {
        self.years.as_ref().ok_or_else(|| Error::invalid("needs a `date` column").at(key))
    }

    /// The claims in the money of `to_year`.
    ///
    /// The reporting threshold of each year grows with its claims, so that only above the highest
    /// of them are all years complete. That becomes the threshold, and smaller claims are left
    /// out. Set the threshold and the limits first, in the money of the file.
    pub fn inflated(&self, inflation: &Inflation, to_year: u16) -> Result<Self> {
        let years = self.dated("inflation")?;
        let (factors, warnings) = inflation.factors(years.span(), to_year)?;
        let highest = factors.iter().copied().fold(0.0, f64::max);
        let factor_of = |year: &u16| factors[usize::from(year - years.first)];
        let amounts = self
            .amounts()
            .iter()
            .zip(&years.of_claims)
            .map(|(amount, year)| amount * factor_of(year));
        let mut claims = self
            .with_amounts(amounts.collect())
            .map_err(|_| Error::invalid("makes the claims too large to hold").at("inflation"))?;
        for (year, limit) in &mut claims.about.highest_limits {
            // A limit on all claims is that of every year.
            *limit *= year.as_ref().map_or(highest, factor_of);
        }
        claims.about.inflated = Some((to_year, Arc::new(self.clone())));
        claims.about.warnings.extend(warnings);
        claims.about.notes.push(match inflation {
            Inflation::Rate(rate) => {
                format!("Claims are brought to {to_year} at {}% a year.", in_percent(*rate))
            }
            Inflation::Index(_) => format!("Claims are brought to {to_year} by the index given."),
        });
        claims.about.warnings.extend(self.apparent_threshold().map(|least| {
            format!(
                "The claims start abruptly at {least}. If smaller ones are not reported, set \
                 `threshold` to that: inflation moves it too, and without it the old years seem to have \
                 fewer small claims than they had."
            )
        }));
        claims.complete_above(highest * self.threshold)
    }

    /// The claims that reach the threshold of the year in which it is highest.
    fn complete_above(self, threshold: f64) -> Result<Self> {
        if self.max() < threshold {
            let problem =
                format!("it lifts the threshold to {threshold:.0}, which no claim reaches");
            return Err(Error::invalid(problem).at("inflation"));
        }
        let mut kept = self.filter(|index| self.amounts()[index] >= threshold)?;
        kept.threshold = threshold;
        if threshold != self.threshold {
            kept.about.warnings.push(format!(
                "Inflation moves the threshold of {} to {}, since only above that are all years \
                 complete; {} of the {} claims lie below it and are left out. A later \
                 `first_year` keeps it lower.",
                self.threshold,
                to_digits(threshold),
                self.count() - kept.count(),
                self.count()
            ));
        }
        Ok(kept)
    }

    /// The claims as they were recorded, if these are inflated.
    pub fn before_inflation(&self) -> Option<&Self> {
        self.about.inflated.as_ref().map(|inflated| &*inflated.1)
    }

    /// The year in whose money the amounts are, if they were inflated.
    pub fn inflated_to(&self) -> Option<u16> {
        self.about.inflated.as_ref().map(|inflated| inflated.0)
    }

    /// Gives each year its volume of business, in any unit. A frequency is then all claims over
    /// all past volume, times that of `to_year`.
    pub fn with_exposure(mut self, volumes: &BTreeMap<u16, f64>, to_year: u16) -> Result<Self> {
        let span = self.dated("exposure")?.span();
        let relative = relative_volumes(volumes, span.clone(), to_year)?;
        self.about.notes.push(format!(
            "The counts are scaled to the exposure of {to_year}, which is {} times the average of \
             {} to {}.",
            to_digits(relative.len() as f64 / relative.iter().sum::<f64>()),
            span.start(),
            span.end()
        ));
        if let Some(years) = &mut self.years {
            years.volumes = Some(relative);
        }
        Ok(self)
    }

    /// The exposure of each year in [`counts_per_year`](Self::counts_per_year), as a multiple of
    /// that of the year which the cover is for.
    pub fn relative_exposure(&self) -> Option<&[f64]> {
        self.years.as_ref()?.volumes.as_deref()
    }

    /// The smallest claim, if the claims start there as if cut off: at their densest, and far
    /// above zero or any threshold that is set.
    pub fn apparent_threshold(&self) -> Option<f64> {
        const FEWEST: usize = 30;
        /// The share of the way from the threshold to the median.
        const FAR_ABOVE: f64 = 0.25;
        if self.count() < FEWEST {
            return None;
        }
        let least = self.amounts().iter().copied().fold(f64::INFINITY, f64::min);
        let below = |bound: f64| self.amounts().iter().filter(|&&amount| amount < bound).count();
        let mut amounts = self.amounts().to_vec();
        let median = *amounts.select_nth_unstable_by(self.count() / 2, f64::total_cmp).1;
        let third = (median - least) / 3.0;
        let is_densest = below(least + third) > below(median) - below(median - third);
        (least - self.threshold > FAR_ABOVE * (median - self.threshold) && is_densest)
            .then_some(least)
    }
}

/// The warning on a table that hardly holds price levels. Yearly rates jump, yearly factors such as
/// 1.03 wander up and down, and the factors that bring each year to the present fall.
fn doubt_of_index(index: &BTreeMap<u16, f64>) -> Option<String> {
    let steps = index.iter().zip(index.iter().skip(1)).filter(|(a, b)| a.0 + 1 == *b.0);
    let changes: Vec<(u16, f64)> =
        steps.map(|(before, after)| (*after.0, after.1 / before.1 - 1.0)).collect();
    let jump = changes.iter().find(|change| !(SUSPECT_FALL..SUSPECT_RATE).contains(&change.1));
    let falls = changes.iter().filter(|change| change.1 < 0.0).count();
    let evidence = match jump {
        Some((year, change)) => format!("changes by {:.0}% in {year}", 100.0 * change),
        None if falls as f64 > SUSPECT_SHARE_OF_FALLS * changes.len() as f64 => {
            format!("falls in {falls} of {} years", changes.len())
        }
        None => return None,
    };
    Some(format!(
        "The `inflation` index {evidence}. It should hold price levels, such as 100, 103, 108, and \
         not yearly rates or the factors by which each year's claims are multiplied."
    ))
}

/// The number to six significant digits.
fn to_digits(number: f64) -> f64 {
    cedent_core::rounded(number, 6)
}

fn in_percent(fraction: f64) -> f64 {
    to_digits(100.0 * fraction)
}
