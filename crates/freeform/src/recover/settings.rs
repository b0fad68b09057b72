//! The tolerances and efforts of recovering a contract, each with its reason.

use crate::tolerance::GAP;

// Shapes with a name.

/// A shape with a name is worth polishing if it is within this share of the optimum. Knots that are
/// off by a coarse cell cost about that.
pub(super) const PROMISING: f64 = 1e-4;
/// On the first cells, a shape that will prove optimal can be off by this share.
pub(super) const PLAUSIBLE: f64 = 2e-3;
/// Polishing may evaluate so many contracts for each number of the shape: to close the gap, and to
/// find all its digits.
pub(super) const SLIGHT_EFFORT: usize = 20;
pub(super) const EFFORT: usize = 70;
/// Only shapes with at most this many numbers are polished, and only so many that fall short.
pub(super) const MOST_POLISHED_NUMBERS: usize = 4;
pub(super) const MOST_POLISHED: usize = 3;
/// A shape is tried on the true law if it is within this share of the optimum on the cells.
pub(super) const QUALIFIED: f64 = 0.5 * GAP;
/// Data with more losses than this are slow to evaluate.
pub(super) const LARGE_DATA: usize = 20_000;
/// The numbers of chords that are tried. Beyond the first few, more are tried only while they gain
/// this share of the gap allowed.
pub(super) const CHORD_COUNTS: [usize; 5] = [12, 32, 80, 200, MOST_CHORDS];
pub(super) const MOST_CHORDS: usize = 500;
pub(super) const FEW_CHORDS: usize = 32;
pub(super) const LEAST_GAIN: f64 = 0.05 * GAP;
/// The barrier may push a slope this far from 0 or 1.
pub(super) const PUSHED: f64 = 2e-3;

// Chords.

/// A slope this close to 0 or 1 is only the barrier's push.
pub(super) const PUSHED_CHORD: f64 = 1e-9;
/// A shared region begins and ends with a chord that has this share of its stake, so that the
/// slopes at its ends can be read off the contract.
pub(super) const OUTER_CHORD: f64 = 2e-3;
/// A miss is charged at least this share of the curvature that its stake would have over the length
/// of the loss, since the margins do not show all curvature.
pub(super) const UNSEEN_CURVATURE: f64 = 0.1;
/// The slopes with which the tail might go on, beside the last chord's own.
pub(super) const FINAL_SLOPES: [f64; 5] = [1.0, 0.0, 0.5, 0.25, 0.75];

// Regions.

/// An end blurs the slopes of at most this many cells, or of any number within this share of it.
pub(super) const BLURRED_CELLS: usize = 2;
pub(super) const BLURRED_WIDTH: f64 = 1e-4;
/// A region counts if it has this share of what is at stake. Less would not show in the objective.
pub(super) const LEAST_STAKE: f64 = 1e-10;
/// A shared slope jumps if it changes by this much across a cell, and by a tenth of that beside it.
pub(super) const SLOPE_JUMP: f64 = 1e-2;
/// A cell of this relative width locates an end, once it is cut in four. Where lines cross, the root
/// of it will do.
pub(super) const NARROW: f64 = 2e-6;

// A shape's parameters.

/// A shape with more knots than this has them moved in so many groups.
pub(super) const MOST_GROUPS: usize = 6;
/// A shape with more steps than this is a curve. Only its slopes are moved, since they are free at
/// the optimum, where a knot may stand at a quantile.
pub(super) const MOST_NAMED_STEPS: usize = 7;
/// A slope is free if it is this far from 0 and 1.
pub(super) const CLEARLY_SHARED: f64 = 0.01;
/// Turning a parameter by a share changes the logarithm of a slope's odds by this many times as
/// much, so that a slope of ½ moves by that share of the whole range.
pub(super) const SLOPE_GEARING: f64 = 4.0;
pub(super) const REPAIR_GEARING: f64 = 10.0 * SLOPE_GEARING;
pub(super) const MOST_LOG_ODDS: f64 = 30.0;
/// Polishing starts with this relative step, which is about the width of a cell.
pub(super) const FIRST_STEP: f64 = 1e-3;

// Repairs.

/// A constraint is aimed this share inside its bound, which is above the noise of a repair.
pub(super) const CONSTRAINT_MARGIN: f64 = 2e-10;
/// The reinsurer and the insurer are kept these shares clear of the least wealth they can bear.
pub(super) const REINSURERS_MARGIN: f64 = 1e-9;
pub(super) const INSURERS_MARGIN: f64 = 1e-7;
/// More cover costs more premium, which lowers what the insurer can bear again. That converges
/// within this many rounds.
pub(super) const BEARING_ROUNDS: usize = 8;

// Standard contracts.

/// The least loss matters if it has this share of what is at stake.
pub(super) const LEAST_CERTAIN_STAKE: f64 = 1e-2;
