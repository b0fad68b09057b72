//! Values against the parameters that describe them.

use serde_json::Value;

use super::typed::is_percentage;
use super::{Parameter, Shape, unknown};
use crate::table::decode;
use crate::{Error, Result};

const NUMBER_HINT: &str =
    "; write a decimal point and no currency, as in 1500000, \"1,500,000\", \"1.5m\" or \"99.5%\"";

pub(super) fn missing(name: &str, help: &str) -> Error {
    Error::invalid(format!("`{name}` is missing ({help})"))
}

/// Refuses unknown and missing keys, and values of the wrong sort or out of range.
pub(super) fn check_keys<'a>(
    entries: impl Iterator<Item = (&'a str, &'a Value)>,
    parameters: &[Parameter],
) -> Result<()> {
    let mut given = Vec::new();
    for (key, value) in entries {
        let parameter = parameters.iter().find(|parameter| parameter.name() == key);
        let parameter = parameter
            .ok_or_else(|| unknown("key", key, parameters.iter().map(Parameter::name)).at(key))?;
        check(parameter, value).map_err(|error| error.at(key))?;
        given.push(key);
    }
    let is_missing = |key: &&Parameter| key.is_required() && !given.contains(&key.name());
    parameters.iter().find(is_missing).map_or(Ok(()), |key| Err(missing(key.name(), key.help())))
}

/// The sort of value that a parameter takes, in words.
fn wanted(parameter: &Parameter) -> String {
    match parameter.shape() {
        Shape::Number | Shape::Count => "a number",
        Shape::Numbers => "a list of numbers",
        Shape::Text | Shape::Choice(_) => "text",
        Shape::Label => "text or a whole number",
        Shape::Flag => "true or false",
        Shape::Kind(_) => "a table with a `kind`",
        Shape::Kinds(..) => "a list of tables",
        Shape::Table(_) | Shape::Keyed(_) => "a table",
        Shape::List(_) => "a list",
        Shape::Either(forms) => {
            let mut sorts: Vec<String> = forms.iter().map(wanted).collect();
            sorts.dedup();
            return sorts.join(" or ");
        }
    }
    .into()
}

/// Whether a value is of the sort that a parameter takes, whatever its range or its keys.
fn is_of_sort(parameter: &Parameter, value: &Value) -> bool {
    let is_list_of = |is_item: fn(&Value) -> bool| {
        value.as_array().is_some_and(|items| items.iter().all(is_item))
    };
    match parameter.shape() {
        Shape::Number | Shape::Count => decode(value).is_some(),
        Shape::Numbers => is_list_of(|item| decode(item).is_some()),
        Shape::Text | Shape::Choice(_) => value.is_string(),
        Shape::Label => value.is_string() || value.is_u64(),
        Shape::Flag => value.is_boolean(),
        Shape::Kind(_) => value.is_object() || value.is_string(),
        Shape::Kinds(..) => is_list_of(Value::is_object),
        Shape::Table(_) | Shape::Keyed(_) => value.is_object(),
        Shape::List(_) => value.is_array(),
        Shape::Either(forms) => forms.iter().any(|form| is_of_sort(form, value)),
    }
}

/// Checks one value. The path of an error starts inside the value.
fn check(parameter: &Parameter, value: &Value) -> Result<()> {
    if !is_of_sort(parameter, value) {
        let shown: String = value.to_string().chars().take(40).collect();
        let has_digits = value.as_str().is_some_and(|text| text.contains(char::is_numeric));
        let hint = match wanted(parameter) {
            sort if has_digits && sort.contains("a number") => NUMBER_HINT,
            _ => "",
        };
        return Err(Error::invalid(format!("must be {}, not {shown}{hint}", wanted(parameter))));
    }
    let in_range = |value: &Value| check_number(parameter, value);
    match (parameter.shape(), value) {
        (Shape::Number | Shape::Count, _) => in_range(value),
        (Shape::Numbers, Value::Array(items)) => items.iter().try_for_each(in_range),
        (Shape::Choice(words), Value::String(word)) if !words.contains(&word.as_str()) => {
            Err(unknown("value", word, words.iter().copied()))
        }
        (Shape::Table(keys), Value::Object(table)) => {
            check_keys(table.iter().map(|(key, value)| (key.as_str(), value)), keys)
        }
        (Shape::List(item), Value::Array(items)) => items
            .iter()
            .enumerate()
            .try_for_each(|(i, value)| check(item, value).map_err(|error| error.at(i))),
        (Shape::Keyed(item), Value::Object(table)) => table
            .iter()
            .try_for_each(|(key, value)| check(item, value).map_err(|error| error.at(key))),
        (Shape::Either(forms), _) => check_either(forms, value),
        _ => Ok(()),
    }
}

/// Accepts what any form accepts. Otherwise the objection is that of the form that the user most
/// likely meant: of the right sort and, among tables, with most of the keys given.
fn check_either(forms: &[Parameter], value: &Value) -> Result<()> {
    if forms.iter().any(|form| check(form, value).is_ok()) {
        return Ok(());
    }
    let keys_given = |form: &&Parameter| match form.shape() {
        Shape::Table(keys) => keys.iter().filter(|key| value.get(key.name()).is_some()).count(),
        _ => 0,
    };
    let meant = forms.iter().rev().filter(|form| is_of_sort(form, value)).max_by_key(keys_given);
    meant.map_or(Ok(()), |form| check(form, value))
}

fn check_number(parameter: &Parameter, value: &Value) -> Result<()> {
    let Some(number) = decode(value) else { return Ok(()) };
    if parameter.money_power() == 1 && is_percentage(value) {
        return Err(Error::invalid(format!("must be an amount of money, not {value}")));
    }
    let Err(error) = parameter.check(number) else { return Ok(()) };
    let is_fraction = parameter.shape() != Shape::Count && parameter.money_power() == 0;
    if is_fraction && value.is_number() && number > 1.0 && parameter.check(number / 100.0).is_ok() {
        let message = error.message();
        return Err(Error::invalid(format!("{message}; for a percentage, write \"{number}%\"")));
    }
    Err(Error::invalid(error.message()))
}
