//! The laws of which a negative power is gamma.

use cedent_core::{Outline, Parameter, Result, Tail};

use crate::family::{Formulas, SCALE, family, layer_from_partials};
use crate::special::UnitGamma;

const SHAPE: Parameter = Parameter::number("shape", "The tail index: moments below it are finite")
    .above(0.0)
    .at_most(1e8);

/// (scale / X)^power is gamma.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Inverted {
    gamma: UnitGamma,
    power: f64,
    scale: f64,
}

impl Inverted {
    /// The gamma variable's value where X / scale is z.
    fn variate(&self, z: f64) -> f64 {
        if self.power == 1.0 { 1.0 / z } else { z.powf(-self.power) }
    }
}

impl Formulas for Inverted {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Heavy(self.gamma.shape * self.power))
    }

    fn log_survival(&self, x: f64) -> f64 {
        let z = x / self.scale;
        match self.variate(z) {
            // The variate underflows long before the logarithm of its probability does.
            ..f64::MIN_POSITIVE => {
                -self.gamma.shape * self.power * z.ln() - libm::lgamma(self.gamma.shape + 1.0)
            }
            variate => self.gamma.log_distribution(variate),
        }
    }

    fn log_density(&self, x: f64) -> f64 {
        match self.variate(x / self.scale) {
            f64::INFINITY => f64::NEG_INFINITY,
            ..f64::MIN_POSITIVE => self.log_survival(x) + (self.gamma.shape * self.power / x).ln(),
            variate => self.gamma.log_kernel(variate) + (self.power / x).ln(),
        }
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        Ok(self.scale * self.gamma.quantile(above, below)?.powf(-1.0 / self.power))
    }

    /// With s = shape − k / power, E[Z^k; Z > z] = Γ(s) / Γ(shape) × P(gamma(s) < z^−power).
    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        layer_from_partials(order, (from, to), self.scale, |k, z| {
            let step = k / self.power;
            let weighted =
                (step < self.gamma.shape).then(|| UnitGamma::new(self.gamma.shape - step))?;
            let [above, below] = weighted.split(self.variate(z));
            Some([below, above].map(|share| share / weighted.moment(step)))
        })
    }
}

family! {
    /// scale / X is gamma with this shape and a scale of 1.
    InverseGamma(Inverted), "inverse-gamma", "scale / X is gamma with this shape",
    |shape: SHAPE, scale: SCALE| Inverted { gamma: UnitGamma::new(shape), power: 1.0, scale }
}

family! {
    /// P(X ≤ x) = exp(−(x / scale)^−shape), also called the inverse Weibull law.
    Frechet(Inverted), "frechet", "P(X <= x) = exp(-(x / scale)^-shape)",
    |shape: SHAPE, scale: SCALE| Inverted { gamma: UnitGamma::new(1.0), power: shape, scale }
}
