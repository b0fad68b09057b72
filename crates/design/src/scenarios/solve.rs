//! The best contracts on joint scenarios.

use cedent_core::{Certificate, CriterionStructure, Error, Result, Watch};

use super::{JointResult, Risk, Scenarios};
use crate::engine::{Axis, Cost, ENGINE, Formulation, Search, Verdict};

/// A payout on an index is searched up to this many times the range of the insurers' costs. One
/// that stays below that is the best of all, since the problem is convex.
const GREATEST_PAYOUT: f64 = 8.0;

impl Scenarios {
    /// The best contract on each risk, with a bound if every principle and criterion is convex.
    pub fn solve(&self) -> Result<JointResult> {
        let greatest =
            |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let cap = GREATEST_PAYOUT * greatest(&self.whole.base).max(self.goal.unit);
        let axis_of = |risk: &Risk| {
            let mut axis = match &risk.trigger {
                Some((_, values)) => Axis::of_index(values, &risk.treaty, self.goal.unit, cap),
                None => Axis::of_loss(&risk.losses, &[], &risk.treaty),
            };
            let recoveries = risk.recoveries.iter().flat_map(|shares| &**shares);
            axis.scenarios
                .iter_mut()
                .zip(recoveries)
                .for_each(|(own, &share)| own.recovery = share);
            (axis, risk.seller.clone())
        };
        let (axes, probabilities) =
            (self.risks.iter().map(axis_of), self.whole.probabilities.clone());
        let mut stated = Formulation::new(
            axes.collect(),
            probabilities,
            Some(self.columns.clone()),
            self.goal.unit,
        );
        let (mut objective, mut wealth) = (Cost::default(), 0.0);
        for (weight, measure, amount) in self.terms().filter(|term| term.0 > 0.0) {
            objective = objective.and(&stated.cost(measure, amount)?, weight);
            if let CriterionStructure::ExpectedUtility(_) = measure.criterion.structure() {
                wealth += weight * (measure.finances.income + measure.finances.surplus);
            }
        }
        for (bound, amount) in self.bounds() {
            let cost = stated.cost(&bound.measure, amount)?;
            stated.constrain(&cost, bound);
        }
        let answer = Search::new(stated, &objective, wealth)?.solve(|contracts| {
            let figures = self.evaluate(&contracts)?;
            Ok(Verdict {
                cost: self.goal.objective.sign * figures.objective,
                constraints: figures.constraints.clone(),
                premiums: figures.risks.iter().map(|risk| risk.premium).collect(),
                figures,
            })
        })?;
        let mut found = JointResult { constraints: answer.constraints, ..answer.figures };
        let is_final = !Watch::current().is_stopped();
        for (risk, contract) in self.risks.iter().zip(&found.functions) {
            let is_open = risk.trigger.is_some() && risk.treaty.max_ceded().is_none() && is_final;
            if is_open && risk.values().iter().any(|&value| contract.ceded(value) > 0.99 * cap) {
                return Err(Error::no_solution(format!(
                    "the best payout on {} grows without limit, since cover is sold for less than it \
                     is worth; set `treaty.max_ceded`",
                    risk.name
                )));
            }
        }
        for ((bound, _), verdict) in self.bounds().zip(&mut found.constraints) {
            verdict.multiplier = bound.multiplier(verdict.multiplier);
        }
        found.risks.iter_mut().zip(answer.margins).for_each(|(risk, own)| risk.margins = own);
        let Certificate { status, gap, warning, .. } = answer.certificate;
        found.warnings.extend(warning);
        Ok(JointResult { solver: Some(ENGINE.into()), status: Some(status), gap, ..found })
    }
}
