use std::sync::{Arc, OnceLock};

use cedent_numerics::{Sum, ascending};
use serde_json::Value;

use super::generic::check_layer;
use super::quantile::STEP_SLACK;
use super::{ClaimDistribution, Outline, PROBABILITY, Tail};
use crate::extended::Extended;
use crate::{Distortion, Error, Result, Table};

/// A law with finitely many outcomes: scenarios, a data set or a table.
///
/// Outcomes are held in ascending order. Equal ones stay separate, so that a gradient has an
/// entry for each.
#[derive(Clone)]
pub struct Discrete {
    values: Vec<f64>,
    weights: Arc<Weights>,
    excess: OnceLock<Vec<[f64; 2]>>,
    mean: OnceLock<f64>,
    outline: OnceLock<Outline>,
    columns: Option<Arc<Columns>>,
}

/// Gives a column of the scenarios by name, with an entry for each outcome.
type Columns = dyn Fn(&str) -> Result<Vec<f64>> + Send + Sync;

impl std::fmt::Debug for Discrete {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.outcomes()).finish()
    }
}

impl Extended for Discrete {
    fn to_json(&self) -> Value {
        let table = Table::of_kind("discrete").with_numbers("values", self.values.clone());
        table.with("probabilities", self.probabilities()).into()
    }

    fn from_json(value: Value) -> Result<Self> {
        let numbers = |key: &str| Vec::from_json(value[key].clone()).map_err(|error| error.at(key));
        Self::new(numbers("values")?, numbers("probabilities")?)
    }
}

struct Weights {
    probabilities: Vec<f64>,
    /// The probability of each outcome and those after it, then 0.
    onwards: OnceLock<Vec<f64>>,
}

impl Weights {
    fn new(probabilities: Vec<f64>) -> Arc<Self> {
        Arc::new(Self { probabilities, onwards: OnceLock::new() })
    }
}

impl Discrete {
    /// Outcomes of 0 or more with probabilities that sum to 1. Impossible ones are left out.
    pub fn new(values: Vec<f64>, probabilities: Vec<f64>) -> Result<Self> {
        let total = Sum::of(probabilities.iter().copied());
        let law = Self::weighted(values, probabilities)?;
        if (total - 1.0).abs() > 1e-9 {
            return Err(Error::invalid(format!("the probabilities sum to {total}, not 1")));
        }
        Ok(law)
    }

    /// Outcomes with probabilities in proportion to `weights`.
    pub fn weighted(mut values: Vec<f64>, mut weights: Vec<f64>) -> Result<Self> {
        if values.len() != weights.len() {
            return Err(Error::invalid(format!(
                "there are {} values but {} probabilities",
                values.len(),
                weights.len()
            )));
        }
        check_all("value", &values)?;
        check_all("probability or weight", &weights)?;
        let total = Sum::of(weights.iter().copied());
        if !(total > 0.0 && total.is_finite()) {
            return Err(Error::invalid("a discrete law needs a value with a positive probability"));
        }
        if !values.is_sorted() || weights.contains(&0.0) {
            let mut pairs: Vec<_> =
                values.into_iter().zip(weights).filter(|pair| pair.1 > 0.0).collect();
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            (values, weights) = pairs.into_iter().unzip();
        }
        weights.iter_mut().for_each(|weight| *weight /= total);
        Ok(Self::assemble(values, Weights::new(weights)))
    }

    /// Equally likely outcomes.
    pub fn from_sample(values: Vec<f64>) -> Result<Self> {
        let values = ascending(values);
        // Any value that is negative, infinite or NaN has come last.
        if !values.last().is_some_and(|last| (0.0..f64::INFINITY).contains(last)) {
            let weights = vec![1.0; values.len()];
            return Self::weighted(values, weights);
        }
        let probabilities = vec![1.0 / values.len() as f64; values.len()];
        Ok(Self::assemble(values, Weights::new(probabilities)))
    }

    /// A loss that is certain.
    pub fn constant(value: f64) -> Result<Self> {
        Self::from_sample(vec![value])
    }

