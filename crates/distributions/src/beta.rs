//! The beta law, with an incomplete beta function that keeps its digits in both tails.

use cedent_core::{Error, Outline, Parameter, Result, Tail};
use cedent_numerics::newton_root;

use crate::family::{Formulas, family, layer_from_partials, log_power};
use crate::special::{UnitGamma, log_complement};

const ALPHA: Parameter =
    Parameter::number("alpha", "The shape at small losses").above(0.0).at_most(1e10);
const BETA: Parameter =
    Parameter::number("beta", "The shape near the greatest loss").above(0.0).at_most(1e10);
const MAX: Parameter =
    Parameter::number("max", "The greatest loss").above(0.0).money(1).default(1.0);

/// The continued fraction needs about the root of the greater shape in terms.
const MOST_TERMS: u32 = 1_000_000;
/// It has converged when a term changes it by two units in the last place.
const CONVERGED: f64 = 4e-16;
/// Where (a + b) z is below this, the leading term of the distribution function is exact.
const NEGLIGIBLE: f64 = 1e-17;
/// Newton's method squares the error, so a last step of this relative size leaves only rounding.
const LAST_STEP: f64 = 1e-8;

/// The beta law on (0, 1), with density z^(a − 1) (1 − z)^(b − 1) / B(a, b).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct UnitBeta {
    a: UnitGamma,
    b: UnitGamma,
    /// The gamma kernel of shape a + b, at a + b.
    log_norm: f64,
}

impl UnitBeta {
    pub(crate) fn new(a: f64, b: f64) -> Self {
        let log_norm = UnitGamma::new(a + b).log_kernel(a + b);
        Self { a: UnitGamma::new(a), b: UnitGamma::new(b), log_norm }
    }

    /// The law of 1 − Z.
    fn mirrored(self) -> Self {
        Self { a: self.b, b: self.a, ..self }
    }

    /// ln(z^a (1 − z)^b / B(a, b)), from gamma kernels, which do not cancel at large shapes.
    fn log_kernel(self, z: f64) -> f64 {
        let both = self.a.shape + self.b.shape;
        self.a.log_kernel(both * z) + self.b.log_kernel(both * (1.0 - z)) - self.log_norm
    }

    /// The logarithms of the probabilities below and above z.
    pub(crate) fn log_split(self, z: f64) -> [f64; 2] {
        if z <= 0.0 {
            return [f64::NEG_INFINITY, 0.0];
        }
        if z >= 1.0 {
            return [0.0, f64::NEG_INFINITY];
        }
        // The fraction converges quickly on the side of the mean where z lies.
        if z * (self.a.shape + self.b.shape + 2.0) < self.a.shape + 1.0 {
            let below = (self.log_kernel(z) + self.fraction(z).ln()).min(0.0);
            [below, log_complement(below)]
        } else {
            let above = (self.log_kernel(z) + self.mirrored().fraction(1.0 - z).ln()).min(0.0);
            [log_complement(above), above]
        }
    }

    /// P(Z ≤ z) over the kernel, which is 1 / (a (1 + d₁ / (1 + d₂ / (1 + …)))) with
    ///
    /// d₂ₘ₊₁ = −(a + m)(a + b + m) z / ((a + 2m)(a + 2m + 1)),
    /// d₂ₘ = m (b − m) z / ((a + 2m − 1)(a + 2m)).
    ///
    /// Lentz's method evaluates it from the front.
    fn fraction(self, z: f64) -> f64 {
        let a = self.a.shape;
        let b = self.b.shape;
        let mut numerators = 1.0;
        let mut denominators = f64::INFINITY;
        let mut value = 1.0;
        for m in (0..MOST_TERMS).map(f64::from) {
            let odd = -(a + m) * (a + b + m) * z / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
            let even = (m + 1.0) * (b - m - 1.0) * z / ((a + 2.0 * m + 1.0) * (a + 2.0 * m + 2.0));
            let mut change = 1.0;
            for term in [odd, even] {
                numerators = 1.0 + term / numerators;
                denominators = 1.0 + term / denominators;
                change *= numerators / denominators;
            }
            value *= change;
            if (change - 1.0).abs() <= CONVERGED || value.is_nan() {
                break;
            }
        }
        1.0 / (a * value)
    }

