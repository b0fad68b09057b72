#![doc = include_str!("../README.md")]

mod black_box;
mod candidate;
mod cells;
mod chain;
mod evident;
mod interior;
mod linear;
mod local;
mod model;
mod program;
mod refine;
mod relaxed;
mod rivals;
mod shape;
mod side;
mod slopes;
mod start;

use std::sync::Arc;

use cedent_contracts::simplest;
use cedent_core::{
    CriterionStructure, Error, Optimiser, Problem, Result, Solution, Status, register,
};
use cedent_search::check_outcome;

use candidate::Candidate;

/// A gap below this share of the objective counts as closed.
const TOLERANCE: f64 = 1e-6;

/// The best shape of the ceded function, with a bound on how far from the optimum it can be.
#[derive(Debug, Clone, Copy, Default)]
pub struct Freeform;

struct Answer {
    best: Candidate,
    /// A cost that no allowed contract is below, and the size that a gap is measured against.
    bound: Option<(f64, f64)>,
    tie: Option<String>,
}

impl Optimiser for Freeform {
    fn name(&self) -> &str {
        "freeform"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        problem.check_static()?;
        if problem.treaty().family().is_some() {
            return Err(Error::not_covered("the treaty names a family"));
        }
        if matches!(problem.criterion().structure(), CriterionStructure::RuinProbability) {
            return Err(Error::not_covered(
                "the probability of ruin is not convex in the contract",
            ));
        }
        model::Model::new(problem).map(drop)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.covers(problem)?;
        problem.check_solvable()?;
        let model = model::Model::new(problem)?;
        let mut answer = match evident::optimum(problem, &model)? {
            Some(best) => Answer { bound: Some((best.cost, 0.0)), best, tie: None },
            None => {
                let none = Candidate::near(problem, &slopes::Slopes::covering([]))?;
                let found = match linear::Linear::of(problem, &model) {
                    Some(linear) => linear.solve()?,
                    None => refine::Refinement::new(problem, &model, None).run(none)?,
                };
                Answer { bound: found.bound.filter(|_| model.is_convex), ..found }
            }
        };
        let is_closed = |answer: &Answer| {
            answer.bound.is_some_and(|(bound, size)| answer.best.cost - bound <= TOLERANCE * size)
        };
        if !is_closed(&answer) {
            rivals::challenge(problem, &model, &mut answer)?;
        }
        check_outcome(problem, answer.best.cost)?;
        let status = if is_closed(&answer) { Status::Optimal } else { Status::BestFound };
        let evaluation = problem.evaluate(simplest(answer.best.contract, problem.claims())?)?;
        let mut solution = Solution::new(self.name(), status, evaluation);
        if let Some((bound, _)) = answer.bound.filter(|bound| bound.0.is_finite()) {
            solution = solution.with_gap((answer.best.cost - bound).max(0.0));
        }
        Ok(answer.tie.into_iter().fold(solution, Solution::with_tie))
    }

    fn rank(&self) -> i32 {
        20
    }
}

register!(
    Optimiser,
    "freeform",
    "The best shape for any principle and criterion, with a certificate",
    [],
    |_| { Ok(Arc::new(Freeform)) }
);
