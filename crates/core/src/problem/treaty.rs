//! What the treaty allows.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::registry::{self, Arguments, Context};
use crate::{ContractFamily, Error, Parameter, Result, Table};

const BUDGET: Parameter = Parameter::number("budget", "Most that may be paid as premium")
    .at_least(0.0)
    .or_infinite()
    .money(1)
    .optional();
const MAX_CEDED: Parameter =
    Parameter::number("max_ceded", "Most that the reinsurer pays on one loss")
        .at_least(0.0)
        .or_infinite()
        .money(1)
        .optional();
const SPEND: Parameter =
    Parameter::number("spend", "The premium to be paid exactly").at_least(0.0).money(1).optional();
const MIN_RETENTION: Parameter =
    Parameter::number("min_retention", "Nothing is ceded of a loss up to this")
        .at_least(0.0)
        .money(1)
        .optional();

const TOLERANCE: Parameter = Parameter::number(
    "tolerance",
    "Relative error allowed in a dynamic strategy's probability of ruin",
)
.above(0.0)
.at_most(0.1)
.default(DEFAULT_TOLERANCE);
const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The shapes that a ceded function may have.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// The ceded and the retained amount both rise with the loss.
    #[default]
    Monotone,
    /// The ceded amount is also convex.
    Convex,
    /// Anything between 0 and the loss.
    Any,
}

/// What the contract applies to when there are several claims in a period.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// Each claim.
    #[default]
    PerClaim,
    /// The period's total.
    Aggregate,
}

/// What may be bought.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(into = "Table", try_from = "Table")]
pub struct Treaty {
    class: Class,
    family: Option<Arc<dyn ContractFamily>>,
    budget: Option<f64>,
    spend: Option<f64>,
    max_ceded: Option<f64>,
    min_retention: Option<f64>,
    basis: Basis,
    dynamic: bool,
    tolerance: Option<f64>,
}

impl Treaty {
    /// The keys of the `treaty` table.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::choice("class", "The shapes allowed", &["monotone", "convex", "any"]),
        Parameter::text("family", "A contract kind, to optimise only its parameters").optional(),
        BUDGET,
        SPEND,
        MAX_CEDED,
        MIN_RETENTION,
        Parameter::choice(
            "basis",
            "What the contract applies to, given a frequency",
            &["per-claim", "aggregate"],
        ),
        Parameter::flag("dynamic", "The contract may change with the surplus"),
        TOLERANCE,
    ];

    /// Any monotone contract on each claim, at any price.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the class.
    #[must_use]
    pub fn with_class(self, class: Class) -> Self {
        Self { class, ..self }
    }

    /// Allows only the contracts of one family.
    #[must_use]
    pub fn with_family(self, family: Arc<dyn ContractFamily>) -> Self {
        Self { family: Some(family), ..self }
    }

    /// Limits the premium. Infinity removes the limit.
    pub fn with_budget(self, budget: f64) -> Result<Self> {
        Ok(Self { budget: Some(BUDGET.check(budget)?).filter(|most| most.is_finite()), ..self })
    }

    /// Limits what the reinsurer pays on one loss. Infinity removes the limit.
    pub fn with_max_ceded(self, max_ceded: f64) -> Result<Self> {
        let most = MAX_CEDED.check(max_ceded)?;
        Ok(Self { max_ceded: most.is_finite().then_some(most), ..self })
    }

    /// Requires the premium to be exactly this amount.
    pub fn with_spend(self, spend: f64) -> Result<Self> {
        Ok(Self { spend: Some(SPEND.check(spend)?), ..self })
    }

    /// Allows nothing to be ceded of a loss up to this amount. Zero removes the limit.
    pub fn with_min_retention(self, min_retention: f64) -> Result<Self> {
        let least = MIN_RETENTION.check(min_retention)?;
        Ok(Self { min_retention: (least > 0.0).then_some(least), ..self })
    }

    /// Sets the basis.
    #[must_use]
    pub fn with_basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// Sets whether the contract may change with the surplus.
    #[must_use]
    pub fn with_dynamic(self, dynamic: bool) -> Self {
        Self { dynamic, ..self }
    }

    /// Sets the relative error allowed in a dynamic strategy's probability of ruin.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: Some(TOLERANCE.check(tolerance)?), ..self })
    }

    /// That tolerance, which is 1e-6 unless set.
    pub fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(DEFAULT_TOLERANCE)
    }

    /// The class.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The family, if the choice is limited to one.
    pub fn family(&self) -> Option<&Arc<dyn ContractFamily>> {
        self.family.as_ref()
    }

    /// The limit on the premium.
    pub fn budget(&self) -> Option<f64> {
        self.budget
    }

    /// The limit on the payment for one loss.
    pub fn max_ceded(&self) -> Option<f64> {
        self.max_ceded
    }

    /// The premium to be paid exactly.
    pub fn spend(&self) -> Option<f64> {
        self.spend
    }

    /// The loss up to which nothing is ceded.
    pub fn min_retention(&self) -> Option<f64> {
        self.min_retention
    }

    /// The basis.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// Whether the contract may change with the surplus.
    pub fn is_dynamic(&self) -> bool {
        self.dynamic
    }

    /// The `treaty` table of a problem file, without the keys that have their defaults.
    pub fn table(&self) -> Table {
        let keys = serde_json::json!({
            "class": (self.class != Class::default()).then_some(self.class),
            "family": self.family.as_ref().map(|family| family.name()),
            "basis": (self.basis != Basis::default()).then_some(self.basis),
            "dynamic": self.dynamic.then_some(true),
            "budget": self.budget,
            "spend": self.spend,
            "max_ceded": self.max_ceded,
            "min_retention": self.min_retention,
            "tolerance": self.tolerance.filter(|&own| own != DEFAULT_TOLERANCE),
        });
        let set = keys.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        set.fold(Table::new(), |table, (key, value)| table.with(key, value.clone()))
    }

    /// Reads that table.
    pub fn from_table(table: &Table) -> Result<Self> {
        let table = registry::normalised(table.clone(), Self::PARAMETERS);
        Arguments::new(&table, Self::PARAMETERS, &Context::new())?;
        let family = table.optional::<String>("family")?.map(|name| registry::family(&name));
        Ok(Self {
            class: table.optional("class")?.unwrap_or_default(),
            family: family.transpose().map_err(|error| error.at("family"))?,
            basis: table.optional("basis")?.unwrap_or_default(),
            dynamic: table.optional("dynamic")?.unwrap_or_default(),
            budget: table.number("budget").filter(|most| most.is_finite()),
            spend: table.number("spend"),
            max_ceded: table.number("max_ceded").filter(|most| most.is_finite()),
            min_retention: table.number("min_retention").filter(|&least| least > 0.0),
            tolerance: table.number("tolerance"),
        })
    }
}

impl From<Treaty> for Table {
    fn from(treaty: Treaty) -> Self {
        treaty.table()
    }
}

impl TryFrom<Table> for Treaty {
    type Error = Error;

    fn try_from(table: Table) -> Result<Self> {
        Self::from_table(&table)
    }
}
