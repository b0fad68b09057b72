//! Single values of a problem, by their dotted keys.

use cedent_core::{Error, Parameter, Result, Table, registry};
use serde_json::{Map, Value};

use crate::document::toml_value;

/// A value as it is typed on the command line, where text needs no quotes.
pub fn typed_value(text: &str) -> Value {
    let number = || text.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from);
    toml_value(text).or_else(number).unwrap_or_else(|| text.into())
}

/// Refuses a key that is not one of these.
pub(crate) fn check_keys(table: &Table, keys: &[Parameter]) -> Result<()> {
    let names = || keys.iter().map(Parameter::name);
    match table.entries().find(|entry| names().all(|name| name != entry.0)) {
        Some((key, _)) => Err(registry::unknown("key", key, names()).at(key)),
        None => Ok(()),
    }
}

/// Sets the dotted `key`, making tables on the way. No value removes it.
pub(crate) fn set(values: &mut Map<String, Value>, key: &str, value: Option<Value>) -> Result<()> {
    let parts: Vec<&str> = key.split('.').map(str::trim).collect();
    let mut root = Value::Object(std::mem::take(values));
    let outcome = if parts.contains(&"") { None } else { set_within(&mut root, &parts, value) };
    if let Value::Object(changed) = root {
        *values = changed;
    }
    outcome.ok_or_else(|| Error::invalid(format!("the problem has no place for the key `{key}`")))
}

/// The item of a list that a part of a dotted key means: by its position, or else by its `name`.
pub(crate) fn position(items: &[Value], part: &str) -> Option<usize> {
    let named = || items.iter().position(|item| item.get("name").is_some_and(|name| name == part));
    part.parse().ok().filter(|&at| at < items.len()).or_else(named)
}

fn set_within(place: &mut Value, parts: &[&str], value: Option<Value>) -> Option<()> {
    let (&first, rest) = parts.split_first().filter(|_| parts.len() <= 100)?;
    if let Value::String(kind) = place {
        *place = Table::of_kind(kind).into();
    }
    let inner = match place {
        Value::Object(table) if rest.is_empty() && value.is_none() => {
            return table.shift_remove(first).map(drop);
        }
        Value::Object(table) => table.entry(first).or_insert_with(|| Map::new().into()),
        Value::Array(items) => position(items, first).map(|at| &mut items[at])?,
        _ => return None,
    };
    if rest.is_empty() { value.map(|value| *inner = value) } else { set_within(inner, rest, value) }
}
