//! The value at risk whose level moves with the amount, and the best contract under it.
//!
//! P(T ≤ t) ≥ Λ(t) says that the value at risk at the level Λ(t) is at most t. So the score is the
//! least t with V(Λ(t)) ≤ t, where V is the value at risk by level. With the least value at risk of
//! any contract for V, that same t is the least score of any contract.

use std::sync::Arc;

use cedent_core::extended::Extended;
use cedent_core::{
    CriterionStructure, Error, Optimiser, Parameter, Position, Problem, Result, RiskCriterion,
    Solution, Status, Term, register,
};
use cedent_numerics::find_root;

use crate::ValueAtRisk;

const PAIR: Parameter = Parameter::numbers("pair", "An amount and its level");
const LEVELS: Parameter = Parameter::list(
    "levels",
    "[amount, level] pairs by ascending amount; straight between and flat beyond",
    &PAIR,
);
/// Where the level rises, the amount is approached from below until a step is this share of it.
const SETTLED: f64 = 1e-13;
const MOST_STEPS: usize = 2000;

/// The least t with P(T ≤ t) ≥ Λ(t), for the retained total plus premium T.
#[derive(Debug, Clone, PartialEq)]
pub struct LambdaValueAtRisk(Arc<[(f64, f64)]>);

impl LambdaValueAtRisk {
    /// Λ through `(amount, level)` points, straight between them and flat beyond. An amount that is
    /// given twice is a jump.
    pub fn new(levels: Vec<(f64, f64)>) -> Result<Self> {
        let fault = |message: &str| Error::invalid(message).at(LEVELS.name());
        if levels.is_empty() || !levels.is_sorted_by(|a, b| a.0 <= b.0) {
            return Err(fault("needs at least one pair, and amounts that ascend"));
        }
        match levels.iter().find(|pair| !(pair.0.is_finite() && pair.1 > 0.0 && pair.1 < 1.0)) {
            Some((amount, level)) => Err(fault(&format!(
                "[{amount}, {level}] is not an amount and a level between 0 and 1, such as [0, 0.99]"
            ))),
            None => Ok(Self(levels.into())),
        }
    }
}

/// The least t with `at_level`(Λ(t)) ≤ t, for a function that does not fall as the level rises.
fn least_amount(
    levels: &[(f64, f64)],
    mut at_level: impl FnMut(f64) -> Result<f64>,
) -> Result<f64> {
    let (first, last) = (levels[0], levels[levels.len() - 1]);
    let below = at_level(first.1)?;
    if below <= first.0 {
        return Ok(below);
    }
    for pair in levels.windows(2).filter(|pair| pair[0].0 < pair[1].0) {
        let ((from, low), (to, high)) = (pair[0], pair[1]);
        let mut needed = |t: f64| at_level(low + (high - low) * ((t - from) / (to - from)));
        if high < low {
            if needed(from)? <= from {
                return Ok(from);
            } else if needed(to)? <= to {
                return find_root(|t| Ok(t - needed(t)?), from, to);
            }
            continue;
        }
        // What one amount needs, every greater one on this piece needs too.
        let (mut amount, mut steps) = (from, 0..MOST_STEPS);
        while amount <= to {
            let next = needed(amount)?;
            if next - amount <= SETTLED * amount.abs() {
                return Ok(amount.max(next));
            }
            steps.next().ok_or_else(|| Error::not_reached("the level just touches the law"))?;
            amount = next;
        }
    }
    Ok(at_level(last.1)?.max(last.0))
}

impl RiskCriterion for LambdaValueAtRisk {
    fn score(&self, position: &Position) -> Result<f64> {
        least_amount(&self.0, |level| Ok(position.premium() + position.retained().quantile(level)?))
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::LambdaValueAtRisk(self.0.clone())
    }
}

/// Solves for the least value at risk, by any optimiser, at each level that the root needs.
struct ByLevel;

impl ByLevel {
    fn levels(problem: &Problem) -> Result<Arc<[(f64, f64)]>> {
        match problem.criterion().structure() {
            CriterionStructure::LambdaValueAtRisk(levels) => Ok(levels),
            _ => Err(Error::not_covered("the criterion is no `lambda-value-at-risk`")),
        }
    }
}

impl Optimiser for ByLevel {
    fn name(&self) -> &str {
        "by-level"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        problem.check_static_with(|term| self.honours(term))?;
        match Self::levels(problem)?.is_sorted_by(|a, b| a.1 >= b.1) || problem.models().len() == 1
        {
            true => Ok(()),
            false => Err(Error::not_covered("under several models the level may not rise")),
        }
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.covers(problem)?;
        let (mut best, mut is_proved) = (None::<(f64, Solution)>, true);
        let bound = least_amount(&Self::levels(problem)?, |level| {
            let at_level = problem.to_builder().criterion(Arc::new(ValueAtRisk::new(level)?));
            let found = cedent_core::solve(&at_level.build()?)?;
            is_proved &= found.status == Status::Optimal || found.gap.is_some();
            let least = found.objective - found.gap.unwrap_or(0.0);
            let cost = problem.cost_at(&found.contract, found.premium)?;
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, found));
            }
            Ok(least)
        })?;
        let (cost, found) = best.ok_or_else(|| Error::not_reached("no level was tried"))?;
        // The check on every answer takes `optimal` away if the gap is open.
        let status = if is_proved { Status::Optimal } else { Status::BestFound };
        let mut solution =
            Solution::new(self.name(), status, problem.evaluate(found.contract.clone())?);
        solution.gap = is_proved.then_some(cost - bound);
        Ok(solution)
    }

    fn honours(&self, term: Term) -> bool {
        use Term::{Ambiguity, Constraints, MinRetention, ReinsurerClaims, Spend};
        matches!(term, Constraints | ReinsurerClaims | Ambiguity | Spend | MinRetention)
    }
}

register!(
    RiskCriterion,
    "lambda-value-at-risk",
    "The least t with P(T <= t) >= level(t), for retained loss plus premium T",
    [LEVELS],
    |given| {
        let unpaired =
            |_| Error::invalid("must be a list of [amount, level] pairs").at(LEVELS.name());
        let pairs = Vec::<[f64; 2]>::from_json(given.table().required(LEVELS.name())?);
        let levels = pairs.map_err(unpaired)?.into_iter().map(Into::into);
        Ok(Arc::new(LambdaValueAtRisk::new(levels.collect())?))
    }
);
register!(
    Optimiser,
    "by-level",
    "A `lambda-value-at-risk`, through the least value at risk at each level",
    [],
    |_| Ok(Arc::new(ByLevel))
);
