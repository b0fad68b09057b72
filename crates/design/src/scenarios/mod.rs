//! Contracts of free shape on a table of the states of the world.

mod evaluate;
mod read;
mod result;
mod solve;
mod states;

use std::fmt;
use std::sync::Arc;

use cedent_core::goal::{Bound, Goal, Measure};
use cedent_core::{
    Constraint, Contract, Error, Insurer, Party, Reinsurer, Result, RiskCriterion, Treaty,
};

pub use self::result::{JointResult, RiskFigures};
use crate::engine::{Amount, Columns, Seller};

/// A problem on joint scenarios: each risk gets a contract on its loss or on an index.
#[derive(Clone)]
pub struct Scenarios {
    columns: Columns,
    risks: Vec<Risk>,
    /// The first insurer's criterion, the reinsurer's, and the problem's own constraints.
    goal: Goal,
    /// Each insurer's criterion, with what it scores.
    insurers: Vec<(Measure, Amount)>,
    /// The constraints that risks have of their own.
    own_bounds: Vec<(Bound, Amount)>,
    /// All losses and backgrounds together.
    whole: Amount,
    insurer: Insurer,
    reinsurer: Reinsurer,
    warnings: Vec<String>,
    notes: Vec<String>,
}

#[derive(Debug, Clone)]
struct Risk {
    name: String,
    losses: Arc<[f64]>,
    /// The name and the values of the index, unless the contract pays on the loss.
    trigger: Option<(String, Arc<[f64]>)>,
    recoveries: Option<Arc<[f64]>>,
    seller: Seller,
    treaty: Treaty,
    contract: Option<Arc<dyn Contract>>,
}

impl Risk {
    /// What the contract pays on, in each scenario.
    fn values(&self) -> &[f64] {
        self.trigger.as_ref().map_or(&self.losses, |trigger| &trigger.1)
    }
}

impl Scenarios {
    /// The criterion of the first insurer, the reinsurer's, and the constraints on them all.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// The number of insurers whose criteria are added.
    pub fn insurers(&self) -> usize {
        self.insurers.len()
    }

    /// All constraints, in the order of a result's.
    pub fn constraints(&self) -> Vec<Constraint> {
        self.bounds().map(|(bound, _)| bound.constraint.clone()).collect()
    }

    /// The same risks of one insurer, with one party's criterion as the whole objective, and with
    /// other constraints.
    pub fn with_goal(
        &self,
        party: Party,
        criterion: Arc<dyn RiskCriterion>,
        constraints: Vec<Constraint>,
    ) -> Result<Self> {
        if self.insurers.len() > 1 || !self.own_bounds.is_empty() {
            return Err(Error::invalid(
                "this needs one insurer, and no `constraints` of single risks",
            ));
        }
        let seller = Reinsurer::new().with_surplus(self.reinsurer.surplus())?;
        let (own, seller) = match party {
            Party::Insurer => (criterion, seller),
            _ => (self.goal.objective.criterion.clone(), seller.with_criterion(criterion, 1.0)?),
        };
        let goal = Goal::new(own, constraints, &seller, self.goal.finances, self.goal.unit)?;
        Ok(Self {
            insurers: vec![(goal.objective.clone(), self.whole.clone())],
            goal,
            ..self.clone()
        })
    }

    /// Each constraint, with what it scores.
    fn bounds(&self) -> impl Iterator<Item = (&Bound, Amount)> {
        let shared = self.goal.constraints.iter().map(|bound| (bound, &self.whole));
        let all = shared.chain(self.own_bounds.iter().map(|(bound, own)| (bound, own)));
        all.map(|(bound, own)| (bound, own.borne_by(bound.measure.party)))
    }

    /// The terms of the objective, each with its weight: the insurers', and then the reinsurer's.
    fn terms(&self) -> impl Iterator<Item = (f64, &Measure, Amount)> {
        let reinsurer = self.goal.reinsurer.iter().map(|(weight, own)| (*weight, own, &self.whole));
        let weight = 1.0 - self.goal.reinsurer.as_ref().map_or(0.0, |own| own.0);
        let insurers = self.insurers.iter().map(move |(measure, own)| (weight, measure, own));
        insurers.chain(reinsurer).map(|(weight, by, own)| (weight, by, own.borne_by(by.party)))
    }
}

impl fmt::Debug for Scenarios {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} risks on {} scenarios", self.risks.len(), self.whole.base.len())
    }
}
