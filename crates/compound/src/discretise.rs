//! A claim's law on a grid, with its mean and variance kept.
//!
//! Sharing each cell's probability between its two ends keeps the mean but adds variance. A second
//! difference takes that out again, which leaves an error of fourth order in the step.

use std::sync::LazyLock;

use cedent_core::{ClaimDistribution, Discrete, Result};
use cedent_numerics::{Sum, gauss_legendre};

/// The two Gauss nodes lie this far from the middle of a cell.
pub(crate) const NODE: f64 = 0.288_675_134_594_812_9;
/// Two Gauss nodes integrate a cell to 1e-7 if the survival function falls by less than this share
/// across it.
pub(crate) const GENTLE_FALL: f64 = 0.15;
/// Below the first share of P(X > 0) the nodes do however steep the fall, and below the second
/// the remaining cells are left empty.
const SLIGHT: f64 = 1e-9;
const NEGLIGIBLE: f64 = 1e-23;
/// A steeper cell gets this many nodes. They have ten digits if the mean from two nodes differs from
/// theirs by less than the second share of the spread, as it does while the survival function is
/// smooth and falls by less than a factor of ten.
const MORE_NODES: usize = 7;
const SMOOTH_DIFFERENCE: f64 = 0.015;
/// The claim is asked for this many cells at a time.
const BATCH: usize = 128;

/// For each cell, the mean of the survival function, and the variance that sharing adds, in steps.
pub(crate) struct Cells {
    pub(crate) means: Vec<f64>,
    pub(crate) spreads: Vec<f64>,
}

/// P(X > k × step) for the first `count` k, for a law on the grid that has the claim's first two
/// moments. An atom on the grid stays as it is. Some probabilities may be slightly negative.
pub(crate) fn survival(claim: &dyn ClaimDistribution, step: f64, count: usize) -> Result<Vec<f64>> {
    Ok(Cells::of(claim, step, count + 1)?.matched(0, 1.0))
}

/// The same for the law that keeps only the mean. It has no negative probabilities, and moves no
/// atom by more than one step.
pub(crate) fn shared(claim: &dyn ClaimDistribution, step: f64, count: usize) -> Result<Vec<f64>> {
    Ok(Cells::of(claim, step, count)?.means)
}

impl Cells {
    /// The survival function with the added variance taken out, in all cells but the last. They
    /// start at the point `first`, and each is weighted `growth` times as much as the one before.
    pub(crate) fn matched(self, first: usize, growth: f64) -> Vec<f64> {
        let Self { mut means, spreads } = self;
        // A node takes half the spread of the cell on each side, and node 1 all that of the first cell.
        let [before, after] = [0.25 * growth, 0.25 / growth];
        means.pop();
        means[0] += after * spreads[1];
        for (mean, near) in means[1..].iter_mut().zip(spreads.windows(3)) {
            *mean += after * near[2] - before * near[0];
        }
        if first == 0 {
            means[0] += 0.5 * spreads[0];
            means[1] -= before * spreads[0];
        }
        means
    }

    fn of(claim: &dyn ClaimDistribution, step: f64, count: usize) -> Result<Self> {
        let mut cells = Self { means: vec![0.0; count], spreads: vec![0.0; count] };
        match claim.as_discrete() {
            Some(losses) => cells.add_up(losses, step),
            None => cells.integrate(claim, step)?,
        }
        Ok(cells)
    }

    fn add_up(&mut self, losses: &Discrete, step: f64) {
        let (values, chances) = (losses.values(), losses.probabilities());
        let (mut next, mut filled) = (0, 0);
        while let Some(&first) = values.get(next) {
            let k = ((first / step) as usize).min(self.means.len());
            let above = losses.tail_probabilities()[next];
            self.means[filled..k].iter_mut().for_each(|mean| *mean += above);
            if k == self.means.len() {
                break;
            }
            let parts = values[next..].iter().map(|x| x / step - k as f64);
            let (mut mean, mut spread) = (0.0, 0.0);
            for (part, chance) in parts.take_while(|&part| part < 1.0).zip(&chances[next..]) {
                mean += chance * part;
                spread += chance * part * (1.0 - part);
                next += 1;
            }
            (self.means[k], self.spreads[k], filled) = (mean, spread, k);
        }
    }

    fn integrate(&mut self, claim: &dyn ClaimDistribution, step: f64) -> Result<()> {
        let outline = claim.outline();
        let breaks = outline.breaks();
        let positive = claim.survival(0.0);
        let count = self.means.len().min(((outline.upper() / step) as usize).saturating_add(1));
        let mut next_break = 0;
        let mut previous = f64::INFINITY;
        let mut done = 0;
        let mut nodes = [[0.0; 2]; BATCH];
        let mut values = [[0.0; 2]; BATCH];
        while done < count && previous >= NEGLIGIBLE * positive {
            let size = BATCH.min(count - done);
            for (pair, k) in nodes.iter_mut().zip(done as u32..) {
                *pair = [0.5 - NODE, 0.5 + NODE].map(|part| (f64::from(k) + part) * step);
            }
            claim.survival_many(nodes[..size].as_flattened(), values.as_flattened_mut());
            for (k, &[left, right]) in (done..).zip(&values[..size]) {
                let start = k as f64 * step;
                while breaks.get(next_break).is_some_and(|&at| at < start - step) {
                    next_break += 1;
                }
                let is_smooth = breaks.get(next_break).is_none_or(|&at| at >= start + step);
                let is_gentle =
                    previous - right <= GENTLE_FALL * right || previous < SLIGHT * positive;
                let by_two_nodes = (0.5 * (left + right), NODE * (left - right));
                (self.means[k], self.spreads[k]) = match is_smooth {
                    true if is_gentle => by_two_nodes,
                    true if let Some(cell) = by_more_nodes(claim, start, step, by_two_nodes) => {
                        cell
                    }
                    _ => by_moments(claim, start, step)?,
                };
                previous = right;
            }
            done += size;
        }
        // What the Gauss rule missed goes into the first cell, so that tail means keep their digits.
        let total = Sum::of(self.means[..done].iter().copied());
        self.means[0] += claim.limited_mean(done as f64 * step)? / step - total;
        Ok(())
    }
}

/// A cell's mean and spread from more nodes, if they show it to be smooth enough for them.
fn by_more_nodes(
    claim: &dyn ClaimDistribution,
    start: f64,
    step: f64,
    by_two_nodes: (f64, f64),
) -> Option<(f64, f64)> {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(MORE_NODES));
    let mut values = [0.0; MORE_NODES];
    claim.survival_many(
        &std::array::from_fn::<_, MORE_NODES, _>(|i| start + RULE[i].0 * step),
        &mut values,
    );
    let terms = || RULE.iter().zip(values).map(|(&(node, weight), value)| (node, weight * value));
    let mean: f64 = terms().map(|term| term.1).sum();
    let spread: f64 = terms().map(|(node, term)| (1.0 - 2.0 * node) * term).sum();
    let difference = (mean - by_two_nodes.0).abs().max(0.1 * (spread - by_two_nodes.1).abs());
    (difference <= SMOOTH_DIFFERENCE * spread).then_some((mean, spread))
}

/// A cell's mean and spread from the moments of its layer.
pub(crate) fn by_moments(
    claim: &dyn ClaimDistribution,
    start: f64,
    step: f64,
) -> Result<(f64, f64)> {
    let mean = claim.layer_moment(1, start, start + step)? / step;
    Ok((mean, mean - claim.layer_moment(2, start, start + step)? / step / step))
}
