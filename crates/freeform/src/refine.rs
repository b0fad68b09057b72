//! Solves on ever finer cells until the true cost of a contract meets their bound.

use std::sync::Arc;

use cedent_core::{Insurer, Problem, Result};

use crate::answer::{Answer, Bound};
use crate::candidate::Candidate;
use crate::cells::{Cells, Detail};
use crate::form::Form;
use crate::interior::{Minimum, Start};
use crate::model::Model;
use crate::repair::Repair;
use crate::round::Round;
use crate::shape::Shaper;
use crate::slopes::Slopes;
use crate::statement::{Limit, Statement};
use crate::{feasibility, multipliers, tolerance};

const MOST_ROUNDS: usize = 10;
/// In so many first rounds, cells whose error is too great are refined without trying a contract.
const BLIND_ROUNDS: usize = 4;
const MOST_CELLS: usize = 60_000;
/// A plug-in is called about a thousand times on the last cells.
const MOST_PLUG_IN_CELLS: usize = 15_000;
/// With several laws every step costs several times as much.
const MOST_SHARED_CELLS: usize = 25_000;
/// Where no number of cells would close the gap, this many give a useful one.
const FUTILE_CELLS: usize = 10_000;
/// Cells are aimed at this share of the error allowed, since their estimate is rough.
const SAFETY: f64 = 0.8;
/// If the gap stays open, the next cells are aimed at this share of the present error, but not
/// below this share of the gap allowed.
const NEXT_AIM: f64 = 0.25;
const LEAST_AIM: f64 = 0.005 * tolerance::GAP;
/// Cells whose expected error is this many times the aim will not be the last.
const CLEARLY_ABOVE: f64 = 8.0;
/// The true error of the cells is taken to be at most this many times its estimate.
const MOST_UNDERESTIMATE: f64 = 3.0;
/// Cells that add less than this share to their number would change nothing.
const LEAST_GROWTH: f64 = 0.02;
/// A minimum that is further than this share from its own bound is not helped by finer cells.
const UNSOLVED: f64 = 1e-3;

pub(crate) struct Refinement<'a> {
    problem: &'a Problem,
    model: &'a Model,
    /// The model's statement, or its variant for a premium that has to be reached from below.
    statement: Statement,
    /// A contract to stay near, where the problem is not convex.
    seed: Option<Slopes>,
    /// The minimum on the last cells.
    last: Option<Slopes>,
    /// The share of the size that the cells' error is aimed at.
    aim: f64,
    /// The last error as a share of the size, times the square of the number of cells.
    error_of_one_cell: f64,
    answer: Answer,
}

impl<'a> Refinement<'a> {
    /// Starts with `best` as the contract to beat.
    pub(crate) fn new(problem: &'a Problem, model: &'a Model, best: Candidate) -> Self {
        let aim = tolerance::CELLS - if model.has_plug_in() { tolerance::CUTS } else { 0.0 };
        Self {
            problem,
            model,
            statement: model.statement.clone(),
            seed: None,
            last: None,
            aim: aim.max(tolerance::COMPUTED_LAW * model.law_tolerance()),
            error_of_one_cell: f64::INFINITY,
            answer: Answer::new(best, None),
        }
    }

    /// Looks for the local minimum near this shape.
    pub(crate) fn near(self, seed: Slopes) -> Self {
        Self { seed: Some(seed), ..self }
    }

    pub(crate) fn run(mut self) -> Result<Answer> {
        let detail = if self.model.has_plug_in() { Detail::Low } else { Detail::High };
        let mut cells = self.coarse_cells(detail)?;
        for number in 0..MOST_ROUNDS {
            match self.round(&cells, number)? {
                Some(finer) => cells = finer,
                None => break,
            }
        }
        Ok(self.answer)
    }

    fn coarse_cells(&self, detail: Detail) -> Result<Cells> {
        let min_retention = self.problem.treaty().min_retention().unwrap_or(0.0);
        Cells::coarse(&self.model.laws, &self.model.kinks()?, min_retention, detail)
    }

