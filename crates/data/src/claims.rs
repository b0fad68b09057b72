//! From the records of a file to observed claims.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cedent_core::{Error, Result};

use crate::columns::{Column, fold};
use crate::coverage::{self, End};
use crate::field::{Field, Sort};
use crate::observations::Observations;
use crate::records::Records;
use crate::years::Years;

/// The positions of the fields in [`Wanted::fields`].
const AMOUNT: usize = 0;
const WEIGHT: usize = 1;
const DATE: usize = 2;
const CENSORED: usize = 3;
const LIMIT: usize = 4;

/// The columns and years that make up the claims.
#[derive(Debug, Clone, Default)]
pub(crate) struct Wanted {
    pub(crate) column: Option<Column>,
    pub(crate) weight: Option<Column>,
    pub(crate) date: Option<Column>,
    pub(crate) censored: Option<Column>,
    pub(crate) limit: Option<Column>,
    pub(crate) first_year: Option<u16>,
    pub(crate) last_year: Option<u16>,
    /// Years that were observed, whether or not the file has a claim in them.
    pub(crate) known_years: Option<(u16, u16)>,
}

impl Wanted {
    pub(crate) fn fields(&self) -> [Field; 5] {
        [
            Field::new("column", self.column.clone(), Sort::Amount),
            Field::new("weight", self.weight.clone(), Sort::Amount),
            Field::new("date", self.date.clone(), Sort::Date),
            Field::new("censored", self.censored.clone(), Sort::Flag),
            Field::new("limit_column", self.limit.clone(), Sort::Limit),
        ]
    }

    pub(crate) fn claims(&self, mut records: Records) -> Result<Observations> {
        let file = records.places.file.clone();
        self.assemble(&mut records).map_err(|error| file.iter().fold(error, Error::during))
    }

    fn assemble(&self, records: &mut Records) -> Result<Observations> {
        let mut claims = Observations::new(records.take_numbers(AMOUNT).unwrap_or_default())?;
        if let Some(weights) = records.take_numbers(WEIGHT) {
            claims = claims.with_weights(weights)?;
        }
        if self.censored.is_some() || self.limit.is_some() {
            claims = censor(claims, records)?;
        }
        claims.about.warnings = self.unused_columns(records.column_names());
        claims.about.warnings.extend(above_limits(claims.amounts(), records));
        claims.about.warnings.append(&mut records.warnings);
        claims.about.notes = std::mem::take(&mut records.notes);
        claims.about.currency = records.currency.take();
        let Some(dates) = records.dates(DATE) else {
            return match self.first_year.or(self.last_year) {
                Some(_) => Err(Error::invalid("`first_year` and `last_year` need a `date` column")),
                None => Ok(claims),
            };
        };
        let of_claims: Vec<u16> = dates.iter().map(|date| date.year()).collect();
        let holds_all = |&(first, last): &(u16, u16)| {
            of_claims.iter().all(|year| (first..=last).contains(year))
        };
        let sheet_years = records.sheet_years.filter(holds_all);
        if records.sheet_years != sheet_years {
            claims.about.warnings.push(
                "The dates run beyond the years in the sheets' names, and the years are counted \
                 by the dates. Set `year_start` if the sheets' years start on another day, and \
                 `sheet` if each lists the earlier claims again."
                    .into(),
            );
        }
        let span = self.span(&of_claims, sheet_years);
        let mut claims = within(claims, of_claims, span)?;
        let doubts = claims.years.as_ref().map(|years| self.doubtful_years(years, records));
        claims.about.warnings.extend(doubts.into_iter().flatten());
        let unit = claims
            .years
            .as_ref()
            .and_then(|years| coverage::change_of_unit(years, claims.amounts()));
        claims.about.warnings.extend(unit);
        Ok(claims)
    }

    /// The years of observation: those given, or else all that are known to have been observed.
    fn span(&self, of_claims: &[u16], sheet_years: Option<(u16, u16)>) -> RangeInclusive<u16> {
        let known = self.known_years.into_iter().chain(sheet_years).flat_map(<[u16; 2]>::from);
        let seen = of_claims.iter().copied().chain(known);
        let first = self.first_year.or(seen.clone().min()).unwrap_or(0);
        first..=self.last_year.or(seen.max()).unwrap_or(0)
    }

