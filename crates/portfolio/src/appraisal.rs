//! The figures of a programme. Their serde form is the JSON result.

use cedent_core::{ConstraintValue, Economics, Format, Status, Table, extended};
use serde::{Deserialize, Serialize};

/// A programme's covers and figures, from [`Programme::evaluate`](crate::Programme::evaluate) or
/// [`Programme::solve`](crate::Programme::solve).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Appraisal {
    pub(crate) format: Format,
    /// How the terms were chosen, if they were.
    #[serde(flatten)]
    pub search: Option<Search>,
    /// The criterion's value.
    #[serde(with = "extended")]
    pub objective: f64,
    /// Where the figures come from.
    pub method: Method,
    /// The number of years, unless the method is exact.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub years: Option<usize>,
    /// The standard error of the objective, if the years were drawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standard_error: Option<f64>,
    /// Those of other figures.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standard_errors: Option<StandardErrors>,
    /// The covers with nothing left open, valid as the `covers` of a problem.
    pub covers: Vec<Table>,
    /// All premiums due at the start, for the shares placed.
    pub premium: f64,
    /// The figures of each cover.
    pub by_cover: Vec<CoverFigures>,
    /// The figures of each line.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by_line: Vec<LineFigures>,
    /// What the covers cost on average and the capital that they save, if the claims have a mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub economics: Option<Economics>,
    /// The year's claims.
    pub gross: Summary,
    /// What is kept of them, plus all premiums.
    pub net: Summary,
    /// Gross and net at some return periods, ascending.
    pub return_periods: Vec<ReturnPeriod>,
    /// How the programme stands against each constraint.
    pub constraints: Vec<ConstraintValue>,
    /// How the choice does on years that it was not fitted to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_out: Option<HeldOut>,
    /// Further figures from the criterion.
    pub details: Table,
    /// Routine remarks, as sentences.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

impl Appraisal {
    /// Standard errors come from this many pairs of sections of the drawn years.
    pub const SECTIONS: usize = 32;

    /// The JSON result, which [`Table::read`] reads back.
    pub fn table(&self) -> Table {
        Table::of(self)
    }
}

/// How a programme's figures were worked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// From the claims' law, without simulation.
    Exact,
    /// On the years of a table.
    Table,
    /// On years drawn from the claims' laws.
    Simulated,
}

/// How open terms were chosen.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// `cutting-planes`, `enumeration` or `evolution`.
    pub solver: String,
    /// Whether it is proved that nothing allowed is better on the same years.
    pub status: Status,
    /// A bound on the distance from the objective to the best there is, where one is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// How many sets of terms were tried.
    pub structures: usize,
}

/// One cover's figures, for the share placed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoverFigures {
    /// The cover's name.
    pub name: String,
    /// The share placed.
    pub placed: f64,
    /// The premium due at the start. Any commission is taken off at its expected amount.
    pub premium: f64,
    /// The premium for 100% over the limit, if there is a limit.
    pub rate_on_line: Option<f64>,
    /// The expected recovery in a year.
    #[serde(with = "extended")]
    pub recovery: f64,
    /// The expected further premium in a year.
    pub reinstatement_premium: f64,
    /// The chance of a recovery in a year.
    pub attachment_probability: f64,
    /// The chance that a year's recovery reaches the annual limit. It is 0 if there is none.
    pub exhaustion_probability: f64,
    /// The chance that a year's recovery reaches one total loss, if it is a limited layer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total_loss_probability: Option<f64>,
    /// The premium due at the start for 100%, whatever is placed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_premium: Option<f64>,
    /// The expected recovery for 100%, if it is finite.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_recovery: Option<f64>,
    /// That over the limit, if there is a limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loss_on_line: Option<f64>,
    /// The premium due at the start over the expected recovery, if there is any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multiple: Option<f64>,
    /// The income that is ceded, if the cover has a commission.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ceded_income: Option<f64>,
    /// What is expected to come back of it, with any profit commission.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub commission: Option<f64>,
}

/// One line's expected amounts in a year, and its share of the capital.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineFigures {
    /// The line's name.
    pub name: String,
    /// Its premium income, if that is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub income: Option<f64>,
    /// Its expenses.
    pub expenses: f64,
    /// Its claims.
    #[serde(with = "extended")]
    pub gross: f64,
    /// What is recovered of them.
    #[serde(with = "extended")]
    pub recovery: f64,
    /// Its part of all premiums, with reinstatements and less commissions.
    pub premium: f64,
    /// The claims less the recovery, plus the premium.
    #[serde(with = "extended")]
    pub net: f64,
    /// Its share of the gross capital, as an amount, if that is finite.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gross_capital: Option<f64>,
    /// Its share of the capital.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capital: Option<f64>,
}

/// The mean and variance of a year's amount.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The mean.
    #[serde(with = "extended")]
    pub mean: f64,
    /// The variance.
    #[serde(with = "extended")]
    pub variance: f64,
}

/// The amounts that are exceeded in at most one year out of `period`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReturnPeriod {
    /// The return period, in years.
    pub period: f64,
    /// The year's claims.
    pub gross: f64,
    /// The year's net cost, premiums included.
    pub net: f64,
    /// The year's largest event.
    pub gross_event: f64,
    /// The most that is kept of one event in the year, without premiums.
    pub net_event: f64,
}

/// The standard errors of figures from drawn years.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StandardErrors {
    /// Of the gross mean.
    pub gross_mean: f64,
    /// Of the net mean.
    pub net_mean: f64,
    /// Of each cover's expected recovery.
    pub recoveries: Vec<f64>,
    /// Of each constraint's value, where it has one on every section of the years.
    pub constraints: Vec<Option<f64>>,
}

/// A choice's figures on years that it was not fitted to.
///
/// Drawn years are drawn afresh. A table is split in two: the terms are chosen on each half and
/// scored on the other, and the figures are the average of both ways.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The number of years scored on.
    pub years: usize,
    /// The criterion on the years fitted to.
    #[serde(with = "extended")]
    pub fitted: f64,
    /// The criterion on the other years.
    #[serde(with = "extended")]
    pub objective: f64,
    /// The constraints on the other years.
    pub constraints: Vec<ConstraintValue>,
}
