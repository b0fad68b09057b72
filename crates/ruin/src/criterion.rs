use std::sync::Arc;

use cedent_core::{CriterionStructure, Error, Position, Result, RiskCriterion, Table, register};

use crate::SurplusProcess;
use crate::process::TARGET;

/// The probability that the insurer's surplus ever falls below zero. Less is better.
#[derive(Debug, Clone, Copy, Default)]
pub struct RuinProbability {
    target: Option<f64>,
    is_coarse: bool,
}

impl RuinProbability {
    /// The criterion with no target.
    pub fn new() -> Self {
        Self::default()
    }
}

fn process(position: &Position) -> Result<SurplusProcess> {
    let counts = position.frequency().filter(|counts| counts.is_poisson());
    let counts = counts.ok_or_else(|| Error::invalid("ruin needs a Poisson `frequency`"))?;
    let premium_rate = position.income() - position.premium();
    SurplusProcess::new(position.retained_claim().clone(), counts.mean(), premium_rate)
}

impl RiskCriterion for RuinProbability {
    fn score(&self, position: &Position) -> Result<f64> {
        let process = process(position)?;
        let process = if self.is_coarse { process.coarse() } else { process };
        process.ruin_probability(position.surplus())
    }

    fn coarser(&self) -> Option<Arc<dyn RiskCriterion>> {
        (!self.is_coarse).then(|| Arc::new(Self { is_coarse: true, ..*self }) as _)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::RuinProbability
    }

    fn details(&self, position: &Position) -> Result<Table> {
        let (process, mut details) = (process(position)?, Table::new());
        if let Some(bound) = process.lundberg_bound(position.surplus())? {
            details = details.with_number("lundberg_bound", bound);
        }
        if let Some(target) = self.target {
            details = details
                .with_number("target", target)
                .with_number("surplus_for_target", process.surplus_for(target)?);
        }
        Ok(details)
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        let certain = process(position).ok().filter(SurplusProcess::is_ruin_certain);
        let sentence = |process: SurplusProcess| {
            format!(
                "Ruin is certain: the income after reinsurance, {}, does not exceed the expected \
                 retained claims, {}.",
                position.income() - position.premium(),
                process.expected_claims()
            )
        };
        certain.map(sentence).into_iter().collect()
    }
}

register!(
    RiskCriterion,
    "ruin-probability",
    "The probability that the surplus ever falls below zero",
    [TARGET],
    |given| {
        let target = given.has("target").then(|| given.number("target")).transpose()?;
        Ok(Arc::new(RuinProbability { target, is_coarse: false }))
    }
);
