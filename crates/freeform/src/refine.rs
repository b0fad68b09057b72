//! Solves on ever finer cells until the true cost of a contract meets their bound.

use std::rc::Rc;

use cedent_contracts::Slopes;
use cedent_core::{Class, Problem, Result};

use crate::answer::{Answer, Bound};
use crate::candidate::{Candidate, refuse_if_missed, within_reach};
use crate::discretise::cells::{Cells, averaging_errors};
use crate::discretise::slope_constraints::SlopeConstraints;
use crate::formulate::Model;
use crate::formulate::statement::Statement;
use crate::interior_point::Minimum;
use crate::recover::{MOST_NAMED_PIECES, Recovery};
use crate::subproblem::{Guess, Subproblem};
use crate::tolerance::{ACCEPTED, Accuracy, GAP};
use crate::{multipliers, tolerance};

const MOST_ROUNDS: usize = 10;
/// In so many first rounds, cells whose error is too great are refined without trying a contract.
const BLIND_ROUNDS: usize = 4;
/// The most cells, and the most where a plug-in or several laws make each several times as dear.
const MOST_CELLS: usize = 60_000;
const MOST_DEAR_CELLS: usize = 15_000;
/// Cells are aimed at this share of the error allowed, since their estimate is rough.
const SAFETY: f64 = 0.8;
/// If the gap stays open, the next cells are aimed at this share of the present error, but not
/// below this share of the gap allowed.
const NEXT_AIM: f64 = 0.25;
const LEAST_AIM: f64 = 0.005 * GAP;
/// Cells whose expected error is this many times the aim will not be the last.
const CLEARLY_ABOVE: f64 = 8.0;
/// The true error of the cells is taken to be at most this many times its estimate.
const MOST_UNDERESTIMATE: f64 = 3.0;
/// Cells that add less than this share to their number would change nothing.
const LEAST_GROWTH: f64 = 0.002;
/// A minimum that is further than this share from its own bound is not helped by finer cells.
const UNSOLVED: f64 = 1e-3;
/// To locate the end of a region, the cells around it are cut into this many, up to so many times.
const END_PARTS: u32 = 16;
const MOST_END_SOLVES: usize = 4;
/// At last all are cut into up to this many, or fewer under a plug-in, as far as that leaves at most
/// so many.
const LAST_PARTS: usize = 4;
const LAST_DEAR_PARTS: usize = 2;
const POLISHED_CELLS: usize = 12_000;

/// How a round ends.
enum Verdict {
    Closed,
    /// Finer cells should close the gap.
    TooCoarse,
    /// There is no bound to approach.
    NotConvex,
    /// The gap is far wider than the cells' error.
    NotDueToCells,
    /// The minimum was not reached, or the cells are as fine as is of use.
    Exhausted,
}

/// The best monotone contract that is found on cells, with their bound. It is an error if that
/// proves that no contract meets the constraints.
pub(crate) fn optimum(problem: &Problem, model: &Model) -> Result<Answer> {
    let aim = tolerance::CELLS - if model.has_plug_in() { tolerance::CUTS } else { 0.0 };
    let mut refinement = Refinement {
        problem,
        model,
        statement: model.statement.clone(),
        last: None,
        aim: aim.max(tolerance::COMPUTED_LAW * model.law_tolerance()),
        error_of_one_cell: f64::INFINITY,
        answer: Answer::new(Candidate::no_cover(problem)?, None),
    };
    let mut cells = model.first_cells(model.detail())?;
    for number in 0..MOST_ROUNDS {
        match refinement.round(&cells, number < BLIND_ROUNDS)? {
            Some(finer) => cells = finer,
            None => break,
        }
    }
    Ok(refinement.answer)
}

struct Refinement<'a> {
    problem: &'a Problem,
    model: &'a Model,
    /// The model's statement, or its variant for a premium that has to be reached from below.
    statement: Statement,
    /// The minimum on the last cells.
    last: Option<Slopes>,
    /// The share of the size that the cells' error is aimed at.
    aim: f64,
    /// The last error as a share of the size, times the square of the number of cells.
    error_of_one_cell: f64,
    answer: Answer,
}

