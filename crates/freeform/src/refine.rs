//! Solves on ever finer cells until the true cost of a contract meets their bound.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Class, Discrete, Error, Insurer, Problem, Result, Treaty};
use cedent_numerics::{find_root, newton_root};

use crate::cells::Cells;
use crate::chain::Chain;
use crate::interior::{Minimum, Point, minimise};
use crate::model::{Goal, Model};
use crate::program::Program;
use crate::rivals::standard;
use crate::shape::Profile;
use crate::side::Weights;
use crate::slopes::Slopes;
use crate::{Answer, Candidate, TOLERANCE, start};

const MOST_CELLS: usize = 60_000;
/// Differences cost a plug-in two evaluations a cell.
const MOST_OPAQUE_CELLS: usize = 250;
const ROUNDS: usize = 10;

/// The optimum on one set of cells.
struct Round {
    point: Point,
    /// The least cost there is on them, and the size that a gap is measured against.
    bound: f64,
    size: f64,
    /// What a unit of the program's objective is in the cost.
    exchange: f64,
    /// Whether the solver came close to its own bound. If not, more cells only cost time.
    is_solved: bool,
}

pub(crate) struct Refinement<'a> {
    problem: &'a Problem,
    model: &'a Model,
    /// A contract to start from, where the problem is not convex.
    seed: Option<Slopes>,
    /// The last root of a [`Goal::Root`].
    root: Option<f64>,
}

impl<'a> Refinement<'a> {
    pub(crate) fn new(problem: &'a Problem, model: &'a Model, seed: Option<Slopes>) -> Self {
        Self { problem, model, seed, root: None }
    }

    /// The best contract met, starting with `best`.
    pub(crate) fn run(mut self, mut best: Candidate) -> Result<Answer> {
        let (problem, claims) = (self.problem, &**self.problem.claims());
        let mut cells = Cells::coarse(claims, &self.model.kinks, !self.model.is_opaque())?;
        let most = if self.model.is_opaque() { MOST_OPAQUE_CELLS } else { MOST_CELLS };
        let (mut bound, mut aim) =
            (None::<(f64, f64)>, (0.3 * TOLERANCE).max(0.3 * claims.tolerance()));
        for left in (0..ROUNDS).rev() {
            let chain =
                Chain::new(cells.losses.values(), problem.treaty().class() == Class::Convex);
            let Some(round) = self.round(&cells.losses, &chain)? else { break };
            let least = round.bound - 0.3 * claims.tolerance() * round.size;
            let (least, size) =
                *bound.insert((bound.map_or(least, |before| before.0.max(least)), round.size));
            let errors = cells.errors(&chain, &round.point);
            let target = aim * size / round.exchange;
            let finer = |target: f64| {
                let finer = cells.refined(claims, &errors, target, most)?;
                Ok::<_, Error>(
                    (left > 0 && round.is_solved && 20 * finer.len() > 21 * cells.len())
                        .then_some(finer),
                )
            };
            if errors.iter().sum::<f64>() > target
                && left + 4 > ROUNDS
                && let Some(finer) = finer(0.8 * target)?
            {
                cells = finer;
                continue;
            }
            let enough = |found: &Candidate| found.cost - least <= 0.7 * TOLERANCE * size;
            if !enough(&best) {
                let found = self.shaped(
                    &Profile::new(
                        cells.losses.values(),
                        &chain,
                        &round.point,
                        self.model.most_ceded(round.point.premium.value),
                    ),
                    least,
                    size,
                )?;
                best = if found.cost < best.cost { found } else { best };
            }
            aim = (0.25 * aim).min(0.25 * errors.iter().sum::<f64>() * round.exchange / size);
            // Finer cells cannot close a gap that they do not cause.
            let is_hopeless = best.cost.is_infinite()
                || best.cost == 0.0
                || aim < 0.005 * TOLERANCE
                || best.cost - least
                    > 3.0 * errors.iter().sum::<f64>() * round.exchange + TOLERANCE * size;
            match enough(&best) || is_hopeless || !self.model.is_convex {
                false if let Some(finer) = finer(aim * size / round.exchange)? => cells = finer,
                _ => break,
            }
        }
        Ok(Answer { best, bound, tie: None })
    }

