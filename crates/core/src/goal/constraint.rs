//! A bound on a criterion of either party, and how a contract stands against it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::registry::{Arguments, Context};
use crate::{
    Certificate, CriterionStructure, Direction, Error, Parameter, Position, Result, RiskCriterion,
    Table, rounded,
};

/// A bound that an optimiser meets exactly may be passed by this share in rounding. Integrals aim
/// at 1e-11, and a criterion that is a root amplifies their error.
const ROUNDING: f64 = 1e-9;
/// This many digits show a near miss in a message, and hide the noise of an integral.
const DIGITS: usize = 10;

const AT_MOST: Parameter = Parameter::number("at_most", "The greatest value allowed").optional();
const AT_LEAST: Parameter = Parameter::number("at_least", "The least value allowed").optional();
const KEYS: &[Parameter] = &[
    Parameter::kind("criterion", "What is bounded", "criterion"),
    AT_MOST,
    AT_LEAST,
    Parameter::choice("party", "Whose cost the criterion scores", &["insurer", "reinsurer"]),
];
const ONE: Parameter = Parameter::table("constraint", "A bound on a criterion", KEYS);

/// One of the two sides of a contract.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Party {
    /// The buyer, whose cost is what it retains plus the premium.
    #[default]
    Insurer,
    /// The seller, whose cost is what it pays less the premium.
    Reinsurer,
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Insurer { "insurer" } else { "reinsurer" })
    }
}

/// A bound that a criterion of the insurer or of the reinsurer has to keep.
#[derive(Debug, Clone)]
pub struct Constraint {
    pub(crate) criterion: Arc<dyn RiskCriterion>,
    party: Party,
    bound: f64,
    is_upper: bool,
}

impl Constraint {
    /// The key `constraints` of a problem file.
    pub const LIST: Parameter =
        Parameter::list("constraints", "Bounds on criteria of either party", &ONE).optional();

    /// The insurer's `criterion` may not exceed `bound`.
    pub fn at_most(criterion: Arc<dyn RiskCriterion>, bound: f64) -> Result<Self> {
        Ok(Self { criterion, party: Party::Insurer, bound: AT_MOST.check(bound)?, is_upper: true })
    }

    /// The insurer's `criterion` may not fall below `bound`.
    pub fn at_least(criterion: Arc<dyn RiskCriterion>, bound: f64) -> Result<Self> {
        let bound = AT_LEAST.check(bound)?;
        Ok(Self { criterion, party: Party::Insurer, bound, is_upper: false })
    }

    /// The insurer's `criterion` has to be at least as good as `bound`.
    pub fn no_worse_than(criterion: Arc<dyn RiskCriterion>, bound: f64) -> Result<Self> {
        match criterion.direction() {
            Direction::Minimise => Self::at_most(criterion, bound),
            Direction::Maximise => Self::at_least(criterion, bound),
        }
    }

    /// Makes the criterion score this party's cost.
    #[must_use]
    pub fn on(self, party: Party) -> Self {
        Self { party, ..self }
    }

    /// The constraints under the key `constraints` of a problem, if it has any.
    pub fn read_all(problem: &Table, context: &Context) -> Result<Vec<Self>> {
        let key = Self::LIST.name();
        let tables: Vec<Table> = problem.optional(key)?.unwrap_or_default();
        let read = |(i, table)| Self::read(table, context).map_err(|error| error.at(i).at(key));
        tables.iter().enumerate().map(read).collect()
    }

    fn read(table: &Table, context: &Context) -> Result<Self> {
        let given = Arguments::new(table, KEYS, context)?;
        let criterion = given.build("criterion")?;
        let constraint = match (given.has("at_most"), given.has("at_least")) {
            (true, false) => Self::at_most(criterion, given.number("at_most")?)?,
            (false, true) => Self::at_least(criterion, given.number("at_least")?)?,
            (false, false) => return Err(Error::invalid("needs `at_most` or `at_least`")),
            (true, true) => {
                let message = "give `at_most` or `at_least`, not both: a range is two constraints";
                return Err(Error::invalid(message).at("at_least"));
            }
        };
        Ok(constraint.on(table.optional("party")?.unwrap_or_default()))
    }

    /// What is bounded.
    pub fn criterion(&self) -> &Arc<dyn RiskCriterion> {
        &self.criterion
    }

    /// Whose cost it scores.
    pub fn party(&self) -> Party {
        self.party
    }

    /// The bound.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// 1 for `at_most` and −1 for `at_least`, so that sign × (value − bound) ≤ 0 is required.
    pub fn sign(&self) -> f64 {
        if self.is_upper { 1.0 } else { -1.0 }
    }

