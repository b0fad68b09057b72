//! The loop: solve the master, price every column, try the master's contracts, and refine.

use std::rc::Rc;

use cedent_core::{Error, ErrorKind, Result, Task, Watch};

use super::axis::Axis;
use super::formulate::{Cost, Formulation, Limit};
use super::master::{Linear, Master, Sense, Solved};
use super::part::{Plane, Round, Shares, Trial};
use super::pricing::Prices;
use super::tolerance::{AIM, KEPT, MASTER, MOST_EFFORT, NEGLIGIBLE, PATIENCE, PENALTY};

/// A trial becomes the centre if it gains this share of what the model foresaw.
const SERIOUS: f64 = 0.01;
/// A Newton step gains half of what the planes foresee. Outside this range the metric is off.
const NEWTON: [f64; 2] = [0.2, 0.8];
/// While the models are far off, finer cells would only make the master slower. So a cell is split
/// only for this share of its part in the least gap so far.
const WORTH_A_SPLIT: f64 = 0.1;
/// A step to an infinite cost is halved at most this often.
const MOST_HALVINGS: usize = 40;

/// Why a descent ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Closed,
    /// No contracts keep the limits, and the centre comes nearest.
    Infeasible,
    Stalled,
    OutOfEffort,
    /// The user asked for the best so far.
    Stopped,
}

/// Contracts with their figures.
#[derive(Debug, Clone, Default)]
pub(super) struct Point {
    pub(super) shares: Rc<Shares>,
    pub(super) cost: f64,
    premiums: f64,
    /// By how much each limit is passed.
    excesses: Vec<f64>,
}

/// A lower bound, with the multipliers of the limits and the prices that give it.
#[derive(Debug, Default)]
pub(crate) struct Proof {
    pub(crate) bound: f64,
    pub(crate) multipliers: Vec<f64>,
    pub(crate) prices: Vec<Prices>,
    /// Why the bound may not hold.
    pub(crate) doubt: Option<String>,
}

/// What one master problem proposes.
struct Proposal {
    solved: Solved,
    shares: Vec<Vec<f64>>,
    /// Those of the limits.
    multipliers: Vec<f64>,
    /// The merit that the models give it.
    foreseen: f64,
}

/// A quicker method for some problems on one axis. Given what each limit allows, it finds shares and
/// a bound, which the search takes over as far as they are of use.
pub(crate) type Shortcut = Box<dyn Fn(&Axis, &[f64]) -> Result<(Vec<f64>, Proof)>>;

pub(crate) struct Search {
    pub(crate) shortcut: Option<Shortcut>,
    pub(super) stated: Formulation,
    objective: Linear,
    /// The part of the objective that is wealth, and says nothing of its size.
    wealth: f64,
    mean_payment: Plane,
    centre: Point,
    /// The best contracts that keep the limits, and the best bound.
    pub(super) best: Option<Point>,
    pub(super) proof: Proof,
    /// The factor on every estimate of curvature.
    stiffness: f64,
    /// The entries of all master problems so far.
    effort: usize,
    /// The size of the objective at the start.
    scale: f64,
}

impl Search {
    /// Starts from half of every column or, if that has no finite cost, from more or less.
    pub(crate) fn new(mut stated: Formulation, objective: &Cost, wealth: f64) -> Result<Self> {
        stated.add_treaties();
        let mut search = Self {
            objective: stated.in_parts(objective),
            mean_payment: stated.mean_payment(),
            scale: stated.unit,
            stated,
            wealth,
            shortcut: None,
            centre: Point::default(),
            best: None,
            proof: Proof::default(),
            stiffness: 1.0,
            effort: 0,
        };
        for share in [0.5, 0.9, 0.1, 1.0, 0.0] {
            if search.start_from(|_| share)? {
                let scale = (search.centre.cost + wealth).abs() + search.centre.premiums;
                return Ok(Self {
                    scale: if scale > 0.0 { scale } else { search.scale },
                    ..search
                });
            }
        }
        Err(Error::no_solution("none of the quota shares that were tried has a finite score"))
    }

