//! Years of events in memory.

use std::ops::Range;

use cedent_core::{Discrete, Error, Result};
use cedent_numerics::Sum;

use super::build::Starts;
use crate::limits::MOST_LINES;

/// The name of the one line of losses that have no lines.
pub(crate) const ONLY_LINE: &str = "all";
/// The bits of a tag that hold the loss's line.
pub(super) const LINE: u16 = SAME_RISK - 1;
/// The bits which say that it belongs to the same event, and to the same risk, as the loss before.
pub(super) const SAME_EVENT: u16 = 1 << 15;
pub(super) const SAME_RISK: u16 = 1 << 14;
/// Weights are often written with few digits, so their sum may miss 1 by this much.
pub(super) const WEIGHT_ROUNDING: f64 = 1e-6;

/// Years of events. An event hits one or more risks, and a risk has a loss on one or more lines of
/// business. A line may also have attritional losses: a yearly total that is no event.
///
/// Events are held in the order in which they happen. Years with no loss count like any other.
/// A year takes 12 bytes and a loss 8, with 2 more for several lines or risks, and 8 for sums insured.
#[derive(Debug, Clone, PartialEq)]
pub struct Years {
    pub(super) lines: Vec<String>,
    /// Where each year's losses start, and then where the last year's end.
    pub(super) starts: Vec<u32>,
    pub(super) losses: Vec<f64>,
    /// Each loss's line and its bits [`SAME_EVENT`] and [`SAME_RISK`]. Empty if all are 0.
    pub(super) tags: Vec<u16>,
    /// Each loss's sum insured, or 0 for none. Empty if all are 0.
    pub(super) sums_insured: Vec<f64>,
    /// The lines that have attritional losses, ascending, each with those of every year.
    pub(super) attritional: Vec<(usize, Vec<f64>)>,
    /// Each year's losses of all sorts, times its exposure.
    pub(super) totals: Vec<f64>,
    /// Each year's probability, unless all are equally likely.
    pub(super) weights: Option<Vec<f64>>,
    /// Each year's factor of exposure, unless all are 1.
    pub(super) exposure: Option<Vec<f64>>,
    /// The least that the next loss to be added starts.
    pub(super) pending: Starts,
    /// So many consecutive years are samples of one period, and so not independent.
    pub(super) samples: usize,
    /// What the user calls the first period, if the periods are numbered consecutively.
    pub(super) first_period: Option<i64>,
}

impl Years {
    /// No years yet, on lines with these names.
    pub fn new(lines: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let lines: Vec<String> = lines.into_iter().map(Into::into).collect();
        if !(1..=MOST_LINES).contains(&lines.len()) {
            let message = format!("there may be 1 to {MOST_LINES} lines, not {}", lines.len());
            return Err(Error::invalid(message));
        }
        if let Some(twice) = (1..lines.len()).find(|&i| lines[..i].contains(&lines[i])) {
            return Err(Error::invalid(format!("two lines are called `{}`", lines[twice])));
        }
        Ok(Self::on(lines))
    }

    fn on(lines: Vec<String>) -> Self {
        Self {
            lines,
            starts: vec![0],
            losses: Vec::new(),
            tags: Vec::new(),
            sums_insured: Vec::new(),
            attritional: Vec::new(),
            totals: Vec::new(),
            exposure: None,
            pending: Starts::Event,
            weights: None,
            samples: 1,
            first_period: Some(1),
        }
    }

    /// Gives each year a probability. They must sum to 1.
    pub fn with_weights(self, mut weights: Vec<f64>) -> Result<Self> {
        if weights.len() != self.count() {
            let message = format!("there are {} weights for {} years", weights.len(), self.count());
            return Err(Error::invalid(message));
        }
        if let Some(weight) = weights.iter().find(|weight| !(0.0..=1.0).contains(*weight)) {
            return Err(Error::invalid(format!("a weight must be from 0 to 1, not {weight}")));
        }
        let total = Sum::of(weights.iter().copied());
        if (total - 1.0).abs() > WEIGHT_ROUNDING {
            return Err(Error::invalid(format!("the weights sum to {total}, not 1")));
        }
        weights.iter_mut().for_each(|weight| *weight /= total);
        Ok(Self { weights: Some(weights), ..self })
    }

