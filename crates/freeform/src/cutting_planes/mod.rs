//! Minimises a program with plug-ins that declare no form, by cutting planes.
//!
//! Each plug-in is replaced by the greatest of its tangent planes so far, plus a model of its
//! curvature. The minimum of that is where the next tangent is taken. Without the curvature the
//! planes lie below a convex plug-in, so their minimum is a bound.
//!
//! At an optimum many outcomes are equal, and a plug-in often has a kink just there, where
//! differences say nothing. So tangents are taken only at contracts that hold a share δ of a smooth
//! one, the anchor. That moves the planes by about δ, and the bound by δ², and δ falls until the gap
//! closes.

mod bundle;
mod curvature;
mod cut;
mod master;
mod probe;
mod ranks;
mod sampling;
mod settings;

use cedent_core::Result;
use cedent_minimise::chain::Shares;

use self::bundle::{Bundle, Tangent};
use self::master::Purpose;
use self::settings::{
    BESIDE_KINK, CHARGE, COARSEST_TANGENT, FIRST_SHARE, FIRST_SHARE_WITH_GUESS, GOOD_ENOUGH,
    LEAST_PROGRESS, LEAST_SHARE_SQUARED, MASTER_SHARE, MOST_SETBACKS, MOST_SHORTENINGS,
    MOST_SURPRISE, MOST_TANGENTS, POLISHING_TANGENTS, SHARE_FALL, SHORTENING, TANGENT_SHARE,
};
use crate::discretise::form::{Form, Input};
use crate::discretise::local::add;
use crate::discretise::slope_constraints::Outcomes;
use crate::discretise::{Point, Program};
use crate::formulate::statement::Convexity;
use crate::interior_point::{Minimum, Start, start};
use crate::tolerance;

/// Minimises until the gap is below `tolerance` times the size. One of the `guesses` should be close
/// to the minimum.
pub(crate) fn minimise(
    program: &Program,
    start: Start,
    guesses: &[Vec<Shares>],
    tolerance: f64,
) -> Result<Option<Minimum>> {
    // The start may have slopes very near 0 or 1, and the anchor is better without.
    let smooth = start::near(
        program,
        &[program.class.chain.shares(&start.slacks).into_owned()],
        &start::BLENDS[..1],
    )?;
    let anchor = smooth.unwrap_or(start).slacks;
    let plug_ins = program.parts().filter_map(|(i, part)| match &part.form {
        Form::PlugIn(plug_in) => Some(Bundle::new(i, plug_in.clone(), part.convexity)),
        _ => None,
    });
    let mut method = CuttingPlanes {
        program,
        exact: program.without_rounding(),
        at_anchor: program.class.outcomes(&anchor),
        anchor,
        bundles: plug_ins.collect(),
        tolerance,
        best: None,
        on_cells: f64::NEG_INFINITY,
        bound: f64::NEG_INFINITY,
    };
    method.run(guesses)?;
    let Some((objective, best)) = method.best.take() else { return Ok(None) };
    let contradicted = method.bundles.iter().find(|bundle| bundle.is_contradicted);
    let mut minimum = Minimum {
        gap: objective - method.on_cells,
        bound: method.bound,
        not_convex: contradicted.map(Bundle::description),
        ..best
    };
    if !program.cells.is_exact() {
        method.allow_for_ranks(&mut minimum)?;
    }
    Ok(Some(minimum))
}

struct CuttingPlanes<'a> {
    program: &'a Program,
    /// The program without rounded corners, for true values.
    exact: Program,
    /// The anchor's slacks, and its outcomes.
    anchor: Vec<f64>,
    at_anchor: Outcomes,
    bundles: Vec<Bundle>,
    tolerance: f64,
    /// The best minimum of the planes so far, with its true objective.
    best: Option<(f64, Minimum)>,
    /// The best bounds so far: on the minimum over the cells, and on the true one.
    on_cells: f64,
    bound: f64,
}

