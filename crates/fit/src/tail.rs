//! The largest claims: how well a law meets them, and a Pareto tail for them alone.

use cedent_core::registry::{self, Context};
use cedent_core::{ClaimDistribution, Error, Parameter, Result, Table};
use cedent_data::{Observations, Tally};

use crate::Fit;
use crate::fit::fit_tallies;

pub(crate) const TAIL_THRESHOLD: Parameter = Parameter::number(
    "tail_threshold",
    "Where a `pareto-tail` starts; left out, below the largest tenth",
)
.above(0.0)
.money(1)
.optional();
const LEAST_EXCESSES: f64 = 10.0;

/// A sentence if the law expects clearly too many or too few of the largest claims.
pub(crate) fn misfit(tallies: &[Tally], law: &dyn ClaimDistribution, name: &str) -> Option<String> {
    let (size, outline) = (tallies[0].reaching, law.outline());
    let at_rank = |rank: f64| {
        let tally =
            tallies[tallies.partition_point(|tally| tally.reaching >= rank).checked_sub(1)?];
        let observed = size * tally.exceedance;
        let expected = size * (law.survival(tally.amount) + outline.mass_at(tally.amount));
        // The Poisson deviance, for the claims that censoring leaves in view.
        let ratio = (expected / observed).max(1e-300);
        let deviance = 2.0 * tally.reaching * (ratio - 1.0 - ratio.ln());
        (deviance > 11.0 && ratio.ln().abs() > 0.3).then_some((
            deviance,
            tally.amount,
            observed,
            expected,
        ))
    };
    let ranks = [1.0, 3.0, 10.0, 30.0, 100.0, 0.01 * size]
        .into_iter()
        .filter(|&rank| rank <= (0.2 * size).max(1.0));
    let (_, amount, observed, expected) =
        ranks.filter_map(at_rank).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!(
        "The `{name}` tail fits badly: it expects {expected:.1} claims of {amount} or more, and there are {observed:.0}. It {} large losses.",
        if expected < observed { "understates" } else { "overstates" }
    ))
}

/// The claims as observed up to a threshold, and a generalized Pareto law for the excess over it.
/// Without a threshold, the largest tenth of the claims, and at least 30, form the tail.
pub fn pareto_tail(claims: &Observations, threshold: Option<f64>) -> Result<Fit> {
    let tallies = claims.tallies();
    let in_tail = (0.1 * tallies[0].reaching).max(30.0);
    let last_of_body = tallies.partition_point(|tally| tally.reaching >= in_tail).saturating_sub(2);
    let threshold =
        threshold.map_or(Ok(tallies[last_of_body].amount), |given| TAIL_THRESHOLD.check(given))?;
    let (body, tail) = tallies.split_at(tallies.partition_point(|tally| tally.amount <= threshold));
    let above = tail.first().map_or(0.0, |tally| tally.reaching);
    if body.is_empty() || above < LEAST_EXCESSES {
        let problem = format!(
            "a Pareto tail needs claims up to {threshold} and {LEAST_EXCESSES} above it, where there are {above:.0}"
        );
        return Err(Error::invalid(problem).at("tail_threshold"));
    }
    let mut fit = fit_tallies(tail, threshold, "generalized-pareto")?;
    // Kaplan and Meier's masses allow for censored claims.
    let masses: Vec<f64> =
        body.iter().map(|tally| tally.exceedance * tally.exact / tally.reaching).collect();
    let total: f64 = masses.iter().sum();
    let observed = Table::of_kind("discrete")
        .with_numbers("values", body.iter().map(|tally| tally.amount))
        .with_numbers("probabilities", masses.iter().map(|mass| mass / total));
    fit.claims = Table::of_kind("spliced")
        .with_number("threshold", threshold)
        .with_number("tail_probability", tail[0].exceedance)
        .with("excess", fit.claims.without("shift"))
        .with("body", observed);
    fit.law = registry::build(&fit.claims, &Context::new())?;
    fit.family = "pareto-tail".into();
    fit.warnings.retain(|warning| !warning.contains("fits badly"));
    fit.warnings.extend(misfit(&tallies, &*fit.law, &fit.family));
    Ok(fit)
}
