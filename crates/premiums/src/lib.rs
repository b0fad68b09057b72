#![doc = include_str!("../README.md")]

mod distorted;
mod dutch;
mod moments;
mod tilted;
mod zero_utility;

pub use distorted::Distorted;
pub use dutch::Dutch;
pub use moments::{ExpectedValue, MeanVariance, VarianceRelated};
pub use tilted::{Esscher, Exponential};
pub use zero_utility::ZeroUtility;
