//! A contract as the share that it cedes of each slice of loss.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{Contract, Result, Segment};

/// A blend's share that is this near to 0 or 1 differs from it by the rounding of the weights.
const ROUNDING: f64 = 1e-13;

/// A range of losses, and the share of each unit of it that is ceded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) share: f64,
}

/// Pieces that adjoin, from a loss of 0 to the greatest that is possible. Neighbours differ in share.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Cover {
    pieces: Vec<Piece>,
}

impl Cover {
    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Cedes `share` of the losses from where the cover has come up to `to`.
    pub(crate) fn extend(&mut self, to: f64, share: f64) {
        let from = self.pieces.last().map_or(0.0, |last| last.to);
        match self.pieces.last_mut() {
            _ if to <= from => {}
            Some(last) if last.share == share => last.to = to,
            _ => self.pieces.push(Piece { from, to, share }),
        }
    }

    /// The share ceded of the slice just below `loss`.
    pub(crate) fn share_below(&self, loss: f64) -> f64 {
        let index = self.pieces.partition_point(|piece| piece.to < loss);
        self.pieces.get(index).map_or(0.0, |piece| piece.share)
    }

    /// The weighted mean of covers.
    pub(crate) fn blend(parts: &[(f64, &Self)]) -> Self {
        let mut ends: Vec<f64> =
            parts.iter().flat_map(|(_, cover)| &cover.pieces).map(|piece| piece.to).collect();
        ends.sort_by(f64::total_cmp);
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        let mut blend = Self::default();
        for end in ends {
            let ceded: f64 =
                parts.iter().map(|(weight, cover)| weight * cover.share_below(end)).sum();
            let share = ceded / total;
            // A tiny share is left alone: of a heavy tail, it can carry much of the premium.
            blend.extend(end, if share > 1.0 - ROUNDING { 1.0 } else { share });
        }
        blend
    }

    /// The contract in its simplest kind. Its last piece goes on beyond the greatest possible loss,
    /// unless the payment `is_capped`.
    pub(crate) fn contract(&self, is_capped: bool) -> Result<Arc<dyn Contract>> {
        let mut segments = Vec::new();
        let mut ceded = 0.0;
        for piece in &self.pieces {
            let segment = Segment::new(piece.from, ceded, piece.share);
            ceded = segment.at(piece.to);
            segments.push(segment);
        }
        let top = self.pieces.last().map_or(0.0, |last| last.to);
        if segments.is_empty() || is_capped && top.is_finite() {
            segments.push(Segment::new(top, ceded, 0.0));
        }
        from_segments(segments)
    }
}
