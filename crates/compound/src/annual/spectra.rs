//! Laws held as Fourier transforms on one grid.

use cedent_core::Result;
use cedent_fourier::{Spectrum, Transform};
use cedent_numerics::Sum;

use super::inside::Sums;
use super::mixture::{Algebra, Inside, Mixture};
use super::zone::Zone;
use crate::count::Count;
use crate::transform::{add_product, check_numbers, constant, generating};

/// Probabilities on the points 0, step, 2 × step and so on. What lies beyond them is dropped.
struct Grid {
    /// 1 / step.
    density: f64,
    masses: Vec<f64>,
}

impl Grid {
    /// Adds `mass` spread evenly between two amounts. Each cell shares its part between its ends,
    /// so that the mean is kept.
    #[inline]
    fn add(&mut self, one: f64, other: f64, mass: f64) {
        let [low, high] = if one < other { [one, other] } else { [other, one] };
        let [low, high] = [low, high].map(|x| if x > 0.0 { x * self.density } else { 0.0 });
        let evenly = mass / (high - low);
        // Cells are counted in 32 bits, which convert to and from amounts much faster.
        for cell in low as u32..(self.masses.len() as u32).min((high as u32).saturating_add(1)) {
            let from = (low - f64::from(cell)).max(0.0);
            let to = (high - f64::from(cell)).min(1.0);
            let part = if high > low { evenly * (to - from) } else { mass };
            let upper = 0.5 * part * (from + to);
            self.masses[cell as usize] += part - upper;
            self.masses.get_mut(cell as usize + 1).into_iter().for_each(|next| *next += upper);
        }
    }
}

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
    /// The survival function of the cost on a grid. What wraps around is damped by exp(−tilt),
    /// and rounding grows by up to exp(tilt / 2).
    pub(super) fn survival(
        mixture: &'a Mixture,
        sums: &'a [Sums],
        step: f64,
        points: usize,
        tilt: f64,
    ) -> Result<Vec<f64>> {
        let damping = (0..points).map(|k| (-0.5 * tilt * k as f64 / points as f64).exp()).collect();
        let algebra = Self { mixture, sums, step, damping };
        let signal = Transform::of_size(algebra.size()).inverse(&mixture.year(&algebra)?);
        check_numbers(&signal)?;
        let mut below = Sum::default();
        let above = |(mass, damping): (&f64, &f64)| {
            below.add(mass / (damping * algebra.size() as f64));
            1.0 - below.value()
        };
        Ok(signal.iter().zip(&algebra.damping).map(above).collect())
    }

    /// The number of points of a transform.
    fn size(&self) -> usize {
        2 * self.damping.len()
    }

    fn grid(&self) -> Grid {
        Grid { density: self.step.recip(), masses: vec![0.0; self.damping.len()] }
    }

    fn transform(&self, mut masses: Vec<f64>) -> Spectrum {
        masses.iter_mut().zip(&self.damping).for_each(|(mass, damping)| *mass *= damping);
        Transform::of_size(self.size()).forward(masses)
    }
}

impl Algebra for Spectra<'_> {
    type Law = Spectrum;

    fn nothing(&self) -> Self::Law {
        constant(self.size(), 0.0)
    }

    fn certain(&self, amount: f64) -> Result<Self::Law> {
        if amount == 0.0 {
            return Ok(constant(self.size(), 1.0));
        }
        let mut grid = self.grid();
        grid.add(amount, amount, 1.0);
        Ok(self.transform(grid.masses))
    }

    fn claim(&self, zone: &Zone) -> Result<Self::Law> {
        Ok(self.transform(zone.on_grid(self.mixture.count, self.step, self.damping.len())?))
    }

    fn band(&self, position: usize, through: usize, insides: &[Inside]) -> Result<Self::Law> {
        let band = &self.mixture.storeys[position].band;
        let mut grid = self.grid();
        let end = self.step * grid.masses.len() as f64;
        for &Inside { claims, weight, besides } in insides.iter().filter(|i| i.besides < end) {
            self.sums[position].visit(band, claims, through, |from, to, mass| {
                grid.add(besides + from, besides + to, weight * mass);
            });
        }
        Ok(self.transform(grid.masses))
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

    fn most_claims(&self, least: f64) -> usize {
        // The grid moves a claim down by up to two steps.
        (self.damping.len() as f64 / (least / self.step - 2.0).max(0.0)) as usize
    }

    fn total(&self, count: Count, claim: &Self::Law) -> Result<Self::Law> {
        Ok(generating(count, claim.clone()))
    }
}
