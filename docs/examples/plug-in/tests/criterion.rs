use cedent_core::{CriterionStructure, Position, Result, RiskCriterion};

/// The expected cost of the period, plus a weight on the standard deviation above the mean.
struct MeanAndUpperSpread(f64);

impl RiskCriterion for MeanAndUpperSpread {
    fn score(&self, position: &Position) -> Result<f64> {
        let retained = position.retained();
        let mean = retained.mean()?;
        let spread = retained.layer_moment(2, mean, f64::INFINITY)?.sqrt();
        Ok(position.premium() + mean + self.0 * spread)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Convex
    }
}

#[test]
fn the_criterion_is_sound_and_convex() {
    let findings = cedent_conformance::check_criterion(&MeanAndUpperSpread(0.5), 1.0);
    assert!(findings.is_sound(), "{findings}");
}
