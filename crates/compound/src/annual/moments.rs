//! Laws held as their first moments.

use cedent_core::Result;

use super::inside::Sums;
use super::mixture::{Algebra, Inside, Mixture};
use super::zone::Zone;
use crate::count::Count;

pub(super) struct Moments<'a> {
    pub(super) mixture: &'a Mixture,
    pub(super) sums: &'a [Sums],
}

/// A product in which 0 wins over infinity: no claims of an infinite mean cost nothing.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Algebra for Moments<'_> {
    /// Those of order 0, 1 and 2.
    type Law = [f64; 3];

    fn nothing(&self) -> Self::Law {
        [0.0; 3]
    }

    fn certain(&self, amount: f64) -> Result<Self::Law> {
        Ok([1.0, amount, amount * amount])
    }

    fn claim(&self, zone: &Zone) -> Result<Self::Law> {
        Ok([1.0, zone.law.mean()?, zone.law.layer_moment(2, 0.0, f64::INFINITY)?])
    }

    fn band(&self, position: usize, through: usize, insides: &[Inside]) -> Result<Self::Law> {
        let band = &self.mixture.storeys[position].band;
        let mut mixture = self.nothing();
        for inside in insides {
            let mut moments = [1.0, 0.0, 0.0];
            self.sums[position].visit(band, inside.claims, through, |from, to, mass| {
                moments[1] += mass * from.midpoint(to);
                moments[2] += mass * (from * from + from * to + to * to) / 3.0;
            });
            self.mix(&mut mixture, inside.weight, &moments, &self.certain(inside.besides)?)?;
        }
        Ok(mixture)
    }

    fn mix(
        &self,
        mixture: &mut Self::Law,
        weight: f64,
        a: &Self::Law,
        b: &Self::Law,
    ) -> Result<()> {
        let first = times(a[1], b[0]) + times(a[0], b[1]);
        let second = times(a[2], b[0]) + 2.0 * times(a[1], b[1]) + times(a[0], b[2]);
        for (sum, moment) in mixture.iter_mut().zip([a[0] * b[0], first, second]) {
            *sum += times(weight, moment);
        }
        Ok(())
    }

    fn total(&self, count: Count, claim: &Self::Law) -> Result<Self::Law> {
        // E[N (N − 1)] pairs of different claims.
        let pairs = count.variance() + count.mean() * (count.mean() - 1.0);
        Ok([
            1.0,
            times(count.mean(), claim[1]),
            times(count.mean(), claim[2]) + times(pairs, claim[1] * claim[1]),
        ])
    }
}
