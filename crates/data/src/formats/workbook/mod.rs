//! Workbooks in the formats xlsx, xlsb, xls and ods, and which of their sheets hold the claims.
//!
//! calamine reads the cells. What it leaves out (hidden rows, formulas without a value and number
//! formats) comes from a second look at the file, in `xlsx`, `ods` and `binary`.

mod archive;
mod binary;
mod book;
mod choice;
mod marks;
mod ods;
mod sheet;
mod xlsx;
mod xml;

use cedent_core::Result;

use crate::collect::Collector;

pub(super) fn read(bytes: &[u8], collector: &mut Collector<'_>) -> Result<()> {
    let mut book = book::Book::open(bytes)?;
    for sheet in choice::sheets(&mut book, collector)? {
        collector.read(&mut book.rows(&sheet.name)?, Some(sheet.clone()))?;
    }
    Ok(())
}
