//! A problem on small discrete laws as a conic programme, with a variable for each loss.
//!
//! It reads the problem's own text, and uses nothing of cedent.

use serde_json::Value;

use crate::conic::{Linear, Programme};

/// The error of the programme's minimum, for amounts near 1.
pub(crate) const ERROR: f64 = 2e-7;

/// What a party pays on each loss of a law, and the mean and variance of the number of losses.
struct Risk {
    outcomes: Vec<Linear>,
    probabilities: Vec<f64>,
    counts: [f64; 2],
}

fn number(table: &Value, key: &str) -> f64 {
    table[key].as_f64().unwrap()
}

fn numbers(table: &Value, key: &str) -> Vec<f64> {
    table[key].as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Risk {
    fn mean_of_one(&self) -> Linear {
        Linear::sum(&self.probabilities, &self.outcomes)
    }

    fn mean(&self) -> Linear {
        self.mean_of_one().times(self.counts[0])
    }

    fn deviation(&self, programme: &mut Programme) -> Linear {
        let mean = self.mean_of_one();
        let centred = self.outcomes.iter().map(|outcome| outcome.plus(-1.0, &mean));
        let terms: Vec<Linear> = centred.chain([mean.clone()]).collect();
        let weights = self.probabilities.iter().map(|p| self.counts[0] * p).chain([self.counts[1]]);
        programme.norm(&weights.collect::<Vec<_>>(), &terms)
    }

    fn variance(&self, programme: &mut Programme) -> Linear {
        let deviation = self.deviation(programme);
        programme.square(&deviation)
    }

    fn excesses(&self, programme: &mut Programme, over: &Linear) -> Vec<Linear> {
        let excess =
            |outcome: &Linear| programme.maximum(&[outcome.plus(-1.0, over), Linear::default()]);
        self.outcomes.iter().map(excess).collect()
    }

    fn excess_mean(&self, programme: &mut Programme, over: &Linear) -> Linear {
        Linear::sum(&self.probabilities, &self.excesses(programme, over))
    }

    fn upper_norm(&self, programme: &mut Programme, over: &Linear) -> Linear {
        let excesses = self.excesses(programme, over);
        programme.norm(&self.probabilities, &excesses)
    }

    /// Rockafellar and Uryasev's least t + E[(Y − t)₊] / (1 − level).
    fn tail_value_at_risk(&self, programme: &mut Programme, level: f64) -> Linear {
        let quantile = programme.variable();
        quantile.plus(1.0 / (1.0 - level), &self.excess_mean(programme, &quantile))
    }

    /// The least t with E[exp(a (Y − t))] ≤ 1.
    fn entropic(&self, programme: &mut Programme, aversion: f64) -> Linear {
        let value = programme.variable();
        let power =
            |outcome: &Linear| programme.exponential(&outcome.plus(-1.0, &value).times(aversion));
        let powers: Vec<Linear> = self.outcomes.iter().map(power).collect();
        programme.at_most(&Linear::sum(&self.probabilities, &powers), &Linear::constant(1.0));
        value
    }

    /// The formulas of the module `outside`.
    fn outside(&self, programme: &mut Programme, formula: &str) -> Linear {
        let mean = self.mean();
        let free = programme.variable();
        match formula {
            "upper-semideviation" => mean.plus(0.8, &self.upper_norm(programme, &mean)),
            "haezendonck-goovaerts" => {
                free.plus(0.6_f64.powf(-0.5), &self.upper_norm(programme, &free))
            }
            "denneberg" => {
                mean.plus(-0.5, &mean).plus(0.5, &self.tail_value_at_risk(programme, 0.5))
            }
            "expectile" => {
                let excess = self.excess_mean(programme, &free);
                programme.at_most(&excess.times(0.6), &free.plus(-1.0, &mean).times(0.2));
                free.times(1.1)
            }
            other => panic!("no conic form for {other}"),
        }
    }

    fn price(&self, programme: &mut Programme, principle: &Value) -> Linear {
        let mean = self.mean();
        match principle["kind"].as_str().unwrap() {
            "expected-value" => mean.times(1.0 + number(principle, "loading")),
            "variance" => mean.plus(number(principle, "loading"), &self.variance(programme)),
            "standard-deviation" => {
                mean.plus(number(principle, "loading"), &self.deviation(programme))
            }
            "dutch" => mean.plus(number(principle, "weight"), &self.excess_mean(programme, &mean)),
            "exponential" => self.entropic(programme, number(principle, "aversion")),
            "gini" => {
                let mut price = mean;
                for (i, one) in self.outcomes.iter().enumerate() {
                    for (j, other) in self.outcomes[..i].iter().enumerate() {
                        let apart =
                            programme.maximum(&[one.plus(-1.0, other), other.plus(-1.0, one)]);
                        let weight = number(principle, "weight") * self.probabilities[i];
                        price = price.plus(weight * self.probabilities[j], &apart);
                    }
                }
                price
            }
            "upper-semideviation" => {
                mean.plus(number(principle, "loading"), &self.upper_norm(programme, &mean))
            }
            "market" => self.market(programme, list(&principle["reinsurers"])),
            "outside" => self.outside(programme, principle["formula"].as_str().unwrap()),
            other => panic!("no conic form for {other}"),
        }
    }

    /// Each reinsurer takes any amount of each outcome, and the first takes what the others leave.
    fn market(&self, programme: &mut Programme, reinsurers: &[Value]) -> Linear {
        let mut left = self.outcomes.clone();
        let mut price = Linear::default();
        for (i, reinsurer) in reinsurers.iter().enumerate().rev() {
            let mut outcomes = Vec::new();
            for left in &mut left {
                let taken = if i == 0 { left.clone() } else { programme.variable() };
                programme.at_most(&Linear::default(), &taken);
                *left = left.plus(-1.0, &taken);
                outcomes.push(taken);
            }
            let part = Self { outcomes, probabilities: self.probabilities.clone(), ..*self };
            price = price.plus(1.0, &part.price(programme, reinsurer));
        }
        price
    }

    /// The criterion, signed so that less is better, for a party that also pays `paid`.
    fn cost(&self, programme: &mut Programme, criterion: &Value, paid: &Linear) -> Linear {
        let mean = self.mean();
        let risk = match criterion["kind"].as_str().unwrap() {
            "variance" => return self.variance(programme),
            "upper-deviation" => return self.excess_mean(programme, &mean),
            "semivariance" => {
                let norm = self.upper_norm(programme, &mean);
                return programme.square(&norm);
            }
            "mean" => mean,
            "mean-variance" => mean.plus(number(criterion, "weight"), &self.variance(programme)),
            "tail-value-at-risk" => self.tail_value_at_risk(programme, number(criterion, "level")),
            "expected-utility" => {
                self.entropic(programme, number(&criterion["utility"], "aversion"))
            }
            "outside" => self.outside(programme, criterion["formula"].as_str().unwrap()),
            other => panic!("no conic form for {other}"),
        };
        risk.plus(1.0, paid)
    }
}

/// −1 if more of the criterion is better.
fn direction(criterion: &Value) -> f64 {
    if criterion["kind"] == "expected-utility" { -1.0 } else { 1.0 }
}

/// A variable for what is ceded of each of the ascending `losses`, within the treaty.
fn contract(programme: &mut Programme, losses: &[f64], treaty: &Value) -> Vec<Linear> {
    let zero = Linear::default();
    let least = treaty["min_retention"].as_f64().unwrap_or(0.0);
    let mut ceded: Vec<Linear> = Vec::new();
    let mut slope_before = zero.clone();
    for (i, &loss) in losses.iter().enumerate() {
        let amount = programme.variable();
        let is_sorted = treaty["class"] != "any" && i > 0;
        let below = if is_sorted { losses[i - 1] } else { 0.0 };
        let rise = amount.plus(-1.0, if is_sorted { &ceded[i - 1] } else { &zero });
        // A contract that need not be monotone may jump just above the least retention.
        let may_jump = treaty["class"] == "any" && loss > least;
        let width = if may_jump { loss } else { (loss - below.max(least)).max(0.0) };
        programme.at_most(&zero, &rise);
        programme.at_most(&rise, &Linear::constant(width));
        if treaty["class"] == "convex" && width > 0.0 {
            programme.at_most(&slope_before, &rise.times(1.0 / width));
            slope_before = rise.times(1.0 / width);
        }
        if let Some(most) = treaty["max_ceded"].as_f64() {
            programme.at_most(&amount, &Linear::constant(most));
        }
        ceded.push(amount);
    }
    ceded
}

/// The least premium for all of a discrete law.
pub(crate) fn premium(law: &Value, principle: &Value) -> f64 {
    let outcomes = numbers(law, "values").into_iter().map(Linear::constant).collect();
    let risk = Risk { outcomes, probabilities: numbers(law, "probabilities"), counts: [1.0, 0.0] };
    let programme = &mut Programme::default();
    let price = risk.price(programme, principle);
    programme.minimum(&price).unwrap()
}

/// The best objective, unless no contract meets the terms. Income and surplus have to be 0.
pub(crate) fn optimum(case: &Value) -> Option<f64> {
    let models: Vec<&Value> =
        [&case["claims"]].into_iter().chain(list(&case["ambiguity"]["models"])).collect();
    let priced = case["reinsurer"].get("claims").unwrap_or(&case["claims"]);
    let mut losses: Vec<f64> =
        models.iter().chain([&priced]).flat_map(|law| numbers(law, "values")).collect();
    losses.sort_by(f64::total_cmp);
    losses.dedup();
    let programme = &mut Programme::default();
    let ceded = contract(programme, &losses, &case["treaty"]);
    let counts = match &case["frequency"] {
        Value::Null => [1.0, 0.0],
        counts => [number(counts, "mean"), number(counts, "variance")],
    };
    let risk = |law: &Value, is_ceded: bool| {
        let outcome = |loss: f64| {
            let amount = &ceded[losses.partition_point(|&other| other < loss)];
            if is_ceded { amount.clone() } else { Linear::constant(loss).plus(-1.0, amount) }
        };
        let outcomes = numbers(law, "values").into_iter().map(outcome).collect();
        Risk { outcomes, probabilities: numbers(law, "probabilities"), counts }
    };

    let mut premium = risk(priced, true).price(programme, &case["premium"]);
    if let Some(budget) = case["treaty"]["budget"].as_f64() {
        programme.at_most(&premium, &Linear::constant(budget));
    }
    if let Some(spend) = case["treaty"]["spend"].as_f64().map(Linear::constant) {
        programme.at_most(&premium, &spend);
        programme.at_most(&spend, &premium);
        premium = spend;
    }
    let cost = |programme: &mut Programme, criterion: &Value, is_reinsurer: bool| {
        if is_reinsurer {
            return risk(priced, true).cost(programme, criterion, &premium.times(-1.0));
        }
        let by_model = |law: &&Value| risk(law, false).cost(programme, criterion, &premium);
        let costs: Vec<Linear> = models.iter().map(by_model).collect();
        programme.maximum(&costs)
    };
    for constraint in list(&case["constraints"]) {
        let own = cost(programme, &constraint["criterion"], constraint["party"] == "reinsurer");
        let most =
            constraint["at_most"].as_f64().unwrap_or_else(|| -number(constraint, "at_least"));
        programme.at_most(&own, &Linear::constant(most));
    }
    let mut objective = cost(programme, &case["criterion"], false);
    if let Some(weight) = case["reinsurer"]["weight"].as_f64() {
        let reinsurers = cost(programme, &case["reinsurer"]["criterion"], true);
        objective = objective.times(1.0 - weight).plus(weight, &reinsurers);
    }
    programme.minimum(&objective).map(|cost| direction(&case["criterion"]) * cost)
}
