//! Amounts as people write them.

use crate::row::Cell;

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What a cell is worth under each decimal mark. At least one reading exists.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    pub(crate) point: Option<f64>,
    pub(crate) comma: Option<f64>,
    pub(crate) currency: Option<&'static str>,
}

/// Each currency's spellings, its name first. Where one spelling begins or ends another, the
/// longer comes first.
const CURRENCIES: &[&[&str]] = &[
    &["EUR", "euros", "euro", "€"],
    &["BRL", "R$"],
    &["CAD", "CA$", "C$"],
    &["AUD", "AU$", "A$"],
    &["NZD", "NZ$"],
    &["HKD", "HK$"],
    &["USD", "US$", "$"],
    &["GBP", "£"],
    &["JPY", "¥", "￥", "円"],
    &["CHF", "SFr.", "Fr."],
    &["INR", "₹", "Rs.", "Rs"],
    &["PLN", "zł"],
    &["CZK", "Kč"],
    &["HUF", "Ft"],
    &["RUB", "₽"],
    &["KRW", "₩"],
    &["TRY", "₺"],
    &["ILS", "₪"],
    &["CNY", "RMB", "元"],
    &["DKK"],
    &["NOK"],
    &["SEK"],
    &["kr", "kr."],
    &["SGD"],
    &["MXN"],
    &["ZAR"],
    &["AED"],
];

#[inline]
pub(crate) fn parse(cell: Cell<'_>) -> Option<Number> {
    match cell {
        Cell::Number(value) if value.is_finite() => {
            Some(Number { point: Some(value), comma: Some(value), currency: None })
        }
        Cell::Text(bytes) => plain(bytes).or_else(|| decorated(&cell.text())),
        _ => None,
    }
}

/// Digits with at most one mark, and few enough that one division rounds correctly.
#[inline]
fn plain(bytes: &[u8]) -> Option<Number> {
    const POWERS: [f64; 16] =
        [1., 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    if bytes.len() > 15 || !bytes.last()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut mark) = (0_i64, None);
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' | b',' if mark.is_none() => mark = Some(index),
            _ => return None,
        }
    }
    let whole = Some(digits as f64);
    let Some(mark) = mark else {
        return Some(Number { point: whole, comma: whole, currency: None });
    };
    let places = bytes.len() - mark - 1;
    let fraction = Some(digits as f64 / POWERS[places]);
    let grouped = whole.filter(|_| places == 3 && (1..=3).contains(&mark) && bytes[0] != b'0');
    let (point, comma) =
        if bytes[mark] == b'.' { (fraction, grouped) } else { (grouped, fraction) };
    Some(Number { point, comma, currency: None })
}

fn decorated(text: &str) -> Option<Number> {
    // A spreadsheet keeps a number as text with ="12" or '12.
    let mut text = text.trim_start_matches('=').trim_matches(['"', '\'']);
    let (mut negative, mut currency) = (false, None);
    for _ in 0..4 {
        text = text.trim();
        let digit = |c: char| c.is_ascii_digit();
        if text.starts_with(digit) && text.ends_with(digit) {
            break;
        }
        let no_cents = || [",-", ".-", ",–", ".–"].iter().find_map(|end| text.strip_suffix(end));
        let minus = || {
            let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
            text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_suffix('-')).or_else(bracketed)
        };
        if let Some(rest) = no_cents().or_else(|| text.strip_prefix('+')) {
            text = rest;
        } else if let Some(rest) = minus().filter(|_| !negative) {
            (text, negative) = (rest, true);
        } else if let Some((rest, name)) = without_currency(text).filter(|_| currency.is_none()) {
            (text, currency) = (rest, Some(name));
        }
    }
    let signed = |value: f64| if negative { 0.0 - value } else { value };
    let (point, comma) = (reading(text, '.').map(signed), reading(text, ',').map(signed));
    point.or(comma).map(|_| Number { point, comma, currency })
}

fn without_currency(text: &str) -> Option<(&str, &'static str)> {
    let strip = |sign: &&str| {
        let front = text.split_at_checked(sign.len());
        let back = text.split_at_checked(text.len().checked_sub(sign.len())?);
        let ends = front.into_iter().chain(back.map(|(rest, end)| (end, rest)));
        ends.into_iter().find(|end| end.0.eq_ignore_ascii_case(sign)).map(|end| end.1)
    };
    CURRENCIES.iter().find_map(|signs| {
        Some((signs.iter().filter_map(strip).min_by_key(|rest| rest.len())?, signs[0]))
    })
}

/// The value of unsigned `text` if `mark` is the decimal mark.
fn reading(text: &str, mark: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if !digits(fraction) || (mark == ',' && mantissa.ends_with(',')) {
        return None;
    }
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let known = ".,'’ \u{a0}\u{202f}\u{2009}".contains(separator);
        let last = whole.matches(separator).count();
        // Groups of two are Indian lakhs and crores.
        let regular = whole.split(separator).enumerate().all(|(index, group)| {
            digits(group)
                && match index {
                    0 => (1..=3).contains(&group.len()) && !group.starts_with('0'),
                    _ => group.len() == 3 || (group.len() == 2 && index < last && separator == ','),
                }
        });
        if !(known && regular && exponent.is_empty()) {
            return None;
        }
    }
    let mut clean = String::with_capacity(text.len() + 1);
    clean.extend(whole.chars().filter(char::is_ascii_digit));
    clean.extend([".", fraction, exponent]);
    clean.parse().ok().filter(|value: &f64| value.is_finite())
}
