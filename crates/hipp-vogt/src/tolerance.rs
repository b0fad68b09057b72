//! The tolerances of a dynamic strategy, with their reasons. The treaty states the main one.

// The probability of ruin.

/// With atoms or a heavy retained tail the error falls slowly, and an answer this good is given with a warning.
pub(crate) const TOLERATED: f64 = 2e-3;
/// Once it is this good, only a quarter of the usual work goes into improving it.
pub(crate) const GOOD_WITH_ATOMS: f64 = 1e-4;
/// The share of the tolerance that the summed tail may have, and the least that rounding allows.
pub(crate) const TAIL_SHARE: f64 = 0.3;
pub(crate) const LEAST_TOLERANCE: f64 = 1e-12;
/// A share or a limit on atoms comes no nearer than this, so its tail need not.
pub(crate) const ROUGH_TAIL: f64 = 1e-5;
/// The error of the summed tail in a first estimate.
pub(crate) const FIRST_ESTIMATE_TAIL: f64 = 1e-3;
/// The share of the gain from going on that the first grid may be wrong by.
pub(crate) const GAIN_ERROR: f64 = 0.03;
/// The cost of a held share is flat at its minimum, which need not be found more closely than this.
pub(crate) const HELD_SHARE_NOISE: f64 = 1e-9;

// One step of the equation.

/// Cover has to be better than none by this share, which is more than rounding.
pub(crate) const WORTH_COVER: f64 = 1e-13;
/// A retention whose slope exceeds the least by more than this share on the first grid cannot win
/// on the next. The share falls as a grid's error does, to a quarter with each halving.
pub(crate) const CONTENDING: f64 = 0.02;
/// Below this, V′ is about to underflow.
pub(crate) const LEAST_SLOPE: f64 = 1e-280;
/// A limit has to beat unlimited cover by this share, or only rounding prefers it.
pub(crate) const SAME_SLOPE: f64 = 1e-11;
/// A difference of excess means that is less than this share of them has too few digits.
pub(crate) const LEAST_DIFFERENCE: f64 = 1e-7;
/// The claim is left this share short of ruin, so that rounding cannot tip it over.
pub(crate) const CLEARANCE: f64 = 1e-12;
