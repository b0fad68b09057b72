#![doc = include_str!("../README.md")]

mod answer;
mod candidate;
mod conclude;
mod cutting_planes;
mod discretise;
mod formulate;
mod ignored_tail;
mod interior_point;
mod levels;
mod linear;
mod multipliers;
mod multistart;
mod non_monotone;
mod recover;
mod refine;
mod sharing;
mod spot_check;
mod subproblem;
mod tolerance;
mod trivial;
mod truncation;

use std::sync::Arc;

use cedent_contracts::family;
use cedent_core::{
    ContractFamily, Error, ErrorKind, Optimiser, Problem, Result, Solution, Status, Term, register,
};

use crate::answer::Answer;
use crate::formulate::Model;
pub use crate::sharing::{Sharing, cheapest_split};

/// The best shape of the ceded function, with a bound on how far from the optimum it can be.
#[derive(Debug, Clone, Copy, Default)]
pub struct Freeform;

impl Optimiser for Freeform {
    fn name(&self) -> &str {
        "freeform"
    }

    fn honours(&self, term: Term) -> bool {
        matches!(
            term,
            Term::Constraints
                | Term::ReinsurerCriterion
                | Term::ReinsurerClaims
                | Term::Ambiguity
                | Term::Spend
                | Term::MinRetention
        )
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        self.model(problem).map(drop)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let model = self.model(problem)?;
        problem.check_solvable()?;
        if let Some(family) = problem.treaty().family() {
            return self.solve_within(problem, &model, &**family);
        }
        let mut answer = descend(problem, &model)?;
        if !answer.is_closed() && answer.best.cost > f64::NEG_INFINITY {
            multistart::challenge(problem, &model, &mut answer)?;
            non_monotone::challenge(problem, &model, &mut answer)?;
        }
        trivial::check_best(problem, answer.best.cost)?;
        conclude::solution(self.name(), problem, &model, answer)
    }

    fn rank(&self) -> i32 {
        20
    }
}

impl Freeform {
    fn model(&self, problem: &Problem) -> Result<Model> {
        problem.check_static_with(|term| self.honours(term))?;
        let model = Model::new(problem)?;
        if problem.treaty().family().is_some() && !model.is_convex {
            return Err(Error::not_covered(
                "the treaty names a family, and the best of all shapes cannot be proved",
            ));
        }
        Ok(model)
    }

    /// The best of all shapes is the best of a family if it is a member. Anything else is declined,
    /// since what holds for all shapes says little about the family.
    fn solve_within(
        &self,
        problem: &Problem,
        model: &Model,
        family: &dyn ContractFamily,
    ) -> Result<Solution> {
        let stranger = || {
            let name = family.name();
            Error::not_covered(format!("the best of all shapes is not shown to be a `{name}`"))
        };
        let answer = descend(problem, model).map_err(|error| match error.kind() {
            ErrorKind::NoSolution | ErrorKind::NotReached => stranger(),
            _ => error,
        })?;
        if !answer.is_closed()
            || trivial::check_best(problem, answer.best.cost).is_err()
            || !family::holds(problem, family, &*answer.best.contract)?
        {
            return Err(stranger());
        }
        let solution = conclude::solution(self.name(), problem, model, answer)?;
        if solution.status == Status::Optimal { Ok(solution) } else { Err(stranger()) }
    }
}

/// The answer of the most exact method that applies. It has a bound only if that is proved.
fn descend(problem: &Problem, model: &Model) -> Result<Answer> {
    if let Some(answer) = trivial::optimum(problem, model)? {
        return Ok(answer);
    }
    if let Some(answer) = truncation::optimum(problem)?.filter(Answer::is_closed) {
        return Ok(answer);
    }
    let mut answer = match linear::optimum(problem, model)? {
        Some(answer) => answer,
        None => refine::optimum(problem, model)?,
    };
    answer.bound.take_if(|_| !model.is_convex || answer.not_convex.is_some());
    spot_check::test_bound(problem, model, &mut answer)?;
    Ok(answer)
}

register!(
    Optimiser,
    "freeform",
    "The best shape for any principle and criterion, with a certificate",
    [],
    |_| { Ok(Arc::new(Freeform)) }
);
