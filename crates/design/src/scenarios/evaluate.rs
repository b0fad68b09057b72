//! The one path from contracts to their figures, scenario by scenario.

use std::sync::Arc;

use cedent_core::goal::{Finances, Measure};
use cedent_core::{
    Class, Contract, Economics, Error, Format, Moments, Parties, Party, Position, Region, Result,
    RiskCriterion,
};
use cedent_numerics::dot;

use super::{JointResult, Risk, RiskFigures, Scenarios};
use crate::engine::{Amount, Outcomes};

/// A term of a treaty that is met exactly may be passed by this share in rounding.
const SLACK: f64 = 1e-9;

/// What the reinsurer pays on each risk in each scenario, and each risk's premium.
struct Settled {
    paid: Vec<Vec<f64>>,
    premiums: Vec<f64>,
}

impl Scenarios {
    /// The contracts that the problem states.
    pub fn given(&self) -> Result<Vec<Arc<dyn Contract>>> {
        let message = "needs a `contract` to evaluate, or the problem a list of `contracts`";
        let given = |(i, risk): (usize, &Risk)| {
            risk.contract.clone().ok_or_else(|| Error::invalid(message).at(i).at("risks"))
        };
        self.risks.iter().enumerate().map(given).collect()
    }

    /// Prices and scores a contract on each risk. One that its treaty does not allow, or that
    /// misses a constraint, gets a warning.
    pub fn evaluate(&self, contracts: &[Arc<dyn Contract>]) -> Result<JointResult> {
        let settled = self.settle(contracts)?;
        let mut warnings = self.warnings.clone();
        let (mut cost, mut scores) = (0.0, Vec::new());
        for (weight, measure, amount) in self.terms() {
            let position = self.position(measure, &amount, &settled)?;
            let score = if weight > 0.0 {
                measure.value(&position)?
            } else {
                measure.value_or_worst(&position)?
            };
            cost += if weight > 0.0 { weight * measure.sign * score } else { 0.0 };
            scores.push(score);
            warnings.extend(measure.criterion.warnings(&position));
        }
        let mut constraints = Vec::new();
        for (bound, amount) in self.bounds() {
            let position = self.position(&bound.measure, &amount, &settled)?;
            let verdict = bound.as_written(bound.judge(&position)?, &[position])?;
            warnings.extend((!verdict.is_met).then(|| format!("The contracts leave {verdict}.")));
            constraints.push(verdict);
        }
        let mut risks = Vec::new();
        for (i, (risk, contract)) in self.risks.iter().zip(contracts).enumerate() {
            let range = [f64::min, f64::max]
                .map(|pick| risk.values().iter().copied().reduce(pick).unwrap_or(0.0));
            let objection = risk.objection(&**contract, settled.premiums[i], range[1]);
            warnings
                .extend(objection.map(|reason| format!("The contract on {} {reason}.", risk.name)));
            let insurer = self.insurers.iter().position(|insurer| insurer.1.risks.contains(&i));
            risks.push(RiskFigures {
                name: risk.name.clone(),
                trigger: risk.trigger.as_ref().map(|trigger| trigger.0.clone()),
                range,
                premium: settled.premiums[i],
                gross: dot(&risk.losses, &self.whole.probabilities),
                recovery: dot(&settled.paid[i], &self.whole.probabilities),
                score: scores[insurer.unwrap_or(0)],
                regions: Region::of(&**contract),
                margins: Vec::new(),
            });
        }
        warnings.dedup();
        let sign = self.goal.objective.sign;
        let insurers =
            self.insurers.iter().zip(&scores).map(|(own, score)| sign * own.0.sign * score).sum();
        let reinsurer = self.goal.reinsurer.as_ref().zip(scores.last());
        Ok(JointResult {
            format: Format::default(),
            solver: None,
            status: None,
            objective: sign * cost,
            gap: None,
            contracts: contracts.iter().map(|own| own.table().unwrap_or_default()).collect(),
            premium: settled.premiums.iter().sum(),
            ceded: moments(&self.whole.borne_by(Party::Reinsurer), &settled)?,
            retained: moments(&self.whole, &settled)?,
            risks,
            constraints,
            parties: reinsurer.map(|(own, &score)| Parties::new(insurers, score, own.0)),
            economics: None,
            warnings,
            notes: self.notes.clone(),
            functions: contracts.to_vec(),
        })
    }

    /// Where the insurers together, or the reinsurer, stand under these contracts.
    pub fn position_of(&self, party: Party, contracts: &[Arc<dyn Contract>]) -> Result<Position> {
        let mut measure = self.goal.objective.clone();
        if party != Party::Insurer {
            (measure.party, measure.finances) =
                (party, Finances::new(0.0, self.reinsurer.surplus()));
        }
        self.position(&measure, &self.whole.borne_by(party), &self.settle(contracts)?)
    }

