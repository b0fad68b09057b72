//! The likelihood of truncated and censored claims.
//!
//! With density f, survival function S and threshold t, an uncensored claim x adds
//! ln f(x) − ln S(t), and one censored at x adds ln S(x) − ln S(t).

use cedent_numerics::Sum;

use crate::families::Family;
use crate::sample::{Sample, Spread};

/// A law whose ln S(t) is lower all but rules out the reported claims, and has no digits left
/// for them.
const LEAST_LOG_REPORTED: f64 = -400.0;

pub(crate) struct Likelihood<'a> {
    pub(crate) family: &'a Family,
    pub(crate) sample: &'a Sample,
    pub(crate) spread: Spread,
}

impl Likelihood<'_> {
    pub(crate) fn parameters(&self, coordinates: &[f64]) -> Vec<f64> {
        (self.family.at)(coordinates, &self.spread)
    }

    /// Less the log-likelihood per claim, or infinity outside the family.
    pub(crate) fn cost(&self, coordinates: &[f64]) -> f64 {
        self.log_likelihood(&self.parameters(coordinates))
            .map_or(f64::INFINITY, |sum| -sum / self.sample.count)
    }

    fn log_likelihood(&self, parameters: &[f64]) -> Option<f64> {
        let roles = self.family.parameters.iter().map(|parameter| parameter.1);
        if !roles.zip(parameters).all(|(role, &value)| role.allows(value)) {
            return None;
        }
        let law = (self.family.build)(parameters).ok()?;
        let Sample { exact, censored, threshold, .. } = self.sample;
        let reported = if *threshold > 0.0 { law.log_survival(*threshold) } else { 0.0 };
        if reported < LEAST_LOG_REPORTED {
            return None;
        }
        let exact = exact.iter().map(|&(x, claims)| claims * (law.log_density(x) - reported));
        let censored =
            censored.iter().map(|&(x, claims)| claims * (law.log_survival(x) - reported));
        Some(Sum::of(exact.chain(censored))).filter(|sum| sum.is_finite())
    }
}
