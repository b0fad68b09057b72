//! Which problems are light enough to be solved on the caller's own thread.
//!
//! Reading a file, fitting and drawing years use a pool of threads. A year's total, a market or a long
//! list can make a search so slow that the caller would wait long for a helper, away from any
//! checkpoint. So a problem is light only if it is seen to have none of these.

use cedent::Table;
use serde_json::Value;

/// The tables of a problem with one loss a period.
const TABLES: [&str; 11] = [
    "format",
    "currency",
    "claims",
    "premium",
    "criterion",
    "insurer",
    "reinsurer",
    "constraints",
    "ambiguity",
    "treaty",
    "contract",
];
/// The keys whose text is a name, and cannot be the path of a file.
const NAMES: [&str; 7] = ["kind", "class", "family", "criterion", "party", "name", "currency"];
/// The keys that bring in a year's total or a market.
const SLOW: [&str; 2] = ["frequency", "reinsurers"];
const LONGEST_LIST: usize = 1000;

pub(crate) fn is_light(problem: &Table) -> bool {
    problem.entries().all(|(key, value)| TABLES.contains(&key) && is_plain(key, value))
}

/// Whether it holds only numbers and names. A flag may make the treaty dynamic.
fn is_plain(key: &str, value: &Value) -> bool {
    match value {
        _ if SLOW.contains(&key) => false,
        Value::Null | Value::Number(_) => true,
        Value::Bool(flag) => !flag,
        Value::String(_) => NAMES.contains(&key),
        Value::Array(items) => {
            items.len() <= LONGEST_LIST && items.iter().all(|item| is_plain(key, item))
        }
        Value::Object(table) => table.iter().all(|(key, value)| is_plain(key, value)),
    }
}
