use std::sync::Arc;

use crate::{ClaimDistribution, Frequency, Law, Result};

/// Where the insurer stands once a contract is bought. A criterion scores it.
#[derive(Debug, Clone)]
pub struct Position {
    claim: Law,
    total: Law,
    frequency: Option<Arc<dyn Frequency>>,
    premium: f64,
    rebate: f64,
    income: f64,
    surplus: f64,
}

impl Position {
    /// The insurer keeps `retained` of the period's one loss, with no premium, income or surplus.
    pub fn new(retained: Law) -> Self {
        Self {
            total: retained.clone(),
            claim: retained,
            frequency: None,
            premium: 0.0,
            rebate: 0.0,
            income: 0.0,
            surplus: 0.0,
        }
    }

    /// Makes the retained law that of each of a random number of claims.
    pub fn with_frequency(self, frequency: Arc<dyn Frequency>) -> Result<Self> {
        Ok(Self { total: frequency.total(self.claim.clone())?, frequency: Some(frequency), ..self })
    }

    /// Sets the reinsurance premium per period.
    #[must_use]
    pub fn with_premium(self, premium: f64) -> Self {
        Self { premium, ..self }
    }

    /// Takes `rebate` off the premium, for a cost that can be less than what is due at the start.
    /// A law has no negative outcomes, so the retained law then has that much added.
    #[must_use]
    pub fn with_rebate(self, rebate: f64) -> Self {
        Self { premium: self.premium + self.rebate - rebate, rebate, ..self }
    }

    /// Sets the income per period, less expenses.
    #[must_use]
    pub fn with_income(self, income: f64) -> Self {
        Self { income, ..self }
    }

    /// Sets the surplus at the start.
    #[must_use]
    pub fn with_surplus(self, surplus: f64) -> Self {
        Self { surplus, ..self }
    }

    /// The law of the period's retained total.
    pub fn retained(&self) -> &dyn ClaimDistribution {
        &*self.total
    }

    /// The law of what is retained of one claim.
    pub fn retained_claim(&self) -> &Law {
        &self.claim
    }

    /// The number of claims, if the contract applies to each of several.
    pub fn frequency(&self) -> Option<&Arc<dyn Frequency>> {
        self.frequency.as_ref()
    }

    /// The reinsurance premium per period. It is negative in a reinsurer's position.
    pub fn premium(&self) -> f64 {
        self.premium
    }

    /// The premium before any rebate.
    pub fn premium_due(&self) -> f64 {
        self.premium + self.rebate
    }

    /// The income per period, less expenses and before reinsurance.
    pub fn income(&self) -> f64 {
        self.income
    }

    /// The surplus at the start.
    pub fn surplus(&self) -> f64 {
        self.surplus
    }
}
