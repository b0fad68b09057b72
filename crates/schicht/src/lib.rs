#![doc = include_str!("../README.md")]

mod arrow;
mod budget;
mod change_loss;
mod deprez_gerber;
mod layer;

pub use arrow::Arrow;
pub use change_loss::GajekZagrodny;
pub use deprez_gerber::{deprez_gerber_applies, deprez_gerber_residual};
pub use layer::DeviationLayer;
