//! Numbers and names as they stand in messages.

/// An amount to ten digits, which hides the noise of arithmetic.
pub(crate) fn amount(value: f64) -> f64 {
    cedent_core::rounded(value, 10)
}

/// "`a`, `b` and `c`".
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
