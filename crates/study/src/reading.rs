//! A problem built from its tables, and what was met on the way.

use std::ops::Deref;
use std::sync::Arc;

use cedent_core::registry::{Context, resolve};
use cedent_core::{Contract, Error, Problem, Result, Table};
use cedent_data::Observations;
use cedent_fit::Fit;
use serde::{Serialize, Serializer};

use crate::fitted::{self, FittedLaw};
use crate::study::Study;

/// One reading of a problem.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) problem: Problem,
    /// The problem's own `contract`.
    pub(crate) contract: Option<Arc<dyn Contract>>,
    /// It has what the kinds left: the claims that were read and the laws fitted to them.
    pub(crate) context: Context,
    /// The problem's tables but for `claims`, which may be large.
    pub(crate) outline: Table,
    /// The kind of the `claims`, as it was written.
    pub(crate) claims_kind: Option<String>,
    /// Whether `claims` has a `shift`, so that its losses are not those of its file.
    is_shifted: bool,
}

impl Study {
    pub(crate) fn read(&self) -> Result<Reading> {
        if self.is_programme() {
            return Err(Error::invalid(
                "the problem is a programme, which `ask` and `programme` take",
            ));
        }
        let context = self.context();
        let table = self.table();
        let (problem, contract) =
            Problem::from_table(&table, &context).map_err(|error| self.locate(error))?;
        let claims_kind = table.get("claims").and_then(|claims| claims.get("kind")?.as_str());
        let claims_kind = claims_kind.map(String::from);
        let is_shifted = table.get("claims").is_some_and(|claims| claims.get("shift").is_some());
        let outline = table.without("claims");
        Ok(Reading { problem, contract, context, outline, claims_kind, is_shifted })
    }

    /// The problem that the tables describe, and their `contract` if they have one.
    pub fn problem(&self) -> Result<(Problem, Option<Arc<dyn Contract>>)> {
        self.read().map(|reading| (reading.problem, reading.contract))
    }
}

impl Reading {
    pub(crate) fn claims(&self) -> Vec<Arc<Observations>> {
        self.context.notes()
    }

    /// Whether the `claims` are those of one file, or a law fitted to them.
    pub(crate) fn is_of_one_file(&self) -> bool {
        self.claims_kind.as_deref().is_some_and(|kind| resolve(kind, &["data", "fitted"]).is_some())
    }

    /// The one file behind the problem's `claims`. The reinsurer and other models may have files
    /// of their own, which are read after it.
    pub(crate) fn own_claims(&self) -> Option<Arc<Observations>> {
        let files = self.claims();
        let has_other_laws =
            ["reinsurer", "ambiguity"].iter().any(|key| self.outline.get(key).is_some());
        files
            .first()
            .filter(|_| self.is_of_one_file() || files.len() == 1 && !has_other_laws)
            .cloned()
    }

    /// The same, if the amounts in that file are the problem's own losses.
    pub(crate) fn own_amounts(&self) -> Option<Arc<Observations>> {
        self.own_claims().filter(|_| !self.is_shifted)
    }

    /// Whether the mean number of claims comes from the file's dates.
    pub(crate) fn is_frequency_estimated(&self) -> bool {
        let is_stated = |keys: Table| ["mean", "trials"].iter().any(|key| keys.get(key).is_some());
        self.outline.get("frequency").is_some()
            && !self.outline.table("frequency").is_some_and(is_stated)
    }

    /// The laws that were fitted on the way, which a result lists since it rests on them.
    pub(crate) fn fits(&self) -> Vec<FittedLaw> {
        self.context.notes::<Fit>().iter().map(|fit| FittedLaw::brief(fit)).collect()
    }

    /// The same, as lines to put under a printed result.
    pub(crate) fn fitted_lines(&self) -> String {
        let line =
            |fit: &Arc<Fit>| format!("\nFitted {}: {}\n", fit.family, fitted::estimates(fit));
        self.context.notes::<Fit>().iter().map(line).collect()
    }
}

/// A result beside the problem that it answers, which printing and reporting it need. It
/// dereferences to the result, and serialises as the result alone.
#[derive(Debug)]
pub struct WithProblem<T> {
    pub(crate) result: T,
    pub(crate) reading: Reading,
}

impl<T> WithProblem<T> {
    /// The problem. If its policy was to be designed, it has the policy that the answer sells.
    pub fn problem(&self) -> &Problem {
        &self.reading.problem
    }

    /// The result alone.
    pub fn into_inner(self) -> T {
        self.result
    }
}

impl<T> Deref for WithProblem<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T: Serialize> Serialize for WithProblem<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.result.serialize(serializer)
    }
}
