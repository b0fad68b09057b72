//! A registered kind, and the list of those that are linked into the program.

use std::any::Any;
use std::sync::{Arc, LazyLock};

use super::{Arguments, Category, Context, Parameter, normalised};
use crate::{Error, Result, Table};

/// The categories of a problem in the order that a reader meets them. Others follow by name.
const ORDER: [&str; 7] =
    ["claims", "frequency", "premium", "criterion", "utility", "contract", "optimiser"];

/// Registers a kind: the trait, its name, one line of help, its parameters, and a function from
/// the checked [`Arguments`] to the object. A [`Category`] of another crate is written `dyn Trait`.
/// A kind of your own wins over a built-in one of the same name.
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
    (dyn $category:path, $name:expr, $help:expr, $parameters:expr, $build:expr $(,)?) => {
        const _: () = {
            static __KIND: $crate::registry::Kind<dyn $category> =
                $crate::registry::Kind::<dyn $category>::new($name, $help, &$parameters, $build);
            $crate::registry::__inventory::submit! {
                $crate::registry::__Entry::new(&__KIND, option_env!("CARGO_PKG_AUTHORS"))
            }
        };
    };
    ($category:ident, $($rest:tt)*) => {
        $crate::register!(dyn $crate::$category, $($rest)*);
    };
}

/// What a kind says of itself.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The name that problem files use.
    pub name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The kind's own parameters, without those common to its category.
    pub parameters: &'static [Parameter],
}

/// A registered kind of `T`.
#[derive(Debug)]
pub struct Kind<T: ?Sized> {
    description: Description,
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
        Self { description: Description { name, help, parameters }, build }
    }

    /// The name that problem files use.
    pub fn name(&self) -> &'static str {
        self.description.name
    }

    /// One line of help.
    pub fn help(&self) -> &'static str {
        self.description.help
    }

    /// The kind's own parameters, without those common to its category.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.description.parameters
    }

    /// Checks the keys of `table` and builds the object.
    pub fn build(&self, table: &Table, context: &Context) -> Result<Arc<T>> {
        let parameters = [self.parameters(), T::COMMON].concat();
        let table = normalised(table.clone().without("kind"), &parameters);
        let built =
            context.nested(|| (self.build)(&Arguments::new(&table, &parameters, context)?))?;
        T::finish(built, self.name(), &table)
    }
}

/// A kind of any category. One collection holds them all, because the orphan rule lets no other
/// crate start a collection of `Kind<dyn Trait>`.
#[doc(hidden)]
pub struct Entry {
    kind: &'static (dyn Any + Sync),
    category: &'static str,
    common: &'static [Parameter],
    description: &'static Description,
    /// The `authors` in the manifest of the crate that registered it.
    authors: Option<&'static str>,
}

inventory::collect!(Entry);

impl Entry {
    pub const fn new<T: Category + ?Sized>(
        kind: &'static Kind<T>,
        authors: Option<&'static str>,
    ) -> Self {
        Self { kind, category: T::NAME, common: T::COMMON, description: &kind.description, authors }
    }

    fn name(&self) -> (&'static str, &'static str) {
        (self.category, self.description.name)
    }

    fn is_built_in(&self) -> bool {
        self.authors == Some(env!("CARGO_PKG_AUTHORS"))
    }

    fn of<T: Category + ?Sized>(&self) -> Option<&'static Kind<T>> {
        (self.kind as &dyn Any).downcast_ref()
    }
}

/// Every entry, by category and name, with a user's before a built-in one.
static ENTRIES: LazyLock<Vec<&Entry>> = LazyLock::new(|| {
    let place = |entry: &Entry| ORDER.iter().position(|&known| known == entry.category);
    let mut entries: Vec<&Entry> = inventory::iter.into_iter().collect();
    entries.sort_by_key(|own| (place(own).unwrap_or(ORDER.len()), own.name(), own.is_built_in()));
    entries
});

/// The entries that pass `filter`. A user's kind wins over a built-in one of its name, which a
/// later release may have added. Otherwise two with one name are an error.
fn prevailing(filter: impl Fn(&Entry) -> bool) -> Result<Vec<&'static Entry>> {
    let mut entries: Vec<&Entry> = ENTRIES.iter().copied().filter(|entry| filter(entry)).collect();
    entries.dedup_by(|next, kept| {
        next.name() == kept.name() && next.is_built_in() && !kept.is_built_in()
    });
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].name() == pair[1].name()) {
        let (category, kind) = pair[0].name();
        return Err(Error::invalid(format!("two plug-ins register the {category} kind `{kind}`")));
    }
    Ok(entries)
}

/// All kinds of a category, by name.
pub fn kinds<T: Category + ?Sized>() -> Result<Vec<&'static Kind<T>>> {
    Ok(prevailing(|entry| entry.of::<T>().is_some())?.into_iter().filter_map(Entry::of).collect())
}

/// The built-in kind of this name, even if a user's has taken the name.
pub(super) fn built_in<T: Category + ?Sized>(name: &str) -> Option<&'static Kind<T>> {
    let ours = ENTRIES.iter().filter(|entry| entry.is_built_in());
    ours.filter_map(|entry| entry.of()).find(|kind| kind.name() == name)
}

/// A category and its kinds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    /// The category's name, as in a problem file.
    pub category: &'static str,
    /// The keys that every kind of the category takes.
    pub common: &'static [Parameter],
    /// The kinds, by name.
    pub kinds: Vec<Description>,
}

/// Every category that has a kind, whichever crate defines it.
pub fn listings() -> Result<Vec<Listing>> {
    let listing = |entries: &[&Entry]| Listing {
        category: entries[0].category,
        common: entries[0].common,
        kinds: entries.iter().map(|entry| *entry.description).collect(),
    };
    Ok(prevailing(|_| true)?.chunk_by(|a, b| a.category == b.category).map(listing).collect())
}
