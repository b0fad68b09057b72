//! What there is to decide. Every question is written once, against this trait.

use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Constraint, Error, Party, Result, RiskCriterion, Status, Table};
use cedent_report::{Aims, Choice, Grid, Page};
use serde::Serialize;

use crate::alternatives::Effort;
use crate::questions::{Axes, Sampling, Tradeoff};
use crate::study::Study;

/// Evaluates `$body` with `$D` as the sort of decision that a study's keys describe. This is the
/// one place that lists the sorts.
macro_rules! with_decision {
    ($study:expr, $D:ident => $body:expr) => {
        if $study.is_programme() {
            type $D = crate::programme::Covers;
            $body
        } else if $study.is_on_scenarios() {
            type $D = crate::scenarios::Joint;
            $body
        } else {
            type $D = crate::contract::OneContract;
            $body
        }
    };
}
pub(crate) use with_decision;

/// A criterion of one party's cost.
#[derive(Debug, Clone)]
pub struct Figure {
    pub(crate) party: Party,
    pub(crate) criterion: Arc<dyn RiskCriterion>,
}

impl Figure {
    /// 1 if less is better, and −1 if more is.
    pub(crate) fn sign(&self) -> f64 {
        self.criterion.direction().sign()
    }

    pub(crate) fn no_worse_than(&self, bound: f64) -> Result<Constraint> {
        Ok(Constraint::no_worse_than(self.criterion.clone(), bound)?.on(self.party))
    }
}

/// How a choice comes to be shown, which decides how much advice is worth its time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The problem states it.
    Given,
    /// It is the best.
    Best,
    /// It is one of many, as on a frontier.
    Point,
}

/// A choice that is to be shown. It dereferences to its figures.
#[derive(Debug)]
pub enum Chosen<D: Decision> {
    /// One that the problem states.
    Given(D::Figures),
    /// One that was found, with what is known about it.
    Best(D::Best),
}

impl<D: Decision> Chosen<D> {
    pub(crate) fn best(&self) -> Option<&D::Best> {
        if let Self::Best(best) = self { Some(best) } else { None }
    }
}

impl<D: Decision> Deref for Chosen<D> {
    type Target = D::Figures;

    fn deref(&self) -> &D::Figures {
        match self {
            Self::Given(figures) => figures,
            Self::Best(best) => D::figures(best),
        }
    }
}

/// Choices, each with its name in a result, its name in a table, and its figures or why it has none.
pub(crate) type Rivals<F> = Vec<(String, String, Result<F>)>;

/// A column of figures with its name.
pub(crate) type Column = (String, Vec<f64>);

