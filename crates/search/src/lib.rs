#![doc = include_str!("../README.md")]

mod axis;
mod descent;
mod feasible;
mod franchise;
mod landscape;
mod line;
mod nested;
mod ordering;
mod outcome;
mod ranges;
mod rough;
mod scattered;
mod stages;
mod terrain;

use std::sync::Arc;

use cedent_contracts::{NoReinsurance, family, simplest};
use cedent_core::{
    Class, Contract, ContractFamily, Error, ErrorKind, Evaluation, Optimiser, Problem, Result,
    Solution, Status, Term, register,
};

pub use axis::Axis;
pub use descent::lowest_point;
pub use outcome::check_outcome;
pub use terrain::Lowest;

/// A contract with a jump has to be better by this share, which is more than a total's error.
const WORTH_A_JUMP: f64 = 2e-6;

/// The best contract of the treaty's family, or else of the four standard families.
#[derive(Debug, Clone, Copy, Default)]
pub struct Search;

/// The best contract found in a family that the treaty and the constraints allow. No reinsurance
/// counts as a member of every family.
pub fn best_in_family(problem: &Problem, family: &dyn ContractFamily) -> Result<Arc<dyn Contract>> {
    let found = stages::lowest(problem, &[family])?.pop();
    Ok(found.map_or_else(|| Arc::new(NoReinsurance) as _, |found| found.contract))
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
        let family = ordering::sufficient_family(problem).or(problem.treaty().family().cloned());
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
