//! Problems whose answer needs no optimisation.

use cedent_core::{Class, Error, Problem, Result};
use cedent_search::check_outcome;

use crate::Candidate;
use crate::model::{Goal, Model};
use crate::slopes::Slopes;

/// The optimum, if only one contract is allowed or one leaves no deviation at all.
pub(crate) fn optimum(problem: &Problem, model: &Model) -> Result<Option<Candidate>> {
    let (claims, treaty) = (problem.claims(), problem.treaty());
    // A convex contract that pays anything pays a share of the whole tail.
    let is_tail_barred = || -> Result<bool> {
        let least_share = Slopes(vec![(0.0, 1e-9)]).contract()?;
        Ok(claims.upper_quantile(0.0)?.is_infinite()
            && (treaty.max_ceded().is_some() || problem.premium_of(&least_share)?.is_infinite()))
    };
    if claims.survival(0.0) < 1e-200
        || [treaty.budget(), treaty.max_ceded()].contains(&Some(0.0))
        || treaty.class() == Class::Convex && is_tail_barred()?
    {
        return Candidate::near(problem, &Slopes::covering([])).map(Some);
    }
    // One side or the other keeps an infinite mean.
    if claims.mean()?.is_infinite()
        && matches!(model.goal, Goal::Risk(_) | Goal::Utility(_))
        && !model.is_opaque()
    {
        check_outcome(problem, f64::INFINITY)?;
    }
    if let Goal::Risk(_) = model.goal {
        let above_least =
            Candidate::near(problem, &Slopes::covering([(claims.quantile(0.0)?, f64::INFINITY)]))?;
        if above_least.cost == 0.0 {
            return Ok(Some(above_least));
        }
        if treaty.budget().or(treaty.max_ceded()).is_none() {
            return Err(Error::no_solution(
                "more cover is always better, but the premium for all of it is infinite; set a `budget`",
            ));
        }
    }
    Ok(None)
}