/// One reading of a problem: one contract to choose, a programme of covers, or contracts on scenarios.
///
/// It solves, scores and describes its own choices. The provided methods are those that a sort of
/// decision can do without.
pub trait Decision: Debug + Send + Sync + Sized + 'static {
    /// The figures of one choice. Their serde form is the JSON result of `evaluate`.
    type Figures: Clone + Debug + Serialize + Send + Sync;
    /// Those of the best choice, with its `status`. Their serde form is the result of `solve`.
    type Best: Clone + Debug + Serialize + Send + Sync;

    /// Builds it from the study's [`tables`](Study::tables).
    fn read(study: &Study, context: Context) -> Result<Self>;

    /// Builds it for a study that differs from its own, keeping what the difference leaves alone.
    fn reread(&self, study: &Study) -> Result<Self> {
        study.read()
    }

    /// The study that it was read from.
    fn study(&self) -> &Study;

    /// What it is judged by.
    fn aims(&self) -> Aims;

    /// Whether anything is left to choose.
    fn is_open(&self) -> bool;

    /// The best choice, checked. It may settle parts of the problem, such as the policy sold.
    fn solve(&mut self) -> Result<Self::Best>;

    /// What `compare` calls the optimum.
    fn settle(&mut self) -> Result<Self::Best> {
        self.solve()
    }

    /// The figures of the choice that the problem states.
    fn evaluate(&self) -> Result<Self::Figures>;

    /// The figures with no reinsurance, worked out as those of `like` were. A report, which takes
    /// the least effort, needs none of the covers that are not bought.
    fn uncovered(&self, like: &Self::Figures, effort: Effort) -> Result<Self::Figures>;

    /// The usual alternatives to a choice, besides no cover. They may take a search.
    fn rivals(&self, _: &Self::Figures) -> Result<Rivals<Self::Figures>> {
        Ok(Vec::new())
    }

    /// Adds the advice, and any figures that are still missing. Every answer leaves through here.
    fn advise(&self, figures: &mut Self::Figures, origin: Origin) -> Result<()>;

    /// The value of any party's criterion for a choice.
    fn score(&self, figures: &Self::Figures, figure: &Figure) -> Result<f64>;

    /// The expected recoveries as the reinsurer sees them.
    fn reinsurers_claims(&self, figures: &Self::Figures) -> Result<f64> {
        Ok(self.choice(figures).recovery)
    }

    /// The figures within an answer.
    fn figures(best: &Self::Best) -> &Self::Figures;

    /// The same, to add to.
    fn figures_mut(best: &mut Self::Best) -> &mut Self::Figures;

    /// How much is known about an answer, if there was anything to choose.
    fn status(&self, best: &Self::Best) -> Option<Status>;

    /// The warnings among the figures.
    fn warnings(figures: &mut Self::Figures) -> &mut Vec<String>;

    /// What the figures have in common with those of any other sort of decision.
    fn choice(&self, figures: &Self::Figures) -> Choice;

    /// Writes the sections on a choice that cost nothing to work out. A terminal shows their tables.
    fn show(&self, chosen: &Chosen<Self>, page: &mut Page);

    /// A choice as a report's first line has it.
    fn headline(&self, chosen: &Chosen<Self>) -> String {
        self.choice(chosen).words
    }

    /// A report's picture of a choice.
    fn picture(&self, chosen: &Chosen<Self>) -> Result<Page>;

    /// Writes what only a report has, after the sections of [`show`](Self::show).
    fn describe(&self, _: &Chosen<Self>, _: &mut Page) -> Result<()> {
        Ok(())
    }

    /// What the figures take for granted, by subject.
    fn assumptions(&self, figures: &Self::Figures) -> Grid;

    /// The laws that were fitted on the way.
    fn fits(&self) -> Vec<Table> {
        Vec::new()
    }

    /// The losses to split if none are asked for.
    fn telling_losses(&self, _: &Self::Figures) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// What is ceded of one loss, and any named parts of that.
    fn split(&self, _: &Self::Figures, _loss: f64) -> Result<(f64, Vec<(String, f64)>)> {
        Err(Error::invalid("a loss can be split only where there is one risk"))
    }

    /// The searches for a frontier between two figures.
    fn tradeoff<'a>(&'a self, axes: &'a Axes) -> Result<Box<dyn Tradeoff<Self::Best> + 'a>>;

    /// A choice's score on new random draws, as the keys of [`Simulated`](crate::Simulated).
    fn simulate(&self, _: &Chosen<Self>, _: &Sampling) -> Result<Table> {
        Err(Error::invalid("this sort of problem has nothing to simulate"))
    }

    /// Whether the losses come from observations, which the context can ask to have resampled.
    fn is_observed(&self) -> bool {
        false
    }

    /// The terms of an answer that a bootstrap gives intervals for, by name. Those of a resample
    /// must have all that any other answer names, and may have a `kind` to be counted.
    fn terms(&self, _: &Self::Best, _is_resample: bool) -> Table {
        Table::new()
    }

    /// Every year's accounts under a choice.
    fn years(&self, _: &Self::Figures) -> Result<Vec<Column>> {
        Err(crate::years::no_years())
    }
}