    /// The quantile with these probabilities below and above it, which is known to be at most ½.
    fn lower_quantile(self, below: f64, above: f64) -> Result<f64> {
        let a = self.a.shape;
        let both = a + self.b.shape;
        // Near 0, P(Z ≤ z) = z^a / (a B(a, b)).
        let log_beta = libm::lgamma(a) + libm::lgamma(self.b.shape) - libm::lgamma(both);
        let small = ((below.ln() + a.ln() + log_beta) / a).exp();
        if small * (1.0 + both) < NEGLIGIBLE {
            return Ok(small);
        }
        let residual_and_slope = |z: f64| {
            let [log_below, log_above] = self.log_split(z);
            let (residual, log_tail) = if below < above {
                (log_below - below.ln(), log_below)
            } else {
                (above.ln() - log_above, log_above)
            };
            Ok::<_, Error>((residual, (self.log_kernel(z) - log_tail).exp() / (z * (1.0 - z))))
        };
        let guess = if a < 1.0 { small } else { a / both };
        newton_root(residual_and_slope, guess.min(0.5), (0.0, 1.0), LAST_STEP / a.max(1.0).sqrt())
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Scaled {
    max: f64,
    /// For orders 0 to 2: the moment on (0, 1), and the beta law weighted by it.
    weighted: [(f64, UnitBeta); 3],
}

impl Scaled {
    fn new(a: f64, b: f64, max: f64) -> Self {
        let mean = a / (a + b);
        let moments = [1.0, mean, mean * (a + 1.0) / (a + b + 1.0)];
        let weighted = std::array::from_fn(|k| (moments[k], UnitBeta::new(a + k as f64, b)));
        Self { max, weighted }
    }

    fn unit(&self) -> UnitBeta {
        self.weighted[0].1
    }
}

impl Formulas for Scaled {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Bounded(self.max))
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.unit().log_split(x / self.max)[1]
    }

    fn log_density(&self, x: f64) -> f64 {
        match x / self.max {
            1.0.. => f64::NEG_INFINITY,
            0.0 => {
                log_power(f64::NEG_INFINITY, self.unit().a.shape - 1.0)
                    + (self.unit().b.shape / self.max).ln()
            }
            z => self.unit().log_kernel(z) - (x * (1.0 - z)).ln(),
        }
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        let [log_below, log_above] = self.unit().log_split(0.5);
        let is_low = if below < above { below.ln() <= log_below } else { above.ln() >= log_above };
        if is_low {
            return Ok(self.max * self.unit().lower_quantile(below, above)?);
        }
        Ok(self.max * (1.0 - self.unit().mirrored().lower_quantile(above, below)?))
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        if from >= self.max {
            return Some(0.0);
        }
        layer_from_partials(order, (from, to.min(self.max)), self.max, |k, z| {
            let (moment, law) = self.weighted[k as usize];
            Some(law.log_split(z).map(|log| moment * log.exp()))
        })
    }

    fn variance(&self) -> Option<f64> {
        let UnitBeta { a, b, .. } = self.unit();
        let both = a.shape + b.shape;
        Some((self.max / both).powi(2) * a.shape * b.shape / (both + 1.0))
    }
}

family! {
    /// X / max has a density proportional to z^(alpha − 1) (1 − z)^(beta − 1) on (0, 1).
    Beta(Scaled), "beta", "X / max has a density in proportion to z^(alpha - 1) (1 - z)^(beta - 1)",
    |alpha: ALPHA, beta: BETA, max: MAX| Scaled::new(alpha, beta, max)
}