    /// Improves the answer on these cells, and gives finer ones if they would help.
    fn round(&mut self, cells: &Cells, number: usize) -> Result<Option<Cells>> {
        // The error falls with the square of the number of cells.
        let expected = self.error_of_one_cell / (cells.len() as f64).powi(2);
        let is_rough =
            number < BLIND_ROUNDS && expected > CLEARLY_ABOVE * self.aim && !cells.is_exact();
        let roughness = if is_rough { expected } else { 0.0 };
        let Some((round, minimum)) = self.minimum(cells, roughness)? else { return Ok(None) };
        self.last = Some(round.shape(&minimum));
        let bound = self.raise_bound(&minimum)?;
        let has_family = self.problem.treaty().family().is_some();
        if has_family && !self.shaper(&round, &minimum).may_be_in_family(self.has_ties())? {
            return Ok(None);
        }
        let errors = round.errors(&minimum);
        let error = errors.iter().sum::<f64>() / self.size_in_value(&minimum, bound)?;
        self.error_of_one_cell = error * (cells.len() as f64).powi(2);
        let may_refine = number + 1 < MOST_ROUNDS && is_solved(&minimum);
        if may_refine
            && number < BLIND_ROUNDS
            && error > self.aim
            && let Some(finer) = self.finer(cells, &errors, SAFETY * self.aim / error, is_rough)?
        {
            return Ok(Some(finer));
        }
        self.improve_contract(&round, &minimum, bound)?;
        self.aim = NEXT_AIM * self.aim.min(error);
        let cost = self.answer.best.cost;
        // Finer cells cannot close a gap that they do not cause.
        let is_hopeless = self.aim < LEAST_AIM
            || !bound.is_met(cost, MOST_UNDERESTIMATE * error + 2.0 * tolerance::GAP);
        let is_convex = self.model.is_convex && self.answer.not_convex.is_none();
        match bound.is_met(cost, tolerance::ACCEPTED) {
            true => Ok(None),
            false if is_rough => self.finer(cells, &errors, NEXT_AIM, true),
            false if is_hopeless || !is_convex || !may_refine => Ok(None),
            false => self.finer(cells, &errors, self.aim / error, false),
        }
    }

    /// Cells with `share` of these errors. Unless `is_needed`, there are none if too few are added.
    fn finer(
        &self,
        cells: &Cells,
        errors: &[f64],
        share: f64,
        is_needed: bool,
    ) -> Result<Option<Cells>> {
        let most = match self.model.laws.len() {
            _ if self.model.has_plug_in() => MOST_PLUG_IN_CELLS,
            1 => MOST_CELLS,
            _ => MOST_SHARED_CELLS,
        };
        // More cells only cost time if even the most would leave the gap open.
        let closed_cells = errors.iter().zip(cells.ends()).filter(|(_, end)| end.is_finite());
        let closed_share =
            closed_cells.map(|(error, _)| error).sum::<f64>() / errors.iter().sum::<f64>();
        let least_error = closed_share * self.error_of_one_cell / (most as f64).powi(2);
        let is_futile =
            cells.len() > FUTILE_CELLS / 2 && least_error > MOST_UNDERESTIMATE * tolerance::GAP;
        let most = if is_futile { FUTILE_CELLS } else { most };
        let finer = cells.refined(errors, share * errors.iter().sum::<f64>(), most)?;
        let has_grown_enough = finer.len() as f64 > (1.0 + LEAST_GROWTH) * cells.len() as f64;
        Ok((has_grown_enough || is_needed).then_some(finer))
    }

