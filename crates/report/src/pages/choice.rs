//! What any choice of reinsurance is judged by, and the figures by which it is set beside another.

use std::sync::Arc;

use cedent_core::{Constraint, ConstraintValue, Economics, Evaluation, Problem, RiskCriterion};

use super::words::{constraint_in_words, contract_in_words, criterion_in_words, listed};
use crate::{Cell, Grid, Page};

/// What a choice is judged by.
#[derive(Debug, Clone)]
pub struct Aims {
    /// The insurer's criterion.
    pub criterion: Arc<dyn RiskCriterion>,
    /// The objective as a heading, such as "Value at risk at 99.5%".
    pub name: String,
    /// The constraints.
    pub constraints: Vec<Constraint>,
    /// The reinsurer's criterion, if it has one.
    pub reinsurers: Option<Arc<dyn RiskCriterion>>,
    /// What the period is called.
    pub period: String,
}

impl Aims {
    /// Those of one insurer over a year.
    pub fn new(criterion: &Arc<dyn RiskCriterion>, constraints: Vec<Constraint>) -> Self {
        let (name, period) = (criterion_in_words(&**criterion), "year".into());
        Self { criterion: criterion.clone(), name, constraints, reinsurers: None, period }
    }

    /// Those of a problem about one contract.
    pub fn of_contract(problem: &Problem, period: &str) -> Self {
        let own = Self::new(problem.criterion(), problem.constraints().to_vec());
        let name = match own.name {
            _ if problem.reinsurer().weight() > 0.0 => "Both parties' weighted criteria".into(),
            name if problem.models().len() > 1 => format!("{name}, under the worst model"),
            name => name,
        };
        let reinsurers = problem.reinsurer().criterion().cloned();
        Self { name, reinsurers, period: period.into(), ..own }
    }

    /// Writes how a choice stands against each constraint, if there is any.
    pub fn write_constraints(&self, values: &[ConstraintValue], page: &mut Page) {
        let rows: Vec<_> = self.constraints.iter().zip(values).collect();
        let standing = |value: &ConstraintValue| match (value.is_met, value.binds) {
            (false, _) => "not met",
            (true, true) => "binds",
            (true, false) => "has room",
        };
        let columns = Grid::of(&rows)
            .column("Constraint", |(constraint, value)| constraint_in_words(constraint, value))
            .column("Bound", |(_, value)| Cell::number(value.bound))
            .column("Value", |(_, value)| Cell::number(value.value))
            .column("Standing", |(_, value)| standing(value))
            .optional("Multiplier", |(_, value)| value.multiplier.map(Cell::number));
        page.section(
            "The constraints",
            columns,
            "A constraint that binds holds the result back. Its multiplier, where it is known, is \
             what the objective would gain if the bound were one unit looser.",
        );
    }
}

/// One choice of reinsurance, be it a contract or a whole programme.
#[derive(Debug, Clone, PartialEq)]
pub struct Choice {
    /// What is bought, such as "4m excess of 1m".
    pub words: String,
    /// The criterion's value.
    pub objective: f64,
    /// The premiums due at the start.
    pub premium: f64,
    /// The expected recoveries.
    pub recovery: f64,
    /// All expected premiums less the expected recoveries.
    pub margin: f64,
    /// The capital and the underwriting result, where they are known.
    pub economics: Option<Economics>,
    /// How it stands against each constraint.
    pub constraints: Vec<ConstraintValue>,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

impl Choice {
    /// The choice of one contract.
    pub fn of_contract(found: &Evaluation) -> Self {
        Self {
            words: contract_in_words(&*found.contract),
            objective: found.objective,
            premium: found.premium,
            recovery: found.ceded.mean,
            margin: found.premium - found.ceded.mean,
            economics: found.economics,
            constraints: found.constraints.clone(),
            warnings: found.warnings.clone(),
        }
    }

    pub(crate) fn buys_nothing(&self) -> bool {
        self.premium == 0.0 && self.recovery == 0.0
    }

    /// The criteria whose bounds it misses, such as "capital and premium".
    pub(crate) fn misses(&self) -> Option<String> {
        let missed = self.constraints.iter().filter(|constraint| !constraint.is_met);
        let names: Vec<String> = missed.map(|missed| missed.criterion.replace('-', " ")).collect();
        (!names.is_empty()).then(|| listed(&names))
    }
}
