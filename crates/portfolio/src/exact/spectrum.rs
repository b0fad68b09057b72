//! Laws held as Fourier transforms on one grid.

use cedent_core::Result;
use cedent_fourier::{Spectrum, Transform};
use num_complex::Complex;

use super::count::Count;
use super::fourier::{add_product, silent};
use super::inside::Sums;
use super::mixture::{Algebra, Mixture};
use super::zone::{Grid, Zone};

/// With more claims a year than this, their grids are sharpened. With fewer, that would blur the
/// atoms for little gain.
pub(super) const MANY_CLAIMS: f64 = 25.0;

/// All amounts are 0 or more, so one that lies beyond the grid takes the year beyond it too, and
/// can be left out. The transform has twice the grid's points, and an exponential tilt damps what
/// still wraps around.
pub(super) struct Spectra<'a> {
    mixture: &'a Mixture,
    sums: &'a [Sums],
    step: f64,
    damping: Vec<f64>,
}

impl<'a> Spectra<'a> {
    /// The probabilities of the year's cost on a grid. What wraps around is damped by exp(−tilt),
    /// and rounding grows by up to exp(tilt / 2).
    pub(super) fn masses(
        mixture: &'a Mixture,
        sums: &'a [Sums],
        step: f64,
        points: usize,
        tilt: f64,
    ) -> Result<Vec<f64>> {
        let damping = (0..points).map(|k| (-0.5 * tilt * k as f64 / points as f64).exp()).collect();
        let algebra = Self { mixture, sums, step, damping };
        let signal = Transform::of_size(algebra.size()).inverse(&mixture.year(&algebra)?);
        let undamped = |(mass, damping): (&f64, &f64)| mass / (damping * algebra.size() as f64);
        Ok(signal.iter().zip(&algebra.damping).map(undamped).collect())
    }

    /// The number of points of a transform.
    fn size(&self) -> usize {
        2 * self.damping.len()
    }

    fn grid(&self) -> Grid {
        Grid::new(self.step, self.damping.len())
    }

    fn transform(&self, mut grid: Grid) -> Result<Spectrum> {
        grid.masses.iter_mut().zip(&self.damping).for_each(|(mass, damping)| *mass *= damping);
        Ok(Transform::of_size(self.size()).forward(grid.masses))
    }
}

impl Algebra for Spectra<'_> {
    type Law = Spectrum;

    fn nothing(&self) -> Self::Law {
        silent(self.size())
    }

    fn certain(&self, amount: f64) -> Result<Self::Law> {
        if amount == 0.0 {
            return Ok(Spectrum { real: vec![1.0; self.damping.len() + 1], ..self.nothing() });
        }
        let mut grid = self.grid();
        grid.add(amount, 1.0);
        self.transform(grid)
    }

    fn claim(&self, zone: &Zone) -> Result<Self::Law> {
        let mut grid = zone.on_grid(self.step, self.damping.len())?;
        if self.mixture.count.mean * zone.probability() > MANY_CLAIMS {
            grid.sharpen();
        }
        self.transform(grid)
    }

    fn band(&self, position: usize, inside: usize, through: usize) -> Result<Self::Law> {
        let storey = &self.mixture.storeys[position];
        let below = inside as f64 * storey.below;
        let mut grid = self.grid();
        self.sums[position].visit(&storey.band, inside, through, |from, to, mass| {
            grid.add_evenly(below + from, below + to, mass);
        });
        self.transform(grid)
    }

    fn mix(
        &self,
        mixture: &mut Self::Law,
        weight: f64,
        one: &Self::Law,
        other: &Self::Law,
    ) -> Result<()> {
        add_product(mixture, weight, one, other);
        Ok(())
    }

    fn total(&self, count: Count, claim: &Self::Law) -> Result<Self::Law> {
        let values = claim
            .real
            .iter()
            .zip(&claim.imaginary)
            .map(|(&real, &imaginary)| count.generating(Complex::new(real, imaginary)));
        let (real, imaginary) = values.map(|value| (value.re, value.im)).unzip();
        Ok(Spectrum { real, imaginary })
    }
}
