//! How the gap that `optimal` allows is shared among its sources.
//!
//! Each figure is a share of the problem's size, which is the optimal cost without the insurer's
//! wealth. The tolerances that concern one step alone stand beside that step.

use cedent_core::Certificate;

/// A gap below this counts as closed.
pub(crate) const GAP: f64 = Certificate::CLOSED_GAP;

/// What averaging within cells may take from the bound, together with any cuts.
pub(crate) const CELLS: f64 = 0.5 * GAP;

/// What the cuts under a plug-in may leave. Differences alone can cost half of this.
pub(crate) const CUTS: f64 = 0.2 * GAP;

/// The gap at which a contract is accepted. The rest is kept for the checks that every solution
/// passes, which may move it away from a jump in the objective.
pub(crate) const ACCEPTED: f64 = 0.8 * GAP;

/// Two contracts whose costs differ by less than this are equally good, and the simpler wins.
pub(crate) const TIE: f64 = 0.1 * GAP;

/// The error of a true cost: integrals aim at 1e-11, and a root amplifies their error.
pub(crate) const ROUNDING: f64 = 1e-9;

/// A contract that beats the bound by more than this disproves it. Besides rounding, the cell that
/// stands for a quantile is 2e-9 wide, and its weight may fall to a neighbour as thin.
pub(crate) const DISPROOF: f64 = 5e-9;

/// The share of a computed law's own tolerance by which a bound is lowered. A total is accepted
/// when halving its grid changes it by the tolerance, which leaves a third of that as its error.
pub(crate) const COMPUTED_LAW: f64 = 0.3;

/// A shape with a name is the optimum's own if it costs no more than this beyond it.
pub(crate) const SAME_SHAPE: f64 = 1e-10;

/// A jump comes at this multiple of a quantile, so that rounding cannot put the quantile beyond it.
pub(crate) const JUST_ABOVE: f64 = 1.0 + 1e-12;

/// The gap that each engine may leave on one set of cells.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Accuracy {
    /// That of the interior-point method.
    pub(crate) newton: f64,
    /// That of the cutting planes, whose tangents cost far more and have fewer digits.
    pub(crate) cuts: f64,
}

impl Accuracy {
    /// For a bound. Newton's method converges so fast that a small share of the gap costs little.
    pub(crate) const FULL: Self = Self { newton: 0.02 * GAP, cuts: CUTS };
    /// For a market's price, which is itself minimised to a gap that must not feel it.
    pub(crate) const SPLIT: Self = Self { newton: 1e-3 * GAP, cuts: CUTS };
    /// For the ends of regions, whose error is at worst the root of it.
    pub(crate) const POLISHED: Self = Self { newton: 1e-12, cuts: 1e-10 };

    /// For cells or stand-ins that are expected to err by `error` themselves.
    pub(crate) fn rough(error: f64) -> Self {
        Self { newton: (0.1 * error).clamp(Self::FULL.newton, 1e-6), cuts: error.clamp(CUTS, 1e-4) }
    }
}
