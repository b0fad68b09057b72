//! The marks of Excel's binary formats, which are streams of typed records. Their layouts
//! are in Microsoft's specifications MS-XLS and MS-XLSB.

use std::io::{BufReader, Cursor, Read};

use cedent_core::Result;

use super::archive::damaged;
use super::marks::Marks;
use super::xml::{Archive, find, target};

fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The records of an xls stream: a type and a length of two bytes each, and then the data.
fn xls_records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (record, rest) = stream.split_at_checked(4 + usize::from(u16_at(stream, 2)?))?;
        stream = rest;
        Some((u16_at(record, 0)?, &record[4..]))
    })
}

/// The marks of the xls sheet at this position. A container that cannot be opened here shows none.
pub(super) fn xls_marks(bytes: &[u8], position: usize) -> Option<Marks> {
    const END: u16 = 0x000a;
    const SHEET: u16 = 0x0085;
    const FORMULA: u16 = 0x0006;
    /// The saved value of a formula that gives the empty text.
    const BLANK: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xff, 0xff];
    const ROW: u16 = 0x0208;
    const ZERO_HEIGHT: u8 = 0x20;
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name))?;
    let mut stream = Vec::new();
    container.open_stream(name).ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;
    let (_, entry) = xls_records(&stream).filter(|record| record.0 == SHEET).nth(position)?;
    let sheet = stream.get(u32_at(entry, 0)? as usize..)?;
    let mut marks = Marks::default();
    let mut has_result = false;
    for (sort, data) in xls_records(sheet).take_while(|record| record.0 != END) {
        if sort == ROW && data.get(12)? & ZERO_HEIGHT != 0 {
            marks.hide(u16_at(data, 0)?.into(), 1);
        } else if sort == FORMULA && data.get(6..14)? == BLANK {
            marks.unsaved.insert((u16_at(data, 0)?.into(), u16_at(data, 2)?.into()));
        } else {
            has_result |= sort == FORMULA;
        }
    }
    // Programs that cannot calculate write the empty text for every formula.
    marks.unsaved.retain(|_| !has_result);
    Some(marks)
}

/// A number in groups of seven bits, the least significant first.
fn packed_number(input: &mut impl Read) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let mut byte = [0];
        input.read_exact(&mut byte).ok()?;
        number |= u32::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Some(number)
}

/// Visits the data of each record of one type in a part of an xlsb workbook.
fn xlsb_records(
    archive: &mut Archive<'_>,
    path: &str,
    wanted: u32,
    mut visit: impl FnMut(&[u8]),
) -> Result<()> {
    let Some(index) = find(archive, path) else { return Ok(()) };
    let mut part = BufReader::new(archive.by_index(index).map_err(damaged)?);
    let mut data = Vec::new();
    while let Some((sort, length)) = packed_number(&mut part).zip(packed_number(&mut part)) {
        data.clear();
        part.by_ref().take(length.into()).read_to_end(&mut data).map_err(damaged)?;
        if sort == wanted {
            visit(&data);
        }
    }
    Ok(())
}

/// A count of UTF-16 units and those units, as text beside the bytes that follow.
fn wide_text(bytes: &[u8]) -> Option<(String, &[u8])> {
    let length = (u32_at(bytes, 0)? as usize).checked_mul(2)?;
    let (text, rest) = bytes[4..].split_at_checked(length)?;
    Some((encoding_rs::UTF_16LE.decode_without_bom_handling(text).0.into_owned(), rest))
}

pub(super) fn xlsb_marks(archive: &mut Archive<'_>, sheet: &str) -> Result<Marks> {
    const ROW: u32 = 0;
    const SHEET: u32 = 156;
    const ZERO_HEIGHT: u8 = 0x10;
    let mut id = String::new();
    xlsb_records(archive, "xl/workbook.bin", SHEET, |entry| {
        if let Some((link, rest)) = entry.get(8..).and_then(wide_text)
            && wide_text(rest).is_some_and(|(name, _)| name == sheet)
        {
            id = link;
        }
    })?;
    let path = target(archive, "xl/_rels/workbook.bin.rels", &id)?;
    let mut marks = Marks::default();
    xlsb_records(archive, &path, ROW, |data| {
        if let Some((row, flags)) = u32_at(data, 0).zip(data.get(11))
            && flags & ZERO_HEIGHT != 0
        {
            marks.hide(row, 1);
        }
    })?;
    Ok(marks)
}
