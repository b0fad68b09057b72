#![doc = include_str!("../README.md")]

mod curve;
mod interpolate;
mod limit;
mod march;
mod menu;
mod strategy;
mod terms;

use std::sync::Arc;

use cedent_core::{Optimiser, Problem, Result, Solution, Status, Strategy, Table, register};
use cedent_numerics::find_positive_root;

pub use strategy::{DynamicStrategy, optimal_strategy};
use terms::Terms;

/// The least probability of ruin when the contract may change with the surplus.
#[derive(Debug, Clone, Copy, Default)]
pub struct HippVogt;

impl Optimiser for HippVogt {
    fn name(&self) -> &str {
        "hipp-vogt"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        Terms::of(problem).map(drop)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let (strategy, surplus) = (optimal_strategy(problem)?, problem.insurer().surplus());
        let contract = strategy.contract(surplus);
        // What the criterion says of holding this contract for ever does not apply.
        let at_zero = problem.to_builder().insurer(problem.insurer().with_surplus(0.0)?).build()?;
        let mut evaluation = at_zero.evaluate(contract.clone())?;
        let held =
            at_zero.position(contract.retained_law(problem.claims())?, evaluation.premium)?;
        evaluation
            .warnings
            .retain(|warning| !problem.criterion().warnings(&held).contains(warning));
        evaluation.objective = strategy.ruin_probability(surplus);
        evaluation.details = match evaluation.details.number("target") {
            Some(target) => {
                let miss = |surplus| {
                    Ok::<_, cedent_core::Error>(target - strategy.ruin_probability(surplus))
                };
                let needed = if miss(0.0)? >= 0.0 {
                    0.0
                } else {
                    find_positive_root(miss, strategy.horizon())?
                };
                Table::new().with_number("target", target).with_number("surplus_for_target", needed)
            }
            None => Table::new(),
        };
        let has_atoms = Terms::of(problem)?.has_atoms();
        let mut solution = Solution::new(
            self.name(),
            if has_atoms { Status::BestFound } else { Status::Optimal },
            evaluation,
        );
        if has_atoms {
            solution = solution.with_warning(
                "The claims have atoms, and the proof that this strategy is optimal assumes a density.",
            );
        }
        if let (error, wanted) = (strategy.error_estimate(), problem.treaty().tolerance())
            && error > wanted
        {
            solution = solution.with_warning(format!(
                "The tolerance of {wanted:e} was not reached: the probability of ruin has a relative error of about {error:.0e}."
            ));
        }
        Ok(solution.with_strategy(Arc::new(strategy)))
    }
}

register!(
    Optimiser,
    "hipp-vogt",
    "The dynamic strategy with the least probability of ruin",
    [],
    |_| { Ok(Arc::new(HippVogt)) }
);
