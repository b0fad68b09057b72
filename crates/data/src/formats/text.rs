//! Delimited text, read some rows at a time.

use std::io::Read;

use cedent_core::Result;

use super::delimiter::{self, NONE};
use super::encoding::{Decoder, PIECE};
use super::lines::{Line, Lines};
use crate::table::collect::Collector;
use crate::table::header::is_number;
use crate::table::layout::{HEAD, Layout};
use crate::table::row::{Cell, at_row};

/// So many rows are added at a time, and stay in the processor's cache meanwhile.
const BATCH: usize = 512;
/// About so many bytes of text are held at most, however long or far apart its rows are.
const MOST_HELD: usize = 1 << 24;

/// Reads a text, which has `size` bytes if that is known.
pub(super) fn read(
    input: &mut dyn Read,
    size: Option<u64>,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let (request, mut text) = (collector.request, Vec::new());
    let mut decoder = Decoder::open(input, request.text("encoding"), &mut text)?;
    let delimiter = delimiter::find(&mut text, request)?;
    // One column in which every comma is quoted was written as comma-separated.
    let is_one_column =
        || delimiter::sample(&text, b',', request).iter().all(|row| row.fields == Some(1));
    collector.records.is_comma_separated =
        delimiter == b',' || delimiter == NONE && is_one_column();
    let breaks = memchr::memchr_iter(b'\n', &text).count() as u64;
    let expected = size.map_or(0, |size| size * breaks / text.len() as u64);

    let mut lines = Lines::new(text, delimiter, request);
    cut(&mut lines, &mut decoder, HEAD)?;
    let head = lines.rows();
    let layout = Layout::survey(&head, request)?;
    collector.enter(&layout)?;
    collector.expect(expected as usize)?;
    let is_too_wide = too_wide(&layout);
    lines.lines.drain(..layout.start);
    while !lines.lines.is_empty() {
        for line in &lines.lines {
            if let Some(width) = layout.width.filter(|&width| line.cells.len() > width)
                && is_too_wide(&lines, line, width)
            {
                collector.records.reject(collector.records.count(), || {
                    format!(
                        "it has {} cells where {width} are expected (if a number or a text \
                         contains the delimiter, put it in quotation marks, or set `delimiter`)",
                        line.cells.len()
                    )
                });
            }
            collector.records.places.push(line.number, 1);
        }
        collector.fill(&|column, rows, sink| {
            sink.extend(lines.lines[..rows].iter().map(|line| lines.cell(line, column)))
        })?;
        lines.lines.clear();
        lines.cells.clear();
        cut(&mut lines, &mut decoder, BATCH)?;
    }
    collector.records.warn(lines.swallowing.map(|row| {
        format!(
            "Row {row} has a quoted cell that runs over lines that look like claims; they are \
             not counted. Look there for a stray quotation mark or a ditto mark."
        )
    }));
    Ok(())
}

/// Cuts so many rows, and reads as much text as that takes. They are fewer at the end, and where
/// they take very much of it.
fn cut(lines: &mut Lines<'_>, decoder: &mut Decoder<'_>, count: usize) -> Result<()> {
    loop {
        if lines.lines.is_empty() && lines.position >= PIECE {
            lines.text.drain(..std::mem::take(&mut lines.position));
        }
        if lines.cut(count)? || !lines.lines.is_empty() && lines.position >= MOST_HELD {
            return Ok(());
        }
        if !decoder.read_piece(&mut lines.text)? {
            return match lines.position < lines.text.len() {
                true => Err(at_row(lines.number, "a quotation mark is never closed")),
                false => Ok(()),
            };
        }
    }
}

/// The test whether a row's cells beyond a width make it bad. An amount that its own comma cuts in
/// two may push only an empty cell over the end, and then shows by the number that follows.
fn too_wide(layout: &Layout<'_>) -> impl Fn(&Lines<'_>, &Line, usize) -> bool + use<> {
    let wider = layout.body().iter().filter(|row| row.fields > layout.width);
    let is_usual = wider.count() > layout.body().len() / 2;
    let next = layout.amount.filter(|_| !is_usual).map(|amount| amount + 1);
    let is_always_a_number = next.is_some_and(|next| layout.cells(next).all(is_number));
    move |lines, line, width| {
        let is_cut_off = |cell: Cell<'_>| {
            let digits = cell.text().bytes().take_while(u8::is_ascii_digit).count();
            is_number(cell) && (digits == 3 || !is_always_a_number)
        };
        (width..line.cells.len()).any(|column| lines.cell(line, column) != Cell::Empty)
            || next.is_some_and(|next| is_cut_off(lines.cell(line, next)))
    }
}
