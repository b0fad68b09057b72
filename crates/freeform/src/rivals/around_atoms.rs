//! Value at risk over any contract, on a law with both atoms and a density.
//!
//! The greatest losses may go without cover, as far as their probability fits in the tail that the
//! criterion does not look at. An atom that is too likely to fit, as a policy limit often is, has to
//! be covered. The losses just below it can then take up the rest of that tail.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{
    ClaimDistribution, Contract, ContractFamily, Parameter, Problem, Result, Segment,
};

use crate::candidate::Candidate;
use crate::truncation::JUST_ABOVE;

/// A contract that pays at more single losses than this could not be written down.
const MOST_COVERED: usize = 20;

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

/// Leaves out losses from the top down, and passes over each atom that no longer fits in `tail`.
fn family(claims: &dyn ClaimDistribution, tail: f64) -> Result<Option<AroundAtoms>> {
    let mut covered = Vec::new();
    let mut passed_over = 0.0;
    for &(loss, mass) in claims.outline().atoms().iter().rev() {
        let left_out = claims.survival(loss) - passed_over;
        if left_out >= tail || covered.len() == MOST_COVERED || loss == 0.0 {
            break;
        }
        if left_out + mass > tail {
            covered.insert(0, loss);
            passed_over += mass;
        }
    }
    let end = JUST_ABOVE * claims.upper_quantile((tail + passed_over).min(1.0))?;
    covered.retain(|atom| atom / JUST_ABOVE > end);
    Ok((!covered.is_empty()).then_some(AroundAtoms { end, covered }))
}

/// The best such contract, unless no atom is in the way.
pub(super) fn best(
    problem: &Problem,
    claims: &dyn ClaimDistribution,
    tail: f64,
) -> Result<Option<Candidate>> {
    family(claims, tail)?.map_or(Ok(None), |family| Candidate::best_of(problem, &family))
}
