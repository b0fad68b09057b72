//! What a programme's figures take for granted, in plain words.

use cedent_core::Table;
use cedent_portfolio::{Appraisal, Method};
use cedent_report::{Grid, listed, money, number};
use serde_json::Value;

use super::words;
use crate::stale_quote::quote;
use crate::text::{label, parameters};

/// The kind under a key with its numbers, or with its file, such as `lognormal: mu 14, sigma 1.4`.
fn kind_in_words(tables: &Table, key: &str) -> Option<String> {
    let Some(kind) = tables.table(key) else { return tables.get(key).map(label) };
    Some(match kind.get("path") {
        Some(path) => format!("{} from {}", kind.kind().unwrap_or_default(), label(path)),
        None => parameters(&kind),
    })
}

/// Where the losses of a line, or of the whole problem, come from.
fn source(line: &Table) -> Option<String> {
    let parts =
        [("years", "Years"), ("claims", "Amounts"), ("frequency", "Number"), ("policy", "Policy")];
    let known = parts.iter().filter_map(|(key, name)| {
        Some(format!("{name}: {}.", kind_in_words(line, key)?.replace(": ", ", ")))
    });
    Some(known.collect::<Vec<_>>().join(" ")).filter(|words| !words.is_empty())
}

fn dependence(problem: &Table) -> String {
    let Some(copula) = kind_in_words(problem, "dependence") else {
        return "Lines are independent, unless they come from one table.".into();
    };
    let pair = |entry: &Value| {
        let [one, other] = [entry.get(0)?, entry.get(1)?].map(label);
        Some(format!("{one} with {other} {}", number(entry.get(2)?.as_f64()?)))
    };
    let pairs = problem.get("dependence").and_then(|keys| keys.get("correlation")?.as_array());
    let pairs: Vec<String> = pairs.into_iter().flatten().filter_map(pair).collect();
    let correlations = (!pairs.is_empty()).then(|| format!(" Correlations: {}.", listed(&pairs)));
    format!("The yearly totals follow a copula ({copula}).{}", correlations.unwrap_or_default())
}

fn prices(problem: &Table, found: &Appraisal) -> String {
    let mut by_formula = Vec::new();
    for (cover, figures) in found.covers.iter().zip(&found.by_cover) {
        let has_commission = cover.get("commission").or(cover.get("sliding_scale")).is_some();
        if figures.placed > 0.0 && !has_commission && quote(&cover.clone().into()).is_none() {
            let formula = [cover, problem].iter().find_map(|keys| kind_in_words(keys, "premium"));
            by_formula.push(format!("{} ({})", figures.name, formula.unwrap_or_default()));
        }
    }
    if by_formula.is_empty() {
        return "Every cover that is bought has a quote.".into();
    }
    format!("These come from a formula, and are no reinsurer's quote: {}.", listed(&by_formula))
}

fn method(found: &Appraisal) -> String {
    let from = if found.method == Method::Exact { "" } else { "from " };
    let error = found.standard_error.map(money);
    let error = error.map(|error| format!(" The criterion's sampling error is {error}."));
    format!("They are {from}{}.{}", words::method(found), error.unwrap_or_default())
}

fn annual_terms(found: &Appraisal) -> String {
    let is_unlimited = |cover: &Table| {
        words::kind_of(cover) == "excess-of-loss"
            && cover.get("reinstatements").or(cover.get("aggregate_limit")).is_none()
    };
    let mut words = String::from(
        "They are used up in the order of the events, and reinstatement premiums are pro rata to \
         amount, not to time.",
    );
    if found.covers.iter().any(is_unlimited) {
        words += " A layer that names no reinstatements has unlimited free ones.";
    }
    words
}

pub(super) fn of(problem: &Table, found: &Appraisal) -> Grid {
    let mut grid = Grid::pairs();
    for line in [problem].into_iter().chain(&problem.tables("lines").unwrap_or_default()) {
        if let Some(source) = source(line) {
            grid.pair(line.get("name").map_or("Losses".into(), label), source);
        }
    }
    if found.by_line.len() > 1 {
        grid.pair("Dependence", dependence(problem));
    }
    grid.pair("Figures", method(found))
        .pair("Prices", prices(problem, found))
        .pair("Annual terms", annual_terms(found))
        .pair("Left out", "Brokerage, tax, discounting, reserve risk and the reinsurers' default.");
    grid
}
