//! A shape from the cells, made to meet the true problem's limits.

use std::sync::Arc;

use cedent_core::{Class, Contract, CriterionStructure, Error, ErrorKind, Problem, Result};
use cedent_numerics::{find_positive_root, find_root, minimise_near};

use crate::slopes::Slopes;

/// A contract with its cost: the objective, signed so that less is better.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) contract: Arc<dyn Contract>,
    pub(crate) cost: f64,
}

/// Cedes `more` on the losses that are covered, within `max_ceded` and what each side's wealth can bear.
/// Unlike scaling, this keeps the shape.
fn adjusted(problem: &Problem, slopes: &Slopes, more: f64) -> Result<Arc<dyn Contract>> {
    let (treaty, top) = (problem.treaty(), problem.claims().upper_quantile(0.0)?);
    let mut slopes = slopes.raised(more);
    let backing = problem.premium().structure().as_zero_utility().zip(treaty.budget());
    let bearable = backing.map(|((utility, wealth), budget)| {
        (wealth + budget - utility.least_wealth()) * (1.0 - 1e-9)
    });
    let most = treaty.max_ceded().into_iter().chain(bearable).reduce(f64::min);
    if let Some(most) = most.filter(|&most| slopes.ceded(top) > most) {
        slopes = match treaty.class() {
            Class::Convex => slopes.between(slopes.ceded(top) - most, f64::INFINITY),
            _ => slopes.between(0.0, most),
        };
    }
    let mut contract = slopes.contract()?;
    if let CriterionStructure::ExpectedUtility(utility) = problem.criterion().structure() {
        let wealth = problem.insurer().surplus() + problem.income() - utility.least_wealth();
        for _ in 0..if wealth.is_finite() { 8 } else { 0 } {
            let bearable = wealth - problem.premium_of(&contract)?;
            if bearable <= 0.0 || slopes.opposite().ceded(top) < bearable {
                break;
            }
            slopes = slopes.opposite().between(0.0, bearable * (1.0 - 1e-7)).opposite();
            contract = slopes.contract()?;
        }
    }
    Ok(contract)
}

impl Candidate {
    /// The allowed contract nearest to `slopes`. Its cost is infinite if there is none.
    pub(crate) fn near(problem: &Problem, slopes: &Slopes) -> Result<Self> {
        match Self::try_near(problem, slopes) {
            Err(error) if error.kind() == ErrorKind::NotReached => {
                Ok(Self { contract: slopes.contract()?, cost: f64::INFINITY })
            }
            found => found,
        }
    }

    pub(crate) fn scored(problem: &Problem, contract: Arc<dyn Contract>) -> Result<Self> {
        let score = problem.score(&contract)?;
        let is_allowed = problem.objection(&contract, score.premium)?.is_none();
        Ok(Self { contract, cost: if is_allowed { score.cost } else { f64::INFINITY } })
    }

    fn try_near(problem: &Problem, slopes: &Slopes) -> Result<Self> {
        let contract = adjusted(problem, slopes, 0.0)?;
        let Some(budget) = problem.treaty().budget() else {
            return Self::scored(problem, contract);
        };
        let spare = |more: f64| {
            let left = budget - problem.premium_of(&adjusted(problem, slopes, more)?)?;
            Ok::<_, Error>(if (0.0..1e-12 * budget).contains(&left) { 0.0 } else { left })
        };
        let more = match budget - problem.premium_of(&contract)? {
            left @ f64::MIN..0.0 => -find_positive_root(|less| spare(-less), -4.0 * left)?,
            // A little of the budget left over is an error of the cells, or else better kept.
            left if left > 0.0 && left < 0.01 * budget => {
                let (kept, reach) =
                    (Self::scored(problem, contract)?, [10.0, 1e3].map(|factor| factor * left));
                let Some(reach) =
                    reach.into_iter().find(|&more| spare(more).is_ok_and(|left| left <= 0.0))
                else {
                    return Ok(kept);
                };
                let spent = Self::scored(
                    problem,
                    adjusted(problem, slopes, find_root(spare, 0.0, reach)?)?,
                )?;
                return Ok(if spent.cost < kept.cost { spent } else { kept });
            }
            _ => return Self::scored(problem, contract),
        };
        Self::scored(problem, adjusted(problem, slopes, more)?)
    }

    /// Moves the knots and the slopes between 0 and 1 to where the true cost is least, with up
    /// to `effort` evaluations for each.
    pub(crate) fn polished(problem: &Problem, slopes: &Slopes, effort: usize) -> Result<Self> {
        let knots = (1..slopes.0.len()).map(|i| (i, true));
        let shares =
            (0..slopes.0.len()).filter(|&i| slopes.0[i].1.fract() > 0.0).map(|i| (i, false));
        let free: Vec<(usize, bool)> = knots.chain(shares).collect();
        let with = |values: &[f64]| {
            let mut steps = slopes.0.clone();
            for (&(i, is_knot), value) in free.iter().zip(values) {
                if is_knot {
                    steps[i].0 = value.max(steps[i - 1].0)
                } else {
                    steps[i].1 = value.clamp(0.0, 1.0)
                }
            }
            Self::near(problem, &Slopes(steps).tidy(0.0))
        };
        let start: Vec<f64> = free
            .iter()
            .map(|&(i, is_knot)| if is_knot { slopes.0[i].0 } else { slopes.0[i].1 })
            .collect();
        let steps: Vec<f64> = start.iter().map(|value| -1e-3 * value).collect();
        with(
            &minimise_near(
                |values| with(values).map(|found| found.cost),
                &start,
                &steps,
                effort * start.len(),
            )?
            .0,
        )
    }
}
