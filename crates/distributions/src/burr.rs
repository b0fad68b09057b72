use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
use crate::beta::UnitBeta;
use crate::family::{Formulas, SCALE, family, hazard, layer_from_partials, log_power};

const SHAPE: Parameter = Parameter::number("shape", "The outer exponent").above(0.0);
const POWER: Parameter = Parameter::number("power", "The power of x / scale").above(0.0);
const INDEX: Parameter =
    Parameter::number("shape", "The power of x / scale, and the tail index").above(0.0);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Powered {
    shape: f64,
    power: f64,
    scale: f64,
}

impl Powered {
    /// ln(1 + z^power), without overflow.
    fn log_base(&self, z: f64) -> f64 {
        match z.powf(self.power) {
            f64::INFINITY => self.power * z.ln(),
            raised => raised.ln_1p(),
        }
    }

    fn partial(&self, k: f64, z: f64) -> Option<[f64; 2]> {
        if k == 0.0 {
            let log = -self.shape * self.log_base(z);
            return Some([-log.exp_m1(), log.exp()]);
        }
        let (a, b) = (1.0 + k / self.power, self.shape - k / self.power);
        let raised = z.powf(self.power);
        // The moment has to exist, and its logarithms of gamma functions to keep their digits.
        let is_extreme = z > 0.0 && z.is_finite() && !raised.is_normal();
        if b < 0.01 || a + b > 100.0 || is_extreme {
            return None;
        }
        let moment = (libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(self.shape)).exp();
        // raised / (1 + raised) is beta. The smaller of that and its complement is the precise one.
        let [below, above] = if raised < 1.0 {
            UnitBeta::new(a, b).log_split(raised / (1.0 + raised))
        } else {
            let [above, below] = UnitBeta::new(b, a).log_split(1.0 / (1.0 + raised));
            [below, above]
        };
        Some([moment * below.exp(), moment * above.exp()])
    }
}

impl Formulas for Powered {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Heavy(self.shape * self.power))
    }

    fn log_survival(&self, x: f64) -> f64 {
        -self.shape * self.log_base(x / self.scale)
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        let greatest = self.scale * 1e300_f64.powf(self.power.max(1.0).recip());
        if values.iter().any(|&x| x > greatest) {
            // The power would overflow.
            return values.iter_mut().for_each(|value| *value = self.survival(*value));
        }
        batch::scale(values, self.scale.recip());
        batch::raise(values, self.power);
        cedent_vector::ln_1p(values);
        batch::scale(values, -self.shape);
        cedent_vector::exp(values);
    }

    fn log_density(&self, x: f64) -> f64 {
        let z = x / self.scale;
        (self.shape * self.power / self.scale).ln() + log_power(z.ln(), self.power - 1.0)
            - (self.shape + 1.0) * self.log_base(z)
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        Ok(self.scale
            * match hazard(below, above) / self.shape {
                log @ 40.0.. => (log / self.power).exp(),
                log => log.exp_m1().powf(1.0 / self.power),
            })
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        layer_from_partials(order, (from, to), self.scale, |k, z| self.partial(k, z))
    }
}

family! {
    /// P(X > x) = (1 + (x / scale)^power)^−shape.
    Burr(Powered), "burr", "P(X > x) = (1 + (x / scale)^power)^-shape",
    |shape: SHAPE, power: POWER, scale: SCALE| Powered { shape, power, scale }
}

family! {
    /// P(X > x) = 1 / (1 + (x / scale)^shape).
    Loglogistic(Powered), "loglogistic", "P(X > x) = 1 / (1 + (x / scale)^shape)",
    |shape: INDEX, scale: SCALE| Powered { shape: 1.0, power: shape, scale }
}
