//! The part of a total that is not known exactly, on one grid.

use cedent_core::Result;
use cedent_numerics::Sum;

use crate::discretise;
use crate::known::{Companions, Known};
use crate::terms::Term;
use crate::tolerance::LIMITED_MEAN_ROUNDING;
use crate::transform::{Survival, Window, total_survival};

#[derive(Debug)]
pub(crate) struct Lattice {
    step: f64,
    first: usize,
    /// A bound on what wrapped around the transform into the survival function.
    pub(crate) wrapped: f64,
    /// Whether the anchor is on the grid, so that the known outcomes with it are taken out.
    pub(crate) lacks_anchor: bool,
    /// The survival function in the middle of each cell.
    survival: Vec<f64>,
    /// Its integral from 0 to the start of each cell.
    integral: Vec<f64>,
    /// The survival function at 0, where it runs straight between the cells and not along cubics.
    straight_from: Option<f64>,
}

impl Lattice {
    pub(crate) fn new(terms: &[Term], known: &Known, step: f64, window: Window) -> Result<Self> {
        // The known outcomes are negligible unless the window starts at 0.
        let is_at_zero = window.first == 0;
        let lacks_anchor = is_at_zero && known.anchor.is_some_and(|anchor| anchor >= step);
        let mut exact = vec![0.0; window.count];
        let claims = terms.iter().zip(&known.lone).enumerate().map(|(i, (term, &lone))| {
            let survival = discretise::survival(&*term.claim, step, window.count)?;
            if lone > 0.0 && is_at_zero {
                exact.iter_mut().zip(&survival).for_each(|(sum, above)| *sum += lone * above);
            }
            if let Some(companions) =
                known.companions.as_ref().filter(|c| lacks_anchor && c.term == i)
            {
                add_companions(&mut exact, companions, &survival, step);
            }
            Ok((term.count, survival))
        });
        let Survival { values: mut rest, wrapped } = total_survival(claims, window)?;
        if lacks_anchor {
            add_atoms(&mut exact, known.multiples.iter().copied(), step);
        }
        rest.iter_mut().zip(exact).for_each(|(rest, exact)| *rest -= exact);
        // Sums over a grid are trapezoid sums. Euler and Maclaurin's terms complete them: a 24th of
        // the second difference for the survival function, a 12th of the first for its integral.
        let mut integral = Vec::with_capacity(rest.len());
        let mut sum = Sum::default();
        sum.add(window.first as f64);
        let mut change = 0.0;
        for k in 0..rest.len() {
            let next_change = rest.get(k + 1).map_or(0.0, |next| next - rest[k]);
            integral.push(step * (sum.value() + change * (1.0 / 12.0)));
            sum.add(rest[k]);
            rest[k] += (next_change - change) * (1.0 / 24.0);
            change = next_change;
        }
        let survival = rest;
        let first = window.first;
        Ok(Self { step, first, wrapped, lacks_anchor, survival, integral, straight_from: None })
    }

    /// A survival function that runs straight from `at_zero` through the middles of the cells,
    /// with its mean in each. No known atom is in it.
    pub(crate) fn straight(step: f64, at_zero: f64, survival: Vec<f64>, means: &[f64]) -> Self {
        let mut sum = Sum::default();
        let before = |&mean: &f64| {
            let before = step * sum.value();
            sum.add(mean);
            before
        };
        let integral = means.iter().map(before).collect();
        let straight_from = Some(at_zero);
        Self { step, first: 0, wrapped: 0.0, lacks_anchor: true, survival, integral, straight_from }
    }

    pub(crate) fn step(&self) -> f64 {
        self.step
    }

    pub(crate) fn cells(&self) -> usize {
        self.survival.len()
    }

    /// The cubic through the four of `values` around `place`.
    fn interpolate(values: &[f64], place: f64) -> f64 {
        let start = ((place.max(1.0) as usize) - 1).min(values.len() - 4);
        let (t, v) = (place - start as f64, &values[start..start + 4]);
        let (first, second) = (v[1] - v[0], (v[2] - v[1]) - (v[1] - v[0]));
        let third = (v[3] - v[0]) - 3.0 * (v[2] - v[1]);
        v[0] + t * (first + 0.5 * (t - 1.0) * (second + (t - 2.0) * third / 3.0))
    }

    pub(crate) fn survival(&self, x: f64) -> f64 {
        let place = (x / self.step - self.first as f64 - 0.5).max(-0.5);
        match (self.straight_from, &self.survival) {
            (None, values) => Self::interpolate(values, place),
            (Some(at_zero), values) if place < 0.0 => {
                values[0] - 2.0 * place * (at_zero - values[0])
            }
            (Some(_), values) => {
                let k = (place as usize).min(values.len() - 2);
                values[k] + (place - k as f64) * (values[k + 1] - values[k])
            }
        }
    }

    pub(crate) fn limited_mean(&self, x: f64) -> f64 {
        match x / self.step - self.first as f64 {
            ..0.0 => x,
            place => Self::interpolate(&self.integral, place),
        }
    }

    /// Whether limited means from `from` to `to` agree with those on a grid of twice the step, to
    /// what is `allowed` at an amount and the probability above it, read `lag` coarse cells earlier.
    /// `exact` gives the part of that probability which is not on the grid.
    pub(crate) fn agrees_with(
        &self,
        coarse: &Self,
        (from, to): (f64, f64),
        (allowed, lag): (impl Fn(f64, f64) -> f64, usize),
        exact: impl Fn(f64) -> f64,
    ) -> bool {
        let node = |x: f64| (x / coarse.step - coarse.first as f64).max(0.0);
        let mut nodes = node(from).ceil() as usize..(node(to) as usize + 1).min(coarse.cells());
        self.lacks_anchor == coarse.lacks_anchor
            && nodes.all(|k| {
                let x = (coarse.first + k) as f64 * coarse.step;
                let fine = self.integral[2 * k];
                let (above, earlier) =
                    (self.survival[2 * k.saturating_sub(lag)], x - lag as f64 * coarse.step);
                let error = (fine - coarse.integral[k]).abs() - LIMITED_MEAN_ROUNDING * fine;
                x == 0.0
                    || error <= allowed(x, above)
                    || error <= allowed(x, above + exact(earlier.max(0.0)))
            })
    }
}

/// Adds the survival function of ascending atoms that lie on the grid.
fn add_atoms(sums: &mut [f64], atoms: impl DoubleEndedIterator<Item = (f64, f64)>, step: f64) {
    let (mut end, mut above) = (0, 0.0);
    for (amount, mass) in atoms.rev().chain([(0.0, 0.0)]) {
        let start = ((amount / step).round() as usize).min(sums.len());
        sums[start..end.max(start)].iter_mut().for_each(|sum| *sum += above);
        end = start;
        above += mass;
    }
}

/// Adds the companions' survival function, given the claim's on the grid.
fn add_companions(sums: &mut [f64], companions: &Companions, claim: &[f64], step: f64) {
    let cell = |amount: f64| ((amount / step).round() as usize).min(claim.len());
    let reached = claim.iter().rposition(|&above| above != 0.0).map_or(0, |last| last + 1);
    let mut other = claim[..reached.max(cell(companions.anchor))].to_vec();
    other[..cell(companions.anchor)].iter_mut().for_each(|above| *above -= companions.at_anchor);
    let shifts = companions.shifts.iter();
    add_atoms(sums, shifts.map(|&(shift, weight)| (shift, weight * companions.elsewhere)), step);
    for &(shift, weight) in &companions.shifts {
        sums[cell(shift)..].iter_mut().zip(&other).for_each(|(sum, above)| *sum += weight * above);
    }
}