    /// The simplest contract that is about as good as the profile.
    fn shaped(&self, profile: &Profile<'_>, bound: f64, size: f64) -> Result<Candidate> {
        let problem = self.problem;
        let is_large =
            problem.claims().as_discrete().is_some_and(|losses| losses.values().len() > 20_000);
        let within = |found: &Candidate, share: f64| found.cost - bound <= share * size;
        let name = |slopes: &Slopes| match Candidate::near(problem, slopes)? {
            rough if within(&rough, 2e-3) => {
                Candidate::polished(problem, slopes, if is_large { 25 } else { 150 })
            }
            rough => Ok(rough),
        };
        let (mut named, mut shapes) = (
            Vec::new(),
            Vec::from_iter(
                profile.named().into_iter().flat_map(|own| [own.closed_up(), own.tidy(0.02), own]),
            ),
        );
        shapes.dedup();
        for slopes in &shapes {
            match name(slopes)? {
                found if within(&found, 0.7 * TOLERANCE) => return Ok(found),
                found => named.push(found),
            }
        }
        // Among tied optima the interior-point method finds none with a name.
        let guesses = standard(&self.on_coarse_cells()?)?;
        for slopes in guesses.iter().filter_map(|guess| Slopes::of(&*guess.contract)) {
            match name(&slopes)? {
                found if within(&found, 0.7 * TOLERANCE) => return Ok(found),
                found => named.push(found),
            }
        }
        let mut best = Candidate::near(problem, &Slopes::covering([]))?;
        for pieces in [4, 12, 32, 80, 200, 500] {
            let before = best.cost;
            for (i, slopes) in profile.chords(pieces).iter().enumerate() {
                let found = Candidate::near(problem, slopes)?;
                let is_usable = found.cost.is_finite() && found.cost != 0.0;
                best = if found.cost < best.cost { found } else { best };
                if is_usable && i == 0 {
                    break;
                }
            }
            if within(&best, 0.7 * TOLERANCE)
                || pieces > 32 && before - best.cost < 0.05 * TOLERANCE * size
            {
                break;
            }
        }
        Ok(named
            .into_iter()
            .find(|found| found.cost <= best.cost + 0.1 * TOLERANCE * size)
            .unwrap_or(best))
    }

    /// The problem with its claims on a few cells, where a search costs little.
    fn on_coarse_cells(&self) -> Result<Problem> {
        let (problem, treaty) = (self.problem, self.problem.treaty());
        let losses = Cells::coarse(&**problem.claims(), &self.model.kinks, false)?.losses;
        let treaty = Treaty::new()
            .with_class(treaty.class())
            .with_budget(treaty.budget().unwrap_or(f64::INFINITY))?
            .with_max_ceded(treaty.max_ceded().unwrap_or(f64::INFINITY))?;
        let builder = Problem::builder(
            Arc::new(losses),
            problem.premium().clone(),
            problem.criterion().clone(),
        )
        .insurer(
            Insurer::new()
                .with_income(problem.income())?
                .with_surplus(problem.insurer().surplus())?,
        )
        .treaty(treaty);
        problem
            .frequency()
            .map_or(builder.clone(), |counts| builder.frequency(counts.clone()))
            .build()
    }

    /// The minimum of one program, unless nothing is strictly inside its constraints.
    fn minimum(
        &mut self,
        program: &mut Program<'_>,
        chain: &Chain,
        tolerance: impl Fn(f64) -> f64,
    ) -> Result<Option<Minimum>> {
        let looseness = if self.seed.is_some() && !self.model.is_convex { 1e-2 } else { 1.0 };
        let mut slacks = if looseness < 1.0 { None } else { start::from_scratch(program, chain)? };
        if slacks.is_none() {
            if self.seed.is_none() {
                let best =
                    standard(self.problem)?.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
                self.seed = best
                    .filter(|best| best.cost.is_finite())
                    .and_then(|best| Slopes::of(&*best.contract));
            }
            program.rounding = 1e-4;
            slacks = self
                .seed
                .as_ref()
                .map(|seed| start::near(program, chain, seed))
                .transpose()?
                .flatten();
        }
        slacks.map(|slacks| minimise(program, chain, slacks, looseness, tolerance)).transpose()
    }

