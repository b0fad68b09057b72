//! A primal-dual interior-point method on the chain, with a bound from the linearisation.

use cedent_core::Result;
use nalgebra::{DMatrix, DVector};

use crate::chain::Chain;
use crate::local::{Local, add, dot};
use crate::program::Program;

const MOST_STEPS: usize = 400;
/// The barrier's weight on the budget and on `max_ceded`, where all cells together have 1.
const LIMIT_WEIGHT: f64 = 0.3;

/// A contract over the cells, and what is known at it.
#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub(crate) slacks: Vec<f64>,
    pub(crate) ceded: Vec<f64>,
    pub(crate) retained: Vec<f64>,
    pub(crate) premium: Local,
    pub(crate) risk: Local,
    /// The objective's derivative in the premium, with the budget's multiplier once it is known.
    pub(crate) on_premium: f64,
    /// What is left of the budget and of `max_ceded`.
    pub(crate) room: [f64; 2],
}

impl Point {
    pub(crate) fn new(
        program: &mut Program<'_>,
        chain: &Chain,
        slacks: Vec<f64>,
        derivatives: bool,
    ) -> Result<Self> {
        let (ceded, retained) = chain.outcomes(&slacks);
        let (premium, treaty) = (program.premium(&ceded, derivatives)?, program.problem.treaty());
        let (risk, on_premium) = program.objective(&retained, &premium, derivatives)?;
        let left = |most: Option<f64>, used: f64| most.map_or(f64::INFINITY, |most| most - used);
        let room = [
            left(treaty.budget(), premium.value),
            left(treaty.max_ceded(), ceded[ceded.len() - 1]),
        ];
        Ok(Self { slacks, ceded, retained, premium, risk, on_premium, room })
    }

    /// The point after the rounding has changed, with less cover if the budget now needs that.
    fn refreshed(&self, program: &mut Program<'_>, chain: &Chain) -> Result<Self> {
        let mut point = Self::new(program, chain, self.slacks.clone(), true)?;
        let mut cut = (0.5 * self.room[0] - point.room[0]) / point.premium.value;
        while point.room[0] < 0.3 * self.room[0] && cut < 1.0 {
            let less = chain
                .slopes(&self.slacks)
                .into_iter()
                .map(|[on, off]| [on * (1.0 - cut), off + on * cut]);
            point = Self::new(program, chain, chain.slacks(&less.collect::<Vec<_>>()), true)?;
            cut *= 2.0;
        }
        Ok(point)
    }

    pub(crate) fn is_inside(&self) -> bool {
        self.risk.value.is_finite() && self.room.iter().all(|&room| room > 0.0)
    }

    /// How much the premium and the risk together depend on each outcome.
    pub(crate) fn stakes(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + '_ {
        self.premium
            .gradient
            .iter()
            .zip(&self.risk.gradient)
            .map(|(p, r)| (self.on_premium * p).abs() + r.abs())
    }
}

pub(crate) struct Minimum {
    pub(crate) point: Point,
    /// If the program is convex, no contract over the cells is below this.
    pub(crate) bound: f64,
}

struct Path<'a> {
    chain: &'a Chain,
    point: Point,
    /// The barrier's parameter, and its weight on each slack.
    barrier: f64,
    weights: Vec<f64>,
    duals: Vec<f64>,
    multipliers: [f64; 2],
}

struct Step {
    slacks: Vec<f64>,
    room: [f64; 2],
    /// The fall of the barrier function that the step promises.
    decrement: f64,
}

