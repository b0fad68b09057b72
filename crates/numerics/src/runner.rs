//! Runs argmin's solvers on a fallible closure without losing its error.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, IterState, Solver, State, TerminationReason};

use crate::Failure;
use crate::objective::checked;

pub(crate) type Iterate = IterState<f64, (), (), (), (), f64>;

pub(crate) struct Objective<'a>(RefCell<&'a mut dyn FnMut(f64) -> Option<f64>>);

impl CostFunction for Objective<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, argmin::core::Error> {
        (self.0.borrow_mut())(*x).ok_or_else(|| Failure::NotANumber.into())
    }
}

/// The solver's last point.
pub(crate) fn run<E: From<Failure>>(
    solver: impl for<'a> Solver<Objective<'a>, Iterate>,
    f: &mut impl FnMut(f64) -> Result<f64, E>,
) -> Result<f64, E> {
    let mut error = None;
    let mut call = |x| checked(f, x).map_err(|cause| error = Some(cause)).ok();
    let point = Executor::new(Objective(RefCell::new(&mut call)), solver)
        .configure(|state| state.max_iters(500))
        .run()
        .ok()
        .filter(|run| {
            run.state.get_termination_reason() != Some(&TerminationReason::MaxItersReached)
        })
        .and_then(|run| run.state.param.or(run.state.best_param));
    match error {
        Some(error) => Err(error),
        None => point.ok_or_else(|| Failure::NotConverged.into()),
    }
}
