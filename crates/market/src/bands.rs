//! A part of a risk, as the share that is taken of each band of its amount.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Contract, Result, Segment, Slice};
use cedent_freeform::Sharing;

/// A share this near to 0 or 1 is only what an iteration left, if the amount that it stands for is
/// within this share of the slack.
const PUSHED: f64 = 1e-3;
const PUSHED_SLACK: f64 = 0.03;

/// Slices that adjoin one another from 0 to infinity.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Bands {
    slices: Vec<Slice>,
    /// The amount taken below each.
    below: Vec<f64>,
}

fn is_whole(slice: &Slice) -> bool {
    slice.share.fract() == 0.0
}

fn width(slice: &Slice) -> f64 {
    slice.to - slice.from
}

impl Bands {
    /// The last of the slices, which may not be none, is taken to go on for ever.
    fn new(mut slices: Vec<Slice>) -> Self {
        slices.dedup_by(|next, kept| {
            let is_same = next.share == kept.share;
            kept.to = if is_same { next.to } else { kept.to };
            is_same
        });
        let mut below = vec![0.0];
        for slice in &slices[..slices.len() - 1] {
            below.push(below[below.len() - 1] + slice.share * width(slice));
        }
        slices[below.len() - 1].to = f64::INFINITY;
        Self { slices, below }
    }

    /// One share of the whole risk.
    pub(super) fn quota(share: f64) -> Self {
        Self::new(vec![Slice::new(0.0, 1.0, share)])
    }

    /// The first principle's part in a sharing of the ascending `amounts`.
    ///
    /// Joining two bands moves the part by the difference of their shares times their width. That
    /// costs about its square times the marginal price there, so they are joined while the root of
    /// that product is below the amount `slack`.
    pub(super) fn of_sharing(amounts: &[f64], sharing: &Sharing, slack: f64) -> Self {
        let mut slices: Vec<Slice> = Vec::new();
        let mut marginal: f64 = sharing.gradient.iter().sum();
        // The share and the root of the marginal price with which the last band began.
        let mut opening = (f64::NAN, 0.0);
        for ((&to, &share), slope) in amounts.iter().zip(&sharing.shares).zip(&sharing.gradient) {
            let weight = marginal.abs().sqrt();
            marginal -= slope;
            let off = (share - share.round()).abs();
            let is_pushed = off < PUSHED && off * to * weight < PUSHED_SLACK * slack;
            let from = slices.last().map_or(0.0, |last| last.to);
            let next = Slice::new(from, to, if is_pushed { share.round() } else { share });
            let joins = |last: &Slice| match is_whole(last) || is_whole(&next) {
                true => last.share == next.share,
                false => (next.share - opening.0).abs() * (to - last.from) * opening.1 < slack,
            };
            match slices.last_mut() {
                _ if to <= from => {}
                Some(last) if joins(last) => {
                    last.to = to;
                    last.share += (next.share - last.share) * width(&next) / width(last);
                }
                _ => {
                    opening = (next.share, weight);
                    slices.push(next);
                }
            }
        }
        if slices.is_empty() { Self::quota(1.0) } else { Self::new(slices) }
    }

    /// With each lone band between one that is taken whole and one that is not taken at all divided
    /// between the two. Such a band is a handover that fell between two amounts.
    pub(super) fn with_sharp_handovers(&self) -> Self {
        let mut slices: Vec<Slice> = Vec::new();
        for &(mut next) in &self.slices {
            if let [.., before, blurred] = &mut slices[..]
                && is_whole(before)
                && next.share == 1.0 - before.share
                && !is_whole(blurred)
            {
                before.to += (blurred.share - next.share).abs() * width(blurred);
                next.from = before.to;
                slices.pop();
            }
            slices.push(next);
        }
        Self::new(slices)
    }

    /// With another share of all that lies above `amount`.
    pub(super) fn ending_with(&self, amount: f64, share: f64) -> Self {
        let lower = self.slices.iter().filter(|slice| slice.from < amount);
        let cut = lower.map(|slice| Slice::new(slice.from, slice.to.min(amount), slice.share));
        Self::new(cut.chain([Slice::new(amount, f64::INFINITY, share)]).collect())
    }

    /// What this leaves.
    pub(super) fn rest(&self) -> Self {
        let rest = |slice: &Slice| Slice::new(slice.from, slice.to, 1.0 - slice.share);
        Self::new(self.slices.iter().map(rest).collect())
    }

    /// Calls `work` with the law of what the bands take of `risk`.
    pub(super) fn with_part<T>(
        self,
        risk: &dyn ClaimDistribution,
        work: impl FnOnce(&dyn ClaimDistribution) -> Result<T>,
    ) -> Result<T> {
        if self == Self::quota(1.0) {
            return work(risk);
        }
        let contract: Arc<dyn Contract> = Arc::new(self);
        work(&*contract.ceded_law_of(risk)?)
    }

    /// The greatest amount of which at most `taken` is taken.
    fn reaching(&self, taken: f64) -> f64 {
        let i = self.below.partition_point(|&below| below <= taken).saturating_sub(1);
        let Slice { from, to, share, .. } = self.slices[i];
        if share > 0.0 { (from + (taken - self.below[i]) / share).min(to) } else { to }
    }

    /// The slices of the risk that make up the part's own layer between two amounts.
    pub(super) fn layer(&self, from: f64, to: f64) -> impl Iterator<Item = Slice> {
        let [low, high] = [from, to].map(|taken| self.reaching(taken));
        let cut =
            move |slice: &Slice| Slice::new(slice.from.max(low), slice.to.min(high), slice.share);
        self.slices.iter().map(cut).filter(|slice| slice.from < slice.to && slice.share > 0.0)
    }
}

impl Contract for Bands {
    fn ceded(&self, amount: f64) -> f64 {
        let i = self.slices.partition_point(|slice| slice.to < amount);
        Segment::new(self.slices[i].from, self.below[i], self.slices[i].share).at(amount)
    }

    fn breaks(&self) -> Vec<f64> {
        self.slices[1..].iter().map(|slice| slice.from).collect()
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        let segment = |(slice, &below): (&Slice, _)| Segment::new(slice.from, below, slice.share);
        Some(self.slices.iter().zip(&self.below).map(segment).collect())
    }
}
