//! What a front needs of a result, and the one way in which a single choice is shown.

use std::any::Any;
use std::fmt;
use std::ops::Deref;

use cedent_core::{Problem, Result, Table};
use cedent_report::{Choice, Grid, Page, Paper, Rival};
use serde::{Serialize, Serializer};

use crate::alternatives::{self, Effort};
use crate::contract::OneContract;
use crate::decision::{Chosen, Column, Decision};
use crate::years::no_years;

/// What a front needs of any result. It displays as the command line prints it.
///
/// To get at the typed result, call the question's own method, such as
/// [`Study::solve`](crate::Study::solve), or downcast through [`Any`].
pub trait Answer: Any + fmt::Display + Send + Sync {
    /// The JSON result.
    fn table(&self) -> Table;

    /// What a user should know, as sentences.
    fn warnings(&self) -> Vec<String> {
        sentences(&self.table(), "warnings")
    }

    /// The finding in a few words, such as the contract to buy.
    fn headline(&self) -> String;

    /// Writes the body of the report.
    fn describe(&self, page: &mut Page) -> Result<()>;

    /// The result as rows for a spreadsheet, if it is a list of points.
    fn spreadsheet(&self) -> Option<Grid> {
        None
    }

    /// Every year's accounts under the choice, as named columns.
    fn years(&self) -> Result<Vec<(String, Vec<f64>)>> {
        Err(no_years())
    }

    /// An error if the result, though worth showing, holds no answer, as when no point of a sweep
    /// has a solution.
    fn verdict(&self) -> Result<()> {
        Ok(())
    }
}

/// The sentences under a key of a result, such as its `warnings`.
pub(crate) fn sentences(result: &Table, key: &str) -> Vec<String> {
    result.required(key).unwrap_or_default()
}

/// A result about one choice, beside the problem that it answers, which printing and reporting it
/// need. It dereferences to the result, and serialises as the result alone.
#[derive(Debug)]
pub struct WithProblem<T, D: Decision = OneContract> {
    pub(crate) result: T,
    pub(crate) decision: D,
    pub(crate) chosen: Chosen<D>,
    /// The sections that the question adds to those on the choice.
    pub(crate) added: Page,
    /// Whether a terminal shows those alone.
    pub(crate) is_brief: bool,
    /// The alternatives, if the question has worked them out.
    pub(crate) rivals: Option<Vec<Rival>>,
}

impl<T> WithProblem<T> {
    /// The problem. If its policy was to be designed, it has the policy that the answer sells.
    pub fn problem(&self) -> &Problem {
        &self.decision.problem
    }
}

impl<T, D: Decision> WithProblem<T, D> {
    pub(crate) fn new(result: T, decision: D, chosen: Chosen<D>, added: Page) -> Self {
        Self { result, decision, chosen, added, is_brief: false, rivals: None }
    }

    /// The result alone.
    pub fn into_inner(self) -> T {
        self.result
    }

    pub(crate) fn choice(&self) -> Choice {
        self.decision.choice(&self.chosen)
    }

    /// The choice among its alternatives.
    pub(crate) fn paper(&self, rivals: Vec<Rival>) -> Paper {
        Paper {
            aims: self.decision.aims(),
            capital: self.decision.study().capital_in_words(),
            chosen: self.choice(),
            status: self.chosen.best().and_then(|best| self.decision.status(best)),
            rivals,
        }
    }
}

impl<T, D: Decision> fmt::Display for WithProblem<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        if !self.is_brief {
            self.decision.show(&self.chosen, &mut page);
        }
        page.append(&self.added).fmt(f)
    }
}

impl<T: Serialize + Send + Sync + 'static, D: Decision> Answer for WithProblem<T, D> {
    fn table(&self) -> Table {
        Table::of(self)
    }

    fn warnings(&self) -> Vec<String> {
        self.choice().warnings
    }

    fn headline(&self) -> String {
        self.choice().words
    }

    fn years(&self) -> Result<Vec<Column>> {
        self.decision.years(&self.chosen)
    }

    /// Unless the alternatives are known, it works out only those that need no search.
    fn describe(&self, page: &mut Page) -> Result<()> {
        let Self { decision, chosen, .. } = self;
        let mut paper = self.paper(match &self.rivals {
            Some(known) => known.clone(),
            None => alternatives::to(decision, chosen, Effort::Evaluate)?.0,
        });
        paper.chosen.words = decision.headline(chosen);
        paper.write(&decision.picture(chosen)?, page);
        decision.show(chosen, page);
        decision.describe(chosen, page)?;
        page.append(&self.added).heading("Assumptions").grid(&decision.assumptions(chosen));
        page.remarks(&[], &sentences(&self.table(), "notes"));
        Ok(())
    }
}

impl<T, D: Decision> Deref for WithProblem<T, D> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T: Serialize, D: Decision> Serialize for WithProblem<T, D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.result.serialize(serializer)
    }
}
