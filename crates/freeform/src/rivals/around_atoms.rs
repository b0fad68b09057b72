//! Value at risk over any contract, on a law with both atoms and a density.
//!
//! Any losses may go without cover, as far as their probability fits in the tail that the criterion
//! does not look at. An atom cannot be split: one that is too likely to fit, as a policy limit often
//! is, has to be covered, and a lesser one may fit better than a greater. So some atoms are chosen to
//! be left out, and the greatest of the other losses take up the rest of that tail.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{
    ClaimDistribution, Contract, ContractFamily, Parameter, Problem, Result, Segment,
};

use crate::candidate::Candidate;
use crate::truncation::JUST_ABOVE;

/// A contract that pays at more single losses than this could not be written down.
const MOST_COVERED: usize = 20;
/// Every set of so many greatest atoms is considered, and the best few sets are searched.
const MOST_ENUMERATED: usize = 8;
const SEARCHED: usize = 4;
/// The tail is filled to this share, since the narrow gap around an atom holds other losses too.
const FILLED: f64 = 1.0 - 1e-9;

#[derive(Clone, Copy)]
struct Atom {
    loss: f64,
    mass: f64,
    is_left_out: bool,
}

/// A stop loss that pays only on some ranges of losses. Its number is the retention, as a share of
/// the value at risk without cover.
struct AroundAtoms {
    /// They ascend.
    covered: Vec<(f64, f64)>,
    gross: f64,
    /// The mean that it cedes with no retention.
    whole_mean: f64,
}

impl AroundAtoms {
    /// The family that treats these `atoms`, which descend, as they say. There is none if those that
    /// are left out do not fit in `tail`, or if it would be a stop loss that is merely cut off.
    fn new(claims: &dyn ClaimDistribution, tail: f64, atoms: &[Atom]) -> Result<Option<Self>> {
        let left_out = atoms.iter().filter(|atom| atom.is_left_out);
        let mut above = FILLED * tail - left_out.map(|atom| atom.mass).sum::<f64>();
        if above <= 0.0 {
            return Ok(None);
        }
        // The other losses go without cover from `end` on. These atoms take none of their room.
        let mut end = claims.upper_quantile(above)?;
        let mut beyond = 0;
        while let Some(atom) = atoms.get(beyond).filter(|atom| atom.loss >= end) {
            above += atom.mass;
            end = claims.upper_quantile(above.min(1.0))?;
            beyond += 1;
        }
        let mut whole_mean = claims.limited_mean(end)? - end * claims.survival(end);
        let mut covered = Vec::new();
        let mut start = 0.0;
        for atom in atoms[beyond..].iter().rev().filter(|atom| atom.is_left_out) {
            covered.push((start, atom.loss / JUST_ABOVE));
            start = atom.loss * JUST_ABOVE;
            whole_mean -= atom.loss * atom.mass;
        }
        covered.push((start, end * JUST_ABOVE));
        for atom in atoms[..beyond].iter().rev().filter(|atom| !atom.is_left_out) {
            covered.push((atom.loss / JUST_ABOVE, atom.loss * JUST_ABOVE));
            whole_mean += atom.loss * atom.mass;
        }
        let are_apart = covered.windows(2).all(|pair| pair[0].1 < pair[1].0);
        let gross = claims.upper_quantile(tail)?;
        Ok((covered.len() > 1 && are_apart).then_some(Self { covered, gross, whole_mean }))
    }
}

impl ContractFamily for AroundAtoms {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        const SHARE: Parameter = Parameter::number("share", "").at_least(0.0).at_most(1.0);
        &[SHARE]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let retention = values[0] * self.gross;
        let mut segments = vec![Segment::new(0.0, 0.0, 0.0)];
        for &(from, to) in &self.covered {
            let start = retention.max(from);
            if start < to {
                segments.push(Segment::new(start, start - retention, 1.0));
                segments.push(Segment::new(to, 0.0, 0.0));
            }
        }
        from_segments(segments)
    }
}

/// The atoms that no longer fit in `tail`, as it is filled from the greatest loss down.
fn too_likely(claims: &dyn ClaimDistribution, tail: f64, atoms: &[Atom]) -> Vec<Atom> {
    let mut covered = Vec::new();
    let mut passed_over = 0.0;
    for &atom in atoms {
        let left_out = claims.survival(atom.loss) - passed_over;
        if left_out >= tail || covered.len() == MOST_COVERED {
            break;
        }
        if left_out + atom.mass > tail {
            covered.push(atom);
            passed_over += atom.mass;
        }
    }
    covered
}

/// The best such contracts, for the choices of atoms that cede the least mean.
pub(super) fn best(
    problem: &Problem,
    claims: &dyn ClaimDistribution,
    tail: f64,
) -> Result<Vec<Candidate>> {
    let outline = claims.outline();
    let positive = outline.atoms().iter().rev().filter(|&&(loss, _)| loss > 0.0);
    let atoms: Vec<Atom> =
        positive.map(|&(loss, mass)| Atom { loss, mass, is_left_out: false }).collect();
    let greatest = &atoms[..atoms.len().min(MOST_ENUMERATED)];
    let choice = |bits: usize| {
        let chosen = |(i, &atom): (usize, &Atom)| Atom { is_left_out: bits >> i & 1 == 1, ..atom };
        greatest.iter().enumerate().map(chosen).collect::<Vec<_>>()
    };
    let from_the_top = (atoms.len() > greatest.len()).then(|| too_likely(claims, tail, &atoms));
    let mut families = Vec::new();
    for choice in (0..1 << greatest.len()).map(choice).chain(from_the_top) {
        families.extend(AroundAtoms::new(claims, tail, &choice)?);
    }
    families.sort_by(|a, b| a.whole_mean.total_cmp(&b.whole_mean));
    let found = families.iter().take(SEARCHED).map(|family| Candidate::best_of(problem, family));
    found.filter_map(Result::transpose).collect()
}
