//! A contract's scores for both parties, under every model and against every constraint.

use std::sync::Arc;

use super::Problem;
use crate::{
    ClaimDistribution, Constraint, ConstraintValue, Contract, Error, ErrorKind, Party, Position,
    Result, RiskCriterion, checkpoint,
};

/// All that the terms of a problem ask about one contract, from [`Problem::assess`].
///
/// A criterion that has no value at a position counts as infinitely bad there.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// The objective with the sign that makes less better, whether or not the constraints are met.
    pub cost: f64,
    /// The insurer's criterion under each of [`Problem::models`].
    pub by_model: Vec<f64>,
    /// The reinsurer's criterion, if it has one.
    pub reinsurer: Option<f64>,
    /// How the contract stands against each constraint.
    pub constraints: Vec<ConstraintValue>,
}

/// Where both parties stand under one contract. The criteria share them, and so each total.
pub(super) struct Positions {
    /// One for each model.
    pub(super) insurer: Vec<Position>,
    /// The reinsurer's, if something scores it.
    pub(super) reinsurer: Option<Position>,
}

impl Problem {
    /// Scores a contract, whose finite premium is already known, on every term of the problem.
    pub fn assess(&self, contract: &Arc<dyn Contract>, premium: f64) -> Result<Assessment> {
        self.assess_at(&self.positions(contract, premium)?)
    }

    /// The position of the reinsurer, on its own law. Its premium is the negative of `premium`.
    pub fn reinsurer_position(
        &self,
        contract: &Arc<dyn Contract>,
        premium: f64,
    ) -> Result<Position> {
        let position =
            Position::of_reinsurer(contract.ceded_law(self.reinsurer_claims())?, premium)
                .with_surplus(self.reinsurer().surplus());
        match self.frequency() {
            Some(counts) => position.with_frequency(counts.clone()),
            None => Ok(position),
        }
    }

    pub(super) fn positions(
        &self,
        contract: &Arc<dyn Contract>,
        premium: f64,
    ) -> Result<Positions> {
        let mut insurer = Vec::with_capacity(self.models().len());
        for model in self.models() {
            insurer.push(self.position(contract.retained_law(model.claims())?, premium)?);
        }
        let is_scored = self.reinsurer().criterion().is_some()
            || self.constraints().iter().any(|constraint| constraint.party() == Party::Reinsurer);
        let reinsurer = is_scored.then(|| self.reinsurer_position(contract, premium));
        Ok(Positions { insurer, reinsurer: reinsurer.transpose()? })
    }

    pub(super) fn assess_at(&self, positions: &Positions) -> Result<Assessment> {
        let score = |position| score_or_worst(&**self.criterion(), position);
        let by_model = positions.insurer.iter().map(score).collect::<Result<Vec<_>>>()?;
        let mut cost = self.criterion().direction().sign() * self.worst_of(&by_model);
        let mut reinsurer = None;
        if let Some((criterion, position)) =
            self.reinsurer().criterion().zip(positions.reinsurer.as_ref())
        {
            let score = score_or_worst(&**criterion, position)?;
            cost = blend(cost, criterion.direction().sign() * score, self.reinsurer().weight());
            reinsurer = Some(score);
        }
        Ok(Assessment { cost, by_model, reinsurer, constraints: self.judge_at(positions)? })
    }

    /// The worst of several scores of the insurer's criterion.
    pub(super) fn worst_of(&self, scores: &[f64]) -> f64 {
        let sign = self.criterion().direction().sign();
        sign * scores.iter().map(|score| sign * score).fold(f64::NEG_INFINITY, f64::max)
    }

    pub(super) fn judge_at(&self, positions: &Positions) -> Result<Vec<ConstraintValue>> {
        let judge = |constraint: &Constraint| match constraint.party() {
            Party::Insurer => hardest(constraint, &positions.insurer),
            Party::Reinsurer => hardest(constraint, positions.reinsurer.as_slice()),
        };
        self.constraints().iter().map(judge).collect()
    }
}

/// How the constraint stands at the one of `positions` where it is hardest to meet.
fn hardest(constraint: &Constraint, positions: &[Position]) -> Result<ConstraintValue> {
    let mut values = Vec::with_capacity(positions.len());
    for position in positions {
        let value = score_or_worst(&**constraint.criterion(), position)?;
        values.push(constraint.judge(value, position));
    }
    let hardest = values.into_iter().max_by(|a, b| a.excess().total_cmp(&b.excess()));
    hardest.ok_or_else(|| Error::invalid("a constraint has no position to score"))
}

/// (1 − weight) × insurer + weight × reinsurer. A party without weight does not count even if its
/// cost is infinite, and an infinitely bad cost outweighs an infinitely good one.
fn blend(insurer: f64, reinsurer: f64, weight: f64) -> f64 {
    match (1.0 - weight) * insurer + weight * reinsurer {
        _ if weight == 0.0 => insurer,
        _ if weight == 1.0 => reinsurer,
        cost if cost.is_nan() => f64::INFINITY,
        cost => cost,
    }
}

fn score_or_worst(criterion: &dyn RiskCriterion, position: &Position) -> Result<f64> {
    match score(criterion, position) {
        Err(error) if error.kind() == ErrorKind::NoSolution => {
            Ok(criterion.direction().sign() * f64::INFINITY)
        }
        score => score,
    }
}

/// A criterion's value at a position. A failure or a NaN names the criterion.
pub(super) fn score(criterion: &dyn RiskCriterion, position: &Position) -> Result<f64> {
    checkpoint()?;
    named(criterion.score(position), position.retained(), || {
        format!("the criterion `{}`", criterion.name())
    })
}

pub(super) fn named(
    value: Result<f64>,
    law: &dyn ClaimDistribution,
    name: impl Fn() -> String,
) -> Result<f64> {
    match value {
        Ok(value) if value.is_nan() => Err(law.fault().unwrap_or_else(|| {
            // A formula that divides by the mean is the usual cause.
            let input = if law.survival(0.0) == 0.0 { " for a loss that is always 0" } else { "" };
            Error::new(ErrorKind::PlugIn, format!("{} returned NaN{input}", name()))
        })),
        Err(error) if error.kind() != ErrorKind::NoSolution => Err(error.during(name())),
        value => value,
    }
}
