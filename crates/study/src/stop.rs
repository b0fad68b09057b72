//! A run that is stopped answers with what it has so far, and says so.

use cedent_core::{Error, ErrorKind, Result, Watch};

use crate::decision::{Decision, Origin};

/// Whether the error is only that the run was stopped.
pub(crate) fn is_cause(error: &Error) -> bool {
    error.kind() == ErrorKind::Cancelled && Watch::current().is_stopped()
}

/// The error, or if the run was stopped, why it has nothing to show.
pub(crate) fn explained(error: Error) -> Error {
    let message = "the run was stopped before it had any answer";
    if is_cause(&error) { Error::new(error.kind(), message) } else { error }
}

/// Does work that an answer cannot do without: again and undisturbed, if a stop cut it short.
pub(crate) fn regardless<T>(work: impl Fn() -> Result<T>) -> Result<T> {
    match work() {
        Err(error) if is_cause(&error) => Watch::new().run(work),
        done => done,
    }
}

/// A choice with the advice on it, which even the best so far must have.
pub(crate) fn advised<D: Decision>(
    decision: &D,
    best: &D::Best,
    origin: Origin,
) -> Result<D::Best> {
    regardless(|| {
        let mut best = best.clone();
        decision.advise(D::figures_mut(&mut best), origin).map(|()| best)
    })
}

/// What came of work that an answer can do without, or nothing if a stop cut it short.
pub(crate) fn or_nothing<T: Default>(done: Result<T>) -> Result<T> {
    done.or_else(|error| if is_cause(&error) { Ok(T::default()) } else { Err(error) })
}

/// Whether the run was stopped, in which case the warnings start by saying so.
pub(crate) fn mark(warnings: &mut Vec<String>) -> bool {
    const WARNING: &str = "The run was stopped, so this is only what it had found so far.";
    let is_stopped = Watch::current().is_stopped();
    if is_stopped && warnings.iter().all(|warning| warning != WARNING) {
        warnings.insert(0, WARNING.into());
    }
    is_stopped
}
