//! The figures of a given choice.

use cedent_core::{Error, Evaluation, Parameter, Result, Table};
use cedent_report::{Cell, Grid, Page};
use serde::{Deserialize, Serialize};

use super::{Form, Question};
use crate::answer::WithProblem;
use crate::decision::{Chosen, Decision, Origin};
use crate::study::Study;

const LOSS: Parameter =
    Parameter::numbers("loss", "Show who pays what of these losses, as in 7,500,000 or 1m,2.5m");

pub(super) const FORM: Form = Form {
    name: "evaluate",
    help: "Price and score the file's `contract`",
    options: &[LOSS.optional()],
    has_spreadsheet: false,
    pose: |options| {
        Ok(Question::Evaluate { losses: options.optional("loss")?.unwrap_or_default() })
    },
};

/// The result of [`Study::evaluate`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluated<E = Evaluation> {
    /// The choice and its figures, with all the warnings.
    #[serde(flatten)]
    pub evaluation: E,
    /// Who pays what of some losses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub splits: Vec<Split>,
    /// The laws that were fitted on the way.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<Table>,
}

/// Who pays what of one loss, if it is the first of its period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Split {
    /// The loss.
    pub loss: f64,
    /// What the reinsurers pay.
    pub ceded: f64,
    /// What the insurer keeps.
    pub retained: f64,
    /// Where several reinsurers or covers share it, what each pays.
    pub parts: Vec<Part>,
}

/// What one reinsurer or cover pays of a loss.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// Its name.
    pub name: String,
    /// The amount.
    pub ceded: f64,
}

impl Study {
    /// Prices and scores the problem's `contract`, and shows who pays what of `losses`. With no
    /// losses, a contract that several reinsurers share is split at its breaks.
    pub fn evaluate(&self, losses: &[f64]) -> Result<WithProblem<Evaluated>> {
        self.evaluated(losses)
    }

    pub(super) fn evaluated<D: Decision>(
        &self,
        losses: &[f64],
    ) -> Result<WithProblem<Evaluated<D::Figures>, D>> {
        let mut decision: D = self.read()?;
        let expiring = self.expiring()?.filter(|_| decision.is_open());
        if let Some((_, study)) = &expiring {
            decision = decision.reread(study)?;
        }
        let mut evaluation = decision.evaluate().map_err(|error| {
            let error = decision.study().locate(error);
            match &expiring {
                Some((name, _)) => error.during(format!("the alternative `{name}`")),
                None => error,
            }
        })?;
        D::warnings(&mut evaluation).extend(expiring.map(|(name, _)| {
            format!("The problem leaves terms open for `solve`, so these are the figures of its alternative `{name}`.")
        }));
        let losses = match losses {
            [] => decision.telling_losses(&evaluation)?,
            given => given.to_vec(),
        };
        let split = |loss: f64| {
            let (ceded, parts) = decision.split(&evaluation, LOSS.at_least(0.0).check(loss)?)?;
            let parts = parts.into_iter().map(|(name, ceded)| Part { name, ceded }).collect();
            Ok(Split { loss, ceded, retained: loss - ceded, parts })
        };
        let splits =
            losses.into_iter().map(split).collect::<Result<Vec<_>>>().map_err(|error| {
                Error::new(error.kind(), error.message()).at(self.naming.option("loss"))
            })?;
        decision.advise(&mut evaluation, Origin::Given)?;
        let mut added = Page::default();
        added.section(
            "Each reinsurer's part",
            grid_of(&splits),
            "Each loss is taken as the first of its period.",
        );
        let result = Evaluated { evaluation: evaluation.clone(), splits, fits: decision.fits() };
        Ok(WithProblem::new(result, decision, Chosen::Given(evaluation), added))
    }
}

fn grid_of(splits: &[Split]) -> Grid {
    let mut columns = Grid::of(splits).column("Loss", |split| Cell::number(split.loss));
    for (i, part) in splits.iter().take(1).flat_map(|split| &split.parts).enumerate() {
        columns =
            columns.optional(&part.name, |split| Some(Cell::number(split.parts.get(i)?.ceded)));
    }
    columns
        .optional("Ceded", |split| split.parts.is_empty().then(|| Cell::number(split.ceded)))
        .column("Retained", |split| Cell::number(split.retained))
        .into()
}
