//! A false declaration of convexity is found at whatever probability level it fails.

use cedent_conformance::{check_criterion, check_principle};
use cedent_core::{
    ClaimDistribution, CriterionStructure, Position, PremiumPrinciple, PremiumStructure, Result,
    RiskCriterion,
};

const LEVELS: [f64; 13] =
    [1e-6, 0.01, 0.3, 0.5, 0.62, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.9999, 1.0 - 1e-8];

/// The mean of the quantiles between two levels, declared convex.
struct Quantiles(f64, f64);

impl PremiumPrinciple for Quantiles {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        let Self(level, top) = *self;
        if level == top {
            return ceded.quantile(level);
        }
        ceded.distorted_mean(&|s: f64| ((s - (1.0 - top)) / (top - level)).clamp(0.0, 1.0))
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex().monotone()
    }
}

impl RiskCriterion for Quantiles {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + self.premium(position.retained())?)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Convex
    }
}

#[test]
fn value_at_risk_is_not_convex_at_any_level() {
    for level in LEVELS {
        for measure in [Quantiles(level, level), Quantiles(level, level + 0.7 * (1.0 - level))] {
            for findings in [check_principle(&measure, 1e9), check_criterion(&measure, 1.0)] {
                assert!(findings.counterexample("convexity").is_some(), "at {level}");
                assert!(findings.counterexample("monotonicity").is_none(), "{findings}");
                assert!(!findings.is_sound());
            }
        }
    }
}

#[test]
fn tail_value_at_risk_passes_without_a_claim_of_proof() {
    for level in LEVELS {
        let findings = check_principle(&Quantiles(level, 1.0), 1.0);
        assert!(findings.is_sound(), "at {level}: {findings}");
        assert!(findings.to_string().contains("convexity: no counterexample found"));
    }
}
