//! The part of a total that is not known exactly, on one grid.

use cedent_core::Result;
use cedent_numerics::Sum;

use crate::atoms::Known;
use crate::cells;
use crate::terms::Term;
use crate::transform::{Window, total_survival};

#[derive(Debug)]
pub(crate) struct Lattice {
    step: f64,
    first: usize,
    /// Whether the multiples of the main atom are on the grid, and so taken out of it.
    pub(crate) lacks_multiples: bool,
    /// The survival function in the middle of each cell.
    survival: Vec<f64>,
    /// Its integral from 0 to the start of each cell.
    integral: Vec<f64>,
}

impl Lattice {
    pub(crate) fn new(terms: &[Term], known: &Known, step: f64, window: Window) -> Result<Self> {
        let mut exact = vec![0.0; window.count];
        // A lone claim is negligible unless the window starts at 0.
        let is_at_zero = window.first == 0;
        let claims = terms.iter().zip(&known.lone).map(|(term, &lone)| {
            let survival = cells::survival(&*term.claim, step, window.count)?;
            if lone > 0.0 && is_at_zero {
                exact.iter_mut().zip(&survival).for_each(|(sum, above)| *sum += lone * above);
            }
            Ok((term.count, survival))
        });
        let mut rest = total_survival(claims, window)?;
        let lacks_multiples = is_at_zero && known.anchor.is_some_and(|anchor| anchor >= step);
        let (mut multiples, mut above) = (known.multiples.iter().rev().peekable(), 0.0);
        for (k, (rest, exact)) in rest.iter_mut().zip(exact).enumerate().rev() {
            while let Some(atom) =
                multiples.next_if(|atom| lacks_multiples && atom.0 > (k as f64 + 0.5) * step)
            {
                above += atom.1;
            }
            *rest -= exact + above;
        }
        // Sums over a grid are trapezoid sums; Euler and Maclaurin's terms complete them.
        let near = |k: usize| rest[k.min(rest.len() - 1)];
        let survival = (0..rest.len())
            .map(|k| rest[k] + (near(k.saturating_sub(1)) - 2.0 * rest[k] + near(k + 1)) / 24.0)
            .collect();
        let mut sum = Sum::default();
        sum.add(window.first as f64);
        let integral = (0..rest.len()).map(|k| {
            let before = sum.value() + (rest[k] - near(k.saturating_sub(1))) / 12.0;
            sum.add(rest[k]);
            step * before
        });
        let integral = integral.collect();
        Ok(Self { step, first: window.first, lacks_multiples, survival, integral })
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
        Self::interpolate(&self.survival, (x / self.step - self.first as f64 - 0.5).max(-0.5))
    }

    pub(crate) fn limited_mean(&self, x: f64) -> f64 {
        match x / self.step - self.first as f64 {
            ..0.0 => x,
            place => Self::interpolate(&self.integral, place),
        }
    }

    /// Whether tail means from `from` to `to` agree with those on a grid of twice the step.
    /// `exact` gives the probability above an amount that is not on the grid.
    pub(crate) fn agrees_with(
        &self,
        coarse: &Self,
        (from, to): (f64, f64),
        tolerance: f64,
        exact: impl Fn(f64) -> f64,
    ) -> bool {
        let least = 1e-8 * (self.survival[0] + exact(0.0));
        let mut nodes =
            coarse.integral.iter().zip(self.integral.iter().zip(&self.survival).step_by(2));
        let mut x = (self.first as f64 - 2.0) * self.step;
        self.lacks_multiples == coarse.lacks_multiples
            && nodes.all(|(rough, (fine, &above))| {
                x += 2.0 * self.step;
                let miss = ((fine - rough).abs() - 2e-13 * fine) / (tolerance * x);
                x < from || x > to || miss <= above.max(least) || miss <= above + exact(x)
            })
    }
}
