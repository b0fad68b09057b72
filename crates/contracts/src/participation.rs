//! One contract of a programme, and what each of several pays.

use std::sync::Arc;

use cedent_core::{Contract, Parameter, Result, Table};

pub(crate) const PLACED: Parameter =
    Parameter::number("placed", "The part of the contract that is bought")
        .at_least(0.0)
        .at_most(1.0)
        .default(1.0);

/// The amount that a contract in a programme applies to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppliesTo {
    /// The whole loss.
    #[default]
    Gross,
    /// What the contracts before it leave.
    Net,
}

/// One named contract in a [`Programme`](crate::Programme).
#[derive(Debug, Clone)]
pub struct Participation {
    name: String,
    pub(crate) contract: Arc<dyn Contract>,
    pub(crate) applies_to: AppliesTo,
    pub(crate) placed: f64,
}

impl Participation {
    /// All of `contract`, on the gross loss.
    pub fn new(name: impl Into<String>, contract: Arc<dyn Contract>) -> Self {
        Self { name: name.into(), contract, applies_to: AppliesTo::Gross, placed: 1.0 }
    }

    /// Sets what the contract applies to.
    #[must_use]
    pub fn with_applies_to(self, applies_to: AppliesTo) -> Self {
        Self { applies_to, ..self }
    }

    /// Buys only this part of the contract, from 0 to 1.
    pub fn with_placed(self, placed: f64) -> Result<Self> {
        Ok(Self { placed: PLACED.check(placed)?, ..self })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the contract applies to.
    pub fn applies_to(&self) -> AppliesTo {
        self.applies_to
    }

    pub(crate) fn table(&self) -> Option<Table> {
        let applies_to = if self.applies_to == AppliesTo::Net { "net" } else { "gross" };
        let table = Table::new().with("name", self.name.as_str()).with_all(self.contract.table()?);
        Some(table.with("applies_to", applies_to).with_number("placed", self.placed))
    }
}

/// What each participation pays on `loss`.
pub(crate) fn payments(parts: &[Participation], loss: f64) -> impl Iterator<Item = f64> {
    parts.iter().scan(loss, move |left, part| {
        let subject = if part.applies_to == AppliesTo::Net { left.max(0.0) } else { loss };
        let paid = part.placed * part.contract.ceded(subject);
        *left -= paid;
        Some(paid)
    })
}
