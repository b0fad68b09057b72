//! A constraint, as an optimiser sees it.

use std::sync::Arc;

use super::{Finances, Measure};
use crate::criterion::Quantile;
use crate::{Constraint, ConstraintValue, CriterionStructure, Error, Position, Result};

/// A bound of 0 has no size of its own. Premiums are about this share of the losses.
const SIZE_OF_ZERO: f64 = 0.01;

/// The cost of `measure` may not exceed `most`.
///
/// The probability of a loss jumps as a cover changes, so a bound on it is restated as one that
/// does not: P(T > income) ≤ α holds just if the value at risk of T at 1 − α is at most the income.
/// A bound t on a value at risk whose level Λ never rises is likewise one on that at Λ(t).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bound {
    /// The constraint as it was written.
    pub constraint: Constraint,
    /// What is bounded.
    pub measure: Measure,
    /// The bound, with the measure's sign.
    pub most: f64,
    /// The unit in which an excess is counted, so that bounds can be compared.
    pub size: f64,
    restated: Option<Constraint>,
}

impl Bound {
    pub(super) fn new(constraint: Constraint, finances: Finances, unit: f64) -> Result<Self> {
        let party = constraint.party();
        let measure_of = |of: &Constraint| {
            Measure::new(of.criterion().clone(), party, of.sign(), finances, unit)
        };
        let mut measure = measure_of(&constraint)?;
        let mut restated = None;
        let on_quantile = match measure.criterion.structure() {
            CriterionStructure::ProbabilityOfLoss if constraint.bound() > 1.0 => {
                return Err(Error::invalid("a probability is at most 1; write 15% as 0.15"));
            }
            CriterionStructure::ProbabilityOfLoss => {
                Some((1.0 - constraint.bound(), finances.income))
            }
            CriterionStructure::LambdaValueAtRisk(levels) => {
                falling_level(&levels, constraint.bound()).map(|level| (level, constraint.bound()))
            }
            _ => None,
        };
        if let Some((level, most)) = on_quantile
            && constraint.sign() > 0.0
            && 0.0 < level
            && level < 1.0
        {
            let quantile = Constraint::at_most(Arc::new(Quantile(level)), most)?;
            measure = measure_of(&quantile)?;
            restated = Some(quantile.on(party));
        }
        let most = measure.sign * restated.as_ref().unwrap_or(&constraint).bound();
        let size = if most == 0.0 { SIZE_OF_ZERO * unit } else { most.abs() };
        Ok(Self { constraint, measure, most, size, restated })
    }

    /// By what share of its size a cost passes the bound. It is negative where there is room.
    pub fn excess(&self, cost: f64) -> f64 {
        (cost - self.most) / self.size
    }

    /// How a position of the measure's party stands against the bound.
    pub fn judge(&self, position: &Position) -> Result<ConstraintValue> {
        let value = self.measure.value_or_worst(position)?;
        Ok(self.restated.as_ref().unwrap_or(&self.constraint).judge(value, position))
    }

    /// That verdict in the terms of the constraint as it was written, for a result.
    pub fn as_written(
        &self,
        verdict: ConstraintValue,
        positions: &[Position],
    ) -> Result<ConstraintValue> {
        let criterion = self.constraint.criterion();
        if self.restated.is_none() {
            return Ok(verdict);
        }
        let greatest = |most: f64, position| criterion.score(position).map(|score| most.max(score));
        Ok(ConstraintValue {
            criterion: criterion.name().into(),
            bound: self.constraint.bound(),
            value: positions.iter().try_fold(f64::NEG_INFINITY, greatest)?,
            ..verdict
        })
    }

    /// An optimiser's multiplier of the bound, if it is also that of the constraint as written.
    pub fn multiplier(&self, found: Option<f64>) -> Option<f64> {
        found.filter(|_| self.restated.is_none())
    }
}

/// The level at `amount`, if it never rises.
fn falling_level(levels: &[(f64, f64)], amount: f64) -> Option<f64> {
    let next = levels.partition_point(|point| point.0 <= amount);
    let (from, to) = (levels.get(next.saturating_sub(1))?, levels.get(next).or(levels.last())?);
    let part = if from.0 < to.0 { (amount - from.0) / (to.0 - from.0) } else { 0.0 };
    levels.is_sorted_by(|a, b| a.1 >= b.1).then_some(from.1 + part * (to.1 - from.1))
}
