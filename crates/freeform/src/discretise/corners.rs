//! Rounded corners whose curvature follows an estimate of their slope.
//!
//! The corner e₊ is rounded to (e + r) / 2, with r = √(e² + 4ε²). Far from the corner that has next to
//! no curvature, so Newton's steps leap across it. Chan, Golub and Mulet (1999) make v = e / r an
//! unknown of its own, and apply Newton's method to r v = e. The curvature is then
//! (1 − v e / r) / 2r, which stays large until v too has gone to an end.

/// In one step v keeps at least this share of its distance from ±1.
const LEAST_KEPT: f64 = 0.1;

/// One cell's corner.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Corner {
    /// Its coefficient in the function.
    weight: f64,
    /// e, r and v.
    excess: f64,
    root: f64,
    estimate: f64,
}

impl Corner {
    /// That of a cell which does not count.
    pub(crate) const NONE: Self = Self { weight: 0.0, excess: 0.0, root: 1.0, estimate: 0.0 };

    /// `width` is ε.
    pub(crate) fn new(weight: f64, excess: f64, width: f64) -> Self {
        let root = (excess * excess + 4.0 * width * width).sqrt();
        Self { weight, excess, root, estimate: excess / root }
    }

    /// Takes Newton's step in v from the corner `before`, and gives the curvature. The step stops
    /// short of ±1.
    pub(crate) fn follow(&mut self, before: Self) -> f64 {
        let stepped = before.excess / before.root + before.rate() * (self.excess - before.excess);
        let least = -1.0 + LEAST_KEPT * (1.0 + before.estimate);
        let most = 1.0 - LEAST_KEPT * (1.0 - before.estimate);
        self.estimate = stepped.max(least).min(most);
        0.5 * self.weight * self.rate()
    }

    /// How fast v moves with e.
    fn rate(self) -> f64 {
        (1.0 - self.estimate * self.excess / self.root) / self.root
    }
}
