use std::sync::Arc;

use cedent::contracts::PiecewiseLinear;
use cedent::{Class, Contract, Problem, Result};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

/// A seeded source of laws and contracts.
#[derive(Debug, Clone)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The source with this seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A number from `low` to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    /// One of `choices`.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())].clone()
    }

    /// A sample of `count` losses of about `unit`, with a long tail.
    pub fn sample(&mut self, count: usize, unit: f64) -> Vec<f64> {
        (0..count).map(|_| 2.0 * unit * (self.between(1e-6, 1.0).powf(-0.33) - 1.0)).collect()
    }

    /// A law with a finite variance and a mean of about `unit`: light, heavy, bounded or with atoms.
    pub fn claims(&mut self, unit: f64) -> Value {
        let (a, b) = (self.between(0.0, 1.0), self.between(0.7, 1.4) * unit);
        let gamma = json!({"kind": "gamma", "shape": 0.3 + 3.0 * a, "scale": b / (0.3 + 3.0 * a)});
        let choices = [
            json!({"kind": "lognormal", "mu": (0.6 * b).ln(), "sigma": 0.6 + 0.6 * a}),
            json!({"kind": "lomax", "shape": 2.6 + 2.0 * a, "scale": b * (1.6 + 2.0 * a)}),
            json!({"kind": "weibull", "shape": 0.7 + a, "scale": b}),
            json!({"kind": "uniform", "min": 0.0, "max": 2.0 * b}),
            json!({"kind": "exponential", "mean": b, "shift": 0.3 * a * b}),
            json!({"kind": "discrete", "values": self.sample(3 + (40.0 * a) as usize, b)}),
            json!({"kind": "mixture", "components": [
                {"kind": "discrete", "values": [0.0, 2.0 * b], "probabilities": [0.8, 0.2], "weight": 0.4},
                {"kind": "exponential", "mean": 1.4 * b, "weight": 0.6},
            ]}),
            gamma,
        ];
        self.pick(&choices)
    }

    /// A contract of the problem's class: a random one, mixed with `near` to a random degree.
    pub fn contract(
        &mut self,
        problem: &Problem,
        near: &dyn Contract,
    ) -> Result<Arc<dyn Contract>> {
        let (claims, class) = (problem.claims(), problem.treaty().class());
        let mut knots = (0..4)
            .map(|_| claims.upper_quantile(self.between(0.05, 1.0).powi(3)))
            .collect::<Result<Vec<_>>>()?;
        let mut slopes: Vec<f64> =
            (0..5).map(|_| self.between(-0.5, 1.5).clamp(0.0, 1.0)).collect();
        knots.sort_by(f64::total_cmp);
        if class == Class::Convex {
            slopes.sort_by(f64::total_cmp);
        }
        let ends = [&[0.0], &knots[..], &[f64::INFINITY]].concat();
        let own = |x: f64| {
            ends.windows(2)
                .zip(&slopes)
                .map(|(range, slope)| slope * (x.min(range[1]) - range[0]).max(0.0))
                .sum::<f64>()
        };
        let part = self.pick(&[1.0, 1.0, 0.1, 1e-3]);
        let mut losses = [knots.clone(), near.breaks()].concat();
        losses.extend(
            (1..12).map(|k| claims.upper_quantile(0.3_f64.powi(k))).collect::<Result<Vec<_>>>()?,
        );
        losses.sort_by(f64::total_cmp);
        losses.dedup_by(|next, kept| *next <= *kept * (1.0 + 1e-6));
        let ceded = |x: f64| (part * own(x) + (1.0 - part) * near.ceded(x)).min(x);
        let far = 2.0 * losses[losses.len() - 1] + 1e-300;
        let slope = ((ceded(2.0 * far) - ceded(far)) / far * 1e6).round() / 1e6;
        Ok(Arc::new(PiecewiseLinear::new(
            losses.iter().map(|&x| (x, ceded(x))).collect(),
            slope.clamp(0.0, 1.0),
        )?))
    }
}