impl Refinement<'_> {
    /// Improves the answer on these cells, and gives finer ones if they would help.
    fn round(&mut self, cells: &Rc<Cells>, is_blind: bool) -> Result<Option<Rc<Cells>>> {
        let is_first = self.last.is_none();
        let expected = self.expected_error(cells.len());
        let is_rough = is_blind && expected > CLEARLY_ABOVE * self.aim && !cells.is_exact();
        let accuracy = if is_rough { Accuracy::rough(expected) } else { Accuracy::FULL };
        let Some(minimum) = self.minimum(cells, accuracy)? else { return Ok(None) };
        self.answer.not_convex = self.answer.not_convex.take().or(minimum.not_convex.clone());
        let errors = averaging_errors(&minimum);
        if !minimum.is_feasible() {
            return self.without_feasible_point(&minimum, &errors, is_blind);
        }
        let bound = self.raise_bound(&minimum)?;
        let recovery = || Recovery::new(self.problem, self.model, &minimum, bound);
        if is_first
            && self.problem.treaty().family().is_some()
            && !recovery()?.may_be_in_family()?
        {
            return Ok(None);
        }
        let error = errors.iter().sum::<f64>() / self.size_in_value(&minimum, bound)?;
        self.error_of_one_cell = error * (cells.len() as f64).powi(2);
        if is_blind
            && (is_rough || is_solved(&minimum))
            && error > self.aim
            && let Some(finer) = self.finer(cells, &errors, SAFETY * self.aim / error)?
        {
            return Ok(Some(finer));
        }
        if is_rough {
            // These cells are the last after all, and deserve a precise minimum.
            return self.round(cells, false);
        }
        let recovery = recovery()?.with_cell_error(MOST_UNDERESTIMATE * error);
        self.answer.multipliers = multipliers::reported(self.model, &minimum)?;
        self.answer.margins = multipliers::margins(self.model, &minimum)?;
        if !bound.is_met(self.answer.best.cost, ACCEPTED)
            && let Some(found) = recovery.simplest()?
        {
            self.answer.best = self.answer.best.clone().or_better(found);
        }
        self.aim = NEXT_AIM * self.aim.min(error);
        match self.verdict(&minimum, bound, error) {
            Verdict::Closed => self.locate_regions(cells, &recovery, bound).map(|()| None),
            Verdict::TooCoarse => self.finer(cells, &errors, self.aim / error),
            Verdict::NotConvex | Verdict::NotDueToCells | Verdict::Exhausted => Ok(None),
        }
    }

    /// The error falls with the square of the number of cells.
    fn expected_error(&self, cells: usize) -> f64 {
        self.error_of_one_cell / (cells as f64).powi(2)
    }

    /// Where the best contract stands against the bound of cells with this relative `error`.
    fn verdict(&self, minimum: &Minimum, bound: Bound, error: f64) -> Verdict {
        let cost = self.answer.best.cost;
        if bound.is_met(cost, ACCEPTED) {
            Verdict::Closed
        } else if !self.is_convex() {
            Verdict::NotConvex
        } else if !bound.is_met(cost, MOST_UNDERESTIMATE * error + 2.0 * GAP) {
            Verdict::NotDueToCells
        } else if !is_solved(minimum) || self.aim < LEAST_AIM {
            Verdict::Exhausted
        } else {
            Verdict::TooCoarse
        }
    }

    fn is_convex(&self) -> bool {
        self.model.is_convex && self.answer.not_convex.is_none()
    }

    /// The cells relax the problem. So if the greatest miss of a constraint has a positive bound on
    /// them, no true contract meets all. Finer ones say better how near the best comes.
    fn without_feasible_point(
        &self,
        nearest: &Minimum,
        errors: &[f64],
        may_refine: bool,
    ) -> Result<Option<Rc<Cells>>> {
        let error: f64 = errors.iter().sum();
        if may_refine
            && error > GAP
            && let Some(finer) = self.finer(&nearest.program.cells, errors, self.aim / error)?
        {
            return Ok(Some(finer));
        }
        if self.is_convex() && self.model.is_infeasible_by(nearest) {
            let bound = Bound { cost: nearest.bound, size: nearest.size };
            let recovery = Recovery::new(self.problem, self.model, nearest, bound)?;
            refuse_if_missed(self.problem, &recovery.likenesses()?)?;
        }
        Ok(None)
    }

    /// Cells with `share` of these errors, unless too few would be added.
    fn finer(&self, cells: &Cells, errors: &[f64], share: f64) -> Result<Option<Rc<Cells>>> {
        let is_dear = self.model.has_plug_in() || self.model.laws.len() > 1;
        let most = if is_dear { MOST_DEAR_CELLS } else { MOST_CELLS };
        let target = share * errors.iter().sum::<f64>();
        let finer = cells.refined(errors, target, most, self.model.detail())?;
        Ok((finer.len() as f64 > (1.0 + LEAST_GROWTH) * cells.len() as f64).then_some(finer))
    }

    fn minimum(&mut self, cells: &Rc<Cells>, accuracy: Accuracy) -> Result<Option<Minimum>> {
        let (losses, min_retention) = (cells.losses(), self.model.min_retention);
        let is_convex = self.problem.treaty().class() == Class::Convex;
        let class = SlopeConstraints::new(losses, min_retention, is_convex);
        let mut subproblem = Subproblem::new(cells, class, accuracy);
        if let Some(last) = &self.last {
            // Carried on to cells much further out, any share of the tail can be ruinous for one side.
            let mut whole = last.clone();
            whole.steps.iter_mut().rev().take(1).for_each(|step| step.slope = step.slope.round());
            let shapes = [last, &whole].map(|shape| shape.shares_on(losses, min_retention)).into();
            subproblem.guess = Guess { shapes, error: self.expected_error(last.steps.len()) };
        }
        let found = subproblem.solve(&mut self.statement)?;
        if let Some(minimum) = found.as_ref().filter(|minimum| minimum.is_feasible()) {
            self.last = Some(Slopes::through(losses, &minimum.shares));
        }
        Ok(found)
    }

    /// Takes in a minimum's bound, and gives the best so far.
    fn raise_bound(&mut self, minimum: &Minimum) -> Result<Bound> {
        let mut bound = self.model.bound(minimum)?;
        if let Some(before) = self.answer.bound {
            bound.cost = bound.cost.max(before.cost);
            // An unsolved minimum may be of any size, and must not widen the gap that counts as closed.
            bound.size = if is_solved(minimum) { bound.size } else { bound.size.min(before.size) };
        }
        self.answer.bound = Some(bound);
        if bound.cost == f64::NEG_INFINITY || self.answer.not_convex.is_some() {
            // Without a proof, the minimum on the cells still says when a shape is good enough.
            bound.cost = self.model.scale.cost(minimum.point.objective - minimum.gap)?;
        }
        Ok(bound)
    }

    /// The bound's size, in the units of the objective on the cells.
    fn size_in_value(&self, minimum: &Minimum, bound: Bound) -> Result<f64> {
        let size = bound.size / self.model.scale.exchange_rate(minimum.point.objective)?;
        Ok(if size.is_normal() { size } else { minimum.size.max(f64::MIN_POSITIVE) })
    }

    /// Replaces a contract that is within the gap by one with the optimum's own regions.
    ///
    /// Near an optimum the cost is flat, so a gap of 1e-6 leaves their ends good to only 1e-3. The
    /// ends of a few whole layers are moved on the true law. For any other shape the first-order
    /// conditions are solved to rounding, on cells that are cut at those ends.
    fn locate_regions(&mut self, cells: &Cells, first: &Recovery<'_>, bound: Bound) -> Result<()> {
        let mut ends = first.ends();
        let is_curve = self.answer.best.contract.breaks().len() > MOST_NAMED_PIECES;
        let plug_ins = self.model.forms().filter(|form| form.is_plug_in()).count();
        // A computed law has no such digits.
        if self.model.law_tolerance() > 0.0 || ends.is_empty() && is_curve {
            return Ok(());
        }
        // Between the losses of a data set, an end has no digits to give.
        let is_smooth = self.model.laws.iter().any(|law| law.as_discrete().is_none());
        if is_smooth && let Some(found) = first.polished_layers(&self.answer.best)? {
            self.answer.best = found;
            return Ok(());
        }
        // A plug-in's tangents are too dear to take again and again, and those of several even once.
        let solves = [MOST_END_SOLVES, 1].get(plug_ins).copied().unwrap_or(0);
        let mut cells = cut_at(cells, &ends)?;
        for cuts_left in (0..solves).rev() {
            let is_last = cuts_left == 0 || unresolved(&cells, &ends).is_empty();
            // Averaging moves an end by about the cells' error, which falls with their number squared.
            if is_last && is_smooth && !ends.is_empty() && (is_curve || plug_ins == 0) {
                let most = if plug_ins == 0 { LAST_PARTS } else { LAST_DEAR_PARTS };
                let parts = (POLISHED_CELLS / cells.len()).min(most) as u32;
                cells = cells.split(|cell| if cells.is_thin(cell) { 1 } else { parts })?;
            }
            let found = within_reach(self.minimum(&cells, Accuracy::POLISHED))?.flatten();
            let Some(minimum) = found.filter(|found| found.is_feasible() && is_solved(found))
            else {
                break;
            };
            let recovery = Recovery::new(self.problem, self.model, &minimum, bound)?;
            // Where slopes near 0 or 1 only slowly, the rounding of tiny cells can shred a region.
            if recovery.ends().len() > MOST_NAMED_PIECES.max(ends.len()) {
                break;
            }
            if is_last || recovery.can_polish_on_true_law()? {
                let found = recovery.strict(&*self.answer.best.contract).simplest()?;
                if let Some(found) = found.filter(|found| bound.is_met(found.cost, ACCEPTED)) {
                    self.answer.best = found;
                    self.answer.margins = multipliers::margins(self.model, &minimum)?;
                }
                break;
            }
            ends = recovery.ends();
            cells = cut_at(&cells, &ends)?;
        }
        Ok(())
    }
}

fn is_solved(minimum: &Minimum) -> bool {
    minimum.gap <= UNSOLVED * minimum.size
}

/// The cell of each `(end, width)` that lies in one wider than that, and holds more than one loss.
fn unresolved(cells: &Cells, ends: &[(f64, f64)]) -> Vec<usize> {
    let holder = |&(end, width): &(f64, f64)| {
        let cell = cells.holder(end);
        (cells.ends()[cell] - cells.start(cell) > width && !cells.is_single(cell)).then_some(cell)
    };
    ends.iter().filter_map(holder).collect()
}

/// The cells, cut around those.
fn cut_at(cells: &Cells, ends: &[(f64, f64)]) -> Result<Rc<Cells>> {
    let holders = unresolved(cells, ends);
    let is_near = |cell: usize| holders.iter().any(|holder| holder.abs_diff(cell) <= 2);
    cells.split(|cell| if is_near(cell) && !cells.is_thin(cell) { END_PARTS } else { 1 })
}
