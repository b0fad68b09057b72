//! The reinsurer as a party with a criterion and beliefs of its own.

use std::sync::Arc;

use crate::{Law, Parameter, Result, RiskCriterion};

const WEIGHT: Parameter =
    Parameter::number("weight", "The weight of the reinsurer's criterion in the objective")
        .at_least(0.0)
        .at_most(1.0)
        .default(0.5);
const SURPLUS: Parameter = Parameter::number("surplus", "The reinsurer's capital at the start")
    .at_least(0.0)
    .money(1)
    .default(0.0);

/// The reinsurer's own criterion and claims law. Its cost is what it pays less the premium.
#[derive(Debug, Clone, Default)]
pub struct Reinsurer {
    criterion: Option<Arc<dyn RiskCriterion>>,
    weight: f64,
    claims: Option<Law>,
    surplus: f64,
}

impl Reinsurer {
    /// The keys of the `reinsurer` table.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::kind("criterion", "What the reinsurer optimises", "criterion").optional(),
        WEIGHT,
        Parameter::kind("claims", "The law on which it prices and scores", "claims").optional(),
        SURPLUS,
    ];

    /// A reinsurer that only quotes a price, on the insurer's claims law.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the objective (1 − `weight`) of the insurer's criterion plus `weight` of this one.
    ///
    /// If more is better for just one of the two, the reinsurer's enters with a minus sign.
    pub fn with_criterion(self, criterion: Arc<dyn RiskCriterion>, weight: f64) -> Result<Self> {
        Ok(Self { criterion: Some(criterion), weight: WEIGHT.check(weight)?, ..self })
    }

    /// Sets the law of one loss as the reinsurer believes it to be.
    #[must_use]
    pub fn with_claims(self, claims: Law) -> Self {
        Self { claims: Some(claims), ..self }
    }

    /// Sets the surplus at the start, which a utility or a probability of ruin depends on.
    pub fn with_surplus(self, surplus: f64) -> Result<Self> {
        Ok(Self { surplus: SURPLUS.check(surplus)?, ..self })
    }

    /// The criterion, if it has one.
    pub fn criterion(&self) -> Option<&Arc<dyn RiskCriterion>> {
        self.criterion.as_ref()
    }

    /// The weight of its criterion, which is 0 if it has none.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its own law of one loss as it was given, if it has one.
    pub fn claims(&self) -> Option<&Law> {
        self.claims.as_ref()
    }

    /// The surplus at the start.
    pub fn surplus(&self) -> f64 {
        self.surplus
    }
}
