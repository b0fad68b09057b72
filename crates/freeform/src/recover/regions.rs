//! The regions of the optimum on cells: where it keeps all, shares and cedes all.
//!
//! An end that falls between two cells' losses gives a cell or two a slope between those of its
//! sides. The end is where the two sides' lines cross, which is exact to second order in the width.

use std::ops::Range;

use cedent_contracts::Slopes;

use super::profile::Profile;
use super::settings::{BLURRED_CELLS, BLURRED_WIDTH, LEAST_STAKE, NARROW, SLOPE_JUMP};
use crate::discretise::slope_constraints::snapped;

#[derive(Debug, Clone)]
pub(super) struct Region {
    /// The loss at which it starts.
    pub(super) start: f64,
    /// The cells whose slopes are its own, and not blurred by its ends.
    pub(super) cells: Range<usize>,
    /// 0 or 1, unless the slices are shared.
    pub(super) whole: Option<f64>,
    /// Whether its start lies between two cells' losses, and not merely at one.
    is_crossing: bool,
}

pub(super) struct Regions {
    pub(super) all: Vec<Region>,
    /// The optimum with those ends, and with a piece for each shared cell.
    pub(super) fine: Slopes,
}

impl Regions {
    /// The regions, where a slope within `reach` of 0 or 1 is only pushed off it by the barrier.
    ///
    /// What is ceded of every loss often costs just what it saves. With `ignores_first`, the slice
    /// below the least loss therefore goes with the next.
    pub(super) fn new(profile: &Profile<'_>, reach: f64, ignores_first: bool) -> Self {
        let mut slopes: Vec<f64> = profile.minimum.shares.iter().map(|share| share[0]).collect();
        if ignores_first && slopes.len() > 1 && snapped(slopes[0], reach).fract() > 0.0 {
            let next = snapped(slopes[1], reach);
            slopes[0] = if is_shared_on(&slopes[1..], reach) { next } else { next.floor() };
        }
        let mut all = runs(profile, &slopes, reach);
        for i in 1..all.len() {
            let (left, right) = all.split_at_mut(i);
            join(profile, &slopes, &mut left[i - 1], &mut right[0]);
        }
        Self::of(profile, &slopes, all)
    }

    /// All the cells as one shared region.
    pub(super) fn undivided(profile: &Profile<'_>) -> Self {
        let slopes: Vec<f64> = profile.minimum.shares.iter().map(|share| share[0]).collect();
        let all =
            vec![Region { start: 0.0, cells: 0..slopes.len(), whole: None, is_crossing: false }];
        Self::of(profile, &slopes, all)
    }

    fn of(profile: &Profile<'_>, slopes: &[f64], all: Vec<Region>) -> Self {
        let mut steps = Vec::new();
        for region in &all {
            steps.push((region.start, region.whole.unwrap_or(slopes[region.cells.start])));
            let inner = region.cells.clone().skip(1).filter(|_| region.whole.is_none());
            steps.extend(inner.map(|cell| (profile.below(cell).0, slopes[cell])));
        }
        Self { all, fine: Slopes::new(steps).tidy() }
    }

    /// The shape with the mean slope between each two of these ascending `knots`, from 0.
    pub(super) fn through(&self, profile: &Profile<'_>, knots: &[f64]) -> Slopes {
        let top = profile.losses[profile.losses.len() - 1];
        let ends: Vec<f64> = knots[1..].iter().copied().chain([top]).collect();
        Slopes::through(&ends, &self.fine.shares_on(&ends, 0.0)).tidy()
    }

    /// The shape with one straight piece for each region.
    pub(super) fn straightened(&self, profile: &Profile<'_>) -> Slopes {
        self.through(profile, &self.all.iter().map(|region| region.start).collect::<Vec<_>>())
    }

    /// Each end, with the width of a cell that would locate it. Where the cost `has_ranks`, a slice's
    /// margin changes across its cell, and the crossing of lines is no more exact than that.
    pub(super) fn ends(&self, has_ranks: bool) -> impl Iterator<Item = (f64, f64)> {
        let width = move |region: &Region| {
            if region.is_crossing && !has_ranks { NARROW.sqrt() } else { NARROW }
        };
        self.all[1..].iter().map(move |region| (region.start, width(region) * region.start))
    }
}