    fn round(&mut self, losses: &Discrete, chain: &Chain) -> Result<Option<Round>> {
        if let Goal::Root { is_exponential } = self.model.goal {
            return self.root_round(losses, chain, is_exponential);
        }
        let (problem, model) = (self.problem, self.model);
        let mut program = Program::new(problem, model, model.goal.clone(), losses);
        let floor = if let Goal::Utility(_) = model.goal { program.mean } else { 0.0 };
        // Coarse cells only show where to refine.
        let precision = if losses.values().len() < 100 && problem.claims().as_discrete().is_none() {
            1e-7
        } else {
            2e-8
        };
        let Some(Minimum { point, bound }) =
            self.minimum(&mut program, chain, |value| precision * (value.abs() + floor))?
        else {
            return Ok(None);
        };
        let (wealth, size) =
            (problem.insurer().surplus() + problem.income(), point.risk.value.abs() + floor);
        let is_solved = point.risk.value - bound <= 1e-3 * size;
        let (bound, exchange) = match &model.goal {
            Goal::Sum(_) if problem.criterion().direction().sign() < 0.0 => (bound - wealth, 1.0),
            Goal::Utility(u) => {
                let most = program.utility_level(&**u) - bound * program.utility_unit(&**u);
                let miss = |w: f64| Ok::<_, Error>(u.utility(w) - most);
                let (worst, best) = (
                    (wealth - point.premium.value - point.retained[chain.widths.len() - 1])
                        .max(u.least_wealth()),
                    wealth.min(u.saturation()),
                );
                let equivalent = if miss(best)? <= 0.0 {
                    best
                } else if miss(worst)? >= 0.0 {
                    worst
                } else {
                    find_root(miss, worst, best)?
                };
                (
                    -equivalent,
                    (program.utility_unit(&**u) / u.marginal(equivalent)).clamp(1e-6, 1e6),
                )
            }
            _ => (bound, 1.0),
        };
        Ok(Some(Round {
            point,
            bound,
            size: if floor > 0.0 { (wealth + bound).abs().max(floor) } else { size },
            exchange,
            is_solved,
        }))
    }

    /// Newton's method on t. By the envelope theorem, the contract's change adds nothing to the slope.
    fn root_round(
        &mut self,
        losses: &Discrete,
        chain: &Chain,
        is_exponential: bool,
    ) -> Result<Option<Round>> {
        let (problem, model, income) = (self.problem, self.model, self.problem.income());
        let gross = problem.total(Arc::new(losses.clone()))?;
        let profit = income - gross.mean()?;
        let guess = self.root.unwrap_or(profit / gross.variance()?);
        let mut last = None;
        let step = |t: f64| {
            if t * losses.mean()? > 1e7 * (1.0 + guess * losses.mean()?) || !t.is_finite() {
                return Err(Error::no_solution(
                    "there is a riskless profit: some contract rules out a loss",
                ));
            }
            let mut program = Program::new(problem, model, Goal::Sum(model.risk_at(t)), losses);
            let precision =
                |value: f64| (1e-8 * profit).max(1e-3 * (value - income).abs()).max(1e-14 * income);
            let Some(minimum) = self.minimum(&mut program, chain, precision)? else {
                return Ok((income, f64::NAN));
            };
            let weights = Weights {
                plain: losses.probabilities(),
                distorted: &[],
                rounding: 0.0,
                small: 0.0,
            };
            let risk = |t: f64| {
                model
                    .risk_at(t)
                    .at(&minimum.point.retained, &weights, false)
                    .map(|local| local.value)
            };
            let (value, slope) =
                (minimum.point.risk.value, (risk(t)? - risk(t * (1.0 - 1e-6))?) / (1e-6 * t));
            last = Some((t, slope, minimum));
            Ok((value - income, slope))
        };
        self.root = Some(newton_root(step, guess, (0.0, f64::INFINITY), 2e-5)?);
        let Some((t, slope, Minimum { point, bound })) = last else { return Ok(None) };
        // The last term allows for the curvature that this extrapolation leaves out.
        let change = (income - bound) / slope;
        let most = t + change + 10.0 * change * change / t;
        let (bound, size) = if is_exponential {
            (-most, t)
        } else {
            (1.0 / most - problem.insurer().surplus(), 1.0 / t)
        };
        Ok(Some(Round {
            point,
            bound,
            size,
            exchange: size / (t * slope),
            is_solved: change <= 1e-3 * t,
        }))
    }
}
