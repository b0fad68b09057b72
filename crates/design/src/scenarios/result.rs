//! The figures of contracts on joint scenarios. Their serde form is the JSON result.

use std::sync::Arc;

use cedent_core::{
    ConstraintValue, Contract, Economics, Margin, Moments, Parties, Region, Status, Table, extended,
};
use serde::{Deserialize, Serialize};

/// The figures of a contract on each risk, given or found.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointResult {
    pub(super) format: cedent_core::Format,
    /// The optimiser's name, if the contracts were found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    /// Whether they are proved to be the best.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// The insurers' criteria added up, and weighed with the reinsurer's if it has one.
    #[serde(with = "extended")]
    pub objective: f64,
    /// A bound on the distance from the objective to the optimum, where one is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// The contract of each risk, as a problem file gives it.
    pub contracts: Vec<Table>,
    /// All premiums.
    pub premium: f64,
    /// All that the reinsurer really pays.
    pub ceded: Moments,
    /// All that the insurers keep, with the background and without the premiums.
    pub retained: Moments,
    /// The figures of each risk.
    pub risks: Vec<RiskFigures>,
    /// How the contracts stand against the problem's constraints, and then against each risk's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<ConstraintValue>,
    /// The insurers' score and the reinsurer's, if it has a criterion.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parties: Option<Parties>,
    /// The margin ceded and the capital saved, which a study adds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub economics: Option<Economics>,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
    /// Routine remarks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The contracts as functions. A result that was read back has only their tables.
    #[serde(skip)]
    pub functions: Vec<Arc<dyn Contract>>,
}

/// The figures of one risk.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskFigures {
    /// Its name, which by default is its column's.
    pub name: String,
    /// The column that its contract pays on, if that is not the loss.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trigger: Option<String>,
    /// The least and the greatest value of what the contract pays on.
    pub range: [f64; 2],
    /// Its premium.
    pub premium: f64,
    /// The mean of its loss.
    pub gross: f64,
    /// The mean of what the reinsurer really pays.
    pub recovery: f64,
    /// The criterion of the insurer that it belongs to.
    #[serde(with = "extended")]
    pub score: f64,
    /// Where its contract keeps, shares and cedes the loss. A payout on an index has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    /// What a unit of cover costs and saves at some values, if the contract was found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub margins: Vec<Margin>,
}
