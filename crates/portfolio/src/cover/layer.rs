//! The terms of a layer, and the arithmetic of its year.

use cedent_core::registry::Arguments;
use cedent_core::{Error, Parameter, Result};

use super::subject::Basis;

/// A key for an amount of money.
pub(super) const fn amount(name: &'static str, help: &'static str) -> Parameter {
    Parameter::number(name, help).at_least(0.0).money(1)
}

/// A key for the most that is paid, which is unlimited if it is left out.
pub(super) const fn limit(name: &'static str, help: &'static str) -> Parameter {
    amount(name, help).or_infinite().default(f64::INFINITY)
}

pub(super) const RETENTION: Parameter = amount("retention", "What the insurer keeps of each loss");
pub(super) const LIMIT: Parameter = limit("limit", "Most that is paid on one loss");
pub(super) const AGGREGATE_DEDUCTIBLE: Parameter =
    amount("aggregate_deductible", "What the insurer keeps of the layer's yearly losses")
        .default(0.0);
pub(super) const AGGREGATE_LIMIT: Parameter =
    amount("aggregate_limit", "Most that is paid in a year").or_infinite().optional();
pub(super) const BASIS: Parameter =
    Parameter::choice("basis", "What counts as one loss", &["event", "risk"]);
pub(super) const OCCURRENCE_LIMIT: Parameter =
    limit("occurrence_limit", "Most that is paid over the risks of one event");
pub(super) const REINSTATEMENTS: Parameter = Parameter::number(
    "reinstatements",
    "How often the limit is restored: a count or inf; left out, unlimited and free",
)
.at_least(0.0)
.or_infinite()
.optional();
pub(super) const RATE: Parameter =
    Parameter::number("reinstatement_rates", "The share of the premium that restores one limit")
        .at_least(0.0);

/// The `basis`, and the `occurrence_limit` that only a cover on each risk may have.
pub(super) fn read_basis(given: &Arguments<'_>) -> Result<(Basis, f64)> {
    let key = OCCURRENCE_LIMIT.name();
    match given.text(BASIS.name())? {
        "risk" => Ok((Basis::Risk, given.number(key)?)),
        _ if given.has(key) => Err(Error::invalid(
            "it limits what is paid over the risks of one event, so it needs `basis = \"risk\"`",
        )
        .at(key)),
        _ => Ok((Basis::Event, f64::INFINITY)),
    }
}

/// An aggregate limit agrees with the reinstatements if it is this close to what they give.
const SAME_LIMIT: f64 = 1e-9;

/// A layer on each event, with annual terms.
///
/// With Y the year's losses to the layer and K reinstatements, it pays
/// R = min((Y − aggregate deductible)₊, (K + 1) × limit).
#[derive(Debug, Clone, PartialEq)]
pub struct ExcessOfLoss {
    retention: f64,
    limit: f64,
    aggregate_deductible: f64,
    aggregate_limit: Option<f64>,
    paid: Vec<PaidBand>,
}

/// Recoveries from `start` to `start + width` are reinstated at `rate` times the premium for each
/// unit of money.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct PaidBand {
    start: f64,
    width: f64,
    rate: f64,
}

impl PaidBand {
    /// The band's part of the reinstatement factor r(R).
    #[inline]
    pub(crate) fn factor(self, recovery: f64) -> f64 {
        self.rate * within(recovery - self.start, self.width)
    }
}

/// What a year's events have left so far of a layer's annual terms.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unused {
    deductible: f64,
    limit: f64,
}

impl Unused {
    /// The recovery on the next event, given its loss to the layer.
    #[inline]
    pub(super) fn pay(&mut self, in_layer: f64) -> f64 {
        let kept = in_layer.min(self.deductible);
        let recovery = (in_layer - kept).min(self.limit);
        self.deductible -= kept;
        self.limit -= recovery;
        recovery
    }
}

impl ExcessOfLoss {
    /// `limit` in excess of `retention`, with unlimited free reinstatements.
    pub fn new(retention: f64, limit: f64) -> Result<Self> {
        Ok(Self {
            retention: RETENTION.check(retention)?,
            limit: LIMIT.check(limit)?,
            aggregate_deductible: 0.0,
            aggregate_limit: None,
            paid: Vec::new(),
        })
    }

    /// Sets what the insurer keeps of the year's losses to the layer.
    pub(crate) fn with_aggregate_deductible(self, amount: f64) -> Result<Self> {
        Ok(Self { aggregate_deductible: AGGREGATE_DEDUCTIBLE.check(amount)?, ..self })
    }

    /// Sets the most that is paid in a year. It has to agree with any reinstatements.
    pub(crate) fn with_aggregate_limit(self, amount: f64) -> Result<Self> {
        AGGREGATE_LIMIT.check(amount)?;
        let agrees = |set: f64| set == amount || (amount / set - 1.0).abs() <= SAME_LIMIT;
        match self.aggregate_limit {
            Some(set) if !agrees(set) => {
                let message = format!(
                    "the aggregate limit and the reinstatements contradict each other: one lets \
                     the layer pay {amount} in a year, and the other {set}; leave one of them out"
                );
                Err(Error::invalid(message).at(AGGREGATE_LIMIT.name()))
            }
            _ => Ok(Self { aggregate_limit: Some(amount), ..self }),
        }
    }

