//! A cost under annual terms on one grid, with its heaviest atoms taken out.

use cedent_core::Result;
use cedent_numerics::Sum;

use super::YearlyCost;
use super::inside::Sums;
use super::listing::Listing;
use super::mixture::Mixture;
use super::moments::Moments;
use super::spectra::Spectra;
use crate::lattice::Lattice;
use crate::outcomes::Atom;
use crate::tolerance::{RESOLVED, ROUNDING_A_CLAIM, UNGRIDDED};

/// What wraps around a grid is damped to exp(−22) of all years. Where few years reach the grid,
/// less tilt does that, down to the second number.
const TILT: (f64, f64) = (22.0, 8.0);
/// A grid has at least the first number of points and at most the second, and no more than 256 MB
/// of transforms held or some seconds of mixing them allow.
const POINTS: (usize, usize) = (1 << 8, 1 << 18);
const MOST_HELD: usize = 1 << 24;
const MOST_MIXED: usize = 1 << 28;

#[derive(Debug)]
pub(crate) struct Grids {
    mixture: Mixture,
    sums: Vec<Sums>,
    atoms: Vec<Atom>,
    points: usize,
    /// The first two moments of the law that the grids hold.
    pub(crate) moments: [f64; 2],
    pub(crate) stated_mean: Option<f64>,
}

impl Grids {
    /// The lowest grid ends at `reach`.
    pub(super) fn new(
        cost: &YearlyCost<'_>,
        points: usize,
        reach: f64,
        stated_mean: Option<f64>,
    ) -> Result<Self> {
        let mixture = Mixture::new(cost, UNGRIDDED)?;
        let points = points.clamp(POINTS.0, POINTS.1);
        let mut sums = Vec::new();
        for storey in &mixture.storeys {
            // As fine as the second grid, within limits for very thin and very wide layers.
            let cells = (0.25 * storey.band.width / reach * points as f64).ceil() as usize;
            sums.push(Sums::new(storey, mixture.count, cells.clamp(points / 32, 2 * points))?);
        }
        let [_, first, second] = mixture.year(&Moments { mixture: &mixture, sums: &sums })?;
        let atoms = Listing::heaviest(&mixture, &sums)?;
        Ok(Self { mixture, sums, atoms, points, moments: [first, second], stated_mean })
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.atoms.iter().map(|atom| (atom.amount, atom.mass))
    }

    pub(super) fn most_points(&self) -> usize {
        let (held, mixed) = self.mixture.size();
        POINTS.1.min(MOST_HELD / held.max(1)).min(MOST_MIXED / mixed.max(1))
    }

    pub(crate) fn least_resolved(&self) -> f64 {
        RESOLVED.max(ROUNDING_A_CLAIM * self.mixture.count.mean())
    }

    /// The law without its atoms, from 0 to `end`. Only the share `reaching` of the years lies
    /// beyond the grids below this one.
    pub(crate) fn lattice(&self, end: f64, reaching: f64) -> Result<Lattice> {
        let step = end / self.points as f64;
        let tilt = (TILT.0 + reaching.ln()).max(TILT.1);
        let mut means = Spectra::survival(&self.mixture, &self.sums, step, self.points, tilt)?;
        let mut is_blurred = vec![false; self.points];
        for atom in &self.atoms {
            let place = atom.amount / step;
            for (k, mean) in means.iter_mut().enumerate().take(place.ceil() as usize) {
                *mean -= atom.mass * (place - k as f64).min(1.0);
            }
            let [from, to] = [-1.0, 1.0].map(|side| (place + side * f64::from(atom.terms)).round());
            is_blurred
                .iter_mut()
                .take(to as usize)
                .skip(from as usize)
                .for_each(|flag| *flag = true);
        }
        let at_zero = (1.0 - Sum::of(self.atoms.iter().map(|atom| atom.mass))).max(0.0);
        let mut survival = bridged(&mut means, &is_blurred, at_zero);
        // Rounding leaves small rises, which a survival function may not have.
        let mut most = at_zero;
        for above in &mut survival {
            most = most.min(*above).max(0.0);
            *above = most;
        }
        Ok(Lattice::straight(step, at_zero, survival, &means))
    }
}

/// The survival function, straight across each run of blurred cells. Their `means` follow it, but
/// keep their sum.
///
/// A grid spreads an atom over a few points, and there the rest of the law cannot be told from it.
fn bridged(means: &mut [f64], is_blurred: &[bool], at_zero: f64) -> Vec<f64> {
    let mut survival = means.to_vec();
    let mut end = 0;
    for run in is_blurred.chunk_by(|a, b| a == b) {
        let start = end;
        end += run.len();
        if !run[0] {
            continue;
        }
        let (from, first) = start.checked_sub(1).map_or((-0.5, at_zero), |k| (k as f64, means[k]));
        let slope = (means.get(end).unwrap_or(&first) - first) / (end as f64 - from);
        (start..end).for_each(|k| survival[k] = first + slope * (k as f64 - from));
        let missed = (start..end).map(|k| means[k] - survival[k]).sum::<f64>() / run.len() as f64;
        (start..end).for_each(|k| means[k] = survival[k] + missed);
    }
    survival
}
