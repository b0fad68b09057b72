//! What is known exactly about a total of independent terms, without a lattice.

use cedent_core::{Law, Result};

use crate::count::Count;

/// A random number of independent claims with one law.
#[derive(Debug, Clone)]
pub(crate) struct Term {
    pub(crate) count: Count,
    pub(crate) claim: Law,
}

impl Term {
    pub(crate) fn mean(&self) -> Result<f64> {
        Ok(self.count.mean() * self.claim.mean()?)
    }

    pub(crate) fn variance(&self) -> Result<f64> {
        if let Count::Poisson { mean } = self.count {
            return Ok(mean * self.claim.layer_moment(2, 0.0, f64::INFINITY)?);
        }
        Ok(match self.claim.variance()? {
            f64::INFINITY => f64::INFINITY,
            each => self.count.mean() * each + self.count.variance() * self.claim.mean()?.powi(2),
        })
    }

    pub(crate) fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.count.cumulant(self.claim.cumulant(t)?).0)
    }

    pub(crate) fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(match self.count.cumulant(self.claim.cumulant(t)?).1 {
            count @ (0.0 | f64::INFINITY) => count,
            count => count * self.claim.tilted_mean(t)?,
        })
    }
}
