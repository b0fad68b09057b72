//! How finely the law is worked out.

use super::tolerance::FIGURES;

/// The chances below which a list leaves years out, at each depth. A figure that still moves at the
/// last may be infinite, which only the grids can tell, as they know the kind of tail.
const LEAST_LISTED: [f64; 5] = [1e-10, 1e-15, 1e-24, 1e-40, 1e-70];
const FIRST_POINTS: usize = 2048;
/// A list may take a few times as long as the grids, at so many sums for each of their points, and
/// at most about 100 MB.
const SUMS_A_POINT: usize = 500;
const MOST_SUMS: usize = 5_000_000;
/// Grids that are doubled this often have any figure to about 1e-4, and all smooth ones to 1e-6.
const ENOUGH_TO_LOCATE: u32 = 2;

/// How often the grids have been doubled and the list deepened, and the relative error left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Resolution {
    pub(super) doublings: u32,
    pub(super) depth: usize,
    pub(crate) error: f64,
}

impl Resolution {
    pub(super) const FIRST: Self = Self { doublings: 0, depth: 0, error: f64::INFINITY };

    pub(crate) fn is_reached(self) -> bool {
        self.error <= FIGURES
    }

    /// One that is as fine as both, unless this already is.
    pub(crate) fn raised_to(self, other: Self) -> Option<Self> {
        let (doublings, depth) = (self.doublings.max(other.doublings), self.depth.max(other.depth));
        (doublings > self.doublings || depth > self.depth).then_some(Self {
            doublings,
            depth,
            ..other
        })
    }

    /// One that is no finer than a search needs to find the place of its answer.
    pub(crate) fn for_locating(self) -> Self {
        Self { doublings: self.doublings.min(ENOUGH_TO_LOCATE), ..self }
    }

    /// The one before, from which the error of this one is seen.
    pub(super) fn coarser(self) -> Self {
        let (doublings, depth) = (self.doublings.saturating_sub(1), self.depth.saturating_sub(1));
        Self { doublings, depth, error: f64::INFINITY }
    }

    pub(super) fn points(self) -> usize {
        FIRST_POINTS << self.doublings
    }

    pub(super) fn least_listed(self) -> Option<f64> {
        LEAST_LISTED.get(self.depth).copied()
    }

    pub(super) fn most_sums(self) -> usize {
        MOST_SUMS.min(SUMS_A_POINT * self.points())
    }

    pub(super) fn allows_all_sums(self) -> bool {
        self.most_sums() == MOST_SUMS
    }
}
