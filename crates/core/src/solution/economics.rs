//! What reinsurance costs on average, and the capital that it saves.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::registry::{self, Context};
use crate::{Parameter, Position, Result, RiskCriterion, Table, extended};

/// A relief below this share of the gross capital is rounding, and implies no cost of capital.
const NO_RELIEF: f64 = 1e-9;

/// The figures by which a buyer judges any choice of reinsurance. S is the period's claims, and T
/// the insurer's net cost, premiums included.
///
/// A figure is absent if it has no meaning, as a ratio has none without an income.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Economics {
    /// E\[T\] − E\[S\]: what the cover costs beyond what it pays back.
    #[serde(with = "extended")]
    pub ceded_margin: f64,
    /// The capital that S needs.
    #[serde(with = "extended")]
    pub gross_capital: f64,
    /// The capital that T needs.
    #[serde(with = "extended")]
    pub capital: f64,
    /// The first less the second.
    #[serde(with = "extended")]
    pub capital_relief: f64,
    /// The ceded margin over the capital relief, if there is a relief.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub implied_cost_of_capital: Option<f64>,
    /// The premium income.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub income: Option<f64>,
    /// The expenses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expenses: Option<f64>,
    /// The expected underwriting result, income − expenses − E\[T\].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<f64>,
    /// (E\[T\] + expenses) / income.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub combined_ratio: Option<f64>,
    /// P(T > income − expenses).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_of_loss: Option<f64>,
    /// The expected underwriting result without reinsurance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gross_result: Option<f64>,
    /// The combined ratio without reinsurance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gross_combined_ratio: Option<f64>,
    /// The probability of a loss without reinsurance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gross_probability_of_loss: Option<f64>,
}

impl Economics {
    /// The key of a problem that says how capital is measured.
    pub const CAPITAL: Parameter = Parameter::kind(
        "capital",
        "How a result's `economics` measure capital; by default the criterion `capital`",
        "criterion",
    )
    .optional();

    /// The measure of capital that a problem's tables ask for.
    pub fn measure(problem: &Table, context: &Context) -> Result<Arc<dyn RiskCriterion>> {
        let key = Self::CAPITAL.name();
        let kind = problem.get(key).and_then(|kind| kind.as_str()).unwrap_or(key);
        let table = problem.table(key).unwrap_or_default();
        registry::build(&Table::of_kind(kind).with_all(table), context)
            .map_err(|error| error.at(key))
    }

    /// From the insurer's positions without and with the cover. `income` is before `expenses`, and
    /// 0 if there is none. It is an error if the claims have no finite mean.
    pub fn new(
        capital: &dyn RiskCriterion,
        gross: &Position,
        net: &Position,
        income: f64,
        expenses: f64,
    ) -> Result<Self> {
        let mean = |at: &Position| at.retained().mean().map(|kept| kept + at.premium());
        let (gross_mean, net_mean) = (mean(gross)?, mean(net)?);
        if !gross_mean.is_finite() {
            return Err(crate::Error::no_solution("claims with no finite mean have no economics"));
        }
        let (gross_capital, capital) = (capital.score(gross)?, capital.score(net)?);
        let ceded_margin = net_mean - gross_mean;
        let capital_relief = if gross_capital == capital { 0.0 } else { gross_capital - capital };
        let with_income = |figure: f64| Some(figure).filter(|x| income > 0.0 && x.is_finite());
        let chance_of_loss =
            |at: &Position| at.retained().survival(income - expenses - at.premium());
        Ok(Self {
            ceded_margin,
            gross_capital,
            capital,
            capital_relief,
            implied_cost_of_capital: Some(ceded_margin / capital_relief).filter(|rate| {
                rate.is_finite() && capital_relief > NO_RELIEF * gross_capital.abs()
            }),
            income: with_income(income),
            expenses: with_income(expenses),
            result: with_income(income - expenses - net_mean),
            combined_ratio: with_income((net_mean + expenses) / income),
            probability_of_loss: with_income(chance_of_loss(net)),
            gross_result: with_income(income - expenses - gross_mean),
            gross_combined_ratio: with_income((gross_mean + expenses) / income),
            gross_probability_of_loss: with_income(chance_of_loss(gross)),
        })
    }
}
