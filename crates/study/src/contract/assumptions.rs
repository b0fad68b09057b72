//! What a result takes for granted, in plain words.

use cedent_core::{Basis, Evaluation, Problem, Table};
use cedent_data::Observations;
use cedent_fit::Fit;
use cedent_report::{Grid, contract_in_words, money, number, percent};

use super::OneContract;
use crate::text::named_numbers;

pub(super) fn of(reading: &OneContract, found: &Evaluation) -> Grid {
    let (file, problem, mut grid) = (reading.own_claims(), &reading.problem, Grid::pairs());
    let claims = file.as_deref();
    grid.pair("Claim sizes", sizes(reading, claims))
        .pair("Number of claims", counts(reading, claims))
        .pair("Inflation", inflation(claims));
    if claims.is_some() {
        grid.pair("Development", "None is allowed for: each recorded amount is taken as final.");
    }
    if let Some(policy) = &found.policy {
        grid.pair(
            "Policy limits",
            format!("Of each loss, the policy pays {}.", contract_in_words(&**policy)),
        );
    } else if let Some(claims) = claims {
        grid.pair("Policy limits", no_policy(claims));
    }
    grid.pair("Reinstatements", reinstatements(problem, reading.period()))
        .pair("Price", price(problem, &Table::of(reading.written("premium"))))
        .pair("Left out", "Brokerage, commission, tax, discounting and the reinsurer's default.");
    if reading.written("currency").is_null() && claims.and_then(Observations::currency).is_none() {
        grid.pair("Amounts", "They are in the unit of the claims. The key `currency` names it.");
    }
    grid
}

fn sizes(reading: &OneContract, claims: Option<&Observations>) -> String {
    let Some(claims) = claims.filter(|_| reading.is_of_one_file()) else {
        let kind = reading.written("claims")["kind"].as_str().unwrap_or_default();
        let kind = kind.to_lowercase().replace(['-', '_'], " ");
        return format!(
            "They follow the {kind} law that the problem gives, which is taken as known."
        );
    };
    let (count, largest) = (number(claims.count() as f64), money(claims.max()));
    let fit = reading.context.notes::<Fit>().into_iter().find(|_| reading.is_fitted());
    let law = match fit.map(|fit| fit.family.replace('-', " ")).as_deref() {
        Some("pareto tail") => format!(
            "They are like the {count} observed, with a fitted Pareto tail in place of the largest."
        ),
        Some(family) => format!("They follow the {family} law fitted to {count} claims."),
        None => {
            format!("They are like the {count} observed, so none is ever larger than {largest}.")
        }
    };
    match claims.threshold() {
        0.0 => law,
        least => format!("{law} Claims below {} are in none of the figures.", money(least)),
    }
}

fn counts(reading: &OneContract, claims: Option<&Observations>) -> String {
    let Some(counts) = reading.problem.frequency() else {
        return "There is one loss in the period.".into();
    };
    let scatter = match counts.is_poisson() {
        true => "arriving at random".into(),
        false => format!("with a standard deviation of {}", money(counts.variance().sqrt())),
    };
    let counted = claims.filter(|_| reading.is_frequency_estimated());
    let volume = match counted.map(Observations::relative_exposure) {
        Some(Some(_)) => " Past counts are scaled to the exposure of the year of cover.",
        Some(None) => " The volume of business is taken to be that of the past years.",
        None => "",
    };
    format!(
        "{} a {} on average, {scatter}. Claims are independent of each other, so none come together \
         in one event.{volume}",
        money(counts.mean()),
        reading.period()
    )
}

fn inflation(claims: Option<&Observations>) -> String {
    match claims.map(Observations::inflated_to) {
        Some(Some(year)) => format!(
            "Past claims are brought to the money of {year}. The contract's terms are not indexed."
        ),
        Some(None) => "None: past claims count at their recorded amounts.".into(),
        None => "None is added to the claims, and the contract's terms are not indexed.".into(),
    }
}

fn no_policy(claims: &Observations) -> String {
    let inflated = claims.inflated_to().map_or("", |_| " after inflation");
    let though =
        |highest| format!(", though the file has limits of up to {}{inflated}", money(highest));
    format!(
        "None is applied to future claims{}.",
        claims.highest_limit().map(though).unwrap_or_default()
    )
}

fn reinstatements(problem: &Problem, period: &str) -> String {
    if problem.treaty().basis() == Basis::Aggregate || problem.frequency().is_none() {
        return format!("None are needed: the contract applies once, to the {period}'s loss.");
    }
    format!(
        "Free and unlimited: every claim has the whole cover, however many there are in the \
         {period}. There is no aggregate deductible."
    )
}

fn price(problem: &Problem, keys: &Table) -> String {
    let numbers = named_numbers(keys).join(" and ");
    let rule = match (problem.premium().name(), keys.number("loading").map(percent)) {
        ("net", _) => "The expected recoveries, with no margin".into(),
        ("expected-value", Some(loading)) => {
            format!("The expected recoveries plus {loading}, however remote the cover")
        }
        ("standard-deviation", Some(loading)) => {
            format!("The expected recoveries plus {loading} of their standard deviation")
        }
        (name, _) if numbers.is_empty() => format!("By the {} principle", name.replace('-', " ")),
        (name, _) => format!("By the {} principle, with {numbers}", name.replace('-', " ")),
    };
    format!("{rule}. This is a formula, and no reinsurer's quote.")
}
