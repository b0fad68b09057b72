//! From a strategy to the solution that reports it.

use std::sync::Arc;

use cedent_core::{Error, Evaluation, Problem, Result, Solution, Status, Strategy, Table};
use cedent_numerics::find_positive_root;

use crate::strategy::DynamicStrategy;
use crate::terms::Terms;

pub(crate) const NAME: &str = "hipp-vogt";

pub(crate) fn answer(terms: &Terms<'_>, strategy: DynamicStrategy) -> Result<Solution> {
    let evaluation = evaluate_now(terms.problem, &strategy)?;
    let mut solution = Solution::new(NAME, Status::Optimal, evaluation);
    if terms.has_atoms() {
        solution.status = Status::BestFound;
        solution = solution.with_warning(
            "The claims have atoms, and the proof that this strategy is optimal assumes a density.",
        );
    }
    let error = strategy.error_estimate();
    let wanted = terms.problem.treaty().tolerance();
    if error > wanted {
        solution = solution.with_warning(format!(
            "The tolerance of {wanted:e} was not reached: the probability of ruin has a relative \
             error of about {error:.0e}."
        ));
    }
    Ok(solution.with_strategy(Arc::new(strategy)))
}

/// The figures of the contract to hold now, with the strategy's probability of ruin.
fn evaluate_now(problem: &Problem, strategy: &DynamicStrategy) -> Result<Evaluation> {
    let surplus = problem.insurer().surplus();
    let contract = strategy.contract(surplus);
    // What the criterion says of holding this contract for ever does not apply.
    let at_zero = problem.to_builder().insurer(problem.insurer().with_surplus(0.0)?).build()?;
    let mut evaluation = at_zero.evaluate(contract.clone())?;
    let held = at_zero.position(contract.retained_law(problem.claims())?, evaluation.premium)?;
    let of_holding = problem.criterion().warnings(&held);
    evaluation.warnings.retain(|warning| !of_holding.contains(warning));
    evaluation.objective = strategy.ruin_probability(surplus);
    evaluation.details = match evaluation.details.number("target") {
        Some(target) => Table::new()
            .with_number("target", target)
            .with_number("surplus_for_target", surplus_for(target, strategy)?),
        None => Table::new(),
    };
    Ok(evaluation)
}

fn surplus_for(target: f64, strategy: &DynamicStrategy) -> Result<f64> {
    let residual = |surplus| Ok::<_, Error>(target - strategy.ruin_probability(surplus));
    if residual(0.0)? >= 0.0 { Ok(0.0) } else { find_positive_root(residual, strategy.horizon()) }
}
