//! The laws of which a power is gamma. Under a negative power, the two tails change places.

use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
use crate::family::{Formulas, SCALE, family, layer_from_partials, log_power};
use crate::special::UnitGamma;

pub(crate) const SHAPE: Parameter =
    Parameter::number("shape", "The gamma law's shape").above(0.0).at_most(1e8);
const POWER: Parameter = Parameter::number("power", "The power of X / scale").above(0.0);
const EXPONENT: Parameter = Parameter::number("shape", "The power of x / scale").above(0.0);
const INDEX: Parameter = Parameter::number("shape", "The tail index: moments below it are finite")
    .above(0.0)
    .at_most(1e8);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Powered {
    gamma: UnitGamma,
    power: f64,
    scale: f64,
    /// For orders 0 to 2: the moment at unit scale and the gamma law weighted by it, if it exists.
    weighted: [Option<(f64, UnitGamma)>; 3],
}

impl Powered {
    fn new(shape: f64, power: f64, scale: f64) -> Self {
        let gamma = UnitGamma::new(shape);
        let weighted = |step: f64| {
            let law = (shape + step > 0.0).then(|| UnitGamma::new(shape + step))?;
            Some((if step < 0.0 { law.moment(-step).recip() } else { gamma.moment(step) }, law))
        };
        Self { gamma, power, scale, weighted: [0.0, 1.0 / power, 2.0 / power].map(weighted) }
    }

    fn raised(&self, z: f64) -> f64 {
        if self.power == 1.0 { z } else { z.powf(self.power) }
    }

    /// The figures below and above a loss, from those of the gamma variable, or the reverse.
    fn ordered(&self, [below, above]: [f64; 2]) -> [f64; 2] {
        if self.power > 0.0 { [below, above] } else { [above, below] }
    }
}

impl Formulas for Powered {
    fn outline(&self) -> Outline {
        let tail = match self.power {
            1.0 => Tail::Exponential(1.0 / self.scale),
            ..0.0 => Tail::Heavy(-self.gamma.shape * self.power),
            ..1.0 => Tail::Heavy(f64::INFINITY),
            _ => Tail::Exponential(f64::INFINITY),
        };
        Outline::new(0.0, tail)
    }

    fn log_survival(&self, x: f64) -> f64 {
        let (z, shape) = (x / self.scale, self.gamma.shape);
        match self.raised(z) {
            raised if self.power > 0.0 => self.gamma.log_tail(raised, true),
            // The power underflows long before the logarithm of its probability does.
            ..f64::MIN_POSITIVE => shape * self.power * z.ln() - libm::lgamma(shape + 1.0),
            raised => self.gamma.log_tail(raised, false),
        }
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        if self.power < 0.0 {
            return values.iter_mut().for_each(|value| *value = self.survival(*value));
        }
        batch::scale(values, self.scale.recip());
        batch::raise(values, self.power);
        self.gamma.survival_in_place(values);
    }

    fn log_density(&self, x: f64) -> f64 {
        let (z, shape) = (x / self.scale, self.gamma.shape);
        match self.raised(z) {
            f64::INFINITY => f64::NEG_INFINITY,
            ..f64::MIN_POSITIVE => {
                log_power(z.ln(), shape * self.power - 1.0) + (self.power.abs() / self.scale).ln()
                    - libm::lgamma(shape)
            }
            raised => self.gamma.log_kernel(raised) + (self.power.abs() / x).ln(),
        }
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        let [below, above] = self.ordered([below, above]);
        Ok(self.scale * self.gamma.quantile(below, above)?.powf(1.0 / self.power))
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        layer_from_partials(order, (from, to), self.scale, |k, z| {
            let (moment, gamma) = self.weighted[k as usize]?;
            Some(self.ordered(gamma.split(self.raised(z))).map(|share| share * moment))
        })
    }

    fn variance(&self) -> Option<f64> {
        (self.power == 1.0).then_some(self.gamma.shape * self.scale * self.scale)
    }

    fn exponential_moments(&self, t: f64) -> Option<(f64, f64)> {
        let (shape, used) = (self.gamma.shape, t * self.scale);
        (self.power == 1.0).then(|| (-shape * (-used).ln_1p(), shape * self.scale / (1.0 - used)))
    }
}

family! {
    /// The density is proportional to x^(shape − 1) exp(−x / scale).
    Gamma(Powered), "gamma", "Density in proportion to x^(shape - 1) exp(-x / scale)",
    |shape: SHAPE, scale: SCALE| Powered::new(shape, 1.0, scale)
}

family! {
    /// (X / scale)^power is gamma with this shape and a scale of 1.
    GeneralizedGamma(Powered), "generalized-gamma", "(X / scale)^power is gamma with this shape",
    |shape: SHAPE, power: POWER, scale: SCALE| Powered::new(shape, power, scale)
}

family! {
    /// P(X > x) = exp(−(x / scale)^shape).
    Weibull(Powered), "weibull", "P(X > x) = exp(-(x / scale)^shape)",
    |shape: EXPONENT, scale: SCALE| Powered::new(1.0, shape, scale)
}

family! {
    /// scale / X is gamma with this shape and a scale of 1.
    InverseGamma(Powered), "inverse-gamma", "scale / X is gamma with this shape",
    |shape: INDEX, scale: SCALE| Powered::new(shape, -1.0, scale)
}

family! {
    /// P(X ≤ x) = exp(−(x / scale)^−shape), also called the inverse Weibull law.
    Frechet(Powered), "frechet", "P(X <= x) = exp(-(x / scale)^-shape)",
    |shape: INDEX, scale: SCALE| Powered::new(1.0, -shape, scale)
}
