//! The contracts on one trigger, as shares of thin columns.
//!
//! There is a column for each value of the trigger. In a monotone contract it is the slice below
//! that value, and pays on all greater ones too. In the class `any` it pays on that value alone.
//! Neighbouring columns form a cell with one share, and cells are split where prices ask for it.

use std::ops::Range;

use cedent_core::{Class, Treaty};
use cedent_numerics::onwards;

use super::master::{Linear, Master, Sense};
use super::tolerance::AT_END;

/// The first cells: so many of equal probability, and as many as halve the tail down to 2⁻¹¹.
const FIRST_CELLS: i32 = 12;
/// Cover that is hit less often than this costs next to nothing beside the gap.
const REMOTE: f64 = 1e-9;

/// What a contract may pay on each value of its trigger.
#[derive(Debug, Default)]
pub(crate) struct Axis {
    /// The values, ascending.
    pub(crate) points: Vec<f64>,
    pub(crate) scenarios: Vec<Scenario>,
    pub(super) class: Class,
    /// Whether the trigger is an index, whose value does not limit the payment.
    pub(super) is_index: bool,
    /// Whether only the values in `points` can occur, so that what is paid between them is all one.
    pub(super) is_whole: bool,
    /// The greatest payment, which may be infinite.
    pub(super) cap: f64,
    pub(super) budget: Option<f64>,
    /// What each column pays at a share of 1.
    pub(super) widths: Vec<f64>,
    /// The columns with a choice. Those before have the share 0, and those after `beyond`.
    free: Range<usize>,
    beyond: f64,
    /// The column from which on too little happens for prices to decide a share.
    pub(super) remote: Option<usize>,
    /// The first column of each cell, and then their number.
    knots: Vec<usize>,
}

/// One scenario, as the contracts on an axis see it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scenario {
    pub(super) column: usize,
    /// What is due if every share is 1.
    height: f64,
    /// The share of what is due that is really paid.
    pub(crate) recovery: f64,
}

/// A cell in one master problem. At a height h it pays `below` + (h − floor) × `share`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    pub(super) below: usize,
    pub(crate) share: usize,
    floor: f64,
}

impl Axis {
    /// The contracts that `treaty` allows on a loss with these values in the scenarios. A contract
    /// may also bend at each of `further`.
    pub(crate) fn of_loss(losses: &[f64], further: &[f64], treaty: &Treaty) -> Self {
        let retention = treaty.min_retention();
        let bends = retention.filter(|_| treaty.class() != Class::Any);
        let axis = Self::on(losses, &[further, bends.as_slice()].concat(), treaty);
        let width = |(&point, below): (&f64, &f64)| match axis.class {
            Class::Any => point.min(axis.cap),
            _ => point - below,
        };
        let widths = axis.points.iter().zip([0.0].iter().chain(&axis.points)).map(width).collect();
        Self { widths, is_whole: further.is_empty(), ..axis }.above(retention.unwrap_or(0.0))
    }

    /// The payouts on an index. They are about `unit`, and at most `cap` if the treaty has none.
    pub(crate) fn of_index(values: &[f64], treaty: &Treaty, unit: f64, cap: f64) -> Self {
        let axis = Self::on(values, &[], treaty);
        let steps = if axis.class == Class::Any { 1.0 } else { axis.points.len() as f64 };
        let widths = vec![unit / steps; axis.points.len()];
        Self { is_index: true, cap: treaty.max_ceded().unwrap_or(cap), widths, ..axis }
            .above(treaty.min_retention().unwrap_or(f64::NEG_INFINITY))
    }

    fn on(values: &[f64], further: &[f64], treaty: &Treaty) -> Self {
        let mut sorted: Vec<(f64, usize)> =
            values.iter().chain(further).copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut points = Vec::new();
        let mut scenarios = vec![Scenario { column: 0, height: 0.0, recovery: 1.0 }; sorted.len()];
        for (value, row) in sorted {
            points.extend((points.last() != Some(&value)).then_some(value));
            scenarios[row].column = points.len() - 1;
        }
        scenarios.truncate(values.len());
        let (class, budget) = (treaty.class(), treaty.budget());
        let cap = treaty.max_ceded().unwrap_or(f64::INFINITY);
        Self { points, scenarios, class, cap, budget, ..Self::default() }
    }

    /// Completes an axis that has its widths. It pays nothing up to `retention`.
    fn above(mut self, retention: f64) -> Self {
        let count = self.points.len();
        let heights = self.payments(&vec![1.0; count]);
        self.scenarios.iter_mut().for_each(|own| own.height = heights[own.column]);
        let first = self.points.partition_point(|&point| point <= retention);
        self.free = if self.cap > 0.0 { first..count } else { count..count };
        self.split([0, self.free.start, count]);
        self
    }

    /// Fixes the share above `loss`.
    pub(crate) fn fix_beyond(&mut self, loss: f64, share: f64) {
        let end = self.points.partition_point(|&point| point <= loss).min(self.points.len() - 1);
        (self.free.end, self.beyond) = (end.max(self.free.start), share);
        self.split([self.free.end]);
    }

