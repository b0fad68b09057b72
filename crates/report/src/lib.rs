#![doc = include_str!("../README.md")]

mod chart;
mod file;
mod numbers;
mod text;
mod words;

pub use chart::{Axis, Chart};
pub use file::write_whole;
pub use numbers::{money, number, percent};
pub use words::contract_in_words;
