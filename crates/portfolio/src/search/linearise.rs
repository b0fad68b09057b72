//! A local search that treats every step along an axis as one more cover.
//!
//! A step changes each year's cost by some amount, whatever later stages make of it. Taking those
//! changes as columns, and parts of the steps as their shares, gives a placement like any other.
//! Its answer follows all constraints at once, kinks and quantiles included, and the programme
//! itself is settled only once for each step (a trust-region method with a prox-linear model).

use std::collections::BTreeSet;
use std::sync::Arc;

use cedent_core::goal::{Goal, Measure, TailForm};
use cedent_core::{Error, Result, Task};
use cedent_minimise::{Domain, Quantile, Tangent, Work};
use cedent_numerics::dot;
use rayon::prelude::*;

use super::space::{Space, Trial, allowed};
use crate::double_cover::DoubleCover;
use crate::experience::{Arranged, Column, Experience};
use crate::ledger::OVERPAID;
use crate::model::{Arrangement, Overpayment};
use crate::no_gaps;
use crate::place::{Placement, Placing};
use crate::terms::{Fixed, Structure};

/// Steps shrink by this factor after a round that gains less than this share of what it promised,
/// or that takes no step in full.
const SHRINK: f64 = 0.4;
const KEPT_PROMISE: f64 = 0.5;
/// A round makes at most so many proposals from its columns.
const PROPOSALS: usize = 4;
/// A constraint that a proposal misses is tightened by this multiple of the model's error.
const CORRECTION: f64 = 1.2;
/// Up to this many values of a list within a step are each a move. More are one, taken in part.
const FEW_VALUES: usize = 4;
/// An axis has about so many moves, by which progress is counted.
const MOVES_AN_AXIS: usize = 2;
/// The points that a proposal may try for each column.
const PROBES_A_COLUMN: usize = 20;

/// The first and the least step, as shares of each range, and the most rounds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    pub(super) first: f64,
    pub(super) least: f64,
    pub(super) rounds: usize,
    /// What a proposal may spend on a value at risk, beyond one descent.
    pub(super) work: Work,
}

/// A programme, settled.
struct Settled {
    covers: Vec<Arc<Fixed>>,
    shares: Vec<f64>,
    columns: Vec<Arc<Column>>,
}

/// A change along one axis.
struct Move {
    axis: usize,
    /// The cover whose term or share that is.
    cover: usize,
    to: f64,
    /// The parts of it that may be taken. Along a long list a part is rounded.
    parts: Domain,
}

/// The moves from a point that go at most this share of each axis, or to a list's next value.
fn moves(space: &Space<'_>, point: &[f64], step: f64) -> Vec<Move> {
    let axes = &space.axes;
    let (whole, any) =
        (|to| (to, Domain::Among(vec![0.0, 1.0])), |to| (to, Domain::Between(0.0, 1.0)));
    let along = |axis: usize| -> Vec<(f64, Domain)> {
        let from = point[axis];
        let within = |low: f64, high: f64| {
            [-step, step].map(|step| (from + step * (high - low)).clamp(low, high))
        };
        match axes[axis] {
            Domain::Among(ref values) => {
                let here = values.partition_point(|&value| value < from);
                let count = (step * values.len() as f64).ceil() as usize;
                let down: Vec<f64> = values[..here].iter().rev().take(count).copied().collect();
                let up: Vec<f64> = values.iter().skip(here + 1).take(count).copied().collect();
                let side = |passed: Vec<f64>| match passed[..] {
                    // A list may end in infinity, of which there are no parts.
                    [.., end] if passed.len() > FEW_VALUES && (end - from).is_finite() => {
                        vec![any(end)]
                    }
                    _ => passed.into_iter().take(FEW_VALUES).map(whole).collect(),
                };
                [down, up].into_iter().flat_map(side).collect()
            }
            Domain::Between(low, high) => within(low, high).map(any).into(),
            Domain::ZeroOrBetween(low, high) if from == 0.0 => {
                let to = low + step * (high - low);
                vec![(to, Domain::ZeroOrBetween(low / to, 1.0))]
            }
            Domain::ZeroOrBetween(low, high) => {
                let [down, up] = within(low, high);
                [any(down), any(up)].into_iter().chain((down == low).then(|| whole(0.0))).collect()
            }
        }
    };
    let of_axis = |(axis, cover)| {
        along(axis).into_iter().map(move |(to, parts)| Move { axis, cover, to, parts })
    };
    let all = space.owners().enumerate().flat_map(of_axis);
    all.filter(|step| step.to != point[step.axis]).collect()
}

