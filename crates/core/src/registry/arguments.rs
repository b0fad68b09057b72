use std::sync::Arc;

use serde_json::Value;

use super::{Category, Context, Parameter, Shape, unknown};
use crate::{Error, Result, Table};

/// The keys given for a kind, checked against its parameters.
#[derive(Debug, Clone, Copy)]
pub struct Arguments<'a> {
    table: &'a Table,
    parameters: &'a [Parameter],
    context: &'a Context,
}

impl<'a> Arguments<'a> {
    /// Refuses unknown and missing keys, and values of the wrong sort or out of range.
    pub fn new(
        table: &'a Table,
        parameters: &'a [Parameter],
        context: &'a Context,
    ) -> Result<Self> {
        for (key, value) in table.entries() {
            let parameter = parameters.iter().find(|parameter| parameter.name() == key);
            let parameter = parameter.ok_or_else(|| {
                unknown("key", key, parameters.iter().map(Parameter::name)).at(key)
            })?;
            check(parameter, table, value, context)?;
        }
        let given = Self { table, parameters, context };
        match parameters
            .iter()
            .find(|parameter| parameter.is_required() && !given.has(parameter.name()))
        {
            Some(parameter) => Err(given.missing(parameter.name())),
            None => Ok(given),
        }
    }

    fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name() == name)
    }

    fn missing(&self, name: &str) -> Error {
        let help = self.parameter(name).map_or("not a declared parameter", Parameter::help);
        Error::invalid(format!("`{name}` is missing ({help})"))
    }

    /// Whether the key was given.
    pub fn has(&self, name: &str) -> bool {
        self.table.get(name).is_some()
    }

    /// A number or a count, or its default.
    pub fn number(&self, name: &str) -> Result<f64> {
        self.table
            .number(name)
            .or_else(|| self.parameter(name)?.default_value())
            .ok_or_else(|| self.missing(name))
    }

    /// A list of numbers.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.table.numbers(name).ok_or_else(|| self.missing(name))
    }

    /// Text, or a choice or its default.
    pub fn text(&self, name: &str) -> Result<&'a str> {
        let default = || match self.parameter(name)?.shape() {
            Shape::Choice(words) => words.first().copied(),
            _ => None,
        };
        self.table
            .get(name)
            .and_then(Value::as_str)
            .or_else(default)
            .ok_or_else(|| self.missing(name))
    }

    /// A flag.
    pub fn flag(&self, name: &str) -> bool {
        self.table.get(name) == Some(&Value::Bool(true))
    }

    /// Builds a nested kind.
    pub fn build<T: Category + ?Sized>(&self, name: &str) -> Result<Arc<T>> {
        let table =
            self.table.table(name).map_or_else(|| self.text(name).map(Table::of_kind), Ok)?;
        super::build(&table, self.context).map_err(|error| error.at(name))
    }

    /// Builds a list of nested kinds, each beside a table of its further keys.
    pub fn build_each<T: Category + ?Sized>(&self, name: &str) -> Result<Vec<(Arc<T>, Table)>> {
        let Some(Shape::Kinds(_, extra)) = self.parameter(name).map(Parameter::shape) else {
            return Err(self.missing(name));
        };
        let one = |mut table: Table| {
            let mut further = Table::new();
            for key in extra.iter().map(Parameter::name) {
                if let Some(value) = table.get(key).cloned() {
                    (further, table) = (further.with(key, value), table.without(key));
                }
            }
            let built = super::build(&table, self.context)?;
            Arguments::new(&further, extra, self.context)?;
            Ok((built, further))
        };
        let tables = self.table.tables(name).ok_or_else(|| self.missing(name))?;
        tables
            .into_iter()
            .enumerate()
            .map(|(i, table)| one(table).map_err(|error: Error| error.at(i).at(name)))
            .collect()
    }

    /// The keys as given, without `kind`.
    pub fn table(&self) -> &'a Table {
        self.table
    }

    /// Where the problem is being read.
    pub fn context(&self) -> &'a Context {
        self.context
    }
}

fn check(parameter: &Parameter, table: &Table, value: &Value, context: &Context) -> Result<()> {
    let name = parameter.name();
    let wrong = |wanted: &str| {
        let shown: String = value.to_string().chars().take(40).collect();
        Error::invalid(format!("must be {wanted}, not {shown}")).at(name)
    };
    let require = |holds: bool, wanted: &str| if holds { Ok(()) } else { Err(wrong(wanted)) };
    match parameter.shape() {
        Shape::Number | Shape::Count => {
            parameter.check(table.number(name).ok_or_else(|| wrong("a number"))?).map(drop)
        }
        Shape::Numbers => {
            let numbers = table.numbers(name).ok_or_else(|| wrong("a list of numbers"))?;
            numbers.into_iter().try_for_each(|number| parameter.check(number).map(drop))
        }
        Shape::Text => require(value.is_string(), "text"),
        Shape::Label => require(value.is_string() || value.is_u64(), "text or a whole number"),
        Shape::Flag => require(value.is_boolean(), "true or false"),
        Shape::Choice(words) => match value.as_str().ok_or_else(|| wrong("text"))? {
            word if words.contains(&word) => Ok(()),
            word => Err(unknown("value", word, words.iter().copied()).at(name)),
        },
        Shape::Kind(_) => require(value.is_object() || value.is_string(), "a table with a `kind`"),
        Shape::Kinds(..) => require(
            value.as_array().is_some_and(|items| items.iter().all(Value::is_object)),
            "a list of tables",
        ),
        Shape::Table(keys) => {
            let nested = table.table(name).ok_or_else(|| wrong("a table"))?;
            Arguments::new(&nested, keys, context).map(drop).map_err(|error| error.at(name))
        }
    }
}
