//! Utilities of wealth, for the expected-utility criterion and the zero-utility principle.

use cedent_numerics::find_root;

use crate::functions::derivative;
use crate::{ClaimDistribution, Error, Parameter, Result};

/// An increasing, concave function of wealth. A closure `Fn(f64) -> f64` is one.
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

    /// The certain wealth that is as good as `wealth` less the random `loss`.
    fn certainty_equivalent(&self, wealth: f64, loss: &dyn ClaimDistribution) -> Result<f64> {
        if let Some(aversion) = self.constant_aversion() {
            return Ok(wealth - loss.cumulant(aversion)? / aversion);
        }
        let worst = wealth - loss.upper_quantile(0.0)?;
        let mean = loss.mean()?;
        if worst < self.least_wealth() || mean.is_infinite() {
            return Ok(f64::NEG_INFINITY);
        }
        let expected = loss.expect(&|x| self.utility(wealth - x), &[wealth - self.saturation()])?;
        let best = (wealth - mean).min(self.saturation());
        if !expected.is_finite() || self.utility(best) <= expected {
            return Ok(if expected.is_finite() { best } else { expected });
        }
        let mut step = loss.typical_loss()?;
        while best - step > worst && self.utility(best - step) > expected {
            step *= 4.0;
        }
        let low = (best - step).max(worst);
        if self.utility(low) >= expected {
            return Ok(low);
        }
        find_root(|w| Ok::<_, Error>(self.utility(w) - expected), low, best)
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Utility for F {
    fn utility(&self, wealth: f64) -> f64 {
        self(wealth)
    }
}

pub(crate) const AVERSION: Parameter =
    Parameter::number("aversion", "Absolute risk aversion a").above(0.0).money(-1);
pub(crate) const EXPONENT: Parameter =
    Parameter::number("exponent", "1 less the relative risk aversion").below(1.0).default(0.5);
pub(crate) const SATURATION: Parameter =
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
}
