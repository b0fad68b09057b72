//! The settings of a run, and its division into seeded blocks.

use cedent_core::{Parameter, Result, Task};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

pub(crate) type Random = Xoshiro256PlusPlus;

const PATHS: Parameter = Parameter::count("paths", "").at_least(64.0).at_most(1e8);
const CONFIDENCE: Parameter = Parameter::number("confidence", "").at_least(0.5).below(1.0);

/// How to simulate. A seed gives the same result with any number of threads.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Simulation {
    pub(crate) seed: u64,
    pub(crate) paths: Option<u64>,
    pub(crate) confidence: f64,
}

impl Default for Simulation {
    fn default() -> Self {
        Self { seed: 1, paths: None, confidence: 0.95 }
    }
}

impl Simulation {
    /// Seed 1, 95% confidence, and as many paths as take a few seconds at most.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of paths or periods, if it was set.
    pub fn paths(&self) -> Option<u64> {
        self.paths
    }

    /// The confidence of the intervals.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of paths or periods, from 64 to 100 million.
    pub fn with_paths(self, paths: u64) -> Result<Self> {
        PATHS.check(paths as f64)?;
        Ok(Self { paths: Some(paths), ..self })
    }

    /// Sets the confidence of the intervals.
    pub fn with_confidence(self, confidence: f64) -> Result<Self> {
        Ok(Self { confidence: CONFIDENCE.check(confidence)?, ..self })
    }

    /// Independent generators, one for each block of work.
    pub(crate) fn generators(&self, count: u64) -> Vec<Random> {
        let mut stream = Random::seed_from_u64(self.seed);
        let next = |_| {
            stream.jump();
            stream.clone()
        };
        (0..count).map(next).collect()
    }

    /// Runs `total` items in `blocks` blocks, each with its own generator, on all cores.
    /// Its progress is reported under `name`.
    pub(crate) fn in_blocks<T: Send>(
        &self,
        name: &'static str,
        total: u64,
        blocks: u64,
        run: impl Fn(&mut Random, u64) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let generators = self.generators(blocks.min(total));
        let count = generators.len() as u64;
        let task = Task::new(name, total);
        let block = |(i, mut random): (usize, Random)| {
            let size = total / count + u64::from((i as u64) < total % count);
            task.step(size, || run(&mut random, size))
        };
        // Collected first, so that the error does not depend on which thread fails first.
        generators
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .map(block)
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }
}
