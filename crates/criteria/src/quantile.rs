//! The criteria that look beyond a quantile of the retained total plus the premium.

use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, CriterionStructure, Parameter, Position, Result, RiskCriterion, TailWeight,
    register,
};

use crate::hidden_atom::hidden_atom;

const LEVEL: Parameter = TailWeight::LEVEL;
/// An outcome within this share below the quantile ties with it. A net loss is a gross one less its
/// recoveries, and has the rounding of the gross, which may be many thousand times as large.
const TIE: f64 = 1e-11;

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

        register!(RiskCriterion, $kind, $help, [LEVEL], |given| {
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

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Distortion(Arc::new(self.0))
    }

    fn warnings(&self, _: &Position) -> Vec<String> {
        low_level(self.0.level())
    }
}

impl ConditionalTailExpectation {
    /// The quantile q, P(total ≥ q) as far as the outline tells, and E[(total − q)₊].
    fn tail(&self, total: &dyn ClaimDistribution) -> Result<(f64, f64, f64)> {
        let quantile = total.quantile(self.0.level())?;
        // Without an atom at the quantile, exactly the tail's probability reaches it. A computed
        // survival function would only add its own error.
        let reached = match total.outline().mass_at(quantile) {
            0.0 => 0.0,
            _ if let Some(outcomes) = total.as_discrete() => {
                outcomes.survival(((1.0 - TIE) * quantile).next_down())
            }
            atom => total.survival(quantile) + atom,
        };
        Ok((quantile, reached.max(1.0 - self.0.level()), total.excess_mean(quantile)?))
    }

    /// The warning for an atom at the quantile that the score leaves out.
    fn doubt(&self, total: &dyn ClaimDistribution) -> Result<Option<String>> {
        let (quantile, reached, excess) = self.tail(total)?;
        Ok(hidden_atom(total, quantile, reached, excess)?.map(|atom| {
            let kept = (quantile + excess / (reached + atom)) / (quantile + excess / reached);
            format!(
                "The conditional tail expectation may be too high. The total has an atom or a \
                 narrow peak at its quantile, as sums of equal claims make, which its grid cannot \
                 resolve. If that is one amount, the figure before the premium is {:.3}% less. The \
                 criterion `tail-value-at-risk` does not depend on this.",
                100.0 * (1.0 - kept)
            )
        }))
    }
}

impl RiskCriterion for ConditionalTailExpectation {
    fn score(&self, position: &Position) -> Result<f64> {
        let (quantile, reached, excess) = self.tail(position.retained())?;
        Ok(position.premium() + quantile + excess / reached)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::ConditionalTailExpectation(self.0.level())
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        let mut warnings = low_level(self.0.level());
        // Where the quantiles nearby cannot be had, the score still stands.
        warnings.extend(self.doubt(position.retained()).ok().flatten());
        warnings
    }
}
