//! The worst case over a set of laws, as a part of the engine's objective.
//!
//! Given multipliers on the set's allowances, and on the survival function's not rising from one
//! cell to the next, the worst case is a sum over the cells. Each cell is modelled by the stretches
//! of the worst laws so far that lie in it.

use std::ops::Range;
use std::sync::Arc;

use cedent_core::Result;

use super::lattice::{Figures, Lattice};
use crate::engine::tolerance::IDLE;
use crate::engine::{Axis, Linear, Master, Part, Prices, Round, Sense, Shares, Solved, Trial};

/// A stretch is dropped once it has been idle for this many rounds.
const MEMORY: usize = 2;
/// A second law is sought this share of the way from the centre to the master's solution.
const IN_OUT: f64 = 0.3;
/// A trial is scored at the master's multipliers, and at its own best ones once there are more
/// cells than this. Finding those then costs less than the rounds that it saves.
const FEW_CELLS: usize = 60;
/// A settled law is charged for leaving the set at the master's multipliers, which on coarse cells
/// are off by some percent. So its loss counts this many times in the bound.
const CAUTION: f64 = 1.5;

#[derive(Clone)]
struct Stretch {
    law: Arc<[f64]>,
    /// Its row in the latest master, and the rounds since that was of any weight.
    row: usize,
    idle: usize,
}

/// The share of each column, and the multipliers on the allowances.
type Choice = (Vec<f64>, [f64; 3]);

pub(super) struct Nature {
    lattice: Lattice,
    /// The loss at which each column starts, and then ∞.
    ends: Vec<f64>,
    /// The first column of each cell, and its stretches.
    cells: Vec<(usize, Vec<Stretch>)>,
    /// The master's variables for the multipliers.
    variables: [Option<usize>; 3],
    centre: Choice,
    latest: Choice,
}

impl Nature {
    pub(super) fn new(lattice: Lattice, points: &[f64]) -> Self {
        let ends = [&[0.0], &points[..points.len() - 1], &[f64::INFINITY]].concat();
        let (cells, (centre, latest)) = (vec![(0, Vec::new())], Default::default());
        Self { lattice, ends, cells, variables: [None; 3], centre, latest }
    }

    /// The `(start, slope)` of each piece.
    fn contract(&self, shares: &[f64]) -> Vec<(f64, f64)> {
        let mut pieces: Vec<_> = self.ends.iter().copied().zip(shares.iter().copied()).collect();
        pieces.dedup_by(|next, kept| next.1 == kept.1);
        pieces
    }

    fn add(&mut self, law: Arc<[f64]>) {
        let stretch = Stretch { law, row: 0, idle: 0 };
        self.cells.iter_mut().for_each(|cell| cell.1.push(stretch.clone()));
    }

    /// The figures between each two of these ends of a cell's stretches, at their multipliers.
    fn blend(&self, cell: usize, ends: &[f64], solved: &Solved) -> Vec<Figures> {
        let mut sums = vec![Figures::default(); ends.len() - 1];
        for Stretch { law, row, .. } in &self.cells[cell].1 {
            self.lattice.walk(law, ends, |i, own| sums[i] += own.times(solved.duals[*row]));
        }
        sums
    }

    fn multipliers(&self, solved: &Solved) -> [f64; 3] {
        let value = |i: usize| self.variables[i].map_or(0.0, |variable| solved.values[variable]);
        [value(0), value(1).max(0.0), value(2).max(0.0)]
    }
}

/// The sum of the multipliers of a cell's stretches, which is the weight of the whole worst case.
fn weight(stretches: &[Stretch], solved: &Solved) -> f64 {
    stretches.iter().map(|stretch| solved.duals[stretch.row]).sum()
}

impl Part for Nature {
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear {
        let (lattice, unit) = (&self.lattice, self.lattice.set.unit);
        let mut value = Linear::default();
        for (i, allowed) in lattice.allowances().into_iter().enumerate() {
            let Some((most, size)) = allowed else { continue };
            let scale = self.centre.1[i].abs() + 0.01 * unit / size;
            let variable =
                if i == 0 { master.variable(0.0, scale) } else { master.not_negative(scale) };
            (value, self.variables[i]) = (value.plus(variable, most), Some(variable));
        }
        let (parents, mut before) = (std::mem::take(&mut self.cells), None);
        for (columns, cell) in round.axes[0].cells().zip(&round.cells[0]) {
            let ends = [self.ends[columns.start], self.ends[columns.end]];
            let scale = unit.min(ends[1] - ends[0]).max(1e-3 * unit);
            let (own, after) = (master.variable(0.0, scale), master.not_negative(scale));
            let parent = &parents[parents.partition_point(|parent| parent.0 <= columns.start) - 1];
            let (mut stretches, mut seen) = (Vec::new(), Vec::new());
            for stretch in &parent.1 {
                let mut figures = Figures::default();
                lattice.walk(&stretch.law, &ends, |_, own| figures = own);
                if seen.contains(&figures) {
                    continue;
                }
                seen.push(figures);
                let mut row =
                    Linear::constant(figures.weights[0]).plus(cell.share, -figures.saving());
                for (variable, used) in self.variables.into_iter().zip(figures.uses) {
                    row.terms.extend(variable.map(|variable| (variable, -used)));
                }
                let tail = |loss: f64| lattice.level_above(&stretch.law, loss).tail;
                let at_end = if ends[1].is_finite() { tail(ends[1].next_down()) } else { 1.0 };
                row.terms.extend(before.map(|before| (before, -tail(ends[0]))));
                let row = master.require(row.plus(after, at_end).plus(own, -1.0), Sense::AtMost);
                stretches.push(Stretch { row, ..stretch.clone() });
            }
            self.cells.push((columns.start, stretches));
            (value, before) = (value.plus(own, 1.0), Some(after));
        }
        value
    }

