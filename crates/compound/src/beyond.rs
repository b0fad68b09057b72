//! The extrapolated tail of a total, as a law of its own.

use cedent_core::{ClaimDistribution, Outline, Result};

use crate::total::Total;

/// The total, given that it exceeds the amount where its grids end.
pub(crate) struct Beyond<'a>(pub(crate) &'a Total, pub(crate) f64);

impl ClaimDistribution for Beyond<'_> {
    fn survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    fn outline(&self) -> Outline {
        Outline::new(self.1, self.0.tail())
    }

    fn log_survival(&self, x: f64) -> f64 {
        (self.0.log_survival(x.max(self.1)) - self.0.log_survival(self.1)).min(0.0)
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.upper_quantile(1.0 - probability)
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let above = (probability * self.0.survival(self.1)).max(f64::MIN_POSITIVE);
        Ok(self.0.upper_quantile(above)?.max(self.1))
    }

    /// So little probability needs few digits.
    fn tolerance(&self) -> f64 {
        1e-3
    }
}
