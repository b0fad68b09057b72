#![doc = include_str!("../README.md")]

mod chart;
mod figures;
mod file;
mod grid;
mod numbers;
mod page;
mod summary;
mod text;
mod words;

pub use chart::{Axis, Chart};
pub use file::write_whole;
pub use grid::Grid;
pub use numbers::{money, number, percent};
pub use page::Page;
pub use summary::Report;
pub use words::contract_in_words;
