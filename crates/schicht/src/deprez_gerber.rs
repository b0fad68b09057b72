use std::sync::Arc;

use cedent_core::{Class, Contract, CriterionStructure, Discrete, Error, Problem, Result};

/// Whether the residual is 0 at the problem's optimum and nowhere else, and so tells something about
/// a contract with this premium.
///
/// That needs an expected utility, one loss a period, a convex principle with a derivative, and no
/// limit on the contract but 0 ≤ ceded ≤ loss, or that it be monotone, which the optimum then is.
pub fn deprez_gerber_applies(problem: &Problem, premium: f64) -> Result<bool> {
    let treaty = problem.treaty();
    let is_free = treaty.budget().or(treaty.max_ceded()).is_none()
        && treaty.class() != Class::Convex
        && problem.check_single_loss().is_ok();
    if !is_free
        || !matches!(problem.criterion().structure(), CriterionStructure::ExpectedUtility(_))
    {
        return Ok(false);
    }
    let principle = problem.premium().structure();
    // A standard deviation has no derivative where nothing is ceded.
    let is_smooth = principle.as_expected_value().or(principle.as_exponential()).is_some()
        || principle.as_zero_utility().is_some()
        || principle.as_variance_related().is_some() && premium > 0.0;
    Ok(is_smooth && principle.is_convex_up_to(problem.claims().variance()?))
}

/// How far a contract is from Deprez and Gerber's condition for the best expected utility
/// (theorem 5): that the premium's gradient equals marginal utility over its mean.
///
/// The result is the expected size of their difference, where the bounds 0 ≤ ceded ≤ loss leave
/// room to act on it. Under a convex, differentiable principle it is 0 at the optimum and nowhere
/// else. The treaty's own limits are not considered.
pub fn deprez_gerber_residual(problem: &Problem, contract: &Arc<dyn Contract>) -> Result<f64> {
    problem.check_single_loss()?;
    let CriterionStructure::ExpectedUtility(utility) = problem.criterion().structure() else {
        return Err(Error::not_covered("the criterion is not an expected utility"));
    };
    let losses = Discrete::from_law(&**problem.claims(), &contract.breaks(), 2)?;
    let mut outcomes: Vec<_> = losses.outcomes().map(|(x, p)| (contract.ceded(x), x, p)).collect();
    outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (values, weights) = outcomes.iter().map(|outcome| (outcome.0, outcome.2)).unzip();
    let ceded = Discrete::weighted(values, weights)?;
    let prices =
        problem.premium().gradient(&ceded).map_or_else(|| differences(problem, &ceded), Ok)?;
    let wealth = problem.insurer().surplus() + problem.income() - problem.price(&ceded)?;
    let worst = outcomes.iter().map(|outcome| contract.retained(outcome.1)).fold(0.0, f64::max);
    let marginal = |&(_, loss, probability): &(f64, f64, f64)| match utility.constant_aversion() {
        Some(aversion) => (probability.ln() + aversion * contract.retained(loss)
            - (aversion * worst - 600.0).max(0.0))
        .exp(),
        None => probability * utility.marginal(wealth - contract.retained(loss)),
    };
    let total: f64 = outcomes.iter().map(marginal).sum();
    if !total.is_normal() || wealth - worst < utility.least_wealth() {
        return Err(Error::no_solution(
            "under this contract marginal utility has no positive, finite mean",
        ));
    }
    let violation =
        |(outcome, price): (&(f64, f64, f64), f64)| match price - marginal(outcome) / total {
            dear if dear > 0.0 && outcome.0 > 0.0 => dear,
            cheap if cheap < 0.0 && outcome.0 < outcome.1 => -cheap,
            _ => 0.0,
        };
    Ok(outcomes.iter().zip(prices).map(violation).sum())
}

/// The premium's gradient by forward differences, for a principle that has none of its own.
fn differences(problem: &Problem, ceded: &Discrete) -> Result<Vec<f64>> {
    let (premium, unit) = (problem.price(ceded)?, problem.claims().typical_loss()?);
    let slope = |i: usize| {
        let mut values = ceded.values().to_vec();
        let step = 1e-6 * unit.max(values[i]);
        values[i] += step;
        Ok((problem.price(&ceded.with_values(values)?)? - premium) / step)
    };
    (0..ceded.values().len()).map(slope).collect()
}
