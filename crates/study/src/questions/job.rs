//! The parts of a sweep or a bootstrap, in a form that can travel.

use cedent_core::{Error, ErrorKind, Result, Table, Task, checkpoint};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Question;
use crate::answer::Answer;
use crate::decision::with_decision;
use crate::stop;
use crate::study::Study;

/// One of the independent solves of a sweep or a bootstrap, from [`Study::jobs`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    /// Other values for some dotted keys.
    pub(super) changes: Table,
    /// The seed of the resample, if the losses are resampled.
    pub(super) resample: Option<u64>,
}

/// What came of a [`Job`]: its result, or the reason that it has none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Outcome(pub(super) Result<Done>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Done {
    pub(super) result: Table,
    pub(super) headline: String,
}

impl Study {
    /// The independent solves that a sweep or a bootstrap consists of.
    pub fn jobs(&self, question: &Question) -> Result<Vec<Job>> {
        match question {
            Question::Sweep { variations } => self.sweep_jobs(variations),
            Question::Bootstrap { resamples, sampling } => {
                with_decision!(self, D => self.bootstrap_jobs::<D>(*resamples, sampling))
            }
            _ => Err(Error::invalid("only a sweep and a bootstrap divide into jobs")),
        }
    }

    /// Does one job. It fails only if the run is cancelled: a job without an answer is an outcome
    /// like any other.
    pub fn work(&self, job: &Job) -> Result<Outcome> {
        let done = match job.resample {
            None => self.point(&job.changes),
            Some(seed) => with_decision!(self, D => self.resampled::<D>(seed))
                .map(|result| Done { result, headline: String::new() }),
        };
        match done {
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            // A search that was cut short may have failed for that reason alone.
            Err(error) => checkpoint().map(|()| Outcome(Err(error))),
            done => Ok(Outcome(done)),
        }
    }

    /// The answer to a question, from the outcomes of its [`jobs`](Self::jobs) in their order.
    pub fn conclude(&self, question: &Question, outcomes: Vec<Outcome>) -> Result<Box<dyn Answer>> {
        with_decision!(self, D => self.answer::<D>(question, Some(outcomes)))
    }

    /// The outcomes of the jobs: those given, or else by doing them on all cores. If the run is
    /// stopped after some are done, that is the outcome of the others.
    pub(super) fn outcomes(
        &self,
        name: &'static str,
        jobs: &[Job],
        given: Option<Vec<Outcome>>,
    ) -> Result<Vec<Outcome>> {
        if let Some(outcomes) = given {
            let (wanted, given) = (jobs.len(), outcomes.len());
            let message = format!("the question has {wanted} jobs, and there are {given} outcomes");
            return if given == wanted { Ok(outcomes) } else { Err(Error::invalid(message)) };
        }
        let task = Task::new(name, jobs.len() as u64);
        let done: Vec<_> = jobs.par_iter().map(|job| task.step(1, || self.work(job))).collect();
        let has_any = done.iter().any(Result::is_ok);
        let unless_stopped = |error| match has_any && stop::is_cause(&error) {
            true => Ok(Outcome(Err(error))),
            false => Err(error),
        };
        done.into_iter().map(|outcome| outcome.or_else(unless_stopped)).collect()
    }
}
