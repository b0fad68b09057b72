//! A continuous ceded function, as the slope from each of several losses on.

use std::sync::Arc;

use cedent_core::{Contract, Result, Segment};

use crate::from_segments;

/// From the loss `start` on, `slope` of each further unit is ceded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    /// The loss.
    pub start: f64,
    /// The share, from 0 to 1.
    pub slope: f64,
}

/// A range of losses with one slope.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Piece {
    /// Its least loss.
    pub start: f64,
    /// Its greatest, which is infinite for the last.
    pub end: f64,
    /// The share ceded of each unit between them.
    pub slope: f64,
}

/// A monotone contract as optimisers work on it: the share that it cedes of each slice of loss.
#[derive(Debug, Clone, PartialEq)]
pub struct Slopes {
    /// They ascend from a loss of 0.
    pub steps: Vec<Step>,
}

impl Slopes {
    /// From `(loss, slope)` pairs, of which the first is at 0.
    pub fn new(steps: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { steps: steps.into_iter().map(|(start, slope)| Step { start, slope }).collect() }
    }

    /// From `(loss, slope)` pairs in which each slope holds up to its loss. The last goes on beyond.
    pub fn up_to(ends: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (mut steps, mut start) = (vec![(0.0, 0.0)], 0.0);
        for (end, slope) in ends {
            steps.extend((end > start).then_some((start, slope)));
            start = end.max(start);
        }
        Self::new(steps).tidy()
    }

    /// Cedes nothing.
    pub fn no_cover() -> Self {
        Self::new([(0.0, 0.0)])
    }

    /// The slope is 1 on these ascending ranges of losses, and 0 elsewhere.
    pub fn covering(ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let steps = ranges.into_iter().flat_map(|(from, to)| [(from, 1.0), (to, 0.0)]);
        Self::new([(0.0, 0.0)].into_iter().chain(steps)).tidy()
    }

    /// Cedes all above `retention`.
    pub fn stop_loss(retention: f64) -> Self {
        Self::covering([(retention, f64::INFINITY)])
    }

    /// The slopes of a contract that is straight in pieces and has no jump.
    pub fn of(contract: &dyn Contract) -> Option<Self> {
        Some(Self::new(contract.segments()?.iter().map(|piece| (piece.start(), piece.slope()))))
    }

    /// The contract with these ceded and retained shares between ascending `losses`.
    pub fn through(losses: &[f64], shares: &[[f64; 2]]) -> Self {
        let starts = [0.0].into_iter().chain(losses.iter().copied());
        Self::new(starts.zip(shares.iter().map(|share| share[0])))
    }

    /// The mean ceded and retained shares between ascending `losses`, on the part above `min_retention`.
    pub fn shares_on(&self, losses: &[f64], min_retention: f64) -> Vec<[f64; 2]> {
        let mut pieces = self.pieces().peekable();
        let mut start = min_retention;
        let mut mean_shares = |loss: &f64| {
            let mut sums = [0.0; 2];
            let end = loss.max(start);
            while let Some(&Piece { start: from, end: to, slope }) = pieces.peek() {
                let width = (to.min(end) - from.max(start)).max(0.0);
                sums[0] += slope * width;
                sums[1] += (1.0 - slope) * width;
                if to > end {
                    break;
                }
                pieces.next();
            }
            start = end;
            let total = sums[0] + sums[1];
            if total > 0.0 { sums.map(|sum| sum / total) } else { [0.0, 1.0] }
        };
        losses.iter().map(&mut mean_shares).collect()
    }

    /// The ranges of one slope, ascending.
    pub fn pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        let ends = self.steps.iter().skip(1).map(|step| step.start).chain([f64::INFINITY]);
        self.steps.iter().zip(ends).map(|(&Step { start, slope }, end)| Piece { start, end, slope })
    }

    /// How many numbers it takes to write down: the knots, and the slopes between 0 and 1.
    pub fn complexity(&self) -> usize {
        self.steps.len() - 1 + self.steps.iter().filter(|step| step.slope.fract() > 0.0).count()
    }

    fn slope_at(&self, loss: f64) -> f64 {
        self.steps[self.steps.partition_point(|step| step.start <= loss).saturating_sub(1)].slope
    }

    /// The amount ceded on `loss`.
    pub fn ceded(&self, loss: f64) -> f64 {
        let rising = self.pieces().filter(|piece| piece.slope > 0.0 && piece.start < loss);
        rising.fold(0.0, |sum, piece| sum + piece.slope * (piece.end.min(loss) - piece.start))
    }

    /// Without joints that change nothing, and without empty pieces.
    pub fn tidy(&self) -> Self {
        let wide = self.pieces().filter(|piece| piece.start < piece.end);
        let mut tidy = Self::new(wide.map(|piece| (piece.start, piece.slope)));
        tidy.steps.dedup_by(|next, kept| next.slope == kept.slope);
        tidy.steps[0].start = 0.0;
        tidy
    }

    /// The slopes that `join` makes of the two at each loss.
    pub fn combined(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let mut losses: Vec<f64> =
            self.steps.iter().chain(&other.steps).map(|step| step.start).collect();
        losses.sort_by(f64::total_cmp);
        let step = |loss: f64| (loss, join(self.slope_at(loss), other.slope_at(loss)));
        Self::new(losses.into_iter().map(step)).tidy()
    }

    /// The loss at which the ceded amount passes `amount`.
    fn reaching(&self, amount: f64) -> f64 {
        let mut left = amount;
        for Piece { start, end, slope } in self.pieces().filter(|piece| piece.slope > 0.0) {
            if left <= slope * (end - start) {
                return start + left / slope;
            }
            left -= slope * (end - start);
        }
        f64::INFINITY
    }

    /// What this cedes of the losses between `from` and `to`.
    pub fn on_losses(&self, from: f64, to: f64) -> Self {
        self.combined(&Self::covering([(from, to)]), |slope, inside| slope * inside)
    }

    /// What this cedes between the amounts `from` and `to`.
    pub fn between(&self, from: f64, to: f64) -> Self {
        self.on_losses(self.reaching(from), self.reaching(to))
    }

    /// The same shape, applied to the loss above `retention`.
    pub fn above(&self, retention: f64) -> Self {
        let moved = self.steps.iter().map(|step| (retention + step.start, step.slope));
        Self::new([(0.0, 0.0)].into_iter().chain(moved)).tidy()
    }

    /// What this retains.
    pub fn opposite(&self) -> Self {
        Self::new(self.steps.iter().map(|step| (step.start, 1.0 - step.slope)))
    }

    /// The contract in its simplest kind.
    pub fn contract(&self) -> Result<Arc<dyn Contract>> {
        let mut ceded = 0.0;
        let segment = |piece: Piece| {
            let segment = Segment::new(piece.start, f64::min(ceded, piece.start), piece.slope);
            ceded = segment.at(piece.end);
            segment
        };
        from_segments(self.pieces().map(segment).collect())
    }
}
