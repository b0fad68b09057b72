//! Running the command line on files of a test's own.

pub(crate) use cedent_tests::{Folder, Run};

/// The path of a ready problem.
pub(crate) fn example(name: &str) -> String {
    format!("{}/../study/src/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// A claims file of evenly spaced quantiles of the exponential law with mean 1.
pub(crate) fn claims(count: u32) -> String {
    let tail = |i: u32| (f64::from(i) + 0.5) / f64::from(count);
    (0..count).map(|i| format!("{:.5}\n", -tail(i).ln())).collect()
}
