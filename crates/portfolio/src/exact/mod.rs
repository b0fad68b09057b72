//! The law of a tower's net cost on one line, without simulation.
//!
//! The covers are priced on their own totals (`pricing`), and written as a cost of each claim and of
//! each layer's yearly losses (`tower`). `cedent-compound` has the law of such a cost, which `model`
//! refines until the figures are exact.

mod model;
mod pricing;
mod resolution;
mod tolerance;
mod tower;

pub(crate) use model::{Exact, Prices};
