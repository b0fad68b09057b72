//! A global search by differential evolution.
//!
//! Each member x of a population is challenged by x + F (leader − x) + F (a − b), where the leader
//! is one of the best and a and b are any two, crossed with x. Differences between members lie
//! along the valleys and limits that the population has settled on, so the steps follow those.

use cedent_core::{Result, Task};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::space::{Space, Trial};
use crate::terms::Choice;

/// The estimated seconds that the search may take.
const SECONDS: f64 = 0.5;
/// However quick or slow a score is, each open axis gets at least and at most so many.
const TRIALS_AN_AXIS: (f64, f64) = (150.0, 3000.0);
/// A search that is given good starts gets this share of that.
const WITH_STARTS: f64 = 0.5;
/// One between the answers to two neighbouring questions gets this share.
const BETWEEN_STARTS: f64 = 0.15;
const MEMBERS_AN_AXIS: usize = 5;
const MEMBERS: (usize, usize) = (20, 100);
/// The leader is among this best share of the population.
const LEADERS: f64 = 0.25;
/// The range of F, and the chance that a coordinate comes from the challenger.
const STRIDE: (f64, f64) = (0.4, 0.9);
const CROSSOVER: f64 = 0.85;
/// This share of challengers has a coordinate drawn afresh, or a value once lost could not return.
const FRESH: f64 = 0.1;
/// A population whose costs agree to this share has settled, and a new one is started.
const SETTLED: f64 = 1e-5;

/// A point of the unit cube, and the trial of the terms that it stands for.
type Member = (Vec<f64>, Trial);

/// The answers to other questions on the same covers, from which a search may start.
#[derive(Clone, Copy)]
pub(crate) enum Starts<'a> {
    Nowhere,
    /// These, beside random points.
    Afar(&'a [&'a Trial]),
    /// The answers under a slightly tighter and a slightly looser bound, and points between them.
    Between([&'a Trial; 2]),
}

pub(super) fn evolve(space: &Space<'_>, starts: Starts<'_>) -> Result<Trial> {
    let open = space.axes.iter().filter(|axis| axis.is_open()).count();
    let each = (SECONDS / space.effort() / open as f64).clamp(TRIALS_AN_AXIS.0, TRIALS_AN_AXIS.1);
    let usual_size = (MEMBERS_AN_AXIS * open).clamp(MEMBERS.0, MEMBERS.1);
    let (share, size) = match starts {
        Starts::Nowhere => (1.0, usual_size),
        Starts::Afar(_) => (WITH_STARTS, usual_size),
        Starts::Between(_) => (BETWEEN_STARTS, MEMBERS.0),
    };
    let mut trials_left = (share * each) as usize * open;
    let mut run = Run {
        space,
        task: Task::new("searching", trials_left as u64),
        random: Xoshiro256PlusPlus::seed_from_u64(1),
    };
    let place = |start: &Trial| -> Vec<f64> {
        let values = space.axes.iter().zip(space.point_of(start));
        values.map(|(axis, value)| place_of(axis, value)).collect()
    };
    let corners = [0.0, 1.0].map(|end| vec![end; space.axes.len()]);
    let known = match starts {
        Starts::Nowhere => corners.to_vec(),
        Starts::Afar(starts) => starts.iter().map(|start| place(start)).chain(corners).collect(),
        Starts::Between(pair) => run.between(pair.map(place), size),
    };
    let mut members = run.populate(known, size)?;
    let mut best = members[0].1.clone();
    while trials_left >= 2 * size {
        trials_left -= size;
        members = if has_settled(&members) {
            run.populate(Vec::new(), size)?
        } else {
            run.advance(members)?
        };
        if members[0].1.beats(&best) {
            best = members[0].1.clone();
        }
    }
    Ok(best)
}

struct Run<'a> {
    space: &'a Space<'a>,
    task: Task,
    random: Xoshiro256PlusPlus,
}

impl Run<'_> {
    fn score(&self, places: &[Vec<f64>], cutoffs: impl Iterator<Item = f64>) -> Result<Vec<Trial>> {
        let point = |place: &Vec<f64>| {
            self.space.axes.iter().zip(place).map(|(axis, &part)| value_at(axis, part)).collect()
        };
        self.space.try_all(places.iter().map(point).zip(cutoffs).collect(), &self.task)
    }

    /// The given places and random ones, from the best down.
    fn populate(&mut self, mut places: Vec<Vec<f64>>, size: usize) -> Result<Vec<Member>> {
        while places.len() < size {
            // A range of money is often far too wide at the top, so some members lean to the bottom.
            let lean = [1, 1, 2, 4][places.len() % 4];
            let part = |axis: &&Choice| {
                self.random.random::<f64>().powi(if axis.count() > MEMBERS.0 as f64 {
                    lean
                } else {
                    1
                })
            };
            places.push(self.space.axes.iter().map(part).collect());
        }
        let trials = self.score(&places, std::iter::repeat(f64::INFINITY))?;
        Ok(ranked(places.into_iter().zip(trials).collect()))
    }

    /// Two places, and others along the line between them. A short list has no values in between,
    /// so there each takes the value at one end or the other.
    fn between(&mut self, [from, to]: [Vec<f64>; 2], size: usize) -> Vec<Vec<f64>> {
        let mut places = Vec::with_capacity(size);
        for member in 1..size - 1 {
            let along = member as f64 / (size - 1) as f64;
            let coordinate = |(i, axis): (usize, &&Choice)| match axis.count() > MEMBERS.0 as f64 {
                true => from[i] + along * (to[i] - from[i]),
                false => [from[i], to[i]][self.random.random_range(0..2)],
            };
            places.push(self.space.axes.iter().enumerate().map(coordinate).collect());
        }
        places.extend([from, to]);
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

    fn advance(&mut self, members: Vec<Member>) -> Result<Vec<Member>> {
        let places: Vec<Vec<f64>> =
            members.iter().map(|member| self.challenger(&members, &member.0)).collect();
        let trials = self.score(&places, members.iter().map(|member| member.1.merit().cutoff()))?;
        let contests = members.into_iter().zip(places.into_iter().zip(trials));
        // A tie goes to the challenger, so that the population can cross a plateau.
        Ok(ranked(contests.map(|(old, new)| if old.1.beats(&new.1) { old } else { new }).collect()))
    }
}

fn ranked(mut members: Vec<Member>) -> Vec<Member> {
    members.sort_by(|a, b| b.1.beats(&a.1).cmp(&a.1.beats(&b.1)));
    members
}

fn has_settled(members: &[Member]) -> bool {
    let best = members[0].1.merit();
    let typical = members[3 * members.len() / 4].1.merit();
    let agree = |a: f64, b: f64| a == b || (a - b).abs() <= SETTLED * a.abs();
    agree(best.excess, typical.excess) && agree(best.cost, typical.cost)
}

/// The value that a number from 0 to 1 stands for.
fn value_at(axis: &Choice, part: f64) -> f64 {
    match axis {
        Choice::Among(values) => {
            values[((part * values.len() as f64) as usize).min(values.len() - 1)]
        }
        Choice::Between(low, high) => ((1.0 - part) * low + part * high).clamp(*low, *high),
    }
}

fn place_of(axis: &Choice, value: f64) -> f64 {
    match axis {
        Choice::Among(values) => {
            (values.partition_point(|&listed| listed < value) as f64 + 0.5) / values.len() as f64
        }
        Choice::Between(low, high) => (value - low) / (high - low),
    }
}
