#![doc = include_str!("../README.md")]

mod alternatives;
mod block;
mod cell;
mod chart;
mod figures;
mod file;
mod grid;
mod history;
mod html;
mod numbers;
mod outcomes;
mod page;
mod summary;
mod terms;
mod text;
mod words;
mod workbook;

pub use cell::Cell;
pub use chart::{Axis, Chart};
pub use file::write_whole;
pub use grid::Grid;
pub use numbers::{money, number, percent};
pub use page::Page;
pub use summary::Report;
pub use terms::TermSection;
pub use words::{contract_in_words, criterion_in_words};
