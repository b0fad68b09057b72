use std::f64::consts::FRAC_1_SQRT_2;

use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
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

    /// Replaces each loss by its score over √2, which is the error function's argument.
    fn half_scores(&self, values: &mut [f64]) {
        batch::scale(values, self.median.recip());
        cedent_vector::ln(values);
        batch::scale(values, FRAC_1_SQRT_2 / self.sigma);
    }
}

impl Formulas for Exponentiated {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Heavy(f64::INFINITY))
    }

    fn survival(&self, x: f64) -> f64 {
        normal_survival(self.score(x))
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        self.half_scores(values);
        cedent_vector::erfc(values);
        batch::scale(values, 0.5);
    }

    /// E[min(X, l)] = E\[X\] Φ(z − σ) + l Φ(−z), at the score z of l. Both terms are tails of one
    /// density, since E\[X\] φ(z − σ) = l φ(z), so they share an exponential.
    fn limited_means(&self, limits: &[f64], results: &mut [f64]) -> bool {
        let mean = self.median * (0.5 * self.sigma * self.sigma).exp();
        let shift = self.sigma * FRAC_1_SQRT_2;
        let mut room = [[0.0; batch::RUN]; 3];
        let [densities, above, within] = room.each_mut().map(|room| &mut room[..limits.len()]);
        results.copy_from_slice(limits);
        self.half_scores(results);
        above.copy_from_slice(results);
        for ((density, within), half_score) in densities.iter_mut().zip(&mut *within).zip(&*above) {
            *density = -half_score * half_score;
            *within = shift - half_score;
        }
        cedent_vector::exp(densities);
        cedent_vector::erfcx(above);
        cedent_vector::erfcx(within);
        let tails = densities.iter().zip(above.iter().zip(&*within));
        for ((result, limit), (density, (&above, &within))) in
            results.iter_mut().zip(limits).zip(tails)
        {
            // The smaller tail is computed, and the greater is the whole less that.
            let part = |score: f64, whole: f64, scaled_tail: f64| {
                let tail = 0.5 * limit * density * scaled_tail;
                if score < 0.0 { whole - tail } else { tail }
            };
            *result = part(*result, *limit, above) + part(shift - *result, mean, within);
        }
        // Scores beyond the reach of `erfcx` have given NaN.
        results.iter().filter(|result| result.is_nan()).count() == 0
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
