//! From bytes to text in UTF-8, in which every line ends with `\n`.

use std::io::{self, Cursor, Read};

use cedent_core::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

/// So many bytes are read at a time, so that memory does not grow with the file.
pub(super) const PIECE: usize = 1 << 18;

/// The text of a file, with `\n` for every line end and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut text = Vec::new();
    let mut decoder = Decoder::open(bytes, None, &mut text)?;
    while decoder.read_piece(&mut text)? {}
    text.pop();
    Ok(String::from_utf8_lossy(&text)
        .replace("\r\n", "\n")
        .trim_end_matches(['\u{1a}', '\0'])
        .into())
}

pub(super) struct Decoder<'a> {
    input: Box<dyn Read + 'a>,
    /// Whether `input` decodes. Until a byte beyond ASCII comes, there is nothing to decode.
    is_decoded: bool,
    has_ended: bool,
}

impl<'a> Decoder<'a> {
    /// Starts on an input, which has the encoding of this `label`, and reads the first piece.
    pub(super) fn open(
        input: impl Read + 'a,
        label: Option<&str>,
        text: &mut Vec<u8>,
    ) -> Result<Self> {
        let mut decoder = Self { input: Box::new(input), is_decoded: false, has_ended: false };
        if let Some(label) = label {
            decoder.decode(Vec::new(), labelled(label)?);
        }
        decoder.read_piece(text)?;
        let is_padding = |byte: &&u8| matches!(byte, 0 | b'\n' | b'\r');
        if text.iter().rev().skip_while(is_padding).any(|&byte| byte == 0) {
            let problem = "it is not text, or it is UTF-16 without a byte-order mark; for that, set \
                           `encoding` to \"utf-16le\" or \"utf-16be\"";
            return Err(Error::invalid(problem));
        }
        Ok(decoder)
    }

    /// Decodes these bytes and all that follow. A byte-order mark overrides the encoding.
    fn decode(&mut self, bytes: Vec<u8>, encoding: &'static Encoding) {
        let rest = std::mem::replace(&mut self.input, Box::new(io::empty()));
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(Some(encoding)).bom_override(true).strip_bom(true);
        self.input = Box::new(builder.build(Cursor::new(bytes).chain(rest)));
        self.is_decoded = true;
    }

    /// Adds the next piece to a text, or returns false if there is none.
    pub(super) fn read_piece(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        let start = text.len();
        let mut piece = (&mut self.input).take(PIECE as u64);
        let is_last = piece.read_to_end(text).map_err(Error::invalid)? < PIECE;
        if !self.is_decoded && !text[start..].is_ascii() {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&text[start..], is_last);
            // Where the bytes leave it open, this prefers the code page of western Europe.
            self.decode(text.split_off(start), detector.guess(Some(b"fr"), Utf8Detection::Allow));
            return self.read_piece(text);
        }
        // A carriage return ends a line of its own, unless a line feed follows.
        let mut from = start.saturating_sub(1);
        while let Some(at) = memchr::memchr(b'\r', &text[from..]) {
            from += at + 1;
            if text.get(from).map_or(is_last, |&next| next != b'\n') {
                text[from - 1] = b'\n';
            }
        }
        self.has_ended = is_last;
        text.extend(is_last.then_some(b'\n'));
        Ok(true)
    }
}

/// The encoding with a label of the web's or of Python's.
fn labelled(label: &str) -> Result<&'static Encoding> {
    let label = label.to_lowercase();
    let standard = match label.as_str() {
        "latin-1" | "ansi" => "windows-1252",
        "utf-8-sig" => "utf-8",
        "mac-roman" | "macroman" => "macintosh",
        "cp932" => "shift_jis",
        other => other,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        Error::invalid(format!("unknown encoding `{label}`; try utf-8, utf-16 or windows-1252"))
            .at("encoding")
    })
}
