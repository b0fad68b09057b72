//! A decision's scores for both parties, under every model and against every constraint.

use super::{Bound, Goal};
use crate::{ConstraintValue, Error, Party, Position, Result};

/// All that a [`Goal`] asks about one decision.
///
/// A criterion that has no value at a position counts as infinitely bad there.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// The objective with the sign that makes less better, whether or not the constraints are met.
    pub cost: f64,
    /// The insurer's criterion under each model.
    pub by_model: Vec<f64>,
    /// The reinsurer's criterion, if it has one.
    pub reinsurer: Option<f64>,
    /// How the decision stands against each [`Bound`].
    pub constraints: Vec<ConstraintValue>,
}

impl Goal {
    /// Scores the insurer's position under each model, and the reinsurer's. That one is needed if
    /// [`scores_reinsurer`](Self::scores_reinsurer).
    pub fn assess(&self, insurer: &[Position], reinsurer: Option<&Position>) -> Result<Assessment> {
        let score = |position| self.objective.value_or_worst(position);
        let by_model = insurer.iter().map(score).collect::<Result<Vec<_>>>()?;
        let mut cost = self.objective.sign * self.worst_of(&by_model);
        let mut reinsurers = None;
        if let Some(((weight, measure), position)) = self.reinsurer.as_ref().zip(reinsurer) {
            let score = measure.value_or_worst(position)?;
            cost = blend(cost, measure.sign * score, *weight);
            reinsurers = Some(score);
        }
        let constraints = self.judge(insurer, reinsurer)?;
        Ok(Assessment { cost, by_model, reinsurer: reinsurers, constraints })
    }

    /// The worst of several scores of the insurer's criterion.
    pub(crate) fn worst_of(&self, scores: &[f64]) -> f64 {
        let sign = self.objective.sign;
        sign * scores.iter().map(|score| sign * score).fold(f64::NEG_INFINITY, f64::max)
    }

    /// How each bound stands, under the model in which it is hardest to meet.
    pub fn judge(
        &self,
        insurer: &[Position],
        reinsurer: Option<&Position>,
    ) -> Result<Vec<ConstraintValue>> {
        let hardest = |bound: &Bound| {
            let verdicts = positions_of(bound, insurer, reinsurer).iter().map(|at| bound.judge(at));
            let verdicts = verdicts.collect::<Result<Vec<_>>>()?;
            let hardest = verdicts.into_iter().max_by(|a, b| a.excess().total_cmp(&b.excess()));
            hardest.ok_or_else(|| Error::invalid("a constraint has no position to score"))
        };
        self.constraints.iter().map(hardest).collect()
    }

    /// Those verdicts as a result gives them, in the terms in which the constraints were written.
    pub fn as_written(
        &self,
        verdicts: Vec<ConstraintValue>,
        insurer: &[Position],
        reinsurer: Option<&Position>,
    ) -> Result<Vec<ConstraintValue>> {
        let written = |(bound, verdict): (&Bound, ConstraintValue)| {
            bound.as_written(verdict, positions_of(bound, insurer, reinsurer))
        };
        self.constraints.iter().zip(verdicts).map(written).collect()
    }

    /// What the criteria have to say of these positions.
    pub fn warnings(&self, insurer: &[Position], reinsurer: Option<&Position>) -> Vec<String> {
        let of_insurer = insurer.iter().map(|position| (&self.objective, position));
        let of_reinsurer = self.reinsurer.as_ref().map(|part| &part.1).zip(reinsurer);
        let of_bounds = self.constraints.iter().filter_map(|bound| {
            Some((&bound.measure, positions_of(bound, insurer, reinsurer).first()?))
        });
        let all = of_insurer.chain(of_reinsurer).chain(of_bounds);
        all.flat_map(|(measure, position)| measure.criterion.warnings(position)).collect()
    }
}

fn positions_of<'a>(
    bound: &Bound,
    insurer: &'a [Position],
    reinsurer: Option<&'a Position>,
) -> &'a [Position] {
    match bound.measure.party {
        Party::Insurer => insurer,
        Party::Reinsurer => reinsurer.map_or(&[], std::slice::from_ref),
    }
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
