//! The kinds that problem files can name.
//!
//! Any crate adds one with [`register!`](crate::register). A crate that nothing refers to is not
//! linked and registers nothing, so a program names it once: `use my_plug_in as _;`.

mod arguments;
mod category;
mod context;
mod kind;
mod names;
mod parameter;
mod values;

use std::sync::Arc;

pub use arguments::Arguments;
pub use category::Category;
pub use context::Context;
#[doc(hidden)]
pub use inventory as __inventory;
#[doc(hidden)]
pub use kind::Entry as __Entry;
pub use kind::{Description, Kind, Listing, kinds, listings};
#[doc(hidden)]
pub use names::Alias as __Alias;
pub use names::{aliases, resolve, unknown};
use names::{distance, meanings};
pub use parameter::{Parameter, Shape};
pub use values::normalised;

use crate::{Contract, ContractFamily, Error, Result, Table};

/// The kind with this name, as [`resolve`] reads it. The error for an unknown one gives the nearest.
pub fn kind<T: Category + ?Sized>(name: &str) -> Result<&'static Kind<T>> {
    kind_for(name, |_| true)
}

/// Of several kinds that a short name stands for, the first whose required keys are all given, as an
/// excess of loss is a layer with a `limit` and a stop loss without.
fn kind_for<T: Category + ?Sized>(
    name: &str,
    is_given: impl Fn(&str) -> bool,
) -> Result<&'static Kind<T>> {
    let kinds = kinds::<T>()?;
    let names: Vec<&str> = kinds.iter().map(|kind| kind.name()).collect();
    let meant = meanings(name, &names);
    let is_missing = |key: &Parameter| key.is_required() && !is_given(key.name());
    let kinds = kinds.into_iter().filter(|kind| meant.contains(&kind.name()));
    let best = kinds.min_by_key(|kind| kind.parameters().iter().any(is_missing));
    best.ok_or_else(|| unknown(&format!("{} kind", T::NAME), name, names))
}

/// Builds the object that a table with a `kind` describes: one of the context's own kinds, or
/// else a registered one.
pub fn build<T: Category + ?Sized>(table: &Table, context: &Context) -> Result<Arc<T>> {
    let Some(name) = table.kind() else {
        let is_near = |key: &&str| *key != "kind" && distance(key, "kind") <= 1;
        let near = table.entries().map(|entry| entry.0).find(is_near);
        let names: Vec<_> = kinds::<T>()?.iter().map(|kind| kind.name()).collect();
        return Err(match near {
            Some(key) => unknown("key", key, ["kind"]).at(key),
            None => Error::invalid(format!("needs a `kind`, one of: {}", names.join(", "))),
        });
    };
    if let Some(build) = context.object::<context::Builder<T>>(name) {
        let keys = table.clone().without("kind");
        let is_common = |key: &str| T::COMMON.iter().any(|common| common.name() == key);
        values::check_keys(keys.entries().filter(|(key, _)| is_common(key)), T::COMMON, context)?;
        return T::finish(context.nested(|| build(&keys, context))?, name, &keys);
    }
    if let Some(ours) = context.prefers_built_in.then(|| kind::built_in::<T>(name)).flatten() {
        return ours.build(table, context);
    }
    let kind = kind_for::<T>(name, |key| table.get(key).is_some());
    kind.map_err(|error| error.at("kind"))?.build(table, context)
}

/// The family of the contract kind with this name.
pub fn family(name: &str) -> Result<Arc<dyn ContractFamily>> {
    let kind = kind::<dyn Contract>(name)?;
    if kind.parameters().iter().any(|parameter| parameter.shape() != Shape::Number) {
        return Err(Error::invalid(format!(
            "`{name}` is no family: its parameters are not all single numbers"
        )));
    }
    Ok(Arc::new(kind))
}

impl ContractFamily for &'static Kind<dyn Contract> {
    fn name(&self) -> &str {
        Kind::name(self)
    }

    fn parameters(&self) -> &[Parameter] {
        Kind::parameters(self)
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let entries = self.parameters().iter().zip(values);
        let table = entries.fold(Table::new(), |table, (parameter, &value)| {
            table.with_number(parameter.name(), value)
        });
        self.build(&table, &Context::new())
    }
}
