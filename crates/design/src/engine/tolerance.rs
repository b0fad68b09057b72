//! The engine's tolerances, with their reasons. Each is a share of the size of what it applies to.

use cedent_core::Certificate;

// The gap.

/// The search stops at this gap, which leaves room to tidy the contracts.
pub(super) const AIM: f64 = 0.3 * Certificate::CLOSED_GAP;
/// A simpler contract may leave this gap.
pub(super) const TIDY_GAP: f64 = 0.5 * Certificate::CLOSED_GAP;
/// What is worth less than this is of no account beside the gap.
pub(crate) const NEGLIGIBLE: f64 = 0.1 * AIM;
/// Two figures that should be equal are taken to be within this.
pub(crate) const ROUNDING: f64 = 1e-10;

// The master.

/// What Clarabel aims for. The errors of some thousand rows add up in the bound.
pub(super) const MASTER: f64 = 1e-11;
/// An interior-point method leaves a share about this far from an end at which it belongs.
pub(super) const AT_END: f64 = 1e-7;
/// It leaves a row that does not bind with less than this share of the others' multipliers.
pub(crate) const IDLE: f64 = 1e-6;
/// A limit that is passed by no more than this is kept: half of what the final check allows.
pub(super) const KEPT: f64 = 5e-10;
/// The greatest multiplier of a limit. One that needs more cannot be kept.
pub(crate) const PENALTY: f64 = 1e4;

// Giving up. The bound so far still holds.

/// The search has stalled when the gap has not fallen by a tenth in this many rounds.
pub(super) const PATIENCE: usize = 40;
/// Its master problems may have this many entries in all, which takes some seconds.
pub(super) const MOST_EFFORT: usize = 3_000_000;
