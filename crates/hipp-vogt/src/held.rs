//! The strategy of never changing the contract.

use std::sync::Arc;

use cedent_core::{Contract, ErrorKind, Problem, Result, Solution, Strategy, Table};

struct Held {
    problem: Problem,
    contract: Arc<dyn Contract>,
    premium: f64,
    horizon: f64,
}

/// The best static contract as a strategy, if the optimisers that are linked find one.
pub(crate) fn best_held(problem: &Problem) -> Result<Option<Solution>> {
    let problem =
        problem.to_builder().treaty(problem.treaty().clone().with_dynamic(false)).build()?;
    let solution = match cedent_core::solve(&problem) {
        Err(error) if matches!(error.kind(), ErrorKind::NotCovered | ErrorKind::NotReached) => {
            return Ok(None);
        }
        solution => solution?,
    };
    let horizon = problem.insurer().surplus().max(problem.claims().typical_loss()?);
    let held =
        Held { problem, contract: solution.contract.clone(), premium: solution.premium, horizon };
    Ok(Some(solution.with_strategy(Arc::new(held))))
}

impl Strategy for Held {
    fn contract(&self, _: f64) -> Arc<dyn Contract> {
        self.contract.clone()
    }

    fn ruin_probability(&self, surplus: f64) -> f64 {
        let ruin = || {
            let retained = self.contract.retained_law(self.problem.claims())?;
            self.problem
                .objective(&self.problem.position(retained, self.premium)?.with_surplus(surplus))
        };
        if surplus < 0.0 { 1.0 } else { ruin().unwrap_or(f64::NAN) }
    }

    fn switch_points(&self) -> Vec<f64> {
        Vec::new()
    }

    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn details(&self) -> Table {
        Table::new().with("limiting_contract", self.contract.table())
    }
}
