//! From the cells of any format to typed columns.
//!
//! `layout` and `header` find the wanted columns in a table's first rows. `collect` has a format
//! pour each column's cells into a `sink`, which keeps them as numbers or as `codes`. `typed` turns
//! codes into dates, flags or names, and the result is `records`.

pub(crate) mod calendar;
pub(crate) mod codes;
pub(crate) mod collect;
pub(crate) mod column;
pub(crate) mod currency;
pub(crate) mod dates;
pub(crate) mod field;
pub(crate) mod header;
pub(crate) mod layout;
pub(crate) mod number;
pub(crate) mod records;
pub(crate) mod row;
pub(crate) mod sink;
mod typed;
