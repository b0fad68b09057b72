//! Laws held as lists of outcomes, and their sums by direct convolution.

use std::cell::Cell;

use cedent_core::{Discrete, Error, Result};

use crate::count::Count;
use crate::tolerance::SAME_AMOUNT;

/// A direct convolution takes no more claims than this.
const MOST_CLAIMS: usize = 2000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Atom {
    pub(crate) amount: f64,
    pub(crate) mass: f64,
    /// Of how many amounts it is the sum. A grid moves each by up to one step.
    pub(crate) terms: u32,
}

impl Atom {
    pub(crate) const ZERO: Self = Self { amount: 0.0, mass: 1.0, terms: 0 };

    pub(crate) fn new((amount, mass): (f64, f64)) -> Self {
        Self { amount, mass, terms: u32::from(amount > 0.0) }
    }
}

pub(crate) fn as_law(atoms: &[Atom]) -> Result<Discrete> {
    let (amounts, masses) = atoms.iter().map(|atom| (atom.amount, atom.mass)).unzip();
    Discrete::weighted(amounts, masses)
}

/// Adds up ascending lists. It fails as `NotCovered` where that would take too long.
pub(crate) struct Convolution {
    /// Outcomes that are less likely than this are dropped, and all but so many of the likeliest.
    least: f64,
    most_kept: usize,
    /// How many more sums of two outcomes may be formed.
    sums_left: Cell<usize>,
}

fn too_many() -> Error {
    Error::not_covered("there are too many outcomes to list")
}

impl Convolution {
    /// One that keeps every outcome with a probability of `least` or more.
    pub(crate) fn of_all(least: f64, most_sums: usize) -> Self {
        Self { least, most_kept: usize::MAX, sums_left: Cell::new(most_sums) }
    }

    /// One that keeps only the likeliest of those.
    pub(crate) fn of_likeliest(least: f64, most_kept: usize) -> Self {
        Self { least, most_kept, sums_left: Cell::new(usize::MAX) }
    }

    /// The list of these `(amount, probability)` pairs.
    pub(crate) fn list(&self, outcomes: impl IntoIterator<Item = (f64, f64)>) -> Vec<Atom> {
        self.tidy(outcomes.into_iter().map(Atom::new).collect())
    }

    /// Sorts the outcomes, joins equal ones, and drops those that do not count.
    fn tidy(&self, mut atoms: Vec<Atom>) -> Vec<Atom> {
        // Amounts that are not negative order as their bits do, which compare faster.
        let by_amount = |atom: &Atom| (atom.amount + 0.0).to_bits();
        atoms.sort_by_key(by_amount);
        atoms.dedup_by(|next, kept| {
            let is_same = next.amount <= (1.0 + SAME_AMOUNT) * kept.amount;
            if is_same {
                kept.mass += next.mass;
                kept.terms = kept.terms.max(next.terms);
            }
            is_same
        });
        atoms.retain(|atom| atom.mass >= self.least);
        if atoms.len() > self.most_kept {
            atoms.sort_by(|a, b| b.mass.total_cmp(&a.mass));
            atoms.truncate(self.most_kept);
            atoms.sort_by_key(by_amount);
        }
        atoms
    }

    /// Adds `weight` times the law of the sum of two independent amounts to `mixture`.
    pub(crate) fn mix(
        &self,
        mut mixture: Vec<Atom>,
        weight: f64,
        one: &[Atom],
        other: &[Atom],
    ) -> Result<Vec<Atom>> {
        let left = self.sums_left.get().checked_sub(one.len() * other.len() + mixture.len());
        self.sums_left.set(left.ok_or_else(too_many)?);
        // The longer list runs within the shorter, which leaves the sort few runs to merge.
        let (short, long) = if one.len() < other.len() { (one, other) } else { (other, one) };
        for a in short {
            let sums = long.iter().map(|b| Atom {
                amount: a.amount + b.amount,
                mass: weight * a.mass * b.mass,
                terms: a.terms + b.terms,
            });
            mixture.extend(sums.filter(|sum| sum.mass >= self.least));
        }
        Ok(self.tidy(mixture))
    }

    /// The total of a random number of claims, but for numbers that are less likely than `least`.
    /// Each claim is positive with the chance `positive`, and the others need not be counted.
    pub(crate) fn total(
        &self,
        count: Count,
        (claim, positive): (&[Atom], f64),
        least: f64,
    ) -> Result<Vec<Atom>> {
        let chances = count.thinned(positive).chances(least, MOST_CLAIMS).ok_or_else(too_many)?;
        let claim = &claim[claim.partition_point(|atom| atom.amount == 0.0)..];
        let onwards = cedent_numerics::onwards(chances.clone());
        // The sum of n claims is weighted by the chance of n or more, which is all it can add.
        let mut sum = vec![Atom { mass: onwards[0], ..Atom::ZERO }];
        let mut total = vec![Atom { mass: chances[0], ..Atom::ZERO }];
        for n in 1..chances.len() {
            // Each further claim is taken to cost as much as this one.
            if sum.len() * claim.len() * (chances.len() - n) > self.sums_left.get() {
                return Err(too_many());
            }
            sum = self.mix(Vec::new(), onwards[n] / onwards[n - 1] / positive, &sum, claim)?;
            let share = chances[n] / onwards[n];
            total.extend(sum.iter().map(|atom| Atom { mass: share * atom.mass, ..*atom }));
        }
        Ok(self.tidy(total))
    }
}
