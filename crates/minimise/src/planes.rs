//! Cutting planes over a box, whatever gaps the domains have.

use crate::affine::{Affine, greatest};
use crate::convex::{Convex, Exit, Point, Settings};
use crate::domain::{Domain, deepest_gap};
use crate::lp::{Lp, LpExit};
use crate::tolerance::{CONTRADICTION, LEAST_SIZE, MARGIN, NEAREST_GAP};

/// Where a function has no finite value, the way back is halved at most this often.
const RETREATS: usize = 60;

/// What is minimised.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// The cost, where no limit's excess is above `slack`.
    Cost { slack: f64 },
    /// The greatest excess over a limit.
    Excess,
}

enum Probe {
    Allowed(f64),
    CutOff,
    /// A function has no finite value, so there is no tangent.
    Undefined,
}

/// What is known about one box.
pub(crate) struct Relaxed {
    /// The best point found, whether or not it lies in a gap.
    pub(crate) best: Option<Point>,
    /// No allowed point of the box costs less.
    pub(crate) bound: f64,
}

pub(crate) struct Planes<'a, P> {
    problem: &'a mut P,
    pub(crate) domains: &'a [Domain],
    target: Target,
    gap: f64,
    lp: Lp,
    /// The rows of each function, ascending.
    rows: Vec<Vec<usize>>,
    /// The unit of the programme's t, once a cost has been seen.
    scale: Option<f64>,
    /// Each function that is its own tangent, once it has been asked for.
    affine: Vec<Option<Affine>>,
    /// The last point at which every function had a value.
    defined_at: Option<Vec<f64>>,
    /// The best allowed point that lies in no gap.
    pub(crate) incumbent: Option<Point>,
    probes_left: usize,
    pub(crate) is_contradicted: bool,
}

impl<'a, P: Convex> Planes<'a, P> {
    pub(crate) fn new(
        problem: &'a mut P,
        domains: &'a [Domain],
        target: Target,
        settings: &Settings,
    ) -> Self {
        let functions = problem.limits() + 1;
        Self {
            problem,
            domains,
            target,
            gap: settings.gap,
            lp: Lp::new(&domains.iter().map(Domain::ends).collect::<Vec<_>>()),
            rows: vec![Vec::new(); functions],
            scale: (target == Target::Excess).then_some(1.0),
            affine: vec![None; functions],
            defined_at: None,
            incumbent: None,
            probes_left: settings.probes,
            is_contradicted: false,
        }
    }

    /// Adds the planes at a `start` and, unless they prove it the best, at the highest, the lowest and
    /// the middle point.
    pub(crate) fn seed(&mut self, start: Option<Vec<f64>>) -> Result<(), P::Error> {
        if let Some(start) = start.clone()
            && let Some(point) = self.visit(start)?
            && self.lp.solve() != LpExit::Infeasible
            && point.cost - self.bound() <= self.tolerance(point.cost)
        {
            return Ok(());
        }
        for part in [1.0, 0.0, 0.5] {
            let ends = self.domains.iter().map(Domain::ends);
            let x: Vec<f64> = ends.map(|(low, high)| (1.0 - part) * low + part * high).collect();
            if !self.has_enough() && start.as_ref() != Some(&x) {
                self.visit(x)?;
            }
        }
        Ok(())
    }

    /// The bound of the programme as it was last solved.
    fn bound(&self) -> f64 {
        self.scale.map_or(f64::NEG_INFINITY, |scale| scale * self.lp.bound())
    }

    /// The gap that counts as closed at this cost.
    pub(crate) fn tolerance(&self, cost: f64) -> f64 {
        match self.target {
            _ if cost.is_infinite() => 0.0,
            Target::Excess => (NEAREST_GAP.0 * cost.abs()).max(NEAREST_GAP.1),
            Target::Cost { .. } => {
                self.gap * cost.abs().max(LEAST_SIZE * self.scale.unwrap_or(0.0))
            }
        }
    }

    /// Whether all that was wanted is a point well inside the limits, and there is one.
    fn has_enough(&self) -> bool {
        let is_inside = |point: &Point| point.cost < -10.0 * MARGIN;
        self.target == Target::Excess && self.incumbent.as_ref().is_some_and(is_inside)
    }

    /// The reason to try no further point, if there is one.
    pub(crate) fn exit(&mut self) -> Option<Exit> {
        if self.has_enough() {
            Some(Exit::Finished)
        } else if self.probes_left == 0 {
            Some(Exit::OutOfProbes)
        } else {
            (!self.problem.may_go_on()).then_some(Exit::Stopped)
        }
    }

    /// What the cost gains for each unit of excess allowed to each limit.
    pub(crate) fn multipliers(&self) -> Vec<f64> {
        let weights = self.lp.weights();
        let of_limit = |rows: &Vec<usize>| {
            let own = weights.iter().filter(|(row, _)| rows.binary_search(row).is_ok());
            0.0 + self.scale.unwrap_or(0.0) * own.map(|(_, weight)| weight).sum::<f64>()
        };
        self.rows[1..].iter().map(of_limit).collect()
    }

