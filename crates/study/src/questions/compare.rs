//! The best choice beside its alternatives.

use cedent_core::{Evaluation, Format, Result, Solution, Table};
use cedent_report::Page;
use serde::{Deserialize, Serialize};

use super::solve::Decided;
use super::{Form, Question, SOLVER};
use crate::alternatives::{self, Alternative, Effort};
use crate::answer::{WithProblem, sentences};
use crate::decision::{Chosen, Decision};
use crate::leader::Leader;
use crate::stop;
use crate::study::Study;

pub(super) const FORM: Form = Form {
    name: "compare",
    help: "Show the best contract beside the best of each standard family and no reinsurance",
    options: &[SOLVER],
    has_spreadsheet: false,
    pose: |_| Ok(Question::Compare),
};

/// The result of [`Study::compare`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compared<S = Solution, E = Evaluation> {
    format: Format,
    /// The best choice.
    pub optimum: S,
    /// The problem's own `alternatives`, no reinsurance, and then the usual others: the best of
    /// each standard family and the problem's contract, or a programme without each of its covers.
    pub alternatives: Vec<Alternative<E>>,
    /// What the reinsurer chose, if it sets a key of the problem.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leader: Option<Leader>,
    /// Whether the run was stopped before its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped: bool,
    /// The optimum's warnings.
    pub warnings: Vec<String>,
    /// Routine remarks on the inputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

type Comparison<D> = WithProblem<Compared<<D as Decision>::Best, <D as Decision>::Figures>, D>;

impl Study {
    /// Finds the best contract, and the alternatives to set beside it.
    pub fn compare(&self) -> Result<WithProblem<Compared>> {
        self.compared()
    }

    pub(super) fn compared<D: Decision>(&self) -> Result<Comparison<D>> {
        self.check_alternatives::<D>()?;
        let Decided { decision, mut best, leader } = self.advised(D::settle)?;
        let (rivals, alternatives) =
            alternatives::to(&decision, D::figures(&best), Effort::Search)?;
        let stopped = stop::mark(D::warnings(D::figures_mut(&mut best)));
        let (optimum, keys) = (best.clone(), Table::of(&best));
        let [warnings, notes] = ["warnings", "notes"].map(|key| sentences(&keys, key));
        let result = Compared {
            format: Format::default(),
            optimum,
            alternatives,
            leader,
            stopped,
            warnings,
            notes,
        };
        let mut answer = WithProblem::new(result, decision, Chosen::Best(best), Page::default());
        let comparison = answer.paper(rivals.clone()).comparison();
        let added = answer.added.brief(comparison);
        answer.result.leader.iter().for_each(|leader| leader.describe(added));
        Ok(WithProblem { is_brief: true, rivals: Some(rivals), ..answer })
    }
}
