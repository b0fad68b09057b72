//! Derivatives of a plug-in by differences.
//!
//! The marginal price Gᵢ is the derivative along the direction that raises the outcomes from cell i
//! on. That keeps them in order, so a rank-dependent function has no kink in the way.

use cedent_core::Result;
use cedent_numerics::dot;

use super::settings::{
    CHECK_SHARE, CHECK_STEP, LEAST_NOISE, LEAST_SPREAD, LONG_PREMIUM_STEP, LONG_STEP,
    MOST_FIRST_ORDER_NOISE, NOISE_STEP, SHORT_PREMIUM_STEP, SHORTER_CHECKS,
};
use crate::discretise::form::{Input, PlugIn};
use crate::discretise::local::{add, increments};

/// How finely a plug-in's values can be told apart.
#[derive(Debug, Clone, Copy)]
pub(super) struct Precision {
    /// The error of a value, as a share of [`Probe::size`].
    noise: f64,
    /// First-order differences take steps so short that they rarely pass a kink. Second-order ones
    /// cost twice as much, and are far more precise where there is none.
    is_second_order: bool,
}

impl Precision {
    /// Goes over to second-order differences.
    pub(super) fn sharpen(&mut self) {
        self.is_second_order = true;
    }
}

/// A marginal price with its error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub(super) cell: usize,
    pub(super) marginal: f64,
    pub(super) error: f64,
}

/// A plug-in at one contract.
pub(super) struct Probe<'a> {
    pub(super) plug_in: &'a PlugIn,
    pub(super) input: Input<'a>,
    pub(super) value: f64,
    /// The mean outcome, or a sliver of the mean loss if that is more.
    unit: f64,
}

impl<'a> Probe<'a> {
    pub(super) fn new(plug_in: &'a PlugIn, input: Input<'a>, value: f64) -> Self {
        let mean_loss = dot(input.cells.values(), input.probabilities());
        Self { plug_in, input, value, unit: input.mean().max(1e-9 * mean_loss) }
    }

    /// The change of the value when the outcomes move by `length` along `direction`.
    pub(super) fn change(&self, direction: &[f64], length: f64) -> Result<f64> {
        let mut outcomes = self.input.outcomes.to_vec();
        add(&mut outcomes, length, direction);
        self.change_at(outcomes, self.input.premium)
    }

    fn change_at(&self, outcomes: Vec<f64>, premium: f64) -> Result<f64> {
        Ok(self.plug_in.value(self.input.cells, outcomes, premium)? - self.value)
    }

    /// The amount whose last digits the value shares. A score that is wealth less a cost can be near
    /// 0 by chance, so the premium that it counts is added.
    fn size(&self) -> f64 {
        let wealth = self.plug_in.wealth();
        let may_cancel = wealth > 0.0 || self.input.premium < 0.0;
        let money =
            if may_cancel { (wealth + self.input.premium.abs()).min(self.unit) } else { 0.0 };
        (self.value.abs() + money).max(f64::MIN_POSITIVE.sqrt())
    }

    pub(super) fn noise(&self, precision: Precision) -> f64 {
        precision.noise * self.size()
    }

    /// Measures the noise by third differences, which multiply its deviation by √20.
    pub(super) fn precision(&self) -> Result<Precision> {
        let changes = (1..=5).map(|i| self.change(self.input.outcomes, -NOISE_STEP * f64::from(i)));
        let changes = [Ok(0.0)].into_iter().chain(changes).collect::<Result<Vec<_>>>()?;
        let third = |c: &[f64]| (c[3] - 3.0 * c[2] + 3.0 * c[1] - c[0]).abs();
        let greatest = changes.windows(4).map(third).fold(0.0, f64::max);
        let noise = (greatest / 20.0_f64.sqrt() / self.size()).clamp(LEAST_NOISE, 1.0);
        Ok(Precision { noise, is_second_order: noise > MOST_FIRST_ORDER_NOISE })
    }

