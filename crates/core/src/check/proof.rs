//! The steps that hold an answer to what its optimiser claims.

use std::sync::Arc;

use super::{Certificate, Check, within_reach};
use crate::{Contract, CriterionStructure, Discrete, Result, Segment, Status, Strategy};

/// Two evaluations of one contract may differ by this share, since integrals aim at 1e-11 and
/// roots amplify their error. A computed total adds its own tolerance.
const ROUNDING: f64 = 1e-9;
/// The risk on which a principle's form is tried, in multiples of the period's expected claims. It
/// is skewed, so that a weight on the tail shows as well as one on the spread.
const LOSSES: [f64; 4] = [0.0, 0.2, 1.0, 4.0];
const CHANCES: [f64; 4] = [0.5, 0.35, 0.13, 0.02];
/// A principle may find its premium by a root or an integral, and be this far off.
const SAME_PREMIUM: f64 = 1e-6;
/// A strategy's contracts are checked at this many surpluses up to its horizon.
const SURPLUSES: u32 = 16;
/// The relative error of a static probability of ruin.
const STATIC_ERROR: f64 = 1e-6;
/// A strategy's error is an estimate, so it is given this much room.
const SAFETY: f64 = 3.0;

impl Check<'_> {
    fn claims_a_proof(&self) -> bool {
        self.solution.status == Status::Optimal || self.solution.gap.is_some()
    }

    /// A proof rests on the form that the principle declares, so it has to charge what that gives.
    pub(super) fn premium_has_its_form(&mut self) -> Result<()> {
        let unit = self.solution.ceded.mean + self.solution.retained.mean;
        if !self.claims_a_proof() || !unit.is_normal() {
            return Ok(());
        }
        let principle = self.problem.premium();
        let both = || {
            let risk = Discrete::weighted(LOSSES.map(|loss| loss * unit).into(), CHANCES.into())?;
            let declared = principle.structure().declared_premium(&risk)?;
            declared.map(|declared| Ok((declared, principle.premium(&risk)?))).transpose()
        };
        if let Some((declared, charged)) = within_reach(both())?.flatten()
            && (declared - charged).abs() > SAME_PREMIUM * declared.abs()
        {
            self.refuse(&format!(
                "the principle `{}` charges {charged:.4e} for a trial risk, where the form that it \
                 declares gives {declared:.4e}",
                principle.name()
            ));
        }
        Ok(())
    }

    /// Replaces the optimiser's figures if the problem gives others for the same contract.
    pub(super) fn figures_agree(&mut self) -> Result<()> {
        let again = self.problem.score(&self.solution.contract)?;
        let (objective, premium) = (self.solution.objective, self.solution.premium);
        let agree = |ours: f64, theirs: f64, size: f64| {
            ours == theirs || (ours - theirs).abs() <= ROUNDING * size && ours.is_finite()
        };
        if !agree(again.cost, self.cost(), self.size())
            || !agree(again.premium, premium, again.premium)
        {
            self.solution.evaluation = self.problem.evaluate(self.solution.contract.clone())?;
            self.refuse(&format!(
                "it gave the objective {objective} at a premium of {premium}, which evaluating its \
                 contract does not confirm"
            ));
        }
        Ok(())
    }

    /// The gap is not negative, and buying nothing does not beat the bound. If the status is
    /// `optimal` the gap is closed, and the contract is one of the family or no reinsurance.
    pub(super) fn bound_holds(&mut self) -> Result<()> {
        if !self.claims_a_proof() {
            return Ok(());
        }
        let problem = self.problem;
        let bare = self.cost_if_allowed(&(Arc::new(NoCover) as _))?.filter(|cost| cost.is_finite());
        let size = self.size().max(bare.map_or(0.0, f64::abs));
        // Finding a total's tolerance may compute it, so only a suspect answer asks for it.
        let is_beyond_noise = |excess: f64| {
            Ok(excess > ROUNDING * size
                && excess > problem.total(problem.claims().clone())?.tolerance() * self.size())
        };
        let claim = (self.cost(), self.solution.gap.unwrap_or(0.0));
        self.certify(Certificate::of(&self.solution.solver, claim, bare, size, is_beyond_noise)?);
        if let Some(family) = problem.treaty().family()
            && self.solution.status == Status::Optimal
            && !self.solution.contract.cedes_nothing()
            && problem.family_values(&**family, &*self.solution.contract)?.is_none()
        {
            self.refuse("its contract was not recognised as one of the family");
        }
        Ok(())
    }

    /// A strategy holds only allowed contracts, gives the objective that is claimed, and if it is
    /// `optimal` does no worse than holding today's contract for ever.
    pub(super) fn strategy_holds(&mut self, strategy: &dyn Strategy) -> Result<()> {
        let problem = self.problem;
        let present = problem.insurer().surplus();
        // Squares put most of the surpluses where the contract changes.
        let spread = |i: u32| strategy.horizon() * (f64::from(i) / f64::from(SURPLUSES)).powi(2);
        for surplus in (0..=SURPLUSES).map(spread).chain([present]) {
            let contract = strategy.contract(surplus);
            self.require_admissible(&contract, problem.premium_of(&contract)?)?;
        }
        if !matches!(problem.criterion().structure(), CriterionStructure::RuinProbability) {
            return Ok(());
        }
        let (ruin, claimed) = (strategy.ruin_probability(present), self.solution.objective);
        let error = STATIC_ERROR + SAFETY * problem.treaty().tolerance();
        if (ruin - claimed).abs() > error * ruin || claimed.is_nan() {
            self.solution.evaluation.objective = ruin;
            self.refuse("its objective is not its strategy's probability of ruin");
        } else if self.solution.status == Status::Optimal
            && let Some(held) = within_reach(problem.score(&self.solution.contract))?
            && held.cost < ruin * (1.0 - error)
        {
            self.refuse("holding the present contract for ever is better");
        }
        Ok(())
    }
}

struct NoCover;

impl Contract for NoCover {
    fn ceded(&self, _: f64) -> f64 {
        0.0
    }

    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        Some(vec![Segment::new(0.0, 0.0, 0.0)])
    }
}
