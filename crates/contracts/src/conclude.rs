use std::sync::Arc;

use cedent_core::{Contract, Error, Problem, Result, Solution, Status};

use crate::simplest;

/// The solution for a contract that a theorem shows to be the best of a wider choice than the
/// treaty's. It declines if the treaty's budget, `max_ceded`, class or family rules it out.
pub fn conclude(problem: &Problem, solver: &str, contract: Arc<dyn Contract>) -> Result<Solution> {
    let contract = simplest(contract, problem.claims())?;
    if let Some(family) = problem.treaty().family()
        && !belongs(&*contract, family.name())
    {
        return Err(Error::not_covered(format!("its contract is no `{}`", family.name())));
    }
    let evaluation = problem.evaluate(contract)?;
    match problem.objection(&evaluation.contract, evaluation.premium)? {
        Some(reason) => Err(Error::not_covered(format!("its contract {reason}"))),
        None => Ok(Solution::new(solver, Status::Optimal, evaluation)),
    }
}

fn belongs(contract: &dyn Contract, family: &str) -> bool {
    let Some(table) = contract.table() else { return false };
    let is_all = table.number("retention") == Some(0.0) || table.number("share") == Some(1.0);
    match (table.kind().unwrap_or_default(), family) {
        ("none", _) | ("stop-loss", "layer" | "change-loss") | ("quota-share", "change-loss") => {
            true
        }
        ("stop-loss" | "quota-share", "stop-loss" | "quota-share" | "layer") if is_all => true,
        (kind, family) => kind == family,
    }
}
