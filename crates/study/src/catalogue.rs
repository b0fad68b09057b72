//! The registry, as `cedent list` shows it.

use std::fmt;

use cedent_core::registry::{self, Description, Listing, Shape};
use cedent_core::{FORMAT, Parameter, Problem, Result, Table};
use cedent_design::Scenarios;
use cedent_portfolio::Programme;
use cedent_report::Grid;

use crate::study::Study;

/// A kind, or a table of a problem.
#[derive(Clone, Copy)]
struct Entry {
    category: &'static str,
    /// The keys of every kind of that category.
    common: &'static [Parameter],
    name: &'static str,
    help: &'static str,
    parameters: &'static [Parameter],
}

/// Every registered kind and optimiser, and every table of a problem, with keys and ranges.
pub struct Catalogue(Vec<Entry>);

impl Catalogue {
    /// All that is linked into this program.
    pub fn new() -> Result<Self> {
        let mut entries = Vec::new();
        for Listing { category, common, kinds, .. } in registry::listings()? {
            for Description { name, help, parameters, .. } in kinds {
                entries.push(Entry { category, common, name, help, parameters });
            }
        }
        // The tables of a problem that have fixed keys and no kind, alone or in a list.
        let is_new =
            |key: &&Parameter| Problem::PARAMETERS.iter().all(|own| own.name() != key.name());
        let further = [Programme::PARAMETERS, Scenarios::PARAMETERS, Study::PARAMETERS];
        for key in Problem::PARAMETERS.iter().chain(further.into_iter().flatten().filter(is_new)) {
            let shape =
                if let Shape::List(item) = key.shape() { item.shape() } else { key.shape() };
            if let Shape::Table(parameters) = shape {
                let (name, help) = (key.name(), key.help());
                entries.push(Entry { category: "tables", common: &[], name, help, parameters });
            }
        }
        Ok(Self(entries))
    }

    /// Only the category or the kinds with this name.
    pub fn only(mut self, name: &str) -> Result<Self> {
        let kinds = self.0.iter().map(|entry| entry.name);
        let names: Vec<&str> = kinds.chain(self.categories().map(|of| of[0].category)).collect();
        if !names.contains(&name) {
            return Err(registry::unknown("category or kind", name, names));
        }
        self.0.retain(|entry| entry.name == name || entry.category == name);
        Ok(self)
    }

    fn categories(&self) -> impl Iterator<Item = &[Entry]> {
        self.0.chunk_by(|one, next| one.category == next.category)
    }

    /// The JSON result of `cedent list`.
    pub fn table(&self) -> Table {
        let of_entry = |entry: &Entry| {
            let keys: Vec<Table> =
                entry.parameters.iter().chain(entry.common).map(key_table).collect();
            Table::new().with("name", entry.name).with("help", entry.help).with("parameters", keys)
        };
        self.categories().fold(Table::new().with("format", FORMAT), |table, entries| {
            table.with(entries[0].category, entries.iter().map(of_entry).collect::<Vec<_>>())
        })
    }

    /// What a key takes, in words, such as "above 0; default 1".
    pub fn takes(key: &Parameter) -> String {
        let values = values_of(key);
        match key.default_value() {
            _ if matches!(key.shape(), Shape::Choice(_) | Shape::Flag) => values,
            Some(default) if default != 0.0 && default < 1e-3 => {
                format!("{values}; default {default:e}")
            }
            Some(default) => format!("{values}; default {default}"),
            None if key.is_required() => values,
            None => format!("{values}; optional"),
        }
    }
}

fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(|word| format!("`{word}`")).collect()
}

fn values_of(key: &Parameter) -> String {
    let names = |keys: &[Parameter]| quoted(keys.iter().map(Parameter::name)).join(", ");
    let form = |form: &Parameter| match form.shape() {
        Shape::Choice(words) => quoted(words.iter().copied()).join(", "),
        _ => values_of(form),
    };
    match key.shape() {
        Shape::Number => key.range(),
        Shape::Count => format!("whole, {}", key.range()),
        Shape::Numbers => format!("a list, each {}", key.range()),
        Shape::Label => "a name or a position".into(),
        Shape::Choice(words) => {
            let mut words = quoted(words.iter().copied());
            words.iter_mut().take(1).for_each(|first| *first += " (default)");
            words.join(", ")
        }
        Shape::Flag => "true or false (default)".into(),
        Shape::Kind(category) => format!("a {category} kind"),
        Shape::Kinds(category, []) => format!("a list of {category} kinds"),
        Shape::Kinds(category, extra) => {
            format!("a list of {category} kinds, with {}", names(extra))
        }
        Shape::Table(keys) => format!("a table of {}", names(keys)),
        Shape::List(item) => format!("a list, each {}", form(item)),
        Shape::Keyed(item) => format!("a table whose values are {}", form(item)),
        Shape::Either(forms) => forms.iter().map(form).collect::<Vec<_>>().join("; or "),
        _ => "text".into(),
    }
}

fn key_table(key: &Parameter) -> Table {
    let table = Table::new()
        .with("name", key.name())
        .with("help", key.help())
        .with("range", Catalogue::takes(key))
        .with("required", key.is_required())
        .with("money_power", key.money_power());
    match key.default_value() {
        Some(default) => table.with_number("default", default),
        None => table,
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut grid = Grid::new(["", "", ""]);
        for key in self.parameters {
            let meaning = format!("{} ({})", key.help(), Catalogue::takes(key));
            grid.push(["  ".into(), key.name().into(), meaning]);
        }
        write!(f, "{}\n{grid}", format!("  {}: {}", self.name, self.help).trim_end())
    }
}

impl fmt::Display for Catalogue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, entries) in self.categories().enumerate() {
            let first = entries[0];
            writeln!(f, "{}[{}]", if i == 0 { "" } else { "\n" }, first.category)?;
            entries.iter().try_for_each(|entry| entry.fmt(f))?;
            if !first.common.is_empty() {
                Entry { name: "(every kind)", help: "", parameters: first.common, ..first }
                    .fmt(f)?;
            }
        }
        Ok(())
    }
}
