//! Value at risk over any contract, on a law with both atoms and a density.
//!
//! The greatest losses may go without cover, as far as their probability fits in the tail that the
//! criterion does not look at. An atom that is too likely to fit, as a policy limit often is, has to
//! be covered, and it may pay to cover a rare one so that a likelier one fits. The losses just below
//! them can then take up the rest of that tail.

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

/// A stop loss that is cut off at a loss, and beyond it pays only at some atoms. Its number is the
/// retention, as a share of the greatest covered loss.
struct AroundAtoms {
    end: f64,
    /// They ascend, and lie above `end`. There is at least one.
    covered: Vec<f64>,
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
        let retention = values[0] * self.covered.last().unwrap_or(&self.end);
        let at_atoms = self.covered.iter().map(|atom| (atom / JUST_ABOVE, atom * JUST_ABOVE));
        let mut segments = vec![Segment::new(0.0, 0.0, 0.0)];
        for (from, to) in [(0.0, self.end)].into_iter().chain(at_atoms) {
            let start = retention.max(from);
            if start < to {
                segments.push(Segment::new(start, start - retention, 1.0));
                segments.push(Segment::new(to, 0.0, 0.0));
            }
        }
        from_segments(segments)
    }
}

impl AroundAtoms {
    /// Covers these atoms, given from the greatest down, and leaves out as many of the other greatest
    /// losses as fit in `tail`. There is none if that does not reach below each atom.
    fn new(
        claims: &dyn ClaimDistribution,
        tail: f64,
        atoms: &[(f64, f64)],
    ) -> Result<Option<Self>> {
        let passed_over: f64 = atoms.iter().map(|&(_, mass)| mass).sum();
        let end = JUST_ABOVE * claims.upper_quantile((tail + passed_over).min(1.0))?;
        let covered: Vec<f64> = atoms.iter().rev().map(|&(loss, _)| loss).collect();
        let is_reached = covered.first().is_some_and(|least| least / JUST_ABOVE > end);
        Ok(is_reached.then_some(Self { end, covered }))
    }
}

/// The atoms that no longer fit in `tail`, as it is filled from the greatest loss down.
fn too_likely(claims: &dyn ClaimDistribution, tail: f64, atoms: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut covered = Vec::new();
    let mut passed_over = 0.0;
    for &(loss, mass) in atoms {
        let left_out = claims.survival(loss) - passed_over;
        if left_out >= tail || covered.len() == MOST_COVERED {
            break;
        }
        if left_out + mass > tail {
            covered.push((loss, mass));
            passed_over += mass;
        }
    }
    covered
}

/// The best such contracts, for the sets of covered atoms that cede the least mean.
pub(super) fn best(
    problem: &Problem,
    claims: &dyn ClaimDistribution,
    tail: f64,
) -> Result<Vec<Candidate>> {
    let outline = claims.outline();
    let atoms: Vec<(f64, f64)> =
        outline.atoms().iter().rev().copied().filter(|&(loss, _)| loss > 0.0).collect();
    let greatest = &atoms[..atoms.len().min(MOST_ENUMERATED)];
    let subset = |bits: usize| {
        let members = greatest.iter().enumerate().filter(|(i, _)| bits >> i & 1 == 1);
        members.map(|(_, &atom)| atom).collect::<Vec<_>>()
    };
    let mut sets: Vec<_> = (1..1 << greatest.len()).map(subset).collect();
    sets.extend(Some(too_likely(claims, tail, &atoms)).filter(|set| !sets.contains(set)));
    let mut ranked = Vec::new();
    for set in sets {
        if let Some(family) = AroundAtoms::new(claims, tail, &set)? {
            // With no retention, the ceded mean is E[X; X ≤ end] and that at the covered atoms.
            let below = claims.limited_mean(family.end)? - family.end * claims.survival(family.end);
            ranked.push((below + set.iter().map(|(loss, mass)| loss * mass).sum::<f64>(), family));
        }
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let found = ranked.iter().take(SEARCHED).map(|(_, family)| Candidate::best_of(problem, family));
    found.filter_map(Result::transpose).collect()
}
