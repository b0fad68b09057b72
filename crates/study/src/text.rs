//! The words and rows that results of every sort have.

use cedent_core::{Status, Table};
use cedent_report::{Cell, Choice, Grid, capitalised, money, number};
use serde_json::Value;

/// A value as it was written, where text has no quotes.
pub(crate) fn label(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// A table's numbers with their names, such as `retention 1.5`.
pub(crate) fn named_numbers(table: &Table) -> Vec<String> {
    let named =
        |key: &str| Some(format!("{} {}", key.replace('_', " "), number(table.number(key)?)));
    table.entries().filter_map(|entry| named(entry.0)).collect()
}

/// A kind with its numbers, such as `layer: retention 1.5, limit 4.2`.
pub(crate) fn parameters(table: &Table) -> String {
    let numbers = named_numbers(table).join(", ");
    match table.kind() {
        Some(kind) if numbers.is_empty() => kind.into(),
        Some(kind) => format!("{kind}: {numbers}"),
        None => numbers,
    }
}

/// Adds a row for each figure of a table of details.
pub(crate) fn push_details(grid: &mut Grid, details: &Table) {
    for (key, value) in details.entries() {
        let shown = match (details.number(key), details.table(key)) {
            (Some(figure), _) => Cell::number(figure),
            (_, Some(table)) => parameters(&table).into(),
            _ => label(value).into(),
        };
        grid.pair(capitalised(&key.replace('_', " ")), shown);
    }
}

/// Adds the rows on the premium, on some totals, each a name with a mean and a variance, and on the
/// capital and the underwriting result, where they are known.
pub(crate) fn push_figures(grid: &mut Grid, choice: &Choice, totals: [(&str, f64, f64); 2]) {
    grid.pair("Premium", number(choice.premium));
    for (name, mean, variance) in totals {
        let (mean, deviation) = (number(mean), number(variance.sqrt()));
        grid.pair(name, format!("mean {mean}, standard deviation {deviation}"));
    }
    let Some(found) = choice.economics else { return };
    let [relief, gross, margin] =
        [found.capital_relief, found.gross_capital, found.ceded_margin].map(money);
    let cost = found.implied_cost_of_capital.map(Cell::rate);
    let cost = cost.map(|cost| format!(", an implied cost of {cost}")).unwrap_or_default();
    grid.pair(
        "Capital relief",
        format!("{relief} of {gross}, for a ceded margin of {margin}{cost}"),
    );
    if let (Some(result), Some(ratio), Some(chance)) =
        (found.result, found.combined_ratio, found.probability_of_loss)
    {
        let (result, ratio, chance) = (money(result), Cell::rate(ratio), Cell::rate(chance));
        grid.pair("Result", format!("{result}, combined ratio {ratio}, chance of a loss {chance}"));
    }
}

/// How much is known about an answer. A gap of mere rounding is not shown.
pub(crate) fn proof(status: Status, solver: &str, gap: Option<f64>, objective: f64) -> String {
    match gap.filter(|&gap| gap > 1e-12 * objective.abs()) {
        Some(gap) => format!("{status}, within {gap:.1e}, by {solver}"),
        None => format!("{status}, by {solver}"),
    }
}
