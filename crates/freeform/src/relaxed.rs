//! A utility continued below its least wealth, so that no step of the solver can leave its domain.

use cedent_core::Utility;

/// The utility above `edge`, and a parabola below it. That lies above a power or a logarithm, so
/// a bound on the relaxed problem holds for the true one.
pub(crate) struct Relaxed<'a> {
    utility: &'a dyn Utility,
    edge: f64,
    unit: f64,
}

impl<'a> Relaxed<'a> {
    /// `wealth` is a usual one, and `rounding` says how closely to approach the least.
    pub(crate) fn new(utility: &'a dyn Utility, wealth: f64, unit: f64, rounding: f64) -> Self {
        let edge = match utility.least_wealth() {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            least => least + 0.3 * rounding.sqrt() * (wealth - least).max(1e-3 * unit),
        };
        Self { utility, edge, unit }
    }

    pub(crate) fn utility(&self, wealth: f64) -> f64 {
        match wealth - self.edge {
            0.0.. => self.utility.utility(wealth),
            below => {
                self.utility.utility(self.edge)
                    + 0.5 * below * (self.marginal(self.edge) + self.marginal(wealth))
            }
        }
    }

    pub(crate) fn marginal(&self, wealth: f64) -> f64 {
        match wealth - self.edge {
            0.0.. => self.utility.marginal(wealth),
            below => self.utility.marginal(self.edge) - below * self.concavity(self.edge),
        }
    }

    /// −u″, by a difference.
    pub(crate) fn concavity(&self, wealth: f64) -> f64 {
        let (u, wealth) = (self.utility, wealth.max(self.edge));
        let step = 1e-5 * (wealth - u.least_wealth()).min(wealth.abs() + self.unit);
        ((u.marginal(wealth - step) - u.marginal(wealth + step)) / (2.0 * step)).max(0.0)
    }
}
