//! Ranges, ticks and their labels.

use cedent_core::{Error, Result};

use crate::numbers::money_to;

/// One axis of a [`Chart`](crate::Chart). Unless a range is given, it spans the points.
#[derive(Debug, Clone)]
#[must_use]
pub struct Axis {
    pub(super) label: String,
    is_log: bool,
    is_years: bool,
    range: Option<(f64, f64)>,
}

impl Axis {
    /// An evenly spaced axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_log: false, is_years: false, range: None }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    /// An axis of calendar years.
    pub(crate) fn years(label: impl Into<String>) -> Self {
        Self { is_years: true, ..Self::linear(label) }
    }

    /// Shows only the values from `low` to `high`. Lines are cut where they leave.
    pub fn with_range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    fn transform(&self, value: f64) -> f64 {
        if self.is_log { value.log10() } else { value }
    }

    /// Whether the value has a place on the axis, within its range.
    pub(super) fn shows(&self, value: f64) -> bool {
        self.transform(value).abs() < 1e300
            && self.range.is_none_or(|(low, high)| (low..=high).contains(&value))
    }

    /// The scale for these values, with a margin of `padding` times their span.
    pub(super) fn scale(
        &self,
        values: impl Iterator<Item = f64>,
        padding: f64,
    ) -> Result<Scale<'_>> {
        if let Some(given) = self.range {
            let (low, high) = (self.transform(given.0), self.transform(given.1));
            if !(low < high && (high - low).is_finite()) {
                let ((low, high), label) = (given, &self.label);
                return Err(Error::invalid(format!(
                    "the axis `{label}` cannot run from {low} to {high}"
                )));
            }
            return Ok(Scale { axis: self, low, high });
        }
        let (low, high) = values
            .map(|value| (self.transform(value), self.transform(value)))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let size = if self.is_log { 1.0 } else { low.abs().max(high.abs()) };
        let margin = match high - low {
            _ if size < 1e-300 => 1.0,
            span if span <= 1e-9 * size => 0.1 * size,
            span => padding * span,
        };
        let floor = if !self.is_log && low >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
        Ok(Scale { axis: self, low: (low - margin).max(floor), high: high + margin })
    }
}

pub(super) struct Scale<'a> {
    axis: &'a Axis,
    low: f64,
    high: f64,
}

impl Scale<'_> {
    /// Where a value lies, from 0 at one end to 1 at the other.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        (self.axis.transform(value) - self.low) / (self.high - self.low)
    }

    /// About `most` round values or fewer, each as its fraction and its label.
    pub(super) fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        let mut values: Vec<f64> = if !self.axis.is_log {
            multiples(self.low, self.high, round_step(span / most))
        } else if span < 1.0 {
            let (low, high) = (10f64.powf(self.low), 10f64.powf(self.high));
            multiples(low, high, round_step((high - low) / (most - 1.0).max(2.0)))
        } else {
            let factors: &[f64] = if 3.0 * span <= most { &[1.0, 2.0, 5.0] } else { &[1.0] };
            multiples(self.low.floor(), self.high, (span / most).ceil())
                .into_iter()
                .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powf(power)))
                .collect()
        };
        values.retain(|&value| (-1e-9..=1.0 + 1e-9).contains(&self.fraction(value)));
        values.retain(|value| !self.axis.is_years || value.fract() == 0.0);
        let label =
            |value: f64| if self.axis.is_years { value.to_string() } else { money_to(value, 12) };
        values.into_iter().map(|value| (self.fraction(value), label(value))).collect()
    }
}

fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0)
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let first = (low / step - 1e-9).ceil();
    let all = (0..100).map(|i| (first + f64::from(i)) * step);
    all.take_while(|&value| value <= high + 1e-9 * step).collect()
}
