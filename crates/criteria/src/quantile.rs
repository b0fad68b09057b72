//! The criteria that look beyond a quantile of the retained total plus the premium.

use std::sync::Arc;

use cedent_core::{
    CriterionStructure, Parameter, Position, Result, RiskCriterion, TailWeight, register_fallback,
};

const LEVEL: Parameter = TailWeight::LEVEL;

macro_rules! at_level {
    ($($(#[$doc:meta])* $criterion:ident, $kind:literal, $help:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $criterion(TailWeight);

        impl $criterion {
            /// The criterion at a confidence level in (0, 1), such as 0.99.
            pub fn new(level: f64) -> Result<Self> {
                Ok(Self(TailWeight::new(level)?))
            }
        }

        register_fallback!(RiskCriterion, $kind, $help, [LEVEL], |given| {
            Ok(Arc::new($criterion::new(given.number("level")?)?))
        });
    )*};
}

at_level! {
    /// The least t with P(T ≤ t) ≥ level, for the retained total plus premium T.
    ValueAtRisk, "value-at-risk", "The quantile of retained loss plus premium";
    /// The mean of the quantiles of T above the level.
    TailValueAtRisk, "tail-value-at-risk", "The mean of the quantiles above the level";
    /// E[T | T ≥ VaR]. It is below the tail value at risk where T has an atom at the VaR.
    ConditionalTailExpectation, "conditional-tail-expectation", "E[T | T >= VaR]";
}

pub(crate) fn low_level(level: f64) -> Vec<String> {
    let sentence = || {
        format!(
            "The level, {level}, is below 0.5. It is a confidence level such as 0.99, not a tail probability."
        )
    };
    (level < 0.5).then(sentence).into_iter().collect()
}

impl RiskCriterion for ValueAtRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + position.retained().quantile(self.0.level())?)
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        let step = self.structure().as_distortion()?;
        Some(position.retained().as_discrete()?.distorted_probabilities(&*step))
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::ValueAtRisk(self.0.level())
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        low_level(self.0.level())
    }
}

impl RiskCriterion for TailValueAtRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + position.retained().distorted_mean(&self.0)?)
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        Some(position.retained().as_discrete()?.distorted_probabilities(&self.0))
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Distortion(Arc::new(self.0))
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        low_level(self.0.level())
    }
}

impl RiskCriterion for ConditionalTailExpectation {
    fn score(&self, position: &Position) -> Result<f64> {
        let retained = position.retained();
        let quantile = retained.quantile(self.0.level())?;
        // Without an atom at the quantile, exactly the tail's probability reaches it. A computed
        // survival function would only add its own error.
        let reached = match retained.outline().mass_at(quantile) {
            0.0 => 0.0,
            atom => retained.survival(quantile) + atom,
        };
        let beyond = retained.excess_mean(quantile)? / reached.max(1.0 - self.0.level());
        Ok(position.premium() + quantile + beyond)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::ConditionalTailExpectation(self.0.level())
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        low_level(self.0.level())
    }
}
