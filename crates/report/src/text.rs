//! Keeps a user's text as text.

/// The text without the control characters that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    let is_banned = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\r' | '\t')) || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    text.replace(is_banned, "\u{fffd}")
}

/// The text for an HTML or SVG element or a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(printable(text), |text, (special, entity)| text.replace(*special, entity))
}

/// The text with `open` and `close` in place of each pair of backticks, which messages put around
/// keys and names.
pub(crate) fn with_keys(text: &str, open: &str, close: &str) -> String {
    let mut marked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, (key, after))) =
        rest.split_once('`').and_then(|(before, within)| Some((before, within.split_once('`')?)))
    {
        marked.extend([before, open, key, close]);
        rest = after;
    }
    marked + rest
}