/// Follows the central path from `slacks` until the gap is below `tolerance(value)`.
/// `looseness`, at most 1, says how far from the start the path may begin.
pub(crate) fn minimise(
    program: &mut Program<'_>,
    chain: &Chain,
    slacks: Vec<f64>,
    looseness: f64,
    tolerance: impl Fn(f64) -> f64,
) -> Result<Minimum> {
    let point = Point::new(program, chain, slacks, true)?;
    let mut path = Path {
        chain,
        point,
        barrier: 0.0,
        weights: Vec::new(),
        duals: Vec::new(),
        multipliers: [0.0; 2],
    };
    let size = path.reweigh();
    path.barrier = 0.1 * looseness * size;
    path.duals =
        path.weights.iter().zip(&path.point.slacks).map(|(w, s)| path.barrier * w / s).collect();
    path.multipliers = path.point.room.map(|room| path.barrier * LIMIT_WEIGHT / room);
    let (mut bound, mut stalls, mut at_this_barrier) = (f64::NEG_INFINITY, 0, 0);
    for _ in 0..MOST_STEPS.min(100 + 1_000_000 / chain.widths.len()) {
        let (gradient, value) = (path.gradient(path.multipliers), path.point.risk.value);
        let own_bound = path.bound(&gradient);
        bound = bound.max(own_bound);
        // A sharper corner would magnify rounding in the gradient.
        let wanted = tolerance(value) * if program.is_rounded() { 8.0 } else { 1.0 };
        if value - bound <= wanted || stalls > 5 || !size.is_normal() {
            break;
        }
        let step = path.newton(true).or_else(|| path.newton(false));
        let has_moved = step.as_ref().map_or(Ok(false), |step| path.advance(program, step))?;
        at_this_barrier += 1;
        let decrement = step.map_or(0.0, |step| step.decrement / path.barrier);
        // At a rounded corner the gradient lags behind the value, and the bound needs it.
        let is_lagging = program.is_rounded()
            && value - own_bound - path.lift() > 30.0 * path.barrier
            && at_this_barrier < 20;
        if !has_moved || at_this_barrier >= 30 || decrement < 1.0 && !is_lagging {
            let lower = (if program.is_rounded() { 0.25 } else { 0.12 } * path.barrier)
                .max(0.02 * wanted)
                .min(path.barrier);
            stalls += usize::from(!has_moved || lower == path.barrier);
            // Once a corner's lift is small enough, sharpening it further only does harm.
            let lift = path.lift();
            if program.is_rounded() && (lift == 0.0 || lift > 0.7 * wanted) {
                program.rounding *= lower / path.barrier;
                path.point = path.point.refreshed(program, chain)?;
            }
            (path.barrier, at_this_barrier) = (lower, 0);
            path.reweigh();
        }
    }
    path.point.on_premium += path.multipliers[0];
    Ok(Minimum { point: path.point, bound })
}

