//! From bytes to text, whatever program saved them.

use std::borrow::Cow;

use cedent_core::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with `\n` for every line end and no byte-order mark.
///
/// It reads UTF-8, and UTF-16 with or without a mark. Bytes that are neither are taken as
/// Windows-1252. A file that is not text is an error.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let text = match detect(bytes)? {
        Some(encoding) => encoding.decode(bytes).0,
        None => lenient(bytes),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-8 if it is valid, and otherwise the usual Windows code page.
pub(crate) fn lenient(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// The encoding that the start of a file reveals. `None` is any that extends ASCII.
pub(crate) fn detect(head: &[u8]) -> Result<Option<&'static Encoding>> {
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::invalid("the file is in UTF-32; save it as UTF-8"));
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok((encoding != UTF_8).then_some(encoding));
    }
    let end = head.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let head = &head[..end.min(4096)];
    let zeros = |start| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => Ok(None),
        (even, odd) if odd > 8 * even && 5 * odd > head.len() => Ok(Some(UTF_16LE)),
        (even, odd) if even > 8 * odd && 5 * even > head.len() => Ok(Some(UTF_16BE)),
        _ => Err(Error::invalid("the file is not text in UTF-8, UTF-16 or a Windows code page")),
    }
}

/// The encoding with a label such as `windows-1250`.
pub(crate) fn named(label: &str) -> Result<&'static Encoding> {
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
