#![doc = include_str!("../README.md")]

mod coarse;
mod convex_order;
mod family_cost;
mod feasible;
mod franchise;
mod outcome;
mod scan_points;
mod stages;
mod tolerance;

use std::sync::Arc;

use cedent_contracts::{NoReinsurance, family, simplest};
use cedent_core::{
    Class, Contract, ContractFamily, Error, ErrorKind, Evaluation, Optimiser, Problem, Result,
    Solution, Status, Term, register,
};

use cedent_minimise::grid_search::{self, BlackBox, Precision};
pub use cedent_minimise::grid_search::{Axis, Lowest};
pub use outcome::check_outcome;

use crate::tolerance::WORTH_A_JUMP;

/// The best contract of the treaty's family, or else of the four standard families.
#[derive(Debug, Clone, Copy, Default)]
pub struct Search;

/// The best contract found in a family that the treaty and the constraints allow. No reinsurance
/// counts as a member of every family.
pub fn best_in_family(problem: &Problem, family: &dyn ContractFamily) -> Result<Arc<dyn Contract>> {
    let found = stages::lowest(problem, &[family])?.pop();
    Ok(found.map_or_else(|| Arc::new(NoReinsurance) as _, |found| found.contract))
}

/// The lowest point found of `cost`, which takes one value for each axis and may be infinite.
/// Differences below the share `tolerance` of the cost are not pursued.
///
/// This is the search behind [`Search`], for anything else that has a few parameters.
pub fn lowest_point(
    axes: &[Axis],
    tolerance: f64,
    cost: impl FnMut(&[f64]) -> Result<f64>,
) -> Result<Lowest> {
    struct Plain<F>(F);
    impl<F: FnMut(&[f64]) -> Result<f64>> BlackBox for Plain<F> {
        type Error = Error;

        fn cost(&mut self, values: &[f64]) -> Result<f64> {
            Some(self.0(values)?)
                .filter(|cost| !cost.is_nan())
                .ok_or_else(|| Error::invalid(format!("the cost at {values:?} is NaN")))
        }
    }
    let precision = Precision { relative: tolerance.max(f64::EPSILON), floor: 0.0 };
    Ok(grid_search::everywhere(&mut Plain(cost), axes, precision)?.swap_remove(0))
}

/// No reinsurance and the best of each standard family, by name, or why there is none. A dynamic
/// treaty is taken as a static one.
pub fn compare(problem: &Problem) -> Vec<(String, Result<Evaluation>)> {
    let best = |family: &Arc<dyn ContractFamily>| {
        let treaty = problem.treaty().clone().with_family(family.clone()).with_dynamic(false);
        let problem = problem.to_builder().treaty(treaty).build()?;
        Ok(cedent_core::solve_with(&Search, &problem)?.evaluation)
    };
    let none = ("none".into(), problem.evaluate(Arc::new(NoReinsurance)));
    [none]
        .into_iter()
        .chain(family::standard().iter().map(|family| (family.name().into(), best(family))))
        .collect()
}

impl Search {
    fn among(&self, problem: &Problem, families: &[Arc<dyn ContractFamily>]) -> Result<Solution> {
        let found = stages::lowest(problem, &families.iter().map(Arc::as_ref).collect::<Vec<_>>())?;
        let (contract, cost) = match stages::simplest_best(&found) {
            Some(best) => (best.contract.clone(), best.cost),
            None => (Arc::new(NoReinsurance) as _, f64::INFINITY),
        };
        if cost == f64::INFINITY {
            outcome::check_terms(problem, &found)?;
        }
        check_outcome(problem, cost)?;
        // A simpler contract has to pay the same on every loss that either party thinks possible.
        let upper = |law: &&cedent_core::Law| law.outline().upper();
        let widest =
            problem.laws().max_by(|a, b| upper(a).total_cmp(&upper(b))).unwrap_or(problem.claims());
        let is_forced = families.iter().all(|family| family.parameters().is_empty());
        let status = if is_forced { Status::Optimal } else { Status::BestFound };
        Ok(Solution::new(self.name(), status, problem.evaluate(simplest(contract, widest)?)?))
    }

    /// The best monotone contract, or a franchise if that is better.
    fn over_any(&self, problem: &Problem) -> Result<Solution> {
        let is_empty =
            |error: &Error| matches!(error.kind(), ErrorKind::NotCovered | ErrorKind::NoSolution);
        let monotone = match self.best_monotone(problem) {
            Err(error) if is_empty(&error) => self.among(problem, &family::standard()),
            outcome => outcome,
        };
        let Some(franchises) = franchise::family(problem) else { return monotone };
        let cost = |found: &Solution| problem.criterion().direction().sign() * found.objective;
        match (monotone, self.among(problem, &[franchises])) {
            (Ok(monotone), Ok(franchise)) => {
                let to_beat = cost(&monotone);
                let is_better = cost(&franchise) < to_beat - WORTH_A_JUMP * to_beat.abs();
                Ok(if is_better { franchise } else { monotone })
            }
            (Err(error), Ok(franchise)) if is_empty(&error) => Ok(franchise),
            (_, Err(error)) if !is_empty(&error) && error.kind() != ErrorKind::NotReached => {
                Err(error)
            }
            (monotone, _) => monotone,
        }
    }

    /// The best monotone contract is allowed in the class `any` too, and may have several layers.
    fn best_monotone(&self, problem: &Problem) -> Result<Solution> {
        let treaty = problem.treaty().clone().with_class(Class::Monotone);
        let monotone = cedent_core::solve(&problem.to_builder().treaty(treaty).build()?)?;
        Ok(Solution::new(
            self.name(),
            Status::BestFound,
            problem.evaluate(monotone.contract.clone())?,
        ))
    }
}

impl Optimiser for Search {
    fn name(&self) -> &str {
        "search"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        problem.check_static_with(|term| self.honours(term))
    }

    fn honours(&self, term: Term) -> bool {
        use Term::{
            Ambiguity, Constraints, MinRetention, ReinsurerClaims, ReinsurerCriterion, Spend,
        };
        matches!(
            term,
            Constraints | ReinsurerCriterion | ReinsurerClaims | Ambiguity | Spend | MinRetention
        )
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.covers(problem)?;
        problem.check_solvable()?;
        let family =
            convex_order::sufficient_family(problem).or(problem.treaty().family().cloned());
        if let Some(family) = family {
            return self.among(problem, &[family]);
        }
        if problem.treaty().class() == Class::Any && !problem.terms().is_empty() {
            return self.over_any(problem);
        }
        self.among(problem, &family::standard())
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
