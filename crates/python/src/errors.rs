//! Errors to exceptions, and back.

use cedent::{Error, ErrorKind};
use pyo3::prelude::*;

const MODULE: &str = "cedent._errors";

/// The exception of the package's class for this kind of error.
pub(crate) fn raise(error: Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Invalid => "InvalidInput",
        ErrorKind::NoSolution => "NoSolution",
        ErrorKind::NotCovered => "NotCovered",
        ErrorKind::NotReached => "NotReached",
        ErrorKind::PlugIn => "PlugInError",
        ErrorKind::Output => "OutputError",
        _ => "CedentError",
    };
    Python::attach(|py| {
        let exception = py.import(MODULE)?.getattr(class)?.call1((error.to_string(),))?;
        exception.setattr("key", error.path().join("."))?;
        Ok(PyErr::from_value(exception))
    })
    .unwrap_or_else(|failure: PyErr| failure)
}

/// The error behind an exception that an optimiser can work around, as it does for a Rust
/// plug-in: the function has no value at this contract, or an integral missed its tolerance.
pub(crate) fn recoverable(py: Python<'_>, exception: &PyErr) -> Option<Error> {
    let module = py.import(MODULE).ok()?;
    let classes = [("NoSolution", ErrorKind::NoSolution), ("NotReached", ErrorKind::NotReached)];
    let is_raised =
        |name| module.getattr(name).is_ok_and(|class| exception.is_instance(py, &class));
    let (_, kind) = classes.into_iter().find(|class| is_raised(class.0))?;
    Some(Error::new(kind, exception.value(py)))
}
