//! Seeded problems on small discrete laws.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

pub(crate) struct Draw(Xoshiro256PlusPlus);

impl Draw {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub(crate) fn happens(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub(crate) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())].clone()
    }

    /// Distinct ascending losses with a mean near 1, of which the greater are the rarer.
    pub(crate) fn outcomes(&mut self, count: usize) -> (Vec<f64>, Vec<f64>) {
        let mut loss = 0.0;
        let mut losses = Vec::new();
        for i in 0..count {
            let is_nil = i == 0 && self.happens(0.3);
            loss += if is_nil { 0.0 } else { self.between(0.2, 8.0 / count as f64 + 0.3) };
            losses.push(loss);
        }
        let weights: Vec<f64> = losses.iter().map(|x| self.between(0.2, 1.0) / (0.3 + x)).collect();
        let total: f64 = weights.iter().sum();
        (losses, weights.iter().map(|weight| weight / total).collect())
    }

    pub(crate) fn claims(&mut self) -> Value {
        let count = self.0.random_range(3..12);
        let (values, probabilities) = self.outcomes(count);
        json!({"kind": "discrete", "values": values, "probabilities": probabilities})
    }

    pub(crate) fn principle(&mut self) -> Value {
        let loading = self.between(0.1, 0.8);
        self.pick(&[
            json!({"kind": "expected-value", "loading": loading}),
            json!({"kind": "variance", "loading": loading}),
            json!({"kind": "standard-deviation", "loading": loading}),
            json!({"kind": "dutch", "weight": loading}),
            json!({"kind": "exponential", "aversion": loading}),
        ])
    }

    /// A criterion in money, which counts the premium.
    pub(crate) fn criterion(&mut self) -> Value {
        let size = self.between(0.3, 0.95);
        self.pick(&[
            json!({"kind": "tail-value-at-risk", "level": size}),
            json!({"kind": "mean-variance", "weight": size}),
            json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": size}}),
        ])
    }

    /// A problem with no terms but a class, and perhaps a budget and `max_ceded`.
    pub(crate) fn problem(&mut self, classes: &[&str]) -> Value {
        let mut case = json!({
            "claims": self.claims(),
            "premium": self.principle(),
            "criterion": self.criterion(),
            "treaty": {"class": self.pick(classes)},
        });
        let is_deviation = self.happens(0.25);
        if is_deviation {
            case["criterion"] =
                json!({"kind": self.pick(&["variance", "semivariance", "upper-deviation"])});
        }
        if is_deviation || self.happens(0.3) {
            case["treaty"]["budget"] = json!(self.between(0.1, 0.6));
        }
        if self.happens(0.3) {
            case["treaty"]["max_ceded"] = json!(self.between(0.5, 3.0));
        }
        case
    }
}
