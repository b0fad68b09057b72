//! Dates and years, as far as counting claims by year needs them.
//!
//! `spelling` says what one cell can mean, and `column` chooses one meaning for all of a column.
//! Where the cells leave open which number is the year, `position` decides by the `evidence`.

pub(crate) mod calendar;
pub(crate) mod column;
mod evidence;
mod loose;
pub(crate) mod position;
pub(crate) mod spelling;
mod tokens;
mod words;
