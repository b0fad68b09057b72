//! Mixtures, of which a spliced law is one.

use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, Discrete, Distortion, Error, ExponentialLayer, Law, Outline, Parameter,
    Result, Tail, generic, register,
};

use crate::Truncated;
use crate::family::PROBABILITY;

const WEIGHT: Parameter =
    Parameter::number("weight", "The component's probability").at_least(0.0).at_most(1.0);
const COMPONENTS: Parameter =
    Parameter::kinds("components", "The laws, each with a `weight`", "claims", &[WEIGHT]);
const BODY: Parameter = Parameter::kind("body", "The law up to the threshold", "claims");
const THRESHOLD: Parameter =
    Parameter::number("threshold", "Where the tail starts").above(0.0).money(1);
const EXCESS: Parameter =
    Parameter::kind("excess", "The law of the excess over the threshold", "claims");
const TAIL_PROBABILITY: Parameter =
    Parameter::number("tail_probability", "P(X > threshold); the body's own if left out")
        .above(0.0)
        .below(1.0)
        .optional();
const MOST_COMPONENTS: usize = 1000;

/// A loss drawn from one of several laws.
#[derive(Debug, Clone)]
pub struct Mixture {
    components: Vec<(f64, Law)>,
    outline: Outline,
    /// Set where one component lies below this amount and the only other above it.
    threshold: Option<f64>,
}

impl Mixture {
    /// The mixture of up to 1,000 laws, whose weights sum to 1.
    pub fn new(mut components: Vec<(f64, Law)>) -> Result<Self> {
        let total = components.iter().map(|part| WEIGHT.check(part.0)).sum::<Result<f64>>()?;
        if components.len() > MOST_COMPONENTS {
            return Err(Error::invalid(format!(
                "a mixture has at most {MOST_COMPONENTS} components"
            )));
        }
        if (total - 1.0).abs() > 1e-9 {
            return Err(Error::invalid(format!("the weights sum to {}, not 1", total.abs())));
        }
        components.retain(|part| part.0 > 0.0);
        let (mut lower, mut tail) = (f64::INFINITY, Tail::Bounded(0.0));
        let (mut atoms, mut kinks) = (Vec::new(), Vec::new());
        for (weight, law) in &mut components {
            *weight /= total;
            let outline = law.outline();
            (lower, tail) = (lower.min(outline.lower()), tail.heavier(outline.tail()));
            atoms.extend(outline.atoms().iter().map(|&(x, mass)| (x, mass * *weight)));
            kinks.extend(outline.kinks().iter().chain(&[outline.lower(), outline.upper()]));
        }
        let outline = Outline::new(lower, tail).with_atoms(atoms).with_kinks(kinks);
        Ok(Self { components, outline, threshold: None })
    }

    /// With `tail_probability`, the threshold plus `excess`; otherwise `body`, given that it
    /// does not exceed the threshold.
    pub fn spliced(body: Law, threshold: f64, excess: Law, tail_probability: f64) -> Result<Self> {
        let body = Truncated::between(body, -1.0, THRESHOLD.check(threshold)?)?;
        let weight = TAIL_PROBABILITY.check(tail_probability)?;
        let components = vec![(1.0 - weight, body), (weight, excess.shifted(threshold)?)];
        Ok(Self { threshold: Some(threshold), ..Self::new(components)? })
    }

    /// As a discrete law if every component is one.
    fn into_law(self) -> Result<Law> {
        if self.components.iter().any(|part| part.1.as_discrete().is_none()) {
            return Ok(Arc::new(self));
        }
        let (values, weights) = self.outline.atoms().iter().copied().unzip();
        Ok(Arc::new(Discrete::weighted(values, weights)?))
    }

    fn average(&self, f: impl Fn(&Law) -> f64) -> f64 {
        self.components.iter().map(|(weight, law)| weight * f(law)).sum()
    }

    fn try_average(&self, f: impl Fn(&Law) -> Result<f64>) -> Result<f64> {
        self.components.iter().map(|(weight, law)| Ok(weight * f(law)?)).sum()
    }

    /// The logarithm of the average of exp(`logs`).
    fn log_average(&self, logs: &[f64]) -> f64 {
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let terms = self.components.iter().zip(logs);
        if logs.iter().all(|log| log.abs() < 1.0) {
            return terms.map(|(part, log)| part.0 * log.exp_m1()).sum::<f64>().ln_1p();
        }
        let sum: f64 = terms.map(|(part, log)| part.0 * (log - top).exp()).sum();
        if top.is_finite() { top + sum.ln() } else { top }
    }

    fn cumulants(&self, t: f64) -> Result<Vec<f64>> {
        self.components.iter().map(|part| part.1.cumulant(t)).collect()
    }
}

/// A distortion as one component of a spliced law meets it: s ↦ w(`floor` + `weight` s).
struct Within<'a> {
    distortion: &'a dyn Distortion,
    floor: f64,
    weight: f64,
}

impl Distortion for Within<'_> {
    fn weight(&self, survival: f64) -> f64 {
        self.distortion.weight((self.floor + self.weight * survival).min(1.0))
    }

    fn kinks(&self) -> Vec<f64> {
        let kinks = self.distortion.kinks().into_iter().map(|s| (s - self.floor) / self.weight);
        kinks.filter(|s| (0.0..1.0).contains(s)).collect()
    }
}