impl Path<'_> {
    /// Weighs each slope by what is at stake on it, so that far cells are resolved as well as
    /// near ones. Returns the total.
    fn reweigh(&mut self) -> f64 {
        let on_premium = self.point.on_premium;
        self.point.on_premium += self.multipliers[0];
        let mut stakes = self.chain.by_slope(self.point.stakes());
        self.point.on_premium = on_premium;
        let total: f64 = stakes.iter().sum();
        stakes.iter_mut().for_each(|stake| *stake = (*stake / total).max(1e-30));
        self.weights = self.chain.spread(&stakes);
        total
    }

    /// The Lagrangian's gradient in the ceded outcomes.
    fn gradient(&self, [budget, cap]: [f64; 2]) -> Vec<f64> {
        let (point, on_premium) = (&self.point, self.point.on_premium + budget);
        let mut gradient: Vec<f64> = point
            .premium
            .gradient
            .iter()
            .zip(&point.risk.gradient)
            .map(|(p, r)| on_premium * p - r)
            .collect();
        gradient[point.ceded.len() - 1] += cap;
        gradient
    }

    fn bound(&self, gradient: &[f64]) -> f64 {
        let point = &self.point;
        let unused = self.multipliers.iter().zip(point.room).filter(|limit| limit.1.is_finite());
        point.risk.value
            - self.chain.gap(&point.slacks, gradient)
            - unused.map(|(multiplier, room)| multiplier * room).sum::<f64>()
            - self.lift()
    }

    fn lift(&self) -> f64 {
        self.point.risk.lift
            + (self.point.on_premium + self.multipliers[0]) * self.point.premium.lift
    }

    /// Newton's step, by Woodbury's identity. Without `is_full` it leaves out negative curvature.
    fn newton(&self, is_full: bool) -> Option<Step> {
        let (point, last) = (&self.point, self.point.ceded.len() - 1);
        let on_premium = (point.on_premium + self.multipliers[0]).max(0.0);
        let gradient = self.gradient(point.room.map(|room| self.barrier * LIMIT_WEIGHT / room));
        let mut diagonal = point.risk.diagonal.clone();
        add(&mut diagonal, on_premium, &point.premium.diagonal);
        diagonal[last] += self.multipliers[1] / point.room[1];
        let scaled =
            point.premium.updates.iter().map(|(factor, vector)| (on_premium * factor, vector));
        let updates: Vec<(f64, &Vec<f64>)> = scaled
            .chain(point.risk.updates.iter().map(|(factor, vector)| (*factor, vector)))
            .chain([(self.multipliers[0] / point.room[0], &point.premium.gradient)])
            .filter(|update| update.0 > 0.0 || is_full && update.0 < 0.0)
            .collect();
        let (stiffness, push): (Vec<f64>, Vec<f64>) =
            (point.slacks.iter().zip(self.duals.iter().zip(&self.weights)))
                .map(|(slack, (dual, weight))| (dual / slack, -self.barrier * weight / slack))
                .unzip();
        let factors = self.chain.factor(&diagonal, &stiffness);
        let (mut outcomes, mut slacks) = self.chain.solve(&factors, &gradient, Some(&push));
        if !updates.is_empty() {
            let images: Vec<_> =
                updates.iter().map(|update| self.chain.solve(&factors, update.1, None)).collect();
            let roots: Vec<f64> = updates.iter().map(|update| update.0.abs().sqrt()).collect();
            let matrix = DMatrix::from_fn(updates.len(), updates.len(), |i, j| {
                f64::from(i == j) * updates[i].0.signum()
                    - roots[i] * roots[j] * dot(updates[i].1, &images[j].0)
            });
            let known =
                DVector::from_fn(updates.len(), |i, _| roots[i] * dot(updates[i].1, &outcomes));
            // A second solve would round differently, which the stiff terms would magnify.
            for ((amount, root), image) in
                matrix.full_piv_lu().solve(&known)?.iter().zip(roots).zip(&images)
            {
                add(&mut outcomes, amount * root, &image.0);
                add(&mut slacks, amount * root, &image.1);
            }
        }
        let decrement = -(dot(&gradient, &outcomes) + dot(&push, &slacks));
        let room = [-dot(&point.premium.gradient, &outcomes), -outcomes[last]];
        // A step that promises less than rounding still improves the gradient.
        (decrement >= -1e-13 * point.risk.value.abs() && decrement.is_finite()).then_some(Step {
            slacks,
            room,
            decrement,
        })
    }

    /// Takes as much of the step as lowers the barrier function, and says whether any did.
    fn advance(&mut self, program: &mut Program<'_>, step: &Step) -> Result<bool> {
        let (old, mut length) = (&self.point, 1.0_f64);
        for (room, change) in old.room.iter().zip(step.room).filter(|limit| limit.1 < 0.0) {
            length = length.min(-0.99 * room / change);
        }
        for attempt in 0..40 {
            // The full step usually stands, and then its derivatives are needed anyway.
            let is_eager = attempt == 0 && !program.is_opaque();
            let mut new = Point::new(
                program,
                self.chain,
                self.chain.moved(&old.slacks, &step.slacks, length),
                is_eager,
            )?;
            let ratios = new.slacks.iter().zip(&old.slacks).map(|(new, old)| new / old);
            let limits = new.room.iter().zip(old.room).filter(|limit| limit.1.is_finite());
            let logs = ratios
                .zip(&self.weights)
                .map(|(ratio, weight)| weight * quick_log(ratio))
                .sum::<f64>()
                + limits.map(|(new, old)| LIMIT_WEIGHT * (new / old).ln()).sum::<f64>();
            let rise = new.risk.value - old.risk.value - self.barrier * logs;
            let is_cramped = new.room.iter().zip(old.room).any(|(new, old)| *new < 0.005 * old);
            if !new.is_inside()
                || is_cramped
                || rise > 1e-13 * old.risk.value.abs() - 1e-4 * length * step.decrement
            {
                length *= 0.4;
                continue;
            }
            if !is_eager {
                new = Point::new(program, self.chain, new.slacks, true)?;
            }
            let barrier = self.barrier;
            let update = |dual: &mut f64, weight: f64, [old, change, new]: [f64; 3]| {
                let central = barrier * weight / new;
                *dual = ((barrier * weight - *dual * length * change) / old)
                    .clamp(0.01 * central, 100.0 * central);
            };
            for (i, dual) in self.duals.iter_mut().enumerate() {
                update(dual, self.weights[i], [old.slacks[i], step.slacks[i], new.slacks[i]]);
            }
            for (i, multiplier) in self
                .multipliers
                .iter_mut()
                .enumerate()
                .filter(|limit| old.room[limit.0].is_finite())
            {
                update(multiplier, LIMIT_WEIGHT, [old.room[i], step.room[i], new.room[i]]);
            }
            self.point = new;
            return Ok(true);
        }
        Ok(false)
    }
}

/// The logarithm, by a short series where most ratios lie.
#[inline]
fn quick_log(ratio: f64) -> f64 {
    match ratio - 1.0 {
        t if t.abs() < 0.01 => t * (1.0 - t * (0.5 - t * (1.0 / 3.0 - t * (0.25 - 0.2 * t)))),
        _ => ratio.ln(),
    }
}
