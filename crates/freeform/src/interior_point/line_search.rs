//! Takes as much of Newton's step as lowers the barrier function.

use cedent_core::Result;
use cedent_minimise::chain::LEAST_KEPT;

use super::newton::Step;
use super::path::Path;
use super::settings::{
    CONSTRAINT_WEIGHT, LEAST_GAIN, MOST_ATTEMPTS, MOST_DRIFT, ROOM_LOST, ROUNDING, SHORTENING,
};
use crate::discretise::Point;
use crate::discretise::local::add;

/// Moves along the step, and says whether any of it could be taken.
pub(super) fn advance(path: &mut Path, step: &Step) -> Result<bool> {
    let shrinking = path.point.room.iter().zip(&step.room).filter(|&(_, &change)| change < 0.0);
    let mut length =
        shrinking.map(|(room, change)| (LEAST_KEPT - 1.0) * room / change).fold(1.0, f64::min);
    for attempt in 0..MOST_ATTEMPTS {
        // The first attempt usually stands, and then its derivatives are needed anyway.
        let has_derivatives = attempt == 0;
        let slacks = path.program.class.chain.moved(&path.slacks, &step.slacks, length);
        let mut point = trial(path, step, &slacks, length, has_derivatives)?;
        if is_acceptable(path, &slacks, &point, length * step.decrement) {
            if !has_derivatives {
                let levels = point.values();
                point = path.program.at(point.outcomes, &levels, true)?;
            }
            accept(path, step, slacks, point);
            return Ok(true);
        }
        length *= SHORTENING;
    }
    Ok(false)
}

fn trial(
    path: &Path,
    step: &Step,
    slacks: &[f64],
    length: f64,
    derivatives: bool,
) -> Result<Point> {
    let mut levels = path.point.values();
    add(&mut levels, length, &step.levels);
    let point = path.program.at(path.program.class.outcomes(slacks), &levels, derivatives)?;
    let least_room = |j: usize, _| (1.0 - ROOM_LOST) * (path.point.room[j] + length * step.room[j]);
    path.program.with_levels_set(point, least_room, true, derivatives)
}

fn is_acceptable(path: &Path, slacks: &[f64], point: &Point, promise: f64) -> bool {
    let old = &path.point;
    let kept = || point.room.iter().zip(&old.room).map(|(new, old)| new / old);
    if !point.is_inside() || kept().any(|share| share < 0.9 * (1.0 - ROOM_LOST) * LEAST_KEPT) {
        return false;
    }
    let ratios = slacks.iter().zip(&path.slacks).map(|(new, old)| new / old);
    let of_slacks: f64 =
        ratios.zip(&path.slack_weights).map(|(ratio, w)| w * quick_log(ratio)).sum();
    let of_constraints = CONSTRAINT_WEIGHT * kept().map(f64::ln).sum::<f64>();
    let rise = point.objective - old.objective - path.barrier * (of_slacks + of_constraints);
    rise <= ROUNDING * old.objective.abs() - LEAST_GAIN * promise
}

/// Each multiplier λ of a slack s takes Newton's full step for λ s = μ ω, however short the
/// contract's was. So a slack that blocked this step is stiffer in the next.
fn accept(path: &mut Path, step: &Step, slacks: Vec<f64>, point: Point) {
    let barrier = path.barrier;
    let near =
        |central: f64, stepped: f64| stepped.max(central / MOST_DRIFT).min(central * MOST_DRIFT);
    for (i, multiplier) in path.slack_multipliers.iter_mut().enumerate() {
        let product = barrier * path.slack_weights[i];
        let stepped = (product - *multiplier * step.slacks[i]) / path.slacks[i];
        *multiplier = near(product / slacks[i], stepped);
    }
    for (j, multiplier) in path.constraint_multipliers.iter_mut().enumerate() {
        *multiplier =
            near(barrier * CONSTRAINT_WEIGHT / point.room[j], *multiplier + step.multipliers[j]);
    }
    path.move_to(slacks, point);
}

/// The logarithm, by five terms of its series within 1% of 1, where most ratios lie.
#[inline]
fn quick_log(ratio: f64) -> f64 {
    match ratio - 1.0 {
        t if t.abs() < 0.01 => t * (1.0 - t * (0.5 - t * (1.0 / 3.0 - t * (0.25 - 0.2 * t)))),
        _ => ratio.ln(),
    }
}
