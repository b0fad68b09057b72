//! The one-function traits. A closure `Fn(f64) -> f64` is any of them.

use crate::{Parameter, Result};

/// A distortion w of tail probabilities: it rises from w(0) = 0 to w(1) = 1.
pub trait Distortion: Send + Sync {
    /// w(`survival`).
    fn weight(&self, survival: f64) -> f64;

    /// The probabilities at which w kinks or jumps.
    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The p for which w(s) = min(s / p, 1), if there is one. Means then come in closed form.
    fn tail_probability(&self) -> Option<f64> {
        None
    }

    /// Whether w is concave. The default tests it on a grid that is dense near 0 and 1.
    fn is_concave(&self) -> bool {
        let mut levels: Vec<f64> =
            (1..=40).map(|i| 0.5_f64.powi(i)).flat_map(|s| [s, 1.0 - s]).collect();
        levels.extend((0..=64).map(|i| f64::from(i) / 64.0).chain(self.kinks()));
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let points: Vec<(f64, f64)> = levels.into_iter().map(|s| (s, self.weight(s))).collect();
        points.windows(3).all(|p| {
            let chord = p[0].1 + (p[2].1 - p[0].1) * (p[1].0 - p[0].0) / (p[2].0 - p[0].0);
            p[1].1 >= chord - 1e-12 * chord - 4.0 * f64::EPSILON
        })
    }
}

/// The distortion of the tail value at risk: w(s) = min(s / (1 − level), 1).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TailWeight {
    level: f64,
}

impl TailWeight {
    /// The key `level` of a kind.
    pub const LEVEL: Parameter =
        Parameter::number("level", "The confidence level, such as 0.99").above(0.0).below(1.0);

    /// The distortion at a confidence level in (0, 1).
    pub fn new(level: f64) -> Result<Self> {
        Ok(Self { level: Self::LEVEL.check(level)? })
    }

    /// The confidence level.
    pub fn level(&self) -> f64 {
        self.level
    }
}

impl Distortion for TailWeight {
    fn weight(&self, survival: f64) -> f64 {
        (survival / (1.0 - self.level)).min(1.0)
    }

    fn kinks(&self) -> Vec<f64> {
        vec![1.0 - self.level]
    }

    fn tail_probability(&self) -> Option<f64> {
        Some(1.0 - self.level)
    }

    fn is_concave(&self) -> bool {
        true
    }
}

/// The loading g in a premium E + g(Var): it rises from g(0) = 0.
pub trait VarianceLoading: Send + Sync {
    /// g(`variance`).
    fn loading(&self, variance: f64) -> f64;

    /// g′ at a positive variance.
    fn slope(&self, variance: f64) -> f64 {
        derivative(|v| self.loading(v), variance, 1e-3 * variance)
    }

    /// g″ at a positive variance.
    fn curvature(&self, variance: f64) -> f64 {
        derivative(|v| self.slope(v), variance, 1e-2 * variance)
    }

    /// Whether E + g(Var) is convex on risks with a variance up to `most`: g″/g′ ≥ −1/(2v), by
    /// Guerra and Centeno's proposition 1. The default tests that g′(v)√v never falls.
    fn is_convex_up_to(&self, most: f64) -> bool {
        let rate = |i: i32| {
            let variance = most.clamp(1e-200, 1e200) * 0.6_f64.powi(i);
            self.slope(variance) * variance.sqrt()
        };
        let rates: Vec<f64> = (0..64).map(rate).collect();
        rates.windows(2).all(|pair| pair[1] >= 0.0 && pair[1] <= pair[0] * (1.0 + 1e-8))
    }
}

/// The harm done by a deviation of the retained loss from its mean.
pub trait Harm: Send + Sync {
    /// The harm, which is smooth except perhaps at 0.
    fn harm(&self, deviation: f64) -> f64;
}

/// A central difference of fourth order.
pub(crate) fn derivative(f: impl Fn(f64) -> f64, x: f64, step: f64) -> f64 {
    (8.0 * (f(x + step) - f(x - step)) - (f(x + 2.0 * step) - f(x - 2.0 * step))) / (12.0 * step)
}

impl<F: Fn(f64) -> f64 + Send + Sync> Distortion for F {
    fn weight(&self, survival: f64) -> f64 {
        self(survival)
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> VarianceLoading for F {
    fn loading(&self, variance: f64) -> f64 {
        self(variance)
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Harm for F {
    fn harm(&self, deviation: f64) -> f64 {
        self(deviation)
    }
}
