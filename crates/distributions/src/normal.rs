use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
use crate::family::{Formulas, family, stable_sum};
use crate::special::{normal_log_density, normal_log_survival, normal_quantile, normal_survival};

const MEAN: Parameter = Parameter::number("mean", "The mean before the floor at 0").money(1);
const SD: Parameter =
    Parameter::number("sd", "The standard deviation before the floor").above(0.0).money(1);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Floored {
    mean: f64,
    sd: f64,
}

impl Floored {
    fn score(&self, x: f64) -> f64 {
        (x - self.mean) / self.sd
    }

    fn at_zero(&self) -> f64 {
        normal_survival(self.mean / self.sd)
    }

    /// Whether the floor is below rounding.
    fn is_plain(&self) -> bool {
        self.mean > 9.0 * self.sd
    }
}

impl Formulas for Floored {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Exponential(f64::INFINITY)).with_atoms([(0.0, self.at_zero())])
    }

    fn survival(&self, x: f64) -> f64 {
        normal_survival(self.score(x))
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        values
            .iter_mut()
            .for_each(|value| *value = self.score(*value) * std::f64::consts::FRAC_1_SQRT_2);
        cedent_vector::erfc(values);
        batch::scale(values, 0.5);
    }

    fn log_survival(&self, x: f64) -> f64 {
        normal_log_survival(self.score(x))
    }

    fn log_density(&self, x: f64) -> f64 {
        normal_log_density(self.score(x)) - self.sd.ln()
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        Ok((self.mean + self.sd * normal_quantile(below, above)).max(0.0))
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        let (a, b, width) = (self.score(from), self.score(to), (to - from) / self.sd);
        // The terms of E[((Z − a)^order − (z − a)^order); Z > z], where z = a + step.
        let terms = |z: f64, step: f64| {
            let (above, density) = (normal_survival(z), normal_log_density(z).exp());
            match order {
                _ if above == 0.0 => [0.0; 2],
                1 => [density, -z * above],
                _ => [(1.0 + z * (a - step)) * above, (step - a) * density],
            }
        };
        let sum = stable_sum(terms(a, 0.0).into_iter().chain(terms(b, width).map(|term| -term)))?;
        Some(sum * self.sd.powi(order as i32))
    }

    fn variance(&self) -> Option<f64> {
        self.is_plain().then_some(self.sd * self.sd)
    }

    fn exponential_moments(&self, t: f64) -> Option<(f64, f64)> {
        let drift = t * self.sd * self.sd;
        (self.is_plain() && t >= 0.0).then_some((t * (self.mean + 0.5 * drift), self.mean + drift))
    }

    fn warnings(&self) -> Vec<String> {
        let sentence = |mass: f64| {
            format!("The normal law is floored at zero, where it has a probability of {mass:.2e}.")
        };
        Some(self.at_zero()).filter(|&mass| mass > 1e-6).map(sentence).into_iter().collect()
    }
}

family! {
    /// The greater of 0 and a normal variable. It warns if the floor has a probability above 1e-6.
    Normal(Floored), "normal", "A normal law, floored at 0",
    |mean: MEAN, sd: SD| Floored { mean, sd }
}
