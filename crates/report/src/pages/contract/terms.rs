//! What a result says about the two parties, several models and a market.

use cedent_core::{Evaluation, Placement, Problem, Slice};

use crate::{Cell, Grid, Page, criterion_in_words, money, percent};

pub(super) fn write(problem: &Problem, found: &Evaluation, page: &mut Page) {
    let criterion = criterion_in_words(&**problem.criterion());
    if let Some((parties, other)) = found.parties.zip(problem.reinsurer().criterion()) {
        let rows = [
            ("Insurer", criterion.clone(), parties.insurer, 1.0 - parties.weight),
            ("Reinsurer", criterion_in_words(&**other), parties.reinsurer, parties.weight),
        ];
        let mut grid = Grid::new(["Party", "Criterion", "Value", "Weight"]);
        for (party, name, value, weight) in rows {
            grid.push_cells([
                party.into(),
                name.into(),
                Cell::number(value),
                Cell::percent(weight),
            ]);
        }
        page.heading("The two parties").grid(&grid).note(
            "The insurer's cost is what it keeps plus the premium, and the reinsurer's is what it \
             pays less the premium.",
        );
    }
    page.section(
        "Under each model",
        Grid::of(&found.models)
            .column("Model", |model| model.name.clone())
            .column(&criterion, |model| Cell::number(model.score))
            .column("Standing", |model| if model.is_worst { "worst" } else { "" })
            .optional("Weight", |model| model.weight.map(Cell::percent)),
        "The contract is judged by its worst model, at one price for all. The weights, where they \
         are known, give the blend of scores for which it is best.",
    );
    page.section(
        "Who takes which slice",
        Grid::of(&found.reinsurers)
            .column("Reinsurer", |placement| placement.name.clone())
            .column("Takes", takes)
            .column("Premium", |placement| Cell::number(placement.premium)),
        "The cover is split among the reinsurers in the cheapest way.",
    );
}

fn takes(placement: &Placement) -> String {
    let slices: Vec<String> = placement.slices.iter().map(slice_in_words).collect();
    if slices.is_empty() { "nothing".into() } else { slices.join(", and ") }
}

fn slice_in_words(slice: &Slice) -> String {
    let share = if slice.share == 1.0 { String::new() } else { percent(slice.share) + " of " };
    let (subject, [from, to]) = match slice.losses {
        Some(losses) => ("the cover of the loss", losses),
        None => ("the period's ceded total", [slice.from, slice.to]),
    };
    match to {
        f64::INFINITY if slice.from == 0.0 => format!("{share}the whole cover"),
        f64::INFINITY => format!("{share}{subject} above {}", money(from)),
        _ => format!("{share}{subject} from {} to {}", money(from), money(to)),
    }
}