/// Improves on a trial. All open shares are axes of the space.
pub(super) fn descend(
    space: &Space<'_>,
    book: &Experience<'_>,
    mut best: Trial,
    region: Region,
) -> Result<Trial> {
    let task = Task::new("improving", (MOVES_AN_AXIS * space.axes.len() * region.rounds) as u64);
    let mut step = region.first;
    for _ in 0..region.rounds {
        if step < region.least || best.refusal.is_some() {
            break;
        }
        let here = task.step(0, || settle(space, book, &best.point))?;
        let tried = moves(space, &best.point, step).into_par_iter().map(|step| {
            let found = task.step(1, || effect_of(space, book, (&best.point, &here), &step))?;
            Ok(found.map(|(shares, column)| (step, shares, column)))
        });
        let tried = tried.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;
        let whole = Column::sum(book, here.shares.iter().copied().zip(&here.columns));
        let (moves, shares_after, columns): (_, _, Vec<_>) = tried.into_iter().flatten().collect();
        let columns = [whole].into_iter().chain(columns).map(Arc::new).collect();
        let arranged = Arranged::of_columns(book, columns);
        let mut model = Linearised { arranged, here: &here, moves, shares_after };
        let (mut found, mut is_trusted) =
            task.step(0, || model.improve(space, &best, None, region.work))?;
        // Over whole ranges the stages' moves may not add up, while those of one stage still do.
        let stages: BTreeSet<u32> = model.moves.iter().map(|step| model.stage_of(step)).collect();
        if !is_trusted && step == 1.0 && stages.len() > 1 {
            for stage in stages {
                let (own, is_kept) =
                    task.step(0, || model.improve(space, &best, Some(stage), region.work))?;
                if own.beats(&found) {
                    (found, is_trusted) = (own, is_kept);
                }
            }
        }
        best = found;
        if !is_trusted {
            step *= SHRINK;
        }
    }
    Ok(best)
}

fn settle(space: &Space<'_>, book: &Experience<'_>, point: &[f64]) -> Result<Settled> {
    let (terms, shares) = space.choices_at(point);
    let (covers, columns) = book.settled(&space.schedule.structure(terms)?, &shares)?;
    Ok(Settled { covers, shares, columns })
}

/// The shares of all covers after a move and what it does to each year, unless it is not allowed.
fn effect_of(
    space: &Space<'_>,
    book: &Experience<'_>,
    (from, here): (&[f64], &Settled),
    step: &Move,
) -> Result<Option<(Vec<f64>, Column)>> {
    let mut point = from.to_vec();
    point[step.axis] = step.to;
    space.count_trials(1);
    let Some(there) = allowed(settle(space, book, &point))? else { return Ok(None) };
    // A share may move together with others, which the model sees to. A term may not.
    if there.shares == here.shares && too_much(&there.covers, &there.shares).is_some() {
        return Ok(None);
    }
    let parts = (0..here.shares.len()).flat_map(|i| {
        let (old, new) = (&here.columns[i], &there.columns[i]);
        match Arc::ptr_eq(old, new) {
            true => [(there.shares[i] - here.shares[i], new), (0.0, old)],
            false => [(there.shares[i], new), (-here.shares[i], old)],
        }
    });
    let column = Column::sum(book, parts);
    Ok(Some((there.shares, column)))
}

/// An overlap or a gap that is forbidden, as rates whose sum over the shares may not pass 1 - shift.
fn too_much(covers: &Structure, shares: &[f64]) -> Option<(Overpayment, f64)> {
    let gap = || no_gaps::find(covers, shares);
    let gap = || gap().map(|gap| (Overpayment { rates: gap.excess.slopes, error: gap.error }, 1.0));
    DoubleCover::forbidden(covers, shares).map(|overlap| (overlap, 0.0)).or_else(gap)
}

/// The programme as a column that is placed in full, and then a column for each move.
struct Linearised<'a> {
    arranged: Arranged<'a>,
    here: &'a Settled,
    moves: Vec<Move>,
    /// The shares of all covers after each move.
    shares_after: Vec<Vec<f64>>,
}

