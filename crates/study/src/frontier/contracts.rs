//! The frontier of a problem about one contract.

use std::sync::Arc;

use cedent_core::{
    Constraint, Error, ErrorKind, Party, Problem, ProblemBuilder, Result, RiskCriterion, Solution,
    Status,
};
use cedent_criteria::Mean;
use cedent_report::{contract_in_words, criterion_in_words};

use super::result::{Frontier, FrontierPoint};
use super::trace::{Tradeoff, trace};
use crate::advice::advise;
use crate::reading::Reading;
use crate::study::Study;

impl Study {
    /// Traces the least expected cost at each value of the criterion. If the reinsurer has a
    /// criterion, it traces the insurer's best at each value of the reinsurer's, and the weight
    /// plays no part. If the criterion is the mean itself, the bound of the first constraint is
    /// varied. There are 20 points unless `points` is given.
    ///
    /// Each point is the solution of the problem with one more constraint, the last.
    pub fn frontier(&self, points: Option<usize>) -> Result<Frontier> {
        let reading = self.read()?;
        let problem = &reading.problem;
        if problem.treaty().is_dynamic() || problem.cover_to_design().is_some() {
            return Err(Error::invalid(
                "a frontier needs a static treaty and a given policy: remove `treaty.dynamic` and \
                 `insurer.min_cover`",
            ));
        }
        let (x, y, fixed) = axes(problem);
        let contracts = Contracts { study: self, reading: &reading, x, y, fixed };
        trace(&contracts, points, &self.naming.option("points"))
    }
}

/// The figure that is bounded, the one that is optimised, and the constraints that stay as they are.
fn axes(problem: &Problem) -> (Figure, Figure, &[Constraint]) {
    let own = Figure { party: Party::Insurer, criterion: problem.criterion().clone() };
    if let Some(criterion) = problem.reinsurer().criterion().cloned() {
        return (Figure { party: Party::Reinsurer, criterion }, own, problem.constraints());
    }
    let distortion = own.criterion.structure().as_distortion();
    let is_mean = distortion.is_some_and(|w| w.tail_probability() == Some(1.0));
    match problem.constraints() {
        [first, rest @ ..] if is_mean => {
            (Figure { party: first.party(), criterion: first.criterion().clone() }, own, rest)
        }
        all => (own, Figure { party: Party::Insurer, criterion: Arc::new(Mean) }, all),
    }
}

/// A criterion of one party.
struct Figure {
    party: Party,
    criterion: Arc<dyn RiskCriterion>,
}

impl Figure {
    fn sign(&self) -> f64 {
        self.criterion.direction().sign()
    }

    fn no_worse_than(&self, bound: f64) -> Result<Constraint> {
        let new = if self.sign() > 0.0 { Constraint::at_most } else { Constraint::at_least };
        Ok(new(self.criterion.clone(), bound)?.on(self.party))
    }

    /// The problem with this figure as its whole objective.
    fn as_objective(&self, problem: &Problem) -> Result<ProblemBuilder> {
        let reinsurer = problem.reinsurer().clone();
        let builder = problem.to_builder();
        Ok(match (self.party, problem.reinsurer().criterion().cloned()) {
            (Party::Insurer, None) => builder.criterion(self.criterion.clone()),
            (Party::Insurer, Some(other)) => builder
                .criterion(self.criterion.clone())
                .reinsurer(reinsurer.with_criterion(other, 0.0)?),
            _ => builder.reinsurer(reinsurer.with_criterion(self.criterion.clone(), 1.0)?),
        })
    }

    /// Its value for a solution's contract, under the worst model.
    fn of(&self, problem: &Problem, found: &Solution) -> Result<f64> {
        let alone = problem.to_builder().constraints([self.no_worse_than(0.0)?]).build()?;
        Ok(alone.assess(&found.contract, found.premium)?.constraints[0].value)
    }
}

struct Contracts<'a> {
    study: &'a Study,
    reading: &'a Reading,
    x: Figure,
    y: Figure,
    /// The constraints that hold at every point.
    fixed: &'a [Constraint],
}

impl Contracts<'_> {
    /// The problem of optimising one figure, with a bound on the other.
    fn problem(&self, optimised: &Figure, bounded: &Figure, bound: Option<f64>) -> Result<Problem> {
        let problem = &self.reading.problem;
        let added = bound.map(|bound| bounded.no_worse_than(bound)).transpose()?;
        let constraints = self.fixed.iter().cloned().chain(added);
        optimised.as_objective(problem)?.constraints(constraints).build()
    }

    /// An end of the frontier has no constraint, so an optimiser that was chosen for the points
    /// between may leave it to the others.
    fn solve(&self, problem: &Problem) -> Result<Solution> {
        match self.study.optimise(problem) {
            Err(error) if error.kind() == ErrorKind::NotCovered && problem.terms().is_empty() => {
                cedent_core::solve(problem)
            }
            found => found,
        }
    }

    fn point(&self, mut found: Solution, x: f64) -> FrontierPoint {
        advise(self.reading, &mut found.evaluation);
        let choice = contract_in_words(&*found.contract);
        FrontierPoint { x, y: found.objective, choice, result: found.table() }
    }
}

impl Tradeoff for Contracts<'_> {
    fn names(&self) -> [String; 2] {
        let has_parties = self.x.party != self.y.party;
        [&self.x, &self.y].map(|figure| match criterion_in_words(&*figure.criterion) {
            name if has_parties => format!("{name} for the {}", figure.party),
            name => name,
        })
    }

    fn signs(&self) -> [f64; 2] {
        [self.x.sign(), self.y.sign()]
    }

    fn best_x(&self, y_bound: Option<f64>) -> Result<FrontierPoint> {
        let best = self.solve(&self.problem(&self.x, &self.y, y_bound)?)?;
        let x = self.x.of(&self.reading.problem, &best)?;
        // The point is shown as the others are: with y as its objective, and a bound on x.
        let evaluation =
            self.problem(&self.y, &self.x, Some(x))?.evaluate(best.contract.clone())?;
        let status = if best.tie { Status::BestFound } else { best.status };
        Ok(self.point(Solution::new(&best.solver, status, evaluation), x))
    }

    fn best_y(&self, x_bound: Option<f64>) -> Result<FrontierPoint> {
        let best = self.solve(&self.problem(&self.y, &self.x, x_bound)?)?;
        let x = match best.constraints.last().filter(|_| x_bound.is_some()) {
            Some(added) => added.value,
            None => self.x.of(&self.reading.problem, &best)?,
        };
        Ok(self.point(best, x))
    }
}
