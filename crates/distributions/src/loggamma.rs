use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
use crate::family::{Formulas, family, layer_from_partials, log_power};
use crate::gamma::SHAPE;
use crate::special::UnitGamma;

const RATE: Parameter =
    Parameter::number("rate", "The gamma law's rate, which is the tail index").above(0.0);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Exponentiated {
    gamma: UnitGamma,
    rate: f64,
}

impl Formulas for Exponentiated {
    fn outline(&self) -> Outline {
        Outline::new(1.0, Tail::Heavy(self.rate))
    }

    fn lower(&self) -> f64 {
        1.0
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.gamma.log_tail(self.rate * x.ln(), true)
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        cedent_vector::ln(values);
        batch::scale(values, self.rate);
        self.gamma.survival_in_place(values);
    }

    fn log_density(&self, x: f64) -> f64 {
        match x.ln() {
            0.0 => log_power(f64::NEG_INFINITY, self.gamma.shape - 1.0) + self.rate.ln(),
            log => self.gamma.log_kernel(self.rate * log) - log - log.ln(),
        }
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        Ok((self.gamma.quantile(below, above)? / self.rate).exp())
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        layer_from_partials(order, (from, to), 1.0, |k, x| {
            let moment = (-self.gamma.shape * (-k / self.rate).ln_1p()).exp();
            (k < self.rate).then(|| self.gamma.split((self.rate - k) * x.ln()).map(|p| p * moment))
        })
    }
}

family! {
    /// ln X is gamma with this shape and rate, so X ≥ 1. It has no scale.
    Loggamma(Exponentiated), "loggamma", "ln X is gamma with this shape and rate",
    |shape: SHAPE, rate: RATE| Exponentiated { gamma: UnitGamma::new(shape), rate }
}
