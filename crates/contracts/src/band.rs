use cedent_core::Segment;

/// A share of one layer, which every standard contract is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    pub retention: f64,
    pub limit: f64,
    pub share: f64,
}

impl Band {
    pub(crate) const ALL: Self = Self { retention: 0.0, limit: f64::INFINITY, share: 1.0 };

    fn is_empty(self) -> bool {
        self.share == 0.0 || self.retention + self.limit == self.retention
    }

    fn inside(self, loss: f64) -> f64 {
        if self.is_empty() { 0.0 } else { (loss - self.retention).clamp(0.0, self.limit) }
    }

    pub(crate) fn ceded(self, loss: f64) -> f64 {
        self.share * self.inside(loss)
    }

    /// A sum of positive parts, so that a small retention survives beside a huge loss.
    pub(crate) fn retained(self, loss: f64) -> f64 {
        if self.is_empty() {
            return loss;
        }
        let shared = if self.share < 1.0 { (1.0 - self.share) * self.inside(loss) } else { 0.0 };
        loss.min(self.retention) + shared + (loss - self.retention - self.limit).max(0.0)
    }

    pub(crate) fn segments(self) -> Vec<Segment> {
        let mut segments = Vec::with_capacity(3);
        if self.is_empty() || self.retention > 0.0 {
            segments.push(Segment::new(0.0, 0.0, 0.0));
        }
        if !self.is_empty() {
            segments.push(Segment::new(self.retention, 0.0, self.share));
            let top = self.retention + self.limit;
            if top.is_finite() {
                // The width as it is represented, or the pieces would not meet.
                segments.push(Segment::new(top, self.share * (top - self.retention), 0.0));
            }
        }
        segments
    }
}

/// The losses at which the pieces meet.
pub(crate) fn joints(segments: &[Segment]) -> Vec<f64> {
    segments.iter().skip(1).map(Segment::start).collect()
}

/// The piece that holds `loss`: at a joint, the one to its left.
pub(crate) fn segment_at(segments: &[Segment], loss: f64) -> &Segment {
    &segments[segments.partition_point(|segment| segment.start() < loss).saturating_sub(1)]
}

/// Where the piece with this index ends.
pub(crate) fn end_of(segments: &[Segment], index: usize) -> f64 {
    segments.get(index + 1).map_or(f64::INFINITY, Segment::start)
}
