//! The rows of a CSV or TSV file, read in pieces so that memory does not grow with the file.

use std::io::Read;

use cedent_core::{Error, Result};
use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};
use encoding_rs::{Decoder, Encoding};

use crate::encoding;
use crate::row::{Dialect, MOST_COLUMNS, Row, Rows, at_row};

/// The delimiter of a file with one column.
pub(crate) const NONE: u8 = b'\n';
const PIECE: u64 = 1 << 18;
const LONGEST_ROW: usize = 1 << 20;
pub(crate) const LARGEST_FILE: u64 = 4 << 30;

pub(crate) fn too_large() -> Error {
    Error::invalid(format!("a text file may have at most {} GiB", LARGEST_FILE >> 30))
}

/// Text in an encoding that extends ASCII, in which every line ends with `\n`.
pub(crate) struct Source<'a> {
    input: &'a mut dyn Read,
    decoder: Option<Decoder>,
    pub(crate) piece: Vec<u8>,
    bytes_read: u64,
    after_return: bool,
    ended: bool,
}

impl<'a> Source<'a> {
    /// Reads the first piece, in the encoding with this label or else the one that it shows.
    pub(crate) fn open(input: &'a mut dyn Read, label: Option<&str>) -> Result<Self> {
        let mut source = Self {
            input,
            decoder: None,
            piece: Vec::new(),
            bytes_read: 0,
            after_return: false,
            ended: false,
        };
        source.read()?;
        let encoding = match label {
            Some(label) => Some(encoding::named(label)?),
            None => encoding::detect(&source.piece)?,
        };
        source.decoder = encoding.map(Encoding::new_decoder);
        source.normalise();
        Ok(source)
    }

    fn refill(&mut self) -> Result<()> {
        self.piece.clear();
        if self.ended {
            return Ok(());
        }
        self.read()?;
        self.normalise();
        Ok(())
    }

    fn read(&mut self) -> Result<()> {
        let count = self.input.take(PIECE).read_to_end(&mut self.piece).map_err(Error::invalid)?;
        self.ended = (count as u64) < PIECE;
        self.bytes_read += count as u64;
        if self.bytes_read > LARGEST_FILE { Err(too_large()) } else { Ok(()) }
    }

    fn normalise(&mut self) {
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(3 * self.piece.len() + 16);
            // No byte becomes more than three, so the whole piece is consumed.
            let _ = decoder.decode_to_string(&self.piece, &mut text, self.ended);
            self.piece = text.into_bytes();
        }
        if self.after_return || self.piece.contains(&b'\r') {
            self.piece.retain_mut(|byte| {
                let second_half = self.after_return && *byte == b'\n';
                self.after_return = *byte == b'\r';
                *byte = if self.after_return { b'\n' } else { *byte };
                !second_half
            });
        }
        if self.ended {
            self.piece.push(b'\n');
        }
    }
}

pub(crate) struct Delimited<'a> {
    source: Source<'a>,
    position: usize,
    parser: csv_core::Reader,
    delimiter: u8,
    record: Vec<u8>,
    ends: Vec<usize>,
    /// The first row with a quoted cell that seems to have swallowed other rows.
    pub(crate) swallowing: Option<u64>,
    pub(crate) is_comma_separated: bool,
}

impl<'a> Delimited<'a> {
    /// The rows from `position` in the source's first piece on.
    pub(crate) fn over(source: Source<'a>, position: usize, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.terminator(Terminator::Any(b'\n'));
        builder.delimiter(if delimiter == NONE { 0xff } else { delimiter });
        // A row is no longer than the text, if all of that has been read.
        let length = if source.ended { source.piece.len() + 1 } else { usize::MAX };
        let record = vec![0; length.min(LONGEST_ROW)];
        let ends = vec![0; length.min(MOST_COLUMNS) + 1];
        let parser = builder.build();
        Self {
            source,
            position,
            parser,
            delimiter,
            record,
            ends,
            swallowing: None,
            is_comma_separated: delimiter == b',',
        }
    }

    /// The first rows of `text` when it is split at `delimiter`, as far as they can be read.
    pub(crate) fn sample(text: &[u8], delimiter: u8) -> Vec<Row> {
        let source = Source {
            input: &mut std::io::empty(),
            decoder: None,
            piece: text.to_vec(),
            bytes_read: 0,
            after_return: false,
            ended: true,
        };
        let (mut rows, mut row) = (Delimited::over(source, 0, delimiter), Row::default());
        std::iter::from_fn(|| rows.next(&mut row).ok()?.then(|| row.clone())).take(200).collect()
    }

    /// Reads one record into the buffers, and returns its line and its number of fields.
    fn record(&mut self) -> Result<Option<(u64, usize)>> {
        let (mut length, mut fields) = (0, 0);
        loop {
            if self.position == self.source.piece.len() {
                self.source.refill()?;
                self.position = 0;
            }
            let input = &self.source.piece[self.position..];
            let (result, read, written, ended) = self.parser.read_record(
                input,
                &mut self.record[length..],
                &mut self.ends[fields..],
            );
            (self.position, length, fields) =
                (self.position + read, length + written, fields + ended);
            let problem = match result {
                ReadRecordResult::InputEmpty => continue,
                ReadRecordResult::End => return Ok(None),
                ReadRecordResult::Record if !input.is_empty() => None,
                ReadRecordResult::Record => Some("a quotation mark is never closed"),
                ReadRecordResult::OutputFull => {
                    Some("a row may have at most 1 MiB; is a quotation mark left open?")
                }
                ReadRecordResult::OutputEndsFull => Some("a row may have at most 16,384 columns"),
            };
            let record = &self.record[..length];
            let breaks = record.iter().filter(|&&byte| byte == b'\n').count() as u64;
            if let Some(problem) = problem {
                return Err(at_row(self.parser.line() - breaks, problem));
            }
            let line = self.parser.line() - breaks - 1;
            if breaks > 0 && self.has_swallowed_rows(record, fields) {
                self.swallowing.get_or_insert(line);
            }
            return Ok(Some((line, fields)));
        }
    }

    /// Whether the quoted line breaks of a record are those of other rows, as between two ditto
    /// marks. Either one line has a whole row's delimiters, or there is a row's worth to each break.
    fn has_swallowed_rows(&self, record: &[u8], fields: usize) -> bool {
        let delimiters = |text: &[u8]| text.iter().filter(|&&byte| byte == self.delimiter).count();
        let lines = || record.split(|&byte| byte == b'\n');
        let is_like_a_row =
            |line: &[u8]| delimiters(line) + 1 >= fields && line.iter().any(u8::is_ascii_digit);
        let breaks = lines().count() - 1;
        lines().any(is_like_a_row) || fields > 1 && delimiters(record) == breaks * (fields - 1)
    }
}

impl Rows for Delimited<'_> {
    fn dialect(&self) -> Dialect {
        Dialect { is_comma_separated: self.is_comma_separated, ..Dialect::default() }
    }

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        while let Some((line, fields)) = self.record()? {
            let (mut start, aligned) = (0, self.delimiter == b' ');
            for (field, &end) in self.ends[..fields].iter().enumerate() {
                row.push_text(if aligned { row.filled() } else { field }, &self.record[start..end]);
                start = end;
            }
            if row.filled() > 0 {
                (row.number, row.fields) =
                    (line, Some(if aligned { row.filled() } else { fields }));
                return Ok(true);
            }
        }
        Ok(false)
    }
}
