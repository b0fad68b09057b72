//! Families of contracts to search, for a problem whose gap has not closed.

use std::sync::Arc;

use cedent_contracts::{PiecewiseLinear, family};
use cedent_core::{Class, Contract, ContractFamily, Discrete, Parameter, Problem, Result};

use crate::answer::Answer;
use crate::candidate::Candidate;
use crate::formulate::statement::{Convexity, Side};
use crate::formulate::{Model, unseen_tails};
use crate::ignored_tail::{self, TWO_SHARES};
use crate::tolerance::{GAP, JUST_ABOVE};

/// A rival that is within this share of the best wins if it is simpler.
const AS_GOOD: f64 = 0.01 * GAP;
/// Within this share of a true bound, no search is worth its time.
const NEARLY_CLOSED: f64 = 3.0 * GAP;
/// A jump is tried at no more than this many kinks of one distortion.
const MOST_KINKS: usize = 8;

/// Tries the standard families and, in the class `any`, stop losses with jumps.
pub(crate) fn challenge(problem: &Problem, model: &Model, answer: &mut Answer) -> Result<()> {
    if answer.bound.is_some_and(|bound| bound.is_met(answer.best.cost, NEARLY_CLOSED))
        || answer.best.cost.is_finite() && is_priced_by_search(problem, model)?
    {
        return Ok(());
    }
    let mut rivals = Vec::new();
    for family in family::standard() {
        rivals.extend(Candidate::best_of(problem, &*family)?);
    }
    rivals.push(answer.best.clone());
    if problem.treaty().class() == Class::Any && answer.bound.is_none() {
        rivals.extend(with_jumps(problem, &model.with_implied_distortions())?);
    }
    let least = rivals.iter().map(|rival| rival.cost).fold(f64::INFINITY, f64::min);
    let margin = if least.is_finite() { AS_GOOD * least.abs() } else { 0.0 };
    if let Some(simplest) = rivals.into_iter().find(|rival| rival.cost <= least + margin) {
        match simplest.cost + margin < answer.best.cost {
            true => answer.replace(simplest),
            false => answer.best = simplest,
        }
    }
    Ok(())
}

/// Whether the premium is that of a market with no form. Each price is then a minimisation of its
/// own, and the thousands that a search asks for would take minutes.
fn is_priced_by_search(problem: &Problem, model: &Model) -> Result<bool> {
    Ok(model.premium().is_plug_in()
        && !problem.premium().placements(&Discrete::constant(0.0)?)?.is_empty())
}

/// Stop losses that are cut off where the insurer's criterion looks less closely, that jump up where
/// the reinsurer's side does or where the least retention ends, and that leave out some atoms.
fn with_jumps(problem: &Problem, model: &Model) -> Result<Vec<Candidate>> {
    let franchise = problem.treaty().min_retention().map(|at| Jumping { at, is_down: false });
    let mut families = Vec::from_iter(franchise);
    let mut leaving_out = Vec::new();
    for part in &model.statement.parts {
        let Some(w) = part.form.distortion() else { continue };
        let (law, is_down) = (&model.laws[part.law], part.side == Side::Retained);
        let may_jump = is_down || part.convexity != Convexity::Everywhere;
        for tail in w.kinks().into_iter().filter(|_| may_jump).take(MOST_KINKS) {
            let family = Jumping { at: JUST_ABOVE * law.upper_quantile(tail)?, is_down };
            if family.at.is_normal() && !families.contains(&family) {
                families.push(family);
            }
        }
        if is_down && law.outline().atoms().iter().any(|&(loss, _)| loss > 0.0) {
            for tail in unseen_tails(&**w) {
                leaving_out.extend(ignored_tail::stop_losses(problem, &**law, tail)?);
            }
        }
    }
    let found =
        families.iter().filter_map(|family| Candidate::best_of(problem, family).transpose());
    found.chain(leaving_out.into_iter().map(Ok)).collect()
}

/// A stop loss that jumps at a loss. Its numbers are shares: of that loss for the retention, and of
/// the way that the jump could go.
#[derive(Clone, Copy, PartialEq)]
struct Jumping {
    at: f64,
    /// Down to a flat payment, or else up to a lower retention.
    is_down: bool,
}

impl ContractFamily for Jumping {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        TWO_SHARES
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let retention = values[0] * self.at;
        let before = self.at - retention;
        let (after, final_slope) = match self.is_down {
            true => ((1.0 - values[1]) * before, 0.0),
            false => ((before + values[1] * retention).min(self.at), 1.0),
        };
        let points = vec![(retention, 0.0), (self.at, before), (self.at, after)];
        Ok(Arc::new(PiecewiseLinear::new(points, final_slope)?))
    }
}
