use cedent_core::registry::{self, Context};
use cedent_core::{Error, Law, Result, Table};
use cedent_data::{Observations, Tally};
use rayon::prelude::*;

use crate::families::{FAMILIES, Role, family};
use crate::likelihood::Likelihood;
use crate::tail::misfit;

/// A fitted parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// Its key in the family's table.
    pub name: &'static str,
    /// The estimate.
    pub value: f64,
    /// From the observed information. There is none at an edge of the family or of the support.
    pub standard_error: Option<f64>,
}

/// One family's fit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The family's name.
    pub family: String,
    /// Its parameters.
    pub parameters: Vec<Fitted>,
    /// The log-likelihood of the claims above zero, or for a Pareto tail of the excesses.
    pub log_likelihood: f64,
    /// Akaike's criterion. Less is better.
    pub aic: f64,
    /// The law of a reported claim: above any threshold, and not cut off at any limit.
    pub law: Law,
    /// That law as the `claims` table of a problem.
    pub claims: Table,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

/// All families' fits to the same claims.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ranking {
    /// By AIC, the best first. There is at least one.
    pub fits: Vec<Fit>,
    /// The families that could not be fitted, each with the reason.
    pub skipped: Vec<(&'static str, Error)>,
}

impl Fit {
    /// The estimate of one parameter.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters
            .iter()
            .find(|parameter| parameter.name == name)
            .map(|parameter| parameter.value)
    }

    /// An entry of `fits` in the JSON result of `cedent fit`.
    pub fn table(&self) -> Table {
        let each = |figure: fn(&Fitted) -> Option<f64>| {
            let known = self
                .parameters
                .iter()
                .filter_map(|parameter| Some((parameter.name, figure(parameter)?)));
            known.fold(Table::new(), |table, (name, value)| table.with_number(name, value))
        };
        Table::new()
            .with("family", self.family.as_str())
            .with("claims", self.claims.clone())
            .with("parameters", each(|parameter| Some(parameter.value)))
            .with("standard_errors", each(|parameter| parameter.standard_error))
            .with_number("log_likelihood", self.log_likelihood)
            .with_number("aic", self.aic)
            .with("warnings", self.warnings.clone())
    }
}

/// Fits one of [`FAMILIES`] by maximum likelihood.
pub fn fit(claims: &Observations, family: &str) -> Result<Fit> {
    fit_tallies(&claims.tallies(), claims.threshold(), family)
}

/// Fits every family.
pub fn rank(claims: &Observations) -> Result<Ranking> {
    let tallies = claims.tallies();
    let results: Vec<_> =
        FAMILIES.par_iter().map(|name| fit_tallies(&tallies, claims.threshold(), name)).collect();
    let (mut fits, mut skipped) = (Vec::new(), Vec::new());
    for (name, result) in FAMILIES.iter().zip(results) {
        result.map_or_else(|error| skipped.push((*name, error)), |fit| fits.push(fit));
    }
    // Families that agree to rounding keep their order, in any unit of money.
    let least = fits.iter().map(|fit| fit.aic).fold(f64::INFINITY, f64::min);
    fits.sort_by_key(|fit| ((fit.aic - least) * 1e3).round() as u64);
    match skipped.first() {
        Some((_, error)) if fits.is_empty() => Err(error.clone()),
        _ => Ok(Ranking { fits, skipped }),
    }
}

pub(crate) fn fit_tallies(all: &[Tally], threshold: f64, name: &str) -> Result<Fit> {
    let family = family(name)
        .ok_or_else(|| registry::unknown("family", name, FAMILIES.iter().copied()).at("family"))?;
    let tallies = &all[all.partition_point(|tally| tally.amount == 0.0)..];
    let distinct = tallies.iter().filter(|tally| tally.exact > 0.0).count();
    if distinct <= family.parameters.len() {
        return Err(Error::invalid(format!(
            "a `{name}` fit needs more than {} different uncensored amounts above zero, and there are {distinct}",
            family.parameters.len()
        )));
    }
    if name == "uniform" && tallies.iter().any(|tally| tally.censored > 0.0) {
        return Err(Error::no_solution("censored claims do not show where a uniform law ends"));
    }
    // A generalized Pareto law is fitted to the excesses, where truncation would confine its scale.
    let shift = if name == "generalized-pareto" { threshold } else { 0.0 };
    let median = tallies[tallies.len() / 2].amount - shift;
    let unit = if name == "loggamma" { 1.0 } else { median };
    let rows = tallies
        .iter()
        .map(|tally| [(tally.amount - shift) / unit, tally.exact, tally.censored])
        .collect();
    let found =
        Likelihood { family: &family, rows, threshold: (threshold - shift) / unit }.maximum()?;
    let fitted = |(i, &(name, role)): (usize, &(&'static str, Role))| {
        let (value, slope) = role.value(found.coordinates[i], unit);
        let standard_error =
            found.variances.as_ref().and_then(|variances| Some(slope * variances.get(i)?.sqrt()));
        let value = if role == Role::Least {
            if threshold > 0.0 { threshold } else { tallies[0].amount }
        } else {
            value
        };
        Fitted { name, value, standard_error }
    };
    let parameters: Vec<Fitted> = family.parameters.iter().enumerate().map(fitted).collect();
    let is_at_threshold =
        threshold > 0.0 && family.parameters.iter().any(|key| key.1 == Role::Least);
    let mut claims = parameters
        .iter()
        .fold(Table::of_kind(name), |table, key| table.with_number(key.name, key.value));
    if shift > 0.0 {
        claims = claims.with_number("shift", shift);
    } else if threshold > 0.0 && !is_at_threshold {
        claims =
            Table::of_kind("truncated").with_number("threshold", threshold).with("base", claims);
    }
    let mut warnings = Vec::new();
    if let zero = 1.0 - tallies[0].reaching / all[0].reaching
        && zero > 0.0
    {
        let nothing =
            Table::of_kind("discrete").with_numbers("values", [0.0]).with_number("weight", zero);
        claims = Table::of_kind("mixture")
            .with("components", vec![nothing, claims.with_number("weight", 1.0 - zero)]);
        warnings.push(format!(
            "{:.3}% of the claims are zero. They keep that probability, and the rest are fitted.",
            100.0 * zero
        ));
    }
    if found.variances.is_none() {
        warnings.push(format!("The `{name}` likelihood has no sharp maximum inside the family, so its parameters are not determined."));
    }
    let law: Law = registry::build(&claims, &Context::new())?;
    warnings.extend(misfit(all, &*law, name));
    let log_likelihood =
        found.log_likelihood - unit.ln() * tallies.iter().map(|tally| tally.exact).sum::<f64>();
    let aic = 2.0 * ((parameters.len() - usize::from(is_at_threshold)) as f64 - log_likelihood);
    Ok(Fit { family: name.into(), parameters, log_likelihood, aic, law, claims, warnings })
}
