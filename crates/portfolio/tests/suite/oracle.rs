//! The definitions of the manual, written out plainly. Nothing here uses the crate.

use serde_json::Value;

use crate::support::Sample;

fn number(cover: &Value, key: &str, default: f64) -> f64 {
    cover[key].as_f64().unwrap_or(default)
}

/// What a cover pays on each event, as the rise in what it has paid so far.
fn recoveries(cover: &Value, losses: &[f64]) -> Vec<f64> {
    let retention = number(cover, "retention", 0.0);
    let limit = number(cover, "limit", f64::INFINITY);
    let paid_on = |events: &[f64]| match cover["kind"].as_str().unwrap() {
        "excess-of-loss" => {
            let in_layer: f64 =
                events.iter().map(|loss| (loss - retention).clamp(0.0, limit)).sum();
            let most = (number(cover, "reinstatements", f64::INFINITY) + 1.0) * limit;
            (in_layer - number(cover, "aggregate_deductible", 0.0))
                .clamp(0.0, most.min(number(cover, "aggregate_limit", most)))
        }
        "aggregate-stop-loss" => (events.iter().sum::<f64>() - retention).clamp(0.0, limit),
        "quota-share" => {
            let most = number(cover, "event_limit", f64::INFINITY);
            events.iter().map(|loss| (number(cover, "share", 0.0) * loss).min(most)).sum()
        }
        _ => {
            let contract = &cover["contract"];
            let excess = |loss: &f64| (loss - number(contract, "retention", 0.0)).max(0.0);
            events.iter().map(|loss| number(contract, "share", 1.0) * excess(loss)).sum()
        }
    };
    (0..losses.len()).map(|i| paid_on(&losses[..=i]) - paid_on(&losses[..i])).collect()
}

fn reinstated(cover: &Value, recovery: f64) -> f64 {
    let limit = number(cover, "limit", f64::INFINITY);
    let rates = &cover["reinstatement_rates"];
    let each = |k: usize| {
        rates.as_f64().or(rates[k].as_f64()).unwrap()
            * (recovery - k as f64 * limit).clamp(0.0, limit)
            / limit
    };
    (0..number(cover, "reinstatements", 0.0) as usize).map(each).sum()
}

fn commission(cover: &Value, loss_ratio: f64) -> Option<f64> {
    let Some(scale) = cover["sliding_scale"].as_array() else {
        return cover["commission"].as_f64();
    };
    let [[low, at_low], [high, at_high]] =
        [0, 1].map(|i| [0, 1].map(|j| scale[i][j].as_f64().unwrap()));
    Some(at_low + (at_high - at_low) * ((loss_ratio - low) / (high - low)).clamp(0.0, 1.0))
}

fn is_on(cover: &Value, line: usize) -> bool {
    cover["lines"]
        .as_array()
        .is_none_or(|lines| lines.iter().any(|name| name.as_str() == Some(&line.to_string())))
}

/// Each cover's recovery at 100% in one year, or `None` if a stage pays more than a loss.
fn settle(covers: &[Value], events: &[Vec<f64>]) -> Option<Vec<f64>> {
    let mut left = events.to_vec();
    let mut totals = vec![0.0; covers.len()];
    for stage in [1.0, 2.0, 3.0] {
        let before = left.clone();
        for (cover, total) in
            covers.iter().zip(&mut totals).filter(|entry| number(entry.0, "stage", 1.0) == stage)
        {
            let lines = |event: &Vec<f64>| {
                (0..event.len()).filter(|&line| is_on(cover, line)).collect::<Vec<_>>()
            };
            let losses: Vec<f64> = before
                .iter()
                .map(|event| lines(event).iter().map(|&line| event[line]).sum())
                .collect();
            for (i, paid) in
                recoveries(cover, &losses).into_iter().enumerate().filter(|entry| entry.1 > 1e-12)
            {
                *total += paid;
                for line in lines(&before[i]) {
                    left[i][line] -=
                        number(cover, "placed", 1.0) * paid * before[i][line] / losses[i];
                }
            }
        }
        if left.iter().flatten().any(|&loss| loss < -1e-7) {
            return None;
        }
    }
    Some(totals)
}

/// Each line's income.
pub(crate) const INCOME: f64 = 20.0;
/// The loading on the standard deviation, for covers that have no price.
pub(crate) const LOADING: f64 = 0.2;

/// A law of the net cost.
pub(crate) struct Costs {
    pub(crate) by_year: Vec<f64>,
    probabilities: Vec<f64>,
}

