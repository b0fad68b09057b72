use std::sync::Arc;

use cedent_core::{ClaimDistribution, Parameter, PremiumPrinciple, PremiumStructure, Result, register};

/// The mean, plus a loading on the standard deviation above the mean.
pub struct UpperSpread(pub f64);

impl PremiumPrinciple for UpperSpread {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        let mean = ceded.mean()?;
        Ok(mean + self.0 * ceded.layer_moment(2, mean, f64::INFINITY)?.sqrt())
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex()
    }
}

const LOADING: Parameter = Parameter::number("loading", "The loading on the spread").above(0.0);

register!(PremiumPrinciple, "upper-spread", "E plus the upper spread", [LOADING], |given| {
    Ok(Arc::new(UpperSpread(given.number("loading")?)))
});
