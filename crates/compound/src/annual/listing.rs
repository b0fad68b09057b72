//! Laws held as lists of outcomes: all of them, or the heaviest of a law that has others too.

use cedent_core::Result;

use super::inside::Sums;
use super::mixture::{Algebra, Inside, Mixture};
use super::value_at;
use super::zone::Zone;
use crate::count::Count;
use crate::outcomes::{Atom, Convolution};

/// A full list keeps outcomes down to this share of the least likely year, since they are many.
const LEAST_LISTED: f64 = 1e-4;
/// Of a law on a grid, so many outcomes above this probability are kept apart.
const HEAVIEST: usize = 24;
const LEAST_KEPT_APART: f64 = 1e-9;

pub(super) struct Listing<'a> {
    mixture: &'a Mixture,
    convolution: Convolution,
    /// Given where the list is of the heaviest outcomes of a law on a grid.
    sums: Option<&'a [Sums]>,
    /// For a full list, each band's sums of 0, 1, 2 and so on losses.
    listed_sums: Vec<Vec<Vec<Atom>>>,
}

impl<'a> Listing<'a> {
    /// The heaviest outcomes, apart from those of single claims that end inside a band.
    pub(super) fn heaviest(mixture: &'a Mixture, sums: &'a [Sums]) -> Result<Vec<Atom>> {
        let convolution = Convolution::of_likeliest(LEAST_KEPT_APART, HEAVIEST);
        mixture.year(&Self { mixture, convolution, sums: Some(sums), listed_sums: Vec::new() })
    }

    /// All outcomes, for discrete claims. It fails as `NotCovered` if they take more sums.
    pub(super) fn all(mixture: &'a Mixture, most_sums: usize) -> Result<Vec<Atom>> {
        let convolution = Convolution::of_all(LEAST_LISTED * mixture.least, most_sums);
        let mut algebra = Self { mixture, convolution, sums: None, listed_sums: Vec::new() };
        for storey in &mixture.storeys {
            let one = algebra.claim(&storey.inside)?;
            let mut sums = vec![vec![Atom::ZERO]];
            for n in 1..storey.inside_onwards().len() {
                sums.push(algebra.sum(&sums[n - 1], &one)?);
            }
            algebra.listed_sums.push(sums);
        }
        mixture.year(&algebra)
    }

    /// The outcomes of a band's own cost with so many claims inside and through it.
    fn band_outcomes(&self, position: usize, inside: usize, through: usize) -> Vec<(f64, f64)> {
        let band = &self.mixture.storeys[position].band;
        let cost =
            |inside: f64| value_at(&band.cost, through as f64 * band.width + inside).max(0.0);
        let Some(sums) = self.sums else {
            let sums = &self.listed_sums[position][inside];
            return sums.iter().map(|sum| (cost(sum.amount), sum.mass)).collect();
        };
        if inside == 0 {
            return vec![(cost(0.0), 1.0)];
        }
        // Where g is flat, a whole range of losses costs the same.
        let flat = band.cost.iter().filter(|piece| piece.slope() == 0.0);
        let mut atoms: Vec<(f64, f64)> = flat.map(|piece| (piece.ceded(), 0.0)).collect();
        if !atoms.is_empty() {
            sums[position].visit(band, inside, through, |from, to, mass| {
                if let Some(atom) = atoms.iter_mut().find(|atom| atom.0 == from && from == to) {
                    atom.1 += mass;
                }
            });
        }
        atoms
    }
}

impl Algebra for Listing<'_> {
    type Law = Vec<Atom>;

    fn nothing(&self) -> Self::Law {
        Vec::new()
    }

    fn certain(&self, amount: f64) -> Result<Self::Law> {
        Ok(vec![Atom::new((amount, 1.0))])
    }

    fn claim(&self, zone: &Zone) -> Result<Self::Law> {
        Ok(self.convolution.list(zone.law.outline().atoms().iter().copied()))
    }

    fn band(&self, position: usize, through: usize, insides: &[Inside]) -> Result<Self::Law> {
        let of_each = |inside: &Inside| {
            let Inside { claims, weight, besides } = *inside;
            let own = self.band_outcomes(position, claims, through).into_iter();
            own.map(move |(amount, mass)| (besides + amount, weight * mass))
        };
        Ok(self.convolution.list(insides.iter().flat_map(of_each)))
    }

    fn mix(
        &self,
        mixture: &mut Self::Law,
        weight: f64,
        one: &Self::Law,
        other: &Self::Law,
    ) -> Result<()> {
        *mixture = self.convolution.mix(std::mem::take(mixture), weight, one, other)?;
        Ok(())
    }

    fn total(&self, count: Count, claim: &Self::Law) -> Result<Self::Law> {
        let nothing = claim.first().filter(|atom| atom.amount == 0.0).map_or(0.0, |atom| atom.mass);
        let claim = (&claim[..], (1.0 - nothing).max(0.0));
        // So many claims that they cannot be counted leave no outcome that is likely.
        let total = self.convolution.total(count, claim, self.mixture.least);
        if self.sums.is_some() { Ok(total.unwrap_or_default()) } else { total }
    }
}
