//! From a file and `--set` to a problem.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cedent::registry::{self, Context};
use cedent::{Contract, Error, ErrorKind, Optimiser, Problem, Result, Solution, Table};
use serde_json::{Map, Value};
use std::sync::Arc;

use crate::arguments::Source;
use crate::document::{Document, toml_value};

const LARGEST_FILE: u64 = 16 << 20;

/// A problem file with the command line's changes.
pub(crate) struct Input {
    document: Document,
    values: Map<String, Value>,
    changed: Vec<String>,
    pub(crate) context: Context,
}

fn read(path: &Path) -> Result<(String, String)> {
    let name =
        if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
    let failed = |error: io::Error| Error::invalid(format!("cannot read {name}: {error}"));
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(failed)?)
    };
    let mut bytes = Vec::new();
    if input.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > LARGEST_FILE {
        return Err(Error::invalid(format!(
            "{name}: a problem file may have {} MiB; put claims in a file of their own",
            LARGEST_FILE >> 20
        )));
    }
    let text = cedent::data::decode(&bytes).map_err(|error| error.during(&name))?;
    Ok((name, text))
}

/// A value as it is typed on the command line, where text needs no quotes.
pub(crate) fn value(text: &str) -> Value {
    let number = || text.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from);
    toml_value(text).or_else(number).unwrap_or_else(|| text.into())
}

/// Sets the dotted `key`, making tables on the way. No value removes it.
pub(crate) fn set(values: &mut Map<String, Value>, key: &str, value: Option<Value>) -> Result<()> {
    let (mut root, parts) =
        (Value::Object(std::mem::take(values)), key.split('.').map(str::trim).collect::<Vec<_>>());
    let outcome = set_within(&mut root, &parts, value).filter(|()| !parts.contains(&""));
    if let Value::Object(changed) = root {
        *values = changed;
    }
    outcome.ok_or_else(|| Error::invalid(format!("the problem has no place for the key `{key}`")))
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
        Value::Array(items) => items.get_mut(first.parse::<usize>().ok()?)?,
        _ => return None,
    };
    if rest.is_empty() { value.map(|value| *inner = value) } else { set_within(inner, rest, value) }
}

impl Input {
    pub(crate) fn open(source: &Source) -> Result<Self> {
        let (name, text) = read(&source.file)?;
        let (document, mut values) = Document::parse(name, text)?;
        let mut changed = Vec::new();
        for change in &source.set {
            let (key, text) = change
                .split_once('=')
                .ok_or_else(|| Error::invalid(format!("--set needs KEY=VALUE, not `{change}`")))?;
            set(&mut values, key, (!text.is_empty()).then(|| value(text.trim())))
                .map_err(|error| error.during("--set"))?;
            changed.push(key.trim().to_owned());
        }
        let context = Context::new().with_directory(source.file.parent().unwrap_or(Path::new("")));
        Ok(Self { document, values, changed, context })
    }

    pub(crate) fn values(&self) -> &Map<String, Value> {
        &self.values
    }

    pub(crate) fn table(&self) -> Table {
        self.values.clone().into()
    }

    /// The problem, and the file's contract if it has one.
    pub(crate) fn problem(&self) -> Result<(Problem, Option<Arc<dyn Contract>>)> {
        Problem::from_table(&self.table(), &self.context).map_err(|error| self.locate(error))
    }

    /// Says where the offending key was given.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let path = error.path().join(".") + ".";
        let is_cause = |key: &&String| {
            let key = format!("{key}.");
            path.starts_with(&key)
                || key.starts_with(&path) && error.message().starts_with("unknown key")
        };
        match self.changed.iter().find(is_cause) {
            _ if error.kind() != ErrorKind::Invalid => error,
            Some(_) => Error::invalid(format!("--set {error}")),
            None => self.document.locate(&error),
        }
    }
}

/// The way to solve that `--solver` asks for.
pub(crate) fn solver(
    name: Option<&str>,
) -> Result<impl Fn(&Problem) -> Result<Solution> + Sync + use<>> {
    let build = |name| registry::build::<dyn Optimiser>(&Table::of_kind(name), &Context::new());
    let chosen = name
        .map(build)
        .transpose()
        .map_err(|error| Error::invalid(format!("--solver: {}", error.message())))?;
    Ok(move |problem: &Problem| match &chosen {
        None => cedent::solve(problem),
        Some(optimiser) => optimiser.solve(problem).map_err(|error| match error.kind() {
            ErrorKind::NotCovered => {
                error.during(format!("`{}` does not cover this problem", optimiser.name()))
            }
            _ => error,
        }),
    })
}
