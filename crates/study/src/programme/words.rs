//! Covers as a broker would say them.

use std::sync::Arc;

use cedent_core::registry::{self, Context};
use cedent_core::{Contract, Table};
use cedent_portfolio::{Appraisal, Cover, Method};
use cedent_report::{contract_in_words, money, number, percent};

use crate::text::parameters;

/// A headline lists at most this many covers.
const MOST_LISTED: usize = 5;

/// The registered name of a cover's kind, however it was typed.
pub(super) fn kind_of(cover: &Table) -> &str {
    let typed = cover.kind().unwrap_or_default();
    registry::kind::<dyn Cover>(typed).map_or(typed, |kind| kind.name())
}

pub(super) fn contract_of(cover: &Table) -> Option<Arc<dyn Contract>> {
    let table = cover
        .table("contract")
        .or_else(|| Some(Table::of_kind(cover.get("contract")?.as_str()?)))?;
    registry::build(&table, &Context::new()).ok()
}

/// What a cover pays, without its annual terms.
fn outline(cover: &Table) -> String {
    let layer = || {
        let limit = cover.number("limit").filter(|limit| limit.is_finite());
        format!(
            "{} xs {}",
            limit.map_or("unlimited".into(), money),
            money(cover.number("retention").unwrap_or(0.0))
        )
    };
    match (kind_of(cover), contract_of(cover)) {
        ("excess-of-loss", _) => layer(),
        ("aggregate-stop-loss", _) => format!("{} on the year's total", layer()),
        ("quota-share", _) => {
            format!("a quota share of {}", percent(cover.number("share").unwrap_or(0.0)))
        }
        ("per-claim", Some(contract)) => contract_in_words(&*contract),
        _ => parameters(&cover.clone().without("placed").without("stage")),
    }
}

fn reinstatements(cover: &Table) -> Option<String> {
    let key = "reinstatement_rates";
    let mut rates =
        cover.numbers(key).or_else(|| Some(vec![cover.number(key)?])).unwrap_or_default();
    if rates.windows(2).all(|pair| pair[0] == pair[1]) {
        rates.truncate(1);
    }
    let (price, adjective) = match rates.iter().all(|&rate| rate == 0.0) {
        true => (String::new(), "free "),
        false => {
            (format!(" at {}", rates.into_iter().map(percent).collect::<Vec<_>>().join(", ")), "")
        }
    };
    Some(match cover.number("reinstatements")? {
        0.0 => "no reinstatement".into(),
        1.0 => format!("1 {adjective}reinstatement{price}"),
        f64::INFINITY => format!("unlimited {adjective}reinstatements{price}"),
        count => format!("{count} {adjective}reinstatements{price}"),
    })
}

/// The lines of a cover that is not on all.
pub(super) fn lines(cover: &Table) -> Option<String> {
    let name =
        |name: &serde_json::Value| name.as_str().map_or_else(|| name.to_string(), String::from);
    Some(cover.get("lines")?.as_array()?.iter().map(name).collect::<Vec<_>>().join(", "))
}

/// All terms of a cover, such as `5m xs 2m; 2 reinstatements at 100%, 50%`.
pub(super) fn terms(cover: &Table) -> String {
    let amount = |key: &str| {
        let amount = cover.number(key).filter(|amount| amount.is_normal())?;
        Some(format!("{} {}", key.replace('_', " "), money(amount)))
    };
    let parts = [
        Some(outline(cover)),
        reinstatements(cover),
        amount("aggregate_deductible"),
        amount("aggregate_limit"),
        amount("event_limit"),
        cover.number("commission").map(|commission| format!("commission {}", percent(commission))),
        cover.get("sliding_scale").map(|_| "sliding commission".into()),
        lines(cover).map(|lines| format!("on {lines}")),
        cover.number("stage").filter(|&stage| stage > 1.0).map(|stage| format!("stage {stage}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// What is bought, such as `5m xs 2m, plus 60% of 40m xs 10m (Quake)`.
pub(super) fn headline(found: &Appraisal) -> String {
    let placed = found.covers.iter().zip(&found.by_cover).filter(|entry| entry.1.placed > 0.0);
    let on_lines = |cover: &Table| match lines(cover) {
        Some(lines) => format!("{} ({lines})", outline(cover)),
        None => outline(cover),
    };
    let each: Vec<String> = placed
        .map(|(cover, figures)| match figures.placed {
            1.0 => on_lines(cover),
            share => format!("{} of {}", percent(share), on_lines(cover)),
        })
        .collect();
    match each.len() {
        0 => "no reinsurance".into(),
        1..=MOST_LISTED => each.join(", plus "),
        count => format!(
            "{count} of the {} covers, for a premium of {}",
            found.covers.len(),
            money(found.premium)
        ),
    }
}

pub(super) fn method(found: &Appraisal) -> String {
    let years = number(found.years.unwrap_or(0) as f64);
    match found.method {
        Method::Exact => "exact, without simulation".into(),
        Method::Table => format!("the table's {years} years"),
        _ => format!("{years} drawn years"),
    }
}
