#![doc = include_str!("../README.md")]

mod bootstrap;
mod check;
mod estimate;
mod period;
mod process;
mod sample;
mod settings;

pub use bootstrap::{Bootstrap, Spread};
pub use estimate::Estimate;
pub use settings::Simulation;
