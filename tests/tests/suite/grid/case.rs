//! A random cell of the grid: as a problem file, and as the oracle scores it.

use cedent_tests::Random;
use serde_json::{Value, json};

use super::laws::{Count, Erlangs, Law, Losses};

#[derive(Debug, Clone, Copy)]
enum Principle {
    Mean(f64),
    Variance(f64),
    Deviation(f64),
    Exponential(f64),
    Hazard(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Criterion {
    Quantile(f64),
    TailMean(f64),
    Variance,
    Utility(f64),
    Adjustment,
}

/// Amounts are in multiples of `unit`, which only the problem file sees.
#[derive(Debug)]
pub(super) struct Case {
    pub(super) unit: f64,
    /// The shape of gamma claims, or else their whole sizes.
    shape: Option<usize>,
    pub(super) sizes: Vec<(usize, f64)>,
    pub(super) count: Count,
    pub(super) is_aggregate: bool,
    principle: Principle,
    pub(super) criterion: Criterion,
    pub(super) class: &'static str,
    pub(super) family: Option<&'static str>,
    pub(super) mean: f64,
    pub(super) income: f64,
    pub(super) budget: Option<f64>,
    pub(super) max_ceded: Option<f64>,
}

impl Case {
    pub(super) fn draw(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let claims = random.between(0.4, 4.0);
        let trials = random.pick(&[2, 5, 40]);
        let counts = [
            Count::One,
            Count::Poisson(claims),
            Count::NegativeBinomial(claims, random.between(0.1, 0.5)),
            Count::Binomial(trials, (claims / trials as f64).min(0.7)),
        ];
        let count = random.pick(&counts);
        let is_single = matches!(count, Count::One);
        let is_aggregate = !is_single && random.pick(&[true, true, false]);
        let shape =
            random.pick(&[None, None, Some(1), Some(2)]).filter(|_| is_aggregate || is_single);
        let chance = random.between(0.55, 0.85);
        let mut sizes = vec![(random.pick(&[1, 2]), chance), (random.pick(&[3, 4]), 1.0 - chance)];
        if is_single {
            sizes[1].1 *= 0.7;
            sizes.push((random.pick(&[7, 12]), 0.3 * (1.0 - chance)));
        }
        let claim =
            shape.map_or(sizes.iter().map(|&(x, p)| x as f64 * p).sum(), |shape| shape as f64);
        let mean = claim
            * count.logs().iter().enumerate().map(|(n, log)| n as f64 * log.exp()).sum::<f64>();
        let principles = [
            Principle::Mean(random.between(0.25, 0.9)),
            Principle::Variance(random.between(0.12, 0.5)),
            Principle::Deviation(random.between(0.3, 0.8)),
            Principle::Exponential(random.between(0.1, 0.22)),
            Principle::Hazard(random.between(0.45, 0.75)),
        ];
        let level = random.between(0.7, 0.995);
        let criteria = [
            Criterion::Quantile(level),
            Criterion::TailMean(level),
            Criterion::Variance,
            Criterion::Utility(random.between(0.08, 0.22)),
            Criterion::Adjustment,
        ];
        let criterion = random.pick(&criteria);
        let classes = if shape.is_some() {
            ["monotone", "monotone", "convex"]
        } else {
            ["monotone", "any", "convex"]
        };
        let class = random.pick(&classes);
        let family = random
            .pick(&[None, None, None, Some("layer"), Some("stop-loss")])
            .filter(|_| class == "monotone");
        let has_budget = criterion == Criterion::Variance || random.pick(&[true, false, false]);
        Self {
            unit: random.pick(&[1.0, 1.0, 1e-3, 1e9]),
            shape,
            sizes,
            count,
            is_aggregate,
            principle: random.pick(&principles),
            criterion,
            class,
            family,
            mean,
            income: mean * random.between(1.03, 1.12),
            budget: has_budget.then_some(mean * random.between(0.03, 0.7)),
            max_ceded: random
                .pick(&[true, false, false])
                .then_some(claim * random.between(0.3, 8.0)),
        }
    }

    pub(super) fn file(&self) -> Value {
        let unit = self.unit;
        let (values, chances): (Vec<f64>, Vec<f64>) =
            self.sizes.iter().map(|&(x, p)| (x as f64 * unit, p)).unzip();
        let mut file = json!({
            "claims": match self.shape {
                Some(shape) => json!({"kind": "gamma", "shape": shape, "scale": unit}),
                None => json!({"kind": "discrete", "values": values, "probabilities": chances}),
            },
            "premium": match self.principle {
                Principle::Mean(loading) => json!({"kind": "expected-value", "loading": loading}),
                Principle::Variance(loading) => json!({"kind": "variance", "loading": loading / unit}),
                Principle::Deviation(loading) => json!({"kind": "standard-deviation", "loading": loading}),
                Principle::Exponential(aversion) => json!({"kind": "exponential", "aversion": aversion / unit}),
                Principle::Hazard(power) => json!({"kind": "proportional-hazard", "power": power}),
            },
            "criterion": match self.criterion {
                Criterion::Quantile(level) => json!({"kind": "value-at-risk", "level": level}),
                Criterion::TailMean(level) => json!({"kind": "tail-value-at-risk", "level": level}),
                Criterion::Variance => json!({"kind": "variance"}),
                Criterion::Utility(aversion) => json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": aversion / unit}}),
                Criterion::Adjustment => json!({"kind": "adjustment-coefficient"}),
            },
            "insurer": {"income": self.income * unit},
            "treaty": {"class": self.class},
        });
        match self.count {
            Count::One => {}
            Count::Poisson(mean) => file["frequency"] = json!({"kind": "poisson", "mean": mean}),
            Count::NegativeBinomial(mean, odds) => {
                file["frequency"] = json!({"kind": "negative-binomial", "mean": mean, "variance": mean * (1.0 + odds)});
            }
            Count::Binomial(trials, p) => {
                file["frequency"] = json!({"kind": "binomial", "trials": trials, "probability": p})
            }
        }
        let terms = [
            ("basis", self.is_aggregate.then(|| json!("aggregate"))),
            ("family", self.family.map(|family| json!(family))),
            ("budget", self.budget.map(|budget| json!(budget * unit))),
            ("max_ceded", self.max_ceded.map(|most| json!(most * unit))),
        ];
        for (key, value) in terms.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            file["treaty"][key] = value;
        }
        file
    }

    pub(super) fn is_smooth(&self) -> bool {
        self.shape.is_some()
    }

    /// The losses that the contract applies to, for contracts that kink only at halves or `cuts`.
    pub(super) fn losses(&self, mut cuts: Vec<f64>) -> Losses {
        match (self.shape, &self.sizes[..]) {
            (Some(shape), _) => {
                let mixture = Erlangs::new(shape, self.count);
                if let Criterion::Quantile(level) | Criterion::TailMean(level) = self.criterion {
                    cuts.push(mixture.upper_quantile(1.0 - level));
                }
                Losses::gamma(&mixture, &cuts)
            }
            (None, &[small, large]) if !self.is_aggregate => Losses::Each {
                sizes: [small, large].map(|(x, p)| (x as f64, p)),
                counts: self.count.logs(),
            },
            (None, sizes) => Losses::lattice(sizes, self.count),
        }
    }

    /// The greatest loss that the contract can meet.
    pub(super) fn greatest_loss(&self) -> f64 {
        let claims = match self.count {
            Count::Binomial(trials, _) if self.is_aggregate => trials as f64,
            _ if self.is_aggregate => f64::INFINITY,
            _ => 1.0,
        };
        if self.is_smooth() {
            f64::INFINITY
        } else {
            claims * self.sizes[self.sizes.len() - 1].0 as f64
        }
    }

    /// The premium and the cost (less is better) of a contract, unless the sums do not reach.
    pub(super) fn score(&self, losses: &Losses, ceded: &dyn Fn(f64) -> f64) -> Option<(f64, f64)> {
        let variance = |law: &Law| {
            let mean = law.expect(|x| x);
            law.expect(|x| (x - mean).powi(2))
        };
        let law = losses.law(ceded);
        let premium = match self.principle {
            Principle::Mean(loading) => (1.0 + loading) * law.expect(|x| x),
            Principle::Variance(loading) => law.expect(|x| x) + loading * variance(&law),
            Principle::Deviation(loading) => law.expect(|x| x) + loading * variance(&law).sqrt(),
            Principle::Exponential(a) => losses.cumulant(ceded, &law, a, self.count)? / a,
            Principle::Hazard(power) => law.distorted(|s| s.powf(power)),
        };
        let kept = |x: f64| x - ceded(x);
        let law = losses.law(&kept);
        let cumulant = |t: f64| losses.cumulant(&kept, &law, t, self.count);
        let cost = match self.criterion {
            Criterion::Quantile(level) => premium + law.distorted(|s| f64::from(s > 1.0 - level)),
            Criterion::TailMean(level) => premium + law.distorted(|s| (s / (1.0 - level)).min(1.0)),
            Criterion::Variance => variance(&law),
            Criterion::Utility(a) => premium + cumulant(a)? / a - self.income,
            Criterion::Adjustment if self.income - premium <= law.expect(|x| x) => f64::INFINITY,
            Criterion::Adjustment => -root(|r| Some(cumulant(r)? > r * (self.income - premium)))?,
        };
        Some((premium, cost))
    }

    /// A result's objective as such a cost.
    pub(super) fn cost_of(&self, objective: f64) -> f64 {
        match self.criterion {
            Criterion::Variance => objective / self.unit / self.unit,
            Criterion::Utility(_) => -objective / self.unit,
            Criterion::Adjustment => -objective * self.unit,
            _ => objective / self.unit,
        }
    }
}

/// The positive number from which on `is_beyond` holds, by bisection. It is infinite above 200.
fn root(is_beyond: impl Fn(f64) -> Option<bool>) -> Option<f64> {
    let mut range = [0.0, 0.01];
    while !is_beyond(range[1])? {
        range = [range[1], 1.3 * range[1]];
        if range[0] > 200.0 {
            return Some(f64::INFINITY);
        }
    }
    for _ in 0..34 {
        let middle = f64::midpoint(range[0], range[1]);
        range[usize::from(is_beyond(middle)?)] = middle;
    }
    Some(range[1])
}
