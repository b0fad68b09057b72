//! The three laws of a count, through their generating function P.

use rand::Rng;
use rand_distr::{Binomial, Distribution, Gamma, Poisson};
use realfft::num_complex::Complex;

/// The law of a number of claims.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Count {
    /// P(1 + u) = exp(mean u).
    Poisson { mean: f64 },
    /// P(1 + u) = (1 − odds u)^−size.
    NegativeBinomial { size: f64, odds: f64 },
    /// P(1 + u) = (1 + probability u)^trials.
    Binomial { trials: f64, probability: f64 },
}

impl Count {
    pub(crate) fn mean(self) -> f64 {
        match self {
            Self::Poisson { mean } => mean,
            Self::NegativeBinomial { size, odds } => size * odds,
            Self::Binomial { trials, probability } => trials * probability,
        }
    }

    /// The variance over the mean, less 1.
    pub(crate) fn overdispersion(self) -> f64 {
        match self {
            Self::Poisson { .. } => 0.0,
            Self::NegativeBinomial { odds, .. } => odds,
            Self::Binomial { probability, .. } => -probability,
        }
    }

    pub(crate) fn variance(self) -> f64 {
        self.mean() * (1.0 + self.overdispersion())
    }

    /// The most claims there can be.
    pub(crate) fn most(self) -> f64 {
        if let Self::Binomial { trials, .. } = self { trials } else { f64::INFINITY }
    }

    /// The count of the other claims given one, or a smaller one.
    pub(crate) fn others(self) -> Self {
        match self {
            Self::Binomial { trials, probability } => {
                Self::Binomial { trials: trials - 1.0, probability }
            }
            count => count,
        }
    }

    /// ln P(1 + u).
    #[inline]
    pub(crate) fn log_generating(self, u: Complex<f64>) -> Complex<f64> {
        let (factor, u) = match self {
            Self::Poisson { mean } => return mean * u,
            Self::Binomial { trials: 0.0, .. } => return Complex::new(0.0, 0.0),
            Self::NegativeBinomial { size, odds } => (-size, -odds * u),
            Self::Binomial { trials, probability } => (trials, probability * u),
        };
        let modulus = match u.re {
            ..-0.5 => (1.0 + u.re).hypot(u.im).ln(),
            _ => 0.5 * (u.re * (2.0 + u.re) + u.im * u.im).ln_1p(),
        };
        Complex::new(factor * modulus, factor * u.im.atan2(1.0 + u.re))
    }

    /// ln of the chance that no claim is of a sort which each is with `probability`.
    pub(crate) fn log_none(self, probability: f64) -> f64 {
        self.log_generating(Complex::new(-probability, 0.0)).re
    }

    /// ln of P's k-th Taylor coefficient at 1 − `positive`. With k ln q added, it is the chance
    /// that exactly k claims are positive and all of a sort that has the probability q.
    pub(crate) fn log_coefficient(self, k: f64, positive: f64) -> f64 {
        let gamma = libm::lgamma;
        let (ways, rest) = match self {
            Self::Poisson { mean } => (k * mean.ln(), self),
            Self::NegativeBinomial { size, odds } => (
                (0..k as u32).map(|i| ((size + f64::from(i)) * odds).ln()).sum(),
                Self::NegativeBinomial { size: size + k, odds },
            ),
            Self::Binomial { trials, .. } if k > trials => return f64::NEG_INFINITY,
            Self::Binomial { trials, probability } => (
                (0..k as u32).map(|i| ((trials - f64::from(i)) * probability).ln()).sum(),
                Self::Binomial { trials: trials - k, probability },
            ),
        };
        ways - gamma(k + 1.0) + rest.log_none(positive)
    }

    pub(crate) fn sample(self, random: &mut impl Rng) -> Option<u64> {
        let mean = match self {
            Self::Poisson { mean } => mean,
            Self::NegativeBinomial { size, odds } => Gamma::new(size, odds).ok()?.sample(random),
            Self::Binomial { trials, probability } => {
                return Some(Binomial::new(trials as u64, probability).ok()?.sample(random));
            }
        };
        Some(if mean > 0.0 { Poisson::new(mean).ok()?.sample(random) as u64 } else { 0 })
    }

    /// ln P(exp(`log`)) and its derivative: the count's own cumulant function and tilted mean.
    pub(crate) fn cumulant(self, log: f64) -> (f64, f64) {
        match self {
            Self::Poisson { mean } => (mean * log.exp_m1(), mean * log.exp()),
            Self::NegativeBinomial { size, odds } => match odds * log.exp_m1() {
                1.0.. => (f64::INFINITY, f64::INFINITY),
                used => (-size * (-used).ln_1p(), size * odds * log.exp() / (1.0 - used)),
            },
            Self::Binomial { trials: 0.0, .. } => (0.0, 0.0),
            Self::Binomial { trials, probability: 1.0 } => (trials * log, trials),
            Self::Binomial { trials, probability } => {
                let rest = (1.0 - probability) * (-log).exp();
                let each = match log {
                    30.0.. => log + (probability + rest).ln(),
                    _ => (probability * log.exp_m1()).ln_1p(),
                };
                (trials * each, trials * probability / (probability + rest))
            }
        }
    }
}
