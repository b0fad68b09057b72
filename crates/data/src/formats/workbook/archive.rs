//! How much a workbook may unpack to.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use cedent_core::{Error, Result};

const LARGEST_UNPACKED: u64 = 1 << 30;
/// Parts other than sheets are held in memory.
const LARGEST_HELD: u64 = 128 << 20;
/// Real sheets pack 5 to 30 times.
const HIGHEST_RATIO: u64 = 100;
const LONGEST_TEXT: usize = 32 << 20;

pub(crate) fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("it is not a readable workbook ({cause})"))
}

pub(crate) fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let allowed = (HIGHEST_RATIO * bytes.len() as u64).clamp(16 << 20, LARGEST_UNPACKED);
    let (mut total, mut held) = (0_u64, 0_u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        let streamed = part.name_raw().starts_with(b"xl/worksheets/");
        total = total.saturating_add(size);
        held = held.saturating_add(if streamed { 0 } else { size });
        if total > allowed || held > LARGEST_HELD {
            return Err(Error::invalid(format!(
                "the workbook unpacks to {} MiB or more, which is too large: the limit is 1 GiB, \
                 {HIGHEST_RATIO} times the file's size, and 128 MiB outside the sheets; save the \
                 claims as CSV",
                total >> 20
            )));
        }
        let mut text = Text { is_xml: part.name_raw().ends_with(b".xml"), length: 0 };
        if io::copy(&mut part.take(size + 1), &mut text).map_err(damaged)? > size {
            return Err(damaged("a part unpacks to more than it declares"));
        }
    }
    Ok(())
}

/// Measures the text between tags, which the XML reader holds in memory even in a sheet.
struct Text {
    is_xml: bool,
    length: usize,
}

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let after_tag = bytes.iter().rev().position(|&byte| byte == b'<');
        self.length = after_tag.unwrap_or(self.length + bytes.len());
        if self.is_xml && self.length > LONGEST_TEXT {
            return Err(io::Error::other("it holds a text of more than 32 MiB"));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
