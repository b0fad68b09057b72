//! The interior-point method's tolerances and steps, each with its reason.

// The central path.

/// The most steps, and the most steps times cells beyond the first hundred steps. A cell counts once
/// for each set of corners that it is in.
pub(super) const MOST_STEPS: usize = 400;
pub(super) const MOST_WORK: usize = 1_000_000;
/// The barrier falls once a step promises less than this multiple of μ.
pub(super) const CENTRED: f64 = 3.0;
/// The barrier falls after this many steps even if its minimum has not been reached.
pub(super) const MOST_CENTRING_STEPS: usize = 30;
/// The method gives up once it has been unable to move or to lower the barrier this often.
pub(super) const MOST_STALLS: usize = 5;
/// The barrier falls by this factor. Where corners are rounded they sharpen with it, and Newton's
/// method needs a gentler fall.
pub(super) const BARRIER_FALL: f64 = 0.07;
pub(super) const ROUNDED_BARRIER_FALL: f64 = 0.25;
/// At the barrier's minimum the gap is a few times μ, so μ stops at this share of the gap wanted.
pub(super) const LEAST_BARRIER: f64 = 0.02;
/// Where corners are rounded the gap may be this many times wider, since a sharper corner would
/// magnify rounding errors in the gradient.
pub(super) const ROUNDED_GAP: f64 = 8.0;
/// At a rounded corner the gradient lags behind the value. The barrier then waits, for up to this
/// many steps, until the gap is within this multiple of μ.
pub(super) const MOST_WAITING_STEPS: usize = 20;
pub(super) const CENTRED_GAP: f64 = 30.0;
/// Corners are sharpened only while they take more than this share of the gap wanted.
pub(super) const LIFT_SHARE: f64 = 0.7;
/// Sharper corners have to leave each constraint this share of its room.
pub(super) const ROOM_KEPT: f64 = 0.3;

// The bound.

/// The rounding of a sum over the cells, as a share of its terms.
pub(super) const ROUNDING_OF_SUMS: f64 = 1e-12;

// The line search.

/// A step that fails is shortened by this factor, up to this many times.
pub(super) const SHORTENING: f64 = 0.4;
pub(super) const MOST_ATTEMPTS: usize = 40;
/// Armijo's rule: a step has to gain this share of what it promises.
pub(super) const LEAST_GAIN: f64 = 1e-4;
/// A constraint that curves, or a slack that is held back, may cost this share of the room that the
/// step was to leave. Beyond that a level is raised, and any other constraint refuses the step.
pub(super) const ROOM_LOST: f64 = 0.5;
/// A multiplier stays within this factor of its central value, so that the step keeps descending.
pub(super) const MOST_DRIFT: f64 = 50.0;

// Newton's step.

/// A change of the objective below this share of it is rounding.
pub(super) const ROUNDING: f64 = 1e-13;

// The barrier.

/// The barrier's weight on each constraint, where all cells together have 1.
pub(super) const CONSTRAINT_WEIGHT: f64 = 0.3;
/// Each cell has at least this share of the mean weight. Under an exponential moment a far cell has
/// next to nothing at stake until its outcome is too great, and then nearly everything. If the barrier
/// did not hold it, Newton's steps would overshoot there and be cut short for all cells.
pub(super) const EVEN_SHARE: f64 = 1e-3;
/// Cuts do not see that moment, so among them such a weight would push a far cell to its ruin. It then
/// has only enough to keep it well posed.
pub(super) const LEAST_WEIGHT: f64 = 1e-30;

// The start.

/// A start has to leave this share of each constraint, or the first steps would be tiny.
pub(super) const LEAST_ROOM: f64 = 1e-4;
/// A level starts above its constraints by the first of these shares of itself that the others allow.
pub(super) const LEVEL_MARGINS: [f64; 5] = [1e-1, 1e-2, 1e-4, 1e-6, 1e-9];
/// The greatest slopes that are tried, in groups. A later group serves only if no earlier one fits.
pub(super) const STEEPNESS: [&[f64]; 3] = [&[1.0, 0.3], &[3e-2, 1e-3], &[1e-5, 1e-8, 1e-12]];
/// The losses around which the slope changes, in mean losses.
pub(super) const TURNS: [f64; 6] = [0.03, 0.3, 1.0, 4.0, 30.0, 1e3];
/// The first barrier of a warm start is the error of the coarser cells, within these limits.
pub(super) const WARM_BARRIERS: [f64; 2] = [1e-5, 3e-4];
