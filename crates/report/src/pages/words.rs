//! Contracts as an actuary would say them.

use cedent_core::{
    Constraint, ConstraintValue, Contract, CriterionStructure, Party, Region, RiskCriterion,
    Segment,
};

use crate::{money, percent};

/// More layers than this are described by their regions, and more regions than this are counted.
const MOST_LAYERS: usize = 4;
const MOST_REGIONS: usize = 7;

/// What a contract pays, such as `4.2m excess of 1.5m` or `a quota share of 30%`.
///
/// The words follow the shape of the ceded function, so a plug-in's contract gets them too. A
/// curved contract is named by its kind and parameters.
pub fn contract_in_words(contract: &dyn Contract) -> String {
    contract
        .segments()
        .map_or_else(|| by_kind(contract), |segments| by_shape(contract, &joined(segments)))
}

fn continues(before: &Segment, after: &Segment) -> bool {
    (before.at(after.start()) - after.ceded()).abs() <= 1e-9 * after.start()
}

fn joined(mut segments: Vec<Segment>) -> Vec<Segment> {
    segments.dedup_by(|next, kept| {
        (next.slope() - kept.slope()).abs() <= 1e-12 && continues(kept, next)
    });
    segments
}

fn by_shape(contract: &dyn Contract, segments: &[Segment]) -> String {
    let pays = |segment: &&Segment| segment.slope() > 0.0 || segment.ceded() > 0.0;
    let Some(first) = segments.iter().find(pays) else {
        return "no reinsurance".into();
    };
    let stop = segments.last().filter(|last| !pays(last)).map(Segment::start);
    let paying = &segments[..segments.len() - usize::from(stop.is_some())];
    let is_layered = paying.iter().all(|segment| segment.slope() >= 0.0)
        && paying.windows(2).all(|pair| continues(&pair[0], &pair[1]));
    let ends = paying.iter().skip(1).map(Segment::start).chain([f64::INFINITY]);
    let layers: Vec<String> = paying
        .iter()
        .zip(ends)
        .filter(|(segment, _)| segment.slope() > 0.0)
        .map(|(segment, end)| layer(segment.slope(), segment.start(), end - segment.start()))
        .collect();
    let is_plain = is_layered && layers.len() <= MOST_LAYERS;
    let regions = if is_plain { Vec::new() } else { Region::of(contract) };
    if (1..=MOST_REGIONS).contains(&regions.len()) {
        let clauses: Vec<String> = regions.iter().map(|region| region.in_words(money)).collect();
        return format!("a contract under which the insurer {}", listed(&clauses));
    }
    let cover = match (is_plain, first.start()) {
        (true, _) => layers.join(", plus "),
        (false, 0.0) => format!("a tailored contract of {} pieces", segments.len()),
        (false, start) => {
            format!(
                "a tailored contract of {} pieces that pays above {}",
                segments.len(),
                money(start)
            )
        }
    };
    match stop {
        Some(stop) => format!("{cover}, but nothing on a loss above {}", money(stop)),
        None => cover,
    }
}

fn layer(share: f64, retention: f64, limit: f64) -> String {
    let is_whole = (share - 1.0).abs() <= 1e-12;
    let cover = match (retention, limit) {
        (0.0, f64::INFINITY) if is_whole => return "the whole loss".into(),
        (0.0, f64::INFINITY) => return format!("a quota share of {}", percent(share)),
        (0.0, _) => format!("the first {}", money(limit)),
        (_, f64::INFINITY) => format!("everything in excess of {}", money(retention)),
        _ => format!("{} excess of {}", money(limit), money(retention)),
    };
    if is_whole { cover } else { format!("{} of {cover}", percent(share)) }
}

fn by_kind(contract: &dyn Contract) -> String {
    let table = contract.table().unwrap_or_default();
    let Some(kind) = table.kind() else {
        return "a tailored contract".into();
    };
    let parameters: Vec<String> = table
        .entries()
        .filter_map(|(key, _)| Some(format!("{key} {}", money(table.number(key)?))))
        .collect();
    let with = if parameters.is_empty() { "" } else { " with " };
    format!("the {kind} contract{with}{}", listed(&parameters))
}

/// Items as in a sentence: "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The text with a capital at its start.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The figure that a constraint bounds, such as "Value at risk at 99%, for the reinsurer".
pub(super) fn bounded_in_words(constraint: &Constraint) -> String {
    let party = if constraint.party() == Party::Insurer { "" } else { ", for the reinsurer" };
    criterion_in_words(&**constraint.criterion()) + party
}

/// A constraint up to its bound, such as "Value at risk at 99%, at most".
pub(super) fn constraint_in_words(constraint: &Constraint, value: &ConstraintValue) -> String {
    bounded_in_words(constraint) + if value.is_upper { ", at most" } else { ", at least" }
}

/// A criterion as a heading, such as "Value at risk at 99.5%".
pub fn criterion_in_words(criterion: &dyn RiskCriterion) -> String {
    let level = match criterion.structure() {
        CriterionStructure::ExpectedUtility(_) | CriterionStructure::RankDependentUtility(..) => {
            return "Certainty equivalent".into();
        }
        CriterionStructure::ValueAtRisk(level)
        | CriterionStructure::ConditionalTailExpectation(level) => Some(level),
        CriterionStructure::Distortion(w) => match w.tail_probability() {
            Some(1.0) => return "Expected cost".into(),
            tail => tail.map(|tail| 1.0 - tail),
        },
        _ => None,
    };
    let name = match criterion.name() {
        // Most of this criterion is claims, which its own name would hide.
        "cost-of-capital" => "Net cost with capital charge".into(),
        name => capitalised(&name.replace('-', " ")),
    };
    match (&criterion.levels()[..], level) {
        (&[from, to], _) => format!("{name} from {} to {}", percent(from), percent(to)),
        (&[level], _) | (_, Some(level)) => format!("{name} at {}", percent(level)),
        _ => name,
    }
}
