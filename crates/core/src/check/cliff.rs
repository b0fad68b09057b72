//! An optimum on the edge of a jump in the objective.
//!
//! The conditional tail expectation jumps when a layer's top passes the quantile, and the value at
//! risk does when a jump of the contract passes it. The optimum is then the edge itself, and
//! rounding a limit the wrong way loses much of the benefit. So each amount of the contract is
//! nudged both ways, and moved away from any jump that this shows.

use std::sync::Arc;

use serde_json::Value;

use super::{Check, within_reach};
use crate::extended::Extended;
use crate::registry::{self, Shape};
use crate::{Class, Contract, CriterionStructure, Parameter, Problem, Result};

/// The relative change of an amount that looks for a jump: rounding to five digits can do as much.
const NUDGE: f64 = 5e-5;
/// A nudge that worsens the objective by this share has met a jump. A smooth objective would need
/// an elasticity of 100.
const JUMP: f64 = 5e-3;
/// The relative moves to the safe side that are tried, the greatest first.
const MARGINS: [f64; 7] = [1e-5, 1e-6, 1e-7, 3e-8, 1e-8, 1e-9, 1e-10];
/// The share of the objective that a move may cost: less than the 1e-8 to which a theorem's
/// optimum is computed.
const MOST_SACRIFICE: f64 = 5e-9;

/// What is nudged at once.
#[derive(Clone, Copy)]
enum Amount {
    /// One parameter of the contract's kind.
    Single(&'static str),
    /// All the money in its lists, which describe one curve.
    Listed,
}

impl Check<'_> {
    /// Warns of each cliff that the contract stands on, and moves it to the safe side.
    pub(super) fn step_back_from_cliffs(&mut self) -> Result<()> {
        if !may_jump(self.problem) {
            return Ok(());
        }
        for amount in Amount::all(&self.solution.contract.to_json()) {
            let (cost, least_jump) = (self.cost(), JUMP * self.size());
            let beyond_jump = |way: f64| -> Result<Option<f64>> {
                let nudged = amount.scaled(&self.solution.contract, 1.0 + way * NUDGE);
                let score = within_reach(nudged.and_then(|nudged| self.problem.score(&nudged)))?;
                Ok(score.map(|score| score.cost).filter(|found| found - cost > least_jump))
            };
            let (safe_way, fallen) = match (beyond_jump(-1.0)?, beyond_jump(1.0)?) {
                (None, None) => continue,
                (Some(fallen), None) => (1.0, fallen),
                (None, Some(fallen)) => (-1.0, fallen),
                (Some(below), Some(above)) => (0.0, below.max(above)),
            };
            let most = cost + MOST_SACRIFICE * cost.abs();
            for margin in MARGINS.into_iter().filter(|_| safe_way != 0.0) {
                if let Ok(moved) = amount.scaled(&self.solution.contract, 1.0 + safe_way * margin)
                    && self.cost_if_allowed(&moved)?.is_some_and(|cost| cost <= most)
                {
                    self.move_to(moved)?;
                    break;
                }
            }
            self.solution.warn(sentence(amount, safe_way, (fallen - self.cost()) / self.cost()));
        }
        Ok(())
    }

    /// Takes a nearby contract. What the move costs goes into the gap.
    fn move_to(&mut self, contract: Arc<dyn Contract>) -> Result<()> {
        let (found, cost) = (&self.solution, self.cost());
        let mut moved = self.problem.evaluate(contract)?;
        moved.details = found.details.clone().with_all(moved.details);
        moved.warnings = found.warnings.clone();
        for (moved, found) in moved.constraints.iter_mut().zip(&found.constraints) {
            moved.multiplier = found.multiplier;
        }
        for (moved, found) in moved.models.iter_mut().zip(&found.models) {
            moved.weight = found.weight;
        }
        self.solution.evaluation = moved;
        self.solution.gap = self.solution.gap.map(|gap| (gap + (self.cost() - cost)).max(0.0));
        Ok(())
    }
}

/// Whether the objective can jump at all. A distortion, a deviation and a long-run criterion move
/// continuously with a continuous contract.
fn may_jump(problem: &Problem) -> bool {
    problem.goal().weighted().any(|(_, measure)| match measure.criterion.structure() {
        CriterionStructure::ConditionalTailExpectation(_)
        | CriterionStructure::ProbabilityOfLoss
        | CriterionStructure::Unknown => true,
        CriterionStructure::ExpectedUtility(utility) => utility.least_wealth().is_finite(),
        _ => problem.treaty().class() == Class::Any,
    })
}

impl Amount {
    /// Those of a contract's table. A limit comes before its retention, because moving that moves
    /// the top of the layer too.
    fn all(table: &Value) -> Vec<Self> {
        let keys = parameters(table).iter().rev();
        let is_amount =
            |key: &&Parameter| key.money_power() == 1 && table[key.name()].as_f64() > Some(0.0);
        let has_list = keys.clone().any(|key| table[key.name()].is_array());
        let singles = keys.filter(is_amount).map(|key| Self::Single(key.name()));
        has_list.then_some(Self::Listed).into_iter().chain(singles).collect()
    }

    /// The contract with this amount times `factor`, unless that makes it invalid.
    fn scaled(self, contract: &Arc<dyn Contract>, factor: f64) -> Result<Arc<dyn Contract>> {
        let mut table = contract.to_json();
        scale_keys(&mut table, factor, &|key| match self {
            Self::Single(name) => key.name() == name,
            Self::Listed => key.shape() != Shape::Number,
        });
        Extended::from_json(table)
    }
}

fn parameters(table: &Value) -> &'static [Parameter] {
    let kind = table["kind"].as_str().and_then(|name| registry::kind::<dyn Contract>(name).ok());
    kind.map_or(&[], |kind| kind.parameters())
}

/// Scales the money under some keys of a contract's table, that of nested contracts included.
fn scale_keys(table: &mut Value, factor: f64, is_chosen: &dyn Fn(&&Parameter) -> bool) {
    for key in parameters(table).iter().filter(is_chosen) {
        let values = match table.get_mut(key.name()) {
            Some(Value::Array(items)) => items.iter_mut().collect(),
            single => Vec::from_iter(single),
        };
        for value in values {
            match value.as_f64() {
                Some(amount) if key.money_power() == 1 => *value = (factor * amount).into(),
                _ => scale_keys(value, factor, &|_| true),
            }
        }
    }
}

/// `fall` is the share by which the objective worsens beyond the cliff.
fn sentence(amount: Amount, safe_way: f64, fall: f64) -> String {
    let amount = match amount {
        Amount::Single(name) => format!("`{name}`"),
        Amount::Listed => "set of amounts".into(),
    };
    let (wrong_way, advice) = match safe_way {
        0.0 => ("different", "Do not round it."),
        1.0 => ("smaller", "It is given on the safe side: round it up, never down."),
        _ => ("greater", "It is given on the safe side: round it down, never up."),
    };
    let worse = match 100.0 * fall.abs() {
        percent if percent.is_finite() => format!("{percent:.1}% worse"),
        _ => "infinitely worse".into(),
    };
    format!(
        "The optimum stands on a cliff: a slightly {wrong_way} {amount} makes the objective \
         {worse}. {advice}"
    )
}
