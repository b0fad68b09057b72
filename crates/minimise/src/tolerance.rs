//! The tolerances of the engines, with their reasons. Values are scaled to about 1.

/// A limit that is passed by no more than this share of its size is met. It leaves a caller that
/// accepts 1e-9 room for its own rounding.
pub(crate) const MET: f64 = 5e-10;

// The simplex method.

/// A row is met if it is passed by no more than this share of its terms: ordinarily, and where
/// columns differ by 1e-6 and their costs by 1e-12.
pub(crate) const FEASIBLE: f64 = 5e-13;
pub(crate) const FEASIBLE_TO_ROUNDING: f64 = 4e-15;
/// A pivot below this share of the greatest entry in its row is rounding.
pub(crate) const LEAST_PIVOT: f64 = 1e-11;
/// A multiplier may fall this far below 0 if that allows a larger pivot (Harris's ratio test).
pub(crate) const HARRIS: f64 = 1e-14;
/// A cost on each variable breaks ties, in favour of less, and so keeps the method from cycling.
pub(crate) const TIE_BREAK: f64 = 1e-12;
/// An inverse that leaves more than this share of a residual is computed afresh.
pub(crate) const STALE_INVERSE: f64 = 1e-10;
/// Until there is a plane, t is held above this.
pub(crate) const FLOOR: f64 = -1e12;

// Cutting planes.

/// Solutions aim this far inside a limit, so that rounding cannot carry them over it.
pub(crate) const MARGIN: f64 = 1e-10;
/// The excess allowed to a point that cannot step back from a limit which it meets exactly.
pub(crate) const SLACK: f64 = 0.8 * MET;
/// How near the limits can be approached is wanted to this share, or this excess.
pub(crate) const NEAREST_GAP: (f64, f64) = (1e-5, 1e-11);
/// A cost near 0 is judged against this share of the first cost and slopes met.
pub(crate) const LEAST_SIZE: f64 = 1e-3;
/// A value this far below an earlier tangent shows that a function is not convex. Slopes from
/// differences are good to a tenth of it.
pub(crate) const CONTRADICTION: f64 = 1e-4;
/// A variable within this share of its range from an end is tried at the end itself.
pub(crate) const SLIVER: f64 = 1e-3;
