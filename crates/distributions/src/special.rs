//! Normal and gamma tails in logarithms, where those of statrs underflow, panic or lose digits.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};
use std::sync::LazyLock;

use cedent_core::{Error, Result};
use cedent_numerics::{gauss_legendre, newton_root};

pub(crate) fn normal_log_density(z: f64) -> f64 {
    -0.5 * (z * z + TAU.ln())
}

pub(crate) fn normal_survival(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// The normal survival function over its density.
pub(crate) fn mills_ratio(z: f64) -> f64 {
    if z < 8.0 {
        return normal_survival(z) * (-normal_log_density(z)).exp();
    }
    1.0 / (1..=20).rev().fold(z, |rest, k| z + f64::from(k) / rest)
}

pub(crate) fn normal_log_survival(z: f64) -> f64 {
    match z {
        ..0.0 => (-normal_survival(-z)).ln_1p(),
        ..30.0 => normal_survival(z).ln(),
        _ => normal_log_density(z) + mills_ratio(z).ln(),
    }
}

/// The z with these probabilities below and above it.
pub(crate) fn normal_quantile(below: f64, above: f64) -> f64 {
    let z = SQRT_2 * statrs::function::erf::erfc_inv(2.0 * below.min(above));
    if below < above { -z } else { z }
}

/// ln(1 − exp(x)) for x ≤ 0.
pub(crate) fn log_complement(x: f64) -> f64 {
    if x > -0.7 { (-x.min(0.0).exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// The gamma law of scale 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct UnitGamma {
    pub(crate) shape: f64,
    /// The part of [`log_kernel`](Self::log_kernel) that does not depend on x.
    constant: f64,
}

/// From this shape on, Stirling's series keeps the digits that a ln x − ln Γ(a) loses.
const LARGE: f64 = 30.0;

impl UnitGamma {
    pub(crate) fn new(shape: f64) -> Self {
        let s = shape.powi(-2);
        let series = (1.0 / 12.0 - s * (1.0 / 360.0 - s * (1.0 / 1260.0 - s / 1680.0))) / shape;
        let constant =
            if shape < LARGE { -libm::lgamma(shape) } else { 0.5 * (shape / TAU).ln() - series };
        Self { shape, constant }
    }

    /// ln(x times the density).
    pub(crate) fn log_kernel(self, x: f64) -> f64 {
        let (a, t) = (self.shape, (x - self.shape) / self.shape);
        self.constant
            + match t {
                f64::INFINITY => -t,
                _ if a < LARGE => a * x.ln() - x,
                ..-0.5 => a * ((x / a).ln() - t),
                _ => a * (t.ln_1p() - t),
            }
    }

    /// Γ(shape + step) / Γ(shape).
    pub(crate) fn moment(self, step: f64) -> f64 {
        if step.fract() == 0.0 && step <= 8.0 {
            return (0..step as u8).map(|i| self.shape + f64::from(i)).product();
        }
        let at = self.shape + step;
        (step * at.ln() + self.log_kernel(at) - Self::new(at).log_kernel(at)).exp()
    }

    /// The logarithm of the smaller tail at x, and whether that is the upper one.
    fn smaller_tail(self, x: f64) -> (f64, bool) {
        let a = self.shape;
        if x <= 0.0 || x.is_infinite() || a == 1.0 {
            return if x > 0.0 { (-x, true) } else { (f64::NEG_INFINITY, false) };
        }
        if x < a + 2.0 {
            let (mut term, mut sum, mut n) = (1.0 / a, 1.0 / a, a);
            while term > 1e-17 * sum {
                n += 1.0;
                term *= x / n;
                sum += term;
            }
            return (self.log_kernel(x) + sum.ln(), false);
        }
        (self.log_kernel(x) + self.upper_fraction(x).ln(), true)
    }

    /// The probability above x over the kernel, by Legendre's continued fraction
    /// 1 / (b₀ (1 + t₁ / (1 + t₂ / …))), with bᵢ = x + 2i + 1 − a and tᵢ = i (a − i) / (bᵢ₋₁ bᵢ).
    ///
    /// Wallis's recurrence gives its convergents with no division that the next step waits for.
    fn upper_fraction(self, x: f64) -> f64 {
        const HUGE: f64 = 1e100;
        let first = x + 1.0 - self.shape;
        let (mut numerators, mut denominators) = ([0.0, 1.0], [1.0, 1.0]);
        // The last two convergents differ by this over their denominators.
        let mut cross = 1.0_f64;
        for i in (1..1_000_000).map(f64::from) {
            let t = i * (self.shape - i) / ((first + 2.0 * i - 2.0) * (first + 2.0 * i));
            let next = |[before, last]: [f64; 2]| [last, last + t * before];
            numerators = next(numerators);
            denominators = next(denominators);
            cross *= t.abs();
            if cross <= 1e-16 * numerators[1] * denominators[0] || cross.is_nan() {
                break;
            }
            if denominators[1] > HUGE {
                numerators = numerators.map(|numerator| numerator / HUGE);
                denominators = denominators.map(|denominator| denominator / HUGE);
                cross /= HUGE * HUGE;
            }
        }
        numerators[1] / denominators[1] / first
    }

    /// The logarithm of the probability above x, or of that below it.
    pub(crate) fn log_tail(self, x: f64, upper: bool) -> f64 {
        let (log, is_upper) = self.smaller_tail(x);
        if is_upper == upper { log } else { log_complement(log) }
    }

    /// Replaces each x by the probability above it.
    ///
    /// Where the next x lies only a little further, as on a grid, the probability is that of the next
    /// plus the density's integral between them, by five Gauss nodes. That is many times as fast as
    /// the series, adds only positive terms, and errs by about 1e-12 of each.
    pub(crate) fn survival_in_place(self, values: &mut [f64]) {
        const NODES: usize = 5;
        static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(NODES));
        /// Above this shape, the density's logarithm is a difference that has lost those digits.
        const MOST_SHAPE: f64 = 1e4;
        if self.shape == 1.0 {
            values.iter_mut().for_each(|value| *value = -*value);
            return cedent_vector::exp(values);
        }
        let a = self.shape;
        let rule: [(f64, f64); NODES] = std::array::from_fn(|i| RULE[i]);
        // The density's logarithm is that at a, plus (a − 1) ln(x / a) − (x − a).
        let nodes = |pair: &[f64]| rule.map(|(node, _)| pair[0] + node * (pair[1] - pair[0]));
        let places: Vec<[f64; NODES]> = values.windows(2).map(nodes).collect();
        let mut densities: Vec<f64> = places.as_flattened().iter().map(|x| x / a).collect();
        cedent_vector::ln(&mut densities);
        let at_shape = self.log_kernel(a) - a.ln();
        for (log, x) in densities.iter_mut().zip(places.as_flattened()) {
            *log = at_shape + (a - 1.0) * *log - (x - a);
        }
        cedent_vector::exp(&mut densities);
        // The step is short beside the distances over which that logarithm rises by 1, bends by as
        // much, and reaches its singularity at 0.
        let bend = 2.0 * a.sqrt() + 5.0;
        let is_short = |x: f64, step: f64| step >= 0.0 && step * ((a - 1.0 - x).abs() + bend) < x;
        let (mut next, mut above) = (f64::NAN, 0.0);
        for (i, value) in values.iter_mut().enumerate().rev() {
            let x = *value;
            let term = |k: usize| rule[k].1 * densities[NODES * i + k];
            above = match a < MOST_SHAPE && is_short(x, next - x) {
                true => above + (next - x) * (0..NODES).map(term).sum::<f64>(),
                false => self.log_tail(x, true).exp(),
            };
            *value = above.min(1.0);
            next = x;
        }
    }

    /// The probabilities below and above x.
    pub(crate) fn split(self, x: f64) -> [f64; 2] {
        let (log, is_upper) = self.smaller_tail(x);
        let (small, large) = (log.exp(), if log < -0.7 { 1.0 - log.exp() } else { -log.exp_m1() });
        if is_upper { [large, small] } else { [small, large] }
    }

    pub(crate) fn quantile(self, below: f64, above: f64) -> Result<f64> {
        let (a, upper) = (self.shape, above < below);
        let target = below.min(above).ln();
        if a == 1.0 {
            return Ok(if upper { -target } else { -(-below).ln_1p() });
        }
        let small = ((below.ln() + libm::lgamma(a + 1.0)) / a).exp();
        if small < 1e-17 {
            return Ok(small);
        }
        let cube_root = 1.0 - 1.0 / (9.0 * a) + normal_quantile(below, above) / (3.0 * a.sqrt());
        let miss = |x: f64| {
            let log = self.log_tail(x, upper);
            let miss = if upper { target - log } else { log - target };
            Ok::<_, Error>((miss, (self.log_kernel(x) - log).exp() / x))
        };
        let guess = (a * cube_root.powi(3)).max(small);
        newton_root(miss, guess, (0.0, f64::INFINITY), 1e-8 / a.max(1.0).sqrt())
    }
}
