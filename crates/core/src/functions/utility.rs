//! Utilities of wealth, for the expected-utility criterion and the zero-utility principle.

use std::sync::Arc;

use cedent_numerics::find_root;

use super::assumptions::{is_concave, is_increasing};
use super::derivative;
use crate::{ClaimDistribution, Error, Parameter, Result, register};

/// An increasing function of wealth. A closure `Fn(f64) -> f64` is one.
///
/// Theorems and certificates need it to be concave, which a problem tests on the wealths in reach.
pub trait Utility: Send + Sync {
    /// The utility of `wealth`.
    fn utility(&self, wealth: f64) -> f64;

    /// Its derivative.
    fn marginal(&self, wealth: f64) -> f64 {
        derivative(|w| self.utility(w), wealth, 1e-4 * wealth.abs().max(1e-4))
    }

    /// The wealth below which the utility is undefined. Any chance of less is infinitely bad.
    fn least_wealth(&self) -> f64 {
        f64::NEG_INFINITY
    }

    /// The wealth above which more is worth nothing.
    fn saturation(&self) -> f64 {
        f64::INFINITY
    }

    /// The aversion, if the utility is exponential.
    fn constant_aversion(&self) -> Option<f64> {
        None
    }

    /// Whether it is known to be concave at every wealth, and so needs no test.
    fn is_known_concave(&self) -> bool {
        self.constant_aversion().is_some()
    }

    /// Whether it rises and is concave on the `range` of wealths, as far as it has values there.
    /// The default reads it in steps of `unit` / 64 near `usual`, which grow to 1/64 of the distance.
    fn is_concave_on(&self, range: [f64; 2], usual: f64, unit: f64) -> bool {
        /// A formula may lose this share of its rise over a unit, in a difference of its terms.
        const CANCELLATION: f64 = 1e-10;
        if self.is_known_concave() {
            return true;
        }
        let [low, high] = [range[0].max(self.least_wealth()), range[1].min(self.saturation())];
        let [first, last] =
            [low, high].map(|end| ((end - usual) / unit).asinh().clamp(-60.0, 60.0));
        let steps = (64.0 * (last - first)).max(64.0).ceil();
        let wealth = |i: u32| usual + unit * (first + (last - first) * f64::from(i) / steps).sinh();
        let points = (0..=steps as u32).filter(|_| low < high).map(wealth);
        let mut points: Vec<(f64, f64)> = points.map(|at| (at, self.utility(at))).collect();
        points.retain(|point| point.1.is_finite());
        points.dedup_by_key(|point| point.0);
        let near = points.iter().rfind(|point| point.0 <= high - unit).or(points.first());
        let rise = points.last().zip(near).map_or(0.0, |(top, near)| (top.1 - near.1).abs());
        is_increasing(&points, CANCELLATION * rise) && is_concave(&points, CANCELLATION * rise)
    }

    /// The certain wealth that is as good as `wealth` less the random `loss`.
    fn certainty_equivalent(&self, wealth: f64, loss: &dyn ClaimDistribution) -> Result<f64> {
        certainty_equivalent(self, wealth, loss)
    }
}

/// The default of [`Utility::certainty_equivalent`], for an override to fall back on.
pub fn certainty_equivalent(
    u: &(impl Utility + ?Sized),
    wealth: f64,
    loss: &dyn ClaimDistribution,
) -> Result<f64> {
    if let Some(aversion) = u.constant_aversion() {
        return Ok(wealth - loss.cumulant(aversion)? / aversion);
    }
    let worst = wealth - loss.upper_quantile(0.0)?;
    let mean = loss.mean()?;
    if worst < u.least_wealth() || mean.is_infinite() {
        return Ok(f64::NEG_INFINITY);
    }
    let expected = loss.expect(&|x| u.utility(wealth - x), &[wealth - u.saturation()])?;
    let best = (wealth - mean).min(u.saturation());
    if !expected.is_finite() {
        return Ok(expected);
    }
    let miss = |wealth: f64| Ok::<_, Error>(u.utility(wealth) - expected);
    // Only rounding, or a utility that is not concave, makes a risk better than its mean.
    if u.utility(best) <= expected {
        let most = (wealth - loss.quantile(0.0)?).min(u.saturation());
        let is_between = !u.is_known_concave() && u.utility(most) > expected;
        return if is_between { find_root(miss, best, most) } else { Ok(best) };
    }
    let mut step = loss.typical_loss()?;
    while best - step > worst && u.utility(best - step) > expected {
        step *= 4.0;
    }
    let low = (best - step).max(worst);
    if u.utility(low) >= expected {
        return Ok(low);
    }
    find_root(miss, low, best)
}

