//! What a period may cost, with the contract and without it.

use cedent_core::{Evaluation, Problem, Result};

use crate::alternatives::capitalised;
use crate::cell::Cell;
use crate::grid::Grid;
use crate::numbers::number;

const RETURN_PERIODS: [u32; 8] = [2, 5, 10, 20, 50, 100, 200, 1000];

/// The gross and the net claims that are passed once in so many periods.
pub(crate) fn by_return_period(
    problem: &Problem,
    found: &Evaluation,
    period: &str,
) -> Result<Grid> {
    let gross = problem.total(problem.claims().clone())?;
    let net = problem.total(found.contract.retained_law(problem.claims())?)?;
    let mut grid = Grid::new([
        capitalised(period),
        "Gross".into(),
        "Net".into(),
        "Net with the premium".into(),
    ]);
    let mut push = |name: String, gross: f64, net: f64| {
        let amounts = [gross, net, net + found.premium].map(Cell::money);
        grid.push_cells([Cell::text(name)].into_iter().chain(amounts));
    };
    push("Average".into(), found.ceded.mean + found.retained.mean, found.retained.mean);
    for periods in RETURN_PERIODS {
        let level = 1.0 - 1.0 / f64::from(periods);
        push(
            format!("1 in {}", number(periods.into())),
            gross.quantile(level)?,
            net.quantile(level)?,
        );
    }
    Ok(grid)
}

/// The parts of a cost of capital, if that is the criterion, beside those without reinsurance.
pub(crate) fn cost_of_capital(found: &Evaluation, bare: Option<&Evaluation>) -> Option<Grid> {
    type Part = fn(&Evaluation) -> Option<f64>;
    let parts: [(&str, Part); 5] = [
        ("Expected claims kept", |found| Some(found.retained.mean)),
        ("Premium", |found| Some(found.premium)),
        ("Charge on the capital", |found| found.details.number("capital_charge")),
        ("Total", |found| {
            Some(found.details.number("expected_cost")? + found.details.number("capital_charge")?)
        }),
        ("Capital needed", |found| found.details.number("capital")),
    ];
    found.details.number("capital_charge")?;
    let columns = [("With this contract", Some(found)), ("Without reinsurance", bare)];
    let columns = || columns.iter().filter_map(|&(name, found)| Some((name, found?)));
    let mut grid = Grid::new(["Part"].into_iter().chain(columns().map(|column| column.0)));
    for (name, part) in parts {
        let amounts = columns().map(|(_, found)| part(found).map(Cell::money).unwrap_or_default());
        grid.push_cells([Cell::text(name)].into_iter().chain(amounts));
    }
    Some(grid)
}
