use cedent_numerics::Failure;

use super::{ClaimDistribution, Discrete};
use crate::{Parameter, Result};

/// Newton's method squares the error, and on data it ends on the straight piece that holds the root.
const LAST_STEP: f64 = 1e-12;
/// Far from the root each step cuts the tail probability by a factor of about e.
const MOST_STEPS: usize = 400;

/// The e at which level × E[(X − e)₊] = (1 − level) × E[(e − X)₊], for a principle or a criterion.
///
/// It is the mean at a level of ½, and above that a coherent measure of risk.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expectile {
    /// β = (2 level − 1) / (1 − level), with which e = E\[X\] + β E[(X − e)₊].
    excess_weight: f64,
}

impl Expectile {
    /// The key `level` of a kind.
    pub const LEVEL: Parameter =
        Parameter::number("level", "The weight of the outcomes above the expectile")
            .at_least(0.5)
            .below(1.0);

    /// The expectile at a level from ½ up to 1.
    pub fn new(level: f64) -> Result<Self> {
        Self::LEVEL.check(level)?;
        Ok(Self { excess_weight: (2.0 * level - 1.0) / (1.0 - level) })
    }

    /// Its value for a law, which is infinite if the mean is.
    pub fn of(&self, law: &dyn ClaimDistribution) -> Result<f64> {
        let mean = law.mean()?;
        if mean == 0.0 || mean.is_infinite() {
            return Ok(mean);
        }
        // The residual e − E[X] − β E[(X − e)₊] rises and is concave, so Newton's steps climb to
        // its root and pass it only by the law's own error. A search that widened its bracket
        // instead would ask a computed total for its far tail, which is slow.
        let mut expectile = mean;
        for _ in 0..MOST_STEPS {
            let residual = expectile - mean - self.excess_weight * law.excess_mean(expectile)?;
            let step = -residual / (1.0 + self.excess_weight * law.survival(expectile));
            if step.is_nan() {
                return Err(law.fault().unwrap_or_else(|| Failure::NotANumber.into()));
            }
            expectile += step;
            if step <= LAST_STEP * expectile {
                return Ok(expectile);
            }
        }
        Err(Failure::NotConverged.into())
    }

    /// Its gradient: the probabilities, with those above the expectile 1 + β times as heavy.
    pub fn gradient(&self, law: &Discrete) -> Result<Vec<f64>> {
        let expectile = self.of(law)?;
        let total = 1.0 + self.excess_weight * law.survival(expectile);
        let weight = |x: f64| 1.0 + self.excess_weight * f64::from(x > expectile);
        Ok(law.outcomes().map(|(x, probability)| probability * weight(x) / total).collect())
    }
}
