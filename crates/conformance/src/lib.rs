#![doc = include_str!("../README.md")]

mod contract;
mod criterion;
mod distribution;
mod findings;
mod integrate;
mod principle;
mod properties;
mod risks;

pub use contract::check_contract;
pub use criterion::check_criterion;
pub use distribution::check_distribution;
pub use findings::{Finding, Findings};
pub use integrate::expectation;
pub use principle::check_principle;
