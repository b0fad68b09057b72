//! The one way in for the fronts.

use cedent_core::{Error, Result, checkpoint};

use crate::answer::Answer;
use crate::job::{Job, Outcome};
use crate::question::Question;
use crate::study::Study;

impl Study {
    /// Answers any question.
    pub fn ask(&self, question: &Question) -> Result<Box<dyn Answer>> {
        let answer = if self.is_programme() {
            self.answer_programme(question)
        } else {
            self.answer(question)
        };
        // A search that was cut short may have taken the cancelled steps for poor contracts.
        checkpoint()?;
        answer
    }

    fn answer(&self, question: &Question) -> Result<Box<dyn Answer>> {
        Ok(match question {
            Question::Solve => Box::new(self.solve()?),
            Question::Bootstrap { resamples, sampling } => {
                Box::new(self.bootstrap(*resamples, sampling)?)
            }
            Question::Evaluate { losses } => Box::new(self.evaluate(losses)?),
            Question::Compare => Box::new(self.compare()?),
            Question::Sweep { variations } => Box::new(self.sweep(variations)?),
            Question::Frontier { points } => Box::new(self.frontier(*points)?),
            Question::Simulate { sampling } => Box::new(self.simulate(sampling)?),
        })
    }

    /// The independent solves that a sweep or a bootstrap consists of.
    pub fn jobs(&self, question: &Question) -> Result<Vec<Job>> {
        match question {
            Question::Sweep { variations } => self.sweep_jobs(variations),
            Question::Bootstrap { resamples, sampling } if self.is_programme() => {
                self.programme_jobs(*resamples, sampling)
            }
            Question::Bootstrap { resamples, sampling } => {
                self.bootstrap_jobs(*resamples, sampling)
            }
            _ => Err(Error::invalid("only a sweep and a bootstrap divide into jobs")),
        }
    }

    /// The answer to a question, from the outcomes of its [`jobs`](Self::jobs) in their order.
    pub fn conclude(&self, question: &Question, outcomes: Vec<Outcome>) -> Result<Box<dyn Answer>> {
        let expected = self.jobs(question)?.len();
        if outcomes.len() != expected {
            return Err(Error::invalid(format!(
                "the question has {expected} jobs, and there are {} outcomes",
                outcomes.len()
            )));
        }
        match question {
            Question::Sweep { variations } => Ok(Box::new(self.sweep_from(variations, outcomes)?)),
            Question::Bootstrap { sampling, .. } if self.is_programme() => {
                Ok(Box::new(self.conclude_programme(sampling, outcomes)?))
            }
            Question::Bootstrap { sampling, .. } => {
                Ok(Box::new(self.bootstrap_from(sampling, outcomes)?))
            }
            _ => self.ask(question),
        }
    }
}