    /// Adds a function's tangent at x, and returns its value if it has one.
    fn cut(&mut self, function: usize, x: &[f64]) -> Result<Option<f64>, P::Error> {
        if let Some(known) = &self.affine[function] {
            return Ok(Some(known.at(x)));
        }
        let tangent = self.problem.tangent(function, x)?;
        if !tangent.is_finite() {
            return Ok(None);
        }
        let (shift, unit) = match self.target {
            Target::Excess => (0.0, 1.0),
            Target::Cost { slack } if function > 0 => (slack, 1.0),
            Target::Cost { .. } => {
                let size = greatest(&tangent.slopes).max(tangent.value.abs());
                (0.0, *self.scale.get_or_insert(if size > 0.0 { size } else { 1.0 }))
            }
        };
        let plane = Affine::through(x, tangent.value, tangent.slopes);
        self.affine[function] = self.problem.is_affine(function).then(|| plane.clone());
        let plane = plane.rescaled(shift, unit);
        let most = plane.at(x) + CONTRADICTION * plane.at(x).abs().max(1.0);
        self.is_contradicted |=
            self.rows[function].iter().any(|&row| self.lp.row_at(row, x) > most);
        self.rows[function].push(match self.target {
            Target::Cost { .. } if function > 0 => self.lp.add_limit(&plane, MARGIN),
            _ => self.lp.add_plane(&plane),
        });
        Ok(Some(tangent.value))
    }

    fn probe(&mut self, x: &[f64]) -> Result<Probe, P::Error> {
        self.probes_left = self.probes_left.saturating_sub(1);
        if let Some(restriction) = self.problem.separate(x)? {
            self.lp.add_limit(&restriction, 0.0);
            return Ok(Probe::CutOff);
        }
        let mut excess = Some(f64::NEG_INFINITY);
        for limit in 1..self.rows.len() {
            if let Some(so_far) = excess {
                excess = self.cut(limit, x)?.map(|own| own.max(so_far));
            }
        }
        let probe = match self.target {
            Target::Excess => excess.map_or(Probe::Undefined, Probe::Allowed),
            Target::Cost { slack } => match (excess, self.cut(0, x)?) {
                (Some(excess), Some(cost)) if excess <= slack => Probe::Allowed(cost),
                (Some(_), Some(_)) => Probe::CutOff,
                _ => Probe::Undefined,
            },
        };
        if !matches!(probe, Probe::Undefined) {
            self.defined_at = Some(x.to_vec());
        }
        Ok(probe)
    }

    /// Adds the planes at x, or as near to it as the functions have values. Returns the point
    /// probed if it is allowed.
    fn visit(&mut self, mut x: Vec<f64>) -> Result<Option<Point>, P::Error> {
        let mut probe = self.probe(&x)?;
        if matches!(probe, Probe::Undefined) {
            let Some(inner) = self.defined_at.clone() else { return Ok(None) };
            (x, probe) = self.retreat(inner, x)?;
        }
        let Probe::Allowed(cost) = probe else { return Ok(None) };
        let point = Point { x, cost };
        if deepest_gap(self.domains, &point.x).is_none()
            && self.incumbent.as_ref().is_none_or(|best| cost < best.cost)
        {
            self.incumbent = Some(point.clone());
        }
        Ok(Some(point))
    }

    /// Bisects towards the edge of where the functions have values, until a plane there rules out
    /// the programme's solution.
    fn retreat(
        &mut self,
        mut inner: Vec<f64>,
        mut outer: Vec<f64>,
    ) -> Result<(Vec<f64>, Probe), P::Error> {
        let mut last = Probe::Undefined;
        for _ in 0..RETREATS {
            let middle = between(&inner, &outer, 0.5);
            match self.probe(&middle)? {
                Probe::Undefined => outer = middle,
                probe => {
                    inner = middle;
                    last = probe;
                    if self.lp.is_outdated() {
                        break;
                    }
                }
            }
        }
        Ok((inner, last))
    }

    /// Minimises over a box, unless nothing there beats `cutoff`.
    ///
    /// The programme's solutions jump about, so each is first tried halfway from the best point,
    /// where a plane says more about the optimum (in-out separation). While that goes on finding
    /// better points, the share of the way that is left out is squared.
    pub(crate) fn relax(&mut self, ends: &[(f64, f64)], cutoff: f64) -> Result<Relaxed, P::Error> {
        self.lp.set_box(ends);
        let is_inside =
            |point: &Point| point.x.iter().zip(ends).all(|(x, end)| (end.0..=end.1).contains(x));
        let mut best = self.incumbent.clone().filter(is_inside);
        let (mut bound, mut short) = (f64::NEG_INFINITY, 0.5);
        loop {
            if self.lp.solve() == LpExit::Infeasible {
                let bound = if best.is_some() { bound } else { f64::INFINITY };
                return Ok(Relaxed { best, bound });
            }
            bound = bound.max(self.bound());
            if bound >= cutoff - self.tolerance(cutoff) || self.exit().is_some() {
                break;
            }
            let outer = self.lp.x();
            let is_closed =
                best.as_ref().is_some_and(|best| best.cost - bound <= self.tolerance(best.cost));
            if is_closed && best.as_ref().is_some_and(|best| best.x == outer) {
                break;
            }
            if let Some(inner) = best.as_ref().filter(|_| !is_closed) {
                let found = self.visit(between(&outer, &inner.x, short))?.filter(is_inside);
                let found = found.filter(|found| found.cost < inner.cost);
                short = if found.is_some() { short * short } else { 0.5 };
                best = found.or(best);
                if self.lp.is_outdated() {
                    continue;
                }
            }
            let found = self.visit(outer)?.filter(is_inside);
            // The programme's solution is a vertex, with round values, so it wins a tie.
            let is_as_good = |found: &Point, best: &Point| {
                found.cost <= best.cost.max(bound + self.tolerance(found.cost))
            };
            best = found
                .filter(|found| best.as_ref().is_none_or(|best| is_as_good(found, best)))
                .or(best);
            if is_closed || !self.lp.is_outdated() {
                break;
            }
        }
        Ok(Relaxed { best, bound })
    }
}

/// The point at this `part` of the way from a to b.
fn between(a: &[f64], b: &[f64], part: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + part * (b - a)).collect()
}
