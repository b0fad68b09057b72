//! A computed objective, checked by simulation.

use std::fmt;
use std::sync::Arc;

use cedent_core::registry::{self, Context};
use cedent_core::{Contract, Evaluation, FORMAT, Result, Solution, Table, table_form};
use cedent_report::{Grid, Page, Report, contract_in_words, criterion_in_words, number, percent};
use cedent_simulation::Estimate;

use crate::answer::Answer;
use crate::question::Sampling;
use crate::reading::WithProblem;
use crate::study::Study;
use crate::text::push_details;
use crate::values::with_notes;

/// The result of [`Study::simulate`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Simulated {
    /// The contract, or for a strategy the one to hold now.
    pub contract: Arc<dyn Contract>,
    /// Whether a dynamic strategy was followed.
    pub is_dynamic: bool,
    /// The objective as it was computed.
    pub computed: f64,
    /// The seed of the random numbers.
    pub seed: u64,
    /// The objective as it was simulated, with all the warnings.
    pub estimate: Estimate,
    /// Routine remarks on the inputs.
    pub notes: Vec<String>,
    /// What was checked, for the report. The JSON does not hold it.
    subject: Option<Subject>,
}

#[derive(Debug, Clone)]
enum Subject {
    Given(Evaluation),
    Best(Solution),
}

impl Subject {
    fn evaluation(&self) -> &Evaluation {
        match self {
            Self::Given(evaluation) => evaluation,
            Self::Best(solution) => solution,
        }
    }
}

table_form!(Simulated);

impl Simulated {
    /// The JSON result of `cedent simulate`.
    pub fn table(&self) -> Table {
        let table = Table::new()
            .with("format", FORMAT)
            .with("contract", self.contract.table())
            .with("dynamic", self.is_dynamic)
            .with_number("computed", self.computed)
            .with("seed", self.seed)
            .with_all(self.estimate.table());
        with_notes(table, &self.notes)
    }

    fn from_table(table: &Table) -> Result<Self> {
        Ok(Self {
            contract: registry::build(&table.required("contract")?, &Context::new())?,
            is_dynamic: table.required("dynamic")?,
            computed: table.required_number("computed")?,
            seed: table.required("seed")?,
            estimate: Estimate::from_table(table)?,
            notes: table.optional("notes")?.unwrap_or_default(),
            subject: None,
        })
    }
}

impl Study {
    /// Checks the problem's `contract`, or else the best one, by simulation.
    pub fn simulate(&self, sampling: &Sampling) -> Result<WithProblem<Simulated>> {
        let settings = sampling.simulation()?;
        let (subject, reading) = if self.values.contains_key("contract") {
            let given = self.evaluate(&[])?;
            (Subject::Given(given.result.evaluation), given.reading)
        } else {
            let best = self.solve()?;
            (Subject::Best(best.result.solution), best.reading)
        };
        let found = subject.evaluation();
        let strategy = match &subject {
            Subject::Best(solution) => solution.strategy.as_deref(),
            Subject::Given(_) => None,
        };
        let mut estimate = match strategy {
            Some(strategy) => settings.strategy(&reading.problem, strategy)?,
            None => settings.contract(&reading.problem, &found.contract)?,
        };
        estimate.warnings.splice(..0, found.warnings.clone());
        // The paths are the insurer's own, under `claims`.
        let own_score = found
            .models
            .first()
            .map(|model| model.score)
            .or(found.parties.map(|parties| parties.insurer));
        if own_score.is_some() {
            estimate.warnings.push(
                "The simulation checks the insurer's criterion under `claims`, which is only a part \
                 of this problem's objective."
                    .into(),
            );
        }
        let result = Simulated {
            contract: found.contract.clone(),
            is_dynamic: strategy.is_some(),
            computed: own_score.unwrap_or(found.objective),
            seed: sampling.seed,
            estimate,
            notes: found.notes.clone(),
            subject: Some(subject),
        };
        Ok(WithProblem { result, reading })
    }
}

impl WithProblem<Simulated> {
    fn grid(&self) -> Grid {
        let estimate = &self.estimate;
        let mut grid = Grid::new(["", ""]);
        grid.push(["Contract".into(), self.headline()]);
        grid.push([
            criterion_in_words(&**self.problem().criterion()),
            format!("{} simulated, {} computed", number(estimate.objective), number(self.computed)),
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
        grid
    }
}

impl fmt::Display for WithProblem<Simulated> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.grid().fmt(f)
    }
}

impl Answer for WithProblem<Simulated> {
    fn table(&self) -> Table {
        self.result.table()
    }

    fn headline(&self) -> String {
        if self.is_dynamic {
            "the dynamic strategy".into()
        } else {
            contract_in_words(&*self.contract)
        }
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        let mut already_shown = 0;
        if let Some(subject) = &self.subject {
            let report = match subject {
                Subject::Given(evaluation) => Report::of_contract(self.problem(), evaluation),
                Subject::Best(solution) => Report::of_solution(self.problem(), solution),
            };
            let rivals = cedent_search::compare(self.problem());
            self.reading.describe_contract(report.with_rivals(&rivals), page)?;
            already_shown = subject.evaluation().warnings.len();
        }
        page.heading("Checked by simulation").grid(&self.grid());
        for warning in self.estimate.warnings.iter().skip(already_shown) {
            page.warning(warning);
        }
        match &self.subject {
            Some(subject) => self.reading.describe_grounds(subject.evaluation(), page),
            None => self.reading.describe_claims(page),
        }
    }
}
