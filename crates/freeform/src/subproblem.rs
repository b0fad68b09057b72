//! The minimum of a statement on one set of cells: a start, and then the engine that its parts need.

use std::rc::Rc;

use cedent_core::Result;
use cedent_minimise::chain::Shares;

use crate::discretise::Program;
use crate::discretise::cells::Cells;
use crate::discretise::slope_constraints::SlopeConstraints;
use crate::formulate::statement::{Constraint, Statement};
use crate::interior_point::{self, Minimum, Start, start};
use crate::tolerance::Accuracy;
use crate::{cutting_planes, multipliers};

/// The minimum on coarser cells, carried over to these.
#[derive(Default)]
pub(crate) struct Guess {
    /// Its shares, once for each way in which its tail might go on.
    pub(crate) shapes: Vec<Vec<Shares>>,
    /// The error of those cells, as a share of the size.
    pub(crate) error: f64,
}

pub(crate) struct Subproblem {
    pub(crate) cells: Rc<Cells>,
    pub(crate) class: Rc<SlopeConstraints>,
    pub(crate) accuracy: Accuracy,
    pub(crate) guess: Guess,
}

impl Subproblem {
    pub(crate) fn new(cells: &Rc<Cells>, class: SlopeConstraints, accuracy: Accuracy) -> Self {
        Self { cells: cells.clone(), class: Rc::new(class), accuracy, guess: Guess::default() }
    }

    /// The minimum or, if no contract on the cells meets the constraints, that of their greatest
    /// miss. There is none without a contract to start from.
    ///
    /// If less than `spend` is best, then by convexity the best that spends at least so much spends
    /// just so much. The statement is then left with that constraint reversed.
    pub(crate) fn solve(&self, statement: &mut Statement) -> Result<Option<Minimum>> {
        let found = self.in_two_phases(statement)?;
        let is_unspent = |minimum: &Minimum| {
            minimum.is_feasible() && multipliers::leaves_premium_unspent(minimum)
        };
        if found.as_ref().is_some_and(is_unspent)
            && let Some(reversed) = statement.with_least_premium()
            && let Some(minimum) = self.in_two_phases(&reversed)?.filter(Minimum::is_feasible)
        {
            *statement = reversed;
            return Ok(Some(minimum));
        }
        Ok(found)
    }

    fn in_two_phases(&self, statement: &Statement) -> Result<Option<Minimum>> {
        let mut program = Program::new(statement, self.cells.clone(), self.class.clone())?;
        if let Some(start) = self.start(&program)? {
            return self.minimise(&program, start);
        }
        if statement.constraints.iter().all(Constraint::is_easily_met) {
            return Ok(None);
        }
        let phase_one = Self::new(&self.cells, (*self.class).clone(), Accuracy::FULL);
        match phase_one.in_two_phases(&statement.phase_one())? {
            Some(nearest) if nearest.point.objective < 0.0 => {
                program.rounding = start::fine_rounding(-nearest.point.objective);
                let start = start::near(&program, &[nearest.shares], &start::BLENDS)?;
                start.map_or(Ok(None), |start| self.minimise(&program, start))
            }
            nearest => Ok(nearest),
        }
    }

    fn start(&self, program: &Program) -> Result<Option<Start>> {
        // Rounded corners have to start coarse, and a plug-in's anchor has to be smooth.
        if !program.has_plug_in()
            && !program.is_rounded()
            && let Some(start) = start::warm(program, &self.guess.shapes, self.guess.error)?
        {
            return Ok(Some(start));
        }
        start::cold(program)
    }

    fn minimise(&self, program: &Program, start: Start) -> Result<Option<Minimum>> {
        match program.has_plug_in() {
            true => {
                cutting_planes::minimise(program, start, &self.guess.shapes, self.accuracy.cuts)
            }
            false => interior_point::minimise(program, start, self.accuracy.newton).map(Some),
        }
    }
}