    /// What the contracts cost the insurers on average, and the `capital` that they save.
    pub fn economics(
        &self,
        capital: &dyn RiskCriterion,
        contracts: &[Arc<dyn Contract>],
    ) -> Result<Economics> {
        let gross =
            Outcomes::new(&self.whole.base, &self.whole.probabilities, Some(&self.columns))?;
        let gross = gross.position(&self.goal.objective, 0.0);
        let net = self.position_of(Party::Insurer, contracts)?;
        let income = self.insurer.income().unwrap_or(0.0);
        Economics::new(capital, &gross, &net, income, self.insurer.expenses())
    }

    fn settle(&self, contracts: &[Arc<dyn Contract>]) -> Result<Settled> {
        let (given, needed) = (contracts.len(), self.risks.len());
        if given != needed {
            return Err(Error::invalid(format!("there are {given} contracts for {needed} risks")));
        }
        let mut settled = Settled { paid: Vec::new(), premiums: Vec::new() };
        for (risk, contract) in self.risks.iter().zip(contracts) {
            // A contract that was made for a loss pays nothing on a negative index.
            let least = if contract.segments().is_some() { 0.0 } else { f64::NEG_INFINITY };
            let mut paid: Vec<f64> =
                risk.values().iter().map(|&value| contract.ceded(value.max(least))).collect();
            let recoveries = risk.recoveries.iter().flat_map(|shares| &**shares);
            paid.iter_mut().zip(recoveries).for_each(|(paid, share)| *paid *= share);
            let priced = Outcomes::new(&paid, &risk.seller.probabilities, Some(&self.columns))?;
            let premium = risk.seller.premium(&priced)?;
            if !premium.is_finite() {
                return Err(Error::no_solution(format!(
                    "the premium on {} is infinite",
                    risk.name
                )));
            }
            settled.paid.push(paid);
            settled.premiums.push(premium);
        }
        Ok(settled)
    }

    /// Where the party stands that bears `amount`, and pays or earns the premiums on its risks.
    fn position(&self, measure: &Measure, amount: &Amount, settled: &Settled) -> Result<Position> {
        let premium: f64 = amount.risks.iter().map(|&risk| settled.premiums[risk]).sum();
        let values = amount.at(&settled.paid);
        let outcomes = Outcomes::new(&values, &amount.probabilities, Some(&self.columns))?;
        Ok(outcomes.position(measure, -amount.sign * premium))
    }
}

fn moments(amount: &Amount, settled: &Settled) -> Result<Moments> {
    let mut values = amount.at(&settled.paid);
    let mut moments = Moments::of(&cedent_core::Discrete::constant(0.0)?)?;
    moments.mean = dot(&values, &amount.probabilities);
    values.iter_mut().for_each(|value| *value = (*value - moments.mean).powi(2));
    moments.variance = dot(&values, &amount.probabilities);
    Ok(moments)
}

impl Risk {
    /// Why the treaty rules a contract out, as the end of a sentence about it.
    fn objection(&self, contract: &dyn Contract, premium: f64, top: f64) -> Option<String> {
        let treaty = &self.treaty;
        let mut bends: Vec<f64> =
            contract.breaks().into_iter().filter(|&bend| bend < top).collect();
        bends.splice(0..0, self.trigger.is_none().then_some(0.0));
        bends.push(top);
        let paid: Vec<f64> = bends.iter().map(|&bend| contract.ceded(bend)).collect();
        let (steepest, rounding) =
            (if self.trigger.is_some() { f64::INFINITY } else { 1.0 }, SLACK * top.abs());
        let steps =
            || bends.windows(2).zip(paid.windows(2)).map(|(x, y)| (x[1] - x[0], y[1] - y[0]));
        let is_monotone = steps().all(|(run, rise)| {
            rise >= -rounding && (run == 0.0 || rise <= steepest * run + rounding)
        });
        let slopes = steps().filter(|step| step.0 > rounding).map(|(run, rise)| rise / run);
        let exceeds = |amount: f64, most: &f64| amount > most * (1.0 + SLACK);
        let pays_within = |least: &f64| {
            self.values().iter().any(|&value| value <= *least && contract.ceded(value) > rounding)
        };
        if let Some(most) = treaty.budget().filter(|most| exceeds(premium, most)) {
            Some(format!("costs {premium}, more than the budget of {most}"))
        } else if let Some(most) =
            treaty.max_ceded().filter(|most| paid.iter().any(|&paid| exceeds(paid, most)))
        {
            Some(format!("can pay more than `max_ceded`, {most}"))
        } else if let Some(least) = treaty.min_retention().filter(pays_within) {
            Some(format!("pays within `min_retention`, {least}"))
        } else if treaty.class() != Class::Any && !is_monotone {
            Some("is not monotone".into())
        } else {
            let is_convex = || slopes.is_sorted_by(|a, b| *b >= a - 1e3 * SLACK);
            (treaty.class() == Class::Convex && !is_convex()).then(|| "is not convex".into())
        }
    }
}
