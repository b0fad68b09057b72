use cedent_core::{Error, Result, Table, table_form};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A simulated objective.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub objective: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// The confidence interval, with `bias` added to its upper end.
    pub interval: [f64; 2],
    /// The interval's confidence.
    pub confidence: f64,
    /// The most by which stopping paths at a high surplus lowers the estimate.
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

/// The two ends under `key`, which may be infinite.
pub(crate) fn interval(table: &Table, key: &str) -> Result<[f64; 2]> {
    let ends = table.numbers(key).and_then(|ends| ends.try_into().ok());
    ends.ok_or_else(|| Error::invalid("must be a list of two numbers").at(key))
}

table_form!(Estimate);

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

    /// Reads what [`table`](Self::table) wrote.
    pub fn from_table(table: &Table) -> Result<Self> {
        Ok(Self {
            objective: table.required_number("objective")?,
            standard_error: table.required_number("standard_error")?,
            interval: interval(table, "interval")?,
            confidence: table.required_number("confidence")?,
            bias: table.required_number("bias")?,
            paths: table.required("paths")?,
            details: table.required("details")?,
            warnings: table.required("warnings")?,
        })
    }

    /// The figures as they stand in the JSON result of `cedent simulate`.
    pub fn table(&self) -> Table {
        Table::new()
            .with_number("objective", self.objective)
            .with_number("standard_error", self.standard_error)
            .with_numbers("interval", self.interval)
            .with_number("confidence", self.confidence)
            .with_number("bias", self.bias)
            .with("paths", self.paths)
            .with("details", self.details.clone())
            .with("warnings", self.warnings.clone())
    }
}
