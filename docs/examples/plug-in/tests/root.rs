use cedent_core::{ClaimDistribution, PremiumPrinciple, PremiumStructure, Result};
use cedent_numerics::find_positive_root;

/// The P with E[φ(Z / P)] = 1, where φ(x) = x log₂(1 + x).
struct Entropic;

impl PremiumPrinciple for Entropic {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        let mean = ceded.mean()?;
        if mean == 0.0 || mean.is_infinite() {
            return Ok(mean);
        }
        let young = |x: f64| x * (1.0 + x).log2();
        find_positive_root(|premium| Ok(1.0 - ceded.expect(&|z| young(z / premium), &[])?), mean)
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex().monotone()
    }
}

#[test]
fn the_root_is_convex_and_monotone() {
    let findings = cedent_conformance::check_principle(&Entropic, 1.0);
    assert!(findings.is_sound(), "{findings}");
}
