//! The best contract beside its alternatives.

use std::fmt;

use cedent_core::{Error, Evaluation, FORMAT, Result, Solution, Table, checkpoint, table_form};
use cedent_report::{Page, Report, contract_in_words};

use crate::answer::Answer;
use crate::reading::WithProblem;
use crate::study::Study;
use crate::values::with_notes;

/// A name such as `none`, `layer` or `given`, with that choice's figures or why it has none.
pub type Alternative = (String, Result<Evaluation>);

/// The result of [`Study::compare`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Compared {
    /// The best contract.
    pub optimum: Solution,
    /// No reinsurance, the best of each standard family, and the problem's own contract.
    pub alternatives: Vec<Alternative>,
}

table_form!(Compared);

impl Compared {
    /// The JSON result of `cedent compare`.
    pub fn table(&self) -> Table {
        let entry = |(name, found): &Alternative| {
            Table::new().with("name", name.as_str()).with_all(match found {
                Ok(found) => found.table().without("format"),
                Err(error) => Table::new().with("error", error.to_string()),
            })
        };
        let table = Table::new()
            .with("format", FORMAT)
            .with("optimum", self.optimum.table())
            .with("alternatives", self.alternatives.iter().map(entry).collect::<Vec<_>>())
            .with("warnings", self.optimum.warnings.clone());
        with_notes(table, &self.optimum.notes)
    }

    fn from_table(table: &Table) -> Result<Self> {
        let alternative = |entry: &Table| {
            let found = match entry.optional::<String>("error")? {
                Some(reason) => Err(Error::no_solution(reason)),
                None => Ok(Evaluation::from_table(entry)?),
            };
            Ok((entry.required("name")?, found))
        };
        let listed: Vec<Table> = table.required("alternatives")?;
        let alternatives = listed.iter().map(alternative).collect::<Result<_>>()?;
        Ok(Self { optimum: table.required("optimum")?, alternatives })
    }
}

impl Study {
    /// Finds the best contract, and the best of each standard family to set beside it.
    pub fn compare(&self) -> Result<WithProblem<Compared>> {
        let WithProblem { result: solved, reading } = self.solve()?;
        let mut alternatives = cedent_search::compare(&reading.problem);
        if let Some(contract) = reading.contract.clone() {
            alternatives.push(("given".into(), reading.problem.evaluate(contract)));
        }
        checkpoint()?;
        Ok(WithProblem { result: Compared { optimum: solved.solution, alternatives }, reading })
    }
}

impl WithProblem<Compared> {
    fn report(&self) -> Report<'_> {
        Report::of_solution(self.problem(), &self.optimum).with_rivals(&self.alternatives)
    }
}

impl fmt::Display for WithProblem<Compared> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report().comparison().fmt(f)
    }
}

impl Answer for WithProblem<Compared> {
    fn table(&self) -> Table {
        self.result.table()
    }

    fn headline(&self) -> String {
        contract_in_words(&*self.optimum.contract)
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        self.reading.describe_contract(self.report(), page)?;
        self.reading.describe_grounds(&self.optimum, page)
    }
}
