use std::sync::Arc;

use crate::law::STEP_SLACK;
use crate::{Distortion, Position, Result, Table, Utility};

/// What the insurer optimises.
///
/// Write [`score`](Self::score), and [`direction`](Self::direction) if more is better.
pub trait RiskCriterion: Send + Sync {
    /// The criterion's value. An error of the kind `NoSolution` says that it has none at this
    /// position, and optimisers then look elsewhere; any other error ends the solve.
    fn score(&self, position: &Position) -> Result<f64>;

    /// Whether less or more is better.
    fn direction(&self) -> Direction {
        Direction::Minimise
    }

    /// A subgradient of the score with respect to each outcome of the period's retained total,
    /// where that law is discrete, at a fixed premium. A declared distortion has one by default.
    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        let distortion = self.structure().as_distortion()?;
        Some(position.retained().as_discrete()?.distorted_probabilities(&*distortion))
    }

    /// What optimisers may rely on.
    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Unknown
    }

    /// The same criterion with scores that are quicker and good to about 1e-3, for a first scan.
    fn coarser(&self) -> Option<Arc<dyn RiskCriterion>> {
        None
    }

    /// Further figures to show beside the score of the chosen contract.
    fn details(&self, position: &Position) -> Result<Table> {
        let _ = position;
        Ok(Table::new())
    }

    /// What a user should know about the score of this position, as sentences.
    fn warnings(&self, position: &Position) -> Vec<String> {
        let _ = position;
        Vec::new()
    }

    /// The probability levels for a heading to show, where the [`structure`](Self::structure) does
    /// not give them: one level, or the two ends of a range.
    fn levels(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The name used in messages: the type's, or the kind's when the registry built it.
    fn name(&self) -> &str {
        crate::short_type_name::<Self>()
    }
}

/// Which way a criterion improves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Less is better.
    Minimise,
    /// More is better.
    Maximise,
}

impl Direction {
    /// 1 or −1: the factor that turns a score into something to minimise.
    pub fn sign(self) -> f64 {
        if self == Self::Minimise { 1.0 } else { -1.0 }
    }
}

/// What a criterion declares about itself. T is the period's retained total plus the premium.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum CriterionStructure {
    /// Nothing.
    Unknown,
    /// Convex (concave, if maximised) in the retained total and the premium together, and never
    /// improved by a higher premium.
    Convex,
    /// The same, but only among retained totals that rank the outcomes alike, as those of all
    /// monotone contracts on one loss do.
    ComonotoneConvex,
    /// The certainty equivalent of surplus + income − T, with each P(T > t) passed through the
    /// weighting, which never falls.
    RankDependentUtility(Arc<dyn Utility>, Arc<dyn Distortion>),
    /// The quantile of T at this level.
    ValueAtRisk(f64),
    /// E[T | T ≥ its quantile at this level].
    ConditionalTailExpectation(f64),
    /// The distorted mean of T.
    Distortion(Arc<dyn Distortion>),
    /// The expected harm of the retained total's deviation from its mean.
    Deviation(Deviation),
    /// The certainty equivalent of surplus + income − T.
    ExpectedUtility(Arc<dyn Utility>),
    /// The positive root R of E[exp(R(T − income))] = 1.
    AdjustmentCoefficient,
    /// The expected greatest shortfall of a Poisson surplus process, less the surplus.
    ExpectedMaximalLoss,
    /// The probability that a Poisson surplus process ever falls below zero.
    RuinProbability,
    /// E\[T\] plus this positive weight times Var(T).
    MeanVariance(f64),
    /// The distorted mean of T less its mean.
    Capital(Arc<dyn Distortion>),
    /// The premium due at the start.
    Premium,
    /// P(T > income).
    ProbabilityOfLoss,
    /// The least t with P(T ≤ t) ≥ Λ(t), where Λ is straight between these `(amount, level)` points
    /// and flat beyond them.
    LambdaValueAtRisk(Arc<[(f64, f64)]>),
}

impl CriterionStructure {
    /// The w for which the score is the distorted mean of T. Value at risk has one too.
    pub fn as_distortion(&self) -> Option<Arc<dyn Distortion>> {
        match self {
            Self::Distortion(w) => Some(w.clone()),
            Self::ValueAtRisk(level) => Some(Arc::new(Quantile(*level))),
            _ => None,
        }
    }

    /// Whether the criterion concerns the long run, and so needs an income that exceeds the
    /// expected claims.
    pub fn needs_income(&self) -> bool {
        matches!(
            self,
            Self::AdjustmentCoefficient | Self::ExpectedMaximalLoss | Self::RuinProbability
        )
    }
}

/// The harm functions for which theorems exist, of the deviation t from the mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deviation {
    /// t².
    Variance,
    /// t², and then the square root of its mean.
    Standard,
    /// (t₊)².
    Semivariance,
    /// |t|.
    Absolute,
    /// t₊.
    Upper,
}

/// The quantile at this level: as the criterion that a bound is restated on, and as a distortion.
pub(crate) struct Quantile(pub(crate) f64);

impl Quantile {
    /// The tail probability, with the rounding that a discrete law's quantile allows for.
    fn tail(&self) -> f64 {
        1.0 - self.0 + f64::EPSILON / 2.0
    }
}

impl RiskCriterion for Quantile {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + position.retained().quantile(self.0)?)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::ValueAtRisk(self.0)
    }

    fn name(&self) -> &str {
        "value-at-risk"
    }
}

impl Distortion for Quantile {
    fn weight(&self, survival: f64) -> f64 {
        f64::from(survival > self.tail() * STEP_SLACK)
    }

    fn kinks(&self) -> Vec<f64> {
        vec![self.tail()]
    }

    fn is_concave(&self) -> bool {
        false
    }

    fn is_increasing(&self) -> bool {
        true
    }
}