    /// Lays cells at quantiles of the scenarios.
    pub(super) fn lay_cells(&mut self, probabilities: &[f64]) {
        let reached = onwards(self.at_points(probabilities.iter().copied()));
        self.remote = reached.iter().position(|&tail| 0.0 < tail && tail < REMOTE);
        let even = (1..FIRST_CELLS).map(|i| f64::from(i) / f64::from(FIRST_CELLS));
        let tails = even.chain((4..FIRST_CELLS).map(|i| 0.5_f64.powi(i)));
        self.split(tails.map(|tail| reached.partition_point(|&reached| reached > tail)));
    }

    pub(super) fn split(&mut self, knots: impl IntoIterator<Item = usize>) {
        self.knots.extend(knots);
        self.knots.sort_unstable();
        self.knots.dedup();
    }

    /// The columns of each cell.
    pub(crate) fn cells(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + '_ {
        self.knots.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// The least and the greatest share of a column.
    pub(crate) fn range(&self, column: usize) -> (f64, f64) {
        match self.class {
            _ if column < self.free.start => (0.0, 0.0),
            _ if column >= self.free.end => (self.beyond, self.beyond),
            Class::Any if self.is_index => (0.0, self.cap / self.widths[column]),
            _ if self.is_index => (0.0, f64::INFINITY),
            _ => (0.0, 1.0),
        }
    }

    /// The allowed share that is nearest, or the end of the range if that is within `snap`.
    pub(crate) fn allowed(&self, column: usize, share: f64, snap: f64) -> f64 {
        match self.range(column) {
            (least, _) if share < least + snap => least,
            (_, most) if share > most - snap => most,
            _ => share,
        }
    }

    /// The share of each column, from that of each cell.
    pub(super) fn spread(&self, of_cell: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut shares = Vec::with_capacity(self.points.len());
        for (cell, columns) in self.cells().enumerate() {
            shares.resize(columns.end, self.allowed(columns.start, of_cell(cell), AT_END));
        }
        shares
    }

    /// What is due on each value.
    pub(super) fn payments(&self, shares: &[f64]) -> Vec<f64> {
        let mut below = 0.0;
        let pay = |(share, width): (&f64, &f64)| {
            below = share * width + if self.class == Class::Any { 0.0 } else { below };
            below
        };
        shares.iter().zip(&self.widths).map(pay).collect()
    }

    /// For each column, the weights of the scenarios with its value.
    fn at_points(&self, weights: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.points.len()];
        self.scenarios.iter().zip(weights).for_each(|(own, weight)| sums[own.column] += weight);
        sums
    }

    /// The price of each slice by a distortion: its width times w of the chance that it is hit.
    pub(crate) fn slice_prices(&self, chances: &[f64], weight: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let hit = onwards(self.at_points(chances.iter().copied()));
        hit.into_iter().zip(&self.widths).map(|(hit, width)| weight(hit.min(1.0)) * width).collect()
    }

    /// What a share of 1 in each column adds to Σ weight × recovery over the scenarios.
    pub(super) fn prices(&self, weights: &[f64], factor: f64) -> Vec<f64> {
        let paid = self.scenarios.iter().zip(weights).map(|(own, weight)| own.recovery * weight);
        let sums = self.at_points(paid);
        let sums = if self.class == Class::Any { sums } else { onwards(sums) };
        sums.into_iter().zip(&self.widths).map(|(sum, width)| factor * sum * width).collect()
    }

    /// Gives the master the variables of each cell, centred on `shares`, and the rows of the class.
    pub(super) fn declare(&self, master: &mut Master, shares: &[f64], unit: f64) -> Vec<Cell> {
        let mut cells: Vec<Cell> = Vec::new();
        // What is due at the end of the cell before: in variables, at the centre, and at most.
        let (mut due, mut at_centre, mut floor) = (Linear::default(), 0.0, 0.0);
        for columns in self.cells() {
            let (centre, (least, most)) = (shares[columns.start], self.range(columns.start));
            let rise = match self.class {
                Class::Any => self.widths[columns.start],
                _ => self.widths[columns].iter().sum(),
            };
            let below = master.variable(at_centre, unit + at_centre);
            let share = master.variable(centre, if self.is_index { unit / rise } else { 1.0 });
            master.require(due.clone().plus(below, -1.0), Sense::Equal);
            let sense = if least == most { Sense::Equal } else { Sense::AtMost };
            master.require(Linear::constant(least).plus(share, -1.0), sense);
            if least < most && most.is_finite() {
                master.require(Linear::constant(-most).plus(share, 1.0), sense);
            }
            if let Some(before) = cells.last().filter(|_| self.class == Class::Convex) {
                master.require(Linear::term(before.share, 1.0).plus(share, -1.0), Sense::AtMost);
            }
            cells.push(Cell { below, share, floor });
            if self.class != Class::Any {
                due = Linear::term(below, 1.0).plus(share, rise);
                (at_centre, floor) = (at_centre + centre * rise, floor + rise);
            }
        }
        if self.is_index && self.class != Class::Any {
            master.require(due.and(&Linear::constant(self.cap), -1.0), Sense::AtMost);
        }
        cells
    }

    /// The cell of a scenario, and how what is paid in it moves with that cell's two variables.
    pub(super) fn slopes(&self, cells: &[Cell], row: usize) -> (usize, [f64; 2]) {
        let Scenario { column, height, recovery } = self.scenarios[row];
        let cell = self.knots.partition_point(|&knot| knot <= column) - 1;
        (cell, [recovery, recovery * (height - cells[cell].floor)])
    }
}
