//! What a fit gives.

use cedent_core::{Error, Law, Table};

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
    /// Whether the likelihood has a maximum inside the family. If not, the parameters are only
    /// where the search stopped, and the fit is never the best.
    pub is_determined: bool,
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
    /// By AIC, the best first, and then those that are not determined. There is at least one.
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
            .with("determined", self.is_determined)
            .with("warnings", self.warnings.clone())
    }
}

impl Ranking {
    /// The other determined fits whose AIC is at most `margin` above that of `fit`, the best
    /// first. At a margin of 2, the claims hardly tell them apart.
    pub fn rivals<'a>(&'a self, fit: &'a Fit, margin: f64) -> impl Iterator<Item = &'a Fit> {
        self.fits.iter().filter(move |rival| {
            rival.is_determined && rival.family != fit.family && rival.aic <= fit.aic + margin
        })
    }
}
