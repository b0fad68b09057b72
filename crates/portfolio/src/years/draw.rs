//! Years drawn from the laws of independent lines.

use std::sync::Arc;

use cedent_core::{Discrete, Error, Frequency, Law, Parameter, Result, Task};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::store::Years;
use crate::limits::{MOST_EVENTS, MOST_YEARS};

/// So many years are drawn unless they would hold more than [`USUAL_EVENTS`].
const USUAL_YEARS: f64 = 100_000.0;
/// About two seconds of drawing.
const USUAL_EVENTS: f64 = 2e7;
/// Each block of years has its own generator, so the threads do not affect the draws.
const YEARS_IN_A_BLOCK: usize = 512;
/// So many blocks are held twice in memory while they are joined.
const BLOCKS_AT_ONCE: usize = 16;

/// A line of business whose claims are independent of each other and of other lines'.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    pub(crate) name: String,
    pub(crate) claims: Law,
    pub(crate) frequency: Arc<dyn Frequency>,
}

/// How years are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Simulation {
    pub(crate) years: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) drawing: Drawing,
}

/// When years are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drawing {
    /// Unless the programme is one or two layers on one line.
    Auto,
    Always,
    /// The exact method is used for all that it can do, and the rest is refused.
    Never,
}

impl Simulation {
    /// Fewer years than this would not fill the sections that give standard errors.
    pub(crate) const FEWEST_YEARS: usize = 64;
    pub(crate) const YEARS: Parameter =
        Parameter::count("years", "How many years to draw; 100,000, or fewer if claims are many")
            .at_least(Self::FEWEST_YEARS as f64)
            .at_most(MOST_YEARS as f64)
            .optional();
    pub(crate) const PARAMETERS: &[Parameter] = &[
        Self::YEARS,
        Parameter::count("seed", "The same seed gives the same years").at_least(0.0).default(1.0),
        Parameter::choice(
            "draw",
            "When to draw years; auto does unless one line has one or two layers",
            &["auto", "always", "never"],
        ),
    ];

    /// The number of years to draw. Too many events are refused before any is drawn.
    pub(crate) fn count(&self, lines: &[Line]) -> Result<usize> {
        let yearly: f64 = lines.iter().map(|line| line.frequency.mean()).sum();
        let usual = (USUAL_EVENTS / yearly).clamp(Self::FEWEST_YEARS as f64, USUAL_YEARS) as usize;
        let years = self.years.unwrap_or(usual);
        if years as f64 * yearly > MOST_EVENTS as f64 {
            let message = format!(
                "{years} years of {yearly} claims are more than the {MOST_EVENTS} events that can \
                 be held; draw fewer years, or model only the large claims one by one"
            );
            return Err(Error::invalid(message).at("years").at("simulation"));
        }
        Ok(years)
    }

    /// The years that a programme is fitted to and scored on.
    pub(crate) fn draw(&self, lines: &[Line]) -> Result<Years> {
        draw(lines, self.count(lines)?, Xoshiro256PlusPlus::seed_from_u64(self.seed))
    }

    /// As many other years, independent of those from [`draw`](Self::draw) and of those with
    /// another `round`.
    pub(crate) fn draw_fresh(&self, lines: &[Line], round: usize) -> Result<Years> {
        let mut stream = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        (0..=round).for_each(|_| stream.long_jump());
        draw(lines, self.count(lines)?, stream)
    }
}

impl Years {
    /// As many periods, drawn from these with replacement: a bootstrap sample.
    pub(crate) fn resample(&self, seed: u64) -> Result<Self> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let periods: Vec<usize> =
            (0..self.periods()).map(|_| random.random_range(0..self.periods())).collect();
        self.of_periods(periods.into_iter())
            .ok_or_else(|| Error::no_solution("the resampled years have no probability"))
    }

    /// `count` years drawn from these, each with its probability.
    pub(crate) fn drawn_from(&self, count: usize, seed: u64) -> Result<Self> {
        if count as f64 * self.losses().len() as f64 / self.count() as f64 > MOST_EVENTS as f64 {
            return Err(Error::invalid(format!(
                "{count} years would hold more than {MOST_EVENTS} events"
            )));
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut below: Vec<f64> = (0..self.count()).map(|year| self.weight(year)).collect();
        (1..below.len()).for_each(|year| below[year] += below[year - 1]);
        let year = |_| {
            let level = uniform(&mut random) * below[below.len() - 1];
            below.partition_point(|&sum| sum < level)
        };
        Ok(self.of_years((0..count).map(year)))
    }
}

fn draw(lines: &[Line], count: usize, mut stream: Xoshiro256PlusPlus) -> Result<Years> {
    // The total of claims of size 1 is their number.
    let one: Law = Arc::new(Discrete::constant(1.0)?);
    let counts: Vec<Law> =
        lines.iter().map(|line| line.frequency.total(one.clone())).collect::<Result<_>>()?;
    let blocks: Vec<(usize, Xoshiro256PlusPlus)> = (0..count)
        .step_by(YEARS_IN_A_BLOCK)
        .map(|first| {
            stream.jump();
            (YEARS_IN_A_BLOCK.min(count - first), stream.clone())
        })
        .collect();
    let task = Task::new("drawing years", count as u64);
    let mut years = Years::new(lines.iter().map(|line| &line.name))?;
    for batch in blocks.chunks(BLOCKS_AT_ONCE) {
        let drawn = batch.par_iter().map(|(size, random)| {
            task.step(*size as u64, || draw_block(lines, &counts, *size, random.clone()))
        });
        for block in drawn.collect::<Vec<_>>() {
            years.append(&block?)?;
        }
    }
    Ok(years.compact())
}

fn draw_block(
    lines: &[Line],
    counts: &[Law],
    size: usize,
    mut random: Xoshiro256PlusPlus,
) -> Result<Years> {
    let mut years = Years::new(lines.iter().map(|line| &line.name))?;
    let mut events = Vec::new();
    for _ in 0..size {
        events.clear();
        for (position, (line, count)) in lines.iter().zip(counts).enumerate() {
            let claims = count.sample(&mut || uniform(&mut random))?.round() as usize;
            if events.len() + claims > MOST_EVENTS {
                return Err(Error::invalid(format!(
                    "a year drew {claims} claims, too many to hold"
                )));
            }
            for _ in 0..claims {
                events.push((position, line.claims.sample(&mut || uniform(&mut random))?));
            }
        }
        // Annual terms are used up in order, so no line may always come first.
        if lines.len() > 1 {
            events.shuffle(&mut random);
        }
        years.add_year()?;
        events.iter().try_for_each(|&loss| years.add_event([loss]))?;
    }
    Ok(years)
}

/// The middle of one of 2⁵² equal cells of (0, 1).
fn uniform(random: &mut Xoshiro256PlusPlus) -> f64 {
    (0.5 + (random.next_u64() >> 12) as f64) * f64::EPSILON
}
