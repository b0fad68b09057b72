use std::sync::Arc;

use super::generic::{self, check_layer};
use super::{ClaimDistribution, ExponentialLayer, Law, Outline, Tail};
use crate::{Distortion, Error, Parameter, Result};

/// A law moved along the axis of money: X + shift.
#[derive(Debug, Clone)]
pub struct Shifted {
    base: Law,
    shift: f64,
    outline: Outline,
}

impl Shifted {
    pub(crate) const SHIFT: Parameter =
        Parameter::number("shift", "Added to every loss").money(1).default(0.0);

    /// The law of `base` plus `shift`, which may not make a loss negative.
    pub fn law(base: Law, shift: f64) -> Result<Law> {
        let inner = base.outline();
        Self::SHIFT.at_least(0.0 - inner.lower()).check(shift)?;
        if shift == 0.0 {
            return Ok(base);
        }
        if let Some(discrete) = base.as_discrete() {
            return Ok(Arc::new(
                discrete.with_values(discrete.values().iter().map(|x| x + shift).collect())?,
            ));
        }
        let tail = if inner.upper().is_finite() {
            Tail::Bounded(inner.upper() + shift)
        } else {
            inner.tail()
        };
        let outline = Outline::new(inner.lower() + shift, tail)
            .with_atoms(inner.atoms().iter().map(|&(x, mass)| (x + shift, mass)))
            .with_kinks(inner.kinks().iter().map(|x| x + shift));
        Ok(Arc::new(Self { base, shift, outline }))
    }

    /// x − shift, on the right side of an atom whatever the rounding.
    fn back(&self, x: f64) -> f64 {
        x - self.shift
            + if self.outline.mass_at(x) > 0.0 {
                2.0 * f64::EPSILON * (x + self.shift.abs())
            } else {
                0.0
            }
    }
}

impl ClaimDistribution for Shifted {
    fn survival(&self, x: f64) -> f64 {
        self.base.survival(self.back(x))
    }

    fn survival_many(&self, losses: &[f64], results: &mut [f64]) {
        let unshifted: Vec<f64> = losses.iter().map(|&x| self.back(x)).collect();
        self.base.survival_many(&unshifted, results);
    }

    fn outline(&self) -> Outline {
        self.outline.clone()
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.base.log_survival(self.back(x))
    }

    fn distribution(&self, x: f64) -> f64 {
        self.base.distribution(self.back(x))
    }

    fn density(&self, x: f64) -> f64 {
        self.base.density(x - self.shift)
    }

    fn log_density(&self, x: f64) -> f64 {
        self.base.log_density(x - self.shift)
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        Ok(self.base.quantile(probability)? + self.shift)
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        Ok(self.base.upper_quantile(probability)? + self.shift)
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        check_layer(order, from, to)?;
        if from >= self.shift {
            return self.base.layer_moment(order, from - self.shift, to - self.shift);
        }
        // The binomial expansion of (certain part + random part)^order.
        let certain = self.shift.min(to) - from;
        let (mut moment, mut choices) = (certain.powi(order as i32), 1.0);
        for k in (1..=order).filter(|_| to > self.shift) {
            choices *= f64::from(order - k + 1) / f64::from(k);
            moment += choices
                * certain.powi((order - k) as i32)
                * self.base.layer_moment(k, 0.0, to - self.shift)?;
        }
        Ok(moment)
    }

    fn variance(&self) -> Result<f64> {
        self.base.variance()
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let kinks: Vec<f64> = kinks.iter().map(|x| x - self.shift).collect();
        self.base.expect_many(&|x, values| f(x + self.shift, values), &kinks, results)
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        check_layer(1, from, to)?;
        let random = self.base.distorted_layer(
            distortion,
            (from - self.shift).max(0.0),
            (to - self.shift).max(0.0),
        )?;
        Ok((self.shift.min(to) - from).max(0.0) + random)
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.base.cumulant(t)? + t * self.shift)
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(self.base.tilted_mean(t)? + self.shift)
    }

    fn exponential_layer(&self, t: f64, from: f64, to: f64) -> Result<ExponentialLayer> {
        check_layer(1, from, to)?;
        let start = self.shift.clamp(from, to);
        let [low, high] = [start, to].map(|x| (x - self.shift).max(0.0));
        let random = self.base.exponential_layer(t, low, high)?.raised(t, start - from);
        Ok(generic::exponential_layer(self, t, from, start)?.and(random))
    }

    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        Ok(self.base.sample(uniform)? + self.shift)
    }

    fn tolerance(&self) -> f64 {
        self.base.tolerance()
    }

    fn fault(&self) -> Option<Error> {
        self.base.fault()
    }

    fn warnings(&self) -> Vec<String> {
        self.base.warnings()
    }
}