    /// Makes a quota share of each risk the centre, if that has a finite cost.
    fn start_from(&mut self, share: impl Fn(usize) -> f64) -> Result<bool> {
        let quota_share = |(risk, axis): (usize, &Axis)| axis.spread(|_| share(risk));
        let shares = self.stated.axes.iter().enumerate().map(quota_share).collect();
        let Some(point) = self.try_shares(shares)? else { return Ok(false) };
        self.move_to(point);
        self.proof = Proof { bound: f64::NEG_INFINITY, ..Proof::default() };
        self.stiffness = 1.0;
        Ok(true)
    }

    fn move_to(&mut self, latest: Point) {
        self.stated.parts.iter_mut().for_each(|part| part.0.accept());
        self.centre = latest;
    }

    /// The best contracts that keep the limits, or else the centre.
    pub(super) fn answer(&self) -> &Point {
        self.best.as_ref().unwrap_or(&self.centre)
    }

    /// The amount beside which a gap is small. Where the optimum is 0, the start sets it.
    pub(super) fn size(&self) -> f64 {
        ((self.answer().cost + self.wealth).abs() + self.answer().premiums).max(0.01 * self.scale)
    }

    /// Asks for `amount` more room in a limit, which the true figures have shown to be needed.
    pub(super) fn tighten(&mut self, limit: usize, amount: f64) {
        self.stated.limits[limit].most -= amount;
        self.centre.excesses[limit] += amount;
        self.best = None;
    }

    /// Descends to a minimum. A value at risk has a local one for each way of sharing its worst
    /// scenarios among the risks, so there is also a start at which each risk alone is kept.
    pub(super) fn run(&mut self) -> Result<Exit> {
        let allowed: Vec<f64> = self.stated.limits.iter().map(|limit| limit.most).collect();
        let direct = self.shortcut.as_ref().map(|find| find(&self.stated.axes[0], &allowed));
        if let Some(Ok((shares, proof))) = direct {
            self.best = self.try_shares(Rc::new([shares]))?.filter(|own| self.keeps_limits(own));
            self.proof = proof;
        }
        let task = Task::new("choosing contracts", MOST_EFFORT as u64);
        let mut exit = self.descend(&task)?;
        let is_local = self.stated.has_quantile && self.proof.doubt.is_some();
        let risks = self.stated.axes.len();
        for kept in (0..risks).filter(|_| is_local && risks > 1) {
            if matches!(exit, Exit::OutOfEffort | Exit::Stopped) {
                break;
            }
            let before = (self.best.take(), self.centre.clone(), std::mem::take(&mut self.proof));
            let own = match self.start_from(|risk| f64::from(risk != kept))? {
                true => self.descend(&task)?,
                false => Exit::Stalled,
            };
            let cost = |best: &Option<Point>| best.as_ref().map_or(f64::INFINITY, |own| own.cost);
            match cost(&self.best) < cost(&before.0) - AIM * self.size() {
                true => exit = own,
                false => (self.best, self.centre, self.proof) = before,
            }
        }
        Ok(exit)
    }

    fn descend(&mut self, task: &Task) -> Result<Exit> {
        let (mut record, mut waited, mut effort) = (f64::INFINITY, 0, 0);
        loop {
            // A bound that is in doubt may lie above the best cost, until the models have caught up.
            let gap = self.best.as_ref().map_or(f64::INFINITY, |best| best.cost - self.proof.bound);
            if (if self.proof.doubt.is_some() { gap.abs() } else { gap }) <= AIM * self.size() {
                return Ok(Exit::Closed);
            } else if waited == PATIENCE {
                return Ok(Exit::Stalled);
            } else if self.effort >= MOST_EFFORT {
                return Ok(Exit::OutOfEffort);
            }
            let done = self.effort - std::mem::replace(&mut effort, self.effort);
            match task.step(done as u64, || self.round(record)) {
                Ok(None) => return Ok(Exit::Infeasible),
                Ok(Some(gap)) if gap < 0.9 * record => (record, waited) = (gap, 0),
                Ok(Some(_)) => waited += 1,
                Err(error) if self.best.is_none() => return Err(error),
                Err(error) if error.kind() == ErrorKind::NotReached => return Ok(Exit::Stalled),
                Err(_) if Watch::current().is_stopped() => return Ok(Exit::Stopped),
                Err(error) => return Err(error),
            }
        }
    }

