//! The three laws of a count, through their generating function P.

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

    /// ln P(exp(`log`)) and its derivative: the count's own cumulant function and tilted mean.
    pub(crate) fn cumulant(self, log: f64) -> (f64, f64) {
        match self {
            Self::Poisson { mean } => (mean * log.exp_m1(), mean * log.exp()),
            Self::NegativeBinomial { size, odds } => match odds * log.exp_m1() {
                1.0.. => (f64::INFINITY, f64::INFINITY),
                used => (-size * (-used).ln_1p(), size * odds * log.exp() / (1.0 - used)),
            },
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
