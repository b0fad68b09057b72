//! A programme that has been read.

use cedent_core::registry::Context;
use cedent_core::{Result, Table};
use cedent_data::Observations;
use cedent_portfolio::Programme;
use cedent_report::criterion_in_words;

use crate::study::Study;

/// A programme with the study that it came from.
#[derive(Debug)]
pub(crate) struct Subject {
    pub(super) study: Study,
    pub(super) programme: Programme,
    context: Context,
}

impl Study {
    /// Whether the problem is a programme: one that has `covers`, `years` or `lines`.
    pub fn is_programme(&self) -> bool {
        ["covers", "years", "lines"].iter().any(|key| self.values.contains_key(*key))
    }

    /// The programme that the tables describe. Its methods give typed results, where
    /// [`ask`](Self::ask) gives them ready to print.
    pub fn programme(&self) -> Result<Programme> {
        self.subject().map(|subject| subject.programme)
    }

    pub(super) fn subject(&self) -> Result<Subject> {
        let context = self.context();
        let programme =
            Programme::from_table(&self.table(), &context).map_err(|error| self.locate(error))?;
        Ok(Subject { study: self.clone(), programme, context })
    }
}

impl Subject {
    /// Says where the key of an error was given.
    pub(super) fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.study.locate(error))
    }

    /// Whether the losses come from a file that can be resampled.
    pub(super) fn is_observed(&self) -> bool {
        self.programme.given_years().is_some() || !self.context.notes::<Observations>().is_empty()
    }

    pub(super) fn criterion(&self) -> String {
        criterion_in_words(&**self.programme.criterion())
    }

    /// The covers as they were written.
    pub(super) fn written_covers(&self) -> Vec<Table> {
        self.study.table().tables("covers").unwrap_or_default()
    }

    /// A label for amounts, with the problem's currency if it has one.
    pub(super) fn in_currency(&self, label: &str) -> String {
        match self.study.values.get("currency").and_then(|currency| currency.as_str()) {
            Some(currency) => format!("{label} ({currency})"),
            None => label.into(),
        }
    }
}
