//! Which simulation a problem gets.

use std::sync::Arc;

use cedent_core::{Contract, CriterionStructure, Problem, Result, Strategy};

use crate::estimate::Estimate;
use crate::settings::Simulation;
use crate::{period, process};

impl Simulation {
    /// Estimates the objective under a fixed contract.
    pub fn contract(&self, problem: &Problem, contract: &Arc<dyn Contract>) -> Result<Estimate> {
        match problem.criterion().structure() {
            CriterionStructure::RuinProbability => process::ruin(self, problem, contract),
            CriterionStructure::ExpectedMaximalLoss => {
                process::maximal_loss(self, problem, contract)
            }
            _ => period::objective(self, problem, contract),
        }
    }

    /// Estimates the probability of ruin under a strategy, whose premium moves with the surplus.
    pub fn strategy(&self, problem: &Problem, strategy: &dyn Strategy) -> Result<Estimate> {
        process::dynamic_ruin(self, problem, strategy)
    }
}