impl Costs {
    pub(crate) fn new(sample: &Sample, covers: &[Value]) -> Option<Self> {
        let settled: Vec<Vec<f64>> =
            sample.years.iter().map(|events| settle(covers, events)).collect::<Option<_>>()?;
        let probabilities = sample.probabilities();
        let mut by_year: Vec<f64> =
            sample.years.iter().map(|events| events.iter().flatten().sum()).collect();
        for (i, cover) in covers.iter().enumerate() {
            let expect = |f: &dyn Fn(f64) -> f64| {
                settled.iter().zip(&probabilities).map(|(year, p)| p * f(year[i])).sum::<f64>()
            };
            let mean = expect(&|recovery| recovery);
            let priced = (mean + LOADING * expect(&|recovery| (recovery - mean).powi(2)).sqrt())
                / (1.0 + expect(&|recovery| reinstated(cover, recovery)));
            let quoted =
                cover["rate_on_line"].as_f64().map(|rate| rate * number(cover, "limit", 0.0));
            let premium = cover["premium"].as_f64().or(quoted).unwrap_or(priced);
            let income = number(cover, "share", 0.0)
                * INCOME
                * (0..sample.lines).filter(|&line| is_on(cover, line)).count() as f64;
            for (cost, year) in by_year.iter_mut().zip(&settled) {
                let paid = commission(cover, year[i] / income)
                    .map_or(premium * (1.0 + reinstated(cover, year[i])), |commission| {
                        income * (1.0 - commission)
                    });
                *cost += number(cover, "placed", 1.0) * (paid - year[i]);
            }
        }
        Some(Self { by_year, probabilities })
    }

    fn expect(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.by_year.iter().zip(&self.probabilities).map(|(&cost, p)| p * f(cost)).sum()
    }

    fn quantile(&self, level: f64) -> f64 {
        let mut years: Vec<(f64, f64)> =
            self.by_year.iter().copied().zip(self.probabilities.iter().copied()).collect();
        years.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let is_reached = |year: &(f64, f64)| {
            below += year.1;
            below >= level - 1e-12
        };
        years.into_iter().find(is_reached).unwrap().0
    }

    /// A criterion's value, with the sign that makes less better.
    pub(crate) fn score(&self, criterion: &Value) -> f64 {
        let level = number(criterion, "level", 0.0);
        let mean = self.expect(|cost| cost);
        match criterion["kind"].as_str().unwrap() {
            "mean" => mean,
            "variance" => self.expect(|cost| (cost - mean).powi(2)),
            "mean-variance" => {
                mean + number(criterion, "weight", 0.0) * self.expect(|cost| (cost - mean).powi(2))
            }
            "value-at-risk" => self.quantile(level),
            "cost-of-capital" => {
                mean + number(criterion, "rate", 0.0) * (self.quantile(level) - mean)
            }
            "tail-value-at-risk" => {
                let quantile = self.quantile(level);
                quantile + self.expect(|cost| (cost - quantile).max(0.0)) / (1.0 - level)
            }
            _ => {
                let aversion = number(&criterion["utility"], "aversion", 0.0);
                self.expect(|cost| (aversion * cost).exp()).ln() / aversion
            }
        }
    }
}

/// The least score among all choices of the `choose` lists, under an optional bound.
pub(crate) fn best_by_enumeration(
    sample: &Sample,
    covers: &[Value],
    criterion: &Value,
    bound: Option<(&Value, f64)>,
) -> Option<f64> {
    let keys = covers.iter().enumerate().flat_map(|(i, cover)| {
        cover.as_object().unwrap().iter().map(move |(key, value)| (i, key, value))
    });
    if let Some((i, key, list)) =
        keys.filter_map(|(i, key, value)| Some((i, key, value["choose"].as_array()?))).next()
    {
        let with = |value: &Value| {
            let mut covers = covers.to_vec();
            covers[i][key] = value.clone();
            best_by_enumeration(sample, &covers, criterion, bound)
        };
        return list.iter().filter_map(with).reduce(f64::min);
    }
    let mut covers = covers.to_vec();
    for i in 1..covers.len() {
        if covers[i]["retention"] == "above" {
            covers[i]["retention"] = (number(&covers[i - 1], "retention", 0.0)
                + number(&covers[i - 1], "limit", 0.0))
            .into();
        }
    }
    let costs = Costs::new(sample, &covers)?;
    bound
        .is_none_or(|(criterion, most)| costs.score(criterion) <= most)
        .then(|| costs.score(criterion))
}
