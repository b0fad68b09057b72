//! Numbers as people read them.

use cedent_core::rounded;

const DIGITS: usize = 4;
const UNITS: [(f64, &str); 3] = [(1e12, "tn"), (1e9, "bn"), (1e6, "m")];

/// An amount to four significant digits: `182.3`, `14,900`, `4.2m`, `2.91bn`, `1.5e-6`.
pub fn money(amount: f64) -> String {
    money_to(amount, DIGITS)
}

/// A number to six significant digits, with no unit: `0.0554051`, `2,167`, `2.94253e14`.
pub fn number(value: f64) -> String {
    number_to(value, 6)
}

/// A fraction in percent, to four significant digits. It shows 100% only for exactly 1.
pub fn percent(fraction: f64) -> String {
    let shown = |digits: &usize| fraction == 1.0 || rounded(100.0 * fraction, *digits) != 100.0;
    let text = number_to(100.0 * fraction, (DIGITS..15).find(shown).unwrap_or(DIGITS));
    if fraction.is_finite() { text + "%" } else { text }
}

pub(crate) fn money_to(amount: f64, digits: usize) -> String {
    let amount = rounded(amount, digits);
    match UNITS.iter().find(|(unit, _)| (*unit..1e15).contains(&amount.abs())) {
        Some((unit, name)) => number_to(amount / unit, digits) + name,
        None => number_to(amount, digits),
    }
}

pub(crate) fn number_to(value: f64, digits: usize) -> String {
    match rounded(value, digits) {
        0.0 => "0".into(),
        f64::INFINITY => "infinite".into(),
        f64::NEG_INFINITY => "minus infinity".into(),
        value if value.is_nan() => "undefined".into(),
        value if (1e-4..1e10).contains(&value.abs()) => grouped(value),
        value => format!("{value:e}"),
    }
}

fn grouped(value: f64) -> String {
    let mut text = value.to_string();
    let mut end = text.find('.').unwrap_or(text.len());
    while end > 3 + usize::from(value < 0.0) {
        end -= 3;
        text.insert(end, ',');
    }
    text
}
