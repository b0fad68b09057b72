//! The questions, asked of a problem that has `covers`.

mod appraised;
mod bootstrap;
mod charts;
mod compared;
mod frontier;
mod grids;
mod simulated;
mod subject;
mod words;

use cedent_core::{Error, Result};

use crate::answer::Answer;
use crate::question::Question;
use crate::study::Study;

impl Study {
    pub(crate) fn answer_programme(&self, question: &Question) -> Result<Box<dyn Answer>> {
        if self.optimiser.is_some() {
            let option = self.naming.option("solver");
            return Err(Error::invalid(format!(
                "{option} does not apply to a programme, which has its own search"
            )));
        }
        Ok(match question {
            Question::Solve => Box::new(self.solve_programme()?),
            Question::Bootstrap { resamples, sampling } => {
                Box::new(self.bootstrap_programme(*resamples, sampling)?)
            }
            Question::Evaluate { losses } => Box::new(self.evaluate_programme(losses)?),
            Question::Compare => Box::new(self.compare_programme()?),
            Question::Sweep { variations } => Box::new(self.sweep(variations)?),
            Question::Frontier { points } => Box::new(self.subject()?.frontier(*points)?),
            Question::Simulate { sampling } => Box::new(self.simulate_programme(sampling)?),
        })
    }
}
