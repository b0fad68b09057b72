use cedent_core::{Outline, Parameter, Result, Tail};

use crate::family::{Formulas, family, layer_from_partials};
use crate::special::{normal_log_density, normal_log_survival, normal_quantile, normal_survival};

const MU: Parameter = Parameter::number("mu", "The mean of ln X").at_least(-200.0).at_most(200.0);
const SIGMA: Parameter =
    Parameter::number("sigma", "The standard deviation of ln X").above(0.0).at_most(12.0);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Exponentiated {
    median: f64,
    sigma: f64,
}

impl Exponentiated {
    fn score(&self, x: f64) -> f64 {
        (x / self.median).ln() / self.sigma
    }
}

impl Formulas for Exponentiated {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Heavy(f64::INFINITY))
    }

    fn survival(&self, x: f64) -> f64 {
        normal_survival(self.score(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        normal_log_survival(self.score(x))
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            return f64::NEG_INFINITY;
        }
        normal_log_density(self.score(x)) - (x * self.sigma).ln()
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        Ok(self.median * (self.sigma * normal_quantile(below, above)).exp())
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        if from == 0.0 && to.is_finite() {
            // A limited moment has two positive terms, and is asked for most.
            let (score, shift) = (self.score(to), f64::from(order) * self.sigma);
            let within = (0.5 * shift * shift).exp() * normal_survival(shift - score);
            let power = |x: f64| if order == 1 { x } else { x * x };
            return Some(power(self.median) * within + power(to) * normal_survival(score))
                .filter(|sum| sum.is_finite());
        }
        layer_from_partials(order, (from, to), self.median, |k, z| {
            let (shift, score) = (k * self.sigma, z.ln() / self.sigma - k * self.sigma);
            let (moment, small) = ((0.5 * shift * shift).exp(), normal_survival(score.abs()));
            let parts = if score < 0.0 { [small, 1.0 - small] } else { [1.0 - small, small] };
            Some(parts.map(|share| share * moment))
        })
    }

    fn variance(&self) -> Option<f64> {
        let square = self.sigma * self.sigma;
        Some(self.median * self.median * square.exp() * square.exp_m1())
    }
}

family! {
    /// ln X is normal with mean `mu` and standard deviation `sigma`.
    Lognormal(Exponentiated), "lognormal", "ln X is normal",
    |mu: MU, sigma: SIGMA| Exponentiated { median: mu.exp(), sigma }
}
