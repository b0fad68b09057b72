use cedent_core::{Error, Result, Table, extended};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A simulated objective.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    #[serde(with = "extended")]
    pub objective: f64,
    /// Its standard error.
    #[serde(with = "extended")]
    pub standard_error: f64,
    /// The confidence interval, with `bias` added to its upper end.
    #[serde(with = "extended")]
    pub interval: [f64; 2],
    /// The interval's confidence.
    pub confidence: f64,
    /// The most by which stopping paths at a high surplus lowers the estimate.
    #[serde(with = "extended")]
    pub bias: f64,
    /// The number of paths or periods.
    pub paths: u64,
    /// Further figures, such as the number of claims drawn.
    pub details: Table,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

/// The number of standard errors to each side, when they are estimated from `samples`.
pub(crate) fn reach(confidence: f64, samples: u64) -> Result<f64> {
    let freedom = if samples > 10_000 { f64::INFINITY } else { samples as f64 - 1.0 };
    let level = 0.5 + 0.5 * confidence;
    Ok(match freedom {
        f64::INFINITY => statrs::distribution::Normal::standard().inverse_cdf(level),
        _ => StudentsT::new(0.0, 1.0, freedom).map_err(Error::invalid)?.inverse_cdf(level),
    })
}

impl Estimate {
    pub(crate) fn new(
        objective: f64,
        standard_error: f64,
        confidence: f64,
        paths: u64,
        samples: u64,
    ) -> Result<Self> {
        let half = reach(confidence, samples)? * standard_error;
        let interval = if half.is_finite() {
            [objective - half, objective + half]
        } else {
            [f64::NEG_INFINITY, f64::INFINITY]
        };
        Ok(Self {
            objective,
            standard_error,
            interval,
            confidence,
            bias: 0.0,
            paths,
            details: Table::new(),
            warnings: Vec::new(),
        })
    }

    /// Whether the interval holds `value`.
    pub fn contains(&self, value: f64) -> bool {
        (self.interval[0]..=self.interval[1]).contains(&value)
    }

    /// The figures as they stand in the JSON result of `cedent simulate`.
    pub fn table(&self) -> Table {
        Table::of(self)
    }
}
