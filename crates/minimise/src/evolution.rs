//! A global search by differential evolution (Storn and Price).
//!
//! Each member x of a population is challenged by x + F (leader − x) + F (a − b), where the leader
//! is one of the best and a and b are any two, crossed with x. Differences between members lie
//! along the valleys and limits that the population has settled on, so the steps follow those.

use std::cmp::Ordering;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::domain::Domain;
use crate::tolerance::MET;

/// The leader is among this best share of the population.
const LEADERS: f64 = 0.25;
/// The range of F, and the chance that a coordinate comes from the challenger.
const STRIDE: (f64, f64) = (0.4, 0.9);
const CROSSOVER: f64 = 0.85;
/// This share of challengers has a coordinate drawn afresh, or a value once lost could not return.
const FRESH: f64 = 0.1;
/// A leader and two others need this many members.
const LEAST_MEMBERS: usize = 4;

/// How good a point is. One that meets the limits beats any that does not.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Merit {
    /// How far the limits are missed, or 0 if all are met.
    pub excess: f64,
    /// Less is better.
    pub cost: f64,
}

impl Merit {
    /// Worse than any other.
    pub const WORST: Self = Self { excess: f64::INFINITY, cost: f64::INFINITY };

    /// An excess within rounding counts as none.
    pub fn new(excess: f64, cost: f64) -> Self {
        Self { excess: if excess <= MET { 0.0 } else { excess }, cost }
    }

    /// Whether the limits are met.
    pub fn is_feasible(self) -> bool {
        self.excess == 0.0
    }

    /// The cost that another point has to beat.
    pub fn cutoff(self) -> f64 {
        if self.is_feasible() { self.cost } else { f64::INFINITY }
    }

    fn rank(self, other: Self) -> Ordering {
        self.excess.total_cmp(&other.excess).then(self.cost.total_cmp(&other.cost))
    }
}

/// What is asked of [`evolve`].
#[derive(Debug, Clone)]
pub struct Plan {
    /// The size of the population.
    pub members: usize,
    /// About so many points are scored in all.
    pub trials: usize,
    /// Members of the first population. The others are drawn.
    pub starts: Vec<Vec<f64>>,
    /// A population whose merits agree to this share has settled, and a new one is drawn.
    pub settled: f64,
}

/// A point of the unit cube, and the merit of the values that it stands for.
type Member = (Vec<f64>, Merit);

/// The best point found, and its merit.
///
/// `score` is given a generation at a time, with a cutoff for each point. A point that costs more
/// than its cutoff loses in any case, and may be given [`Merit::WORST`].
pub fn evolve<E>(
    domains: &[Domain],
    plan: &Plan,
    mut score: impl FnMut(&[Vec<f64>], &[f64]) -> Result<Vec<Merit>, E>,
) -> Result<(Vec<f64>, Merit), E> {
    let size = plan.members.max(LEAST_MEMBERS);
    let mut breeder = Breeder { domains, size, random: Xoshiro256PlusPlus::seed_from_u64(1) };
    let values = |place: &Vec<f64>| -> Vec<f64> {
        domains.iter().zip(place).map(|(domain, &part)| domain.value_at(part)).collect()
    };
    // A tie goes to the challenger, so that the population can cross a plateau.
    let mut contest = |members: Vec<Member>, places: Vec<Vec<f64>>| -> Result<Vec<Member>, E> {
        let mut cutoffs: Vec<f64> = members.iter().map(|member| member.1.cutoff()).collect();
        cutoffs.resize(places.len(), f64::INFINITY);
        let merits = score(&places.iter().map(values).collect::<Vec<_>>(), &cutoffs)?;
        let mut holders = members.into_iter();
        let winner = |new: Member| holders.next().filter(|old| old.1 < new.1).unwrap_or(new);
        let mut winners: Vec<Member> = places.into_iter().zip(merits).map(winner).collect();
        winners.sort_by(|a, b| a.1.rank(b.1));
        Ok(winners)
    };
    let place = |start: &Vec<f64>| {
        domains.iter().zip(start).map(|(domain, &value)| domain.place_of(value)).collect()
    };
    let mut members =
        contest(Vec::new(), breeder.populate(plan.starts.iter().map(place).collect()))?;
    let mut best = members[0].clone();
    for _ in 1..plan.trials / size {
        members = if has_settled(&members, plan.settled) {
            contest(Vec::new(), breeder.populate(Vec::new()))?
        } else {
            let places = members.iter().map(|own| breeder.challenger(&members, &own.0)).collect();
            contest(members, places)?
        };
        if members[0].1 < best.1 {
            best = members[0].clone();
        }
    }
    Ok((values(&best.0), best.1))
}

struct Breeder<'a> {
    domains: &'a [Domain],
    size: usize,
    random: Xoshiro256PlusPlus,
}

impl Breeder<'_> {
    /// The given places and random ones.
    fn populate(&mut self, mut places: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        while places.len() < self.size {
            // A long range is often far too wide at the top, so some members lean to the bottom.
            let lean = [1, 1, 2, 4][places.len() % 4];
            let part = |domain: &Domain| {
                let is_long = domain.count() > self.size as f64;
                self.random.random::<f64>().powi(if is_long { lean } else { 1 })
            };
            places.push(self.domains.iter().map(part).collect());
        }
        places
    }

    fn challenger(&mut self, members: &[Member], own: &[f64]) -> Vec<f64> {
        let leaders = (LEADERS * members.len() as f64) as usize;
        let [leader, a, b] = [leaders, members.len(), members.len()]
            .map(|among| &members[self.random.random_range(0..among)].0);
        let stride = self.random.random_range(STRIDE.0..STRIDE.1);
        let coordinate = |i: usize| match self.random.random::<f64>() {
            draw if draw < FRESH / own.len() as f64 => self.random.random(),
            ..CROSSOVER => (own[i] + stride * (leader[i] - own[i] + a[i] - b[i])).clamp(0.0, 1.0),
            _ => own[i],
        };
        (0..own.len()).map(coordinate).collect()
    }
}

fn has_settled(members: &[Member], share: f64) -> bool {
    let (best, typical) = (members[0].1, members[3 * members.len() / 4].1);
    let agree = |a: f64, b: f64| a == b || (a - b).abs() <= share * a.abs();
    agree(best.excess, typical.excess) && agree(best.cost, typical.cost)
}
