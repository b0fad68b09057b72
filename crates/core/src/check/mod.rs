//! The one way out for every solution, whichever optimiser made it.
//!
//! A contract that the treaty does not allow is an error. Any other failed check leaves the answer
//! standing with its true figures, but takes away the status `optimal` and the gap.

mod certificate;
mod cliff;
mod proof;

use std::sync::Arc;

pub use self::certificate::Certificate;
use crate::problem::losses_near;
use crate::{
    Class, Contract, CriterionStructure, Error, ErrorKind, Problem, Result, Solution, Status,
};

/// A payment that falls by less than this share does so in rounding.
const LEAST_FALL: f64 = 1e-6;
/// Payments are compared at these multiples of each break: on it, past its jump, and well beyond.
const FROM_BREAKS: [f64; 3] = [1.0, 1.0 + 1e-9, 2.0];

/// Checks an optimiser's answer against the problem, and adds the warnings about its shape.
pub(crate) fn checked(problem: &Problem, solution: Solution) -> Result<Solution> {
    let problem = match (problem.cover_to_design(), &solution.policy) {
        (Some(_), Some(policy)) => &problem.to_builder().policy(policy.clone()).build()?,
        _ => problem,
    };
    let mut check = Check { problem, solution };
    check.premium_has_its_form()?;
    if let Some(strategy) = check.solution.strategy.clone() {
        check.strategy_holds(&*strategy)?;
        return Ok(check.solution);
    }
    check.figures_agree()?;
    check.require_admissible(&check.solution.contract, check.solution.premium)?;
    check.bound_holds()?;
    let verdicts = &mut check.solution.evaluation.constraints;
    for (bound, verdict) in problem.goal().constraints.iter().zip(verdicts) {
        verdict.multiplier = bound.multiplier(verdict.multiplier);
    }
    check.step_back_from_cliffs()?;
    check.warn_of_falling_cover();
    Ok(check.solution)
}

/// An answer on its way out.
struct Check<'a> {
    problem: &'a Problem,
    solution: Solution,
}

impl Check<'_> {
    /// The objective with the sign that makes less better.
    fn cost(&self) -> f64 {
        self.problem.goal().objective.sign * self.solution.objective
    }

    /// The amount beside which an error in the objective is small.
    ///
    /// A score that is wealth less a cost can be near zero by chance, so where the score moves with
    /// the premium, the amounts of money that went into it count too.
    fn size(&self) -> f64 {
        use CriterionStructure::{
            AdjustmentCoefficient, Deviation, ProbabilityOfLoss, RuinProbability,
        };
        let (solution, finances) = (&self.solution, self.problem.goal().finances);
        let money = match self.problem.criterion().structure() {
            AdjustmentCoefficient | RuinProbability | ProbabilityOfLoss | Deviation(_) => [0.0; 4],
            _ => [solution.premium, solution.retained.mean, finances.income, finances.surplus],
        };
        let amounts = money.into_iter().chain([solution.objective.abs()]);
        amounts.filter(|amount| amount.is_finite()).sum()
    }

    fn require_admissible(&self, contract: &Arc<dyn Contract>, premium: f64) -> Result<()> {
        match self.problem.objection(contract, premium)? {
            Some(reason) => Err(Error::not_reached(format!("the contract that it found {reason}"))),
            None => Ok(()),
        }
    }

    /// The cost of another contract, if it is allowed and can be computed.
    fn cost_if_allowed(&self, contract: &Arc<dyn Contract>) -> Result<Option<f64>> {
        let cost = self.problem.score(contract).and_then(|score| {
            Ok(self.problem.objection(contract, score.premium)?.is_none().then_some(score.cost))
        });
        Ok(within_reach(cost)?.flatten())
    }

    /// Leaves the answer as much of its status and gap as the certificate does.
    fn certify(&mut self, certificate: Certificate) {
        if certificate.status != Status::Optimal {
            self.solution.status = certificate.status;
        }
        self.solution.gap = self.solution.gap.and(certificate.gap);
        certificate.warning.into_iter().for_each(|warning| self.solution.warn(warning));
    }

    /// Takes away the certificate, and says why.
    fn refuse(&mut self, reason: &str) {
        self.certify(Certificate::refused(&self.solution.solver, reason));
    }

    /// Says so if the contract pays less on some possible loss than on a smaller one.
    fn warn_of_falling_cover(&mut self) {
        if self.problem.treaty().class() != Class::Any {
            return;
        }
        let contract = &self.solution.contract;
        let (mut most, mut paid_on) = (0.0, 0.0);
        for loss in losses_near(self.problem.claims(), &contract.breaks(), &FROM_BREAKS) {
            let ceded = contract.ceded(loss);
            if ceded < most * (1.0 - LEAST_FALL) {
                return self.solution.warn(format!(
                    "The cover falls as the loss grows: the contract pays {} on a loss of {}, and \
                     less on a greater one. That rewards understating a loss, so it is rarely sold; \
                     `treaty.class = \"monotone\"` rules it out.",
                    crate::rounded(most, 6),
                    crate::rounded(paid_on, 6),
                ));
            }
            if ceded > most {
                (most, paid_on) = (ceded, loss);
            }
        }
    }
}

/// A comparison that cannot be computed shows nothing, for the answer or against it.
fn within_reach<T>(outcome: Result<T>) -> Result<Option<T>> {
    use ErrorKind::{Invalid, NoSolution, NotReached};
    match outcome {
        Err(error) if matches!(error.kind(), NotReached | NoSolution | Invalid) => Ok(None),
        outcome => outcome.map(Some),
    }
}
