//! Which slices of loss are worth ceding.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Distortion, Error, Result};
use cedent_numerics::{find_root, minimise};

use crate::levels::{grid, kink_between};

/// A turn of the margin is looked into if it is closer to 0 than this many times its depth on the
/// grid. A parabola through three points goes less than once that depth further.
const CLOSE_TURN: f64 = 4.0;
/// A turn that is less deep than this is rounding.
const LEAST_DEPTH: f64 = 1e-12;

/// The price and the saving of ceding a slice that is reached with some probability.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    tail: f64,
    pub(super) price: f64,
    pub(super) saving: f64,
}

pub(super) struct Slices<'a> {
    pub(super) claims: &'a dyn ClaimDistribution,
    /// The price is this factor times the distortion.
    pub(super) factor: f64,
    pub(super) price: Arc<dyn Distortion>,
    pub(super) saving: Arc<dyn Distortion>,
    /// In descending order of probability.
    grid: Vec<Slice>,
    /// The greatest loss.
    pub(super) top: f64,
}

impl<'a> Slices<'a> {
    pub(super) fn new(
        claims: &'a dyn ClaimDistribution,
        factor: f64,
        price: Arc<dyn Distortion>,
        saving: Arc<dyn Distortion>,
    ) -> Result<Self> {
        let top = claims.upper_quantile(0.0)?;
        let mut slices = Self { claims, factor, price, saving, grid: Vec::new(), top };
        slices.grid = grid(&slices.distortions()).into_iter().map(|tail| slices.at(tail)).collect();
        Ok(slices)
    }

    fn distortions(&self) -> [&dyn Distortion; 2] {
        [&*self.price, &*self.saving]
    }

    pub(super) fn at(&self, tail: f64) -> Slice {
        Slice {
            tail,
            price: self.factor * self.price.weight(tail),
            saving: self.saving.weight(tail),
        }
    }

    /// The ranges of losses on whose slices `margin` is negative.
    pub(super) fn ranges(&self, margin: impl Fn(Slice) -> f64) -> Result<Vec<(f64, f64)>> {
        let at = |tail: f64| Ok::<_, Error>(margin(self.at(tail)));
        let mut points: Vec<(f64, f64)> =
            self.grid.iter().map(|&one| (one.tail, margin(one))).collect();
        add_close_turns(&mut points, at)?;
        let mut ends = Vec::new();
        // A slice that every loss reaches is ceded only if that gains, and not just for lying next
        // to one that does.
        if points[0].1 < 0.0 {
            ends.push(if at(1.0)? < 0.0 { 0.0 } else { self.claims.quantile(0.0)? });
        }
        for pair in points.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)) {
            let (high, low) = (pair[0].0, pair[1].0);
            let kink = kink_between(&self.distortions(), low, high);
            ends.push(
                self.claims.upper_quantile(kink.map_or_else(|| find_root(at, low, high), Ok)?)?,
            );
        }
        ends.push(self.top);
        let ranges = ends.as_chunks().0.iter().map(|&[from, to]| (from, to));
        Ok(ranges.filter(|(from, to)| from < to).collect())
    }
}

/// Adds the places at which the margin turns just short of 0 on the grid, since it may cross 0 and
/// come back between two levels.
fn add_close_turns(points: &mut Vec<(f64, f64)>, at: impl Fn(f64) -> Result<f64>) -> Result<()> {
    let count = points.len();
    for i in 1..count - 1 {
        let side = if points[i].1 < 0.0 { -1.0 } else { 1.0 };
        let [before, here, after] = [i - 1, i, i + 1].map(|j| side * points[j].1);
        let depth = before.max(after) - here;
        if here < before && here <= after && depth > LEAST_DEPTH && here < CLOSE_TURN * depth {
            let scan = [i + 1, i, i - 1].map(|j| points[j].0);
            let (tail, least) = minimise(|tail| Ok::<_, Error>(side * at(tail)?), &scan)?;
            points.extend((least < 0.0).then_some((tail, side * least)));
        }
    }
    if points.len() > count {
        points.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    Ok(())
}
