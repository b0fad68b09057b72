use std::sync::Arc;

use cedent_contracts::{ChangeLoss, StopLoss, conclude};
use cedent_core::{
    Contract, CriterionStructure, Deviation, Error, Optimiser, Problem, Result, Solution, Table,
    Term, register,
};
use cedent_numerics::{find_positive_root, find_root};

use crate::budget::Budgeted;

/// The change loss with the least retained variance (theorem 6) or semivariance (section 4.5)
/// for a budget. The thesis's M is the retention, and its r is 1 − share.
#[derive(Debug, Clone, Copy, Default)]
pub struct GajekZagrodny;

fn terms(problem: &Problem) -> Result<(Budgeted<'_>, Deviation)> {
    match problem.criterion().structure() {
        CriterionStructure::Deviation(
            measure @ (Deviation::Variance | Deviation::Semivariance),
        ) => Ok((Budgeted::of(problem)?, measure)),
        _ => Err(Error::not_covered("the criterion is neither variance nor semivariance")),
    }
}

/// The share that meets the first-order condition (4.3) at this retention, and its premium.
fn share_at(
    problem: &Problem,
    terms: &Budgeted<'_>,
    measure: Deviation,
    retention: f64,
) -> Result<(f64, f64)> {
    let stop_loss: Arc<dyn Contract> = Arc::new(StopLoss::new(retention)?);
    let excess = stop_loss.ceded_law(problem.claims())?;
    let (mean, variance) = (excess.mean()?, excess.variance()?);
    if !variance.is_normal() {
        return Ok((0.0, 0.0));
    }
    // The integral of the distribution function up to the retention, over where harm is felt.
    let below = |from: f64| {
        terms.claims.layer_moment(1, from, retention).map(|s| (retention - from - s).max(0.0))
    };
    let whole = below(0.0)?;
    let marginal_price =
        |share: f64| 2.0 * share * terms.g.slope(share * share * variance) / terms.on_mean;
    let miss = |share: f64| -> Result<f64> {
        let felt = match measure {
            Deviation::Variance => whole,
            _ => below((terms.mean - share * mean).clamp(0.0, retention))?,
        };
        Ok(felt * marginal_price(share) - (1.0 - share))
    };
    const LEAST: f64 = 1e-40;
    let share = if miss(LEAST)? >= 0.0 { 0.0 } else { find_root(miss, LEAST, 1.0)? };
    Ok((share, terms.price(share * mean, share * share * variance)))
}

impl Optimiser for GajekZagrodny {
    fn name(&self) -> &str {
        "schicht-change-loss"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        terms(problem).map(drop)
    }

    fn honours(&self, term: Term) -> bool {
        term == Term::Spend
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let (terms, measure) = terms(problem)?;
        if terms.variance.is_infinite() {
            return Err(Error::no_solution(
                "the loss has an infinite variance, so either the premium or the retained risk is infinite",
            ));
        }
        if let Some(solution) = terms.at_an_end(problem, self.name())? {
            return Ok(solution);
        }
        let unspent = |retention| {
            Ok::<_, Error>(terms.budget - share_at(problem, &terms, measure, retention)?.1)
        };
        let retention = find_positive_root(unspent, terms.mean)?;
        // The share comes from the budget: beside a tiny one, (4.3) has lost its digits.
        let stop_loss: Arc<dyn Contract> = Arc::new(StopLoss::new(retention)?);
        let excess = stop_loss.ceded_law(problem.claims())?;
        let share = affordable_share(&terms, excess.mean()?, excess.variance()?)?;
        let solution =
            conclude(problem, self.name(), Arc::new(ChangeLoss::new(retention, share)?))?;
        if measure != Deviation::Variance {
            return Ok(solution);
        }
        let (gross, quota) =
            (terms.variance.sqrt(), affordable_share(&terms, terms.mean, terms.variance)?);
        let reduction = gross - solution.retained.variance.sqrt();
        let details = Table::new()
            .with_number("risk_reduction", reduction)
            .with_number("risk_reduction_over_quota_share", reduction / (quota * gross));
        Ok(solution.with_details(details))
    }
}

/// The greatest share of a risk with these moments that the budget buys.
fn affordable_share(terms: &Budgeted<'_>, mean: f64, variance: f64) -> Result<f64> {
    let overspent = |share: f64| {
        Ok::<_, Error>(terms.price(share * mean, share * share * variance) - terms.budget)
    };
    if overspent(1.0)? <= 0.0 { Ok(1.0) } else { find_root::<Error>(overspent, 0.0, 1.0) }
}

register!(
    Optimiser,
    "schicht-change-loss",
    "Least variance or semivariance for a budget under E + g(Var)",
    [],
    |_| { Ok(Arc::new(GajekZagrodny)) }
);