    /// How `value`, the criterion's score of `position`, stands against the bound.
    pub fn judge(&self, value: f64, position: &Position) -> ConstraintValue {
        let size = self.bound.abs() + self.money_in_score(position);
        let excess = self.sign() * (value - self.bound);
        ConstraintValue {
            criterion: self.criterion.name().into(),
            party: self.party,
            bound: self.bound,
            is_upper: self.is_upper,
            value,
            is_met: excess <= ROUNDING * size,
            binds: excess.abs() <= Certificate::CLOSED_GAP * size,
            multiplier: None,
        }
    }

    /// The amounts that are added into the score. They set its rounding where the bound is near 0,
    /// as when the reinsurer is asked to break even.
    fn money_in_score(&self, position: &Position) -> f64 {
        use CriterionStructure::{
            ConditionalTailExpectation, Distortion, ExpectedUtility, MeanVariance, ValueAtRisk,
        };
        let premium = position.premium().abs();
        match self.criterion.structure() {
            ValueAtRisk(_) | ConditionalTailExpectation(_) | Distortion(_) | MeanVariance(_) => {
                premium
            }
            ExpectedUtility(_) | CriterionStructure::RankDependentUtility(..) => {
                premium + position.income() + position.surplus()
            }
            _ if self.bound == 0.0 => premium,
            _ => 0.0,
        }
    }
}

/// How a contract stands against one [`Constraint`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "Table", try_from = "Table")]
#[non_exhaustive]
pub struct ConstraintValue {
    /// The criterion's name.
    pub criterion: String,
    /// Whose cost it scores.
    pub party: Party,
    /// The bound.
    pub bound: f64,
    /// Whether the bound is `at_most`, and not `at_least`.
    pub is_upper: bool,
    /// The criterion's value. Under several models it is the one that is worst for the bound.
    pub value: f64,
    /// Whether the bound is kept, up to rounding.
    pub is_met: bool,
    /// Whether the value is at the bound.
    pub binds: bool,
    /// What the objective gains for each unit by which the bound is loosened, where it is known.
    pub multiplier: Option<f64>,
}

impl ConstraintValue {
    /// How far the value is beyond the bound. It is negative where there is room left.
    pub fn excess(&self) -> f64 {
        if self.is_upper { self.value - self.bound } else { self.bound - self.value }
    }
}

impl From<ConstraintValue> for Table {
    fn from(verdict: ConstraintValue) -> Self {
        let table = Self::new()
            .with("criterion", verdict.criterion.as_str())
            .with("party", verdict.party.to_string())
            .with_number(if verdict.is_upper { "at_most" } else { "at_least" }, verdict.bound)
            .with_number("value", verdict.value)
            .with("met", verdict.is_met)
            .with("binds", verdict.binds);
        match verdict.multiplier {
            Some(multiplier) => table.with_number("multiplier", multiplier),
            None => table,
        }
    }
}

impl TryFrom<Table> for ConstraintValue {
    type Error = Error;

    fn try_from(table: Table) -> Result<Self> {
        let is_upper = table.get("at_most").is_some();
        Ok(Self {
            criterion: table.required("criterion")?,
            party: table.required("party")?,
            bound: table.required_number(if is_upper { "at_most" } else { "at_least" })?,
            is_upper,
            value: table.required_number("value")?,
            is_met: table.required("met")?,
            binds: table.required("binds")?,
            multiplier: table.number("multiplier"),
        })
    }
}

/// Reads as "the insurer's `value-at-risk` at 3.2, against at most 3".
impl fmt::Display for ConstraintValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { party, criterion, bound, .. } = self;
        let side = if self.is_upper { "at most" } else { "at least" };
        let value = rounded(self.value, DIGITS);
        write!(f, "the {party}'s `{criterion}` at {value}, against {side} {bound}")
    }
}

impl Error {
    /// No contract costs the treaty's `spend`. The nearest premium that one has is `nearest`.
    pub fn unspendable(spend: f64, nearest: f64) -> Self {
        Self::no_solution(format!(
            "no contract that the treaty allows costs `spend`, {spend}: the nearest costs {}",
            rounded(nearest, DIGITS)
        ))
    }

    /// No contract meets the constraints. `nearest` is how the one that comes nearest stands.
    pub fn infeasible(nearest: &[ConstraintValue]) -> Self {
        let which = if nearest.len() == 1 { "the constraint" } else { "all the constraints" };
        let values: Vec<String> = nearest.iter().map(ToString::to_string).collect();
        Self::no_solution(format!(
            "no contract meets {which}: the nearest leaves {}",
            values.join(", and ")
        ))
    }
}
