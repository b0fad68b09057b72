//! An atom of a computed total that its outline does not list.
//!
//! Claims with several atoms give a total with an atom at every sum of them, and a grid smears those
//! over a few cells. The total's quantiles are still sharp, so such an atom shows as a run of levels
//! that all have the same quantile.
//!
//! If m(w) is the run of levels whose quantiles lie within w below q, and f is the density there,
//! then m(w) = atom + f w. So the atom is 2 m(w) − m(2w).
//!
//! A peak of density that is narrower than w looks the same, and so do sums that are close but
//! unequal. Counting those would make a score too low, so what is found here is only warned of.

use cedent_core::{ClaimDistribution, Result};

/// A law that is more accurate than this has closed forms or a list, and knows all its atoms.
const LEAST_GRID_TOLERANCE: f64 = 1e-11;
/// The window w, in tolerances of the quantile. It is eight of the finest cells, which hold a smear.
const WINDOW: f64 = 32.0;
/// An atom is looked for if it would move the tail's mean by this many windows. An exponential
/// tail's quantile leaves the window over half of such a run, so a smooth law is soon passed over.
const LEAST_EFFECT: f64 = 2.0;
/// A run is measured to this share of the least atom, which is an error of about two tolerances.
const RUN_PRECISION: f64 = 1.0 / 32.0;
/// Within a smear, two coarse grids now and then agree by chance on a quantile outside the window. A
/// step this much longer that stays inside shows that the shorter one does too.
const SECOND_STEP: f64 = 1.5;

/// The probability at `quantile` that `reached` leaves out, unless it is too little to see.
///
/// `reached` is the probability that is known to lie at or above the quantile, and `excess` is
/// E[(total − quantile)₊].
pub(crate) fn hidden_atom(
    law: &dyn ClaimDistribution,
    quantile: f64,
    reached: f64,
    excess: f64,
) -> Result<Option<f64>> {
    let window = WINDOW * law.tolerance() * quantile;
    // An atom a moves the tail's mean, q + excess / reached, by about a × excess / reached².
    let least = LEAST_EFFECT * window * reached * reached / excess;
    let below = Below { law, quantile, level: 1.0 - reached, least };
    let may_hide = law.tolerance() > LEAST_GRID_TOLERANCE && least > 0.0 && least < below.level;
    if !may_hide || !below.is_within(least, window)? {
        return Ok(None);
    }
    let atom = 2.0 * below.run(window)? - below.run(2.0 * window)?;
    Ok((atom > least).then_some(atom))
}

/// The levels below that of a quantile.
struct Below<'a> {
    law: &'a dyn ClaimDistribution,
    quantile: f64,
    level: f64,
    /// The least atom that is looked for.
    least: f64,
}

impl Below<'_> {
    /// Whether the quantile falls by no more than `width` when the level falls by `step`.
    fn is_within(&self, step: f64, width: f64) -> Result<bool> {
        let stays = |step: f64| -> Result<bool> {
            Ok(self.quantile - self.law.quantile((self.level - step).max(0.0))? <= width)
        };
        Ok(stays(step)? || stays(SECOND_STEP * step)?)
    }

    /// m(width). Its end is bracketed by doubling, because a far quantile would need new grids.
    fn run(&self, width: f64) -> Result<f64> {
        let mut inside = self.least;
        let mut outside = self.level;
        while outside - inside > (RUN_PRECISION * self.least).max(f64::EPSILON) {
            let trial = (2.0 * inside).min(inside.midpoint(outside));
            if self.is_within(trial, width)? {
                inside = trial;
            } else {
                outside = trial;
            }
        }
        Ok(inside.midpoint(outside))
    }
}
