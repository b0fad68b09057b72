//! A sweep that changes the terms of a cover under its quote.

use serde_json::Value;

/// The keys of a cover that hold its price.
const PRICES: [&str; 2] = ["premium", "rate_on_line"];

/// The warning if a change alters what a quoted cover pays, and none alters its price.
pub(crate) fn stale_quote(covers: &Value, changes: &[(String, Value)]) -> Option<String> {
    let keys =
        || changes.iter().filter_map(|(key, _)| key.strip_prefix("covers.")?.split_once('.'));
    keys().find_map(|(position, term)| {
        let cover = covers.get(position.parse::<usize>().ok()?)?;
        let is_amount = |value: &Value| {
            value.is_number() || value.as_str().and_then(cedent_core::parse_amount).is_some()
        };
        let price = PRICES.into_iter().find(|key| cover.get(key).is_some_and(is_amount))?;
        let is_repriced = keys().any(|other| other == (position, price));
        (!is_repriced && term != "placed").then(|| {
            format!(
                "`covers.{position}.{price}` stays as it was quoted while `{term}` varies, though a \
                 quote holds only for its own terms. Give the cover a premium principle instead."
            )
        })
    })
}
