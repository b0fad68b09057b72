use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, CriterionStructure, PremiumPrinciple, PremiumStructure, Result, TailWeight,
    register,
};

use crate::distorted::LOADING;

/// (1 + loading) times a quantile of the ceded total.
///
/// It charges nothing for a cover that pays with a probability of 1 − level or less.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Percentile {
    level: f64,
    loading: f64,
}

impl Percentile {
    /// The principle at a level in (0, 1), such as 0.9.
    pub fn new(level: f64, loading: f64) -> Result<Self> {
        Ok(Self { level: TailWeight::LEVEL.check(level)?, loading: LOADING.check(loading)? })
    }
}

impl PremiumPrinciple for Percentile {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        Ok((1.0 + self.loading) * ceded.quantile(self.level)?)
    }

    fn structure(&self) -> PremiumStructure {
        let step = CriterionStructure::ValueAtRisk(self.level).as_distortion();
        step.map_or_else(PremiumStructure::new, |w| PremiumStructure::distortion(self.loading, w))
    }
}

register!(
    PremiumPrinciple,
    "percentile",
    "The quantile of Z at the level",
    [TailWeight::LEVEL, LOADING],
    |given| Ok(Arc::new(Percentile::new(given.number("level")?, given.number("loading")?)?))
);
