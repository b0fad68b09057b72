use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use crate::Failure;

type Function<'a> = &'a mut dyn FnMut(&[f64]) -> f64;

struct Objective<'a>(RefCell<Function<'a>>);

impl CostFunction for Objective<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok((self.0.borrow_mut())(point))
    }
}

/// A local minimum of `f` as `(point, value)`, after about `evaluations` calls at most.
///
/// The search starts with `steps` along each axis, and `f` may be `+∞` where it is undefined.
/// The result is never worse than the start.
pub fn minimise_near<E: From<Failure>>(
    mut f: impl FnMut(&[f64]) -> Result<f64, E>,
    start: &[f64],
    steps: &[f64],
    evaluations: usize,
) -> Result<(Vec<f64>, f64), E> {
    let mut best = (start.to_vec(), f(start)?);
    let (mut left, mut error, mut shrink) = (evaluations, None, 1.0);
    while left > 0 && !start.is_empty() && best.1.is_finite() {
        let (centre, level) = best.clone();
        let size = level.abs().max(f64::MIN_POSITIVE);
        let corner = |axis: usize| {
            let along = centre.iter().zip(steps).enumerate();
            along.map(|(i, (x, step))| if i == axis { x + shrink * step } else { *x }).collect()
        };
        let solver = NelderMead::new((0..=start.len()).map(corner).collect::<Vec<Vec<f64>>>())
            .with_sd_tolerance(1e-14)
            .map_err(|_| Failure::NotConverged)?;
        let iterations = left as u64 / 2 + 1;
        // argmin panics on an error and cannot rank infinities, so it is shown neither.
        let mut call = |point: &[f64]| {
            left = left.saturating_sub(1);
            match if error.is_none() { f(point) } else { Ok(level) } {
                Ok(value) if value < best.1 => best = (point.to_vec(), value),
                Ok(value) if value.is_nan() => error = Some(Failure::NotANumber.into()),
                Ok(value) => return ((value - level) / size).min(1e30),
                Err(cause) => error = Some(cause),
            }
            ((best.1 - level) / size).max(-1e30)
        };
        let run = Executor::new(Objective(RefCell::new(&mut call)), solver)
            .configure(|state| state.max_iters(iterations))
            .run();
        run.map_err(|_| Failure::NotConverged)?;
        if let Some(error) = error {
            return Err(error);
        }
        // A simplex can collapse short of the minimum; a fresh one shows whether it did.
        if level - best.1 <= 1e-11 * size && shrink != 1.0 {
            break;
        }
        shrink = (-0.1_f64 * shrink).clamp(-1.0, 1.0);
    }
    Ok(best)
}
