//! The numbers of a shape that may be moved without changing its kind.

use std::ops::Range;

use cedent_contracts::{Slopes, Step};
use cedent_core::Result;
use cedent_numerics::minimise_near;

use super::settings::{
    CLEARLY_SHARED, FIRST_STEP, MOST_GROUPS, MOST_LOG_ODDS, MOST_NAMED_STEPS, REPAIR_GEARING,
    SLOPE_GEARING,
};

/// The shape of the same kind with the least `cost` nearby, and that cost, after up to `effort`
/// evaluations for each of its numbers.
pub(super) fn polish(
    slopes: &Slopes,
    effort: usize,
    cost: impl Fn(&Slopes) -> Result<f64>,
) -> Result<(Slopes, f64)> {
    let parameters = ShapeParameters::of(slopes, MOST_GROUPS, SLOPE_GEARING);
    let start = vec![1.0; parameters.len()];
    let steps = vec![-FIRST_STEP; parameters.len()];
    let at = |factors: &[f64]| cost(&parameters.turned(factors));
    let (factors, least) = minimise_near(at, &start, &steps, effort * parameters.len())?;
    Ok((parameters.turned(&factors), least))
}

fn is_curve(slopes: &Slopes) -> bool {
    let is_shared = |step: &Step| (CLEARLY_SHARED..1.0 - CLEARLY_SHARED).contains(&step.slope);
    slopes.steps.len() > MOST_NAMED_STEPS && slopes.steps.iter().any(is_shared)
}

enum ShapeParameter {
    /// The starts of these steps, by one factor.
    Knots(Range<usize>),
    /// The odds of the slopes of these steps.
    Slopes(Range<usize>),
}

pub(super) struct ShapeParameters<'a> {
    slopes: &'a Slopes,
    parameters: Vec<ShapeParameter>,
    gearing: f64,
}

impl<'a> ShapeParameters<'a> {
    /// Those for meeting so many `equations`. Shared slopes are free at the optimum, where a knot may
    /// stand at a corner of the cost, so they are geared to take most of a move.
    pub(super) fn for_repair(slopes: &'a Slopes, equations: usize) -> Self {
        Self::of(slopes, (equations * equations).min(MOST_GROUPS), REPAIR_GEARING)
    }

    /// A curve's slopes are moved in so many `groups`.
    fn of(slopes: &'a Slopes, groups: usize, gearing: f64) -> Self {
        let count = slopes.steps.len();
        let size = match is_curve(slopes) {
            true => count.div_ceil(groups),
            false => (count - 1).div_ceil(MOST_GROUPS).max(1),
        };
        let groups =
            |first: usize| (first..count).step_by(size).map(move |i| i..(i + size).min(count));
        let is_shared = |group: &Range<usize>| {
            slopes.steps[group.clone()].iter().any(|step| step.slope.fract() > 0.0)
        };
        let knots = groups(1).filter(|_| !is_curve(slopes)).map(ShapeParameter::Knots);
        let parameters = knots.chain(groups(0).filter(is_shared).map(ShapeParameter::Slopes));
        Self { slopes, parameters: parameters.collect(), gearing }
    }

    pub(super) fn len(&self) -> usize {
        self.parameters.len()
    }

    /// The shape with each parameter's numbers times its factor.
    pub(super) fn turned(&self, factors: &[f64]) -> Slopes {
        let mut turned = self.slopes.clone();
        for (parameter, factor) in self.parameters.iter().zip(factors) {
            match parameter {
                ShapeParameter::Knots(group) => {
                    turned.steps[group.clone()].iter_mut().for_each(|step| step.start *= factor);
                }
                ShapeParameter::Slopes(group) => {
                    let odds =
                        (self.gearing * (factor - 1.0)).clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS).exp();
                    for Step { slope, .. } in &mut turned.steps[group.clone()] {
                        *slope = odds * *slope / (odds * *slope + (1.0 - *slope));
                    }
                }
            }
        }
        for i in 1..turned.steps.len() {
            turned.steps[i].start = turned.steps[i].start.max(turned.steps[i - 1].start);
        }
        turned.tidy()
    }
}
