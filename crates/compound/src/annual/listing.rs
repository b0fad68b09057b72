//! Laws held as lists of outcomes: all of them, or the heaviest of a law that has others too.

use cedent_core::Result;

use super::inside::Sums;
use super::mixture::{Algebra, Mixture};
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

    fn band(&self, position: usize, inside: usize, through: usize) -> Result<Self::Law> {
        let storey = &self.mixture.storeys[position];
        let band = &storey.band;
        let below = inside as f64 * storey.below;
        let cost = |losses: f64| below + value_at(&band.cost, losses).max(0.0);
        let passed = through as f64 * band.width;
        let atoms = match self.sums {
            None => self.listed_sums[position][inside]
                .iter()
                .map(|sum| (cost(passed + sum.amount), sum.mass))
                .collect(),
            Some(_) if inside == 0 => vec![(cost(passed), 1.0)],
            // Where g is flat, a whole range of losses costs the same.
            Some(sums) => {
                let flat = band.cost.iter().filter(|piece| piece.slope() == 0.0);
                let mut atoms: Vec<(f64, f64)> = flat.map(|piece| (piece.ceded(), 0.0)).collect();
                if !atoms.is_empty() {
                    sums[position].visit(band, inside, through, |from, to, mass| {
                        atoms
                            .iter_mut()
                            .find(|atom| atom.0 == from && from == to)
                            .into_iter()
                            .for_each(|atom| atom.1 += mass);
                    });
                }
                atoms.into_iter().map(|(amount, mass)| (below + amount, mass)).collect()
            }
        };
        Ok(self.convolution.list(atoms))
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
