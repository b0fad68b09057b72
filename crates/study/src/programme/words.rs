//! Covers as a broker would say them.

use std::sync::Arc;

use cedent_core::registry::{self, Context};
use cedent_core::{Contract, Table};
use cedent_portfolio::{Appraisal, Cover, Method};
use cedent_report::{contract_in_words, listed, money, number, percent};

use super::shape::{Basis, Bought};
use super::tower::{Tower, holes_in_words};
use crate::text::{label, parameters};

/// A headline lists at most this many covers, or else towers.
const MOST_LISTED: usize = 6;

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

/// An amount of a cover, which may be a share of its subject income.
fn amount(cover: &Table, key: &str) -> Option<String> {
    match cover.table(key) {
        Some(share) => Some(format!("{} of income", percent(share.number("of_income")?))),
        None => cover.number(key).filter(|amount| amount.is_normal()).map(money),
    }
}

/// What a cover pays, without its annual terms.
pub(super) fn outline(cover: &Table) -> String {
    let or = |key, absent: &str| amount(cover, key).unwrap_or(absent.into());
    let layer = || format!("{} xs {}", or("limit", "unlimited"), or("retention", "0"));
    let basis =
        if cover.get("basis").is_some_and(|basis| basis == "risk") { " each risk" } else { "" };
    match (kind_of(cover), contract_of(cover)) {
        ("excess-of-loss", _) => layer() + basis,
        ("aggregate-stop-loss", _) => format!("{} on the year's total", layer()),
        ("quota-share", _) => {
            format!("a quota share of {}", percent(cover.number("share").unwrap_or(0.0)))
        }
        ("surplus", _) => {
            format!("a surplus of {} above {}", or("capacity", "all"), or("retention", "0"))
        }
        ("per-claim", Some(contract)) => contract_in_words(&*contract) + basis,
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
    let (adjective, price) = match rates.iter().all(|&rate| rate == 0.0) {
        true => ("free ", String::new()),
        false => ("", format!(" at {}", Vec::from_iter(rates.into_iter().map(percent)).join(", "))),
    };
    Some(match cover.number("reinstatements")? {
        0.0 => "no reinstatement".into(),
        1.0 => format!("1 {adjective}reinstatement{price}"),
        f64::INFINITY => format!("unlimited {adjective}reinstatements{price}"),
        count => format!("{count} {adjective}reinstatements{price}"),
    })
}

/// The lines of a cover that is not on all.
fn lines(cover: &Table) -> Option<String> {
    Some(cover.get("lines")?.as_array()?.iter().map(label).collect::<Vec<_>>().join(", "))
}

/// All terms of a cover, such as `5m xs 2m; 2 reinstatements at 100%, 50%`.
pub(super) fn terms(cover: &Table) -> String {
    let amount = |key: &str| Some(format!("{} {}", key.replace('_', " "), amount(cover, key)?));
    let rate = |key: &str| cover.number(key).or_else(|| cover.table(key)?.number("rate"));
    let share = |key: &str| Some(format!("{} {}", key.replace('_', " "), percent(rate(key)?)));
    let parts = [
        Some(outline(cover)),
        reinstatements(cover),
        amount("aggregate_deductible"),
        amount("aggregate_limit"),
        amount("event_limit"),
        amount("event_deductible"),
        amount("occurrence_limit"),
        amount("franchise"),
        cover.get("index_clause").map(|_| "index clause".into()),
        share("commission"),
        share("profit_commission"),
        cover.get("sliding_scale").map(|_| "sliding commission".into()),
        lines(cover).map(|lines| format!("on {lines}")),
        cover.number("stage").filter(|&stage| stage > 1.0).map(|stage| format!("stage {stage}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn of_cover(cover: &Bought<'_>) -> String {
    let is_plain =
        kind_of(cover.terms) == "quota-share" && cover.terms.get("event_limit").is_none();
    match (cover.figures.placed, cover.slices.first()) {
        (1.0, _) => outline(cover.terms),
        (_, Some(slice)) if is_plain => format!("a quota share of {}", percent(slice.share)),
        (share, _) => format!("{} of {}", percent(share), outline(cover.terms)),
    }
}

/// A tower as a whole, such as `90m xs 10m`.
pub(super) fn of_tower(tower: &Tower<'_>) -> String {
    let (base, slices) = (tower.base(), tower.0.iter().flat_map(|cover| &cover.slices));
    if tower.0.len() == 1
        || base.basis == Basis::Share
        || tower.0.iter().any(|cover| cover.slices.is_empty())
    {
        return listed(&tower.0.iter().map(|cover| of_cover(cover)).collect::<Vec<_>>());
    }
    let top = slices.map(|slice| slice.to).fold(0.0, f64::max);
    let kind = if base.basis == Basis::Year { "aggregate-stop-loss" } else { "excess-of-loss" };
    let whole = Table::of_kind(kind)
        .with_number("retention", base.bottom())
        .with_number("limit", top - base.bottom())
        .with("basis", base.terms.get("basis").cloned());
    let part = if tower.0.iter().any(|cover| cover.figures.placed < 1.0) { "part of " } else { "" };
    format!("{part}{}", outline(&whole))
}

/// What is bought, such as `5m xs 2m, plus 60% of 40m xs 10m on Quake`, with any hole in it.
pub(super) fn headline(found: &Appraisal) -> String {
    let covers = Bought::all(found);
    let towers = Tower::all(&covers);
    let each_cover = covers.iter().map(|cover| of_cover(cover) + &cover.on_lines());
    let each_tower = towers.iter().map(|tower| of_tower(tower) + &tower.base().on_lines());
    let bought = match (covers.len(), towers.len()) {
        (0, _) => "no reinsurance".into(),
        (..MOST_LISTED, _) => each_cover.collect::<Vec<_>>().join(", plus "),
        (_, ..=MOST_LISTED) => each_tower.collect::<Vec<_>>().join("; "),
        (covers, towers) => {
            format!("{covers} covers in {towers} towers, for a premium of {}", money(found.premium))
        }
    };
    match &holes_in_words(&covers)[..] {
        [] => bought,
        [hole] => format!("{bought}, with a hole {hole}"),
        holes if holes.len() < MOST_LISTED => format!("{bought}, with holes {}", listed(holes)),
        holes => format!("{bought}, with {} holes", holes.len()),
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
