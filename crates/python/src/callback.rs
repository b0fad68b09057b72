//! Python functions that a solver calls, and the exceptions that they raise.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cedent::{Error, ErrorKind, Result, checkpoint};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::recoverable;

thread_local! {
    static IS_CALLING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a Python function that a solver has called.
pub(crate) fn is_calling() -> bool {
    IS_CALLING.get()
}

/// Marks this thread as calling Python, until it is dropped.
struct Call {
    is_nested: bool,
}

impl Call {
    fn enter() -> Self {
        Self { is_nested: IS_CALLING.replace(true) }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        IS_CALLING.set(self.is_nested);
    }
}

/// Keeps the first exception of a run's Python functions, to raise with its own traceback when
/// the run has ended. A solver may pass over an error, so the error cannot carry it.
#[derive(Clone, Default)]
pub(crate) struct Fault(Arc<Mutex<Option<PyErr>>>);

impl Fault {
    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn has_occurred(&self) -> bool {
        self.slot().is_some()
    }

    /// Raises the exception, if there was one, and forgets it.
    pub(crate) fn check(&self) -> PyResult<()> {
        self.slot().take().map_or(Ok(()), Err)
    }

    fn error() -> Error {
        Error::new(ErrorKind::PlugIn, "a Python function raised an exception")
    }

    pub(crate) fn record(&self, exception: PyErr) -> Error {
        let mut slot = self.slot();
        if slot.is_none() {
            *slot = Some(exception);
        }
        Self::error()
    }
}

/// A Python function, or a plug-in that has one.
#[derive(Clone)]
pub(crate) struct Callback {
    object: Arc<Py<PyAny>>,
    fault: Fault,
}

impl Callback {
    pub(crate) fn new(object: Py<PyAny>, fault: &Fault) -> Self {
        Self { object: Arc::new(object), fault: fault.clone() }
    }

    /// Another object whose exceptions go to the same place.
    pub(crate) fn beside(&self, object: Bound<'_, PyAny>) -> Self {
        Self::new(object.unbind(), &self.fault)
    }

    /// The same object, whose exception is forgotten and does not end the run.
    pub(crate) fn forgiving(&self) -> Self {
        Self { object: self.object.clone(), fault: Fault::default() }
    }

    /// Takes the interpreter and does `work` with the object, unless the run is already lost.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Result<T> {
        checkpoint()?;
        if self.fault.has_occurred() {
            return Err(Fault::error());
        }
        let _call = Call::enter();
        let outcome = Python::try_attach(|py| {
            work(self.object.bind(py)).map_err(|exception| {
                recoverable(py, &exception).unwrap_or_else(|| self.fault.record(exception))
            })
        });
        outcome.unwrap_or_else(|| Err(Error::new(ErrorKind::Cancelled, "Python is shutting down")))
    }

    /// The function's value at `x`, or NaN if it failed.
    pub(crate) fn at(&self, x: f64) -> f64 {
        let call = |function: &Bound<'_, PyAny>| {
            let value = function.call1((x,)).inspect_err(|exception| {
                // A traceback does not show the argument. Python 3.10 has no notes.
                let note = format!("cedent called the function with {x:.6e}.");
                let _ = exception.value(function.py()).call_method1("add_note", (note,));
            })?;
            number(function, &value)
        };
        self.with(call).unwrap_or(f64::NAN)
    }

    pub(crate) fn into_fn(self) -> impl Fn(f64) -> f64 + Send + Sync + 'static {
        move |x| self.at(x)
    }
}

/// What `function` returned, which has to be a number.
pub(crate) fn number(function: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>) -> PyResult<f64> {
    value.extract().map_err(|_| {
        let name = function.getattr("__name__").unwrap_or_else(|_| function.clone());
        PyTypeError::new_err(format!("`{name}` must return a real number, not {value:?}"))
    })
}