    /// The law with each outcome replaced by its entry in `values`.
    pub fn with_values(&self, values: Vec<f64>) -> Result<Self> {
        if values.len() != self.values.len() || !values.is_sorted() {
            return Self::weighted(values, self.probabilities().to_vec());
        }
        check_all("value", &values)?;
        Ok(Self { columns: self.columns.clone(), ..Self::assemble(values, self.weights.clone()) })
    }

    /// Makes each outcome a scenario with further figures, which `column` gives by name.
    #[must_use]
    pub fn with_columns(
        self,
        column: impl Fn(&str) -> Result<Vec<f64>> + Send + Sync + 'static,
    ) -> Self {
        Self { columns: Some(Arc::new(column)), ..self }
    }

    fn assemble(values: Vec<f64>, weights: Arc<Weights>) -> Self {
        let (excess, mean, outline) = Default::default();
        Self { values, weights, excess, mean, outline, columns: None }
    }

    /// The outcomes, ascending.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The probability of each outcome.
    pub fn probabilities(&self) -> &[f64] {
        &self.weights.probabilities
    }

    /// The `(value, probability)` of each outcome.
    pub fn outcomes(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> + ExactSizeIterator + '_ {
        self.values.iter().copied().zip(self.probabilities().iter().copied())
    }

    /// The probability of each outcome and those after it, followed by 0.
    pub fn tail_probabilities(&self) -> &[f64] {
        self.weights.onwards.get_or_init(|| {
            let mut onwards = vec![0.0; self.values.len() + 1];
            let mut sum = Sum::default();
            for (i, &probability) in self.probabilities().iter().enumerate().rev() {
                sum.add(probability);
                onwards[i] = sum.value().min(1.0);
            }
            onwards[0] = 1.0;
            onwards
        })
    }

    /// The gradient of the distorted mean: the share of w that falls on each outcome.
    pub fn distorted_probabilities(&self, distortion: &dyn Distortion) -> Vec<f64> {
        let weights: Vec<f64> =
            self.tail_probabilities().iter().map(|&s| distortion.weight(s)).collect();
        weights.windows(2).map(|pair| pair[0] - pair[1]).collect()
    }

    /// The probabilities in proportion to exp(t x).
    pub fn tilted_probabilities(&self, t: f64) -> Vec<f64> {
        let anchor = self.anchor(t);
        let mut weights: Vec<f64> =
            self.outcomes().map(|(x, p)| p * (t * (x - anchor)).exp()).collect();
        let total = Sum::of(weights.iter().copied());
        weights.iter_mut().for_each(|weight| *weight /= total);
        weights
    }

    fn average(&self, f: impl Fn(f64) -> f64) -> f64 {
        Sum::of(self.outcomes().map(|(x, p)| p * f(x)))
    }

    /// The outcome at which exp(t x) is greatest.
    fn anchor(&self, t: f64) -> f64 {
        self.values[if t > 0.0 { self.values.len() - 1 } else { 0 }]
    }

    fn first_above(&self, x: f64) -> usize {
        self.values.partition_point(|&value| value <= x)
    }

    /// The first two moments of (X − x)₊, from sums of positive terms. `i` is the first outcome
    /// above x.
    fn excess_moments(&self, x: f64, i: usize) -> [f64; 2] {
        let onwards = self.tail_probabilities();
        let lower = |[first, second]: [f64; 2], step: f64, tail: f64| {
            [first + step * tail, second + step * (2.0 * first + step * tail)]
        };
        let table = self.excess.get_or_init(|| {
            let mut table = vec![[0.0; 2]; self.values.len()];
            for i in (1..table.len()).rev() {
                table[i - 1] = lower(table[i], self.values[i] - self.values[i - 1], onwards[i]);
            }
            table
        });
        table.get(i).map_or([0.0; 2], |&above| lower(above, self.values[i] - x, onwards[i]))
    }
}

