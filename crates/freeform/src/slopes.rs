//! A continuous ceded function, as the slope from each of several losses on.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{Contract, Result, Segment};

/// `(loss, slope)` pairs that ascend from a loss of 0.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Slopes(pub(crate) Vec<(f64, f64)>);

impl Slopes {
    /// The slope is 1 on these ascending ranges of losses, and 0 elsewhere.
    pub(crate) fn covering(ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let steps = ranges.into_iter().flat_map(|(from, to)| [(from, 1.0), (to, 0.0)]);
        Self([(0.0, 0.0)].into_iter().chain(steps).collect()).tidy(0.0)
    }

    /// The slopes of a contract that is straight in pieces and has no jump.
    pub(crate) fn of(contract: &dyn Contract) -> Option<Self> {
        Some(Self(
            contract.segments()?.iter().map(|piece| (piece.start(), piece.slope())).collect(),
        ))
    }

    /// Each piece's start, end and slope.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
        let ends = self.0.iter().skip(1).map(|step| step.0).chain([f64::INFINITY]);
        self.0.iter().zip(ends).map(|(&(start, slope), end)| (start, end, slope))
    }

    pub(crate) fn slope_at(&self, loss: f64) -> f64 {
        self.0[self.0.partition_point(|step| step.0 <= loss).saturating_sub(1)].1
    }

    pub(crate) fn ceded(&self, loss: f64) -> f64 {
        let rising = self.pieces().filter(|piece| piece.2 > 0.0 && piece.0 < loss);
        rising.fold(0.0, |sum, (start, end, slope)| sum + slope * (end.min(loss) - start))
    }

    /// Without joints that change nothing, and without pieces narrower than `sliver` of their end.
    pub(crate) fn tidy(&self, sliver: f64) -> Self {
        let wide = self.pieces().filter(|&(start, end, _)| start < end * (1.0 - sliver));
        let mut steps: Vec<_> = wide.map(|(start, _, slope)| (start, slope)).collect();
        steps.dedup_by(|next, kept| next.1 == kept.1);
        steps[0].0 = 0.0;
        Self(steps)
    }

    /// The slopes that `join` makes of a loss and the two slopes there. `cut` is a further joint.
    pub(crate) fn combined(
        &self,
        other: &Self,
        cut: f64,
        join: impl Fn(f64, f64, f64) -> f64,
    ) -> Self {
        let mut losses: Vec<f64> =
            self.0.iter().chain(&other.0).map(|step| step.0).chain([cut]).collect();
        losses.sort_by(f64::total_cmp);
        Self(
            losses.into_iter().map(|x| (x, join(x, self.slope_at(x), other.slope_at(x)))).collect(),
        )
        .tidy(0.0)
    }

    /// The least loss on which `amount` is ceded.
    fn reaching(&self, amount: f64) -> f64 {
        let mut left = amount;
        for (start, end, slope) in self.pieces().filter(|piece| piece.2 > 0.0) {
            if left <= slope * (end - start) {
                return start + left / slope;
            }
            left -= slope * (end - start);
        }
        f64::INFINITY
    }

    /// What this cedes between the amounts `from` and `to`.
    pub(crate) fn between(&self, from: f64, to: f64) -> Self {
        let window = Self::covering([(self.reaching(from), self.reaching(to))]);
        self.combined(&window, 0.0, |_, slope, inside| slope * inside)
    }

    /// Several whole layers as one of the same total width. Any other shape stays as it is.
    pub(crate) fn closed_up(&self) -> Self {
        let is_layered = self.0.len() > 3 && self.0.iter().all(|step| step.1.fract() == 0.0);
        let start = self.reaching(0.0);
        if is_layered {
            Self::covering([(start, start + self.ceded(f64::INFINITY))])
        } else {
            self.clone()
        }
    }

    /// What this retains.
    pub(crate) fn opposite(&self) -> Self {
        Self(self.0.iter().map(|&(loss, slope)| (loss, 1.0 - slope)).collect())
    }

    /// With the cover starting earlier, so that it pays `more`, or later if that is negative.
    pub(crate) fn raised(&self, more: f64) -> Self {
        if more <= 0.0 {
            return if more < 0.0 { self.between(-more, f64::INFINITY) } else { self.clone() };
        }
        let steepest = self.0.iter().map(|step| step.1).fold(0.0, f64::max);
        let Some(&(start, slope)) = self.0.iter().find(|step| step.1 > 0.3 * steepest) else {
            return self.clone();
        };
        let window = Self::covering([((start - more / slope).max(0.0), start)]);
        self.combined(&window, 0.0, |_, own, inside| if inside > 0.0 { slope } else { own })
    }

    pub(crate) fn contract(&self) -> Result<Arc<dyn Contract>> {
        let mut ceded = 0.0;
        let segment = |(start, end, slope): (f64, f64, f64)| {
            let segment = Segment::new(start, f64::min(ceded, start), slope);
            ceded = segment.at(end);
            segment
        };
        from_segments(self.pieces().map(segment).collect())
    }
}
