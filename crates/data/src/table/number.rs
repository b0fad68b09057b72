//! Amounts as people write them.

use crate::table::currency::without_currency;
use crate::table::row::Cell;

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl Decimal {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a cell is worth under each decimal mark. At least one reading exists.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    pub(crate) point: Option<f64>,
    pub(crate) comma: Option<f64>,
    pub(crate) currency: Option<&'static str>,
}

/// The words for thousands, millions and billions, with their powers of ten. Where one ends
/// another, the longer comes first.
#[rustfmt::skip]
const MULTIPLES: &[(&str, i32)] = &[
    ("million", 6), ("billion", 9), ("tsd.", 3), ("tsd", 3), ("mio.", 6), ("mio", 6), ("mrd.", 9),
    ("mrd", 9), ("mln", 6), ("mn", 6), ("mm", 6), ("bn", 9), ("k", 3), ("m", 6), ("b", 9),
];

/// A sign, a currency, a multiple and a mark for no cents, and then the spaces inside them.
const MOST_DECORATIONS: usize = 5;

pub(crate) fn parse(cell: Cell<'_>) -> Option<Number> {
    let either_way = |value| Number { point: Some(value), comma: Some(value), currency: None };
    plain(cell, None).map(either_way).or_else(|| decorated(&cell.text()))
}

/// A cell's value where its decimal mark hardly matters, as in the audit.
pub(crate) fn value(cell: Cell<'_>) -> Option<f64> {
    parse(cell).and_then(|number| number.point.or(number.comma))
}

/// The value of a cell that is a number, or only digits and the `mark`. Nearly all cells are, and
/// this is many times quicker than [`parse`].
#[inline(always)]
pub(crate) fn plain(cell: Cell<'_>, mark: Option<Decimal>) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1., 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let text = match cell {
        Cell::Number(number) => return number.is_finite().then_some(number),
        Cell::Whole(number) => return i64::try_from(number).ok().map(|number| number as f64),
        Cell::Text(text @ [b'0'..=b'9', ..]) => text,
        _ => return None,
    };
    let in_full = || {
        let number: f64 = fast_float2::parse(text).ok()?;
        (mark == Some(Decimal::Point) && number.is_finite()).then_some(number)
    };
    if text.len() >= POWERS.len() {
        return in_full();
    }
    // So few digits are exact, and one division rounds correctly.
    let (whole, rest) = leading_digits(0, text);
    match (rest, mark) {
        ([], _) => Some(whole as f64),
        ([b'.', fraction @ ..], Some(Decimal::Point))
        | ([b',', fraction @ ..], Some(Decimal::Comma))
            if let ([_, ..], (digits, [])) = (fraction, leading_digits(whole, fraction)) =>
        {
            Some(digits as f64 / POWERS[fraction.len()])
        }
        _ => in_full(),
    }
}

/// `number` with the digits at the start of a text written after it, and the rest of the text.
#[inline(always)]
pub(crate) fn leading_digits(mut number: i64, mut text: &[u8]) -> (i64, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        number = number.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        text = rest;
    }
    (number, text)
}

fn decorated(text: &str) -> Option<Number> {
    // Japanese and Chinese input gives wide forms of the ASCII digits and signs.
    const WIDE: std::ops::RangeInclusive<char> = '\u{ff01}'..='\u{ff5e}';
    if !text.is_ascii() && text.contains(|c| WIDE.contains(&c)) {
        let narrow =
            |c: char| if WIDE.contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
        return decorated(&text.chars().map(narrow).collect::<String>());
    }
    // A spreadsheet keeps a number as text with ="12" or '12.
    let mut text = text.trim_start_matches('=').trim_matches(['"', '\'']);
    let mut negative = false;
    let mut currency = None;
    let mut power = 0;
    let digit = |c: char| c.is_ascii_digit();
    text.find(digit)?;
    for _ in 0..MOST_DECORATIONS {
        text = text.trim();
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
            text = rest;
            negative = true;
        } else if let Some((rest, name)) = without_currency(text).filter(|_| currency.is_none()) {
            // In 57 TEUR the T stands for thousands. Before a dollar it could as well be trillions.
            let thousands =
                rest.strip_suffix(['T', 't']).filter(|_| power == 0 && !text.ends_with('$'));
            let thousands = thousands.filter(|_| text.starts_with(rest));
            power = thousands.map_or(power, |_| 3);
            text = thousands.unwrap_or(rest);
            currency = Some(name);
        } else if let Some((rest, name, multiple)) =
            without_leading_unit(text).filter(|_| currency.is_none() && power == 0)
        {
            (text, currency, power) = (rest, Some(name), multiple);
        } else if let Some((rest, multiple)) = without_multiple(text).filter(|_| power == 0) {
            (text, power) = (rest, multiple);
        } else {
            break;
        }
    }
    let signed = |value: f64| if negative { 0.0 - value } else { value };
    let [point, comma] = ['.', ','].map(|mark| reading(text, mark, power).map(signed));
    point.or(comma).map(|_| Number { point, comma, currency })
}

/// The text after a unit such as `TEUR` or `MSEK`, with its currency and its power of ten.
fn without_leading_unit(text: &str) -> Option<(&str, &'static str, i32)> {
    let (letter, after) = text.split_at_checked(1)?;
    let power = match letter {
        "T" | "t" | "K" | "k" => 3,
        "M" => 6,
        _ => return None,
    };
    let (rest, name) = without_currency(after).filter(|found| after.ends_with(found.0))?;
    // K$ and M$ have also been the signs of other dollars.
    (!after.starts_with('$')).then_some((rest, name, power))
}

/// The text before a word such as `k` or `bn`, and the power of ten that the word stands for.
fn without_multiple(text: &str) -> Option<(&str, i32)> {
    MULTIPLES.iter().find_map(|&(word, power)| {
        let (rest, end) = text.split_at_checked(text.len().checked_sub(word.len())?)?;
        end.eq_ignore_ascii_case(word).then_some((rest, power))
    })
}

/// The value of unsigned `text` times 10^`power`, if `mark` is the decimal mark.
fn reading(text: &str, mark: char, power: i32) -> Option<f64> {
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
    if power != 0 {
        // An exponent rounds once, where a product would round twice.
        clean += &format!("e{power}");
    }
    clean.parse().ok().filter(|value: &f64| value.is_finite())
}
