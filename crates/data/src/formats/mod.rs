//! The formats of a table, which a file's first bytes tell apart.

mod delimited;
mod delimiter;
mod frame;
#[cfg(feature = "parquet")]
mod parquet;
mod text;
mod workbook;

use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cedent_core::{Error, Result};
use flate2::read::MultiGzDecoder;

use crate::collect::Collector;

pub(crate) use delimited::{LARGEST_FILE, too_large};
pub(crate) use frame::read as read_frame;

/// Workbooks and Parquet files are held in memory as they are stored.
const LARGEST_WORKBOOK_MIB: u64 = 256;
#[cfg(feature = "parquet")]
const LARGEST_PARQUET_MIB: u64 = 1024;

/// Gives the collector the table in a file of any format.
pub(crate) fn read(input: &mut dyn Read, collector: &mut Collector<'_>) -> Result<()> {
    read_packed(input, collector, true)
}

fn read_packed(
    input: &mut dyn Read,
    collector: &mut Collector<'_>,
    may_unpack: bool,
) -> Result<()> {
    let mut start = Vec::new();
    input.take(16).read_to_end(&mut start).map_err(Error::invalid)?;
    let mut input = start.as_slice().chain(input);
    let is_markup =
        |tag: &str| start.trim_ascii_start().to_ascii_lowercase().starts_with(tag.as_bytes());
    let format = match start[..] {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            let bytes = whole(&mut input, "a workbook", LARGEST_WORKBOOK_MIB)?;
            return guarded(|| workbook::read(&bytes, collector));
        }
        [0x1f, 0x8b, ..] if may_unpack => {
            return read_packed(&mut MultiGzDecoder::new(input), collector, false);
        }
        [0x1f, 0x8b, ..] => "compressed twice",
        [b'P', b'A', b'R', b'1', next, ..] if !next.is_ascii_graphic() && next != b'\t' => {
            return read_parquet(&mut input, collector);
        }
        [b'%', b'P', b'D', b'F', ..] => "a PDF document",
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => "an Arrow or Feather file",
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] | [b'7', b'z', 0xbc, ..] => {
            "compressed by another program than gzip"
        }
        _ if ["<?xml", "<html", "<!doctype", "<table"].into_iter().any(is_markup) => {
            "a web page or XML, whatever its name ends in"
        }
        _ => return text::read(&mut input, collector),
    };
    Err(Error::invalid(format!("it is {format}; save the claims as xlsx or CSV")))
}

#[cfg(feature = "parquet")]
fn read_parquet(input: &mut dyn Read, collector: &mut Collector<'_>) -> Result<()> {
    let bytes = whole(input, "a Parquet file", LARGEST_PARQUET_MIB)?;
    guarded(|| parquet::read(bytes, collector))
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: &mut dyn Read, _: &mut Collector<'_>) -> Result<()> {
    Err(Error::invalid(
        "it is a Parquet file, and this program was built without the feature `parquet`",
    ))
}

fn whole(input: &mut dyn Read, what: &str, most_mib: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take((most_mib << 20) + 1).read_to_end(&mut bytes).map_err(Error::invalid)?;
    if bytes.len() as u64 > most_mib << 20 {
        return Err(Error::invalid(format!(
            "{what} may have at most {most_mib} MiB; save the claims as CSV"
        )));
    }
    Ok(bytes)
}

/// The readers of the binary formats trust some of a file's own lengths, and panic if those lie.
fn guarded(read: impl FnOnce() -> Result<()>) -> Result<()> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::invalid("the file is damaged")))
}
