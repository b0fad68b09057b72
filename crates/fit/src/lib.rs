#![doc = include_str!("../README.md")]

mod families;
mod fit;
mod kind;
mod likelihood;
mod tail;

pub use families::FAMILIES;
pub use fit::{Fit, Fitted, Ranking, fit, rank};
pub use tail::pareto_tail;
