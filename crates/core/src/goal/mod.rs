//! What any decision is judged by, be it a contract, a programme or contracts on scenarios.
//!
//! A [`Goal`] holds the criteria of both parties and the constraints, each as a [`Measure`] with
//! the sign that makes less better. Optimisers read it, and no problem file, and the final check
//! asks it again. It scores positions, and knows nothing of what led to them.

mod assessment;
mod bound;
mod constraint;
mod curvature;
mod measure;

use std::sync::Arc;

pub use assessment::Assessment;
pub use bound::Bound;
pub use constraint::{Constraint, ConstraintValue, Party};
pub use curvature::{Curvature, TailForm};
pub(crate) use measure::named;
pub use measure::{Finances, Measure};

use crate::{Reinsurer, Result, RiskCriterion};

/// The criteria and the constraints.
///
/// The objective is (1 − w) × the insurer's cost + w × the reinsurer's, for the reinsurer's weight
/// w. Under several models the insurer's cost is the worst, and its constraints hold under each.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Goal {
    /// The insurer's criterion.
    pub objective: Measure,
    /// The reinsurer's criterion, with its weight, which may be 0.
    pub reinsurer: Option<(f64, Measure)>,
    /// The constraints, in their order.
    pub constraints: Vec<Bound>,
    /// The insurer's finances.
    pub finances: Finances,
    /// An amount of the order of a period's losses.
    pub unit: f64,
    seller: Reinsurer,
}

impl Goal {
    /// The goal of an insurer with these finances, whose losses in a period are about `unit`.
    pub fn new(
        criterion: Arc<dyn RiskCriterion>,
        constraints: impl IntoIterator<Item = Constraint>,
        reinsurer: &Reinsurer,
        finances: Finances,
        unit: f64,
    ) -> Result<Self> {
        let finances_of = |party| match party {
            Party::Insurer => finances,
            Party::Reinsurer => Finances::new(0.0, reinsurer.surplus()),
        };
        let measure = |criterion: &Arc<dyn RiskCriterion>, party| {
            let sign = criterion.direction().sign();
            Measure::new(criterion.clone(), party, sign, finances_of(party), unit)
        };
        let bound = |(i, constraint): (usize, Constraint)| {
            let finances = finances_of(constraint.party());
            Bound::new(constraint, finances, unit).map_err(|error| error.at(i).at("constraints"))
        };
        let weighed =
            |criterion| measure(criterion, Party::Reinsurer).map(|own| (reinsurer.weight(), own));
        Ok(Self {
            objective: measure(&criterion, Party::Insurer)?,
            reinsurer: reinsurer.criterion().map(weighed).transpose()?,
            constraints: constraints.into_iter().enumerate().map(bound).collect::<Result<_>>()?,
            finances,
            unit,
            seller: reinsurer.clone(),
        })
    }

    /// The goal of another criterion and other constraints, for the same parties.
    pub fn with(
        &self,
        criterion: Arc<dyn RiskCriterion>,
        constraints: Vec<Constraint>,
    ) -> Result<Self> {
        Self::new(criterion, constraints, &self.seller, self.finances, self.unit)
    }

    /// The parts of the objective that have a weight, with that weight.
    pub fn weighted(&self) -> impl Iterator<Item = (f64, &Measure)> {
        let reinsurer = self.reinsurer.as_ref().map(|(weight, measure)| (*weight, measure));
        let insurer = (1.0 - reinsurer.map_or(0.0, |part| part.0), &self.objective);
        [insurer].into_iter().chain(reinsurer).filter(|part| part.0 > 0.0)
    }

    /// The measures that count: the objective's, and then each constraint's.
    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        let bounded = self.constraints.iter().map(|bound| &bound.measure);
        self.weighted().map(|part| part.1).chain(bounded)
    }

    /// The least favourable curvature of them all. It decides whether a tangent is a lower bound,
    /// and so whether a method that rests on tangents may say `optimal`.
    pub fn curvature(&self) -> Curvature {
        self.measures().map(Measure::curvature).fold(Curvature::Polyhedral, Ord::max)
    }

    /// Whether anything scores the reinsurer's position.
    pub fn scores_reinsurer(&self) -> bool {
        self.reinsurer.is_some() || self.measures().any(|measure| measure.party == Party::Reinsurer)
    }
}
