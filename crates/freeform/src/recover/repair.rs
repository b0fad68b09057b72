//! From a shape on the cells to a contract that the true problem allows.
//!
//! The shape is moved until the constraints that bind on the cells bind on the true law. At the
//! optimum the Lagrangian does not change to first order with a free knot or slope. So any small
//! move that does it costs no more than the multipliers say, and the smallest is taken.

use std::sync::Arc;

use cedent_contracts::Slopes;
use cedent_core::{Class, Contract, CriterionStructure, Party, Problem, Result};
use cedent_minimise::nearest_root;

use super::settings::{BEARING_ROUNDS, CONSTRAINT_MARGIN, INSURERS_MARGIN, REINSURERS_MARGIN};
use super::shape_parameters::ShapeParameters;
use crate::candidate::{Candidate, within_reach};

/// An equation that holds at the optimum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Binding {
    /// The premium is this amount.
    Premium(f64),
    /// This constraint is at its bound. A miss is measured against the amount.
    Constraint(usize, f64),
    /// These two models are equally bad. A difference is measured against the amount.
    Models([usize; 2], f64),
}

pub(super) struct Repair<'a> {
    pub(super) problem: &'a Problem,
    pub(super) bindings: Vec<Binding>,
}

impl Repair<'_> {
    /// Whether a repair needs the criteria, and not the premium alone.
    pub(super) fn is_costly(&self) -> bool {
        !matches!(self.bindings[..], [] | [Binding::Premium(_)])
    }

    /// The allowed contract nearest to `slopes`. Its cost is infinite if none is found.
    pub(super) fn near(&self, slopes: &Slopes) -> Result<Candidate> {
        let repaired = || {
            let scored = |shape| Candidate::scored(self.problem, confined(self.problem, shape)?);
            if self.bindings.is_empty() {
                return scored(slopes);
            }
            let parameters = ShapeParameters::for_repair(slopes, self.bindings.len());
            let residuals = |factors: &[f64]| self.residuals(&parameters.turned(factors));
            let (factors, is_root) = nearest_root(residuals, vec![1.0; parameters.len()])?;
            let turned = parameters.turned(&factors);
            let moved = scored(&turned)?;
            Ok(if is_root { moved } else { scored(slopes)?.or_better(moved) })
        };
        match within_reach(repaired())? {
            Some(found) => Ok(found),
            None => Ok(Candidate { contract: slopes.contract()?, cost: f64::INFINITY }),
        }
    }

    /// The relative miss of each equation.
    fn residuals(&self, slopes: &Slopes) -> Result<Vec<f64>> {
        let contract = confined(self.problem, slopes)?;
        let premium = self.problem.premium_of(&contract)?;
        let assess = || self.problem.assess(&contract, premium);
        let assessment = (self.is_costly() && premium.is_finite()).then(assess).transpose()?;
        let residual = |binding: &Binding| match (*binding, &assessment) {
            (Binding::Premium(limit), _) => premium / limit - 1.0,
            (Binding::Constraint(i, size), Some(all)) => {
                all.constraints[i].excess() / size + CONSTRAINT_MARGIN
            }
            (Binding::Models([a, b], size), Some(all)) => {
                (all.by_model[a] - all.by_model[b]) / size
            }
            (_, None) => f64::INFINITY,
        };
        Ok(self.bindings.iter().map(residual).collect())
    }
}

/// The shape within `min_retention`, `max_ceded` and what each side's wealth can bear.
pub(crate) fn confined(problem: &Problem, slopes: &Slopes) -> Result<Arc<dyn Contract>> {
    let treaty = problem.treaty();
    let top = problem.greatest_loss()?;
    let mut slopes = match treaty.min_retention() {
        Some(least) => slopes.on_losses(least, f64::INFINITY),
        None => slopes.clone(),
    };
    let premium_limit = treaty.spend().or(treaty.budget());
    let backing = problem.premium().structure().as_zero_utility().zip(premium_limit);
    let bearable = backing.map(|((utility, wealth), premium)| {
        (wealth + premium - utility.least_wealth()) * (1.0 - REINSURERS_MARGIN)
    });
    let most = treaty.max_ceded().into_iter().chain(bearable).reduce(f64::min);
    if let Some(most) = most.filter(|&most| slopes.ceded(top) > most) {
        slopes = match treaty.class() {
            Class::Convex => slopes.between(slopes.ceded(top) - most, f64::INFINITY),
            _ => slopes.between(0.0, most),
        };
    }
    let mut contract = slopes.contract()?;
    let wealth = bearable_wealth(problem);
    for _ in 0..if wealth.is_finite() { BEARING_ROUNDS } else { 0 } {
        let bearable = wealth - problem.premium_of(&contract)?;
        if bearable <= 0.0 || slopes.opposite().ceded(top) < bearable {
            break;
        }
        slopes = slopes.opposite().between(0.0, bearable * (1.0 - INSURERS_MARGIN)).opposite();
        contract = slopes.contract()?;
    }
    Ok(contract)
}

/// The most that the insurer can lose while its utility is defined.
fn bearable_wealth(problem: &Problem) -> f64 {
    let own = problem.goal().measures().filter(|measure| measure.party == Party::Insurer);
    let least = own.map(|measure| match measure.criterion.structure() {
        CriterionStructure::ExpectedUtility(utility)
        | CriterionStructure::RankDependentUtility(utility, _) => utility.least_wealth(),
        _ => f64::NEG_INFINITY,
    });
    problem.insurer().surplus() + problem.income() - least.fold(f64::NEG_INFINITY, f64::max)
}
