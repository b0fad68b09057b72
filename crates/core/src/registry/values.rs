//! Values as people type them, against the parameters that describe them.

use serde_json::Value;

use super::{Context, Parameter, Shape, resolve, unknown};
use crate::table::{decode, encode};
use crate::{Error, Result, Table};

const NUMBER_HINT: &str =
    "; write a decimal point and no currency, as in 1500000, \"1,500,000\", \"1.5m\" or \"99.5%\"";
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

fn is_percentage(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.trim_end().ends_with('%'))
}

fn is_suspect(parameter: &Parameter, number: f64) -> bool {
    parameter.name().ends_with("loading")
        && parameter.money_power() == 0
        && number >= SUSPECT_LOADING
}

pub(super) fn missing(name: &str, help: &str) -> Error {
    Error::invalid(format!("`{name}` is missing ({help})"))
}

/// Refuses unknown and missing keys, and values of the wrong sort or out of range. Warns of a
/// loading that was probably meant in percent.
pub(super) fn check_keys<'a>(
    entries: impl Iterator<Item = (&'a str, &'a Value)>,
    parameters: &[Parameter],
    context: &Context,
) -> Result<()> {
    let mut given = Vec::new();
    for (key, value) in entries {
        let parameter = parameters.iter().find(|parameter| parameter.name() == key);
        let parameter = parameter
            .ok_or_else(|| unknown("key", key, parameters.iter().map(Parameter::name)).at(key))?;
        check(parameter, value, context).map_err(|error| error.at(key))?;
        given.push(key);
    }
    let is_missing = |key: &&Parameter| key.is_required() && !given.contains(&key.name());
    parameters.iter().find(is_missing).map_or(Ok(()), |key| Err(missing(key.name(), key.help())))
}

/// Whether a value is of the sort that a parameter takes, whatever its range or its keys, and that
/// sort in words.
fn sort(parameter: &Parameter, value: &Value) -> (bool, &'static str) {
    let is_number = |value: &Value| decode(value).is_some();
    let items = || value.as_array().into_iter().flatten();
    match parameter.shape() {
        Shape::Number | Shape::Count => (is_number(value), "a number"),
        Shape::Numbers => (value.is_array() && items().all(is_number), "a list of numbers"),
        Shape::Text | Shape::Choice(_) => (value.is_string(), "text"),
        Shape::Label => (value.is_string() || value.is_u64(), "text or a whole number"),
        Shape::Flag => (value.is_boolean(), "true or false"),
        Shape::Kind(_) => (value.is_object() || value.is_string(), "a table with a `kind`"),
        Shape::Kinds(..) => (value.is_array() && items().all(Value::is_object), "a list of tables"),
        Shape::Table(_) | Shape::Keyed(_) => (value.is_object(), "a table"),
        Shape::List(_) => (value.is_array(), "a list"),
        Shape::Either(_) => (false, ""),
    }
}

/// The parameter itself, or each form that it may take.
fn forms(parameter: &Parameter) -> Vec<&Parameter> {
    match parameter.shape() {
        Shape::Either(all) => all.iter().flat_map(forms).collect(),
        _ => vec![parameter],
    }
}

/// Accepts what any form accepts. Otherwise the objection is that of the form that the user most
/// likely meant: of the right sort and, among tables, with most of the keys given. The path of an
/// error starts inside the value.
fn check(parameter: &Parameter, value: &Value, context: &Context) -> Result<()> {
    let keys_given = |form: &&Parameter| match form.shape() {
        Shape::Table(keys) => keys.iter().filter(|key| value.get(key.name()).is_some()).count(),
        _ => 0,
    };
    let mut meant = forms(parameter);
    meant.retain(|form| sort(form, value).0);
    meant.sort_by_key(|form| std::cmp::Reverse(keys_given(form)));
    let mut outcomes = meant.into_iter().map(|form| check_form(form, value, context));
    let likeliest = outcomes.next().unwrap_or_else(|| Err(wrong_sort(parameter, value)));
    likeliest.or_else(|error| outcomes.find_map(Result::ok).ok_or(error))
}

fn wrong_sort(parameter: &Parameter, value: &Value) -> Error {
    let mut sorts: Vec<&str> = forms(parameter).iter().map(|form| sort(form, value).1).collect();
    sorts.dedup();
    let has_digits = value.as_str().is_some_and(|text| text.contains(char::is_numeric));
    let hint = if has_digits && sorts.contains(&"a number") { NUMBER_HINT } else { "" };
    let shown: String = value.to_string().chars().take(40).collect();
    Error::invalid(format!("must be {}, not {shown}{hint}", sorts.join(" or ")))
}

fn check_form(form: &Parameter, value: &Value, context: &Context) -> Result<()> {
    match (form.shape(), value) {
        (Shape::Number | Shape::Count, _) => check_number(form, value, context),
        (Shape::Numbers, Value::Array(items)) => {
            items.iter().try_for_each(|item| check_number(form, item, context))
        }
        (Shape::Choice(words), Value::String(word)) if !words.contains(&word.as_str()) => {
            Err(unknown("value", word, words.iter().copied()))
        }
        (Shape::Table(keys), Value::Object(table)) => {
            check_keys(table.iter().map(|(key, value)| (key.as_str(), value)), keys, context)
        }
        (Shape::List(item), Value::Array(items)) => (items.iter().enumerate())
            .try_for_each(|(i, value)| check(item, value, context).map_err(|error| error.at(i))),
        (Shape::Keyed(item), Value::Object(table)) => {
            (table.iter()).try_for_each(|(key, value)| {
                check(item, value, context).map_err(|error| error.at(key))
            })
        }
        _ => Ok(()),
    }
}

fn check_number(parameter: &Parameter, value: &Value, context: &Context) -> Result<()> {
    let Some(number) = decode(value) else { return Ok(()) };
    if parameter.money_power() == 1 && is_percentage(value) {
        return Err(Error::invalid(format!("must be an amount of money, not {value}")));
    }
    if value.is_number() && is_suspect(parameter, number) {
        let (name, percent) = (parameter.name(), with_thousands(&format!("{:.0}", 100.0 * number)));
        context.warn(format!(
            "A `{name}` of {number} means {percent}%. For {number}%, write \"{number}%\"."
        ));
    }
    let Err(error) = parameter.check(number) else { return Ok(()) };
    let is_fraction = parameter.shape() != Shape::Count && parameter.money_power() == 0;
    if is_fraction && value.is_number() && number > 1.0 && parameter.check(number / 100.0).is_ok() {
        let message = error.message();
        return Err(Error::invalid(format!("{message}; for a percentage, write \"{number}%\"")));
    }
    Err(Error::invalid(error.message()))
}

fn with_thousands(digits: &str) -> String {
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
