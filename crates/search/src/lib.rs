#![doc = include_str!("../README.md")]

mod axis;
mod landscape;
mod stages;

use std::sync::Arc;

use cedent_contracts::{NoReinsurance, family, simplest};
use cedent_core::{
    Contract, ContractFamily, CriterionStructure, Error, Evaluation, Optimiser, Problem, Result,
    Solution, Status, register,
};

/// The best contract of the treaty's family, or else of the four standard families.
#[derive(Debug, Clone, Copy, Default)]
pub struct Search;

/// The best contract found in a family that the treaty's budget, `max_ceded` and class allow.
/// No reinsurance counts as a member of every family.
pub fn best_in_family(problem: &Problem, family: &dyn ContractFamily) -> Result<Arc<dyn Contract>> {
    let found = stages::lowest(problem, &[family])?.pop();
    Ok(found.map_or_else(|| Arc::new(NoReinsurance) as _, |found| found.contract))
}

/// No reinsurance and the best of each standard family, by name, or why there is none. A dynamic
/// treaty is taken as a static one.
pub fn compare(problem: &Problem) -> Vec<(String, Result<Evaluation>)> {
    let best = |family: &Arc<dyn ContractFamily>| {
        let treaty = problem.treaty().clone().with_family(family.clone()).with_dynamic(false);
        Ok(Search.solve(&problem.to_builder().treaty(treaty).build()?)?.evaluation)
    };
    let none = ("none".into(), problem.evaluate(Arc::new(NoReinsurance)));
    [none]
        .into_iter()
        .chain(family::standard().iter().map(|family| (family.name().into(), best(family))))
        .collect()
}

/// An error if a contract with this cost, the best there is, shows that there is no optimum.
pub fn check_outcome(problem: &Problem, cost: f64) -> Result<()> {
    let (structure, name) = (problem.criterion().structure(), problem.criterion().name());
    let reason = match structure {
        _ if cost == f64::NEG_INFINITY => {
            "there is a riskless profit: some contract rules out a loss".into()
        }
        CriterionStructure::AdjustmentCoefficient if cost == 0.0 => {
            "every contract allowed leaves a heavy tail, no expected profit or an infinite \
             premium, so none has an adjustment coefficient"
                .into()
        }
        CriterionStructure::ExpectedUtility(_) if cost == f64::INFINITY => {
            "under every contract allowed, the premium is infinite or final wealth can fall where \
             the utility is not defined or has no mean; check `insurer.surplus`"
                .into()
        }
        _ if cost == f64::INFINITY => {
            format!("under every contract allowed, the premium or `{name}` is infinite")
        }
        _ => return Ok(()),
    };
    Err(Error::no_solution(reason))
}

impl Optimiser for Search {
    fn name(&self) -> &str {
        "search"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        problem.check_static()
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.covers(problem)?;
        problem.check_solvable()?;
        let families =
            problem.treaty().family().map_or_else(family::standard, |one| vec![one.clone()]);
        let (mut contract, mut cost) =
            (Arc::new(NoReinsurance) as Arc<dyn Contract>, f64::INFINITY);
        let mut warnings = Vec::new();
        for found in stages::lowest(problem, &families.iter().map(Arc::as_ref).collect::<Vec<_>>())?
        {
            // A later family is less simple, and has to be better by more than rounding.
            if found.cost + found.margin < cost {
                (contract, cost) = (found.contract, found.cost);
            }
            warnings.extend(found.warning);
        }
        check_outcome(problem, cost)?;
        let is_forced = families.iter().all(|family| family.parameters().is_empty());
        let status = if is_forced { Status::Optimal } else { Status::BestFound };
        let evaluation = problem.evaluate(simplest(contract, problem.claims())?)?;
        Ok(warnings
            .into_iter()
            .fold(Solution::new(self.name(), status, evaluation), Solution::with_warning))
    }

    fn rank(&self) -> i32 {
        10
    }
}

register!(
    Optimiser,
    "search",
    "The best parameters of a contract family, for any problem",
    [],
    |_| { Ok(Arc::new(Search)) }
);
