//! The tolerances and steps of the cutting planes, each with its reason.

// The main loop.

pub(super) const MOST_TANGENTS: usize = 40;
pub(super) const POLISHING_TANGENTS: usize = 5;
/// δ at first, without and with a guess of the optimum, and the factor by which it falls.
pub(super) const FIRST_SHARE: f64 = 3e-2;
pub(super) const FIRST_SHARE_WITH_GUESS: f64 = 5e-3;
pub(super) const SHARE_FALL: f64 = 0.2;
/// δ stops where δ² is this share of the tolerance.
pub(super) const LEAST_SHARE_SQUARED: f64 = 0.1;
/// At the least δ, a gap that keeps more than this share of itself is a setback. After one the
/// differences are made more precise, and after so many the method stops.
pub(super) const LEAST_PROGRESS: f64 = 0.8;
pub(super) const MOST_SETBACKS: usize = 4;
/// It also stops after a setback if the gap is within this multiple of the tolerance.
pub(super) const GOOD_ENOUGH: f64 = 2.0;
/// The share of the tolerance that a tangent's errors may take, and that a minimisation may.
pub(super) const TANGENT_SHARE: f64 = 0.2;
pub(super) const MASTER_SHARE: f64 = 0.1;
/// However little a plug-in weighs now, its tangent errs by no more than this share of it.
pub(super) const COARSEST_TANGENT: f64 = 1e-5;
/// Moving this share of the way to the anchor leaves a kink far behind the steps of the differences.
pub(super) const BESIDE_KINK: f64 = 3e-5;
/// An excess over the planes is charged this many times its multiplier, which is only an estimate.
pub(super) const CHARGE: f64 = 1.5;
/// A guess that is foretold this many times worse than the last one is too far out to be of use.
/// The step to it is then shortened by a factor, up to so many times.
pub(super) const MOST_SURPRISE: f64 = 10.0;
pub(super) const SHORTENING: f64 = 0.3;
pub(super) const MOST_SHORTENINGS: usize = 12;

// The bundle of cuts.

/// Each cut makes Newton's system larger, and more than this many are rarely in use together.
pub(super) const MOST_CUTS: usize = 10;
/// Differences that overstate by this many times the error wanted have straddled a kink.
pub(super) const KINK: f64 = 10.0;
/// A value contradicts a cut if it is below it by this share of the cut's terms, beyond the errors.
pub(super) const CONTRADICTION: f64 = 1e-7;

// The model of the curvature.

/// The diagonal is calibrated on this many runs of cells.
pub(super) const BLOCKS: usize = 8;
/// A calibrating wave has this share of its block's range as its height, which keeps the order.
pub(super) const WAVE: f64 = 0.1;
/// A second difference counts only if it is this many times the noise.
pub(super) const AUDIBLE: f64 = 100.0;
/// Where the ranks explain most of a block's slope, no cell is taken to be more than this many
/// times as curved as its block.
pub(super) const MOST_CONTRAST: f64 = 30.0;
/// How many changes of the gradient are remembered.
pub(super) const MEMORY: usize = 4;
/// A change of the gradient that is below this share of the gradient itself is noise.
pub(super) const LEAST_CHANGE: f64 = 1e-6;
/// This share of a curvature is left when it is taken out, so that rounding cannot make it negative.
pub(super) const TRACE: f64 = 1e-6;
/// The relative step of the second differences along a shift and along a scaling.
pub(super) const BROAD_STEP: f64 = 1e-2;

// The test of convexity.

/// A marginal price contradicts convexity only if it is off by this share of itself, and by this
/// many times its error.
pub(super) const CLEAR_SHARE: f64 = 1e-3;
pub(super) const CLEAR_ERRORS: f64 = 30.0;

// Differences.

/// No value is taken to be more precise than this share of itself.
pub(super) const LEAST_NOISE: f64 = f64::EPSILON;
/// The relative step with which the noise is measured. The third difference of a smooth function is
/// then far below rounding, and the step is long enough to pass the stairs of a bisection.
pub(super) const NOISE_STEP: f64 = 2e-7;
/// Above this relative noise, first-order differences are too coarse for the gap.
pub(super) const MOST_FIRST_ORDER_NOISE: f64 = 1e-14;
/// A step of this share of the outcomes' spread is long enough for a bend to matter.
pub(super) const LONG_STEP: f64 = 1e-5;
/// Outcomes that are nearly equal are taken to be spread over this share of their mean.
pub(super) const LEAST_SPREAD: f64 = 1e-3;
/// The relative step for the derivative in the premium: one that rarely passes a kink, and one for
/// when precision matters more.
pub(super) const SHORT_PREMIUM_STEP: f64 = 2e-7;
pub(super) const LONG_PREMIUM_STEP: f64 = 1e-5;
/// The check lowers every outcome by this relative step, but no slope by more than the share
/// [`CHECK_SHARE`] of itself.
pub(super) const CHECK_STEP: f64 = 1e-7;
pub(super) const CHECK_SHARE: f64 = 1e-2;
/// A check that fails is repeated with these shares of the step. Each leaves a thousandth of a bend.
pub(super) const SHORTER_CHECKS: [f64; 2] = [3e-2, 1e-3];

// The allowance for ranks.

/// The cells form about this many blocks, and more near their two ends, where G″ can be unbounded.
pub(super) const FLAT_BLOCKS: usize = 40;
/// A block's G″ is its mean, and a cell's own is taken to be at most this many times that.
pub(super) const SAFETY: f64 = 2.0;

// Interpolation between differences.

/// The first readings are this many, at equal numbers of cells.
pub(super) const FIRST_READINGS: usize = 12;
pub(super) const MOST_READINGS: usize = 250;
/// One pass halves the worst gaps, with at most one in so many of the readings that are left. The far
/// tail needs many halvings, and would not get them if all other gaps had theirs first.
pub(super) const PASSES_AHEAD: usize = 3;
/// The error allowed is shared among about this many gaps.
pub(super) const USUAL_GAPS: f64 = 20.0;
/// A prediction from three other gaps has about this many times the error of one reading.
pub(super) const NOISE_GAIN: f64 = 3.0;
/// Once a gap's own mean is matched, this share of the prediction's miss is left at most.
pub(super) const MISS_LEFT: f64 = 0.5;
