//! The tolerances of the search, with their reasons. All are shares of a cost or of an amount.

// The stages.

/// The error of the totals in the scan of the whole range.
pub(crate) const COARSE_TOTALS: f64 = 1e-3;
/// That scan is refined to this precision, as the totals' true error is usually less. A convex cost
/// needs only the second, to tell its broad dip from those that are [`BEHIND`].
pub(crate) const COARSE_PRECISION: f64 = 3e-5;
pub(crate) const COARSE_CONVEX_PRECISION: f64 = 3e-4;
/// A dip that is this far behind on the coarse problem cannot win.
pub(crate) const BEHIND: f64 = 5e-3;
/// The error of the totals on which a dip is refined, where they consist of many small atoms.
pub(crate) const LUMPY_TOTALS: f64 = 1e-5;
/// The search on them stops here. Any closer, and it would follow their errors.
pub(crate) const LUMPY_PRECISION: f64 = 3e-6;
/// Two dips whose first parameters are this close are the same.
pub(crate) const SAME_DIP: f64 = 0.02;
/// A second parameter whose coarse optimum is this near the top of its range is held there.
pub(crate) const NEAR_TOP: f64 = 0.01;

// The answer.

/// The precision with two parameters and exact scores.
pub(crate) const EXACT: f64 = 1e-12;
/// One parameter is cheap to follow to this share of the noise, which is mostly smaller than stated.
pub(crate) const ONE_OF_NOISE: f64 = 0.03;
/// The noise in a probability of ruin.
pub(crate) const RUIN_NOISE: f64 = 1e-7;
/// A simpler contract is preferred if it is within this share of the noise, or the second of the cost.
pub(crate) const TIE_OF_NOISE: f64 = 0.1;
pub(crate) const TIE: f64 = 1e-13;
/// A contract with a jump has to be better by more than a total's error.
pub(crate) const WORTH_A_JUMP: f64 = 2e-6;

// The treaty's terms.

/// What the treaty allows for rounding.
pub(crate) const TREATY_ROUNDING: f64 = 1e-9;
/// A limit counts as just met within this share of a figure's noise, and at least the second share.
pub(crate) const MET_OF_NOISE: f64 = 0.05;
pub(crate) const MET: f64 = 1e-14;
/// `spend` has to be met from both sides, so its root is followed well inside that allowance.
pub(crate) const MET_SPEND: f64 = 1e-12;
/// The search uses a tenth of the allowance on the budget.
pub(crate) const OVER_BUDGET: f64 = 1e-10;
/// The rounding of a layer's greatest payment, which is its top less its retention.
pub(crate) const LIMIT_ROUNDING: f64 = 1e-13;
/// An amount that has to pass a quantile does so by this much, which rounding cannot undo.
pub(crate) const BEYOND_CLIFF: f64 = 1e-10;
