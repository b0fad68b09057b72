//! Cuts delimited text into rows of cells.

use std::ops::Range;

use cedent_core::Result;
use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use super::delimiter::NONE;
use crate::request::Request;
use crate::table::row::{Cell, MOST_COLUMNS, Row, at_row};

const LONGEST_ROW: usize = 1 << 20;

/// A row that holds something.
pub(super) struct Line {
    /// The line on which it starts, counted from 1.
    pub(super) number: u64,
    /// Its positions among the cells of all.
    pub(super) cells: Range<usize>,
}

/// A text, and the rows that have been cut from its start.
pub(super) struct Lines<'a> {
    request: &'a Request<'a>,
    delimiter: u8,
    pub(super) text: Vec<u8>,
    /// Where the text that has not been cut starts, and on which line.
    pub(super) position: usize,
    pub(super) number: u64,
    pub(super) lines: Vec<Line>,
    /// Where each cell is in the text.
    pub(super) cells: Vec<Range<usize>>,
    /// What reads a row with quotation marks, and its room for the cells and their ends.
    parser: csv_core::Reader,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
    /// The first row with a quoted cell that seems to have swallowed other rows.
    pub(super) swallowing: Option<u64>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: Vec<u8>, delimiter: u8, request: &'a Request<'a>) -> Self {
        let mut parser = ReaderBuilder::new();
        // No text in UTF-8 has the byte 0xff.
        parser.delimiter(if delimiter == NONE { 0xff } else { delimiter });
        Self {
            request,
            delimiter,
            text,
            position: 0,
            number: 1,
            lines: Vec::new(),
            cells: Vec::new(),
            parser: parser.terminator(Terminator::Any(b'\n')).build(),
            unquoted: Vec::new(),
            ends: Vec::new(),
            swallowing: None,
        }
    }

    #[inline(always)]
    pub(super) fn cell(&self, line: &Line, column: usize) -> Cell<'_> {
        match line.cells.start + column {
            at if at < line.cells.end => Cell::of_text(&self.text[self.cells[at].clone()]),
            _ => Cell::Empty,
        }
    }

    pub(super) fn rows(&self) -> Vec<Row> {
        let row = |line: &Line| {
            let mut row = Row::new(line.number, Some(line.cells.len()));
            (0..line.cells.len()).for_each(|column| row.set(column, self.cell(line, column)));
            row
        };
        self.lines.iter().map(row).collect()
    }

    /// Cuts rows until there are so many, and says whether the text has that many whole ones.
    pub(super) fn cut(&mut self, count: usize) -> Result<bool> {
        while self.lines.len() < count {
            let (number, first) = (self.number, self.cells.len());
            if !self.split() {
                self.cells.truncate(first);
                if !self.parse()? {
                    return Ok(false);
                }
            }
            self.number += 1;
            let is_filled =
                |cell: &Range<usize>| Cell::of_text(&self.text[cell.clone()]) != Cell::Empty;
            if self.delimiter == b' ' {
                self.cells.extract_if(first.., |cell| !is_filled(cell)).for_each(drop);
            }
            if self.request.reads(number) && self.cells[first..].iter().any(is_filled) {
                self.lines.push(Line { number, cells: first..self.cells.len() });
            } else {
                self.cells.truncate(first);
            }
        }
        Ok(true)
    }

    /// Cuts a line where it stands, which is several times quicker than parsing it. That fails if
    /// it has a quotation mark or is not whole.
    #[inline(always)]
    fn split(&mut self) -> bool {
        let mut start = self.position;
        for end in memchr::memchr3_iter(self.delimiter, b'\n', b'"', &self.text[start..]) {
            let end = self.position + end;
            self.cells.push(start..end);
            start = end + 1;
            match self.text[end] {
                b'\n' => {
                    self.position = start;
                    return true;
                }
                b'"' => break,
                _ => {}
            }
        }
        false
    }

    /// Reads any row, and writes its cells over it without their quotation marks. That fails if it
    /// is not whole.
    fn parse(&mut self) -> Result<bool> {
        let (start, rest) = (self.position, &self.text[self.position..]);
        self.unquoted.resize(self.unquoted.len().max(rest.len() + 1).min(LONGEST_ROW), 0);
        self.ends.resize(self.unquoted.len().min(MOST_COLUMNS) + 1, 0);
        self.parser.reset();
        let (result, read, length, fields) =
            self.parser.read_record(rest, &mut self.unquoted, &mut self.ends);
        let refusal = |problem: &str| Err(at_row(self.number, problem));
        match result {
            ReadRecordResult::Record => {}
            ReadRecordResult::InputEmpty | ReadRecordResult::End => return Ok(false),
            ReadRecordResult::OutputFull => {
                return refusal("a row may have at most 1 MiB; is a quotation mark left open?");
            }
            ReadRecordResult::OutputEndsFull => {
                return refusal("a row may have at most 16,384 columns");
            }
        }
        let unquoted = &self.unquoted[..length];
        self.text[start..start + length].copy_from_slice(unquoted);
        let cells = std::iter::once(&0).chain(&self.ends).zip(&self.ends[..fields]);
        self.cells.extend(cells.map(|(from, to)| start + from..start + to));
        // Between two ditto marks, a cell holds a row's worth of delimiters for each line break.
        let count = |wanted: u8| memchr::memchr_iter(wanted, unquoted).count();
        let breaks = count(b'\n');
        if breaks > 0 && fields > 1 && count(self.delimiter) >= breaks * (fields - 1) {
            self.swallowing.get_or_insert(self.number);
        }
        self.position += read;
        self.number += breaks as u64;
        Ok(true)
    }
}
