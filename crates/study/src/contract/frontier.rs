//! The searches along the frontier of one contract.

use cedent_core::{ErrorKind, Party, Problem, Result, Solution, Status, checkpoint};

use super::OneContract;
use crate::decision::{Decision, Figure};
use crate::questions::{Axes, Tradeoff, is_miss};

/// Two values of x that differ by this share are as good: it is the gap of an optimum.
const AS_GOOD: f64 = 1e-6;
/// So many halvings find a bound on y to a millionth of the frontier's height.
const HALVINGS: usize = 20;

pub(super) struct Contracts<'a> {
    pub(super) reading: &'a OneContract,
    pub(super) axes: &'a Axes,
}

impl Contracts<'_> {
    /// The problem with one figure as its whole objective, and a bound on the other.
    fn problem(&self, optimised: &Figure, bounded: &Figure, bound: Option<f64>) -> Result<Problem> {
        let (problem, own) = (&self.reading.problem, optimised.criterion.clone());
        let builder = problem.to_builder().constraints(self.axes.constraints(bounded, bound)?);
        let reinsurer = problem.reinsurer().clone();
        match (optimised.party, reinsurer.criterion().cloned()) {
            (Party::Insurer, None) => builder.criterion(own),
            (Party::Insurer, Some(other)) => {
                builder.criterion(own).reinsurer(reinsurer.with_criterion(other, 0.0)?)
            }
            _ => builder.reinsurer(reinsurer.with_criterion(own, 1.0)?),
        }
        .build()
    }

    /// An end of the frontier has no constraint, so an optimiser that was chosen for the points
    /// between may leave it to the others.
    fn solve(&self, problem: &Problem) -> Result<Solution> {
        match self.reading.study.optimise(problem) {
            Err(error) if error.kind() == ErrorKind::NotCovered && problem.terms().is_empty() => {
                cedent_core::solve(problem).and_then(|found| checkpoint().map(|()| found))
            }
            found => found,
        }
    }

    /// A contract with the best x, shown as the other points are: with y as its objective, and a
    /// bound on x. Nothing is proved of that y.
    fn any_best_x(&self, y_bound: Option<f64>) -> Result<(f64, Solution)> {
        let Axes { x, y, .. } = self.axes;
        let found = self.solve(&self.problem(x, y, y_bound)?)?;
        let at = self.reading.score(&found, x)?;
        let evaluation = self.problem(y, x, Some(at))?.evaluate(found.contract.clone())?;
        Ok((at, Solution::new(&found.solver, Status::BestFound, evaluation)))
    }

    /// The point with the tightest bound on y under which x still reaches `bound`, by bisection.
    /// Unlike a bound at the best x, these bounds leave a solver room to move in.
    fn tightened(&self, mut point: (f64, Solution), bound: f64) -> Result<(f64, Solution)> {
        let sign = self.axes.x.sign();
        let (mut beyond, mut within) = (self.best_y(None)?.1.objective, point.1.objective);
        for halving in 0..HALVINGS {
            // Most often the point is the only one, which a first small step shows.
            let share = if halving == 0 { 0.5_f64.powi(HALVINGS as i32 / 2) } else { 0.5 };
            let trial = within + share * (beyond - within);
            match self.any_best_x(Some(trial)) {
                Ok(found) if sign * (found.0 - bound) <= 0.0 => (within, point) = (trial, found),
                Err(error) if !is_miss(&error) => return Err(error),
                _ if halving == 0 => break,
                _ => beyond = trial,
            }
        }
        Ok(point)
    }
}

impl Tradeoff<Solution> for Contracts<'_> {
    fn best_x(&self, y_bound: Option<f64>) -> Result<(f64, Solution)> {
        let Axes { x, y, .. } = self.axes;
        let mut point = self.any_best_x(y_bound)?;
        let (at, cost) = (point.0, point.1.objective);
        if !(at.is_finite() && cost.is_finite()) {
            return Ok(point);
        }
        let loosened = at + x.sign() * AS_GOOD * at.abs();
        for bound in [at, loosened] {
            let most = y.sign() * point.1.objective + AS_GOOD * cost.abs();
            match self.best_y(Some(bound)) {
                Ok(found) if y.sign() * found.1.objective <= most => point = found,
                Err(error) if !is_miss(&error) => return Err(error),
                _ => {}
            }
            if point.1.status == Status::Optimal {
                return Ok(point);
            }
        }
        self.tightened(point, loosened)
    }

    fn best_y(&self, x_bound: Option<f64>) -> Result<(f64, Solution)> {
        let Axes { x, y, .. } = self.axes;
        let best = self.solve(&self.problem(y, x, x_bound)?)?;
        match best.constraints.last().filter(|_| x_bound.is_some()) {
            Some(added) => Ok((added.value, best)),
            None => Ok((self.reading.score(&best, x)?, best)),
        }
    }
}
