//! Differential evolution (Storn and Price, 1997) over the payments on a few losses.
//!
//! It asks only for values, so it serves for plug-ins and for terms that are not convex.

use cedent_core::{Problem, Result};

use super::pieces;
use crate::candidate::{Candidate, within_reach};

/// With more losses that may be covered, the search would be slow and still end far from the best.
const MOST_LOSSES: usize = 12;
/// The population has this many members for each loss, and this many more.
const MEMBERS_PER_LOSS: usize = 5;
const FURTHER_MEMBERS: usize = 20;
/// For so many generations a trial starts from any member, and for the rest from the best.
const ROAMING: usize = 70;
const GENERATIONS: usize = 170;
/// The probability that a share is the trial's own, and not its parent's.
const CROSSOVER: f64 = 0.9;
/// The search ends once all members' costs are within this share of the best.
const SETTLED: f64 = 1e-9;

/// The shares of the most that may be ceded of each loss, and how good they are.
#[derive(Clone)]
struct Member {
    shares: Vec<f64>,
    /// The sum of the relative misses of the limits, which comes first, and the cost.
    merit: (f64, f64),
}

/// Uniform numbers from Knuth's linear congruential generator, the same in every run.
struct Uniform(u64);

impl Uniform {
    fn next(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.next() * count as f64) as usize
    }
}

/// The best contract that is found, unless there are too many losses. `known` is a first member.
pub(super) fn best(
    problem: &Problem,
    losses: &[f64],
    known: &Candidate,
) -> Result<Option<Candidate>> {
    let most = |loss: f64| pieces::most_ceded(problem, loss);
    let losses: Vec<f64> = losses.iter().copied().filter(|&loss| most(loss) > 0.0).collect();
    if !(1..=MOST_LOSSES).contains(&losses.len()) {
        return Ok(None);
    }
    let member = |shares: Vec<f64>| {
        let merit = within_reach(merit(problem, &losses, &shares))?;
        Ok(Member { merit: merit.unwrap_or((f64::INFINITY, f64::INFINITY)), shares })
    };
    let mut uniform = Uniform(1);
    let share_of_known = |&loss: &f64| (known.contract.ceded(loss) / most(loss)).min(1.0);
    let mut members = vec![member(losses.iter().map(share_of_known).collect())?];
    while members.len() < MEMBERS_PER_LOSS * losses.len() + FURTHER_MEMBERS {
        // Optima often cede nothing or all of a loss, so a third of the shares start there.
        let shares = losses.iter().map(|_| (1.5 * uniform.next() - 0.25).clamp(0.0, 1.0));
        members.push(member(shares.collect())?);
    }
    let best = evolved(members, &mut uniform, member)?;
    pieces::scored(problem, &pieces::through(problem, &losses, &best.shares)).map(Some)
}

/// The best member after each has been replaced, again and again, by any trial that is no worse.
fn evolved(
    mut members: Vec<Member>,
    uniform: &mut Uniform,
    member: impl Fn(Vec<f64>) -> Result<Member>,
) -> Result<Member> {
    let mut best = members[0].clone();
    for generation in 0..GENERATIONS {
        for parent in 0..members.len() {
            let [any, plus, minus] =
                [(); 3].map(|()| &members[uniform.below(members.len())].shares);
            let base = if generation < ROAMING { any } else { &best.shares };
            let stride = 0.4 + 0.6 * uniform.next();
            let share = |(i, &own): (usize, &f64)| match uniform.next() < CROSSOVER {
                true => (base[i] + stride * (plus[i] - minus[i])).clamp(0.0, 1.0),
                false => own,
            };
            let trial = member(members[parent].shares.iter().enumerate().map(share).collect())?;
            if trial.merit <= members[parent].merit {
                members[parent] = trial;
            }
            if members[parent].merit < best.merit {
                best = members[parent].clone();
            }
        }
        let (miss, cost) = best.merit;
        if members.iter().all(|one| one.merit <= (miss, cost + SETTLED * cost.abs())) {
            break;
        }
    }
    Ok(best)
}

fn merit(problem: &Problem, losses: &[f64], shares: &[f64]) -> Result<(f64, f64)> {
    let contract = pieces::contract(problem, &pieces::through(problem, losses, shares))?;
    let premium = problem.premium_of(&contract)?;
    if premium.is_infinite() {
        return Ok((premium, premium));
    }
    let assessment = problem.assess(&contract, premium)?;
    let relative =
        |excess: f64, bound: f64| excess.max(0.0) / if bound == 0.0 { 1.0 } else { bound.abs() };
    let misses = assessment.constraints.iter().map(|value| relative(value.excess(), value.bound));
    let treaty = problem.treaty();
    let of_premium = match (treaty.spend(), treaty.budget()) {
        (Some(_), _) => f64::from(problem.treaty_objection(&contract, premium)?.is_some()),
        (_, budget) => budget.map_or(0.0, |budget| relative(premium - budget, budget)),
    };
    Ok((of_premium + misses.sum::<f64>(), assessment.cost))
}
