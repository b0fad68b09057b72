//! What to say when no contract was found. A search that finds nothing proves nothing, so these
//! messages say what was found, unless the reason is certain.

use cedent_core::{CriterionStructure, Error, Problem, Result};

use crate::stages::Found;
use crate::tolerance::TREATY_ROUNDING;

/// An error if a contract with this cost, the best that was found, is no answer.
pub fn check_outcome(problem: &Problem, cost: f64) -> Result<()> {
    let name = problem.criterion().name();
    let is_heavy = problem.claims().outline().tail().rate() == 0.0;
    let is_alone = problem.reinsurer().weight() == 0.0;
    let reason = match problem.criterion().structure() {
        _ if cost == f64::NEG_INFINITY => "there is a riskless profit: some contract rules out a loss".into(),
        CriterionStructure::AdjustmentCoefficient if cost == 0.0 && is_alone => {
            if is_heavy && problem.treaty().max_ceded().is_some() {
                "every contract within `max_ceded` leaves a heavy tail, so none has an adjustment coefficient"
            } else {
                "no contract was found that has an adjustment coefficient: each one tried leaves a \
                 heavy tail, no expected profit or an infinite premium"
            }
            .into()
        }
        CriterionStructure::ExpectedUtility(_) if cost == f64::INFINITY => {
            "under every contract tried, the premium is infinite or final wealth can fall where \
             the utility is not defined or has no mean; check `insurer.surplus`"
                .into()
        }
        _ if cost == f64::INFINITY => format!("under every contract tried, the premium or `{name}` is infinite"),
        _ => return Ok(()),
    };
    Err(Error::no_solution(reason))
}

/// The error for constraints that no contract found meets, or a `spend` that none costs.
pub(crate) fn check_terms(problem: &Problem, found: &[Found]) -> Result<()> {
    let misses = found.iter().filter_map(|found| found.nearest.as_ref());
    if let Some((_, nearest)) = misses.min_by(|a, b| a.0.total_cmp(&b.0)) {
        return Err(unproved(&Error::infeasible(nearest)));
    }
    let Some(spend) = problem.treaty().spend() else { return Ok(()) };
    let premiums = found.iter().map(|found| found.nearest_premium);
    match premiums.min_by(|a, b| (a - spend).abs().total_cmp(&(b - spend).abs())) {
        Some(nearest) if (nearest - spend).abs() > TREATY_ROUNDING * spend => {
            Err(unproved(&Error::unspendable(spend, nearest)))
        }
        _ => Ok(()),
    }
}

fn unproved(error: &Error) -> Error {
    Error::no_solution(format!(
        "in the families searched, {}; a search is no proof that no other contract would do",
        error.message()
    ))
}
