//! The compiled part of the Python package: `cedent._native`, which only the package itself uses.
#![cfg(feature = "extension")]

mod callback;
mod contract;
mod convert;
mod cover;
mod distortion;
mod errors;
mod law;
mod lent;
mod light;
mod objects;
mod parts;
mod plug_ins;
mod registry;
mod run;
mod study;
mod tabulated;

use std::ffi::OsString;
use std::io;

use pyo3::prelude::*;

/// That of the command line. Python's own objects are not its concern.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let run = || cedent_cli::run(arguments, &mut io::stdout(), &mut io::stderr());
    py.detach(|| cedent_cli::stopping_on_signals(run))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<contract::Contract>()?;
    module.add_class::<law::Law>()?;
    module.add_class::<parts::Part>()?;
    module.add_class::<study::Answer>()?;
    module.add_class::<study::Study>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(registry::catalogue, module)?)?;
    module.add_function(wrap_pyfunction!(registry::examples, module)?)?;
    module.add_function(wrap_pyfunction!(registry::kind_names, module)?)?;
    module.add_function(wrap_pyfunction!(registry::roles, module)?)?;
    module.add_function(wrap_pyfunction!(registry::schema, module)?)?;
    module.add_function(wrap_pyfunction!(study::read_problem, module)?)
}
