#![doc = include_str!("../README.md")]

mod design;
mod maximal_loss;
mod policy;

pub use design::PolicyDesign;
pub use maximal_loss::Golubin;
