#![doc = include_str!("../README.md")]

mod archive;
mod collect;
mod columns;
mod date;
mod delimited;
mod delimiter;
mod encoding;
mod kind;
mod layout;
mod notation;
mod number;
mod observations;
mod reader;
mod reliance;
mod resample;
mod row;
mod tally;
mod totals;
mod workbook;
mod years;

pub use columns::Column;
pub use date::DateOrder;
pub use encoding::decode;
pub use kind::{PARAMETERS, read};
pub use number::Decimal;
pub use observations::Observations;
pub use reader::Reader;
pub use tally::Tally;
pub use totals::Totals;
