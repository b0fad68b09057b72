#![doc = include_str!("../README.md")]

mod annual;
mod blocks;
mod continuation;
mod count;
mod discretise;
mod draw;
mod far_tail;
mod frequencies;
mod gridded;
mod known;
mod lattice;
mod lazy;
mod levels;
mod listing;
mod outcomes;
mod strips;
mod sum;
mod terms;
mod tolerance;
mod total;
mod transform;

pub use annual::{Band, Collective, YearlyCost};
pub use draw::{Arrivals, Quantiles, SmallClaims, uniform};
pub use frequencies::{Binomial, NegativeBinomial, Poisson};
pub use sum::sum;

use cedent_core::Parameter;

const DEFAULT_TOLERANCE: f64 = 1e-6;
/// A tolerance from which on speed counts for more than exact outcomes.
const COARSE: f64 = 1e-3;
const PROBABILITY: Parameter = Parameter::number("probability", "").at_least(0.0).at_most(1.0);
const TOLERANCE: Parameter =
    Parameter::number("tolerance", "Relative error allowed in the total's quantiles")
        .at_least(1e-10)
        .at_most(1e-2)
        .default(DEFAULT_TOLERANCE);

cedent_core::aliases!("negbin" => "negative-binomial");
