use cedent_core::{Error, Result};
use serde_json::Value;

/// A sweep has at most this many points.
pub(crate) const MOST_POINTS: usize = 100_000;

/// A dotted key of a problem, and the values that a sweep gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variation {
    /// The key.
    pub key: String,
    /// The values.
    pub values: Vec<Value>,
}

impl Variation {
    /// These values, which may be numbers, words or whole tables.
    pub fn new(key: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { key: key.trim().into(), values: values.into_iter().map(Into::into).collect() }
    }

    /// `count` evenly spaced numbers, with both ends.
    pub fn range(key: &str, from: f64, to: f64, count: usize) -> Result<Self> {
        evenly(from, to, count).map(|values| Self::new(key, values))
    }
}

/// `count` evenly spaced numbers, with both ends.
pub(crate) fn evenly(from: f64, to: f64, count: usize) -> Result<Vec<f64>> {
    if !(1..=MOST_POINTS).contains(&count) {
        return Err(Error::invalid(format!("takes from 1 to {MOST_POINTS} values, not {count}")));
    }
    if !((to - from) * count as f64).is_finite() {
        return Err(Error::invalid("takes a range with finite ends"));
    }
    let at = |i: usize| from + (to - from) * i as f64 / (count - 1).max(1) as f64;
    // Rounding makes the third of 0.1 to 0.5 come out as 0.3.
    Ok((0..count).map(|i| cedent_core::rounded(at(i), 14)).collect())
}
