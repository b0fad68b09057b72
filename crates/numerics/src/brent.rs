//! Brent's method for a root (Algorithms for Minimization without Derivatives, 1973, chapter 4).
//!
//! It is written here because every law needs it, and so `cedent-core` builds without a library of
//! optimisers.

use crate::{Failure, checked};

/// Bisection alone would need 100 steps for the absolute tolerance, and Brent's method at worst a
/// few times as many.
const MOST_STEPS: usize = 500;
/// A root at exactly zero is located to this share of the bracket.
const ABSOLUTE_TOLERANCE: f64 = 1e-30;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    value: f64,
}

/// The root between two `(x, f(x))` pairs whose values are finite and of opposite sign.
pub(crate) fn root<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    ends: [(f64, f64); 2],
) -> Result<f64, E> {
    // The root always lies between `best` and `opposite`. `previous` was the best one step ago.
    let [mut previous, mut best] = ends.map(|(x, value)| Point { x, value });
    let mut opposite = previous;
    let mut step = best.x - previous.x;
    let mut step_before = step;
    let least_tolerance = ABSOLUTE_TOLERANCE * step.abs();
    for _ in 0..MOST_STEPS {
        if (best.value < 0.0) == (opposite.value < 0.0) {
            opposite = previous;
            step = best.x - previous.x;
            step_before = step;
        }
        if opposite.value.abs() < best.value.abs() {
            previous = best;
            std::mem::swap(&mut best, &mut opposite);
        }
        let tolerance = 2.0 * f64::EPSILON * best.x.abs() + least_tolerance;
        let half = 0.5 * (opposite.x - best.x);
        if half.abs() <= tolerance || best.value == 0.0 {
            return Ok(best.x);
        }
        // An interpolated step must stay well inside the bracket, and shrink fast enough.
        let trial = interpolated_step(previous, best, opposite);
        let is_safe = step_before.abs() >= tolerance
            && previous.value.abs() > best.value.abs()
            && (0.0..1.5).contains(&(trial / half))
            && trial.abs() < 0.5 * step_before.abs();
        step_before = if is_safe { step } else { half };
        step = if is_safe { trial } else { half };
        previous = best;
        let x = best.x + if step.abs() > tolerance { step } else { tolerance.copysign(half) };
        best = Point { x, value: checked(f, x)? };
    }
    Err(Failure::NotConverged.into())
}

/// The step from `best` to the zero of the secant, or of the inverse parabola through three
/// distinct points. Only ratios of values appear, so that their scale does not matter.
fn interpolated_step(previous: Point, best: Point, opposite: Point) -> f64 {
    let s = best.value / previous.value;
    if previous.x == opposite.x {
        return (opposite.x - best.x) * s / (s - 1.0);
    }
    let q = previous.value / opposite.value;
    let r = best.value / opposite.value;
    let numerator = (best.x - previous.x) * (r - 1.0) - (opposite.x - best.x) * q * (q - r);
    s * numerator / ((q - 1.0) * (r - 1.0) * (s - 1.0))
}
