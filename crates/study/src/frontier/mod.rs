//! The best that one figure can be at each value of another.

mod contracts;
mod result;
mod trace;

pub use result::{Frontier, FrontierPoint};
pub(crate) use trace::{Tradeoff, trace};
