use std::sync::Arc;

use cedent_core::{Contract, Error, Problem, Result, Solution, Status};

use crate::family::holds;
use crate::simplify::simplest;

/// The solution for a contract that a theorem shows to be the best of a wider choice than the
/// treaty's. It declines if the treaty's budget, `max_ceded`, class or family rules it out.
pub fn conclude(problem: &Problem, solver: &str, contract: Arc<dyn Contract>) -> Result<Solution> {
    let contract = simplest(contract, problem.claims())?;
    if let Some(family) = problem.treaty().family()
        && !holds(problem, &**family, &*contract)?
    {
        return Err(Error::not_covered(format!("its contract is no `{}`", family.name())));
    }
    let evaluation = problem.evaluate(contract)?;
    match problem.objection(&evaluation.contract, evaluation.premium)? {
        Some(reason) => Err(Error::not_covered(format!("its contract {reason}"))),
        None => Ok(Solution::new(solver, Status::Optimal, evaluation)),
    }
}
