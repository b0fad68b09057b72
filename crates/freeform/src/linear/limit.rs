//! The multiplier of one limit, and a contract that uses all of that limit.

use cedent_core::{Error, Result, checkpoint};
use cedent_numerics::{find_positive_root, find_root};

use crate::slopes::Slopes;

/// The multiplier is located to this share, and the contracts on its two sides are taken as far out
/// again. Slices that tie are then all on one side, where rounding would scatter them over both.
const RESOLUTION: f64 = 1e-11;
/// The multipliers that are searched.
const LEAST: f64 = 1e-290;
const GREATEST: f64 = 1e290;
/// A contract that leaves less than this share of the limit uses all of it.
const USED_UP: f64 = 1e-13;

/// A limit `most` on what a contract has `used`.
pub(super) struct Rationed<B, U> {
    /// The best contract at a multiplier.
    pub(super) best_at: B,
    pub(super) used: U,
    pub(super) most: Option<f64>,
    /// Whether two contracts may be joined at a loss. If not, they are blended.
    pub(super) may_join: bool,
    /// An amount of the order of a loss.
    pub(super) unit: f64,
}

impl<B: Fn(f64) -> Result<Slopes>, U: Fn(&Slopes) -> Result<f64>> Rationed<B, U> {
    /// The least multiplier at which the limit is kept, and the best contract there.
    pub(super) fn solve(&self) -> Result<(f64, Slopes)> {
        let free = (self.best_at)(0.0)?;
        let Some(most) = self.most else { return Ok((0.0, free)) };
        if (self.used)(&free)? <= most {
            return Ok((0.0, free));
        }
        let (low, high) = self.bracket(most)?;
        let more = if low == LEAST { free } else { (self.best_at)(low * (1.0 - RESOLUTION))? };
        let less = (self.best_at)(high * (1.0 + RESOLUTION))?;
        Ok((high, self.between(&more, &less, most)?))
    }

    fn bracket(&self, most: f64) -> Result<(f64, f64)> {
        let mut low = LEAST;
        let mut high = GREATEST;
        while high > low * (1.0 + RESOLUTION) {
            checkpoint()?;
            let middle = low.sqrt() * high.sqrt();
            let is_kept = (self.used)(&(self.best_at)(middle)?)? <= most;
            *(if is_kept { &mut high } else { &mut low }) = middle;
        }
        Ok((low, high))
    }

    /// Both contracts are optimal, and so is all between them. Cover for the largest losses goes
    /// first, unless that has an infinite price.
    fn between(&self, more: &Slopes, less: &Slopes, most: f64) -> Result<Slopes> {
        let blend = |part: f64| more.combined(less, 0.0, |_, a, b| b + part * (a - b));
        let more_above = |at: f64| more.combined(less, at, |x, a, b| if x >= at { a } else { b });
        let more_below = |at: f64| more.combined(less, at, |x, a, b| if x < at { a } else { b });
        let left = |slopes: &Slopes| Ok::<_, Error>(most - (self.used)(slopes)?);
        Ok(match left(more)? {
            0.0.. => more.clone(),
            f64::NEG_INFINITY if self.may_join => {
                let overspent = |at| Ok::<_, Error>(-left(&more_below(at))? - f64::MIN_POSITIVE);
                more_below(find_positive_root(overspent, self.unit)?)
            }
            f64::NEG_INFINITY => less.clone(),
            _ if left(less)? <= USED_UP * most => less.clone(),
            _ if self.may_join => {
                more_above(find_positive_root(|at| left(&more_above(at)), self.unit)?)
            }
            _ => blend(find_root(|part| left(&blend(part)), 0.0, 1.0)?),
        })
    }
}
