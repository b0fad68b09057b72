//! The criteria that need only the mean and the variance of the cost.

use std::sync::Arc;

use cedent_core::{
    CriterionStructure, Parameter, Position, Result, RiskCriterion, TailWeight, register,
};

const WEIGHT: Parameter =
    Parameter::number("weight", "The weight of the variance").at_least(0.0).money(-1);

/// E\[T\], the expected retained total plus the premium.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Mean;

impl RiskCriterion for Mean {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + position.retained().mean()?)
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        Some(position.retained().as_discrete()?.probabilities().to_vec())
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Distortion(Arc::new(TailWeight::MEAN))
    }

    fn name(&self) -> &str {
        "mean"
    }
}

/// E\[T\] + weight × Var(T), for the retained total plus premium T.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MeanVarianceRisk {
    weight: f64,
}

impl MeanVarianceRisk {
    /// The criterion with a weight of 0 or more, in units of 1 / money.
    pub fn new(weight: f64) -> Result<Self> {
        Ok(Self { weight: WEIGHT.check(weight)? })
    }
}

impl RiskCriterion for MeanVarianceRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        let variance = if self.weight > 0.0 { position.retained().variance()? } else { 0.0 };
        Ok(Mean.score(position)? + self.weight * variance)
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        let mean = position.retained().mean().ok()?;
        let outcomes = position.retained().as_discrete()?.outcomes();
        Some(outcomes.map(|(x, p)| p * (1.0 + 2.0 * self.weight * (x - mean))).collect())
    }

    fn structure(&self) -> CriterionStructure {
        if self.weight > 0.0 {
            CriterionStructure::MeanVariance(self.weight)
        } else {
            Mean.structure()
        }
    }
}

register!(RiskCriterion, "mean", "E[T], for retained loss plus premium T", [], |_| {
    Ok(Arc::new(Mean))
});
register!(RiskCriterion, "mean-variance", "E[T] + weight Var(T)", [WEIGHT], |given| {
    Ok(Arc::new(MeanVarianceRisk::new(given.number("weight")?)?))
});
