//! The part of a total that needs no grid: no claim, one claim, or several at the main atom.

use cedent_core::{Outline, Result};

use crate::terms::{self, Term};

/// Less likely outcomes are left to the grid.
const NEGLIGIBLE: f64 = 1e-15;
const MOST_MULTIPLES: u32 = 400;

#[derive(Debug)]
pub(crate) struct Known {
    /// For each term: the factor that turns its claim's survival into that of a lone claim.
    pub(crate) lone: Vec<f64>,
    /// The heaviest atom, or else an end of the support, which the grid should hit.
    pub(crate) anchor: Option<f64>,
    /// The total and probability of two or more claims, all at the anchor.
    pub(crate) multiples: Vec<(f64, f64)>,
    /// Before each of them and after the last: the probability from there on, and the mean so far.
    sums: Vec<(f64, f64)>,
    pub(crate) outline: Outline,
}

impl Known {
    pub(crate) fn of(terms: &[Term]) -> Self {
        let positive: Vec<f64> = terms.iter().map(|term| term.claim.survival(0.0)).collect();
        let none: Vec<f64> =
            terms.iter().zip(&positive).map(|(t, &p)| t.count.log_none(p)).collect();
        let others = |i: usize| none[..i].iter().chain(&none[i + 1..]).sum::<f64>();
        let (mut atoms, mut kinks) = (vec![(0.0, none.iter().sum::<f64>().exp())], Vec::new());
        let (mut lone, mut heaviest, mut end) = (Vec::new(), None, None);
        for (i, Term { count, claim }) in terms.iter().enumerate() {
            let (outline, weight) =
                (claim.outline(), (count.log_coefficient(1.0, positive[i]) + others(i)).exp());
            let own = outline.atoms().iter().filter(|atom| atom.0 > 0.0);
            lone.push(if weight > NEGLIGIBLE * count.mean().min(1.0) { weight } else { 0.0 });
            if lone[i] > 0.0 {
                atoms.extend(own.clone().map(|&(x, mass)| (x, weight * mass)));
                kinks.extend(outline.kinks().iter().chain(&[outline.lower(), outline.upper()]));
            }
            for &(x, mass) in own {
                if heaviest.is_none_or(|(_, _, most)| mass > most) {
                    heaviest = Some((i, x, mass));
                }
            }
            end = end.or([outline.upper(), outline.lower()].into_iter().find(|x| x.is_normal()));
        }
        let mut multiples = Vec::new();
        if let Some((i, x, mass)) = heaviest {
            // Beyond this many, the chance of so many claims falls with each one more.
            let turn = 2.0 + 2.0 * terms[i].count.mean() * mass;
            for k in (2..MOST_MULTIPLES).map(f64::from) {
                let chance =
                    (terms[i].count.log_coefficient(k, positive[i]) + k * mass.ln() + others(i))
                        .exp();
                if chance > NEGLIGIBLE {
                    multiples.push((k * x, chance));
                } else if k > turn {
                    break;
                }
            }
        }
        let outline = Outline::new(terms::lower(terms), terms::tail(terms))
            .with_atoms(atoms.into_iter().chain(multiples.iter().copied()))
            .with_kinks(kinks);
        let mut sums = vec![(0.0, 0.0); multiples.len() + 1];
        for (i, j) in (0..multiples.len()).zip((0..multiples.len()).rev()) {
            sums[i + 1].1 = sums[i].1 + multiples[i].0 * multiples[i].1;
            sums[j].0 = sums[j + 1].0 + multiples[j].1;
        }
        Self { lone, anchor: heaviest.map(|atom| atom.1).or(end), multiples, sums, outline }
    }

    fn lone_claims<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = (f64, &'a Term)> {
        self.lone.iter().copied().zip(terms).filter(|part| part.0 > 0.0)
    }

    /// The multiples' probability above x, and their mean up to it.
    fn multiples_at(&self, x: f64, are_counted: bool) -> (f64, f64) {
        let place = || self.multiples.partition_point(|atom| atom.0 <= x);
        if are_counted { self.sums[place()] } else { (0.0, 0.0) }
    }

    /// This part's probability above x, with or without the multiples.
    pub(crate) fn survival(&self, terms: &[Term], x: f64, with_multiples: bool) -> f64 {
        let lone = self.lone_claims(terms).map(|(weight, term)| weight * term.claim.survival(x));
        lone.sum::<f64>() + self.multiples_at(x, with_multiples).0
    }

    /// The integral of that from 0 to x.
    pub(crate) fn limited_mean(&self, terms: &[Term], x: f64, with_multiples: bool) -> Result<f64> {
        let lone =
            self.lone_claims(terms).map(|(weight, term)| Ok(weight * term.claim.limited_mean(x)?));
        let (above, below) = self.multiples_at(x, with_multiples);
        Ok(lone.sum::<Result<f64>>()? + above * x + below)
    }
}
