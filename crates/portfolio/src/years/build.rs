//! Filling [`Years`], one year after another.

use std::ops::Range;

use cedent_core::{Error, Result};

use super::store::{ONLY_LINE, SAME_EVENT, SAME_RISK, Years};
use crate::limits::{MOST_EVENTS, MOST_YEARS};

/// What a loss is the first of, in [`Years::add_loss`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Starts {
    /// It is a further part of the latest risk, such as that on another line.
    Nothing,
    /// It is on a further risk of the latest event.
    Risk,
    /// It is the first loss of an event.
    Event,
}

impl Years {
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
        if self.weights.is_some() || self.exposure.is_some() {
            return Err(Error::invalid(
                "no year can be added once the weights or the exposure are set",
            ));
        }
        if self.count() == MOST_YEARS {
            return Err(Error::invalid(format!("there may be at most {MOST_YEARS} years")));
        }
        self.starts.push(self.losses.len() as u32);
        self.totals.push(0.0);
        self.attritional.iter_mut().for_each(|(_, sums)| sums.push(0.0));
        self.pending = Starts::Event;
        Ok(())
    }

    /// Adds an event on one risk to the latest year, as the position of each line that it hits and
    /// its loss there. After an error the years are as they were.
    pub fn add_event(&mut self, losses: impl IntoIterator<Item = (usize, f64)>) -> Result<()> {
        let year = self.latest_year()?;
        let (start, total) = (self.losses.len(), self.totals[year]);
        self.pending = Starts::Event;
        let add = |(line, loss)| self.add_loss(Starts::Nothing, line, loss, None);
        losses.into_iter().try_for_each(add).inspect_err(|_| {
            self.losses.truncate(start);
            self.tags.truncate(start);
            self.sums_insured.truncate(start);
            self.starts[year + 1] = start as u32;
            self.totals[year] = total;
        })
    }

    /// Adds one loss to the latest year, on the line at this position. A risk's sum insured is the
    /// greatest that is given for any of its losses.
    #[inline]
    pub fn add_loss(
        &mut self,
        starts: Starts,
        line: usize,
        loss: f64,
        sum_insured: Option<f64>,
    ) -> Result<()> {
        let year = self.check_loss(line, loss)?;
        let sum_insured = sum_insured.unwrap_or(0.0);
        if !(sum_insured >= 0.0 && sum_insured.is_finite()) {
            return Err(not_an_amount("sum insured", sum_insured));
        }
        // A loss of 0 is not held, so what it would have started is left to the next.
        self.pending = self.pending.max(starts);
        if loss == 0.0 {
            return Ok(());
        }
        let count = self.losses.len();
        let position = match std::mem::replace(&mut self.pending, Starts::Nothing) {
            Starts::Nothing if self.line_of(count - 1) == line => {
                self.losses[count - 1] += loss;
                count - 1
            }
            Starts::Nothing => self.push(loss, line as u16 | SAME_EVENT | SAME_RISK)?,
            Starts::Risk => self.push(loss, line as u16 | SAME_EVENT)?,
            Starts::Event => self.push(loss, line as u16)?,
        };
        if sum_insured > 0.0 || !self.sums_insured.is_empty() {
            self.sums_insured.resize(position + 1, 0.0);
            self.sums_insured[position] = self.sums_insured[position].max(sum_insured);
        }
        self.totals[year] += loss;
        self.starts[year + 1] = self.losses.len() as u32;
        Ok(())
    }

    /// Adds checked losses to the latest year, each an event on its line or on the only one. Most
    /// large tables are just that, and this is quicker than adding them one by one.
    pub(super) fn add_plain_events(&mut self, losses: &[f64], lines: Option<&[u32]>) {
        let year = self.count() - 1;
        self.losses.extend(losses.iter().filter(|&&loss| loss > 0.0));
        if let Some(lines) = lines.filter(|_| self.lines.len() > 1) {
            self.tags.extend(
                lines
                    .iter()
                    .zip(losses)
                    .filter(|event| *event.1 > 0.0)
                    .map(|event| *event.0 as u16),
            );
        }
        self.totals[year] = losses.iter().fold(self.totals[year], |total, loss| total + loss);
        self.starts[year + 1] = self.losses.len() as u32;
    }

    /// Adds to the latest year's total of small claims on a line. They are no event: proportional
    /// covers and stop losses see them, and covers on events or risks do not.
    pub fn add_attritional(&mut self, line: usize, amount: f64) -> Result<()> {
        let year = self.check_loss(line, amount)?;
        self.attritional_on(line)[year] += amount;
        self.totals[year] += amount;
        Ok(())
    }

    /// Holds a loss, and returns its position.
    #[inline]
    fn push(&mut self, loss: f64, tag: u16) -> Result<usize> {
        let position = self.losses.len();
        if position == MOST_EVENTS {
            return Err(too_many_losses());
        }
        self.losses.push(loss);
        if tag != 0 || !self.tags.is_empty() {
            self.tags.resize(position, 0);
            self.tags.push(tag);
        }
        Ok(position)
    }

    #[inline]
    fn latest_year(&self) -> Result<usize> {
        let year = self.count().checked_sub(1).filter(|_| self.exposure.is_none());
        year.ok_or_else(|| Error::invalid("add a year before its losses, and the exposure last"))
    }

    /// The latest year, if it can take this loss.
    #[inline]
    fn check_loss(&self, line: usize, loss: f64) -> Result<usize> {
        if !(loss >= 0.0 && loss.is_finite()) {
            return Err(not_an_amount("loss", loss));
        }
        if line >= self.lines.len() {
            return Err(Error::invalid(format!("there is no line at position {line}")));
        }
        self.latest_year()
    }

    /// A line's attritional losses by year, which are all 0 if it had none so far.
    fn attritional_on(&mut self, line: usize) -> &mut Vec<f64> {
        let found = self.attritional.binary_search_by_key(&line, |entry| entry.0);
        let place = found.unwrap_or_else(|place| {
            self.attritional.insert(place, (line, vec![0.0; self.count()]));
            place
        });
        &mut self.attritional[place].1
    }

    /// Makes room for so many more losses.
    pub(super) fn reserve(&mut self, losses: usize) {
        self.losses.reserve(losses.min(MOST_EVENTS));
    }

    /// Gives back the room that was reserved for growth.
    pub(crate) fn compact(mut self) -> Self {
        self.starts.shrink_to_fit();
        self.losses.shrink_to_fit();
        self.tags.shrink_to_fit();
        self.sums_insured.shrink_to_fit();
        self.totals.shrink_to_fit();
        self.attritional.iter_mut().for_each(|(_, sums)| sums.shrink_to_fit());
        Self { pending: Starts::Event, ..self }
    }

    /// Gives each year the factor by which its claims and recoveries are multiplied once they are
    /// settled: the exposure of the year to come over its own.
    pub fn with_exposure(mut self, factors: Vec<f64>) -> Result<Self> {
        if factors.len() != self.count() || self.exposure.is_some() {
            let message = format!("the {} years take one factor of exposure each", self.count());
            return Err(Error::invalid(message));
        }
        if let Some(factor) = factors.iter().find(|factor| !(**factor > 0.0 && factor.is_finite()))
        {
            return Err(Error::invalid(format!("an exposure must be above 0, not {factor}")));
        }
        self.totals.iter_mut().zip(&factors).for_each(|(total, factor)| *total *= factor);
        Ok(Self { exposure: Some(factors), ..self })
    }

    /// Adds the years of `other`, which has the same lines, and no weights or exposure.
    pub(crate) fn append(&mut self, other: &Self) -> Result<()> {
        if self.losses.len() + other.losses.len() > MOST_EVENTS {
            return Err(too_many_losses());
        }
        self.copy_years(other, 0..other.count());
        Ok(())
    }

    /// Adds some consecutive years of `other` as they are held.
    pub(super) fn copy_years(&mut self, other: &Self, years: Range<usize>) {
        let from = other.starts[years.start] as usize..other.starts[years.end] as usize;
        let (offset, count) = (self.losses.len(), self.count());
        let ends = &other.starts[years.start + 1..=years.end];
        self.starts.extend(ends.iter().map(|&end| (end as usize - from.start + offset) as u32));
        self.losses.extend(&other.losses[from.clone()]);
        extend_optional(&mut self.tags, offset, &other.tags, from.clone());
        extend_optional(&mut self.sums_insured, offset, &other.sums_insured, from);
        self.totals.extend(&other.totals[years.clone()]);
        self.attritional.iter_mut().for_each(|(_, sums)| sums.resize(count + years.len(), 0.0));
        for (line, sums) in &other.attritional {
            self.attritional_on(*line)[count..].copy_from_slice(&sums[years.clone()]);
        }
    }
}

/// Extends a column of `length` entries by part of another. Either is empty if it is all zeros.
fn extend_optional<T: Copy + Default>(
    column: &mut Vec<T>,
    length: usize,
    other: &[T],
    part: Range<usize>,
) {
    if !other.is_empty() {
        column.resize(length, T::default());
        column.extend(&other[part]);
    } else if !column.is_empty() {
        column.resize(length + part.len(), T::default());
    }
}

#[cold]
fn not_an_amount(what: &str, value: f64) -> Error {
    Error::invalid(format!("a {what} must be finite and at least 0, not {value}"))
}

#[cold]
fn too_many_losses() -> Error {
    Error::invalid(format!("there may be at most {MOST_EVENTS} losses"))
}