    /// The names of the lines.
    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    /// The number of years, with or without a loss.
    pub fn count(&self) -> usize {
        self.totals.len()
    }

    /// The number of events with a loss.
    pub fn events(&self) -> usize {
        self.losses.len() - self.tags.iter().filter(|&&tag| tag & SAME_EVENT != 0).count()
    }

    /// Each year's total loss, times its factor of exposure.
    pub fn totals(&self) -> &[f64] {
        &self.totals
    }

    /// The probability of the year at this position, which is 0 beyond the last.
    pub fn weight(&self, year: usize) -> f64 {
        match &self.weights {
            _ if year >= self.count() => 0.0,
            Some(weights) => weights[year],
            None => 1.0 / self.count() as f64,
        }
    }

    /// The memory that the years take.
    pub fn bytes(&self) -> usize {
        let numbers = self.losses.capacity()
            + self.totals.capacity()
            + self.sums_insured.capacity()
            + self.attritional.iter().map(|(_, sums)| sums.capacity()).sum::<usize>()
            + self.weights.iter().chain(&self.exposure).map(Vec::capacity).sum::<usize>();
        numbers * size_of::<f64>()
            + self.starts.capacity() * size_of::<u32>()
            + self.tags.capacity() * size_of::<u16>()
    }

    pub(crate) fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The number of independent periods.
    pub(crate) fn periods(&self) -> usize {
        self.count() / self.samples
    }

    /// The total loss of each period's samples.
    pub(super) fn period_totals(&self) -> Vec<f64> {
        self.totals.chunks(self.samples).map(|period| period.iter().sum()).collect()
    }

    /// The period that the year at this position is a sample of.
    pub(crate) fn period_of(&self, year: usize) -> usize {
        year / self.samples
    }

    /// Whether the years have [factors of exposure](Self::with_exposure).
    pub(crate) fn has_exposure(&self) -> bool {
        self.exposure.is_some()
    }

    pub(crate) fn exposure(&self) -> Option<&[f64]> {
        self.exposure.as_deref()
    }

    /// The factor on a year's claims and recoveries.
    pub(crate) fn exposure_of(&self, year: usize) -> f64 {
        self.exposure().map_or(1.0, |factors| factors[year])
    }

    /// Writes a year's total on each line, times its exposure.
    pub(crate) fn totals_by_line(&self, year: usize, totals: &mut Vec<f64>) {
        totals.clear();
        if self.lines.len() == 1 {
            return totals.push(self.totals[year]);
        }
        totals.resize(self.lines.len(), 0.0);
        let exposure = self.exposure_of(year);
        let losses = self.span(year).map(|at| (self.line_of(at), self.losses[at]));
        losses
            .chain(self.attritional(year))
            .for_each(|(line, loss)| totals[line] += exposure * loss);
    }

    /// Each line's expected total.
    pub(crate) fn means(&self) -> Vec<f64> {
        let (mut means, mut totals) = (vec![0.0; self.lines.len()], Vec::new());
        for year in 0..self.count() {
            self.totals_by_line(year, &mut totals);
            means
                .iter_mut()
                .zip(&totals)
                .for_each(|(mean, total)| *mean += self.weight(year) * total);
        }
        means
    }

    /// The attritional losses of a year, as the position of each line that has any and their total.
    pub(crate) fn attritional(&self, year: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.attritional.iter().map(move |(line, sums)| (*line, sums[year]))
    }

    /// The sum insured of the loss at this position.
    pub(crate) fn sum_insured(&self, position: usize) -> Option<f64> {
        self.sums_insured.get(position).copied().filter(|&sum| sum > 0.0)
    }

    /// What the loss at this position is the first of.
    pub(crate) fn starts_at(&self, position: usize) -> Starts {
        match self.tags.get(position).map_or(0, |tag| tag & !LINE) {
            0 => Starts::Event,
            SAME_EVENT => Starts::Risk,
            _ => Starts::Nothing,
        }
    }

    /// Whether each of [`losses`](Self::losses) is a whole event on the first line, and there are
    /// no others.
    pub(crate) fn is_plain(&self) -> bool {
        self.lines.len() == 1 && self.tags.is_empty() && self.attritional.is_empty()
    }

