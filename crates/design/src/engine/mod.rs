//! Contracts of free shape that minimise a sum of convex functions, with a bound.
//!
//! A contract is a share of each column of an [`Axis`]. A [`Formulation`] writes the objective and
//! the limits as sums of [`Part`]s, and the [`Search`] minimises their models in a master problem.

mod axis;
mod bundle;
mod formulate;
mod master;
mod oracle;
mod part;
mod pricing;
mod recover;
mod search;
mod tail;
pub(crate) mod tolerance;

pub(crate) use axis::Axis;
pub(crate) use formulate::{Cost, Formulation};
pub(crate) use master::{Linear, Master, Sense, Solved};
pub(crate) use oracle::{Columns, Outcomes, Seller};
pub(crate) use part::{Amount, Part, Round, Shares, Trial};
pub(crate) use pricing::Prices;
pub(crate) use recover::{ENGINE, Verdict};
pub(crate) use search::{Proof, Search};
