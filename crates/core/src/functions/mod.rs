//! The one-function traits. A closure `Fn(f64) -> f64` is any of them.

mod assumptions;
pub mod utility;

pub use self::assumptions::Examined;
use self::assumptions::{find_kinks, holds_of, is_concave, is_increasing};
use crate::{Parameter, Result};

/// A distortion w of tail probabilities: it rises from w(0) = 0 to w(1) = 1.
pub trait Distortion: Send + Sync {
    /// w(`survival`).
    fn weight(&self, survival: f64) -> f64;

    /// The probabilities at which w kinks or jumps. The default searches for them, which takes
    /// about a thousand values of w; [`Examined`](crate::Examined) does so only once.
    fn kinks(&self) -> Vec<f64> {
        find_kinks(&|survival| self.weight(survival))
    }

    /// The p for which w(s) = min(s / p, 1), if there is one. Means then come in closed form.
    fn tail_probability(&self) -> Option<f64> {
        None
    }

    /// Whether w is concave. The default tests it on a grid that is dense near 0 and 1.
    fn is_concave(&self) -> bool {
        holds_of(self, is_concave)
    }

    /// Whether w never falls. The default tests it on the same grid.
    fn is_increasing(&self) -> bool {
        self.tail_probability().is_some() || holds_of(self, is_increasing)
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

    /// The level 0, at which w(s) = s and the distorted mean is the mean.
    pub const MEAN: Self = Self { level: 0.0 };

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
        if self.level > 0.0 { vec![1.0 - self.level] } else { Vec::new() }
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

    /// Whether g is known to have a slope at every positive variance. If not, a problem tests it.
    fn is_known_smooth(&self) -> bool {
        false
    }

    /// Whether E + g(Var) is convex on risks with a variance up to `most`: g″/g′ ≥ −1/(2v), by
    /// Guerra and Centeno's proposition 1. The default tests that g rises from 0 and is convex in
    /// the standard deviation, in steps of 4% down to a millionth of the greatest.
    fn is_convex_up_to(&self, most: f64) -> bool {
        // Without a greatest variance, or any, the steps go through every usual unit of money.
        let is_bounded = most.is_normal();
        let (top, steps) = if is_bounded { (most.sqrt(), 320) } else { (1e24, 2000) };
        let point = |sd: f64| (sd, -self.loading(sd * sd));
        let falling = (0..=steps).map(|i| point(top * (-f64::from(i) / 16.0).exp2()));
        let mut points: Vec<(f64, f64)> = falling.chain([(0.0, 0.0)]).collect();
        let noise = if is_bounded { 16.0 * f64::EPSILON * points[0].1.abs() } else { 0.0 };
        let rises = is_increasing(&points, noise);
        points.reverse();
        rises && is_concave(&points, noise)
    }
}

/// Whether g has a slope at every positive variance up to `most`, as the first-order conditions
/// of theorems need. It searches for a kink over twelve powers of ten below `most`, or
/// through every usual unit of money if that is infinite.
pub(crate) fn is_smooth_up_to(g: &dyn VarianceLoading, most: f64) -> bool {
    let tops = if most.is_finite() { &[most][..] } else { &[1e-1, 1e10, 1e21, 1e32] };
    tops.iter().all(|&top| {
        let whole = g.loading(top);
        find_kinks(&|share| g.loading(share * top) / whole).is_empty()
    })
}

/// The harm done by a deviation of the retained loss from its mean.
pub trait Harm: Send + Sync {
    /// The harm, which is smooth except perhaps at 0.
    fn harm(&self, deviation: f64) -> f64;
}

/// A central difference of fourth order.
fn derivative(f: impl Fn(f64) -> f64, x: f64, step: f64) -> f64 {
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
