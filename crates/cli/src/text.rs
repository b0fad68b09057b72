//! Results as a terminal shows them.

use cedent::report::{Grid, Report, contract_in_words, number};
use cedent::{Contract, Evaluation, Problem, Solution, Strategy, Table};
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
            (Some(figure), ..) => number(figure),
            (_, Some(table), _) => parameters(&table),
            (.., Value::String(text)) => text.clone(),
            (.., other) => other.to_string(),
        };
        let mut letters = key.chars().map(|letter| if letter == '_' { ' ' } else { letter });
        grid.push([
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect(),
            shown,
        ]);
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
    figures(problem, found).to_string()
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
    let Some(strategy) = &found.strategy else { return grid.to_string() };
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

/// Who pays what of each loss, to read and as JSON.
pub(crate) fn splits(contract: &dyn Contract, losses: &[f64]) -> (Grid, Vec<Table>) {
    let parts = |loss: f64| {
        Some(contract.shares(loss))
            .filter(|shares| !shares.is_empty())
            .unwrap_or(vec![("Ceded".into(), contract.ceded(loss))])
    };
    let names = parts(0.0).into_iter().map(|part| part.0);
    let mut grid = Grid::new(["Loss".into()].into_iter().chain(names).chain(["Retained".into()]));
    let split = |&loss: &f64| {
        let amounts = parts(loss).into_iter().map(|part| part.1);
        grid.push([loss].into_iter().chain(amounts).chain([contract.retained(loss)]).map(number));
        let shares = contract
            .shares(loss)
            .into_iter()
            .map(|(name, amount)| Table::new().with("name", name).with_number("ceded", amount));
        Table::new()
            .with_number("loss", loss)
            .with_number("ceded", contract.ceded(loss))
            .with_number("retained", contract.retained(loss))
            .with("parts", shares.collect::<Vec<_>>())
    };
    let tables = losses.iter().map(split).collect();
    (grid, tables)
}