    fn minimum<'c>(
        &mut self,
        cells: &'c Cells,
        roughness: f64,
    ) -> Result<Option<(Round<'c>, Minimum)>> {
        let mut round = Round::new(self.problem, &self.statement, cells)?;
        let Some(start) = self.start(&mut round)? else { return Ok(None) };
        let guess = self.last.as_ref().or(self.seed.as_ref());
        let mut found = round.minimise(start, guess, roughness)?;
        // The last minimum's slope, carried on to cells much further out, may be a hopeless start.
        if let Some(first) = found.as_ref().filter(|first| self.last.is_some() && !is_solved(first))
            && !self.model.has_plug_in()
            && self.seed.is_none()
            && let Some(start) = round.start_from_scratch()?
        {
            let to_beat = first.point.objective;
            let again = round.minimise(start, guess, roughness)?;
            found = again.filter(|again| again.point.objective < to_beat).or(found);
        }
        // A relaxed utility can make a profit look riskless that is not.
        if found.as_ref().is_some_and(|found| found.point.objective <= self.statement.floor)
            && let Some(start) = round.start_with_sharp_corners()?
        {
            found = round.minimise(start, guess, roughness)?;
        }
        self.answer.not_convex = self.answer.not_convex.take().or(round.not_convex.take());
        let Some(minimum) = found else { return Ok(None) };
        // If less than `spend` is best, then by convexity the best that spends at least so much
        // spends just so much.
        if self.statement.fixed_premium.is_some()
            && self.statement.has_linear_premium
            && self.statement.limits[0].most > 0.0
            && multipliers::leaves_premium_unspent(&self.statement, &minimum)
        {
            let at_most =
                std::mem::replace(&mut self.statement, self.model.statement.with_least_premium());
            if let Some(reversed) = self.minimum(cells, roughness)? {
                return Ok(Some(reversed));
            }
            self.statement = at_most;
        }
        Ok(Some((round, minimum)))
    }

    fn start(&self, round: &mut Round<'_>) -> Result<Option<Start>> {
        if let Some(seed) = &self.seed {
            return round.start_near(seed, true);
        }
        // Rounded corners have to start coarse, and a plug-in's anchor has to be smooth.
        let is_smooth = !self.model.has_plug_in() && !round.program.is_rounded();
        if let Some(last) = self.last.as_ref().filter(|_| is_smooth)
            && let Some(start) = round
                .start_again(last, self.error_of_one_cell / (last.steps.len() as f64).powi(2))?
        {
            return Ok(Some(start));
        }
        if let Some(start) = round.start_from_scratch()? {
            return Ok(Some(start));
        }
        let seed = if self.statement.limits.iter().all(Limit::is_easily_met) {
            // The domain of a utility or of a long-run criterion is narrow.
            let best = Candidate::standard(self.problem)?.into_iter().reduce(Candidate::or_better);
            best.filter(|best| best.cost.is_finite()).and_then(|best| Slopes::of(&*best.contract))
        } else {
            feasibility::seed(self.problem, self.model, &self.statement, round.program.cells)?
        };
        seed.map_or(Ok(None), |seed| round.start_near(&seed, false))
    }

    /// Takes in a minimum's bound, and gives the best so far.
    fn raise_bound(&mut self, minimum: &Minimum) -> Result<Bound> {
        let scale = &self.model.scale;
        let size = scale.size(minimum.point.objective, minimum.size, self.statement.least_size)?;
        // A minimum that rules out any loss on the cells has an infinite adjustment coefficient.
        let size = if size.is_finite() { size } else { 0.0 };
        // An unsolved one may be of any size, and must not widen the gap that counts as closed.
        let size = match self.answer.bound {
            Some(before) if !is_solved(minimum) => size.min(before.size),
            _ => size,
        };
        let allowance = tolerance::COMPUTED_LAW * self.model.law_tolerance() * size;
        let before = self.answer.bound.map_or(f64::NEG_INFINITY, |bound| bound.cost);
        let bound = Bound { cost: before.max(scale.cost(minimum.bound)? - allowance), size };
        self.answer.bound = Some(bound);
        // Without a proof, the minimum on the cells still says when a shape is good enough.
        let local = Bound { cost: scale.cost(minimum.point.objective - minimum.gap)?, size };
        let is_proved = bound.cost > f64::NEG_INFINITY && self.answer.not_convex.is_none();
        Ok(if is_proved { bound } else { local })
    }

    /// The bound's size, in the units of the objective on the cells.
    fn size_in_value(&self, minimum: &Minimum, bound: Bound) -> Result<f64> {
        let size = bound.size / self.model.scale.exchange_rate(minimum.point.objective)?;
        Ok(if size.is_normal() { size } else { minimum.size.max(f64::MIN_POSITIVE) })
    }

    fn improve_contract(
        &mut self,
        round: &Round<'_>,
        minimum: &Minimum,
        bound: Bound,
    ) -> Result<()> {
        self.answer.multipliers = multipliers::reported(self.model, &round.program, minimum)?;
        if bound.is_met(self.answer.best.cost, tolerance::ACCEPTED) {
            return Ok(());
        }
        let bindings = multipliers::bindings(self.problem, self.model, minimum, bound.size)?;
        let repair = Repair::keeping(self.problem, bindings);
        let shaper = self.shaper(round, minimum);
        if let Some(found) = shaper.simplest(&repair, bound, || self.tied_shapes())? {
            self.answer.best = self.answer.best.clone().or_better(found);
        }
        Ok(())
    }

    fn shaper<'s>(&self, round: &'s Round<'_>, minimum: &'s Minimum) -> Shaper<'s>
    where
        'a: 's,
    {
        Shaper::new(self.problem, self.model, &round.program, &round.chain, minimum)
    }

    /// Where the problem is linear in pieces, a whole face of contracts can be optimal.
    fn has_ties(&self) -> bool {
        self.model.forms().all(Form::is_polyhedral) && self.problem.terms().is_empty()
    }

    /// A search of the standard families on a few cells finds a tied optimum with a name, if there
    /// is one.
    fn tied_shapes(&self) -> Result<Vec<Slopes>> {
        let problem = self.problem;
        if !self.has_ties() {
            return Ok(Vec::new());
        }
        let claims = Arc::new(self.coarse_cells(Detail::Low)?.mixture().clone());
        let insurer = Insurer::new()
            .with_income(problem.income())?
            .with_surplus(problem.insurer().surplus())?;
        let mut coarse =
            Problem::builder(claims, problem.premium().clone(), problem.criterion().clone())
                .insurer(insurer)
                .treaty(problem.treaty().clone());
        if let Some(counts) = problem.frequency() {
            coarse = coarse.frequency(counts.clone());
        }
        let found = Candidate::standard(&coarse.build()?)?;
        Ok(found.iter().filter_map(|guess| Slopes::of(&*guess.contract)).collect())
    }
}

fn is_solved(minimum: &Minimum) -> bool {
    minimum.gap <= UNSOLVED * minimum.size
}
