//! The part of a total that needs no grid.
//!
//! A retention gives the claims a heavy atom, the anchor. The outcomes in which at most one claim
//! lies elsewhere are known exactly. They hold the total's steps and its sharpest kinks, so what is
//! left for the grid is much smoother.

use cedent_core::{Law, Outline, Result};

use crate::terms::{self, Term};

/// Less likely outcomes are left to the grid.
const NEGLIGIBLE: f64 = 1e-15;
const MOST_MULTIPLES: u32 = 2000;
/// The outcomes with one claim beside those at the anchor are set apart unless they are this rare
/// among those with other claims, or there are more of them than the second number.
const RARE_COMPANION: f64 = 1e-3;
const MOST_COMPANIONS: usize = 64;
/// The outline lists the atoms of those outcomes if there are no more than this.
const MOST_LISTED: usize = 4096;
/// A claim that misses an atom by this share of the total, which is rounding, is at the atom.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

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
    pub(crate) companions: Option<Companions>,
    /// Its tail is that of [`terms::tail`], whose rate may be too high.
    pub(crate) outline: Outline,
}

/// The outcomes with one or more claims at the anchor, and exactly one elsewhere.
#[derive(Debug)]
pub(crate) struct Companions {
    /// The index of the term that has the anchor.
    pub(crate) term: usize,
    claim: Law,
    /// The greatest claim.
    top: f64,
    pub(crate) anchor: f64,
    /// The claim's probability at the anchor, and that of any other positive amount.
    pub(crate) at_anchor: f64,
    pub(crate) elsewhere: f64,
    /// The sum of the claims at the anchor, and the factor for the other claim's probabilities.
    pub(crate) shifts: Vec<(f64, f64)>,
}

impl Companions {
    fn survival(&self, x: f64) -> f64 {
        let above = |rest: f64| match rest {
            ..=0.0 => self.elsewhere,
            _ if rest < self.anchor => self.claim.survival(rest) - self.at_anchor,
            _ if rest >= self.top => 0.0,
            _ => self.claim.survival(rest),
        };
        let x = x * (1.0 + ROUNDING);
        self.shifts.iter().map(|&(shift, weight)| weight * above(x - shift)).sum()
    }

    fn limited_mean(&self, x: f64) -> Result<f64> {
        // Under a retention, all shifts but one leave the other claim whole or take all of it.
        let (mut limit, mut other) = (0.0, 0.0);
        let mut sum = 0.0;
        for &(shift, weight) in self.shifts.iter().rev() {
            let rest = (x - shift).min(self.top);
            if rest > limit {
                limit = rest;
                other = self.claim.limited_mean(rest)? - self.at_anchor * rest.min(self.anchor);
            }
            sum += weight * (self.elsewhere * shift.min(x) + other);
        }
        Ok(sum)
    }

    /// Adds their atoms and kinks to those of the total.
    fn draw(&self, atoms: &mut Vec<(f64, f64)>, kinks: &mut Vec<f64>) {
        let outline = self.claim.outline();
        let others = outline.atoms().iter().filter(|atom| atom.0 > 0.0 && atom.0 != self.anchor);
        let is_listed = outline.atoms().len() * self.shifts.len() <= MOST_LISTED;
        let ends = [outline.lower(), outline.upper()];
        for &(shift, weight) in &self.shifts {
            if is_listed {
                atoms.extend(others.clone().map(|&(x, mass)| (shift + x, weight * mass)));
            }
            kinks.extend(outline.kinks().iter().chain(&ends).map(|kink| shift + kink));
        }
    }
}

impl Known {
    pub(crate) fn of(terms: &[Term]) -> Self {
        let positive: Vec<f64> = terms.iter().map(|term| term.claim.survival(0.0)).collect();
        let none: Vec<f64> =
            terms.iter().zip(&positive).map(|(t, &p)| t.count.log_none(p)).collect();
        // The logarithm of the chance that no other term has a claim.
        let alone = |i: usize| none[..i].iter().chain(&none[i + 1..]).sum::<f64>();
        let mut atoms = vec![(0.0, none.iter().sum::<f64>().exp())];
        let mut kinks = Vec::new();
        let mut lone = Vec::new();
        let mut heaviest: Option<(usize, (f64, f64))> = None;
        let mut end = None;
        for (i, Term { count, claim }) in terms.iter().enumerate() {
            let outline = claim.outline();
            let weight = (count.log_first_coefficient(positive[i]) + alone(i)).exp();
            let own = outline.atoms().iter().filter(|atom| atom.0 > 0.0);
            lone.push(if weight > NEGLIGIBLE * count.mean().min(1.0) { weight } else { 0.0 });
            if lone[i] > 0.0 {
                atoms.extend(own.clone().map(|&(x, mass)| (x, weight * mass)));
                kinks.extend(outline.kinks().iter().chain(&[outline.lower(), outline.upper()]));
            }
            for &atom in own {
                if heaviest.is_none_or(|(_, most)| atom.1 > most.1) {
                    heaviest = Some((i, atom));
                }
            }
            end = end.or([outline.upper(), outline.lower()].into_iter().find(|x| x.is_normal()));
        }
        let (multiples, companions) = match heaviest {
            Some((i, atom)) => at_anchor(terms, i, atom, positive[i], alone(i)),
            None => (Vec::new(), None),
        };
        atoms.extend(&multiples);
        companions.iter().for_each(|companions| companions.draw(&mut atoms, &mut kinks));
        let outline = Outline::new(terms::lower(terms), terms::tail(terms))
            .with_atoms(atoms)
            .with_kinks(kinks);
        let anchor = heaviest.map(|(_, atom)| atom.0).or(end);
        Self { lone, anchor, sums: running_sums(&multiples), multiples, companions, outline }
    }

