use cedent_core::Result;
use cedent_simulation::Simulation;
use serde::{Deserialize, Serialize};

use crate::variation::Variation;

/// What can be asked of a [`Study`](crate::Study). Each has a method of the same name.
///
/// Its serde form is a table with the name under `ask`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Question {
    /// The best contract.
    Solve,
    /// The best contract, with intervals from resampled claims.
    Bootstrap {
        /// The number of resamples.
        resamples: u64,
        /// The seed and the confidence.
        sampling: Sampling,
    },
    /// The figures of the problem's own contract.
    Evaluate {
        /// Losses to split between the insurer and each reinsurer.
        losses: Vec<f64>,
    },
    /// The best contract beside its alternatives.
    Compare,
    /// The answer at each value of one or two keys.
    Sweep {
        /// The keys and their values.
        variations: Vec<Variation>,
    },
    /// The least expected cost at each value of the criterion, or one party's best against the
    /// other's.
    Frontier {
        /// The number of points, which is 20 unless given.
        #[serde(default)]
        points: Option<usize>,
    },
    /// A check of the problem's own contract, or else of the best one, by simulation.
    Simulate {
        /// The seed, the confidence and the number of paths.
        sampling: Sampling,
    },
}

/// How random numbers are drawn. A seed gives the same result with any number of threads.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sampling {
    pub(crate) seed: u64,
    pub(crate) confidence: f64,
    pub(crate) paths: Option<u64>,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { seed: 1, confidence: 0.95, paths: None }
    }
}

impl Sampling {
    /// Seed 1, 95% confidence, and as many paths as take a few seconds at most.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the confidence of intervals.
    pub fn with_confidence(self, confidence: f64) -> Result<Self> {
        Simulation::new().with_confidence(confidence)?;
        Ok(Self { confidence, ..self })
    }

    /// Sets the number of paths or periods of a simulation.
    pub fn with_paths(self, paths: u64) -> Result<Self> {
        Simulation::new().with_paths(paths)?;
        Ok(Self { paths: Some(paths), ..self })
    }

    pub(crate) fn simulation(&self) -> Result<Simulation> {
        let settings = Simulation::new().with_seed(self.seed).with_confidence(self.confidence)?;
        self.paths.map_or(Ok(settings.clone()), |paths| settings.with_paths(paths))
    }
}