impl ClaimDistribution for Mixture {
    fn survival(&self, x: f64) -> f64 {
        if x < self.outline.lower() { 1.0 } else { self.average(|law| law.survival(x)).min(1.0) }
    }

    fn survival_many(&self, losses: &[f64], results: &mut [f64]) {
        let mut each = vec![0.0; losses.len().min(results.len())];
        results[..each.len()].fill(0.0);
        for (weight, law) in &self.components {
            law.survival_many(losses, &mut each);
            results.iter_mut().zip(&each).for_each(|(result, above)| *result += weight * above);
        }
        for (result, &x) in results.iter_mut().zip(losses) {
            *result = if x < self.outline.lower() || *result > 1.0 { 1.0 } else { *result };
        }
    }

    fn outline(&self) -> Outline {
        self.outline.clone()
    }

    fn log_survival(&self, x: f64) -> f64 {
        let logs: Vec<f64> = self.components.iter().map(|part| part.1.log_survival(x)).collect();
        self.log_average(&logs)
    }

    fn distribution(&self, x: f64) -> f64 {
        self.average(|law| law.distribution(x)).min(1.0)
    }

    fn density(&self, x: f64) -> f64 {
        self.average(|law| law.density(x))
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        match (self.threshold, &self.components[..]) {
            (Some(_), [(weight, body), _]) if probability <= *weight => {
                body.quantile(probability / weight)
            }
            _ => generic::quantile(self, probability),
        }
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let (Some(_), [(rest, body), (weight, tail)]) = (self.threshold, &self.components[..])
        else {
            return generic::upper_quantile(self, probability);
        };
        match PROBABILITY.check(probability)? {
            above if above < *weight => tail.upper_quantile(above / weight),
            above => body.upper_quantile(((above - weight) / rest).min(1.0)),
        }
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        self.try_average(|law| law.layer_moment(order, from, to))
    }

    fn variance(&self) -> Result<f64> {
        match self.mean()? {
            f64::INFINITY => Ok(f64::INFINITY),
            mean => self.try_average(|law| Ok(law.variance()? + (law.mean()? - mean).powi(2))),
        }
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let mut each = vec![0.0; results.len()];
        results.fill(0.0);
        for (weight, law) in &self.components {
            law.expect_many(f, kinks, &mut each)?;
            results.iter_mut().zip(&each).for_each(|(result, value)| *result += weight * value);
        }
        Ok(())
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        let (Some(threshold), [(rest, body), (weight, tail)]) =
            (self.threshold, &self.components[..])
        else {
            return generic::distorted_layer(self, distortion, from, to);
        };
        generic::check_layer(1, from, to)?;
        let [end, start] = [body.outline().upper(), threshold].map(|x| x.clamp(from, to));
        let lower = Within { distortion, floor: *weight, weight: *rest };
        let upper = Within { distortion, floor: 0.0, weight: *weight };
        let between = if start > end { (start - end) * distortion.weight(*weight) } else { 0.0 };
        Ok(body.distorted_layer(&lower, from, end)?
            + between
            + tail.distorted_layer(&upper, start, to)?)
    }

    fn exponential_layer(&self, t: f64, from: f64, to: f64) -> Result<ExponentialLayer> {
        self.components.iter().try_fold(ExponentialLayer::EMPTY, |sum, (weight, law)| {
            Ok(sum.and(law.exponential_layer(t, from, to)?.scaled(weight.ln())))
        })
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.log_average(&self.cumulants(t)?))
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        let logs = self.cumulants(t)?;
        let total = self.log_average(&logs);
        if total.is_infinite() {
            return Ok(total);
        }
        let parts = self.components.iter().zip(logs);
        parts
            .map(|((weight, law), log)| Ok(weight * (log - total).exp() * law.tilted_mean(t)?))
            .sum()
    }

    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        let mut left = uniform();
        let chosen = self.components.iter().position(|part| {
            left -= part.0;
            left <= 0.0
        });
        self.components[chosen.unwrap_or(0)].1.sample(uniform)
    }

    fn tolerance(&self) -> f64 {
        self.components.iter().map(|part| part.1.tolerance()).fold(0.0, f64::max)
    }

    fn fault(&self) -> Option<Error> {
        self.components.iter().find_map(|part| part.1.fault())
    }

    fn warnings(&self) -> Vec<String> {
        self.components.iter().flat_map(|part| part.1.warnings()).collect()
    }
}

register!(ClaimDistribution, "mixture", "One of several laws", [COMPONENTS], |given| {
    let weighted =
        |(law, keys): (Law, cedent_core::Table)| (keys.number("weight").unwrap_or(0.0), law);
    Mixture::new(given.build_each("components")?.into_iter().map(weighted).collect())?.into_law()
});
register!(
    ClaimDistribution,
    "spliced",
    "One law up to a threshold, and another for the excess over it",
    [BODY, THRESHOLD, EXCESS, TAIL_PROBABILITY],
    |given| {
        let (body, threshold): (Law, _) = (given.build("body")?, given.number("threshold")?);
        let tail = given.number("tail_probability").unwrap_or_else(|_| body.survival(threshold));
        Mixture::spliced(body, threshold, given.build("excess")?, tail)?.into_law()
    }
);
