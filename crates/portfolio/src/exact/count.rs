//! The Poisson, negative binomial and binomial counts as one family.

use std::sync::Arc;

use cedent_compound::{Binomial, NegativeBinomial};
use cedent_core::{Discrete, Frequency, Result};
use num_complex::Complex;

/// Numbers of claims that are less likely than this are left out.
pub(super) const NEGLIGIBLE: f64 = 1e-15;
/// A count whose cumulants are this close to the family's is taken to be of the family.
const SAME: f64 = 1e-9;
/// Below this, a dispersion changes no figure and the count is Poisson.
const NO_DISPERSION: f64 = 1e-10;

/// The count with the generating function (1 − dispersion × (z − 1))^(−mean / dispersion).
///
/// The dispersion is variance / mean − 1: 0 for Poisson counts, above that for negative binomial
/// ones, and minus the probability of a trial for binomial ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Count {
    pub(super) mean: f64,
    dispersion: f64,
}

impl Count {
    fn new(mean: f64, dispersion: f64) -> Self {
        Self {
            mean: mean.max(0.0),
            dispersion: if dispersion.abs() < NO_DISPERSION { 0.0 } else { dispersion },
        }
    }

    /// The frequency as one of the family, if it is. That is seen from its generating function.
    pub(super) fn of(frequency: &dyn Frequency) -> Result<Option<Self>> {
        let count = Self::new(frequency.mean(), frequency.variance() / frequency.mean() - 1.0);
        let number = frequency.total(Arc::new(Discrete::constant(1.0)?))?;
        for t in [-0.1_f64, -0.5, -2.0] {
            let own = count.log_generating(t.exp());
            if !number.cumulant(t).is_ok_and(|given| (given - own).abs() <= SAME * own.abs()) {
                return Ok(None);
            }
        }
        Ok(Some(count))
    }

    /// The same count with totals that are good to `tolerance`.
    pub(super) fn frequency(self, tolerance: f64) -> Result<Arc<dyn Frequency>> {
        Ok(match self.trials() {
            Some(trials) => Arc::new(
                Binomial::new(trials, (-self.dispersion).min(1.0))?.with_tolerance(tolerance)?,
            ),
            None => Arc::new(
                NegativeBinomial::new(self.mean, self.variance())?.with_tolerance(tolerance)?,
            ),
        })
    }

    fn trials(self) -> Option<f64> {
        (self.dispersion < 0.0).then(|| (-self.mean / self.dispersion).round())
    }

    pub(super) fn variance(self) -> f64 {
        self.mean * (1.0 + self.dispersion).max(0.0)
    }

    /// ln E\[z^N\], for z from 0 to 1.
    pub(super) fn log_generating(self, z: f64) -> f64 {
        match self.dispersion {
            _ if self.mean == 0.0 => 0.0,
            0.0 => self.mean * (z - 1.0),
            dispersion => -self.mean / dispersion * (dispersion * (1.0 - z)).max(-1.0).ln_1p(),
        }
    }

    /// E\[z^N\].
    pub(super) fn generating(self, z: Complex<f64>) -> Complex<f64> {
        let u = -self.dispersion * (z - 1.0);
        match self.trials() {
            _ if self.dispersion == 0.0 => (self.mean * (z - 1.0)).exp(),
            Some(trials @ ..64.0) => (1.0 + u).powu(trials as u32),
            _ => {
                let log = Complex::new(
                    0.5 * (u.re * (2.0 + u.re) + u.im * u.im).ln_1p(),
                    u.im.atan2(1.0 + u.re),
                );
                Complex::from_polar(
                    (-self.mean / self.dispersion * log.re).exp(),
                    -self.mean / self.dispersion * log.im,
                )
            }
        }
    }

    /// The count of the claims of a sort that has this probability.
    pub(super) fn thinned(self, probability: f64) -> Self {
        Self::new(self.mean * probability, self.dispersion * probability)
    }

    /// The count of the other claims, given `seen` of a sort that has this probability.
    pub(super) fn others(self, probability: f64, seen: usize) -> Self {
        if probability >= 1.0 {
            return Self::new(0.0, 0.0);
        }
        let factor = (1.0 - probability) / (1.0 + self.dispersion * probability);
        Self::new((self.mean + seen as f64 * self.dispersion) * factor, self.dispersion * factor)
    }

    /// P(N = n) from 0 until it is negligible, or `None` if that takes more than `most` numbers.
    ///
    /// P(n + 1) / P(n) = (mean + n × dispersion) / ((1 + dispersion) (n + 1)).
    pub(super) fn probabilities(self, most: usize) -> Option<Vec<f64>> {
        if let Some(trials) = self.trials().filter(|&trials| trials <= most as f64) {
            let probability = (-self.dispersion).min(1.0);
            return Some(
                (0..=trials as usize).map(|n| binomial(n, trials as usize, probability)).collect(),
            );
        }
        let mut log = self.log_generating(0.0);
        let mut all = Vec::new();
        for n in (0..=most).map(|n| n as f64) {
            if n > self.mean && log.exp() < NEGLIGIBLE {
                return Some(all);
            }
            all.push(log.exp());
            log += ((self.mean + n * self.dispersion).max(0.0)
                / ((1.0 + self.dispersion) * (n + 1.0)))
                .ln();
        }
        None
    }
}

/// The chance of `hits` in `trials`, each with this probability.
pub(super) fn binomial(hits: usize, trials: usize, probability: f64) -> f64 {
    let misses = trials - hits;
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let log_power = |n: usize, log: f64| if n == 0 { 0.0 } else { n as f64 * log };
    let ways = log_factorial(trials) - log_factorial(hits) - log_factorial(misses);
    (ways + log_power(hits, probability.ln()) + log_power(misses, (-probability).ln_1p())).exp()
}
