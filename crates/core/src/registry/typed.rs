//! Values as people type them, brought to the form in which results show them.

use serde_json::Value;

use super::context::Context;
use super::names::resolve;
use super::parameter::{Parameter, Shape};
use crate::Table;
use crate::table::{decode, encode};

/// Catastrophe cover is sold at loadings of 2 or 3, but hardly at this.
const SUSPECT_LOADING: f64 = 5.0;

/// The table with amounts such as `"4m"` as numbers, and choices such as `"Per_Claim"` as the
/// parameters spell them. What cannot be read stays, for [`Arguments`](super::Arguments) to refuse.
///
/// A kind does this to its own keys when it is built, so nested kinds are left alone.
pub fn normalised(table: Table, parameters: &[Parameter]) -> Table {
    let Value::Object(mut entries) = table.into() else { return Table::new() };
    normalise_keys(&mut entries, parameters);
    entries.into()
}

fn normalise_keys(entries: &mut serde_json::Map<String, Value>, parameters: &[Parameter]) {
    for (key, value) in entries {
        if let Some(parameter) = parameters.iter().find(|parameter| parameter.name() == key) {
            normalise(value, parameter);
        }
    }
}

fn normalise(value: &mut Value, parameter: &Parameter) {
    match (parameter.shape(), &mut *value) {
        (Shape::Number | Shape::Count, _) => normalise_number(value, parameter),
        (Shape::Numbers, Value::Array(items)) => {
            items.iter_mut().for_each(|item| normalise_number(item, parameter));
        }
        (Shape::Choice(words), Value::String(word)) => {
            if let Some(meant) = resolve(word, words) {
                *word = meant.into();
            }
        }
        (Shape::Table(keys) | Shape::Kinds(_, keys), Value::Object(entries)) => {
            normalise_keys(entries, keys)
        }
        (Shape::Kinds(..), Value::Array(items)) => {
            items.iter_mut().for_each(|item| normalise(item, parameter))
        }
        (Shape::List(item), Value::Array(items)) => {
            items.iter_mut().for_each(|value| normalise(value, item))
        }
        (Shape::Keyed(item), Value::Object(entries)) => {
            entries.values_mut().for_each(|value| normalise(value, item))
        }
        (Shape::Either(forms), _) => forms.iter().for_each(|form| normalise(value, form)),
        _ => {}
    }
}

fn normalise_number(value: &mut Value, parameter: &Parameter) {
    // A percentage is no amount of money, and a loading in percent needs no warning.
    let shows_meaning = |number: f64| parameter.money_power() == 1 || is_suspect(parameter, number);
    if let Some(number) = decode(value).filter(|_| value.is_string())
        && !(is_percentage(value) && shows_meaning(number))
    {
        *value = encode(number);
    }
}

pub(super) fn is_percentage(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.trim_end().ends_with('%'))
}

fn is_suspect(parameter: &Parameter, number: f64) -> bool {
    parameter.name().ends_with("loading")
        && parameter.money_power() == 0
        && number >= SUSPECT_LOADING
}

/// Warns of a loading that was probably meant in percent.
pub(super) fn warn_of_percentages(table: &Table, parameters: &[Parameter], context: &Context) {
    for parameter in parameters {
        let name = parameter.name();
        if let Shape::Table(keys) = parameter.shape()
            && let Some(inner) = table.table(name)
        {
            warn_of_percentages(&inner, keys, context);
        }
        if let Some(number) = table.get(name).and_then(Value::as_f64)
            && is_suspect(parameter, number)
        {
            let percent = with_thousands(&format!("{:.0}", 100.0 * number));
            context.warn(format!(
                "A `{name}` of {number} means {percent}%. For {number}%, write \"{number}%\"."
            ));
        }
    }
}

fn with_thousands(digits: &str) -> String {
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
