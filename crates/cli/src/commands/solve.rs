//! `solve`, `evaluate` and `compare`.

use cedent::data::Observations;
use cedent::report::{Grid, Report, number, percent};
use cedent::simulation::{Bootstrap, Simulation};
use cedent::{Error, Evaluation, FORMAT, Parameter, Problem, Result, Solution, Table};

use super::report;
use crate::arguments::{Evaluate, Sampling, Solve, Solving};
use crate::input::{Input, solver};
use crate::output::{Output, progress};
use crate::text;

/// Solves, and returns the problem with the policy that the solution sells.
pub(super) fn solved(
    input: &Input,
    problem: Problem,
    solver_name: Option<&str>,
) -> Result<(Problem, Solution)> {
    let mut solution = solver(solver_name)?(&problem)?;
    let problem = match solution.policy.clone() {
        Some(policy) => problem.to_builder().policy(policy).build()?,
        None => problem,
    };
    warn_of_reliance(input, &problem, &mut solution.evaluation);
    Ok((problem, solution))
}

fn warn_of_reliance(input: &Input, problem: &Problem, found: &mut Evaluation) {
    if let [claims] = &input.context.notes::<Observations>()[..] {
        found.warnings.extend(claims.reliance(problem, &found.contract));
    }
}

pub(super) fn simulation(given: &Sampling, what: &'static str) -> Result<Simulation> {
    Simulation::new()
        .with_seed(given.seed)
        .with_progress(progress(what))
        .with_confidence(given.confidence)
}

fn intervals(bootstrap: &Bootstrap) -> Grid {
    let mut grid = Grid::new([
        "",
        "Estimate",
        &format!(
            "{} interval from {} resamples",
            percent(bootstrap.confidence),
            bootstrap.resamples
        ),
    ]);
    for spread in &bootstrap.spreads {
        grid.push([
            spread.name.clone(),
            number(spread.estimate),
            spread.interval.map(number).join(" to "),
        ]);
    }
    if bootstrap.kinds.len() > 1 {
        let counts: Vec<String> =
            bootstrap.kinds.iter().map(|(kind, count)| format!("{kind} in {count}")).collect();
        grid.push(["best kind".into(), String::new(), counts.join(", ")]);
    }
    grid
}

pub(super) fn solve(given: &Solve, output: &mut Output<'_>) -> Result<()> {
    let (source, name) = (&given.solving.source, given.solving.solver.as_deref());
    let input = report::open(source)?;
    let (problem, _) = input.problem()?;
    if given.bootstrap.is_some() && input.context.notes::<Observations>().is_empty() {
        return Err(Error::invalid(
            "--bootstrap needs claims from a file: the kind `data` or `fitted`",
        ));
    }
    let settings = simulation(&given.sampling, "resampling")?;
    let (problem, mut solution) = solved(&input, problem, name)?;
    let resample =
        |count| settings.bootstrap(&input.table(), &input.context, &solution, count, solver(name)?);
    let bootstrap = given.bootstrap.map(resample).transpose()?;
    solution.evaluation.warnings.extend(bootstrap.iter().flat_map(|found| found.warnings.clone()));
    let (mut table, mut readable) = (solution.table(), text::solution(&problem, &solution));
    if let Some(bootstrap) = &bootstrap {
        table = table.with("bootstrap", bootstrap.table().with("seed", given.sampling.seed));
        readable += &format!("\n{}", intervals(bootstrap));
    }
    output.result(source.json, &with_fits(table, &input), with_fitted(readable, &input))?;
    report::write(source, &input, output, |page| {
        Report::of_solution(&problem, &solution)
            .with_rivals(&cedent::search::compare(&problem))
            .write(page)?;
        if let Some(bootstrap) = &bootstrap {
            page.heading("How sure it is").paragraph("The claims were drawn again from those observed, and the problem solved each time.");
            page.grid(&intervals(bootstrap));
        }
        Ok(())
    })
}

/// Adds the laws that were fitted on the way, since the answer rests on them.
fn with_fits(table: Table, input: &Input) -> Table {
    let fits: Vec<Table> = input
        .context
        .notes::<cedent::fit::Fit>()
        .iter()
        .map(|fit| fit.table().without("claims"))
        .collect();
    if fits.is_empty() { table } else { table.with("fits", fits) }
}

fn with_fitted(readable: String, input: &Input) -> String {
    let fits = input.context.notes::<cedent::fit::Fit>();
    fits.iter().fold(readable, |text, fit| {
        format!("{text}\nFitted {}: {}\n", fit.family, super::fit::parameters(fit))
    })
}

pub(super) fn evaluate(given: &Evaluate, output: &mut Output<'_>) -> Result<()> {
    let input = report::open(&given.source)?;
    let (problem, contract) = input.problem()?;
    let contract = contract.ok_or_else(|| {
        input.locate(Error::invalid("there is no `contract` to evaluate; `cedent solve` finds one"))
    })?;
    let mut losses = given
        .loss
        .iter()
        .map(|&loss| Parameter::number("--loss", "").at_least(0.0).check(loss))
        .collect::<Result<Vec<_>>>()?;
    if losses.is_empty() && !contract.shares(0.0).is_empty() {
        losses = contract.breaks().into_iter().filter(|loss| loss.is_normal()).take(12).collect();
        losses.push(losses.last().map_or(problem.claims().typical_loss()?, |last| 2.0 * last));
    }
    let mut found = problem.evaluate(contract)?;
    warn_of_reliance(&input, &problem, &mut found);
    let (mut table, mut readable) = (found.table(), text::evaluation(&problem, &found));
    let (grid, splits) = text::splits(&*found.contract, &losses);
    if !losses.is_empty() {
        (table, readable) = (table.with("splits", splits), format!("{readable}\n{grid}"));
    }
    output.result(given.source.json, &with_fits(table, &input), with_fitted(readable, &input))?;
    report::write(&given.source, &input, output, |page| {
        Report::of_contract(&problem, &found)
            .with_rivals(&cedent::search::compare(&problem))
            .write(page)?;
        if !losses.is_empty() {
            page.heading("Each reinsurer's part").grid(&grid);
        }
        Ok(())
    })
}

pub(super) fn compare(given: &Solving, output: &mut Output<'_>) -> Result<()> {
    let input = report::open(&given.source)?;
    let (problem, contract) = input.problem()?;
    let (problem, solution) = solved(&input, problem, given.solver.as_deref())?;
    let mut rivals = cedent::search::compare(&problem);
    rivals.extend(contract.map(|contract| ("given".into(), problem.evaluate(contract))));
    let entry = |(name, found): &(String, Result<Evaluation>)| {
        let named = Table::new().with("name", name.as_str());
        found.as_ref().map_or_else(
            |error| named.clone().with("error", error.to_string()),
            |found| named.clone().with_all(found.table().without("format")),
        )
    };
    let table = Table::new()
        .with("format", FORMAT)
        .with("optimum", solution.table())
        .with("alternatives", rivals.iter().map(entry).collect::<Vec<_>>())
        .with("warnings", solution.warnings.clone());
    let report = Report::of_solution(&problem, &solution).with_rivals(&rivals);
    output.result(given.source.json, &table, report.comparison())?;
    report::write(&given.source, &input, output, |page| report.write(page))
}