    fn keeps_limits(&self, point: &Point) -> bool {
        let keeps = |(limit, &excess): (&Limit, &f64)| excess <= KEPT * limit.size;
        self.stated.limits.iter().zip(&point.excesses).all(keeps)
    }

    /// What a point passes the limits by, at these multipliers.
    fn penalty(&self, point: &Point, multipliers: &[f64]) -> f64 {
        let missed = self.stated.limits.iter().zip(&point.excesses).zip(multipliers);
        missed.map(|((limit, excess), price)| price * (excess + limit.margin).max(0.0)).sum()
    }

    /// One round, before which the least gap was `record`. It gives the gap that it leaves, unless
    /// it shows that the limits cannot be kept.
    fn round(&mut self, record: f64) -> Result<Option<f64>> {
        let size = self.size();
        let proposal = self.propose(size)?;
        // A value at risk picks its worst scenarios early, and picks them badly on coarse cells.
        let record = if self.stated.has_quantile { 0.0 } else { record };
        let bound = self.bound(&proposal, size, record);
        let Proposal { shares, multipliers, foreseen, .. } = proposal;
        let point = self.approach(shares)?;
        let [before, after] = [&self.centre, &point].map(|own| self.penalty(own, &multipliers));
        let (gap, is_kept) = (point.cost + after - bound, self.keeps_limits(&point));

        // The merit counts the penalty twice. Changes within the master's own error count as
        // those of a Newton step.
        let (merit, noise) = (self.centre.cost + 2.0 * before, 10.0 * MASTER * size);
        let (hoped, gained) = (merit - foreseen, merit - point.cost - 2.0 * after);
        let gain = (gained + 0.5 * noise) / (hoped.max(0.0) + noise);
        let factor = match gain {
            // With nothing left to gain near the centre, only the metric keeps the bound down.
            _ if hoped < 1e-3 * (self.centre.cost + before - bound) => 0.25,
            gain if gain > NEWTON[1] => 0.5,
            gain if gain < NEWTON[0] => 1.5,
            _ => 1.0,
        };
        self.stiffness = (factor * self.stiffness).clamp(1e-6, 1.0);

        let mut limits = self.stated.limits.iter().zip(&multipliers);
        let is_infeasible = self.best.is_none()
            && !is_kept
            && gap < 1e-4 * (bound - point.cost)
            && limits.any(|(limit, multiplier)| multiplier * limit.size > 0.1 * PENALTY * size);
        if gap <= AIM * size && !is_kept {
            // Tangents approach a curved limit from outside.
            for (limit, excess) in self.stated.limits.iter_mut().zip(&point.excesses) {
                limit.margin = limit.margin.max(2.0 * excess).min(AIM * limit.size);
            }
        }
        if is_kept && self.best.as_ref().is_none_or(|best| point.cost < best.cost) {
            self.best = Some(point.clone());
        }
        if gain >= SERIOUS || is_infeasible {
            self.move_to(point);
        }
        let proved = self.best.as_ref().map_or(gap, |best| best.cost - self.proof.bound);
        Ok((!is_infeasible).then_some(gap.abs().min(proved.abs())))
    }

    /// Builds and solves the master.
    fn propose(&mut self, size: f64) -> Result<Proposal> {
        let Formulation { axes, parts, limits, unit, .. } = &mut self.stated;
        let mut master = Master::default();
        let centres = axes.iter().zip(&*self.centre.shares);
        let cells: Vec<_> =
            centres.map(|(axis, shares)| axis.declare(&mut master, shares, *unit)).collect();
        master.close_contracts();
        let mut values = Vec::new();
        let round = Round { axes, cells: &cells, earlier: &[], stiffness: self.stiffness, size };
        for (part, _) in parts.iter_mut() {
            let value = part.model(&mut master, &Round { earlier: &values, ..round });
            values.push(value);
        }
        let cost = self.objective.of_parts(&values);
        let (mut objective, mut rows) = (cost.clone(), Vec::new());
        for limit in limits.iter() {
            // Any limit may be passed at a high price, so that the master always has a solution.
            let passed = master.not_negative(limit.size / PENALTY);
            objective = objective.plus(passed, PENALTY * size / limit.size);
            let row = Linear::constant(limit.margin - limit.most).plus(passed, -1.0);
            let row = master.require(row.and(&limit.value.of_parts(&values), 1.0), Sense::AtMost);
            rows.push((row, passed));
        }
        // A loading on all cover, too small to open the gap, picks the least of equal covers.
        let preference = self.mean_payment.on_cells(&round).times(NEGLIGIBLE * size / *unit);
        self.effort += master.entries();
        let mut solved = master.solve(&objective, &preference, size)?;
        let (mut multipliers, mut foreseen) = (Vec::new(), cost.at(&solved.values));
        for ((row, passed), limit) in rows.into_iter().zip(&*limits) {
            multipliers.push(solved.duals[row]);
            solved.lagrangian -= solved.duals[row] * limit.margin;
            foreseen += 2.0 * solved.duals[row] * solved.values[passed];
        }
        let shares = axes.iter().zip(&cells);
        let shares = shares.map(|(axis, cells)| axis.spread(|i| solved.values[cells[i].share]));
        Ok(Proposal { shares: shares.collect(), solved, multipliers, foreseen })
    }

