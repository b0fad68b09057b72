//! The kinds that problem files can name.
//!
//! Any crate adds one with [`register!`](crate::register). A crate that nothing refers to is not
//! linked and registers nothing, so a program names it once: `use my_plug_in as _;`.

mod arguments;
mod category;
mod context;
mod parameter;

use std::sync::Arc;

pub use arguments::Arguments;
pub use category::Category;
pub use context::Context;
#[doc(hidden)]
pub use inventory as __inventory;
pub use parameter::{Parameter, Shape};

use crate::{Contract, ContractFamily, Error, Result, Table};

/// Registers a kind: the trait, its name, one line of help, its parameters, and a function from
/// the checked [`Arguments`] to the object.
///
/// ```
/// use std::sync::Arc;
/// use cedent_core::{Parameter, Utility, register};
///
/// const SCALE: Parameter = Parameter::number("scale", "Wealth that counts as 1").above(0.0).money(1);
///
/// register!(Utility, "bounded", "u(w) = -exp(-w / scale)", [SCALE], |given| {
///     let scale = given.number("scale")?;
///     Ok(Arc::new(move |wealth: f64| -(-wealth / scale).exp()))
/// });
///
/// assert!(cedent_core::registry::kind::<dyn Utility>("bounded").is_ok());
/// ```
#[macro_export]
macro_rules! register {
    ($category:ident, $name:expr, $help:expr, $parameters:expr, $build:expr $(,)?) => {
        $crate::registry::__inventory::submit! {
            $crate::registry::Kind::<dyn $crate::$category>::new($name, $help, &$parameters, $build)
        }
    };
}

/// A registered kind of `T`.
#[derive(Debug)]
pub struct Kind<T: ?Sized> {
    name: &'static str,
    help: &'static str,
    parameters: &'static [Parameter],
    build: fn(&Arguments<'_>) -> Result<Arc<T>>,
}

impl<T: Category + ?Sized> Kind<T> {
    #[doc(hidden)]
    pub const fn new(
        name: &'static str,
        help: &'static str,
        parameters: &'static [Parameter],
        build: fn(&Arguments<'_>) -> Result<Arc<T>>,
    ) -> Self {
        Self { name, help, parameters, build }
    }

    /// The name that problem files use.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line of help.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The kind's own parameters, without those common to its category.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.parameters
    }

    /// Checks the keys of `table` and builds the object.
    pub fn build(&self, table: &Table, context: &Context) -> Result<Arc<T>> {
        let table = table.clone().without("kind");
        let parameters = [self.parameters, T::COMMON].concat();
        let built =
            context.nested(|| (self.build)(&Arguments::new(&table, &parameters, context)?))?;
        T::finish(built, self.name, &table)
    }
}

/// All kinds of a category, by name. Two with one name are an error.
pub fn kinds<T: Category + ?Sized>() -> Result<Vec<&'static Kind<T>>> {
    let mut kinds = T::registered();
    kinds.sort_by_key(|kind| kind.name);
    match kinds.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => Err(Error::invalid(format!(
            "two plug-ins register the {} kind `{}`",
            T::NAME,
            pair[0].name
        ))),
        None => Ok(kinds),
    }
}

/// The kind with this name. The error for an unknown one gives the nearest.
pub fn kind<T: Category + ?Sized>(name: &str) -> Result<&'static Kind<T>> {
    let kinds = kinds::<T>()?;
    let found = kinds.iter().find(|kind| kind.name == name).copied();
    found.ok_or_else(|| {
        unknown(&format!("{} kind", T::NAME), name, kinds.iter().map(|kind| kind.name))
    })
}

/// Builds the object that a table with a `kind` describes.
pub fn build<T: Category + ?Sized>(table: &Table, context: &Context) -> Result<Arc<T>> {
    let Some(name) = table.kind() else {
        let near = table
            .entries()
            .map(|entry| entry.0)
            .find(|key| *key != "kind" && distance(key, "kind") <= 1);
        let names: Vec<_> = kinds::<T>()?.iter().map(|kind| kind.name).collect();
        return Err(match near {
            Some(key) => unknown("key", key, ["kind"]).at(key),
            None => Error::invalid(format!("needs a `kind`, one of: {}", names.join(", "))),
        });
    };
    kind::<T>(name).map_err(|error| error.at("kind"))?.build(table, context)
}

/// The family of the contract kind with this name.
pub fn family(name: &str) -> Result<Arc<dyn ContractFamily>> {
    let kind = kind::<dyn Contract>(name)?;
    if kind.parameters.iter().any(|parameter| parameter.shape() != Shape::Number) {
        return Err(Error::invalid(format!(
            "`{name}` is no family: its parameters are not all single numbers"
        )));
    }
    Ok(Arc::new(kind))
}

impl ContractFamily for &'static Kind<dyn Contract> {
    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self) -> &[Parameter] {
        self.parameters
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let entries = self.parameters.iter().zip(values);
        let table = entries.fold(Table::new(), |table, (parameter, &value)| {
            table.with_number(parameter.name(), value)
        });
        self.build(&table, &Context::new())
    }
}

fn distance(given: &str, valid: &str) -> usize {
    strsim::damerau_levenshtein(
        &given.to_lowercase().replace(['_', ' '], "-"),
        &valid.to_lowercase().replace(['_', ' '], "-"),
    )
}

/// The error for a name that is not among `valid`, with the nearest that is.
pub fn unknown<'a>(what: &str, given: &str, valid: impl IntoIterator<Item = &'a str>) -> Error {
    let given: String = given.chars().take(60).collect();
    let valid: Vec<&str> = valid.into_iter().collect();
    let initials =
        |name: &str| name.split('-').filter_map(|word| word.chars().next()).collect::<String>();
    let remoteness = |name: &&&str| match given.to_lowercase() {
        lower if lower.len() > 2 && initials(name) == lower => 0,
        lower if lower.len() > 3 && name.starts_with(&lower) => 1,
        _ => distance(&given, name),
    };
    Error::invalid(match valid.iter().min_by_key(remoteness) {
        None => format!("unknown {what} `{given}`; none is allowed here"),
        Some(near) if remoteness(&near) <= 2.max(given.chars().count() / 3) => {
            format!("unknown {what} `{given}`; did you mean `{near}`?")
        }
        Some(near) => format!(
            "unknown {what} `{given}`; the nearest is `{near}`, and the choices are: {}",
            valid.join(", ")
        ),
    })
}
