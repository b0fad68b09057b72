//! A text file: its encoding, its delimiter, and then its rows.

use std::io::Read;

use cedent_core::{Error, Result};

use super::delimited::{Delimited, NONE, Source};
use super::delimiter;
use crate::collect::Collector;

pub(super) fn read(input: &mut dyn Read, collector: &mut Collector<'_>) -> Result<()> {
    let options = collector.options;
    if options.sheet.is_some() {
        return Err(Error::invalid("a text file has no sheets").at("sheet"));
    }
    let source = Source::open(input, options.encoding.as_deref())?;
    let mark = if source.piece.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    let (declared, hint) = delimiter::declared(&source.piece[mark..]).unzip();
    let start = mark + hint.unwrap_or(0);
    let text = &source.piece[start..];
    let is_column_given = collector.fields.first().is_some_and(|field| field.column.is_some());
    let delimiter = match (options.delimiter, declared) {
        (Some(given), _) => delimiter::check(given)?,
        (None, Some(declared)) => declared,
        (None, None) => delimiter::detect(text, options, is_column_given),
    };
    // One column in which every comma is quoted was written as comma-separated.
    let quotes_commas =
        delimiter == NONE && Delimited::sample(text, b',').iter().all(|row| row.fields == Some(1));
    let mut rows = Delimited::over(source, start, delimiter);
    rows.is_comma_separated |= quotes_commas;
    collector.read(&mut rows, None)?;
    collector.records.warnings.extend(rows.swallowing.map(|row| {
        format!(
            "Row {row} has a quoted cell that runs over lines that look like claims; they are \
             not counted. Look there for a stray quotation mark or a ditto mark."
        )
    }));
    Ok(())
}
