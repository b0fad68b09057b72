//! The tolerances and efforts of the class `any`, each with its reason.

// The relaxation.

/// A constraint that the true contract misses is tightened by this multiple of the miss, which doubles
/// on each of so many further attempts.
pub(super) const TIGHTENING: f64 = 1.05;
pub(super) const MOST_TIGHTENINGS: i32 = 5;
/// Where the optimum can be 0, a gap is measured against this share of the objective without cover.
pub(super) const LEAST_SIZE: f64 = 1e-4;

// Cells that hold a single loss.

/// The number of orders, or of ignored tails, that are tried, times the number of cells.
pub(super) const WORK: usize = 1000;
/// One descent follows at least so many orders, and at most so many.
pub(super) const ORDERS: [usize; 2] = [2, 10];
/// A share this near to 0 or 1 may be only the barrier's push.
pub(super) const PUSHED: f64 = 1e-5;
/// The payments on at most this many losses read best as they are, and can be searched by evolution.
pub(super) const FEW_LOSSES: usize = 12;

// Cells that hold a range of losses.

/// Every cell is cut into this many at first, and again while a gap stays open, as far as the cells
/// times the knots of curved distortions stay within the work.
pub(super) const PARTS: u32 = 4;
pub(super) const MOST_WORK: usize = 6000;
/// The cells at a corner of the contract are cut into this many, so many times over.
pub(super) const CORNER_PARTS: u32 = 8;
pub(super) const SHARPENINGS: usize = 4;
/// More corners than this are the noise of a data set, which finer cells would only add to.
pub(super) const MOST_CORNERS: usize = 12;

// Straight pieces through the payments.

/// A piece passes within this share of the loss of each of its cells' payments. Away from a constraint
/// that costs about its square.
pub(super) const NEAR: f64 = 1e-4;
/// A slope this near to 0 or 1 is that, and so is a payment this near to none or to all.
pub(super) const SNAPPED: f64 = 1e-3;
/// A run that is narrower than this share of its loss is a corner's blur, if it has a single cell or
/// is steeper than this.
pub(super) const SLIVER: f64 = 4e-3;
pub(super) const STEEP: f64 = 3.0;
/// A change of slope by less than this belongs to a curve.
pub(super) const SHARP: f64 = 0.1;