impl CuttingPlanes<'_> {
    fn run(&mut self, guesses: &[Vec<Shares>]) -> Result<()> {
        let anchor = self.at_anchor.clone();
        let least_share = (LEAST_SHARE_SQUARED * self.tolerance).sqrt();
        let mut share = if guesses.is_empty() { FIRST_SHARE } else { FIRST_SHARE_WITH_GUESS };
        let mut centre = self.true_point(anchor.clone())?;
        let mut least = f64::INFINITY;
        for guess in guesses {
            let point =
                self.true_point(self.program.class.outcomes_of(guess).towards(&anchor, share))?;
            if self.has_values(&point) && point.objective < least {
                (least, centre) = (point.objective, point);
            }
        }
        if !self.learn(&centre, f64::INFINITY, true)?
            || self.master(Purpose::Weights, 0.0)?.is_none()
        {
            return Ok(());
        }
        // The miss of the last prediction, as a share of the size.
        let mut surprise = share;
        let mut setbacks = 0;
        // A minimum that is only being polished starts from a good guess, or is not worth its time.
        let is_polishing = self.tolerance < tolerance::CUTS;
        for _ in 0..if is_polishing { POLISHING_TANGENTS } else { MOST_TANGENTS } {
            let Some(next) = self.master(Purpose::Guess, share)? else { break };
            let most = (MOST_SURPRISE * surprise).max(share * share) * next.size;
            let Some(reached) = self.step(&centre, &next.point.outcomes, most, true)? else {
                break;
            };
            let (before, was_unheld) = (centre, self.reach().is_infinite());
            centre = reached;
            surprise = self.miss(&centre, true) / next.size;
            let wanted =
                TANGENT_SHARE * self.tolerance.max(LEAST_SHARE_SQUARED * share * share) * next.size;
            if !self.learn(&centre, wanted, true)? {
                break;
            }
            // A step that was taken before the reach was known may have ruined the far cells.
            let has_overshot = self.lagrangian(&centre) > self.lagrangian(&before);
            if was_unheld && self.reach().is_finite() && has_overshot {
                centre = before;
                self.learn(&centre, wanted, true)?;
                continue;
            }
            if surprise > self.tolerance.max(share * share) {
                continue;
            }
            let gap_before = self.gap();
            let Some(loophole) = self.close_in()? else { return Ok(()) };
            centre = self.explore(centre, &loophole.towards(&anchor, share), wanted)?;
            if share <= least_share && self.gap() > LEAST_PROGRESS * gap_before {
                setbacks += 1;
            }
            let is_good_enough = self.gap() <= GOOD_ENOUGH * self.tolerance * next.size;
            if setbacks >= MOST_SETBACKS || setbacks > 0 && is_good_enough {
                return Ok(());
            }
            if setbacks > 0 {
                self.bundles.iter_mut().for_each(Bundle::sharpen_differences);
            }
            share = (SHARE_FALL.powi(1 + i32::from(is_polishing)) * share).max(least_share);
        }
        self.close_in().map(drop)
    }

    /// Takes a tangent on the way to where the planes alone are lowest. The curvature may be what
    /// holds the guesses back from there. It gives the better of that point and the centre.
    fn explore(&mut self, centre: Point, loophole: &Outcomes, wanted: f64) -> Result<Point> {
        // Far beyond the objective's own size, differences have no digits that could be of use.
        let most = (MOST_SURPRISE * self.gap()).min(self.exact.size(&centre));
        let Some(point) = self.step(&centre, loophole, most, false)? else {
            return Ok(centre);
        };
        let is_better = self.lagrangian(&point) < self.lagrangian(&centre);
        self.learn(&point, wanted, is_better)?;
        Ok(if is_better { point } else { centre })
    }

    /// Lowers the bound by what averaging can add to the plug-ins that do not obey Jensen's inequality.
    fn allow_for_ranks(&self, minimum: &mut Minimum) -> Result<()> {
        for bundle in &self.bundles {
            let part = &self.program.statement.parts[bundle.part];
            if let (Form::PlugIn(plug_in), Convexity::Comonotone) = (&part.form, part.convexity) {
                let measure = |input: Input<'_>| {
                    ranks::allowances(plug_in, input, &self.program.cells, part.law)
                };
                let by_cell = self.program.with_input_at(bundle.part, &minimum.point, measure)?;
                minimum.bound -= bundle.weight * by_cell.iter().sum::<f64>();
                add(&mut minimum.margins.misfit, bundle.weight, &by_cell);
            }
        }
        Ok(())
    }

    /// The Lagrangian at a true point, with the multipliers of the best minimum so far.
    fn lagrangian(&self, point: &Point) -> f64 {
        let multipliers = self.best.as_ref().map_or(&[][..], |(_, best)| &best.multipliers);
        point.lagrangian(multipliers)
    }

    /// How far the best objective so far is above the bound on the cells.
    fn gap(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(objective, _)| objective - self.on_cells)
    }

    fn true_point(&self, outcomes: Outcomes) -> Result<Point> {
        self.exact.at(outcomes, &[], false)
    }

    fn has_values(&self, point: &Point) -> bool {
        self.bundles.iter().all(|bundle| point.parts[bundle.part].value.is_finite())
    }

    /// The minimum of the planes, among the contracts that hold this `share` of the anchor.
    fn master(&mut self, purpose: Purpose, share: f64) -> Result<Option<Minimum>> {
        let mut program = self.program.clone();
        if share > 0.0 {
            program.class = program.class.drawn_towards(&self.at_anchor, share).into();
        }
        let tolerance = MASTER_SHARE * self.tolerance;
        master::solve(&program, &mut self.bundles, purpose, &self.anchor, tolerance)
    }

    /// Takes each plug-in's tangent at a true point, with an error of about `wanted` in the objective.
    /// On a kink it is taken just beside the point. It says whether all have one.
    fn learn(&mut self, point: &Point, wanted: f64, is_centre: bool) -> Result<bool> {
        let mut outcome = self.learn_at(point, wanted, is_centre)?;
        if outcome == Tangent::AtKink {
            let beside = point.outcomes.towards(&self.at_anchor, BESIDE_KINK);
            outcome = self.learn_at(&self.true_point(beside)?, wanted, is_centre)?;
        }
        Ok(outcome != Tangent::Missing)
    }

    fn learn_at(&mut self, point: &Point, wanted: f64, is_centre: bool) -> Result<Tangent> {
        if !self.has_values(point) {
            return Ok(Tangent::Missing);
        }
        let mut worst = Tangent::Found;
        for bundle in &mut self.bundles {
            let value = point.parts[bundle.part].value;
            let tolerance = (wanted / bundle.weight).min(COARSEST_TANGENT * value.abs());
            let part = bundle.part;
            let learn = |input: Input<'_>| bundle.learn(input, value, tolerance, is_centre);
            worst = worst.max(self.program.with_input_at(part, point, learn)?);
        }
        Ok(worst)
    }

    /// How far the plug-ins' true values are from the foretold ones, in the objective.
    fn miss(&self, point: &Point, is_curved: bool) -> f64 {
        let of_one = |bundle: &Bundle| {
            let foretold = self
                .program
                .with_input_at(bundle.part, point, |at| bundle.prediction(&at, is_curved));
            bundle.weight * (point.parts[bundle.part].value - foretold).abs()
        };
        self.bundles.iter().map(of_one).sum()
    }

    /// How far an outcome may move in one step.
    fn reach(&self) -> f64 {
        self.bundles.iter().map(|bundle| bundle.reach).fold(f64::INFINITY, f64::min)
    }

    /// The furthest point on the way to `target` whose miss is at most `most`. No outcome moves
    /// beyond a plug-in's reach, so that a far tail does not block the others.
    fn step(
        &self,
        from: &Point,
        target: &Outcomes,
        most: f64,
        is_curved: bool,
    ) -> Result<Option<Point>> {
        let target = from.outcomes.within(target, self.reach());
        let mut part = 1.0;
        for _ in 0..MOST_SHORTENINGS {
            let point = self.true_point(from.outcomes.towards(&target, part))?;
            if self.has_values(&point) && self.miss(&point, is_curved) <= most {
                return Ok(Some(point));
            }
            part *= SHORTENING;
        }
        Ok(None)
    }

    /// Raises the bound and lowers the best objective. Unless they now meet, it gives the contract
    /// at which the planes are lowest.
    fn close_in(&mut self) -> Result<Option<Outcomes>> {
        let mut loophole = None;
        let weights: Vec<f64> = self.bundles.iter().map(|bundle| bundle.weight).collect();
        for purpose in [Purpose::Bound, Purpose::Guess] {
            let Some(minimum) = self.master(purpose, 0.0)? else { continue };
            if purpose == Purpose::Bound {
                // Once a plug-in has contradicted a plane, only the newest planes mean anything.
                if self.bundles.iter().any(|bundle| bundle.is_contradicted) {
                    self.on_cells = f64::NEG_INFINITY;
                }
                self.on_cells = self.on_cells.max(minimum.point.objective - minimum.gap);
                self.bound = self.bound.max(minimum.bound);
                loophole = Some(minimum.point.outcomes.clone());
            }
            let objective = self.true_objective(&minimum, &weights)?;
            if self.best.as_ref().is_none_or(|(least, _)| objective < *least) {
                self.best = Some((objective, minimum));
            }
            if let Some((objective, best)) = &self.best
                && objective - self.on_cells <= self.tolerance * best.size
            {
                return Ok(None);
            }
        }
        Ok(loophole)
    }

    /// The objective at a minimum of the planes, plus a charge for what the plug-ins exceed them by
    /// there. Planes that miss a constraint give it too small a multiplier, so the charge is at
    /// least that of the `weights` at the last guess.
    fn true_objective(&mut self, minimum: &Minimum, weights: &[f64]) -> Result<f64> {
        let point = self.true_point(minimum.point.outcomes.clone())?;
        if !self.has_values(&point) {
            return Ok(f64::INFINITY);
        }
        let mut objective = minimum.point.objective;
        for (bundle, weight) in self.bundles.iter_mut().zip(weights) {
            let value = point.parts[bundle.part].value;
            let excess = (value - minimum.point.parts[bundle.part].value).max(0.0);
            objective += CHARGE * bundle.weight.max(*weight) * excess;
            self.program.with_input_at(bundle.part, &point, |at| bundle.confront(&at, value));
        }
        Ok(objective)
    }
}
