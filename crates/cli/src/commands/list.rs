//! The registry, as `list` and `schema` show it.

use cedent::registry::{self, Category, Shape};
use cedent::report::Grid;
use cedent::{
    ClaimDistribution, Contract, FORMAT, Frequency, Optimiser, Parameter, PremiumPrinciple,
    Problem, Result, RiskCriterion, Table, Utility,
};

use crate::output::Output;

pub(super) struct Entry {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) parameters: &'static [Parameter],
}

pub(super) struct Group {
    pub(super) name: &'static str,
    pub(super) common: &'static [Parameter],
    pub(super) entries: Vec<Entry>,
}

fn group<T: Category + ?Sized>() -> Result<Group> {
    let entries = registry::kinds::<T>()?.into_iter().map(|kind| Entry {
        name: kind.name(),
        help: kind.help(),
        parameters: kind.parameters(),
    });
    Ok(Group { name: T::NAME, common: T::COMMON, entries: entries.collect() })
}

pub(super) fn categories() -> Result<Vec<Group>> {
    Ok(vec![
        group::<dyn ClaimDistribution>()?,
        group::<dyn Frequency>()?,
        group::<dyn PremiumPrinciple>()?,
        group::<dyn RiskCriterion>()?,
        group::<dyn Utility>()?,
        group::<dyn Contract>()?,
        group::<dyn Optimiser>()?,
    ])
}

/// The tables of a problem that have fixed keys and no kind.
fn tables() -> Group {
    let entry = |key: &Parameter| match key.shape() {
        Shape::Table(parameters) => Some(Entry { name: key.name(), help: key.help(), parameters }),
        _ => None,
    };
    Group {
        name: "tables",
        common: &[],
        entries: Problem::PARAMETERS.iter().filter_map(entry).collect(),
    }
}

/// What a key takes, in words.
fn takes(key: &Parameter) -> String {
    let values = match key.shape() {
        Shape::Number => key.range(),
        Shape::Count => format!("whole, {}", key.range()),
        Shape::Numbers => format!("a list, each {}", key.range()),
        Shape::Label => "a name or a position".into(),
        Shape::Choice(words) => {
            return words
                .iter()
                .enumerate()
                .map(|(i, word)| format!("`{word}`{}", if i == 0 { " (default)" } else { "" }))
                .collect::<Vec<_>>()
                .join(", ");
        }
        Shape::Flag => return "true or false (default)".into(),
        Shape::Kind(category) => format!("a {category} kind"),
        Shape::Kinds(category, extra) => {
            format!(
                "a list of {category} kinds, with {}",
                extra.iter().map(|key| format!("`{}`", key.name())).collect::<Vec<_>>().join(", ")
            )
        }
        _ => "text".into(),
    };
    match key.default_value() {
        Some(default) => format!(
            "{values}; default {}",
            if default != 0.0 && default < 1e-3 {
                format!("{default:e}")
            } else {
                default.to_string()
            }
        ),
        None if key.is_required() => values,
        None => format!("{values}; optional"),
    }
}

fn json(key: &Parameter) -> Table {
    let table = Table::new()
        .with("name", key.name())
        .with("help", key.help())
        .with("range", takes(key))
        .with("required", key.is_required())
        .with("money_power", key.money_power());
    key.default_value()
        .into_iter()
        .fold(table, |table, default| table.with_number("default", default))
}

pub(super) fn run(only: Option<&str>, is_json: bool, output: &mut Output<'_>) -> Result<()> {
    let mut groups = categories()?;
    groups.push(tables());
    if let Some(only) = only {
        let names: Vec<&str> = groups
            .iter()
            .flat_map(|group| group.entries.iter().map(|entry| entry.name).chain([group.name]))
            .collect();
        groups.iter_mut().for_each(|group| {
            group.entries.retain(|entry| entry.name == only || group.name == only)
        });
        groups.retain(|group| !group.entries.is_empty());
        if groups.is_empty() {
            return Err(registry::unknown("category or kind", only, names));
        }
    }
    let (mut table, mut text) = (Table::new().with("format", FORMAT), String::new());
    for group in groups {
        let mut entries = Vec::new();
        text += &format!("{}[{}]\n", if text.is_empty() { "" } else { "\n" }, group.name);
        let common = Entry { name: "(every kind)", help: "", parameters: group.common };
        for entry in group.entries.iter().chain((!group.common.is_empty()).then_some(&common)) {
            let mut grid = Grid::new(["", "", ""]);
            entry.parameters.iter().for_each(|key| {
                grid.push([
                    "  ".into(),
                    key.name().into(),
                    format!("{} ({})", key.help(), takes(key)),
                ])
            });
            text += &format!("{}\n{grid}", format!("  {}: {}", entry.name, entry.help).trim_end());
        }
        for entry in &group.entries {
            let parameters: Vec<Table> =
                entry.parameters.iter().chain(group.common).map(json).collect();
            entries.push(
                Table::new()
                    .with("name", entry.name)
                    .with("help", entry.help)
                    .with("parameters", parameters),
            );
        }
        table = table.with(group.name, entries);
    }
    output.result(is_json, &table, text)
}
