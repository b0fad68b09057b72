//! The total of an amount over its worst scenarios: the least over t of depth × t + E[(Y − t)₊].
//!
//! Putting a group of scenarios at their mean can only lower that, and changes nothing if all lie on
//! one side of t. So the model has a row for each group, and groups that straddle t are split.

use cedent_core::Result;

use super::axis::Axis;
use super::master::{Linear, Master, Sense, Solved};
use super::part::{Amount, Part, Round, Trial};
use super::tolerance::{NEGLIGIBLE, ROUNDING};

/// The groups that have lain this share of the unit clear of t, for this many rounds, are joined.
const CLEAR: f64 = 1e-3;
const MEMORY: i32 = 3;
/// A group is also split at this share of the way to its ends, since t will not move far.
const NEAR: f64 = 0.3;

#[derive(Default)]
struct Group {
    rows: Vec<usize>,
    probability: f64,
    /// Its row in the latest master.
    place: usize,
    /// For how many rounds it has lain above t or, if negative, below.
    settled: i32,
}

pub(super) struct Tail {
    amount: Amount,
    depth: f64,
    unit: f64,
    groups: Vec<Group>,
    /// The master's variable for t, and its latest value.
    variable: usize,
    threshold: Option<f64>,
}

impl Tail {
    pub(super) fn new(amount: Amount, depth: f64, unit: f64) -> Self {
        let rows = (0..amount.base.len()).filter(|&row| amount.probabilities[row] > 0.0).collect();
        let groups = vec![Group { rows, ..Group::default() }];
        Self { amount, depth, unit, groups, variable: 0, threshold: None }
    }

    /// Splits the groups that straddle t, on each side also by nearness to it, and joins those that
    /// have settled.
    fn regroup(&mut self, excess: impl Fn(&usize) -> f64) {
        let (tied, clear) = (ROUNDING * self.unit, CLEAR * self.unit);
        let mut settled = [-MEMORY, MEMORY].map(|settled| Group { settled, ..Group::default() });
        for mut group in std::mem::take(&mut self.groups) {
            let widen = |(least, most): (f64, f64), own: f64| (least.min(own), most.max(own));
            let (least, most) = group.rows.iter().map(&excess).fold((f64::MAX, f64::MIN), widen);
            if most.min(-least) > tied {
                let mut pieces: [Group; 4] = Default::default();
                for row in group.rows {
                    let cuts = [NEAR * least, 0.0, NEAR * most];
                    pieces[cuts.partition_point(|&cut| cut < excess(&row))].rows.push(row);
                }
                self.groups.extend(pieces.into_iter().filter(|piece| !piece.rows.is_empty()));
                continue;
            }
            group.settled = match () {
                () if least > clear => group.settled.max(0) + 1,
                () if most < -clear => group.settled.min(0) - 1,
                () => 0,
            };
            match group.settled.abs() >= MEMORY {
                true => settled[usize::from(group.settled > 0)].rows.append(&mut group.rows),
                false => self.groups.push(group),
            }
        }
        self.groups.extend(settled.into_iter().filter(|group| !group.rows.is_empty()));
    }

    /// The least amount that is exceeded with no more than the probability `depth`, and whether
    /// each scenario lies beyond it.
    fn cut(&self, values: &[f64]) -> (f64, Vec<bool>) {
        // Of scenarios that the cover has made equal, the greatest are the dearest to go on covering.
        let ranked =
            values.iter().zip(&*self.amount.base).map(|(y, base)| y + 100.0 * ROUNDING * base);
        let mut sorted: Vec<(f64, usize)> = ranked.zip(0..).collect();
        sorted.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut is_beyond, mut left) = (vec![false; values.len()], self.depth * (1.0 + ROUNDING));
        for &(_, row) in &sorted {
            left -= self.amount.probabilities[row];
            if left < 0.0 {
                return (values[row], is_beyond);
            }
            is_beyond[row] = true;
        }
        (values[sorted[sorted.len() - 1].1], is_beyond)
    }

    /// Adds t and each group's excess over it, and gives Σ `price` of its probability × excess.
    fn excesses(&mut self, master: &mut Master, round: &Round, price: fn(f64) -> f64) -> Linear {
        let Amount { base, sign, risks, probabilities } = &self.amount;
        self.variable = master.variable(self.threshold.unwrap_or(0.0), self.unit);
        let most_cells = round.cells.iter().map(Vec::len).max().unwrap_or(0);
        let (mut sums, mut touched) = (vec![[0.0; 2]; most_cells], Vec::new());
        let mut total = Linear::default();
        for Group { rows, probability, place, .. } in &mut self.groups {
            let mut sum = Linear::default();
            *probability = 0.0;
            for &row in rows.iter() {
                *probability += probabilities[row];
                sum.constant += probabilities[row] * base[row];
            }
            for &risk in risks {
                let cells = &round.cells[risk];
                for &row in rows.iter() {
                    let (cell, slopes) = round.axes[risk].slopes(cells, row);
                    touched.extend((sums[cell][0] == 0.0).then_some(cell));
                    sums[cell][0] += probabilities[row] * slopes[0];
                    sums[cell][1] += probabilities[row] * slopes[1];
                }
                for cell in touched.drain(..) {
                    let [below, share] = std::mem::take(&mut sums[cell]);
                    sum = sum
                        .plus(cells[cell].below, sign * below)
                        .plus(cells[cell].share, sign * share);
                }
            }
            let (mean, excess) = (sum.times(probability.recip()), master.not_negative(self.unit));
            *place =
                master.require(mean.plus(self.variable, -1.0).plus(excess, -1.0), Sense::AtMost);
            total = total.plus(excess, price(*probability));
        }
        total
    }
}

