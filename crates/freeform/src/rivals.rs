//! Further starts for a problem whose gap has not closed.

use std::sync::Arc;

use cedent_contracts::{PiecewiseLinear, family};
use cedent_core::{
    Class, Contract, ContractFamily, CriterionStructure, ErrorKind, Parameter, Problem, Result,
};
use cedent_search::best_in_family;

use crate::model::{Goal, Model};
use crate::refine::Refinement;
use crate::side::Side;
use crate::slopes::Slopes;
use crate::{Answer, Candidate, TOLERANCE};

fn best_of(problem: &Problem, family: &dyn ContractFamily) -> Result<Candidate> {
    let contract = best_in_family(problem, family)?;
    Ok(Candidate { cost: problem.score(&contract)?.cost, contract })
}

/// The best contract of each standard family that can be scored, the simplest first.
pub(crate) fn standard(problem: &Problem) -> Result<Vec<Candidate>> {
    let found = family::standard().into_iter().map(|family| best_of(problem, &*family));
    found
        .filter(|found| !found.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotReached))
        .collect()
}

/// Stop losses that drop to a share of their payment above a quantile, where value at risk no
/// longer looks.
struct Dropping(f64);

impl ContractFamily for Dropping {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        const SHARE: Parameter = Parameter::number("share", "").at_least(0.0).at_most(1.0);
        &[SHARE, SHARE]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let (retention, peak) = (values[0] * self.0, self.0 - values[0] * self.0);
        let points = vec![(retention, 0.0), (self.0, peak), (self.0, values[1] * peak)];
        Ok(Arc::new(PiecewiseLinear::new(points, 0.0)?))
    }
}

/// Tries the standard families, contracts with a jump, and a descent from each standard one.
pub(crate) fn challenge(problem: &Problem, model: &Model, answer: &mut Answer) -> Result<()> {
    let seeds = standard(problem)?;
    let mut rivals = seeds.clone();
    rivals.push(answer.best.clone());
    if problem.treaty().class() == Class::Any && !model.is_convex {
        for &kink in &model.kinks {
            // Just above the quantile, so that rounding cannot put it beyond the jump.
            let quantile = problem.claims().upper_quantile(kink)? * (1.0 + 1e-12);
            rivals.push(best_of(problem, &Dropping(quantile))?);
        }
    }
    let is_stand_in = matches!(
        problem.criterion().structure(),
        CriterionStructure::ConditionalTailExpectation(_)
    );
    let is_linear = matches!(
        (&model.premium, &model.goal),
        (Side::Distorted(..), Goal::Sum(Side::Distorted(..)))
    );
    if !model.is_convex && !is_linear && !is_stand_in {
        let mut tried = Vec::new();
        for seed in seeds.into_iter().filter(|seed| seed.cost.is_finite()) {
            if let Some(slopes) =
                Slopes::of(&*seed.contract).filter(|slopes| !tried.contains(slopes))
            {
                tried.push(slopes.clone());
                rivals.push(Refinement::new(problem, model, Some(slopes)).run(seed)?.best);
            }
        }
    }
    let least = rivals.iter().map(|rival| rival.cost).fold(f64::INFINITY, f64::min);
    let margin = if least.is_finite() { 1e-2 * TOLERANCE * least.abs() } else { 0.0 };
    if let Some(simplest) = rivals.into_iter().find(|rival| rival.cost <= least + margin) {
        answer.tie.take_if(|_| simplest.cost + margin < answer.best.cost);
        answer.best = simplest;
    }
    Ok(())
}