/// Whether the first few of these slopes are all shared, and so are no blur.
fn is_shared_on(slopes: &[f64], reach: f64) -> bool {
    let first = slopes.get(..=BLURRED_CELLS);
    first.is_some_and(|first| first.iter().all(|&slope| snapped(slope, reach).fract() > 0.0))
}

/// The runs of cells of one kind, without those that do not count and those that are a blur.
fn runs(profile: &Profile<'_>, slopes: &[f64], reach: f64) -> Vec<Region> {
    let jumps_at = |cell: usize| match slopes.get(cell.wrapping_sub(3)..cell + 4) {
        Some(&[far_below, _, below, _, above, _, far_above]) => {
            let beside = (below - far_below).abs() + (far_above - above).abs();
            (above - below).abs() > SLOPE_JUMP.max(10.0 * beside)
        }
        _ => false,
    };
    let mut runs: Vec<Region> = Vec::new();
    for cell in (0..slopes.len()).filter(|&cell| profile.losses[cell] > profile.below(cell).0) {
        let whole = Some(snapped(slopes[cell], reach)).filter(|slope| slope.fract() == 0.0);
        let is_apart = whole.is_none() && (jumps_at(cell) != jumps_at(cell.saturating_sub(1)));
        match runs.last_mut() {
            Some(run) if run.whole == whole && !is_apart => run.cells.end = cell + 1,
            _ => runs.push(Region { start: 0.0, cells: cell..cell + 1, whole, is_crossing: false }),
        }
    }
    let counts = |(i, run): &(usize, &Region)| {
        let Range { start, end } = run.cells;
        let lies_between = *i > 0
            && end < slopes.len()
            && slopes[start..end]
                .iter()
                .all(|own| (own - slopes[start - 1]) * (own - slopes[end]) <= 0.0);
        let is_narrow = profile.below(start).0 > (1.0 - BLURRED_WIDTH) * profile.below(end).0;
        let is_blur =
            run.whole.is_none() && (is_narrow || end - start <= BLURRED_CELLS && lies_between);
        !is_blur && profile.stakes[start..end].iter().sum::<f64>() > LEAST_STAKE
    };
    let mut kept: Vec<Region> =
        runs.iter().enumerate().filter(counts).map(|run| run.1.clone()).collect();
    kept.dedup_by(|next, last| {
        let is_same = next.whole.is_some() && next.whole == last.whole;
        last.cells.end = if is_same { next.cells.end } else { last.cells.end };
        is_same
    });
    if kept.is_empty() {
        kept.push(Region {
            start: 0.0,
            cells: 0..slopes.len(),
            whole: Some(0.0),
            is_crossing: false,
        });
    }
    kept
}

/// Starts `right` where its line crosses that of `left`, so that the payments on both are kept.
fn join(profile: &Profile<'_>, slopes: &[f64], left: &mut Region, right: &mut Region) {
    // A shared region's outer cells may be blurred too, if it has others to go by.
    let trim = |region: &Region| match region.whole {
        None if region.cells.len() > 3 * BLURRED_CELLS => BLURRED_CELLS,
        _ => 0,
    };
    let blurred = left.cells.end - trim(left)..right.cells.start + trim(right);
    let before = left.whole.unwrap_or(slopes[blurred.start - 1]);
    let after = right.whole.unwrap_or(slopes[blurred.end]);
    let (from, to) = (profile.below(blurred.start).0, profile.below(blurred.end).0);
    let width = |cell: usize| profile.losses[cell] - profile.below(cell).0;
    let rise: f64 = blurred.clone().map(|cell| slopes[cell] * width(cell)).sum();
    let crossing = from + (rise - after * (to - from)) / (before - after);
    right.is_crossing = from < crossing && crossing < to;
    if right.is_crossing {
        (left.cells.end, right.cells.start, right.start) = (blurred.start, blurred.end, crossing);
    } else {
        right.start = profile.below(right.cells.start).0;
    }
}
