//! The net cost beyond the last grid, where its probability is about 1e-10.

use cedent_core::{ClaimDistribution, Law, Outline, Tail};

/// The cost, given that it exceeds `start`.
///
/// A heavy tail is that of one large claim. A light one goes on at the rate at which it fell last.
#[derive(Debug, Clone)]
pub(super) struct FarTail {
    pub(super) start: f64,
    pub(super) hazard: f64,
    /// What is kept of one claim.
    pub(super) claim: Law,
}

impl FarTail {
    pub(super) fn is_heavy(&self) -> bool {
        self.claim.outline().tail().rate() == 0.0 && self.claim.log_survival(self.start).is_finite()
    }
}

impl ClaimDistribution for FarTail {
    fn survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    fn log_survival(&self, x: f64) -> f64 {
        match x - self.start {
            ..=0.0 => 0.0,
            _ if self.is_heavy() => {
                self.claim.log_survival(x) - self.claim.log_survival(self.start)
            }
            excess => -self.hazard * excess,
        }
    }

    fn outline(&self) -> Outline {
        Outline::new(
            self.start,
            if self.is_heavy() {
                self.claim.outline().tail()
            } else {
                Tail::Exponential(self.hazard)
            },
        )
    }
}