impl<F: Fn(f64) -> f64 + Send + Sync> Utility for F {
    fn utility(&self, wealth: f64) -> f64 {
        self(wealth)
    }
}

const AVERSION: Parameter =
    Parameter::number("aversion", "Absolute risk aversion a").above(0.0).money(-1);
const EXPONENT: Parameter =
    Parameter::number("exponent", "1 less the relative risk aversion").below(1.0).default(0.5);
const SATURATION: Parameter =
    Parameter::number("saturation", "The wealth b at which utility peaks").above(0.0).money(1);

/// u(w) = (1 − exp(−aw)) / a.
#[derive(Debug, Clone, Copy)]
pub struct Exponential {
    aversion: f64,
}

impl Exponential {
    /// The utility with absolute risk aversion a > 0.
    pub fn new(aversion: f64) -> Result<Self> {
        Ok(Self { aversion: AVERSION.check(aversion)? })
    }
}

impl Utility for Exponential {
    fn utility(&self, wealth: f64) -> f64 {
        -(-self.aversion * wealth).exp_m1() / self.aversion
    }

    fn marginal(&self, wealth: f64) -> f64 {
        (-self.aversion * wealth).exp()
    }

    fn constant_aversion(&self) -> Option<f64> {
        Some(self.aversion)
    }
}

/// u(w) = w^p / p for w ≥ 0, and ln w at p = 0.
#[derive(Debug, Clone, Copy)]
pub struct Power {
    exponent: f64,
}

impl Power {
    /// The utility with an exponent p < 1.
    pub fn new(exponent: f64) -> Result<Self> {
        Ok(Self { exponent: EXPONENT.check(exponent)? })
    }

    /// u(w) = ln w.
    pub fn logarithmic() -> Self {
        Self { exponent: 0.0 }
    }
}

impl Utility for Power {
    fn utility(&self, wealth: f64) -> f64 {
        match self.exponent {
            _ if wealth < 0.0 => f64::NEG_INFINITY,
            0.0 => wealth.ln(),
            exponent => wealth.powf(exponent) / exponent,
        }
    }

    fn marginal(&self, wealth: f64) -> f64 {
        match self.exponent {
            _ if wealth <= 0.0 => f64::INFINITY,
            0.0 => 1.0 / wealth,
            exponent => wealth.powf(exponent - 1.0),
        }
    }

    fn least_wealth(&self) -> f64 {
        0.0
    }

    fn is_known_concave(&self) -> bool {
        true
    }
}

/// u(w) = w − w²/(2b) up to the saturation b, and constant beyond.
#[derive(Debug, Clone, Copy)]
pub struct Quadratic {
    saturation: f64,
}

impl Quadratic {
    /// The utility that peaks at a wealth of b > 0.
    pub fn new(saturation: f64) -> Result<Self> {
        Ok(Self { saturation: SATURATION.check(saturation)? })
    }
}

impl Utility for Quadratic {
    fn utility(&self, wealth: f64) -> f64 {
        let wealth = wealth.min(self.saturation);
        wealth * (1.0 - 0.5 * wealth / self.saturation)
    }

    fn marginal(&self, wealth: f64) -> f64 {
        (1.0 - wealth / self.saturation).max(0.0)
    }

    fn saturation(&self) -> f64 {
        self.saturation
    }

    fn is_known_concave(&self) -> bool {
        true
    }
}

register!(Utility, "exponential", "u(w) = (1 - exp(-a w)) / a", [AVERSION], |given| {
    Ok(Arc::new(Exponential::new(given.number("aversion")?)?))
});
register!(Utility, "power", "u(w) = w^exponent / exponent, for w >= 0", [EXPONENT], |given| {
    Ok(Arc::new(Power::new(given.number("exponent")?)?))
});
register!(Utility, "logarithmic", "u(w) = ln w", [], |_| Ok(Arc::new(Power::logarithmic())));
register!(Utility, "quadratic", "u(w) = w - w^2 / (2b), constant above b", [SATURATION], |given| {
    Ok(Arc::new(Quadratic::new(given.number("saturation")?)?))
});
