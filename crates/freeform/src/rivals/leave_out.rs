//! Value at risk over any contract, on a discrete law.
//!
//! The value at risk does not look at a set of outcomes whose probability is within the tail. Any
//! such set may go without cover, and not only the greatest losses: a likely top loss may not fit,
//! where smaller ones do. For a retention d, the set that saves the most mean is a knapsack problem.

use std::sync::Arc;

use cedent_contracts::PiecewiseLinear;
use cedent_core::{Contract, ContractFamily, Discrete, Parameter, Problem, Result, checkpoint};

use super::knapsack::{Item, best_set};
use crate::candidate::Candidate;

/// With at most this many positive losses, every set that cannot be enlarged is tried.
const MOST_ENUMERATED: usize = 10;
/// Sets are compared at up to this many retentions, and the best few are searched in full.
const RETENTIONS: usize = 24;
const SEARCHED: usize = 4;
/// A set may fill the tail to this share, which is within a discrete quantile's own slack.
const FULL: f64 = 1.0 + 1e-13;

/// A stop loss, except that the losses in a set get a flat payment. Its numbers are shares: of the
/// greatest other loss for the retention, and of the greatest other payment for the flat one.
struct LeavingOut<'a> {
    losses: &'a [f64],
    is_left_out: Vec<bool>,
}

impl LeavingOut<'_> {
    fn greatest_covered(&self) -> f64 {
        let covered = self.losses.iter().zip(&self.is_left_out).filter(|(_, is_out)| !**is_out);
        covered.map(|(&loss, _)| loss).next_back().unwrap_or(0.0)
    }
}

impl ContractFamily for LeavingOut<'_> {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        const SHARE: Parameter = Parameter::number("share", "").at_least(0.0).at_most(1.0);
        &[SHARE, SHARE]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let top = self.greatest_covered();
        let retention = values[0] * top;
        let flat = values[1] * (top - retention);
        let mut points = vec![(retention, 0.0)];
        let first = self.losses.partition_point(|&loss| loss <= retention);
        for i in first..self.losses.len() {
            // Only the ends of each run of covered or of left-out losses need a point.
            let is_out = self.is_left_out[i];
            let differs = |j: usize| self.is_left_out.get(j) != Some(&is_out);
            let is_inner = i > first && !differs(i - 1) && !differs(i + 1);
            let excess = self.losses[i] - retention;
            if is_out && excess < flat || !is_inner {
                points.push((self.losses[i], if is_out { flat.min(excess) } else { excess }));
            }
        }
        Ok(Arc::new(PiecewiseLinear::new(points, 0.0)?))
    }
}

/// The best contracts that leave out a set of outcomes with a probability of at most `tail`.
pub(super) fn best(problem: &Problem, claims: &Discrete, tail: f64) -> Result<Vec<Candidate>> {
    use cedent_core::ClaimDistribution;
    let outline = claims.outline();
    let (losses, masses): (Vec<f64>, Vec<f64>) =
        outline.atoms().iter().copied().filter(|&(loss, _)| loss > 0.0).unzip();
    let retentions = retentions(problem, &losses, claims.upper_quantile(tail)?);
    let sets = match losses.len() {
        ..=MOST_ENUMERATED => all_full_sets(&masses, FULL * tail),
        _ => knapsack_sets(problem, &losses, &masses, FULL * tail, &retentions)?,
    };
    let mut ranked = Vec::new();
    for is_left_out in sets {
        let family = LeavingOut { losses: &losses, is_left_out };
        let top = family.greatest_covered();
        let mut best = Candidate::no_cover(problem)?;
        let capped = problem.treaty().max_ceded().map(|most| (top - most).max(0.0));
        for retention in retentions.iter().copied().chain(capped).filter(|&amount| amount < top) {
            let contract = family.contract(&[retention / top, 0.0])?;
            best = best.or_better(Candidate::scored(problem, contract)?);
        }
        ranked.push((best, family));
    }
    ranked.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let mut found = Vec::new();
    for (best, family) in ranked.into_iter().take(SEARCHED) {
        found.push(
            Candidate::best_of(problem, &family)?.into_iter().fold(best, Candidate::or_better),
        );
    }
    Ok(found)
}

/// Retentions up to the value at risk without cover: losses, at which the cost has its corners, and
/// even steps, since a budget may end anywhere.
fn retentions(problem: &Problem, losses: &[f64], gross: f64) -> Vec<f64> {
    let below = &losses[..losses.partition_point(|&loss| loss < gross)];
    let mut retentions = vec![0.0];
    retentions.extend(below.iter().step_by(below.len().div_ceil(RETENTIONS).max(1)));
    if problem.treaty().budget().is_some()
        || problem.premium().structure().as_distortion().is_none()
    {
        retentions.extend((1..RETENTIONS).map(|i| gross * i as f64 / RETENTIONS as f64));
    }
    retentions
}

/// Each set within the capacity to which no further outcome can be added.
fn all_full_sets(masses: &[f64], capacity: f64) -> Vec<Vec<bool>> {
    let set = |bits: usize| (0..masses.len()).map(|i| bits >> i & 1 == 1).collect::<Vec<_>>();
    let is_full = |set: &Vec<bool>| {
        let members = || masses.iter().zip(set);
        let left =
            capacity - members().filter(|(_, is_in)| **is_in).map(|(mass, _)| mass).sum::<f64>();
        left >= 0.0 && members().all(|(mass, is_in)| *is_in || *mass > left)
    };
    (0..1 << masses.len()).map(set).filter(is_full).collect()
}

/// For each retention the set that saves the most mean. Losses beyond `max_ceded` have to be in it.
fn knapsack_sets(
    problem: &Problem,
    losses: &[f64],
    masses: &[f64],
    capacity: f64,
    retentions: &[f64],
) -> Result<Vec<Vec<bool>>> {
    let most = problem.treaty().max_ceded().unwrap_or(f64::INFINITY);
    let mut sets = Vec::new();
    for &retention in retentions {
        checkpoint()?;
        let mut set: Vec<bool> = losses.iter().map(|loss| loss - retention > most).collect();
        let free = (0..losses.len()).rev().filter(|&i| !set[i] && losses[i] > retention);
        let item = |index: usize| Item {
            index,
            weight: masses[index],
            density: losses[index] - retention,
        };
        let items: Vec<Item> = free.map(item).collect();
        let forced: f64 = (0..losses.len()).filter(|&i| set[i]).map(|i| masses[i]).sum();
        best_set(&items, capacity - forced).into_iter().for_each(|index| set[index] = true);
        if forced <= capacity && !sets.contains(&set) {
            sets.push(set);
        }
    }
    Ok(sets)
}
