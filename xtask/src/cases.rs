//! The papers' cases, which are data, and the checker that holds the product to them.

use cedent::freeform::Freeform;
use cedent::registry::Context;
use cedent::{Optimiser, Problem, Status, Table};
use serde::Deserialize;

use crate::measure::Outcome;
use crate::{Result, recheck};

/// The names that `cargo xtask reproduce` takes.
pub const PAPERS: [&str; 6] =
    ["golubin", "guerra-centeno", "schicht", "cheung", "hipp-vogt", "cross-check"];

/// One file of cases.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// The heading.
    pub title: String,
    /// The cases.
    pub cases: Vec<Case>,
}

/// A problem and the numbers that follow from it. Without any, it is a cross-check.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    /// Where it stands in the paper.
    pub name: String,
    /// The problem.
    pub problem: Table,
    /// The numbers.
    #[serde(default)]
    pub values: Vec<Expected>,
}

/// One number. They are text, so that their last digit is known.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    name: String,
    of: String,
    printed: Option<String>,
    /// What a formula of the paper gives, where the paper prints no number.
    by_formula: Option<String>,
    /// The value, recomputed at high precision by other means.
    pub exact: String,
    /// Why the printed value is wrong, if it is.
    pub erratum: Option<String>,
}

/// The check of one number.
#[derive(Debug)]
pub struct Row {
    /// The case, the quantity, the printed, our and the exact value, and the verdict.
    pub cells: [String; 6],
    /// Whether something is wrong with our value or with the case.
    pub is_off: bool,
}

/// A number and one unit of its last digit.
fn with_unit(text: &str) -> Result<(f64, f64)> {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    Ok((text.parse()?, 10.0_f64.powi(exponent.parse::<i32>()? - decimals)))
}

fn shown(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded.abs() < 1e12 { rounded.to_string() } else { format!("{rounded:e}") }
}

impl Paper {
    /// Reads one of [`PAPERS`].
    pub fn read(name: &str) -> Result<Self> {
        if !PAPERS.contains(&name) {
            return Err(cedent::registry::unknown("paper", name, PAPERS).into());
        }
        Ok(toml::from_str(&std::fs::read_to_string(crate::path(&format!(
            "xtask/cases/{name}.toml"
        )))?)?)
    }
}

impl Case {
    pub(crate) fn problem(&self) -> Result<Problem> {
        Ok(Problem::from_table(&self.problem, &Context::new())?.0)
    }

    fn row(
        &self,
        name: &str,
        printed: &str,
        ours: f64,
        exact: &str,
        verdict: std::result::Result<&str, &str>,
    ) -> Row {
        let is_off = verdict.is_err();
        let verdict = verdict.map_or_else(|fault| format!("OFF: {fault}"), String::from);
        Row {
            cells: [&self.name, name, printed, &shown(ours), exact, &verdict].map(String::from),
            is_off,
        }
    }

    /// Solves or evaluates the case, and checks each number.
    pub fn check(&self) -> Result<Vec<Row>> {
        let outcome = Outcome::of(&self.problem)?;
        let objective = outcome.evaluation.objective;
        if self.values.is_empty() {
            let found = Freeform.solve(&outcome.problem)?;
            let agrees = (found.objective / objective - 1.0).abs() <= 1e-6
                && found.status == Status::Optimal;
            let verdict = if agrees && outcome.solver() != Some("freeform") {
                Ok("agrees to 1e-6")
            } else {
                Err("it differs from the theorem")
            };
            return Ok(vec![self.row(
                "Optimal value",
                "",
                found.objective,
                &shown(objective),
                verdict,
            )]);
        }
        let mut rows = self
            .values
            .iter()
            .map(|value| self.compare(value, outcome.measure(&value.of)?))
            .collect::<Result<Vec<_>>>()?;
        if outcome.solver().is_some() {
            let (second, tolerance) = recheck::objective(&outcome)?;
            let verdict = if (second / objective - 1.0).abs() <= tolerance {
                Ok("rechecked")
            } else {
                Err("the second integrator differs")
            };
            rows.push(self.row(
                "Objective, by the second integrator",
                "",
                objective,
                &shown(second),
                verdict,
            ));
        }
        Ok(rows)
    }

    fn compare(&self, value: &Expected, ours: f64) -> Result<Row> {
        let (exact, unit) = with_unit(&value.exact)?;
        // A whole number is exact; any other is good to its last digit.
        let tolerance =
            (1e-8 * exact.abs()).max(if value.exact.contains('.') { unit } else { 0.0 });
        let stated = value.printed.as_deref().or(value.by_formula.as_deref());
        let printed = stated.map(with_unit).transpose()?;
        let matches =
            printed.is_none_or(|(printed, unit)| (printed - exact).abs() <= unit * (1.0 + 1e-6));
        let erratum = value.erratum.as_ref().map(|reason| match &value.by_formula {
            Some(figure) => {
                format!("erratum: not printed, but the formula gives {figure}: {reason}")
            }
            None => format!("erratum: {reason}"),
        });
        let verdict = match &erratum {
            _ if ours.is_nan() || (ours - exact).abs() > tolerance => {
                Err("ours is not the exact value")
            }
            None if matches => Ok(if printed.is_some() { "match" } else { "not printed" }),
            Some(erratum) if !matches => Ok(erratum.as_str()),
            _ => Err("the case is wrong about whether the paper is"),
        };
        Ok(self.row(
            &value.name,
            value.printed.as_deref().unwrap_or_default(),
            ours,
            &value.exact,
            verdict,
        ))
    }
}
