use cedent::report::{Grid, Report, contract_in_words, number, percent};
use cedent::{FORMAT, Result, Table};

use super::report;
use super::solve::{simulation, solved};
use crate::arguments::Simulate;
use crate::output::Output;
use crate::text::push_details;

pub(super) fn run(given: &Simulate, output: &mut Output<'_>) -> Result<()> {
    let source = &given.solving.source;
    let input = report::open(source)?;
    let settings = simulation(&given.sampling, "simulating")?;
    let settings = given.paths.map_or(Ok(settings.clone()), |paths| settings.with_paths(paths))?;
    let (problem, found, solution) = match input.problem()? {
        (problem, Some(contract)) => (problem.clone(), problem.evaluate(contract)?, None),
        (problem, None) => {
            let (problem, solution) = solved(&input, problem, given.solving.solver.as_deref())?;
            (problem, solution.evaluation.clone(), Some(solution))
        }
    };
    let strategy = solution.as_ref().and_then(|solution| solution.strategy.as_ref());
    let mut estimate = match strategy {
        Some(strategy) => settings.strategy(&problem, &**strategy)?,
        None => settings.contract(&problem, &found.contract)?,
    };
    estimate.warnings.splice(..0, found.warnings.clone());
    let mut grid = Grid::new(["", ""]);
    grid.push([
        "Contract".into(),
        strategy
            .map_or_else(|| contract_in_words(&*found.contract), |_| "the dynamic strategy".into()),
    ]);
    grid.push([
        Report::criterion(&problem),
        format!("{} simulated, {} computed", number(estimate.objective), number(found.objective)),
    ]);
    grid.push([
        format!("{} interval", percent(estimate.confidence)),
        estimate.interval.map(number).join(" to "),
    ]);
    if estimate.bias > 0.0 {
        grid.push([
            "Bias from stopping paths".into(),
            format!("at most {:.1e} too low, which the interval includes", estimate.bias),
        ]);
    }
    grid.push(["Paths".into(), number(estimate.paths as f64)]);
    push_details(&mut grid, &estimate.details);
    let table = Table::new()
        .with("format", FORMAT)
        .with("contract", found.contract.table())
        .with("dynamic", strategy.is_some())
        .with_number("computed", found.objective)
        .with("seed", given.sampling.seed)
        .with_all(estimate.table());
    output.result(source.json, &table, &grid)?;
    report::write(source, &input, output, |page| {
        let report = solution.as_ref().map_or(Report::of_contract(&problem, &found), |best| {
            Report::of_solution(&problem, best)
        });
        report.with_rivals(&cedent::search::compare(&problem)).write(page)?;
        page.heading("Checked by simulation").grid(&grid);
        for warning in &estimate.warnings[found.warnings.len()..] {
            page.warning(warning);
        }
        Ok(())
    })
}
