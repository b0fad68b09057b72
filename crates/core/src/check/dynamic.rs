//! The checks on a strategy, whose objective no static evaluation gives.

use super::verdict::{require_admissible, unless_out_of_reach, unproved};
use crate::{CriterionStructure, Problem, Result, Solution, Status, Strategy};

/// The contracts are checked at this many surpluses up to the horizon, and at the present one.
const SURPLUSES: u32 = 16;
/// The relative error of a static probability of ruin.
const STATIC_ERROR: f64 = 1e-6;
/// A strategy's error is an estimate, so it is given this much room.
const SAFETY: f64 = 3.0;

/// The strategy holds only allowed contracts, gives the objective that is claimed, and if it is
/// `optimal` does no worse than holding today's contract for ever.
pub(super) fn checked(
    problem: &Problem,
    mut solution: Solution,
    strategy: &dyn Strategy,
) -> Result<Solution> {
    let present = problem.insurer().surplus();
    // Squares put most of the surpluses where the contract changes.
    let spread = |i: u32| strategy.horizon() * (f64::from(i) / f64::from(SURPLUSES)).powi(2);
    for surplus in (0..=SURPLUSES).map(spread).chain([present]) {
        let contract = strategy.contract(surplus);
        require_admissible(problem, &contract, problem.premium_of(&contract)?)?;
    }
    if !matches!(problem.criterion().structure(), CriterionStructure::RuinProbability) {
        return Ok(solution);
    }
    let ruin = strategy.ruin_probability(present);
    let error = STATIC_ERROR + SAFETY * problem.treaty().tolerance();
    if (ruin - solution.objective).abs() > error * ruin || solution.objective.is_nan() {
        solution.evaluation.objective = ruin;
        return Ok(unproved(solution, "its objective is not its strategy's probability of ruin"));
    }
    if solution.status == Status::Optimal {
        let held = unless_out_of_reach(problem.score(&solution.contract).map(Some))?;
        if held.is_some_and(|held| held.cost < ruin * (1.0 - error)) {
            return Ok(unproved(solution, "holding the present contract for ever is better"));
        }
    }
    Ok(solution)
}
