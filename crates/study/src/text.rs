//! Results as a terminal shows them.

use cedent_core::{Evaluation, Problem, Solution, Strategy, Table};
use cedent_report::{Cell, Grid, Report, TermSection, contract_in_words, number};
use serde_json::Value;

/// A kind with its numbers, such as `layer: retention 1.5, limit 4.2`.
pub(crate) fn parameters(table: &Table) -> String {
    let numbers = table.entries().filter_map(|(key, _)| {
        Some(format!("{} {}", key.replace('_', " "), number(table.number(key)?)))
    });
    let numbers = numbers.collect::<Vec<_>>().join(", ");
    match table.kind() {
        Some(kind) if numbers.is_empty() => kind.into(),
        Some(kind) => format!("{kind}: {numbers}"),
        None => numbers,
    }
}

/// Adds a row for each figure of a table of details.
pub(crate) fn push_details(grid: &mut Grid, details: &Table) {
    for (key, value) in details.entries() {
        let shown = match (details.number(key), details.table(key), value) {
            (Some(figure), ..) => Cell::number(figure),
            (_, Some(table), _) => Cell::text(parameters(&table)),
            (.., Value::String(text)) => Cell::text(text),
            (.., other) => Cell::text(other.to_string()),
        };
        let mut letters = key.chars().map(|letter| if letter == '_' { ' ' } else { letter });
        let initial = letters.next().into_iter().flat_map(char::to_uppercase);
        grid.push_cells([Cell::text(initial.chain(letters).collect::<String>()), shown]);
    }
}

fn figures(problem: &Problem, found: &Evaluation) -> Grid {
    let mut grid = Grid::new(["", ""]);
    let basis =
        if problem.frequency().is_some() && found.premium > 0.0 { ", on each claim" } else { "" };
    grid.push(["Contract".into(), contract_in_words(&*found.contract) + basis]);
    if let Some(table) =
        found.contract.table().filter(|table| table.entries().any(|entry| entry.1.is_number()))
    {
        grid.push([String::new(), parameters(&table)]);
    }
    if let Some(policy) = &found.policy {
        grid.push(["Policy pays".into(), contract_in_words(&**policy)]);
    }
    grid.push([Report::criterion(problem), number(found.objective)]);
    grid.push(["Premium".into(), number(found.premium)]);
    for (name, moments) in [("Ceded", found.ceded), ("Retained", found.retained)] {
        grid.push([
            name.into(),
            format!(
                "mean {}, standard deviation {}",
                number(moments.mean),
                number(moments.variance.sqrt())
            ),
        ]);
    }
    push_details(&mut grid, &found.details);
    grid
}

pub(crate) fn evaluation(problem: &Problem, found: &Evaluation) -> String {
    figures(problem, found).to_string() + &terms(problem, found)
}

/// The tables on constraints, parties, models and reinsurers, each after an empty line.
fn terms(problem: &Problem, found: &Evaluation) -> String {
    TermSection::all(problem, found).iter().map(|section| format!("\n{}", section.grid)).collect()
}

pub(crate) fn solution(problem: &Problem, found: &Solution) -> String {
    let mut grid = figures(problem, found);
    let gap = found
        .gap
        .filter(|&gap| gap > 1e-12 * found.objective.abs())
        .map(|gap| format!(", within {gap:.1e}"));
    grid.push([
        "Status".into(),
        format!("{}{}, by {}", found.status, gap.unwrap_or_default(), found.solver),
    ]);
    let Some(strategy) = &found.strategy else { return grid.to_string() + &terms(problem, found) };
    push_details(&mut grid, &strategy.details());
    let switches = strategy.switch_points();
    if !switches.is_empty() {
        let shown: Vec<String> = switches.iter().take(8).map(|&surplus| number(surplus)).collect();
        grid.push([
            "Switch points".into(),
            shown.join("; ") + if switches.len() > 8 { "; …" } else { "" },
        ]);
    }
    format!("{grid}\n{}", by_surplus(&**strategy))
}

fn by_surplus(strategy: &dyn Strategy) -> Grid {
    let mut grid = Grid::new(["Surplus", "Ruin probability", "Contract"]);
    let (horizon, decade) =
        (strategy.horizon(), 10.0_f64.powf(strategy.horizon().log10().floor() - 2.0));
    let round = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0]
        .map(|multiple| multiple * decade);
    for surplus in round.into_iter().filter(|&surplus| surplus <= horizon) {
        grid.push([
            number(surplus),
            number(strategy.ruin_probability(surplus)),
            contract_in_words(&*strategy.contract(surplus)),
        ]);
    }
    grid
}
