//! What the best contract at given prices would gain, and where a cell has to be split for it.

use std::collections::BTreeMap;
use std::ops::Range;

use cedent_core::Class;
use cedent_numerics::{dot, onwards};

use super::axis::Axis;

/// The derivative of the Lagrangian in the share of each column of one axis.
#[derive(Debug)]
pub(crate) struct Prices {
    pub(crate) net: Vec<f64>,
    /// The part that comes from premiums.
    pub(super) of_premiums: Vec<f64>,
    /// For each cell that a part has [settled](super::Part::settle): its prices in the bound, and
    /// what those take off the Lagrangian.
    pub(crate) settled: BTreeMap<usize, (Vec<f64>, f64)>,
}

impl Prices {
    pub(crate) fn new((net, of_premiums): (Vec<f64>, Vec<f64>)) -> Self {
        Self { net, of_premiums, settled: BTreeMap::new() }
    }

    /// A cell's prices in the bound, and what those take off the Lagrangian.
    pub(crate) fn of_cell(&self, columns: Range<usize>) -> (&[f64], f64) {
        self.settled.get(&columns.start).map_or((&self.net[columns], 0.0), |own| (&own.0, own.1))
    }
}

impl Axis {
    /// What these columns gain if each share moves to its better end.
    pub(crate) fn gain(&self, columns: Range<usize>, prices: &[f64], shares: &[f64]) -> f64 {
        let (least, most) = self.range(columns.start);
        let gain =
            |(price, share): (&f64, &f64)| (price * (share - least)).max(price * (share - most));
        prices.iter().zip(&shares[columns]).map(gain).sum()
    }

    /// The most that any allowed contract gains over `shares` at these prices. Each cell that
    /// holds at least `worth` of it is split.
    pub(super) fn refine(&mut self, prices: &Prices, shares: &[f64], worth: f64) -> f64 {
        let is_free = |cell: &Range<usize>| self.range(cell.start).0 < self.range(cell.start).1;
        let free = self.cells().filter(is_free);
        let (mut total, mut knots) = (0.0, Vec::new());
        if self.class == Class::Any || self.class == Class::Monotone && !self.is_index {
            for columns in free {
                let (own, loss) = prices.of_cell(columns.clone());
                let gain = loss + self.gain(columns.clone(), own, shares);
                total += gain;
                // What the cell would gain as a whole, the master's next steps can reach.
                let as_whole = self.gain(columns.clone(), &[own.iter().sum()], shares);
                if gain - as_whole >= worth {
                    knots.extend(self.best_run(columns, &prices.net, shares));
                }
            }
        } else {
            // These contracts are blends of single steps up to the cap, or of stop losses.
            let steps =
                prices.net.iter().zip(&self.widths).map(|(net, width)| net * self.cap / width);
            let costs = if self.is_index { steps.collect() } else { onwards(prices.net.clone()) };
            let at_knots = free.clone().map(|cell| costs[cell.start]).fold(0.0, f64::min);
            let mut least: f64 = 0.0;
            for columns in free {
                total += dot(&prices.net[columns.clone()], &shares[columns.clone()]);
                let Some(best) = columns.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) else {
                    continue;
                };
                least = least.min(costs[best]);
                if costs[best] < -worth + if self.is_index { 0.0 } else { at_knots } {
                    knots.extend([best, best + 1]);
                }
            }
            total -= least;
        }
        self.split(knots);
        total
    }

    /// The ends of the run of columns that gains most by leaving the cell's share, by Kadane's scan.
    fn best_run(&self, columns: Range<usize>, prices: &[f64], shares: &[f64]) -> [usize; 2] {
        let ((least, most), share) = (self.range(columns.start), shares[columns.start]);
        let (mut best, mut ends) = (0.0, [columns.start; 2]);
        for change in [least - share, most - share] {
            let (mut gain, mut start) = (0.0, columns.start);
            for column in columns.clone() {
                gain -= change * prices[column];
                if gain <= 0.0 {
                    (gain, start) = (0.0, column + 1);
                } else if gain > best {
                    (best, ends) = (gain, [start, column + 1]);
                }
            }
        }
        ends
    }
}
