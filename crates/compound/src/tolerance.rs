//! The tolerances of a total, with their reasons. The frequency states the main one.

// What a grid resolves.

/// Below this share of P(total > 0), rounding in the transform takes over.
pub(crate) const RESOLVED: f64 = 1e-10;
/// Tail means are compared as if the probability above were at least this share of P(total > 0).
pub(crate) const LEAST_COMPARED: f64 = 1e-8;
/// The continuation is fitted from this multiple of the least resolved probability.
pub(crate) const NEAR_EDGE: f64 = 100.0;
/// A level with less probability than this below it is the lowest that is needed.
pub(crate) const NOTHING_BELOW: f64 = 1e-9;
/// What wraps around may be this share of the tolerance times the smaller tail probability, and
/// always the second share of the tolerance itself.
pub(crate) const WRAPPED_SHARE: f64 = 0.05;
pub(crate) const WRAPPED_FLOOR: f64 = 1e-7;
/// The relative rounding error of a limited mean.
pub(crate) const LIMITED_MEAN_ROUNDING: f64 = 2e-13;
/// A difference of limited means that is less than this share of them has too few digits.
pub(crate) const LEAST_DIFFERENCE: f64 = 1e-7;
/// The tail beyond the edge has so little probability that it needs few digits.
pub(crate) const BEYOND_TOLERANCE: f64 = 1e-3;
/// Under annual terms, grids leave out years less likely than this, which rounding would hide.
pub(crate) const UNGRIDDED: f64 = 1e-15;
/// A transform's rounding grows with the expected number of claims, to this for each.
pub(crate) const ROUNDING_A_CLAIM: f64 = 1e-13;

// What a list holds.

/// A direct convolution leaves out the counts and the outcomes that are less likely than this.
pub(crate) const UNLISTED_COUNT: f64 = 1e-22;
/// Sums that differ by less than this share are the same amount.
pub(crate) const SAME_AMOUNT: f64 = 1e-13;
/// The probability that an incomplete list leaves out or misplaces.
pub(crate) const UNLISTED: f64 = 1e-16;
/// The error of a list that leaves out the least likely outcomes.
pub(crate) const LISTING_TOLERANCE: f64 = 1e-12;
/// The share of a result that may come from beyond an incomplete list's resolved outcomes before the far
/// tail is asked. They are wrong by less than 1e-5 of that.
pub(crate) const LISTING_FAR_SHARE: f64 = 1e-6;

// The far tail.

/// The far tail starts at this share of P(total > 0), where the body still has all its digits.
pub(crate) const FAR: f64 = 1e-6;
/// The far tail's grids are of second order, and would be too large for less than this tolerance.
pub(crate) const LEAST_FAR_TOLERANCE: f64 = 1e-7;
/// The far tail is asked once the error from its estimate could be this share of the tolerance.
pub(crate) const FAR_SHARE: f64 = 0.1;
/// The chain ends below this survival probability, the least with all its digits.
pub(crate) const LEAST_SURVIVAL: f64 = 1e-300;
/// A sum stops where what is left is estimated at less than this share of it.
pub(crate) const NEGLIGIBLE_REST: f64 = 1e-9;
/// A sum below this is nothing beside any amount, in any unit, and need not be whole.
pub(crate) const AS_NOTHING: f64 = 1e-200;
/// A chain that comes within this share of the greatest possible total has reached it.
pub(crate) const AT_THE_TOP: f64 = 1e-9;
/// A stretch ends where the survival function falls below this share of Chernoff's bound, which
/// leaves it nine digits.
pub(crate) const LEAST_SCALED: f64 = 1.5e-8;
