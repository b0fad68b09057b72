//! A computed objective, checked by simulation.

use cedent_core::{Error, FORMAT, Format, Parameter, Result, Table, checkpoint, extended};
use cedent_report::{Cell, Grid, Page, percent};
use serde::{Deserialize, Serialize};

use super::{Form, Question, SOLVER};
use crate::answer::{WithProblem, sentences};
use crate::decision::{Chosen, Decision};
use crate::study::Study;
use crate::text::push_details;

pub(super) const SEED: Parameter =
    Parameter::count("seed", "The seed of the random numbers").default(1.0);
pub(super) const CONFIDENCE: Parameter =
    Parameter::number("confidence", "The confidence of the intervals").default(0.95);
const PATHS: Parameter =
    Parameter::count("paths", "The number of paths or periods [default: up to a million]");

pub(super) const FORM: Form = Form {
    name: "simulate",
    help: "Check the file's `contract`, or else the best one, by simulation",
    options: &[SOLVER, PATHS.optional(), SEED, CONFIDENCE],
    has_spreadsheet: false,
    pose: |options| Ok(Question::Simulate { sampling: sampling(options)? }),
};

/// How random numbers are drawn: the seed, the confidence and the number of paths.
pub type Sampling = cedent_simulation::Simulation;

/// The sampling that some options ask for.
pub(super) fn sampling(options: &Table) -> Result<Sampling> {
    let usual = Sampling::new();
    let seeded = options.optional("seed")?.map_or(usual, |seed| usual.with_seed(seed));
    let given =
        seeded.with_confidence(options.optional("confidence")?.unwrap_or(usual.confidence()))?;
    options.optional("paths")?.map_or(Ok(given), |paths| given.with_paths(paths))
}

/// The result of [`Study::simulate`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulated {
    format: Format,
    /// The objective as it was simulated.
    #[serde(with = "extended")]
    pub objective: f64,
    /// The objective as it was computed.
    #[serde(with = "extended")]
    pub computed: f64,
    /// The confidence of the interval.
    pub confidence: f64,
    /// The number of paths or periods.
    pub paths: u64,
    /// The seed of the random numbers.
    pub seed: u64,
    /// The `interval` and the `standard_error`, what was checked, and the `warnings`.
    #[serde(flatten)]
    pub others: Table,
}

impl Study {
    /// Checks the problem's `contract`, or else the best one, by simulation.
    pub fn simulate(&self, sampling: &Sampling) -> Result<WithProblem<Simulated>> {
        self.simulated(sampling)
    }

    pub(super) fn simulated<D: Decision>(
        &self,
        sampling: &Sampling,
    ) -> Result<WithProblem<Simulated, D>> {
        let (decision, mut chosen) = match self.read::<D>()?.is_open() {
            true => self.solved::<D>().map(|found| (found.decision, found.chosen))?,
            false => self.evaluated::<D>(&[]).map(|found| (found.decision, found.chosen))?,
        };
        let drawn = decision.simulate(&chosen, sampling)?;
        checkpoint()?;
        let (own, mut further) = (decision.choice(&chosen), sentences(&drawn, "warnings"));
        further.retain(|warning| !own.warnings.contains(warning));
        let warnings = D::warnings(match &mut chosen {
            Chosen::Given(figures) => figures,
            Chosen::Best(best) => D::figures_mut(best),
        });
        warnings.extend(further);
        let keys = Table::new()
            .with("format", FORMAT)
            .with_number("computed", own.objective)
            .with("seed", sampling.seed())
            .with_number("confidence", sampling.confidence())
            .with_all(drawn)
            .with("warnings", warnings.clone());
        let result: Simulated = keys.read().map_err(Error::not_reached)?;
        let mut added = Page::default();
        added
            .heading("Checked by simulation")
            .grid(&result.grid(&own.words, &decision.aims().name));
        Ok(WithProblem { is_brief: true, ..WithProblem::new(result, decision, chosen, added) })
    }
}

impl Simulated {
    fn grid(&self, cover: &str, objective: &str) -> Grid {
        let is_dynamic = self.others.get("dynamic").is_some_and(|flag| flag == true);
        let mut grid = Grid::pairs();
        grid.pair("Cover", if is_dynamic { "the dynamic strategy" } else { cover })
            .pair(format!("{objective}, computed"), Cell::number(self.computed))
            .pair(format!("{objective}, simulated"), Cell::number(self.objective));
        for (side, end) in
            ["from", "to"].iter().zip(self.others.numbers("interval").unwrap_or_default())
        {
            grid.pair(format!("{} interval, {side}", percent(self.confidence)), Cell::number(end));
        }
        grid.pair("Paths", Cell::number(self.paths as f64));
        if let Some(bias) = self.others.number("bias").filter(|&bias| bias > 0.0) {
            grid.pair("Most that stopping paths leaves out", Cell::number(bias));
        }
        push_details(&mut grid, &self.others.table("details").unwrap_or_default());
        grid
    }
}
