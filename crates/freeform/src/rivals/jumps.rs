//! Contracts with one jump, for the class `any` where sorting the outcomes does not help.

use std::sync::Arc;

use cedent_contracts::PiecewiseLinear;
use cedent_core::{Contract, ContractFamily, Parameter, Problem, Result};
use cedent_numerics::minimise_near;

use crate::candidate::Candidate;
use crate::model::Model;
use crate::statement::Side;
use crate::truncation::{JUST_ABOVE, stretches};

/// The prices of a unit of mean at which a smooth distortion's dips are looked for.
const PRICES: [f64; 3] = [1.0, 1.5, 3.0];
/// Polishing starts with this step in each number, and may evaluate so many contracts.
const FIRST_STEP: f64 = 0.02;
const EFFORT: usize = 400;

/// A stop loss that jumps at a loss. Its numbers are shares: of that loss for the retention, and of
/// the way that the jump could go.
#[derive(Clone, Copy)]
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
        const SHARE: Parameter = Parameter::number("share", "").at_least(0.0).at_most(1.0);
        &[SHARE, SHARE]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let retention = values[0] * self.at;
        let before = self.at - retention;
        let (after, final_slope) = match self.is_down {
            true => (values[1] * before, 0.0),
            false => ((before + values[1] * retention).min(self.at), 1.0),
        };
        let points = vec![(retention, 0.0), (self.at, before), (self.at, after)];
        Ok(Arc::new(PiecewiseLinear::new(points, final_slope)?))
    }
}

/// Stop losses that are cut off where the insurer's distortion stops looking, and that jump up where
/// the reinsurer's does or where the least retention ends.
pub(super) fn with_a_jump(problem: &Problem, model: &Model) -> Result<Vec<Candidate>> {
    let mut found = Vec::new();
    if let Some(at) = problem.treaty().min_retention() {
        found.extend(Candidate::best_of(problem, &Jumping { at, is_down: false })?);
    }
    let mut tried = Vec::new();
    for part in &model.statement.parts {
        let Some(w) = part.form.distortion() else { continue };
        let is_down = part.side == Side::Retained;
        let mut tails = w.kinks();
        for price in PRICES.into_iter().filter(|_| !w.is_concave()) {
            tails.extend(stretches(&**w, price)?.iter().map(|stretch| stretch.at_end));
        }
        for tail in tails.into_iter().filter(|&tail| tail > 0.0 && (is_down || !w.is_concave())) {
            let at = JUST_ABOVE * model.laws[part.law].upper_quantile(tail)?;
            let is_new = |&(other, way): &(f64, bool)| {
                way != is_down || (at / other - 1.0).abs() > FIRST_STEP
            };
            if at > 0.0 && at.is_finite() && tried.iter().all(is_new) {
                tried.push((at, is_down));
                found.extend(best_near(
                    problem,
                    Jumping { at, is_down },
                    !w.kinks().contains(&tail),
                )?);
            }
        }
    }
    Ok(found)
}

/// The best of the family, and if the jump `may_move` the best with its place free as well.
fn best_near(problem: &Problem, family: Jumping, may_move: bool) -> Result<Option<Candidate>> {
    let Some(best) = Candidate::best_of(problem, &family)? else { return Ok(None) };
    let before = best.contract.ceded(family.at);
    let after = best.contract.ceded(family.at * JUST_ABOVE);
    let share =
        if family.is_down { after / before } else { (after - before) / (family.at - before) };
    if !may_move || !share.is_finite() {
        return Ok(Some(best));
    }
    let candidate = |numbers: &[f64]| {
        let moved = Jumping { at: family.at * numbers[2].exp(), ..family };
        let shares = [numbers[0], numbers[1]].map(|share| share.clamp(0.0, 1.0));
        Candidate::scored(problem, moved.contract(&shares)?)
    };
    let start = [1.0 - before / family.at, share, 0.0];
    let cost = |numbers: &[f64]| candidate(numbers).map(|found| found.cost);
    let (numbers, _) = minimise_near(cost, &start, &[FIRST_STEP; 3], EFFORT)?;
    Ok(Some(best.or_better(candidate(&numbers)?)))
}
