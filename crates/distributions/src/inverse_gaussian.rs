use cedent_core::{Error, Outline, Parameter, Result, Tail};
use cedent_numerics::newton_root;

use crate::family::{Formulas, MEAN, family, layer_from_partials};
use crate::special::{
    log_complement, mills_ratio, normal_log_density, normal_quantile, normal_survival,
};

const SHAPE: Parameter =
    Parameter::number("shape", "The mean cubed over the variance").above(0.0).money(1);

/// The law of X / mean has the one parameter `ratio`, the shape over the mean.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Passage {
    mean: f64,
    ratio: f64,
}

impl Passage {
    /// The two normal scores of the distribution function.
    fn scores(&self, z: f64) -> (f64, f64) {
        let root = (self.ratio / z).sqrt();
        (root * (z - 1.0), root * (z + 1.0))
    }

    fn partial(&self, k: f64, z: f64) -> [f64; 2] {
        let whole = if k == 2.0 { 1.0 + 1.0 / self.ratio } else { 1.0 };
        if z == 0.0 || z.is_infinite() {
            return if z == 0.0 { [0.0, whole] } else { [whole, 0.0] };
        }
        let (a, b) = self.scores(z);
        let density = normal_log_density(a).exp();
        let (reflected, log) = (density * mills_ratio(b), self.log_survival(z * self.mean));
        let first = normal_survival(a) + reflected;
        let above = match k {
            0.0 => return [-log.exp_m1(), log.exp()],
            1.0 => first,
            _ => (first + 2.0 * (self.ratio * z).sqrt() * density) / self.ratio + log.exp(),
        };
        // The parts below cancel, so only those above are offered.
        [f64::INFINITY, above]
    }
}

impl Formulas for Passage {
    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Exponential(0.5 * self.ratio / self.mean))
    }

    fn log_survival(&self, x: f64) -> f64 {
        let z = x / self.mean;
        if z == 0.0 || z.is_infinite() {
            return -z;
        }
        let (a, b) = self.scores(z);
        let (middle, width) = ((self.ratio * z).sqrt(), 2.0 * (self.ratio / z).sqrt());
        let difference = match a {
            ..0.0 => {
                return log_complement(
                    normal_log_density(a) + (mills_ratio(-a) + mills_ratio(b)).ln(),
                );
            }
            _ if width > 1e-5 * middle.max(1.0) => mills_ratio(a) - mills_ratio(b),
            ..1e3 => width * (1.0 - middle * mills_ratio(middle)),
            _ => width / (middle * middle + 3.0),
        };
        normal_log_density(a) + difference.ln()
    }

    fn log_density(&self, x: f64) -> f64 {
        match x / self.mean {
            0.0 => f64::NEG_INFINITY,
            z => normal_log_density(self.scores(z).0) + 0.5 * (self.ratio / z).ln() - x.ln(),
        }
    }

    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        let half = 0.5 * normal_quantile(below, above) / self.ratio.sqrt();
        let miss = |x: f64| {
            let upper = self.log_survival(x);
            let (log, miss) = if above < below {
                (upper, above.ln() - upper)
            } else {
                (log_complement(upper), log_complement(upper) - below.ln())
            };
            Ok::<_, Error>((miss, (self.log_density(x) - log).exp()))
        };
        newton_root(miss, self.mean * (2.0 * half.asinh()).exp(), (0.0, f64::INFINITY), 1e-10)
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        layer_from_partials(order, (from, to), self.mean, |k, z| Some(self.partial(k, z)))
    }

    fn variance(&self) -> Option<f64> {
        Some(self.mean * self.mean / self.ratio)
    }

    fn exponential_moments(&self, t: f64) -> Option<(f64, f64)> {
        let root = (1.0 - 2.0 * self.mean * t / self.ratio).sqrt();
        Some((2.0 * self.mean * t / (1.0 + root), self.mean / root))
    }
}

family! {
    /// The density is proportional to x^(−3/2) exp(−shape (x − mean)² / (2 mean² x)).
    InverseGaussian(Passage), "inverse-gaussian", "The inverse Gaussian law",
    |mean: MEAN, shape: SHAPE| Passage { mean, ratio: shape / mean }
}
