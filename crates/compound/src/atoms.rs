//! The part of a total that needs no grid: no claim, one claim, or several at the main atom.

use cedent_core::{Outline, Result};

use crate::terms::{self, Term};

/// Less likely outcomes are left to the grid.
const NEGLIGIBLE: f64 = 1e-15;
const MOST_MULTIPLES: u32 = 400;

/// Atoms with running sums, since a total asks for thousands of their limited means.
#[derive(Debug)]
struct Steps {
    amounts: Vec<f64>,
    /// Before each atom and after the last: the probability from there on, and the mean so far.
    sums: Vec<(f64, f64)>,
}

impl Steps {
    fn of(atoms: &[(f64, f64)]) -> Self {
        let mut sums = vec![(0.0, 0.0); atoms.len() + 1];
        for (i, j) in (0..atoms.len()).zip((0..atoms.len()).rev()) {
            sums[i + 1].1 = sums[i].1 + atoms[i].0 * atoms[i].1;
            sums[j].0 = sums[j + 1].0 + atoms[j].1;
        }
        Self { amounts: atoms.iter().map(|atom| atom.0).collect(), sums }
    }

    /// The probability above x, and its integral from 0 to x.
    fn at(&self, x: f64) -> (f64, f64) {
        let (above, below) = self.sums[self.amounts.partition_point(|&amount| amount <= x)];
        (above, above * x + below)
    }
}

#[derive(Debug)]
pub(crate) struct Known {
    /// For each term: the factor that turns its claim's survival into that of a lone claim.
    pub(crate) lone: Vec<f64>,
    /// The heaviest atom, or else an end of the support, which the grid should hit.
    pub(crate) anchor: Option<f64>,
    /// The total and probability of two or more claims, all at the anchor.
    pub(crate) multiples: Vec<(f64, f64)>,
    steps: Steps,
    /// For each term with discrete claims: a lone claim's outcomes.
    lone_steps: Vec<Option<Steps>>,
    pub(crate) outline: Outline,
}

impl Known {
    pub(crate) fn of(terms: &[Term]) -> Self {
        let positive: Vec<f64> = terms.iter().map(|term| term.claim.survival(0.0)).collect();
        let none: Vec<f64> =
            terms.iter().zip(&positive).map(|(t, &p)| t.count.log_none(p)).collect();
        let others = |i: usize| none[..i].iter().chain(&none[i + 1..]).sum::<f64>();
        let (mut atoms, mut kinks) = (vec![(0.0, none.iter().sum::<f64>().exp())], Vec::new());
        let (mut lone, mut lone_steps, mut heaviest, mut end) =
            (Vec::new(), Vec::new(), None, None);
        for (i, Term { count, claim }) in terms.iter().enumerate() {
            let (outline, weight) =
                (claim.outline(), (count.log_coefficient(1.0, positive[i]) + others(i)).exp());
            let own = outline.atoms().iter().filter(|atom| atom.0 > 0.0);
            lone.push(if weight > NEGLIGIBLE * count.mean().min(1.0) { weight } else { 0.0 });
            let is_listed = lone[i] > 0.0 && claim.as_discrete().is_some();
            lone_steps.push(is_listed.then(|| Steps::of(outline.atoms())));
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
        let (anchor, steps) = (heaviest.map(|atom| atom.1).or(end), Steps::of(&multiples));
        Self { lone, anchor, multiples, steps, lone_steps, outline }
    }

    /// This part's probability above x, with or without the multiples.
    pub(crate) fn survival(&self, terms: &[Term], x: f64, with_multiples: bool) -> f64 {
        let lone = self.lone.iter().zip(terms).filter(|part| *part.0 > 0.0);
        lone.map(|(weight, term)| weight * term.claim.survival(x)).sum::<f64>()
            + if with_multiples { self.steps.at(x).0 } else { 0.0 }
    }

    /// The integral of that from 0 to x.
    pub(crate) fn limited_mean(&self, terms: &[Term], x: f64, with_multiples: bool) -> Result<f64> {
        let mut sum = if with_multiples { self.steps.at(x).1 } else { 0.0 };
        for ((&weight, steps), term) in self.lone.iter().zip(&self.lone_steps).zip(terms) {
            sum += match steps {
                Some(steps) => weight * steps.at(x).1,
                None if weight > 0.0 => weight * term.claim.limited_mean(x)?,
                None => 0.0,
            };
        }
        Ok(sum)
    }
}