    /// The losses of all events of all years, without their exposure.
    #[inline]
    pub(crate) fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// Where a year's losses are among [`losses`](Self::losses).
    #[inline]
    pub(crate) fn span(&self, year: usize) -> Range<usize> {
        self.starts[year] as usize..self.starts[year + 1] as usize
    }

    /// Replaces ascending positions among [`losses`](Self::losses) by their years.
    pub(crate) fn replace_by_years(&self, positions: &mut [u32]) {
        /// Counting the ends passed among the next few years leaves no branch to guess.
        const AHEAD: usize = 8;
        let ends = &self.starts[1..];
        let mut year = 0;
        for position in positions {
            while let Some(next) = ends[year..].first_chunk::<AHEAD>() {
                let passed = next.iter().map(|end| usize::from(end <= position)).sum::<usize>();
                year += passed;
                if passed < AHEAD {
                    break;
                }
            }
            while ends[year] <= *position {
                year += 1;
            }
            *position = year as u32;
        }
    }

    /// The line of the loss at this position.
    #[inline]
    pub(crate) fn line_of(&self, position: usize) -> usize {
        self.tags.get(position).map_or(0, |tag| usize::from(tag & LINE))
    }

    /// Where the losses of each of a year's events are.
    pub(crate) fn events_of(&self, year: usize) -> impl Iterator<Item = Range<usize>> + '_ {
        let mut rest = self.span(year);
        std::iter::from_fn(move || {
            let start = rest.next()?;
            while self.tags.get(rest.start).is_some_and(|tag| tag & SAME_EVENT != 0) {
                rest.start += 1;
            }
            Some(start..rest.start)
        })
    }

    /// The year at this position as its user knows it, such as "year 1987".
    pub(crate) fn label(&self, year: usize) -> String {
        match self.first_period.map(|first| first + self.period_of(year) as i64) {
            Some(period) if self.samples > 1 => {
                format!("period {period}, sample {}", year % self.samples + 1)
            }
            Some(period) => format!("year {period}"),
            None => {
                format!("the year whose losses total {}", self.totals.get(year).unwrap_or(&0.0))
            }
        }
    }

    /// The number by which its user knows the year at this position. If the periods are not
    /// consecutive or have several samples, the years are counted from 1.
    pub(crate) fn number(&self, year: usize) -> f64 {
        (self.first_period.filter(|_| self.samples == 1).unwrap_or(1) + year as i64) as f64
    }

    /// The law of a figure that has one value for each year.
    pub(crate) fn law(&self, values: Vec<f64>) -> Result<Discrete> {
        match &self.weights {
            Some(weights) => Discrete::weighted(values, weights.clone()),
            None => Discrete::from_sample(values),
        }
    }

    /// Every `parts`-th period from the one at position `part`, with all its samples. It is
    /// `None` if those have no probability.
    pub(crate) fn section(&self, part: usize, parts: usize) -> Option<Self> {
        self.of_periods((part..self.periods()).step_by(parts))
    }

    /// The periods at these positions, with all their samples and in proportion to their weights.
    pub(super) fn of_periods(&self, periods: impl Iterator<Item = usize> + Clone) -> Option<Self> {
        let years = periods.flat_map(|period| period * self.samples..(period + 1) * self.samples);
        let probability = Sum::of(years.clone().map(|year| self.weight(year)));
        let rescaled = |all: &Vec<f64>| years.clone().map(|year| all[year] / probability).collect();
        let weights = self.weights.as_ref().map(rescaled);
        (probability > 0.0).then(|| Self { weights, samples: self.samples, ..self.of_years(years) })
    }

    /// The years at these positions, equally likely.
    pub(crate) fn of_years(&self, years: impl Iterator<Item = usize>) -> Self {
        let mut chosen = Self::on(self.lines.clone());
        chosen.first_period = None;
        let mut factors = Vec::new();
        for year in years {
            chosen.copy_years(self, year..year + 1);
            factors.extend(self.exposure.as_ref().map(|all| all[year]));
        }
        Self { exposure: self.has_exposure().then_some(factors), ..chosen.compact() }
    }
}
