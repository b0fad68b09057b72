#![doc = include_str!("../README.md")]

mod deviation;
mod distorted;
mod long_run;
mod quantile;
mod utility;

pub use deviation::DeviationRisk;
pub use distorted::DistortionRisk;
pub use long_run::{AdjustmentCoefficient, ExpectedMaximalLoss};
pub use quantile::{ConditionalTailExpectation, TailValueAtRisk, ValueAtRisk};
pub use utility::ExpectedUtility;
