//! Problems whose answer needs no optimisation, and proofs that there is no answer.

use cedent_contracts::Slopes;
use cedent_core::{Class, CriterionStructure, Discrete, Error, Problem, Result};
use cedent_search::check_outcome;

use crate::answer::{Answer, Bound};
use crate::candidate::{Candidate, within_reach};
use crate::discretise::form::Form;
use crate::formulate::Model;
use crate::recover::repair::confined;

/// A loss that is positive with less than this probability is none.
const NEVER: f64 = 1e-200;
/// If this share of the tail has an infinite premium, any share is taken to have.
const LEAST_SHARE: f64 = 1e-9;

/// The optimum, if only one contract is allowed or one leaves no deviation at all.
pub(crate) fn optimum(problem: &Problem, model: &Model) -> Result<Option<Answer>> {
    let proved = |best: Candidate| {
        let bound = Bound { cost: best.cost, size: 0.0 };
        Ok(Some(Answer::new(best, Some(bound))))
    };
    if is_all_cover_barred(problem, model)? {
        let none = Candidate::no_cover(problem)?;
        let standing = problem.assess(&none.contract, 0.0)?.constraints;
        if standing.iter().any(|constraint| !constraint.is_met) {
            return Err(Error::infeasible(&standing));
        }
        return proved(none);
    }
    let is_deviation = matches!(problem.criterion().structure(), CriterionStructure::Deviation(_));
    if is_deviation && problem.reinsurer().weight() == 0.0 {
        let without_risk =
            Candidate::scored(problem, confined(problem, &all_that_varies(problem)?)?)?;
        if without_risk.cost == 0.0 {
            return proved(without_risk);
        }
    }
    if problem.terms().is_empty() {
        check_has_optimum(problem, model, is_deviation)?;
    }
    Ok(None)
}

/// Cover for all but the least loss. With an uncertain number of claims, even that makes the total
/// vary.
fn all_that_varies(problem: &Problem) -> Result<Slopes> {
    let is_count_certain = problem.frequency().is_none_or(|counts| counts.variance() == 0.0);
    let mut least = if is_count_certain { f64::INFINITY } else { 0.0 };
    for model in problem.models() {
        least = least.min(model.claims().quantile(0.0)?);
    }
    Ok(Slopes::stop_loss(least))
}

fn check_has_optimum(problem: &Problem, model: &Model, is_deviation: bool) -> Result<()> {
    let claims = problem.claims();
    let is_utility =
        model.laws.len() == 1 && model.forms().any(|form| matches!(form, Form::ExpectedUtility(_)));
    // One side or the other keeps an infinite mean.
    if (is_deviation || is_utility) && !model.has_plug_in() && claims.mean()?.is_infinite() {
        check_outcome(problem, f64::INFINITY)?;
    }
    // Some loss takes the insurer below the least wealth, whatever is ceded of it.
    if let CriterionStructure::ExpectedUtility(utility) = problem.criterion().structure()
        && let Some(most) = problem.treaty().max_ceded()
        && problem.insurer().surplus() + problem.income() + most - utility.least_wealth()
            < claims.upper_quantile(0.0)?
    {
        check_outcome(problem, f64::INFINITY)?;
    }
    if is_deviation && problem.treaty().budget().or(problem.treaty().max_ceded()).is_none() {
        return Err(Error::no_solution(
            "more cover is always better, but the premium for all of it is infinite; set a `budget`",
        ));
    }
    Ok(())
}

fn is_all_cover_barred(problem: &Problem, model: &Model) -> Result<bool> {
    let treaty = problem.treaty();
    // Cover is free on losses that only the insurer thinks possible.
    if problem.laws().count() == 1 && can_afford_nothing(problem)?
        || treaty.max_ceded() == Some(0.0)
        || model.laws.iter().all(|law| law.survival(model.min_retention) < NEVER)
    {
        return Ok(true);
    }
    // A convex contract that pays anything pays a share of the whole tail.
    Ok(treaty.class() == Class::Convex
        && problem.greatest_loss()?.is_infinite()
        && (treaty.max_ceded().is_some() || is_tail_uninsurable(problem)?))
}

/// Whether there is no money, and no cover is free. A principle that is not convex, such as a
/// percentile, may charge nothing for a rare loss.
fn can_afford_nothing(problem: &Problem) -> Result<bool> {
    let treaty = problem.treaty();
    if treaty.spend().or(treaty.budget()) != Some(0.0) {
        return Ok(false);
    }
    let amounts = vec![0.0, problem.claims().typical_loss()?];
    let rare = Discrete::new(amounts, vec![1.0 - LEAST_SHARE, LEAST_SHARE])?;
    Ok(problem.premium().structure().is_convex_up_to(0.0) || problem.price(&rare)? > 0.0)
}

fn is_tail_uninsurable(problem: &Problem) -> Result<bool> {
    let sliver = Slopes::new([(0.0, LEAST_SHARE)]).contract()?;
    Ok(within_reach(problem.premium_of(&sliver))? == Some(f64::INFINITY))
}

/// An error if the best cost found shows that there is no optimum, or only that none was found.
pub(crate) fn check_best(problem: &Problem, cost: f64) -> Result<()> {
    if cost == f64::INFINITY && !problem.terms().is_empty() {
        return Err(Error::not_covered("it found no contract that meets all the terms"));
    }
    let is_coefficient =
        matches!(problem.criterion().structure(), CriterionStructure::AdjustmentCoefficient);
    if is_coefficient && cost >= 0.0 && !has_no_coefficient(problem)? {
        return Err(Error::not_reached(
            "it found no contract with an adjustment coefficient, though one may exist",
        ));
    }
    if is_coefficient && cost >= 0.0 {
        return Err(Error::no_solution(
            "every contract allowed leaves a heavy tail or has an infinite premium, so none has an \
             adjustment coefficient",
        ));
    }
    if cost.is_finite() { Ok(()) } else { check_outcome(problem, cost) }
}

/// A heavy tail has a coefficient only if all but a logarithm of it is ceded. That is ruled out by a
/// limit on the payment, by no money to pay, or by an infinite premium for any share of the tail.
fn has_no_coefficient(problem: &Problem) -> Result<bool> {
    let treaty = problem.treaty();
    let is_heavy = |model: &cedent_core::Model| model.claims().outline().tail().rate() == 0.0;
    if !problem.models().iter().any(is_heavy) {
        return Ok(false);
    }
    let far = Slopes::stop_loss(problem.claims().upper_quantile(LEAST_SHARE)?).contract()?;
    Ok(treaty.max_ceded().is_some()
        || can_afford_nothing(problem)?
        || within_reach(problem.premium_of(&far))? == Some(f64::INFINITY))
}
