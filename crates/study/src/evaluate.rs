//! The figures of a given contract.

use std::fmt;

use cedent_core::{Contract, Error, Evaluation, Parameter, Problem, Result, Table, table_form};
use cedent_report::{Cell, Grid, Page, Report, contract_in_words};

use crate::advice::{Choice, advise};
use crate::answer::Answer;
use crate::fitted::{FittedLaw, with_fits};
use crate::reading::WithProblem;
use crate::study::Study;
use crate::text;

/// Unless losses are given, a shared contract is split at this many of its breaks at most.
const MOST_BREAKS_SHOWN: usize = 12;

/// The result of [`Study::evaluate`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Evaluated {
    /// The contract and its figures, with all the warnings.
    pub evaluation: Evaluation,
    /// Who pays what of some losses.
    pub splits: Vec<Split>,
    /// The laws that were fitted on the way.
    pub fits: Vec<FittedLaw>,
}

/// Who pays what of one loss.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// The loss.
    pub loss: f64,
    /// What the reinsurers pay.
    pub ceded: f64,
    /// What the insurer keeps.
    pub retained: f64,
    /// Where several reinsurers share the contract, the name of each and what it pays.
    pub parts: Vec<(String, f64)>,
}

table_form!(Evaluated, Split);

impl Split {
    fn of(contract: &dyn Contract, loss: f64) -> Self {
        Self {
            loss,
            ceded: contract.ceded(loss),
            retained: contract.retained(loss),
            parts: contract.shares(loss),
        }
    }

    fn table(&self) -> Table {
        let part = |(name, amount): &(String, f64)| {
            Table::new().with("name", name.as_str()).with_number("ceded", *amount)
        };
        Table::new()
            .with_number("loss", self.loss)
            .with_number("ceded", self.ceded)
            .with_number("retained", self.retained)
            .with("parts", self.parts.iter().map(part).collect::<Vec<_>>())
    }

    fn from_table(table: &Table) -> Result<Self> {
        let part = |part: &Table| Ok((part.required("name")?, part.required_number("ceded")?));
        Ok(Self {
            loss: table.required_number("loss")?,
            ceded: table.required_number("ceded")?,
            retained: table.required_number("retained")?,
            parts: table
                .required::<Vec<Table>>("parts")?
                .iter()
                .map(part)
                .collect::<Result<_>>()?,
        })
    }

    /// The columns between the loss and the retained amount.
    fn columns(&self) -> Vec<(String, f64)> {
        if self.parts.is_empty() { vec![("Ceded".into(), self.ceded)] } else { self.parts.clone() }
    }
}

impl Evaluated {
    /// The JSON result of `cedent evaluate`.
    pub fn table(&self) -> Table {
        let mut table = self.evaluation.table();
        if !self.splits.is_empty() {
            table = table.with("splits", self.splits.iter().map(Split::table).collect::<Vec<_>>());
        }
        with_fits(table, &self.fits)
    }

    fn from_table(table: &Table) -> Result<Self> {
        Ok(Self {
            evaluation: Evaluation::from_table(table)?,
            splits: table.optional("splits")?.unwrap_or_default(),
            fits: table.optional("fits")?.unwrap_or_default(),
        })
    }

    fn splits_grid(&self) -> Option<Grid> {
        let names = self.splits.first()?.columns().into_iter().map(|column| column.0);
        let mut grid =
            Grid::new(["Loss".into()].into_iter().chain(names).chain(["Retained".into()]));
        for split in &self.splits {
            let amounts = split.columns().into_iter().map(|column| column.1);
            grid.push_cells(
                [split.loss].into_iter().chain(amounts).chain([split.retained]).map(Cell::number),
            );
        }
        Some(grid)
    }
}

/// Losses that show how reinsurers share a contract: its breaks, and one beyond them.
fn telling_losses(problem: &Problem, contract: &dyn Contract) -> Result<Vec<f64>> {
    let breaks = contract.breaks().into_iter().filter(|loss| loss.is_normal());
    let mut losses: Vec<f64> = breaks.take(MOST_BREAKS_SHOWN).collect();
    losses.push(losses.last().map_or(problem.claims().typical_loss()?, |last| 2.0 * last));
    Ok(losses)
}

impl Study {
    /// Prices and scores the problem's `contract`, and shows who pays what of `losses`. With no
    /// losses, a contract that several reinsurers share is split at its breaks.
    pub fn evaluate(&self, losses: &[f64]) -> Result<WithProblem<Evaluated>> {
        let reading = self.read()?;
        let contract = reading.contract.clone().ok_or_else(|| {
            let message = "there is no `contract` to evaluate; `cedent solve` finds one";
            self.locate(Error::invalid(message))
        })?;
        for &loss in losses {
            Parameter::number("loss", "")
                .at_least(0.0)
                .check(loss)
                .map_err(|error| Error::invalid(error.message()).at(self.naming.option("loss")))?;
        }
        let losses = match losses {
            [] if !contract.shares(0.0).is_empty() => telling_losses(&reading.problem, &*contract)?,
            given => given.to_vec(),
        };
        let splits = losses.iter().map(|&loss| Split::of(&*contract, loss)).collect();
        let mut evaluation = reading.problem.evaluate(contract)?;
        advise(&reading, &mut evaluation);
        self.weigh_families(&reading, &mut evaluation, Choice::Given)?;
        Ok(WithProblem { result: Evaluated { evaluation, splits, fits: reading.fits() }, reading })
    }
}

impl fmt::Display for WithProblem<Evaluated> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::evaluation(self.problem(), &self.evaluation))?;
        if let Some(grid) = self.splits_grid() {
            write!(f, "\n{grid}")?;
        }
        f.write_str(&self.reading.fitted_lines())
    }
}

impl Answer for WithProblem<Evaluated> {
    fn table(&self) -> Table {
        self.result.table()
    }

    fn headline(&self) -> String {
        contract_in_words(&*self.evaluation.contract)
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        let rivals = cedent_search::compare(self.problem());
        let report = Report::of_contract(self.problem(), &self.evaluation).with_rivals(&rivals);
        self.reading.describe_contract(report, page)?;
        if let Some(grid) = self.splits_grid() {
            page.heading("Each reinsurer's part").grid(&grid);
        }
        self.reading.describe_grounds(&self.evaluation, page)
    }
}
