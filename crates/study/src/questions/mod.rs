//! The questions. Each has a module, which answers it for any [`Decision`], and is listed here.
//! The command line and Python take their questions from that list.

mod bootstrap;
mod compare;
mod evaluate;
mod frontier;
mod job;
mod simulate;
mod solve;
mod sweep;

use cedent_core::{Parameter, Result, Table, registry};

pub use bootstrap::Intervals;
pub use compare::Compared;
pub use evaluate::{Evaluated, Part, Split};
pub(crate) use frontier::{Axes, Tradeoff, is_miss};
pub use frontier::{AxisNames, Frontier, FrontierPoint};
pub use job::{Job, Outcome};
pub use simulate::{Sampling, Simulated};
pub use solve::Solved;
pub(crate) use sweep::evenly;
pub use sweep::{Point, Sweep, Variation};

use crate::answer::Answer;
use crate::decision::{Decision, with_decision};
use crate::stop;
use crate::study::Study;
use crate::values::check_keys;

/// What can be asked of a [`Study`](crate::Study). Each has a method of the same name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// The best contract.
    Solve,
    /// The best contract, with intervals from resampled claims.
    Bootstrap {
        /// The number of resamples.
        resamples: u64,
        /// The seed and the confidence.
        sampling: Sampling,
    },
    /// The figures of the problem's own contract.
    Evaluate {
        /// Losses to split between the insurer and each reinsurer.
        losses: Vec<f64>,
    },
    /// The best contract beside its alternatives.
    Compare,
    /// The answer at each value of one or two keys.
    Sweep {
        /// The keys and their values.
        variations: Vec<Variation>,
    },
    /// The least expected cost at each value of the criterion, or one party's best against the
    /// other's.
    Frontier {
        /// The number of points, which is 20 unless given.
        points: Option<usize>,
    },
    /// A check of the problem's own contract, or else of the best one, by simulation.
    Simulate {
        /// The seed, the confidence and the number of paths.
        sampling: Sampling,
    },
}

/// A question as a front offers it: by name, with options.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Form {
    /// The name of its command.
    pub name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// Its options.
    pub options: &'static [Parameter],
    /// Whether its answer has a [`spreadsheet`](Answer::spreadsheet).
    pub has_spreadsheet: bool,
    pose: fn(&Table) -> Result<Question>,
}

/// The option of every question that solves. A front passes it to [`Study::with_solver`].
const SOLVER: Parameter =
    Parameter::text("solver", "Use this optimiser, not the most specific one that applies")
        .optional();

impl Question {
    /// The questions that the fronts offer.
    pub const FORMS: &[Form] =
        &[solve::FORM, evaluate::FORM, compare::FORM, sweep::FORM, frontier::FORM, simulate::FORM];

    /// The question of the [form](Self::FORMS) with this name, with some of its options.
    pub fn named(name: &str, options: &Table) -> Result<Self> {
        let unknown =
            || registry::unknown("question", name, Self::FORMS.iter().map(|form| form.name));
        let form = Self::FORMS.iter().find(|form| form.name == name).ok_or_else(unknown)?;
        check_keys(options, form.options)?;
        (form.pose)(options)
    }
}

impl Study {
    /// Answers any question.
    pub fn ask(&self, question: &Question) -> Result<Box<dyn Answer>> {
        with_decision!(self, D => self.answer::<D>(question, None)).map_err(stop::explained)
    }

    /// `outcomes` are those of the question's jobs, if they were done elsewhere.
    fn answer<D: Decision>(
        &self,
        question: &Question,
        outcomes: Option<Vec<Outcome>>,
    ) -> Result<Box<dyn Answer>> {
        Ok(match question {
            Question::Solve => Box::new(self.solved::<D>()?),
            Question::Bootstrap { resamples, sampling } => {
                Box::new(self.bootstrapped::<D>(*resamples, sampling, outcomes)?)
            }
            Question::Evaluate { losses } => Box::new(self.evaluated::<D>(losses)?),
            Question::Compare => Box::new(self.compared::<D>()?),
            Question::Sweep { variations } => Box::new(self.swept::<D>(variations, outcomes)?),
            Question::Frontier { points } => Box::new(self.traced::<D>(*points)?),
            Question::Simulate { sampling } => Box::new(self.simulated::<D>(sampling)?),
        })
    }
}
