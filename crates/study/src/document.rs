//! A problem file's text, its values, and where each key stands.

use std::collections::HashSet;

use cedent_core::{Error, Result};
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{hints, room};

const DEEPEST: usize = 100;

/// An error is the offset of the fault in the text, and what it is.
type Parsed<T> = std::result::Result<T, (usize, String)>;

#[derive(Debug)]
pub(crate) struct Document {
    name: String,
    pub(crate) text: String,
    is_json: bool,
}

impl Document {
    /// Reads JSON if the text starts with a brace or the name says so, and otherwise TOML.
    pub(crate) fn parse(name: String, text: String) -> Result<(Self, Map<String, Value>)> {
        room::check_text(&text).map_err(|error| error.during(&name))?;
        let is_json = text.trim_start().starts_with('{') || name.to_lowercase().ends_with(".json");
        let parsed = if is_json { json(&text) } else { toml(&text) };
        let document = Self { name, text, is_json };
        let values = parsed.map_err(|(offset, message)| {
            let hint = hints::for_syntax(&document.text, offset, is_json);
            let message = hint.map_or(message.clone(), |hint| format!("{message}; {hint}"));
            document.point(offset, &Error::invalid(message))
        })?;
        room::check_values(&values).map_err(|error| error.during(&document.name))?;
        Ok((document, values))
    }

    /// The error with the position of its key, or of the nearest table around it.
    pub(crate) fn locate(&self, error: &Error) -> Error {
        let offset = match self.is_json {
            true => json_offset(&self.text, error.path()).unwrap_or_default(),
            false => toml_offset(&self.text, error.path()),
        };
        match offset {
            Some(offset) => self.point(offset, error),
            None => Error::new(error.kind(), format!("{}: {error}", self.name)),
        }
    }

    fn point(&self, offset: usize, error: &Error) -> Error {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let start: Vec<char> = before.rsplit('\n').next().unwrap_or_default().chars().collect();
        let (line, column) = (before.matches('\n').count() + 1, start.len() + 1);
        let shown = &start[start.len().saturating_sub(60)..];
        let rest = after.chars().take_while(|&letter| letter != '\n').take(60);
        let excerpt: String =
            shown.iter().copied().chain(rest).map(|c| if c == '\t' { ' ' } else { c }).collect();
        let (name, indent) = (&self.name, " ".repeat(shown.len()));
        Error::new(
            error.kind(),
            format!("{name}:{line}:{column}: {error}\n    {excerpt}\n    {indent}^"),
        )
    }
}

fn toml(text: &str) -> Parsed<Map<String, Value>> {
    let table = DeTable::parse(text)
        .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?;
    toml_table(table.get_ref(), 0)
}

/// One value in TOML's notation, if the text is that.
pub(crate) fn toml_value(text: &str) -> Option<Value> {
    toml(&format!("value = {text}")).ok().filter(|table| table.len() == 1)?.remove("value")
}

fn toml_table(table: &DeTable<'_>, depth: usize) -> Parsed<Map<String, Value>> {
    table
        .iter()
        .map(|(key, value)| Ok((key.get_ref().to_string(), convert(value, depth)?)))
        .collect()
}

fn convert(value: &Spanned<DeValue<'_>>, depth: usize) -> Parsed<Value> {
    let refuse = |what: &str| Err((value.span().start, what.to_owned()));
    match value.get_ref() {
        _ if depth > DEEPEST => refuse(&format!("tables are nested more than {DEEPEST} deep")),
        DeValue::String(text) => Ok(text.as_ref().into()),
        DeValue::Boolean(flag) => Ok((*flag).into()),
        DeValue::Datetime(date) => Ok(date.to_string().into()),
        DeValue::Integer(whole) => match i64::from_str_radix(whole.as_str(), whole.radix()) {
            Ok(number) => Ok(number.into()),
            Err(_) => refuse("the whole number is too large; write it as 1e19 is written"),
        },
        DeValue::Float(number) => match number.as_str().parse::<f64>() {
            Ok(finite) if finite.is_finite() => Ok(finite.into()),
            Ok(infinite) if number.as_str().ends_with("inf") => Ok(infinite.to_string().into()),
            _ => refuse("this is not a number that can be computed with"),
        },
        DeValue::Array(items) => items.iter().map(|item| convert(item, depth + 1)).collect(),
        DeValue::Table(table) => toml_table(table, depth + 1).map(Value::from),
    }
}

/// Where the last key of a path stands that the text has.
fn toml_offset(text: &str, path: &[String]) -> Option<usize> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let steps = path.iter().scan(&root, |place, part| {
        let (span, inner) = match *place {
            DeValue::Table(table) => {
                table.get_key_value(part.as_str()).map(|(key, value)| (key.span(), value))?
            }
            DeValue::Array(items) => {
                items.get(part.parse::<usize>().ok()?).map(|item| (item.span(), item))?
            }
            _ => return None,
        };
        *place = inner.get_ref();
        Some(span.start)
    });
    steps.last()
}

fn json(text: &str) -> Parsed<Map<String, Value>> {
    let values = serde_json::from_str(text).map_err(|error| {
        let before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        (offset, error.to_string().split(" at line ").next().unwrap_or_default().to_owned())
    })?;
    json_offset(text, &[]).map(|_| values)
}

/// The same for valid JSON, in which brackets, commas and strings show where the keys are. It
/// fails at a key that is given twice.
fn json_offset(text: &str, wanted: &[String]) -> Parsed<Option<usize>> {
    // For each open bracket: the key or the position within it, and the keys that it has had.
    let (mut path, mut seen) = (Vec::<String>::new(), Vec::<HashSet<String>>::new());
    let (mut offset, mut found) = (0, None);
    while let Some(byte) = text.as_bytes().get(offset) {
        match (byte, path.last_mut().zip(seen.last_mut())) {
            (b'{' | b'[', _) => {
                path.push("0".into());
                seen.push(HashSet::new());
            }
            (b'}' | b']', _) => drop((path.pop(), seen.pop())),
            (b',', Some((position, keys))) if keys.is_empty() => {
                *position = (position.parse().unwrap_or(0_usize) + 1).to_string();
            }
            (b'"', Some((key, keys))) => {
                let mut strings = serde_json::Deserializer::from_str(&text[offset..]).into_iter();
                let word: String = strings.next().and_then(|word| word.ok()).unwrap_or_default();
                let end = offset + strings.byte_offset().max(1);
                if text[end..].trim_start().starts_with(':') {
                    if !keys.insert(word.clone()) {
                        return Err((offset, format!("the key `{word}` is given twice")));
                    }
                    *key = word;
                    found = wanted.starts_with(&path).then_some(offset).or(found);
                }
                offset = end - 1;
            }
            _ => {}
        }
        offset += 1;
    }
    Ok(found)
}
