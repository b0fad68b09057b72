//! What an optimiser answers, and its JSON.

mod breakdown;
mod economics;
mod regions;
mod strategy;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::breakdown::{ModelScore, Parties, Placement, Slice};
pub use self::economics::Economics;
pub use self::regions::{Cession, Margin, Region};
pub use self::strategy::Strategy;
use crate::{
    ClaimDistribution, ConstraintValue, Contract, Discrete, FORMAT, Format, Result, Table, extended,
};

/// The mean and variance of a period's total.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moments {
    /// The mean.
    #[serde(with = "extended")]
    pub mean: f64,
    /// The variance.
    #[serde(with = "extended")]
    pub variance: f64,
}

impl Moments {
    /// Those of a law.
    pub fn of(law: &dyn ClaimDistribution) -> Result<Self> {
        Ok(Self { mean: law.mean()?, variance: law.variance()? })
    }
}

/// The figures of one contract, from [`Problem::evaluate`](crate::Problem::evaluate).
///
/// To be read back from its JSON, the contract has to be of a registered kind.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    #[serde(default)]
    pub(crate) format: Format,
    /// The criterion's value: under the worst model, and weighed with the reinsurer's, if the
    /// problem has those terms.
    #[serde(with = "extended")]
    pub objective: f64,
    /// The contract.
    #[serde(with = "extended")]
    pub contract: Arc<dyn Contract>,
    /// The policy sold, if the contract applies to its payment and not to the whole loss.
    #[serde(default, with = "extended", skip_serializing_if = "Option::is_none")]
    pub policy: Option<Arc<dyn Contract>>,
    /// The premium per period.
    #[serde(with = "extended")]
    pub premium: f64,
    /// The period's ceded total.
    pub ceded: Moments,
    /// The period's retained total.
    pub retained: Moments,
    /// Each party's score, if the reinsurer has a criterion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parties: Option<Parties>,
    /// The law under which the objective is worst, if the problem has a set of laws.
    #[serde(default, with = "extended", skip_serializing_if = "Option::is_none")]
    pub worst_law: Option<Discrete>,
    /// The margin ceded and the capital saved, which a study adds to each of its answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub economics: Option<Economics>,
    /// How the contract stands against each constraint.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<ConstraintValue>,
    /// The insurer's score under each claims law, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub models: Vec<ModelScore>,
    /// Who takes which slice, if the price is that of a market.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reinsurers: Vec<Placement>,
    /// Further figures from the criterion or the optimiser.
    #[serde(default)]
    pub details: Table,
    /// What a user should know, as sentences.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// Routine remarks, such as how an input was estimated.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Evaluation {
    /// The JSON result of `cedent evaluate`.
    pub fn table(&self) -> Table {
        Table::of(self)
    }
}

/// How much is known about an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Nothing admissible is better, by a theorem or a closed gap.
    Optimal,
    /// The best that a search met.
    BestFound,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Optimal { "optimal" } else { "best-found" })
    }
}

/// An optimiser's answer. It dereferences to the [`Evaluation`] of the chosen contract.
#[derive(Debug, Clone, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The optimiser's name.
    pub solver: String,
    /// Whether the answer is proved.
    pub status: Status,
    /// A bound on the distance from the objective to the true optimum, where one is known.
    #[serde(default, with = "extended")]
    pub gap: Option<f64>,
    /// Whether other contracts are known to be as good. A warning says which.
    #[serde(default)]
    pub tie: bool,
    /// For a dynamic problem, the strategy. The evaluation is of the contract to hold now,
    /// except that its objective is the strategy's.
    #[serde(default, with = "extended")]
    pub strategy: Option<Arc<dyn Strategy>>,
    /// The marginal cost and saving of some slices of loss, ascending, where the optimiser has them.
    #[serde(default)]
    pub margins: Vec<Margin>,
    /// The chosen contract and its figures.
    #[serde(flatten)]
    pub evaluation: Evaluation,
}

impl Solution {
    /// The answer of the optimiser called `solver`.
    pub fn new(solver: &str, status: Status, evaluation: Evaluation) -> Self {
        Self {
            solver: solver.into(),
            status,
            gap: None,
            tie: false,
            strategy: None,
            margins: Vec::new(),
            evaluation,
        }
    }

    /// Where the contract keeps all, shares and cedes all.
    pub fn regions(&self) -> Vec<Region> {
        Region::of(&*self.contract)
    }

    /// Sets the gap.
    #[must_use]
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// Marks a tie, with a sentence that says which other contracts are as good.
    #[must_use]
    pub fn with_tie(self, others: impl Into<String>) -> Self {
        Self { tie: true, ..self.with_warning(others) }
    }

    /// Sets the margins from those of ascending slices. Of many, it keeps some evenly through the
    /// list, and those beside the end of each region.
    #[must_use]
    pub fn with_margins(self, all: &[Margin]) -> Self {
        /// This many draw a smooth curve.
        const KEPT: usize = 64;
        let mut kept: Vec<usize> =
            (0..all.len()).step_by(all.len().div_ceil(KEPT).max(1)).collect();
        for region in self.regions().iter().take(KEPT) {
            let above = all.partition_point(|margin| margin.loss < region.from);
            kept.extend([above.saturating_sub(1), above]);
        }
        kept.sort_unstable();
        kept.dedup();
        let margins = kept.into_iter().filter_map(|i| all.get(i).copied());
        let is_finite = |margin: &Margin| (margin.loss + margin.cost + margin.saving).is_finite();
        Self { margins: margins.filter(is_finite).collect(), ..self }
    }

    /// Sets the dynamic strategy.
    #[must_use]
    pub fn with_strategy(self, strategy: Arc<dyn Strategy>) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// Adds a sentence to the warnings, unless it is there already.
    #[must_use]
    pub fn with_warning(mut self, warning: impl Into<String>) -> Self {
        self.warn(warning.into());
        self
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.evaluation.warnings.contains(&warning) {
            self.evaluation.warnings.push(warning);
        }
    }

    /// Adds to the details.
    #[must_use]
    pub fn with_details(mut self, details: Table) -> Self {
        self.evaluation.details = self.evaluation.details.with_all(details);
        self
    }

    /// The JSON result of `cedent solve`.
    pub fn table(&self) -> Table {
        let mut table = Table::new()
            .with("format", FORMAT)
            .with("solver", self.solver.as_str())
            .with("status", self.status.to_string())
            .with_number("objective", self.objective);
        if let Some(gap) = self.gap {
            table = table.with_number("gap", gap);
        }
        table = table.with("tie", self.tie).with_all(self.evaluation.table());
        let regions = self.regions();
        if !regions.is_empty() {
            table = table.with("regions", serde_json::json!(regions));
        }
        if !self.margins.is_empty() {
            table = table.with("margins", serde_json::json!(self.margins));
        }
        match &self.strategy {
            Some(strategy) => table.with("strategy", strategy.table()),
            None => table,
        }
    }
}

impl Serialize for Solution {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.table().serialize(serializer)
    }
}

impl std::ops::Deref for Solution {
    type Target = Evaluation;

    fn deref(&self) -> &Evaluation {
        &self.evaluation
    }
}
