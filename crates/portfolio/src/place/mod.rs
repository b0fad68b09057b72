//! The shares to place of covers whose terms are fixed.
//!
//! The net cost of each year is affine in the shares, so a convex criterion is convex in them.
//! Each of its tangent planes lies below it, and the least of a linear programme over the planes
//! so far is a lower bound on the optimum. Planes are added until the best shares found meet that
//! bound (Kelley's method).

mod branch;
mod master;
mod placement;
mod planes;

pub(crate) use master::{Master, Source};
pub(crate) use placement::{Placement, Placing};
