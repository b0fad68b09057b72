//! The generalized Pareto law and its special cases. Its excess over any level is of its kind.

use cedent_core::{Outline, Parameter, Result, Tail};

use crate::batch;
use crate::family::{Formulas, MEAN, SCALE, family, hazard, log_power};

const INDEX: Parameter =
    Parameter::number("shape", "The tail index: moments below it are finite").above(0.0);
const XI: Parameter = Parameter::number("shape", "The shape: heavy above 0, bounded below");
const LEAST: Parameter = Parameter::number("min", "The least loss").above(0.0).money(1);
const MIN: Parameter = Parameter::number("min", "The least loss").at_least(0.0).money(1);
const MAX: Parameter = Parameter::number("max", "The greatest loss").above(0.0).money(1);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Excess {
    lower: f64,
    shape: f64,
    scale: f64,
    /// Kept as given, since its way through the shape would round it.
    tail: Tail,
}

impl Excess {
    fn power(lower: f64, index: f64, scale: f64) -> Self {
        Self { lower, shape: 1.0 / index, scale: scale / index, tail: Tail::Heavy(index) }
    }

    fn from_zero(shape: f64, scale: f64) -> Self {
        let tail = match shape {
            0.0 => Tail::Exponential(1.0 / scale),
            ..0.0 => Tail::Bounded(-scale / shape),
            _ => Tail::Heavy(1.0 / shape),
        };
        Self { lower: 0.0, shape, scale, tail }
    }

    /// The cumulative hazard at `t` scales above the start.
    fn hazard(&self, t: f64) -> f64 {
        if self.shape == 0.0 { t } else { (self.shape * t).max(-1.0).ln_1p() / self.shape }
    }

    fn unit_layer(&self, order: u32, t: f64) -> f64 {
        let (xi, hazard) = (self.shape, self.hazard(t));
        let integral =
            |rate: f64| if rate == 0.0 { hazard } else { (rate * hazard).exp_m1() / rate };
        if order == 1 {
            return integral(xi - 1.0);
        }
        if t * xi.abs().max(1.0) < 0.1 {
            let (mut term, mut sum) = (2.0 * t * t, 0.0);
            for n in (0..16).map(f64::from) {
                sum += term / (n + 2.0);
                term *= -t * (1.0 + n * xi) / (n + 1.0);
            }
            return sum;
        }
        if xi >= 0.4 {
            return 2.0 * (integral(2.0 * xi - 1.0) - integral(xi - 1.0)) / xi;
        }
        let edge = if hazard.is_finite() { t * ((xi - 1.0) * hazard).exp() } else { 0.0 };
        2.0 * (integral(2.0 * xi - 1.0) - edge) / (1.0 - xi)
    }
}

impl Formulas for Excess {
    fn outline(&self) -> Outline {
        Outline::new(self.lower, self.tail)
    }

    fn lower(&self) -> f64 {
        self.lower
    }

    fn log_survival(&self, x: f64) -> f64 {
        match self.tail {
            Tail::Bounded(upper) if x - self.lower > upper - x => {
                -((upper - x).max(0.0) / (upper - self.lower)).ln() / self.shape
            }
            _ => -self.hazard((x - self.lower) / self.scale),
        }
    }

    fn constant_hazard(&self) -> Option<f64> {
        (self.shape == 0.0 && self.lower == 0.0).then(|| self.scale.recip())
    }

    fn survival_in_place(&self, values: &mut [f64]) {
        let mut power = -self.shape.recip();
        match self.tail {
            Tail::Bounded(upper) if power == 1.0 => {
                let width = upper - self.lower;
                return values
                    .iter_mut()
                    .for_each(|value| *value = (upper - *value).max(0.0) / width);
            }
            // Near each end of the support a different formula keeps the digits.
            Tail::Bounded(_) => {
                return values.iter_mut().for_each(|value| *value = self.survival(*value));
            }
            Tail::Exponential(rate) => {
                values.iter_mut().for_each(|value| *value -= self.lower);
                power = -rate;
            }
            _ => {
                let factor = self.shape / self.scale;
                values.iter_mut().for_each(|value| *value = factor * (*value - self.lower));
                cedent_vector::ln_1p(values);
            }
        }
        batch::scale(values, power);
        cedent_vector::exp(values);
    }

    fn log_density(&self, x: f64) -> f64 {
        match self.tail {
            Tail::Bounded(upper) if x >= upper => f64::NEG_INFINITY,
            _ => log_power(self.log_survival(x), 1.0 + self.shape) - self.scale.ln(),
        }
    }

    #[inline]
    fn quantile(&self, below: f64, above: f64) -> Result<f64> {
        let (xi, hazard) = (self.shape, hazard(below, above));
        let x =
            self.lower + self.scale * if xi == 0.0 { hazard } else { (xi * hazard).exp_m1() / xi };
        Ok(if let Tail::Bounded(upper) = self.tail { x.min(upper) } else { x })
    }

    fn layer(&self, order: u32, from: f64, to: f64) -> Option<f64> {
        if to.is_infinite() && !self.tail.has_moment(order.into()) {
            return Some(to);
        }
        let scale = match self.tail {
            Tail::Bounded(upper) => self.shape * (from - upper),
            _ => self.scale + self.shape * (from - self.lower),
        };
        if scale <= 0.0 {
            return Some(0.0);
        }
        let unit = self.unit_layer(order, (to - from) / scale);
        Some(self.survival(from) * scale * unit * if order == 2 { scale } else { 1.0 })
    }

    fn variance(&self) -> Option<f64> {
        let finite = || (self.scale / (1.0 - self.shape)).powi(2) / (1.0 - 2.0 * self.shape);
        self.tail.has_moment(2.0).then(finite)
    }

    fn exponential_moments(&self, t: f64) -> Option<(f64, f64)> {
        let used = t * self.scale;
        (self.shape == 0.0).then(|| (-(-used).ln_1p(), self.scale / (1.0 - used)))
    }
}

family! {
    /// P(X > x) = exp(−x / mean).
    Exponential(Excess), "exponential", "P(X > x) = exp(-x / mean)",
    |mean: MEAN| Excess::from_zero(0.0, mean)
}

family! {
    /// Every loss between `min` and `max` is equally likely.
    Uniform(Excess), "uniform", "Equally likely between min and max",
    |min: MIN, max: MAX| {
        MAX.above(min).check(max)?;
        Excess { lower: min, shape: -1.0, scale: max - min, tail: Tail::Bounded(max) }
    }
}

family! {
    /// P(X > x) = (1 + x / scale)^−shape: the Pareto law of the second kind.
    Lomax(Excess), "lomax", "P(X > x) = (1 + x / scale)^-shape",
    |shape: INDEX, scale: SCALE| Excess::power(0.0, shape, scale)
}

family! {
    /// P(X > x) = (x / min)^−shape for x ≥ min.
    Pareto(Excess), "pareto", "P(X > x) = (x / min)^-shape",
    |shape: INDEX, min: LEAST| Excess::power(min, shape, min)
}

family! {
    /// P(X > x) = (1 + shape × x / scale)^(−1 / shape), and exponential at a shape of 0.
    GeneralizedPareto(Excess), "generalized-pareto", "P(X > x) = (1 + shape x / scale)^(-1 / shape)",
    |shape: XI, scale: SCALE| Excess::from_zero(shape, scale)
}
