#![doc = include_str!("../README.md")]

mod audit;
mod claims;
mod formats;
mod frame;
mod keys;
mod kind;
mod memory;
mod reader;
mod request;
mod table;

pub use claims::adjust::{AsIf, Inflation};
pub use claims::observations::Observations;
pub use claims::tally::Tally;
pub use formats::encoding::decode;
pub use frame::{Frame, Series};
pub use keys::{AS_IF, PARAMETERS, READING, column_or_false, columns_or_false, joined};
pub use kind::{read, read_table, read_table_as};
pub use memory::has_room;
pub use reader::{DateOrder, Reader, Totals};
pub use table::calendar::Date;
pub use table::codes::Codes;
pub use table::column::Column;
pub use table::field::Field;
pub use table::number::Decimal;
pub use table::records::{Records, Which};