    /// Gᵢ, which is expected to be about `guess`.
    ///
    /// With noise ν and a length ℓ over which G changes, a step h errs by ν / h + h G / ℓ to first
    /// order. That is least at h = ℓ √(ν / Gℓ), and to second order at h = ℓ ∛(ν / Gℓ).
    pub(super) fn marginal(
        &self,
        cell: usize,
        guess: f64,
        precision: Precision,
    ) -> Result<Reading> {
        let noise = self.noise(precision);
        let outcome = self.input.outcomes[cell];
        let spread = outcome.max(self.unit) - self.input.outcomes[0];
        let length = spread.max(LEAST_SPREAD * self.unit);
        let tail = self.input.cells.tail_probabilities()[cell];
        let usual = guess.abs().max(tail * self.size() / self.unit);
        let ratio = (noise / (usual * length)).min(1.0);
        let raised = |step: f64| {
            let mut outcomes = self.input.outcomes.to_vec();
            outcomes[cell..].iter_mut().for_each(|outcome| *outcome += step);
            self.change_at(outcomes, self.input.premium)
        };
        // A power of two is added without rounding, for all but the greatest outcomes.
        let exact = |step: f64| step.log2().round().exp2();
        let mut step =
            exact(length * if precision.is_second_order { ratio.cbrt() } else { ratio.sqrt() });
        let mut one = raised(step)?;
        if !precision.is_second_order && step < LONG_STEP * length {
            return Ok(Reading { cell, marginal: one / step, error: 2.0 * noise / step });
        }
        // A rare outcome needs a long step to be felt, over which an exponential moment can bend
        // far more than the outcomes' spread suggests. The step is halved until the rise is straight.
        let mut two = raised(2.0 * step)?;
        let is_straight = |one: f64, two: f64| {
            let bend = (two - 2.0 * one).abs() - 4.0 * noise;
            bend <= (noise * one.abs()).sqrt() && bend.is_finite()
        };
        while step >= LONG_STEP * length && !is_straight(one, two) {
            step *= 0.5;
            (one, two) = (raised(step)?, one);
        }
        let (marginal, error) = ((4.0 * one - two) / (2.0 * step), 4.0 * noise / step);
        Ok(Reading { cell, marginal, error })
    }

    /// The derivative in the premium, which a principle lacks, and by how much a plane with that
    /// slope can overstate the plug-in.
    ///
    /// At a kink, the slope that goes with the marginal prices may be anywhere between the forward and
    /// the backward derivative. Their difference then counts over the whole range of premiums.
    pub(super) fn on_premium(&self, precision: Precision) -> Result<(f64, f64)> {
        if matches!(self.plug_in, PlugIn::Principle(_)) {
            return Ok((0.0, 0.0));
        }
        let premium = self.input.premium;
        let share = if precision.is_second_order { LONG_PREMIUM_STEP } else { SHORT_PREMIUM_STEP };
        let step = share * self.unit.max(premium.abs());
        let slope = |step: f64| -> Result<f64> {
            let raised = |by: f64| self.change_at(self.input.outcomes.to_vec(), premium + by);
            Ok((4.0 * raised(step)? - raised(2.0 * step)?) / (2.0 * step))
        };
        let forward = slope(step)?;
        // No premium is below 0, so none is asked about.
        let backward = if (0.0..2.0 * step).contains(&premium) { forward } else { slope(-step)? };
        let rounding = 8.0 * self.noise(precision) / step;
        let range = premium.abs() + dot(self.input.cells.values(), self.input.probabilities());
        Ok((forward, range * ((forward - backward).abs() - rounding).max(0.0)))
    }

    /// By how much the marginal prices overstate a true subgradient, beyond their `errors`.
    ///
    /// At a kink, each forward difference is at least the subgradient's own, and together they are
    /// no subgradient. The backward derivative along all slopes at once is at most the subgradient's.
    /// So the difference between the two bounds what the marginal prices can overstate.
    pub(super) fn overstatement(
        &self,
        marginals: &[f64],
        errors: &[f64],
        precision: Precision,
    ) -> Result<f64> {
        let widths = increments(self.input.cells.values());
        let mean_loss = dot(self.input.cells.values(), self.input.probabilities());
        let step = CHECK_STEP.max(precision.noise.sqrt()) * (self.unit / mean_loss).min(1.0);
        let room =
            increments(self.input.outcomes).into_iter().map(|rise| CHECK_SHARE * rise / step);
        let rises: Vec<f64> = room.zip(widths).map(|(room, width)| room.min(width)).collect();
        let accumulate = |sum: &mut f64, rise: &f64| {
            *sum += rise;
            Some(*sum)
        };
        let direction: Vec<f64> = rises.iter().scan(0.0, accumulate).collect();
        let lowered = |by: f64| self.change(&direction, -by);
        let excess = |step: f64| -> Result<f64> {
            let backward = (lowered(2.0 * step)? - 4.0 * lowered(step)?) / (2.0 * step);
            Ok((dot(marginals, &rises) - backward).abs() - dot(errors, &rises))
        };
        let rounding = |step: f64| 4.0 * self.noise(precision) / step;
        let mut least = (excess(step)? - rounding(step)).max(0.0);
        // An exponential moment bends over that step in the far cells. Unlike a kink, a bend fades
        // with a shorter step, whose own rounding is counted against it.
        for shorter in SHORTER_CHECKS.map(|share| share * step) {
            if least > rounding(shorter) {
                least = least.min(excess(shorter)?.max(0.0) + rounding(shorter));
            }
        }
        Ok(least)
    }
}
