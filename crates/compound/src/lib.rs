#![doc = include_str!("../README.md")]

mod count;
mod frequencies;
mod terms;
mod total;

pub use frequencies::{Binomial, NegativeBinomial, Poisson};

use cedent_core::Parameter;

const DEFAULT_TOLERANCE: f64 = 1e-6;
const TOLERANCE: Parameter =
    Parameter::number("tolerance", "Relative error allowed in the total's quantiles")
        .at_least(1e-10)
        .at_most(1e-2)
        .default(DEFAULT_TOLERANCE);