    /// The atoms of an outline and nothing else.
    pub(crate) fn atoms_of(outline: Outline) -> Self {
        let multiples = outline.atoms().to_vec();
        let sums = running_sums(&multiples);
        Self { lone: Vec::new(), anchor: None, multiples, sums, companions: None, outline }
    }

    /// Whether a total of one claim is likely enough to be treated apart.
    pub(crate) fn has_lone_claims(&self) -> bool {
        self.lone.iter().any(|&weight| weight > 0.0)
    }

    /// Whether it has to be set apart, for which the grids start at 0. With many claims that is so
    /// only under a retention which nearly all of them pass.
    pub(crate) fn matters(&self, tolerance: f64) -> bool {
        self.has_lone_claims() || self.sums[0].0 > tolerance
    }

    fn lone_claims<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = (f64, &'a Term)> {
        self.lone.iter().copied().zip(terms).filter(|part| part.0 > 0.0)
    }

    /// The multiples' probability above x, and their mean up to it.
    fn multiples_at(&self, x: f64) -> (f64, f64) {
        self.sums[self.multiples.partition_point(|atom| atom.0 <= x)]
    }

    /// This part's probability above x, with or without the outcomes that involve the anchor.
    pub(crate) fn survival(&self, terms: &[Term], x: f64, with_anchor: bool) -> f64 {
        let lone =
            self.lone_claims(terms).map(|(weight, term)| weight * term.claim.survival(x)).sum();
        if !with_anchor {
            return lone;
        }
        let companions = self.companions.as_ref().map_or(0.0, |companions| companions.survival(x));
        lone + self.multiples_at(x).0 + companions
    }

    /// The integral of that from 0 to x.
    pub(crate) fn limited_mean(&self, terms: &[Term], x: f64, with_anchor: bool) -> Result<f64> {
        let each = |(weight, term): (f64, &Term)| Ok(weight * term.claim.limited_mean(x)?);
        let lone = self.lone_claims(terms).map(each).sum::<Result<f64>>()?;
        if !with_anchor {
            return Ok(lone);
        }
        let companions =
            self.companions.as_ref().map_or(Ok(0.0), |companions| companions.limited_mean(x))?;
        let (above, below) = self.multiples_at(x);
        Ok(lone + above * x + below + companions)
    }
}

fn running_sums(atoms: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut sums = vec![(0.0, 0.0); atoms.len() + 1];
    for (i, j) in (0..atoms.len()).zip((0..atoms.len()).rev()) {
        sums[i + 1].1 = sums[i].1 + atoms[i].0 * atoms[i].1;
        sums[j].0 = sums[j + 1].0 + atoms[j].1;
    }
    sums
}

/// The multiples and the companions of the atom `(anchor, mass)` of one term.
///
/// If cₖ is the k-th Taylor coefficient of the count's generating function at P(X = 0), then k claims
/// are all at the anchor with the chance cₖ massᵏ, and all but one in the set A with the chance
/// k cₖ massᵏ⁻¹ P(A).
fn at_anchor(
    terms: &[Term],
    term: usize,
    (anchor, mass): (f64, f64),
    positive: f64,
    log_alone: f64,
) -> (Vec<(f64, f64)>, Option<Companions>) {
    let Term { count, claim } = &terms[term];
    let elsewhere = (positive - mass).max(0.0);
    if count.others().log_none(elsewhere) < 2.0 * NEGLIGIBLE.ln() {
        return (Vec::new(), None);
    }
    let mut multiples = Vec::new();
    let mut shifts = Vec::new();
    // Beyond this many, the chance of so many claims falls with each one more.
    let turn = 2.0 + 2.0 * count.mean() * mass;
    let logs = count.log_coefficients(positive).zip(0..MOST_MULTIPLES).skip(2);
    for (log, k) in logs.map(|(log, k)| (log, f64::from(k))) {
        let chance = (log + k * mass.ln() + log_alone).exp();
        let weight = k * chance / mass;
        multiples.extend((chance > NEGLIGIBLE).then_some((k * anchor, chance)));
        shifts.extend((weight * elsewhere > NEGLIGIBLE).then_some(((k - 1.0) * anchor, weight)));
        if k > turn && chance.max(weight * elsewhere) <= NEGLIGIBLE {
            break;
        }
    }
    let one_elsewhere = elsewhere * (count.log_first_coefficient(elsewhere) + log_alone).exp();
    let any_elsewhere = -count.log_none(elsewhere).exp_m1();
    // Among many observations that are about as likely, the anchor's companions are nothing special.
    let outline = claim.outline();
    let peers = outline.atoms().iter().filter(|atom| atom.1 > 0.5 * mass).count();
    let is_worthwhile = one_elsewhere > RARE_COMPANION * any_elsewhere
        && (1..=MOST_COMPANIONS).contains(&shifts.len())
        && peers <= MOST_COMPANIONS;
    let (claim, top) = (claim.clone(), outline.upper());
    let companions = Companions { term, claim, top, anchor, at_anchor: mass, elsewhere, shifts };
    (multiples, is_worthwhile.then_some(companions))
}