    fn doubtful_years(&self, years: &Years, records: &Records) -> Vec<String> {
        let dates = records.dates(DATE).unwrap_or_default();
        let mut warnings = Vec::new();
        let mut has_stray = false;
        for (end, given) in [(End::First, self.first_year), (End::Last, self.last_year)] {
            let year = end.year(years);
            let record = dates.iter().position(|date| date.year() == year);
            let Some((gap, record)) =
                coverage::stray(years, end).filter(|_| given.is_none()).zip(record)
            else {
                warnings.extend(coverage::partial(years, end, dates));
                continue;
            };
            has_stray = true;
            warnings.push(format!(
                "The year {year} in {} lies far from the others. The {gap} between have no \
                 claim and count as years, which lowers the estimated frequency; correct the \
                 date, or set `{}_year`.",
                records.places.name(record),
                end.word()
            ));
        }
        warnings.extend(coverage::gaps(years).filter(|_| !has_stray));
        warnings
    }

    /// Warnings of columns whose names show that the rows are no plain list of claims.
    fn unused_columns(&self, names: &[String]) -> Vec<String> {
        let named = |words: &[&str]| names.iter().find(|name| words.contains(&fold(name).as_str()));
        let is_amount = |name: &&String| {
            names.len() == 1
                || self
                    .column
                    .as_ref()
                    .and_then(Column::name)
                    .is_some_and(|own| fold(own) == fold(name))
        };
        let mut warnings = Vec::new();
        for (key, used) in [("weight", &self.weight), ("censored", &self.censored)] {
            if let Some(name) = named(&[key])
                .filter(|name| !is_amount(name) && used.is_none() && self.limit.is_none())
            {
                warnings.push(format!("The column `{name}` is not used; set `{key}` to use it."));
            }
        }
        let has_events = named(&["eventid", "event"]).is_some();
        if has_events && named(&["rate", "annualrate"]).is_some() && self.weight.is_none() {
            warnings.push(
                "The file looks like an event loss table, whose events are not equally likely; \
                 read it with the kind `event-loss-table`."
                    .into(),
            );
        } else if has_events
            && self.date.is_none()
            && named(&["period", "year", "simulation", "trial"]).is_some()
        {
            warnings.push(
                "The file looks like a table of simulated years, and each row is taken as one \
                 claim. To keep the years, give it under `years` in a programme."
                    .into(),
            );
        }
        warnings
    }
}

/// Registers write a limit of 0 for a policy that has none.
fn is_stated(limit: &f64) -> bool {
    *limit > 0.0 && limit.is_finite()
}

/// The warning on amounts that their policy's limit cannot have cut off.
fn above_limits(amounts: &[f64], records: &Records) -> Option<String> {
    let limits = records.numbers(LIMIT)?;
    let is_above = |&record: &usize| is_stated(&limits[record]) && amounts[record] > limits[record];
    let mut above = (0..limits.len()).filter(is_above);
    let first = above.next()?;
    Some(format!(
        "The amount is above its limit in {} of the rows, first in {}. Each counts as a loss of at \
         least that amount, which makes a fitted tail too heavy if it is the whole loss. If the \
         amounts are before limits, cap them in the file or leave out `limit_column`.",
        1 + above.count(),
        records.places.name(first)
    ))
}

/// Marks the claims that are flagged or reach their limit.
fn censor(mut claims: Observations, records: &Records) -> Result<Observations> {
    let mut flags = records.flags(CENSORED).map_or(vec![false; claims.count()], <[bool]>::to_vec);
    let limits = records.numbers(LIMIT).unwrap_or_default();
    for ((flag, amount), limit) in flags.iter_mut().zip(claims.amounts()).zip(limits) {
        *flag |= is_stated(limit) && amount >= limit;
    }
    let mut highest = BTreeMap::new();
    for (record, &limit) in limits.iter().enumerate().filter(|stated| is_stated(stated.1)) {
        let year = records.dates(DATE).map(|dates| dates[record].year());
        let of_year = highest.entry(year).or_insert(limit);
        *of_year = limit.max(*of_year);
    }
    claims.about.highest_limits = highest.into_iter().collect();
    claims.with_censored(flags)
}

/// The claims of these years, counted by year.
fn within(
    mut claims: Observations,
    of_claims: Vec<u16>,
    span: RangeInclusive<u16>,
) -> Result<Observations> {
    let outside = of_claims.iter().filter(|year| !span.contains(year)).count();
    let years = format!("the years {} to {}", span.start(), span.end());
    if outside == claims.count() {
        return Err(Error::invalid(format!("no claim lies in {years}")));
    }
    let is_within: Vec<bool> = of_claims.iter().map(|year| span.contains(year)).collect();
    claims.about.highest_limits.retain(|stated| stated.0.is_none_or(|year| span.contains(&year)));
    claims.years = Some(Years::new(of_claims, span, claims.weights()));
    if outside > 0 {
        claims = claims.filter(|index| is_within[index])?;
        claims.about.warnings.push(format!("{outside} claims outside {years} are left out."));
    }
    Ok(claims)
}
