//! The covers of a programme: as written, with open terms, and once those are fixed.

mod business;
mod choice;
mod curve;
mod fixed;
mod income;
mod open;
mod price;
mod quote;
mod refusals;
mod schedule;
mod written;

pub(crate) use business::Business;
pub use choice::OPEN_TERM;
pub(crate) use curve::Curve;
pub(crate) use fixed::{Clause, Fixed, Structure, inuring_to, stages};
pub use income::OF_INCOME;
pub(crate) use income::{Insured, split};
pub(crate) use price::{Price, Priced};
pub(crate) use quote::Quote;
pub(crate) use schedule::Schedule;
pub(crate) use written::{Surroundings, check_keys, find_line};
