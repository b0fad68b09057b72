//! The best choice.

use cedent_core::{Parameter, Result, Solution, Table};
use cedent_report::Page;
use serde::{Deserialize, Serialize};

use super::simulate::{CONFIDENCE, SEED, sampling};
use super::{Form, Intervals, Question, SOLVER};
use crate::answer::WithProblem;
use crate::decision::{Chosen, Decision, Origin};
use crate::leader::{Leader, Seller};
use crate::stop;
use crate::study::Study;

pub(super) const FORM: Form = Form {
    name: "solve",
    help: "Find the best contract",
    options: &[
        SOLVER,
        Parameter::count("bootstrap", "Resample the claims file N times, for intervals").optional(),
        SEED,
        CONFIDENCE,
    ],
    has_spreadsheet: false,
    pose: |options| {
        let sampling = sampling(options)?;
        let bootstrap = |resamples| Question::Bootstrap { resamples, sampling };
        Ok(options.optional("bootstrap")?.map_or(Question::Solve, bootstrap))
    },
};

/// The result of [`Study::solve`] and of [`Study::bootstrap`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solved<S = Solution> {
    /// The best choice and its figures, with all the warnings.
    #[serde(flatten)]
    pub solution: S,
    /// What the reinsurer chose, if it sets a key of the problem.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leader: Option<Leader>,
    /// Whether the run was stopped before its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped: bool,
    /// The intervals, if the claims were resampled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<Intervals>,
    /// The laws that were fitted on the way.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<Table>,
}

pub(super) type Answered<D> = WithProblem<Solved<<D as Decision>::Best>, D>;

/// The best choice of one reading of a problem, after the reinsurer has made any of its own.
pub(super) struct Decided<D: Decision> {
    pub(super) decision: D,
    pub(super) best: D::Best,
    pub(super) leader: Option<Leader>,
}

impl Study {
    /// Finds the best contract.
    pub fn solve(&self) -> Result<WithProblem<Solved>> {
        self.solved()
    }

    pub(super) fn solved<D: Decision>(&self) -> Result<Answered<D>> {
        self.advised(D::solve).map(|decided| decided.answer(None))
    }

    /// The choice that `find` makes, with the advice on it.
    pub(super) fn advised<D: Decision>(
        &self,
        find: fn(&mut D) -> Result<D::Best>,
    ) -> Result<Decided<D>> {
        let mut decided = self.decide(find).map_err(|error| self.locate(error))?;
        decided.best = stop::advised(&decided.decision, &decided.best, Origin::Best)?;
        Ok(decided)
    }

    /// The choice that `find` makes. An error does not yet say where its key was given.
    pub(super) fn decide<D: Decision>(
        &self,
        find: fn(&mut D) -> Result<D::Best>,
    ) -> Result<Decided<D>> {
        let reply = |study: &Self| {
            let mut decision: D = study.read_unlocated()?;
            find(&mut decision).map(|best| Decided { decision, best, leader: None })
        };
        let Some(seller) = Seller::of(self)? else { return reply(self) };
        let (value, warnings) = seller.choose::<D>(self)?;
        stop::regardless(|| {
            let mut decided = reply(&seller.posed(self, value)?)?;
            decided.leader = Some(seller.payoff(&decided.decision, &decided.best, value)?);
            decided.warnings().extend(warnings.clone());
            Ok(decided)
        })
    }
}

impl<D: Decision> Decided<D> {
    pub(super) fn warnings(&mut self) -> &mut Vec<String> {
        D::warnings(D::figures_mut(&mut self.best))
    }

    pub(super) fn answer(mut self, bootstrap: Option<Intervals>) -> Answered<D> {
        let (stopped, mut added) = (stop::mark(self.warnings()), Page::default());
        let Self { decision, best, leader } = self;
        leader.iter().for_each(|leader| leader.describe(&mut added));
        bootstrap.iter().for_each(|found| found.describe(decision.study(), &mut added));
        let result =
            Solved { solution: best.clone(), leader, stopped, bootstrap, fits: decision.fits() };
        WithProblem::new(result, decision, Chosen::Best(best), added)
    }
}