impl Linearised<'_> {
    fn stage_of(&self, step: &Move) -> u32 {
        self.here.covers[step.cover].clause.stage
    }

    /// The trial or a better one, by the moves of one stage or of all, and whether steps as long may
    /// be taken again.
    fn improve(
        &mut self,
        space: &Space<'_>,
        from: &Trial,
        stage: Option<u32>,
        work: Work,
    ) -> Result<(Trial, bool)> {
        let mut goal = space.goal.clone();
        let mut reach = 1.0;
        for _ in 0..PROPOSALS {
            let proposal = self.propose(&goal, stage, reach, work)?;
            let mut point = from.point.clone();
            for (step, part) in self.moves.iter().zip(&proposal.shares[1..]) {
                match part {
                    0.0 => {}
                    1.0 => point[step.axis] = step.to,
                    _ => point[step.axis] += part * (step.to - from.point[step.axis]),
                }
            }
            point.iter_mut().zip(&space.axes).for_each(|(x, axis)| *x = axis.nearest(*x));
            if point == from.point || proposal.merit >= from.merit() {
                break;
            }
            let trial = space.try_point(point, f64::INFINITY)?;
            let (was, is) = (from.merit(), trial.merit());
            // A near miss is worth more than a small gain in excess, so it is corrected first.
            let is_near_miss = proposal.merit.is_feasible() && !is.is_feasible();
            if trial.beats(from) && !is_near_miss {
                let is_kept = was.cost - is.cost >= KEPT_PROMISE * (was.cost - proposal.merit.cost);
                let is_full = proposal.shares[1..].contains(&1.0);
                return Ok((trial, is_full && (is_kept || !was.is_feasible())));
            }
            let misses = trial.placement.excesses.iter().zip(&proposal.excesses);
            for ((bound, own), (&real, modelled)) in
                goal.constraints.iter_mut().zip(&space.goal.constraints).zip(misses)
            {
                let error = real - modelled + (own.most - bound.most) / own.size;
                if real > 0.0 {
                    bound.most = own.most - CORRECTION * error * own.size;
                }
            }
            if !is_near_miss || trial.refusal.is_some() {
                reach *= SHRINK;
            }
        }
        Ok((from.clone(), false))
    }

    /// The best parts of the moves, up to `reach`.
    fn propose(
        &mut self,
        goal: &Goal,
        stage: Option<u32>,
        reach: f64,
        work: Work,
    ) -> Result<Placement> {
        let part = |step: &Move| match &step.parts {
            _ if stage.is_some_and(|stage| stage != self.stage_of(step)) => {
                Domain::Among(vec![0.0])
            }
            parts if reach == 1.0 => parts.clone(),
            Domain::Between(..) => Domain::Between(0.0, reach),
            _ => Domain::Among(vec![0.0]),
        };
        let domains: Vec<Domain> = self.moves.iter().map(part).collect();
        let free: Vec<usize> = (1..=domains.len()).collect();
        let placing = Placing {
            goal,
            shares: (0..=free.len()).map(|position| f64::from(position == 0)).collect(),
            free: &free,
            domains: &domains,
            start: Some(vec![0.0; free.len()]),
            cutoff: f64::INFINITY,
            probes: PROBES_A_COLUMN * (free.len() + 2),
            work,
        };
        placing.solve(self)
    }
}

impl Arrangement for Linearised<'_> {
    fn covers(&self) -> &Structure {
        &[]
    }

    fn cost(&mut self, measure: &Measure, parts: &[f64]) -> Result<f64> {
        self.arranged.cost(measure, parts)
    }

    fn tangent(&mut self, measure: &Measure, parts: &[f64], free: &[usize]) -> Result<Tangent> {
        self.arranged.tangent(measure, parts, free)
    }

    fn quantile(
        &self,
        form: &TailForm,
        ends: &[(f64, f64)],
        free: &[usize],
        unit: f64,
    ) -> Option<Quantile> {
        self.arranged.quantile(form, ends, free, unit)
    }

    /// The moves along an axis may not add up to more than one. Nor do they add to a jump in another
    /// term of the same cover, which changes what they are worth. The shares have to be allowed.
    fn overpayment(&mut self, parts: &[f64]) -> Result<Option<Overpayment>> {
        for own in self.moves.chunk_by(|a, b| a.axis == b.axis).map(|moves| &moves[0]) {
            let is_rival = |step: &Move| {
                step.axis == own.axis || step.cover == own.cover && step.parts.count().is_finite()
            };
            let along = self.moves.iter().map(|step| f64::from(is_rival(step)));
            let rates: Vec<f64> = [0.0].into_iter().chain(along).collect();
            if dot(&rates, parts) > 1.0 + OVERPAID {
                let error = Error::invalid("a term moves in two ways at once");
                return Ok(Some(Overpayment { rates, error }));
            }
        }
        let Settled { covers, shares: before, .. } = self.here;
        let mut shares = before.clone();
        for (after, part) in self.shares_after.iter().zip(&parts[1..]) {
            for ((share, after), before) in shares.iter_mut().zip(after).zip(before) {
                *share += part * (after - before);
            }
        }
        Ok(too_much(covers, &shares).map(|(Overpayment { rates, error }, shift)| {
            let paid = dot(&rates, before);
            let of_moves = self.shares_after.iter().map(|after| dot(&rates, after) - paid);
            Overpayment { rates: [paid + shift].into_iter().chain(of_moves).collect(), error }
        }))
    }
}