    /// Restores the limit `count` times, which may be infinite, pro rata to amount. `rates` has
    /// the share of the premium that each restoration costs, or one share for all.
    pub(crate) fn with_reinstatements(self, count: f64, rates: &[f64]) -> Result<Self> {
        let refuse = |key: Parameter, message: String| Err(Error::invalid(message).at(key.name()));
        if REINSTATEMENTS.check(count)?.is_finite() && count.fract() != 0.0 {
            return refuse(REINSTATEMENTS, format!("must be a whole number or inf, not {count}"));
        }
        rates.iter().try_for_each(|&rate| RATE.check(rate).map(drop))?;
        if rates.len() != 1 && rates.len() as f64 != count {
            let message = format!(
                "there are {} rates for {count} reinstatements; give one for all, or one for each",
                rates.len()
            );
            return refuse(RATE, message);
        }
        if self.limit.is_infinite() && count > 0.0 && rates.iter().any(|&rate| rate > 0.0) {
            return refuse(REINSTATEMENTS, "a layer with no `limit` has none to reinstate".into());
        }
        let paid = self.paid_bands(count, rates);
        let annual = if self.limit == 0.0 { 0.0 } else { (count + 1.0) * self.limit };
        Self { paid, ..self }.with_aggregate_limit(annual)
    }

    /// The layer with all its amounts multiplied by `factor`.
    pub(super) fn scaled(&self, factor: f64) -> Self {
        let scaled = |band: &PaidBand| PaidBand {
            start: factor * band.start,
            width: factor * band.width,
            rate: band.rate / factor,
        };
        Self {
            retention: factor * self.retention,
            limit: factor * self.limit,
            aggregate_deductible: factor * self.aggregate_deductible,
            aggregate_limit: self.aggregate_limit.map(|limit| factor * limit),
            paid: self.paid.iter().map(scaled).collect(),
        }
    }

    fn paid_bands(&self, count: f64, rates: &[f64]) -> Vec<PaidBand> {
        let limits_each = if rates.len() == 1 { count } else { 1.0 };
        let mut start = 0.0;
        let mut bands = Vec::new();
        for run in rates.chunk_by(|a, b| a == b) {
            let width = run.len() as f64 * limits_each * self.limit;
            if width > 0.0 && run[0] > 0.0 {
                bands.push(PaidBand { start, width, rate: run[0] / self.limit });
            }
            start += width;
        }
        bands
    }

    pub(crate) fn retention(&self) -> f64 {
        self.retention
    }

    pub(crate) fn width(&self) -> f64 {
        self.limit
    }

    pub(crate) fn aggregate_deductible(&self) -> f64 {
        self.aggregate_deductible
    }

    pub(crate) fn aggregate_limit(&self) -> f64 {
        self.aggregate_limit.unwrap_or(f64::INFINITY)
    }

    /// The annual terms at the start of a year.
    pub(super) fn unused(&self) -> Unused {
        Unused { deductible: self.aggregate_deductible, limit: self.aggregate_limit() }
    }

    /// An event's loss to the layer, before the annual terms.
    #[inline]
    pub(crate) fn in_layer(&self, loss: f64) -> f64 {
        within(loss - self.retention, self.limit)
    }

    /// R, given the year's losses to the layer.
    #[inline]
    pub(crate) fn recovery(&self, in_layer: f64) -> f64 {
        within(in_layer - self.aggregate_deductible, self.aggregate_limit())
    }

    /// r(R) = Σₖ rateₖ × min((R − k × limit)₊, limit) / limit.
    #[inline]
    pub(crate) fn reinstated(&self, recovery: f64) -> f64 {
        self.paid.iter().map(|band| band.factor(recovery)).sum()
    }

    /// The band that gives all of r, unless the rates differ. It is empty if nothing is paid.
    pub(crate) fn only_band(&self) -> Option<PaidBand> {
        (self.paid.len() <= 1).then(|| self.paid.first().copied().unwrap_or_default())
    }

    /// The slope of r where R is so large that it changes no more.
    pub(crate) fn final_rate(&self) -> f64 {
        self.paid.last().filter(|band| band.width.is_infinite()).map_or(0.0, |band| band.rate)
    }

    /// The recoveries at which r kinks.
    pub(crate) fn rate_changes(&self) -> impl Iterator<Item = f64> + '_ {
        let ends = self.paid.iter().flat_map(|band| [band.start, band.start + band.width]);
        ends.filter(|end| end.is_finite())
    }
}

/// `amount` held between 0 and `most`. Neither is NaN, and plain comparisons vectorise.
#[inline]
fn within(amount: f64, most: f64) -> f64 {
    let positive = if amount > 0.0 { amount } else { 0.0 };
    if positive < most { positive } else { most }
}
