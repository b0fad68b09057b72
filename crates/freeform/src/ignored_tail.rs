//! Which outcomes a quantile ignores, in the class `any`.
//!
//! A value at risk does not look at a set of outcomes whose probability is within its tail. Any such
//! set may go without cover, and not only the greatest losses: an atom cannot be split, so a likely
//! top loss may not fit where smaller ones do. The set that saves most is a knapsack problem.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{
    ClaimDistribution, Contract, ContractFamily, Parameter, Problem, Result, Segment, checkpoint,
};

use cedent_minimise::best_sets;

use crate::candidate::Candidate;
use crate::tolerance::JUST_ABOVE;

/// A density may fill the tail to this share, since the narrow range around an atom holds other losses.
const FILLED: f64 = 1.0 - 1e-9;
/// So many sets are taken at each of so many retentions, and the best few are searched in full.
const SETS: usize = 4;
const RETENTIONS: u32 = 12;

/// The parameters of a family that is searched by two shares.
pub(crate) const TWO_SHARES: &[Parameter] =
    &[Parameter::number("share", "").at_least(0.0).at_most(1.0); 2];

/// A stop loss, except that the losses which are left out get at most a flat payment. Its numbers
/// are shares: of the greatest covered loss for the retention, and of the payment there for the
/// flat one.
#[derive(PartialEq)]
struct LeavingOut {
    /// Ascending losses from 0, each with whether the losses above it are left out.
    ranges: Vec<(f64, bool)>,
    top: f64,
}

impl LeavingOut {
    /// The family that leaves out this `set` of the `atoms`, and fills the rest of the `tail` with
    /// the greatest other losses.
    fn new(
        claims: &dyn ClaimDistribution,
        atoms: &[(f64, f64)],
        set: &[usize],
        tail: f64,
    ) -> Result<Self> {
        let mut is_out = vec![false; atoms.len()];
        set.iter().for_each(|&i| is_out[i] = true);
        let mut ranges = vec![(0.0, false)];
        if claims.as_discrete().is_some() {
            ranges.extend(atoms.iter().zip(&is_out[1..]).map(|(x, &out)| (JUST_ABOVE * x.0, out)));
        } else {
            let room = FILLED * tail - set.iter().map(|&i| atoms[i].1).sum::<f64>();
            let end = end_of_cover(claims, atoms, room)?;
            ranges.push((JUST_ABOVE * end, true));
            for (&(loss, _), &out) in atoms.iter().zip(&is_out) {
                if out == (loss < end) {
                    ranges.extend([(loss / JUST_ABOVE, out), (loss * JUST_ABOVE, !out)]);
                }
            }
            ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        ranges.retain(|range| range.0.is_finite());
        ranges.dedup_by_key(|range| range.1);
        let top = match ranges[ranges.len() - 1] {
            (last, true) => last,
            _ => claims.upper_quantile(0.0)?.min(f64::MAX.sqrt()),
        };
        Ok(Self { ranges, top })
    }
}

/// The loss above which the claims, without their `atoms`, have the probability `room`.
fn end_of_cover(claims: &dyn ClaimDistribution, atoms: &[(f64, f64)], room: f64) -> Result<f64> {
    let mut above = room.max(0.0);
    let mut end = claims.upper_quantile(above)?;
    for &(loss, mass) in atoms.iter().rev() {
        if loss < end {
            break;
        }
        above += mass;
        end = claims.upper_quantile(above.min(1.0))?;
    }
    Ok(end)
}

impl ContractFamily for LeavingOut {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        TWO_SHARES
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let retention = values[0] * self.top;
        let flat = values[1] * (self.top - retention);
        let mut segments = vec![Segment::new(0.0, 0.0, 0.0)];
        let ends = self.ranges.iter().skip(1).map(|range| range.0).chain([f64::INFINITY]);
        for (&(from, is_out), to) in self.ranges.iter().zip(ends) {
            let from = from.max(retention);
            let capped_from = if is_out { from.max(retention + flat) } else { to };
            segments.extend((from < to).then(|| Segment::new(from, from - retention, 1.0)));
            segments.extend((capped_from < to).then(|| Segment::new(capped_from, flat, 0.0)));
        }
        from_segments(segments)
    }
}

/// The best stop losses that leave out a set of losses with a probability of at most `tail`.
pub(crate) fn stop_losses(
    problem: &Problem,
    claims: &dyn ClaimDistribution,
    tail: f64,
) -> Result<Vec<Candidate>> {
    let outline = claims.outline();
    let atoms = outline.atoms();
    let gross = claims.upper_quantile(tail)?;
    let most = problem.treaty().max_ceded().unwrap_or(f64::INFINITY);
    let mut ranked: Vec<(Candidate, LeavingOut)> = Vec::new();
    for retention in (0..RETENTIONS).map(|i| gross * f64::from(i) / f64::from(RETENTIONS)) {
        checkpoint()?;
        // A loss whose cover would pass `max_ceded` goes out before any other.
        let saving =
            |excess: f64| if excess > most { excess / f64::EPSILON.sqrt() } else { excess };
        let outcomes: Vec<_> =
            atoms.iter().map(|&(x, mass)| (saving(x - retention), mass)).collect();
        // The far tail is left out whatever the set is, so its losses count only up to the last atom.
        let last = atoms.last().map_or(0.0, |atom| atom.0).max(gross);
        let of_density = |room: f64| {
            let end = end_of_cover(claims, atoms, room)?.min(last);
            let above = atoms.iter().filter(|atom| atom.0 > end);
            let of_atoms: f64 = above.map(|&(loss, mass)| mass * (loss - end)).sum();
            Ok::<_, cedent_core::Error>(
                room * (end - retention) + claims.layer_moment(1, end, last)? - of_atoms,
            )
        };
        let is_discrete = claims.as_discrete().is_some();
        let of_room = |room| if is_discrete { 0.0 } else { of_density(room).unwrap_or(0.0) };
        for set in best_sets(&outcomes, tail, SETS, of_room) {
            let family = LeavingOut::new(claims, atoms, &set, tail)?;
            let share = (retention.max(family.top - most) / family.top).min(1.0);
            let found = Candidate::scored(problem, family.contract(&[share, 0.0])?)?;
            ranked.push((found, family));
        }
    }
    ranked.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let (mut found, mut searched) = (Vec::new(), Vec::new());
    for (best, family) in ranked {
        if searched.len() < SETS && !searched.contains(&family) {
            let better = Candidate::best_of(problem, &family)?;
            found.push(better.into_iter().fold(best, Candidate::or_better));
            searched.push(family);
        }
    }
    Ok(found)
}