impl dyn ClaimDistribution + '_ {
    /// On joint scenarios, the entry of a column of theirs for each of the outcomes, in their order.
    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let absent = || Error::invalid(format!("there is no column `{name}` without `scenarios`"));
        self.as_discrete().and_then(|law| law.columns.as_ref()).ok_or_else(absent)?(name)
    }
}

fn check_all(what: &str, numbers: &[f64]) -> Result<()> {
    match numbers.iter().position(|number| !(*number >= 0.0 && number.is_finite())) {
        Some(i) => Err(Error::invalid(format!(
            "every {what} must be finite and at least 0, not {}",
            numbers[i]
        ))),
        None => Ok(()),
    }
}

impl ClaimDistribution for Discrete {
    fn survival(&self, x: f64) -> f64 {
        self.tail_probabilities()[self.first_above(x)]
    }

    fn outline(&self) -> Outline {
        let build = || {
            Outline::new(self.values[0], Tail::Bounded(self.anchor(1.0)))
                .with_atoms(self.outcomes())
        };
        self.outline.get_or_init(build).clone()
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        // 1 − p carries the rounding of p, which is large beside a small tail.
        let rounding = if probability < 1.0 { f64::EPSILON / 2.0 } else { 0.0 };
        self.upper_quantile((1.0 - PROBABILITY.check(probability)? + rounding).min(1.0))
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let reach = PROBABILITY.check(probability)? * STEP_SLACK;
        Ok(self.values[self.tail_probabilities()[1..].partition_point(|&tail| tail > reach)])
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        check_layer(order, from, to)?;
        let (first, last) = (self.first_above(from), self.first_above(to));
        // A total asks for thousands of layers, so all but the thinnest come from the table.
        if order <= 2 && last - first > 16 {
            let low = self.excess_moments(from, first);
            let high = self.excess_moments(to, last);
            let cross = if high[0] > 0.0 { 2.0 * (to - from) * high[0] } else { 0.0 };
            let moment = if order == 1 { low[0] - high[0] } else { low[1] - high[1] - cross };
            if moment > 1e-3 * low[order as usize - 1] {
                return Ok(moment);
            }
        }
        let power = |x: f64| (x - from).powi(order as i32);
        let inside =
            Sum::of((first..last).map(|i| self.probabilities()[i] * power(self.values[i])));
        Ok(inside
            + if last < self.values.len() {
                self.tail_probabilities()[last] * power(to)
            } else {
                0.0
            })
    }

    fn mean(&self) -> Result<f64> {
        Ok(*self.mean.get_or_init(|| self.average(|x| x).clamp(self.values[0], self.anchor(1.0))))
    }

    fn variance(&self) -> Result<f64> {
        let mean = self.mean()?;
        Ok(self.average(|x| (x - mean).powi(2)))
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        _: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let mut sums = vec![Sum::default(); results.len()];
        for (x, probability) in self.outcomes() {
            f(x, results);
            sums.iter_mut().zip(&*results).for_each(|(sum, value)| sum.add(probability * value));
        }
        results.iter_mut().zip(sums).for_each(|(result, sum)| *result = sum.value());
        Ok(())
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        check_layer(1, from, to)?;
        if distortion.tail_probability().is_some() {
            return super::generic::distorted_layer(self, distortion, from, to);
        }
        let (mut sum, mut start) = (Sum::default(), from);
        for i in self.first_above(from)..self.values.len().min(self.first_above(to) + 1) {
            let end = self.values[i].min(to);
            if end > start {
                sum.add((end - start) * distortion.weight(self.tail_probabilities()[i]));
            }
            start = end;
        }
        Ok(sum.value())
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        if (0.0..300.0).contains(&(t * self.anchor(1.0))) {
            return Ok(self.average(|x| (t * x).exp_m1()).ln_1p());
        }
        let anchor = self.anchor(t);
        Ok(t * anchor + self.average(|x| (t * (x - anchor)).exp()).ln())
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(Sum::of(self.tilted_probabilities(t).iter().zip(&self.values).map(|(p, x)| p * x)))
    }

    fn as_discrete(&self) -> Option<&Discrete> {
        Some(self)
    }
}
