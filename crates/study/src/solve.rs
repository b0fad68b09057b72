//! The best contract, and how much it would move with other claims.

use std::fmt;

use cedent_core::{Error, Result, Solution, Table, checkpoint, table_form};
use cedent_report::{Cell, Grid, Page, Report, contract_in_words, number, percent};
use cedent_simulation::Bootstrap;

use crate::advice::{Choice, advise, advise_on_optimum};
use crate::answer::Answer;
use crate::fitted::{FittedLaw, with_fits};
use crate::job::{Job, Outcome, Work};
use crate::question::Sampling;
use crate::reading::{Reading, WithProblem};
use crate::study::Study;
use crate::text;

/// The result of [`Study::solve`] and of [`Study::bootstrap`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solved {
    /// The best contract and its figures, with all the warnings.
    pub solution: Solution,
    /// The intervals, if the claims were resampled.
    pub bootstrap: Option<Bootstrap>,
    /// The seed of those resamples.
    pub seed: Option<u64>,
    /// The laws that were fitted on the way.
    pub fits: Vec<FittedLaw>,
}

table_form!(Solved);

impl Solved {
    /// The JSON result of `cedent solve`.
    pub fn table(&self) -> Table {
        let mut table = self.solution.table();
        if let Some(bootstrap) = &self.bootstrap {
            table = table.with("bootstrap", bootstrap.table().with("seed", self.seed));
        }
        with_fits(table, &self.fits)
    }

    fn from_table(table: &Table) -> Result<Self> {
        let solution = Solution::from_table(table)?;
        let resampled: Option<Table> = table.optional("bootstrap")?;
        let bootstrap = resampled.as_ref().map(|table| Bootstrap::from_table(table, &solution));
        Ok(Self {
            bootstrap: bootstrap.transpose()?,
            seed: resampled.map(|table| table.required("seed")).transpose()?,
            fits: table.optional("fits")?.unwrap_or_default(),
            solution,
        })
    }
}

impl Study {
    /// Finds the best contract.
    pub fn solve(&self) -> Result<WithProblem<Solved>> {
        self.solve_reading(self.read()?)
    }

    pub(crate) fn solve_reading(&self, mut reading: Reading) -> Result<WithProblem<Solved>> {
        let mut solution = self.optimise(&reading.problem)?;
        if let Some(policy) = solution.policy.clone() {
            reading.problem = reading.problem.to_builder().policy(policy).build()?;
        }
        advise(&reading, &mut solution.evaluation);
        advise_on_optimum(&reading, &mut solution.evaluation);
        self.weigh_families(&reading, &mut solution.evaluation, Choice::Best)?;
        let result = Solved { solution, bootstrap: None, seed: None, fits: reading.fits() };
        Ok(WithProblem { result, reading })
    }

    /// Finds the best contract, and again on each of `resamples` resamples of the claims.
    pub fn bootstrap(&self, resamples: u64, sampling: &Sampling) -> Result<WithProblem<Solved>> {
        let reading = self.read_observed()?;
        let settings = sampling.simulation()?;
        let solved = self.solve_reading(reading)?;
        let solve = |problem: &_| self.optimise(problem);
        let intervals = settings.bootstrap(
            &self.table(),
            &self.context(),
            &solved.solution,
            resamples,
            solve,
        )?;
        checkpoint()?;
        Ok(solved.with_intervals(intervals, sampling))
    }

    pub(crate) fn bootstrap_jobs(&self, resamples: u64, sampling: &Sampling) -> Result<Vec<Job>> {
        self.read_observed()?;
        let seeds = sampling.simulation()?.resample_seeds(resamples)?;
        Ok(seeds.into_iter().map(|seed| Job(Work::Resample { seed })).collect())
    }

    pub(crate) fn bootstrap_from(
        &self,
        sampling: &Sampling,
        outcomes: Vec<Outcome>,
    ) -> Result<WithProblem<Solved>> {
        let solved = self.solve()?;
        let answers = outcomes.into_iter().map(|outcome| Solution::from_table(&outcome.0?.result));
        let intervals = sampling.simulation()?.bootstrap_from(&solved.solution, answers)?;
        Ok(solved.with_intervals(intervals, sampling))
    }

    /// Reads a problem that has to rest on observed claims.
    fn read_observed(&self) -> Result<Reading> {
        let reading = self.read()?;
        if reading.claims().is_empty() {
            return Err(Error::invalid(format!(
                "{} needs claims from a file: the kind `data` or `fitted`",
                self.naming.option("bootstrap")
            )));
        }
        Ok(reading)
    }
}

impl WithProblem<Solved> {
    fn with_intervals(mut self, bootstrap: Bootstrap, sampling: &Sampling) -> Self {
        self.result.solution.evaluation.warnings.extend(bootstrap.warnings.clone());
        self.result.bootstrap = Some(bootstrap);
        self.result.seed = Some(sampling.seed);
        self
    }
}

fn intervals(bootstrap: &Bootstrap) -> Grid {
    let heading = format!(
        "{} interval from {} resamples",
        percent(bootstrap.confidence),
        bootstrap.resamples
    );
    let mut grid = Grid::new(["", "Estimate", &heading]);
    for spread in &bootstrap.spreads {
        grid.push_cells([
            spread.name.as_str().into(),
            Cell::number(spread.estimate),
            spread.interval.map(number).join(" to ").into(),
        ]);
    }
    if bootstrap.kinds.len() > 1 {
        let counts: Vec<String> =
            bootstrap.kinds.iter().map(|(kind, count)| format!("{kind} in {count}")).collect();
        grid.push(["best kind".into(), String::new(), counts.join(", ")]);
    }
    grid
}

impl fmt::Display for WithProblem<Solved> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::solution(self.problem(), &self.solution))?;
        if let Some(bootstrap) = &self.bootstrap {
            write!(f, "\n{}", intervals(bootstrap))?;
        }
        f.write_str(&self.reading.fitted_lines())
    }
}

impl Answer for WithProblem<Solved> {
    fn table(&self) -> Table {
        self.result.table()
    }

    fn warnings(&self) -> Vec<String> {
        self.solution.warnings.clone()
    }

    fn headline(&self) -> String {
        contract_in_words(&*self.solution.contract)
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        let rivals = cedent_search::compare(self.problem());
        let report = Report::of_solution(self.problem(), &self.solution).with_rivals(&rivals);
        self.reading.describe_contract(report, page)?;
        if let Some(bootstrap) = &self.bootstrap {
            page.heading("How sure it is").paragraph(
                "The claims were drawn again from those observed, and the problem solved each time.",
            );
            page.grid(&intervals(bootstrap));
        }
        self.reading.describe_grounds(&self.solution, page)
    }
}
