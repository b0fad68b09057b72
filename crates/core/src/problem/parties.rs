//! The insurer's finances, and the reinsurer as a party with a criterion and beliefs of its own.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::registry::{Arguments, Context};
use crate::table::is_zero;
use crate::{Error, Law, Parameter, Result, RiskCriterion, Table};

const INCOME: Parameter =
    Parameter::number("income", "Premium income per period").at_least(0.0).money(1).optional();
const LOADING: Parameter =
    Parameter::number("loading", "Income as a loading on the expected claims insured")
        .at_least(-1.0)
        .optional();
const EXPENSES: Parameter =
    Parameter::number("expenses", "Expenses per period, paid out of the income")
        .at_least(0.0)
        .money(1)
        .default(0.0);
const SURPLUS: Parameter =
    Parameter::number("surplus", "Capital at the start").at_least(0.0).money(1).default(0.0);
const MIN_COVER: Parameter =
    Parameter::number("min_cover", "Also design the policy sold, with at least this mean payment")
        .above(0.0)
        .money(1)
        .optional();
const WEIGHT: Parameter =
    Parameter::number("weight", "The weight of the reinsurer's criterion in the objective")
        .at_least(0.0)
        .at_most(1.0)
        .default(0.5);
const REINSURER_SURPLUS: Parameter =
    Parameter::number("surplus", "The reinsurer's capital at the start")
        .at_least(0.0)
        .money(1)
        .default(0.0);

/// The insurer's finances. Income, expenses and surplus are 0 unless set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Table")]
pub struct Insurer {
    #[serde(skip_serializing_if = "Option::is_none")]
    income: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loading: Option<f64>,
    #[serde(skip_serializing_if = "is_zero")]
    expenses: f64,
    #[serde(skip_serializing_if = "is_zero")]
    surplus: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_cover: Option<f64>,
}

impl Insurer {
    /// The keys of the `insurer` table.
    pub const PARAMETERS: &[Parameter] = &[INCOME, LOADING, EXPENSES, SURPLUS, MIN_COVER];

    /// An insurer with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the income per period, in place of a loading.
    pub fn with_income(self, income: f64) -> Result<Self> {
        Ok(Self { income: Some(INCOME.check(income)?), loading: None, ..self })
    }

    /// Sets the income to 1 + `loading` times the expected claims insured.
    pub fn with_loading(self, loading: f64) -> Result<Self> {
        Ok(Self { loading: Some(LOADING.check(loading)?), income: None, ..self })
    }

    /// Sets the surplus at the start.
    pub fn with_surplus(self, surplus: f64) -> Result<Self> {
        Ok(Self { surplus: SURPLUS.check(surplus)?, ..self })
    }

    /// The income, if it was given as an amount.
    pub fn income(&self) -> Option<f64> {
        self.income
    }

    /// The loading, if the income was given as one.
    pub fn loading(&self) -> Option<f64> {
        self.loading
    }

    /// The expenses per period.
    pub fn expenses(&self) -> f64 {
        self.expenses
    }

    /// The surplus at the start.
    pub fn surplus(&self) -> f64 {
        self.surplus
    }

    /// The least mean payment of the policy to design.
    pub fn min_cover(&self) -> Option<f64> {
        self.min_cover
    }

    /// Reads the `insurer` table of a problem file.
    pub fn from_table(table: &Table) -> Result<Self> {
        let context = Context::new();
        let given = Arguments::new(table, Self::PARAMETERS, &context)?;
        if given.has("income") && given.has("loading") {
            return Err(Error::invalid("give `income` or `loading`, not both").at("loading"));
        }
        Ok(Self {
            income: table.number("income"),
            loading: table.number("loading"),
            expenses: given.number("expenses")?,
            surplus: given.number("surplus")?,
            min_cover: table.number("min_cover"),
        })
    }
}

impl TryFrom<Table> for Insurer {
    type Error = Error;

    fn try_from(table: Table) -> Result<Self> {
        Self::from_table(&table)
    }
}

/// The reinsurer's own criterion and claims law. Its cost is what it pays less the premium.
#[derive(Debug, Clone, Default)]
pub struct Reinsurer {
    pub(super) criterion: Option<Arc<dyn RiskCriterion>>,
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
        REINSURER_SURPLUS,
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
        Ok(Self { surplus: REINSURER_SURPLUS.check(surplus)?, ..self })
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

    /// Reads the `reinsurer` table of a problem file.
    pub fn from_table(table: &Table, context: &Context) -> Result<Self> {
        let given = Arguments::new(table, Self::PARAMETERS, context)?;
        let criterion = given.build_if_given("criterion")?;
        if criterion.is_none() && given.has("weight") {
            return Err(Error::invalid("needs a `reinsurer.criterion` to weigh").at("weight"));
        }
        Ok(Self {
            weight: if criterion.is_some() { given.number("weight")? } else { 0.0 },
            criterion,
            claims: given.build_if_given("claims")?,
            surplus: given.number("surplus")?,
        })
    }
}
