//! Numbers as people type them into a problem or a flag.

/// The endings of a number, with their powers of ten. Where one ends another, the longer is first.
const ENDINGS: [(&str, i32); 10] = [
    ("%", -2),
    ("thousand", 3),
    ("million", 6),
    ("billion", 9),
    ("k", 3),
    ("mn", 6),
    ("m", 6),
    ("bn", 9),
    ("b", 9),
    ("tn", 12),
];
const INFINITE: [&str; 4] = ["inf", "infinity", "infinite", "unlimited"];

/// The number that a text stands for: `"1,000,000"`, `"4m"`, `"2.5bn"`, `"99.5%"` or `"inf"`.
///
/// The decimal mark is a point. Commas, spaces, apostrophes or underscores may part the thousands,
/// so `"1,5"` and `"0,995"` are no numbers.
///
/// ```
/// assert_eq!(cedent_core::parse_amount("99.5%"), Some(0.995));
/// assert_eq!(cedent_core::parse_amount("1,250k"), Some(1.25e6));
/// assert_eq!(cedent_core::parse_amount("1,25"), None);
/// ```
pub fn parse_amount(text: &str) -> Option<f64> {
    let text = text.trim();
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    if INFINITE.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Some(sign * f64::INFINITY);
    }
    let (text, power) = without_ending(text);
    let (whole, rest) = text.split_at(text.find(['.', 'e', 'E']).unwrap_or(text.len()));
    let digits = ungrouped(whole)?;
    // An exponent rounds once, so that 99.5% is the very number 0.995.
    let exponent = if power == 0 { String::new() } else { format!("e{power}") };
    let number: f64 = format!("{digits}{rest}{exponent}").parse().ok()?;
    number.is_finite().then_some(sign * number)
}

fn without_ending(text: &str) -> (&str, i32) {
    let strip = |&(ending, power): &(&str, i32)| {
        let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
        end.eq_ignore_ascii_case(ending).then_some((rest.trim_end(), power))
    };
    ENDINGS.iter().find_map(strip).unwrap_or((text, 0))
}

/// The digits of a whole number that is plain, or in groups of three.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(separator) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let is_regular = |(position, group): (usize, &str)| {
        let has_length = match position {
            0 => (1..=3).contains(&group.len()) && !group.starts_with('0'),
            _ => group.len() == 3,
        };
        has_length && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_grouped = ", _'’\u{a0}\u{202f}".contains(separator)
        && whole.split(separator).enumerate().all(is_regular);
    is_grouped.then(|| whole.replace(separator, ""))
}
