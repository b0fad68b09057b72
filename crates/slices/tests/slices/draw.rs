//! Seeded problems with any combination of terms.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

pub(crate) struct Draw {
    random: Xoshiro256PlusPlus,
    unit: f64,
}

impl Draw {
    /// A seed gives the same problem in every unit of money.
    pub(crate) fn new(seed: u64, unit: f64) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed), unit }
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low..high)
    }

    fn amount(&mut self, low: f64, high: f64) -> f64 {
        self.unit * self.between(low, high)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub(crate) fn discrete(&mut self) -> Value {
        let count = self.random.random_range(2..14);
        // Tenths, so that laws share outcomes and one may be 0.
        let mut value =
            || self.unit * (self.between(0.0, 2.6).exp() * 10.0 - 11.0).max(0.0).round() / 10.0;
        let values: Vec<f64> = (0..count).map(|_| value()).collect();
        let weights: Vec<f64> =
            values.iter().map(|x| self.between(0.1, 1.0) / (0.3 + x / self.unit)).collect();
        let total: f64 = weights.iter().sum();
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        json!({"kind": "discrete", "values": values, "probabilities": probabilities})
    }

    pub(crate) fn any_law(&mut self) -> Value {
        let scale = self.amount(1.0, 3.0);
        match self.random.random_range(0..8) {
            0 => json!({"kind": "exponential", "mean": scale}),
            1 => json!({"kind": "gamma", "shape": self.between(0.4, 4.0), "scale": 0.5 * scale}),
            2 => {
                json!({"kind": "lognormal", "mu": (0.6 * scale).ln(), "sigma": self.between(0.3, 1.2)})
            }
            3 => json!({"kind": "lomax", "shape": self.between(2.5, 5.0), "scale": 2.0 * scale}),
            4 => json!({"kind": "uniform", "min": 0.2 * scale, "max": 2.0 * scale}),
            5 => {
                json!({"kind": "mbbefd", "b": self.between(0.1, 9.0), "g": self.between(5.0, 60.0), "max": 5.0 * scale})
            }
            6 => json!({"kind": "mixture", "components": [
                {"kind": "discrete", "values": [0.0, scale], "weight": 0.4},
                {"kind": "weibull", "shape": 0.8, "scale": scale, "weight": 0.6},
            ]}),
            _ => self.discrete(),
        }
    }

    fn principle(&mut self) -> Value {
        let loading = self.between(0.0, 0.6);
        match self.random.random_range(0..4) {
            0 | 1 => json!({"kind": "expected-value", "loading": loading}),
            2 => {
                json!({"kind": "proportional-hazard", "power": self.between(0.5, 0.95), "loading": 0.3 * loading})
            }
            _ => {
                json!({"kind": "dual-power", "power": self.between(1.0, 3.0), "loading": 0.3 * loading})
            }
        }
    }

    fn criterion(&mut self) -> Value {
        let level = self.between(0.5, 0.99);
        match self.random.random_range(0..7) {
            0 => json!({"kind": "mean"}),
            1 => json!({"kind": "value-at-risk", "level": level}),
            2 => json!({"kind": "range-value-at-risk", "level": level, "top": level.midpoint(1.0)}),
            3 => {
                json!({"kind": "distortion", "distortion": {"kind": "proportional-hazard", "power": self.between(0.5, 0.9)}})
            }
            _ => json!({"kind": "tail-value-at-risk", "level": level}),
        }
    }

    fn constraint(&mut self) -> Value {
        let criterion = self.criterion();
        match self.random.random_range(0..8) {
            0..4 => json!({"criterion": criterion, "at_most": self.amount(2.0, 7.0)}),
            4..7 => {
                json!({"criterion": criterion, "party": "reinsurer", "at_most": self.amount(0.0, 2.0)})
            }
            _ => json!({"criterion": criterion, "at_least": self.amount(1.0, 3.0)}),
        }
    }

    /// A problem with at least one term, whose laws come from `law`.
    pub(crate) fn problem(&mut self, law: fn(&mut Self) -> Value) -> Value {
        let mut case = json!({"claims": law(self), "premium": self.principle(), "criterion": self.criterion()});
        if self.chance(0.25) {
            let mut quotes = [self.principle(), self.principle()];
            quotes[0]["name"] = json!("A");
            quotes[1]["name"] = json!("B");
            case["premium"] = json!({"kind": "market", "reinsurers": quotes});
        }
        if self.chance(0.4) {
            case["reinsurer"] =
                json!({"criterion": self.criterion(), "weight": self.between(0.01, 0.9)});
        }
        if self.chance(0.3) {
            case["reinsurer"]["claims"] = law(self);
        }
        if self.chance(0.4) {
            let count = self.random.random_range(1..4);
            case["ambiguity"]["models"] = (0..count).map(|_| law(self)).collect();
        }
        let limits = [
            ("min_retention", 0.25, 2.0),
            ("max_ceded", 0.25, 6.0),
            ("spend", 0.2, 1.5),
            ("budget", 0.2, 1.5),
        ];
        for (key, probability, most) in limits {
            if self.chance(probability) && case["treaty"]["spend"].is_null() {
                case["treaty"][key] = json!(self.amount(0.05, most));
            }
        }
        if self.chance(0.2) {
            case["treaty"]["class"] = json!("convex");
        }
        let has_term = case.get("reinsurer").or(case.get("ambiguity")).is_some();
        let count = self.random.random_range(usize::from(!has_term)..3);
        case["constraints"] = (0..count).map(|_| self.constraint()).collect();
        case
    }
}
