//! A problem file's text, its values, and where each key stands.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use cedent_core::{Error, Result};
use serde_json::{Map, Value};
use toml::de::{DeTable, DeValue};

use crate::{hints, room};

type Path = Vec<String>;
/// Where each key stands in the text, by the fingerprint of its path. The paths themselves could
/// take a thousand times the file's size.
type Offsets = HashMap<u64, usize>;

fn fingerprint(path: &[String]) -> u64 {
    let mut hasher = DefaultHasher::new();
    path.hash(&mut hasher);
    hasher.finish()
}

#[derive(Debug)]
pub(crate) struct Document {
    name: String,
    text: String,
    offsets: Offsets,
}

impl Document {
    /// Reads JSON if the text starts with a brace or the name says so, and otherwise TOML.
    pub(crate) fn parse(name: String, text: String) -> Result<(Self, Map<String, Value>)> {
        room::check_text(&text).map_err(|error| error.during(&name))?;
        let mut offsets = HashMap::new();
        let is_json = text.trim_start().starts_with('{') || name.to_lowercase().ends_with(".json");
        let parsed = if is_json { json(&text, &mut offsets) } else { toml(&text, &mut offsets) };
        let document = Self { name, text, offsets };
        match parsed {
            Ok(values) => {
                room::check_values(&values).map_err(|error| error.during(&document.name))?;
                Ok((document, values))
            }
            Err((offset, message)) => {
                let hint = hints::for_syntax(&document.text, offset, is_json);
                let message = hint.map_or(message.clone(), |hint| format!("{message}; {hint}"));
                Err(document.point(offset, &Error::invalid(message)))
            }
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The error with the position of its key, or of the nearest table around it.
    pub(crate) fn locate(&self, error: &Error) -> Error {
        let path = error.path();
        match (1..=path.len())
            .rev()
            .find_map(|length| self.offsets.get(&fingerprint(&path[..length])))
        {
            Some(&offset) => self.point(offset, error),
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
        Error::new(
            error.kind(),
            format!(
                "{}:{line}:{column}: {error}\n    {excerpt}\n    {}^",
                self.name,
                " ".repeat(shown.len())
            ),
        )
    }
}

type Parsed<T> = std::result::Result<T, (usize, String)>;

fn toml(text: &str, offsets: &mut Offsets) -> Parsed<Map<String, Value>> {
    let table = DeTable::parse(text)
        .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?;
    toml_table(table.get_ref(), &mut Vec::new(), offsets)
}

/// One value in TOML's notation, if the text is that.
pub(crate) fn toml_value(text: &str) -> Option<Value> {
    toml(&format!("value = {text}"), &mut HashMap::new())
        .ok()
        .filter(|table| table.len() == 1)?
        .remove("value")
}

fn toml_table(
    table: &DeTable<'_>,
    path: &mut Path,
    offsets: &mut Offsets,
) -> Parsed<Map<String, Value>> {
    let entry = |(key, value): (&toml::Spanned<std::borrow::Cow<'_, str>>, _)| {
        Ok((
            key.get_ref().to_string(),
            convert(value, (key.get_ref().to_string(), key.span().start), path, offsets)?,
        ))
    };
    table.iter().map(entry).collect()
}

fn convert(
    value: &toml::Spanned<DeValue<'_>>,
    (key, offset): (String, usize),
    path: &mut Path,
    offsets: &mut Offsets,
) -> Parsed<Value> {
    let refuse = |what: &str| (value.span().start, what.to_owned());
    if path.len() > 100 {
        return Err(refuse("tables are nested more than 100 deep"));
    }
    let is_in_list = key.parse::<usize>().is_ok();
    path.push(key);
    if !is_in_list || value.get_ref().is_table() {
        offsets.insert(fingerprint(path), offset);
    }
    let converted = match value.get_ref() {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Integer(whole) => match i64::from_str_radix(whole.as_str(), whole.radix()) {
            Ok(number) => number.into(),
            Err(_) => {
                return Err(refuse("the whole number is too large; write it as 1e19 is written"));
            }
        },
        DeValue::Float(number) => match number.as_str().parse::<f64>() {
            Ok(finite) if finite.is_finite() => finite.into(),
            Ok(infinite) if number.as_str().ends_with("inf") => infinite.to_string().into(),
            _ => return Err(refuse("this is not a number that can be computed with")),
        },
        DeValue::Array(items) => {
            let item = |(i, item): (usize, &toml::Spanned<DeValue<'_>>)| {
                convert(item, (i.to_string(), item.span().start), path, offsets)
            };
            items.iter().enumerate().map(item).collect::<Parsed<Vec<_>>>()?.into()
        }
        DeValue::Table(table) => toml_table(table, path, offsets)?.into(),
    };
    path.pop();
    Ok(converted)
}

fn json(text: &str, offsets: &mut Offsets) -> Parsed<Map<String, Value>> {
    let values = serde_json::from_str(text).map_err(|error| {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let message = error.to_string();
        (
            line + error.column().saturating_sub(1),
            message.split(" at line ").next().unwrap_or_default().to_owned(),
        )
    })?;
    // The text is valid, so brackets, commas and strings show where the keys are. Each open
    // bracket has the position in its list, or none in a table.
    let (mut path, mut open, mut wants_key) = (Path::new(), Vec::<Option<usize>>::new(), false);
    let mut offset = 0;
    while let Some(byte) = text.as_bytes().get(offset) {
        match byte {
            b'{' | b'[' => {
                open.push((*byte == b'[').then_some(0));
                path.push("0".into());
                wants_key = *byte == b'{';
            }
            b'}' | b']' => drop((open.pop(), path.pop())),
            b',' => match (open.last_mut(), path.last_mut()) {
                (Some(Some(position)), Some(last)) => {
                    *position += 1;
                    (*last, wants_key) = (position.to_string(), false);
                }
                _ => wants_key = true,
            },
            b'"' => {
                let mut strings =
                    serde_json::Deserializer::from_str(&text[offset..]).into_iter::<String>();
                let word = strings.next().and_then(|word| word.ok()).unwrap_or_default();
                if let Some(last) = path.last_mut().filter(|_| std::mem::take(&mut wants_key)) {
                    last.clone_from(&word);
                    if offsets.insert(fingerprint(&path), offset).is_some() {
                        return Err((offset, format!("the key `{word}` is given twice")));
                    }
                }
                offset += strings.byte_offset().saturating_sub(1);
            }
            _ => {}
        }
        offset += 1;
    }
    Ok(values)
}