    /// The Lagrangian lies below the objective wherever the limits are kept, and is linear in the
    /// shares. So its least value over all contracts is a lower bound. Cells are split on the way.
    fn bound(&mut self, proposal: &Proposal, size: f64, record: f64) -> f64 {
        let Proposal { solved, shares, multipliers, .. } = proposal;
        let Formulation { axes, parts, .. } = &mut self.stated;
        let mut net: Vec<Vec<f64>> = axes.iter().map(|axis| vec![0.0; axis.points.len()]).collect();
        parts.iter().filter(|part| part.1).for_each(|part| part.0.price(axes, solved, &mut net));
        let of_premiums = net.clone();
        parts.iter().filter(|part| !part.1).for_each(|part| part.0.price(axes, solved, &mut net));
        let mut prices: Vec<Prices> = net.into_iter().zip(of_premiums).map(Prices::new).collect();
        for (part, _) in parts.iter_mut() {
            part.settle(axes, solved, shares, &mut prices);
            part.hear(solved);
        }
        let cells: usize = axes.iter().map(|axis| axis.cells().len()).sum();
        let worth = (0.6 * AIM * size).max(WORTH_A_SPLIT * record.min(size)) / cells as f64;
        let all = axes.iter_mut().zip(&prices).zip(shares);
        let gains = all.map(|((axis, prices), shares)| axis.refine(prices, shares, worth));
        let bound = solved.lagrangian - gains.sum::<f64>();
        let doubt = parts.iter().find_map(|part| part.0.doubt());
        if bound > self.proof.bound || doubt.is_some() {
            self.proof = Proof { bound, multipliers: multipliers.clone(), prices, doubt };
        }
        bound
    }

    /// The point with these shares or, if its cost is infinite, one nearer to the centre.
    fn approach(&mut self, shares: Vec<Vec<f64>>) -> Result<Point> {
        let mut shares: Rc<Shares> = shares.into();
        for _ in 0..MOST_HALVINGS {
            if let Some(point) = self.try_shares(shares.clone())? {
                return Ok(point);
            }
            let own = Rc::make_mut(&mut shares).iter_mut().flatten();
            for (share, centre) in own.zip(self.centre.shares.iter().flatten()) {
                *share = share.midpoint(*centre);
            }
        }
        Err(Error::not_reached("every step leads to an infinite score"))
    }

    /// Has every part learn from these shares. It gives their figures, if those are finite.
    fn try_shares(&mut self, shares: Rc<Shares>) -> Result<Option<Point>> {
        let Formulation { axes, parts, limits, .. } = &mut self.stated;
        let (trial, mut values) = (Trial::new(axes, &shares), Vec::new());
        for (part, _) in parts.iter_mut() {
            match part.learn(axes, &trial, &values)? {
                f64::INFINITY => return Ok(None),
                value => values.push(value),
            }
        }
        let premiums = self.objective.terms.iter().filter(|term| parts[term.0].1);
        Ok(Some(Point {
            cost: self.objective.at(&values),
            premiums: premiums.map(|&(part, weight)| (weight * values[part]).abs()).sum(),
            excesses: limits.iter().map(|limit| limit.value.at(&values) - limit.most).collect(),
            shares,
        }))
    }
}
