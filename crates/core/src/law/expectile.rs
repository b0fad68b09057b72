use cedent_numerics::newton_root;

use super::{ClaimDistribution, Discrete};
use crate::{Error, Parameter, Result};

/// Newton's method squares the error, and on data it ends on the straight piece that holds the root.
const LAST_STEP: f64 = 1e-12;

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
        let residual_and_slope = |e: f64| {
            let residual = e - mean - self.excess_weight * law.excess_mean(e)?;
            Ok::<_, Error>((residual, 1.0 + self.excess_weight * law.survival(e)))
        };
        newton_root(residual_and_slope, mean, (mean, f64::INFINITY), LAST_STEP)
    }

    /// Its gradient: the probabilities, with those above the expectile 1 + β times as heavy.
    pub fn gradient(&self, law: &Discrete) -> Result<Vec<f64>> {
        let expectile = self.of(law)?;
        let total = 1.0 + self.excess_weight * law.survival(expectile);
        let weight = |x: f64| 1.0 + self.excess_weight * f64::from(x > expectile);
        Ok(law.outcomes().map(|(x, probability)| probability * weight(x) / total).collect())
    }
}