    fn price(&self, axes: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]) {
        let ends = axes[0].cells().map(|columns| &self.ends[columns.start..=columns.end]);
        let blends = ends.enumerate().flat_map(|(cell, ends)| self.blend(cell, ends, solved));
        prices[0].iter_mut().zip(blends).for_each(|(price, blend)| *price -= blend.saving());
    }

    /// Where a cell is shared, the master's law makes its slices worth their price only on average.
    /// The law with that same mean level which follows the price within the cell gives a bound whose
    /// error is of the second order in the cell's width, and not of the first.
    fn settle(&self, axes: &[Axis], solved: &Solved, shares: &Shares, prices: &mut [Prices]) {
        let (axis, prices, shares, lattice) = (&axes[0], &mut prices[0], &shares[0], &self.lattice);
        let (weight, multipliers) = (weight(&self.cells[0].1, solved), self.multipliers(solved));
        let width = |columns: &Range<usize>| self.ends[columns.end] - self.ends[columns.start];
        let cells: Vec<Range<usize>> = axis.cells().collect();
        let mean_level = |cell: usize| {
            let columns = cells.get(cell)?;
            let ends = [self.ends[columns.start], self.ends[columns.end]];
            Some(self.blend(cell, &ends, solved)[0].uses[0] / (weight * width(columns)))
        };
        let saving_at = |tail: f64| {
            let [kept, ceded] = lattice.level(tail).weights;
            weight * (kept - ceded)
        };
        for (cell, columns) in cells.iter().enumerate() {
            let share = shares[columns.start];
            if share == 0.0 || share == 1.0 || width(columns).is_infinite() {
                continue;
            }
            let middle = mean_level(cell).unwrap_or(0.0);
            let high = mean_level(cell.wrapping_sub(1)).unwrap_or(1.0).max(middle);
            let low = mean_level(cell + 1).unwrap_or(0.0).min(middle);
            let slope = (saving_at(middle.midpoint(high)) - saving_at(middle.midpoint(low)))
                / (0.5 * (high - low));
            let (before, lost) = prices.of_cell(columns.clone());
            let mean_price = before.iter().sum::<f64>() / width(columns);
            let (mut settled, mut loss) = (before.to_vec(), 0.0);
            let ends = &self.ends[columns.start..=columns.end];
            let olds = self.blend(cell, ends, solved);
            for ((price, old), ends) in settled.iter_mut().zip(olds).zip(ends.windows(2)) {
                let wanted = (*price + old.saving()) / (ends[1] - ends[0]) - mean_price;
                let step = |tail: f64, _| match (wanted - saving_at(tail)) / slope {
                    step if step.is_finite() => (tail + step).clamp(low, high),
                    _ => tail,
                };
                let level = lattice.level((0..4).fold(middle, step));
                let reference = lattice.level_above(&lattice.losses, ends[0]);
                let new = lattice.figures(&level, reference, ends[0], ends[1]).times(weight);
                *price += old.saving() - new.saving();
                loss += old.net(share, multipliers) - new.net(share, multipliers);
            }
            let gain = |prices: &[f64]| axis.gain(columns.clone(), prices, shares);
            let loss = CAUTION * loss.abs();
            if gain(&settled) + loss < gain(before) {
                prices.settled.insert(columns.start, (settled, lost + loss));
            }
        }
    }

    fn hear(&mut self, solved: &Solved) {
        self.latest.1 = self.multipliers(solved);
        for (_, stretches) in &mut self.cells {
            let least = IDLE * weight(stretches, solved);
            for stretch in stretches.iter_mut() {
                stretch.idle = if solved.duals[stretch.row] < least { stretch.idle + 1 } else { 0 };
            }
        }
    }

    fn learn(&mut self, _: &[Axis], trial: &Trial, _: &[f64]) -> Result<f64> {
        let (shares, contract) = (&trial.shares[0], self.contract(&trial.shares[0]));
        self.latest.0.clone_from(shares);
        let is_first = self.variables == [None; 3];
        if !is_first {
            // The master's solutions jump about, and a law nearer to the centre says more about the
            // optimum (in-out separation).
            let (mut between, mut multipliers) = self.centre.clone();
            let own = between.iter_mut().chain(&mut multipliers);
            let latest = shares.iter().chain(&self.latest.1);
            own.zip(latest).for_each(|(own, latest)| *own += IN_OUT * (latest - *own));
            self.add(self.lattice.response(&self.contract(&between), multipliers));
            let law = self.lattice.response(&contract, self.latest.1);
            self.add(law.clone());
            if self.cells.len() <= FEW_CELLS {
                return Ok(self.lattice.ceiling(&law, &contract, self.latest.1));
            }
        }
        let worst = self.lattice.worst(&contract)?;
        if is_first {
            // The first laws include a blend that is in the set, so the master is bounded.
            worst.laws.into_iter().for_each(|law| self.add(law.1));
            self.add(self.lattice.losses.clone().into());
        }
        self.latest.1 = worst.multipliers;
        Ok(worst.value)
    }

    fn accept(&mut self) {
        self.centre.clone_from(&self.latest);
        // To forget while the centre stays could lead in a circle.
        self.cells.iter_mut().for_each(|cell| cell.1.retain(|stretch| stretch.idle <= MEMORY));
    }
}