impl Part for Tail {
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear {
        self.excesses(master, round, |probability| probability).plus(self.variable, self.depth)
    }

    fn price(&self, axes: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]) {
        let mut weights = vec![0.0; self.amount.base.len()];
        for Group { rows, probability, place, .. } in &self.groups {
            let density = solved.duals[*place] / probability;
            rows.iter().for_each(|&row| weights[row] = density * self.amount.probabilities[row]);
        }
        self.amount.weighed(axes, &weights).add_to(prices, 1.0);
    }

    fn hear(&mut self, solved: &Solved) {
        self.threshold = Some(solved.values[self.variable]);
    }

    fn learn(&mut self, _: &[Axis], trial: &Trial, _: &[f64]) -> Result<f64> {
        let values = self.amount.at(&trial.paid);
        // Any t gives a bound from above, which meets the model's value when no group straddles it.
        let threshold = self.threshold.unwrap_or_else(|| self.cut(&values).0);
        self.regroup(|&row| values[row] - threshold);
        let outcomes = values.iter().zip(&*self.amount.probabilities);
        Ok(self.depth * threshold
            + outcomes.map(|(y, p)| p * (y - threshold).max(0.0)).sum::<f64>())
    }
}

/// A value at risk is not convex. It is modelled as the greatest amount outside the worst scenarios
/// of the centre, which lies above it, and so leads to a local minimum and to no bound.
pub(super) struct ValueAtRisk {
    /// Its groups have only the scenarios that are not beyond it at the centre.
    within: Tail,
    name: String,
    /// Whether each scenario lies beyond it at the latest trial.
    is_beyond: Vec<bool>,
    /// Whether its multiplier is of any account.
    counts: bool,
}

impl ValueAtRisk {
    /// The amount at which this tail starts, for the criterion with this name.
    pub(super) fn new(within: Tail, name: &str) -> Self {
        Self { within, name: name.into(), is_beyond: Vec::new(), counts: true }
    }
}

impl Part for ValueAtRisk {
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear {
        // An excess costs more than it does to raise t.
        self.within.excesses(master, round, |_| 2.0).plus(self.within.variable, 1.0)
    }

    fn price(&self, axes: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]) {
        self.within.price(axes, solved, prices);
    }

    fn hear(&mut self, solved: &Solved) {
        self.within.hear(solved);
        let weight: f64 = self.within.groups.iter().map(|group| solved.duals[group.place]).sum();
        self.counts = weight > NEGLIGIBLE;
    }

    fn learn(&mut self, _: &[Axis], trial: &Trial, _: &[f64]) -> Result<f64> {
        let value;
        let values = self.within.amount.at(&trial.paid);
        (value, self.is_beyond) = self.within.cut(&values);
        let threshold = self.within.threshold.unwrap_or(value);
        self.within.regroup(|&row| values[row] - threshold);
        Ok(value)
    }

    fn accept(&mut self) {
        let Tail { amount, groups, .. } = &mut self.within;
        let mut is_placed = self.is_beyond.clone();
        for group in groups.iter_mut() {
            group.rows.retain(|&row| !std::mem::replace(&mut is_placed[row], true));
        }
        let is_back = |&row: &usize| !is_placed[row] && amount.probabilities[row] > 0.0;
        let rows = (0..is_placed.len()).filter(is_back).collect();
        groups.push(Group { rows, ..Group::default() });
        groups.retain(|group| !group.rows.is_empty());
    }

    fn doubt(&self) -> Option<String> {
        self.counts
            .then(|| format!("`{}` is not convex, so other contracts may be better", self.name))
    }
}
