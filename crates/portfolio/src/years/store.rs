//! Years of events in memory.

use std::ops::Range;

use cedent_core::{Discrete, Error, Result};
use cedent_numerics::Sum;

use crate::limits::{MOST_EVENTS, MOST_LINES, MOST_YEARS};

/// The name of the one line of losses that have no lines.
pub(crate) const ONLY_LINE: &str = "all";
/// The bit of a tag which says that the loss belongs to the same event as the one before it.
const SAME_EVENT: u16 = 1 << 15;
/// Weights are often written with few digits, so their sum may miss 1 by this much.
pub(super) const WEIGHT_ROUNDING: f64 = 1e-6;

/// Years of events, each event with a loss on one or more lines of business.
///
/// Events are held in the order in which they happen. Years with no loss count like any other.
/// A loss takes 8 bytes, or 10 where there are several lines, and a year takes 12.
#[derive(Debug, Clone, PartialEq)]
pub struct Years {
    lines: Vec<String>,
    /// Where each year's losses start, and then where the last year's end.
    starts: Vec<u32>,
    losses: Vec<f64>,
    /// Each loss's line and [`SAME_EVENT`] bit. With one line there are no tags, and each loss
    /// is an event.
    tags: Vec<u16>,
    totals: Vec<f64>,
    /// Each year's probability, unless all are equally likely.
    weights: Option<Vec<f64>>,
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
            totals: Vec::new(),
            weights: None,
            samples: 1,
            first_period: Some(1),
        }
    }

    /// Equally likely years on one line, each given as the losses of its events in order.
    pub fn from_losses(years: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let mut all = Self::new([ONLY_LINE])?;
        for year in years {
            all.add_year()?;
            year.as_ref().iter().try_for_each(|&loss| all.add_event([(0, loss)]))?;
        }
        Ok(all.compact())
    }

    /// Starts another year, which has no events so far.
    pub fn add_year(&mut self) -> Result<()> {
        if self.weights.is_some() {
            return Err(Error::invalid("no year can be added once the weights are set"));
        }
        if self.count() == MOST_YEARS {
            return Err(Error::invalid(format!("there may be at most {MOST_YEARS} years")));
        }
        self.starts.push(self.losses.len() as u32);
        self.totals.push(0.0);
        Ok(())
    }

    /// Adds an event to the latest year, as the position of each line that it hits and its loss
    /// there. After an error the years are as they were.
    pub fn add_event(&mut self, losses: impl IntoIterator<Item = (usize, f64)>) -> Result<()> {
        let start = self.losses.len();
        let year = self.count().checked_sub(1);
        let year = year.ok_or_else(|| Error::invalid("add a year before its events"))?;
        let added = losses.into_iter().try_for_each(|(line, loss)| self.push(start, line, loss));
        if added.is_err() {
            self.losses.truncate(start);
            self.tags.truncate(start);
        }
        self.totals[year] += self.losses[start..].iter().sum::<f64>();
        self.starts[year + 1] = self.losses.len() as u32;
        added
    }

    /// Adds one loss to the event whose losses begin at `start`.
    fn push(&mut self, start: usize, line: usize, loss: f64) -> Result<()> {
        if !(loss >= 0.0 && loss.is_finite()) {
            return Err(Error::invalid(format!(
                "a loss must be finite and at least 0, not {loss}"
            )));
        }
        if line >= self.lines.len() {
            return Err(Error::invalid(format!("there is no line at position {line}")));
        }
        if self.losses.len() == MOST_EVENTS {
            return Err(Error::invalid(format!("there may be at most {MOST_EVENTS} losses")));
        }
        let is_further = self.losses.len() > start;
        match self.lines.len() {
            _ if loss == 0.0 => {}
            1 if is_further => self.losses[start] += loss,
            1 => self.losses.push(loss),
            _ => {
                self.losses.push(loss);
                self.tags.push(line as u16 | if is_further { SAME_EVENT } else { 0 });
            }
        }
        Ok(())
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

    /// Gives back the room that was reserved for growth.
    pub(super) fn compact(mut self) -> Self {
        self.starts.shrink_to_fit();
        self.losses.shrink_to_fit();
        self.tags.shrink_to_fit();
        self.totals.shrink_to_fit();
        self
    }

    /// Adds the years of `other`, which has the same lines and no weights.
    pub(super) fn append(&mut self, other: &Self) -> Result<()> {
        if self.losses.len() + other.losses.len() > MOST_EVENTS {
            return Err(Error::invalid(format!("there may be at most {MOST_EVENTS} losses")));
        }
        let offset = self.losses.len() as u32;
        self.starts.extend(other.starts[1..].iter().map(|start| start + offset));
        self.losses.extend(&other.losses);
        self.tags.extend(&other.tags);
        self.totals.extend(&other.totals);
        Ok(())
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

    /// Each year's total loss.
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
            + self.weights.as_ref().map_or(0, Vec::capacity);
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

    /// The period that the year at this position is a sample of.
    pub(crate) fn period_of(&self, year: usize) -> usize {
        year / self.samples
    }

    /// All losses of all years.
    pub(crate) fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// Where a year's losses are among [`losses`](Self::losses).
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
    pub(crate) fn line_of(&self, position: usize) -> usize {
        self.tags.get(position).map_or(0, |tag| usize::from(tag & !SAME_EVENT))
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
    pub fn label(&self, year: usize) -> String {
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
    pub(super) fn of_years(&self, years: impl Iterator<Item = usize>) -> Self {
        let mut chosen = Self::on(self.lines.clone());
        chosen.first_period = None;
        for year in years {
            chosen.losses.extend(&self.losses[self.span(year)]);
            chosen.tags.extend(self.tags.get(self.span(year)).unwrap_or_default());
            chosen.starts.push(chosen.losses.len() as u32);
            chosen.totals.push(self.totals[year]);
        }
        chosen.compact()
    }
}
