//! The parts of a sweep or a bootstrap, in a form that can travel.

use cedent_core::{ErrorKind, Problem, Result, Table, checkpoint};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::question::Question;
use crate::stale_quote::stale_quote;
use crate::study::Study;

/// One of the independent solves of a sweep or a bootstrap, from [`Study::jobs`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Job(pub(crate) Work);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Work {
    /// A question about the problem with other values for some keys.
    Point { changes: Vec<(String, Value)>, question: Question },
    /// The best contract on the resample with this seed.
    Resample { seed: u64 },
}

/// What came of a [`Job`]: its result, or the reason that it has none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Outcome(pub(crate) Result<Done>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Done {
    pub(crate) result: Table,
    pub(crate) headline: String,
}

impl Study {
    /// Does one job. It fails only if the run is cancelled: a job without an answer is an outcome
    /// like any other.
    pub fn work(&self, job: &Job) -> Result<Outcome> {
        let done = match &job.0 {
            Work::Point { changes, question } => self.point(changes, question),
            Work::Resample { seed } => self.resample(*seed),
        };
        checkpoint()?;
        match done {
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            done => Ok(Outcome(done)),
        }
    }

    fn point(&self, changes: &[(String, Value)], question: &Question) -> Result<Done> {
        let answer = self.varied(changes)?.ask(question)?;
        let mut result = answer.table().without("format").without("strategy");
        let covers = self.values.get("covers");
        if let Some(warning) = covers.and_then(|covers| stale_quote(covers, changes)) {
            let mut warnings: Vec<String> = result.required("warnings")?;
            warnings.push(warning);
            result = result.with("warnings", warnings);
        }
        Ok(Done { result, headline: answer.headline() })
    }

    fn resample(&self, seed: u64) -> Result<Done> {
        if self.is_programme() {
            return Ok(Done { result: self.resample_programme(seed)?, headline: String::new() });
        }
        let (problem, _) = Problem::from_table(&self.table(), &self.context().with_resample(seed))?;
        let result = self.optimise(&problem)?.table().without("strategy");
        Ok(Done { result, headline: String::new() })
    }
}
