//! Whole reports.

mod choice;
mod contract;
mod diagram;
mod file;
mod html;
mod page;
mod paper;
mod words;
mod workbook;

pub use choice::{Aims, Choice};
pub use contract::Report;
pub use diagram::{Diagram, Tile, Tone};
pub use file::{check_destination, write_whole};
pub use page::Page;
pub use paper::{Paper, Rival, Standing};
pub use words::{capitalised, contract_in_words, criterion_in_words, listed};
