//! A contract beside its alternatives, as a board would read them.

use cedent_core::{Evaluation, Problem, Result};

use crate::cell::Cell;
use crate::grid::Grid;
use crate::page::Page;
use crate::words::contract_in_words;

/// Two searches that end this close, relatively, found one contract. The objective is flat at its
/// best, so the premium is known only to about the root of its precision.
const SAME_OBJECTIVE: f64 = 1e-4;
const SAME_PREMIUM: f64 = 2e-2;

/// The market's name for a family of contracts. On each claim, a stop loss is an excess of loss.
pub(crate) fn family_in_words(name: &str, problem: &Problem) -> String {
    let is_per_claim = problem.frequency().is_some();
    match name {
        "none" => "no reinsurance".into(),
        "stop-loss" if is_per_claim => "excess of loss".into(),
        "layer" if is_per_claim => "excess of loss with a limit".into(),
        "change-loss" if is_per_claim => "share of an excess of loss".into(),
        "change-loss" => "share of a stop loss".into(),
        "truncated-stop-loss" if is_per_claim => "truncated excess of loss".into(),
        "given" => "contract given".into(),
        other => other.replace('-', " "),
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A contract's words without their numbers.
fn shape(found: &Evaluation) -> String {
    let words = contract_in_words(&*found.contract);
    words.split(' ').filter(|word| !word.starts_with(char::is_numeric)).collect()
}

fn is_same(one: &Evaluation, other: &Evaluation) -> bool {
    let is_close =
        |a: f64, b: f64, share: f64| a == b || (a - b).abs() <= share * a.abs().min(b.abs());
    is_close(one.objective, other.objective, SAME_OBJECTIVE)
        && is_close(one.premium, other.premium, SAME_PREMIUM)
        && shape(one) == shape(other)
}

/// The table of choices.
pub(crate) struct Alternatives<'a> {
    pub(crate) problem: &'a Problem,
    /// What the first row is called, and its figures.
    pub(crate) chosen: (&'a str, &'a Evaluation),
    pub(crate) rivals: &'a [(String, Result<Evaluation>)],
    /// The objective's heading.
    pub(crate) criterion: &'a str,
}

impl Alternatives<'_> {
    /// Writes each distinct contract once, and below them the families that add none.
    pub(crate) fn write(&self, page: &mut Page, describe: impl Fn(&Evaluation) -> String) {
        let mut shown = vec![(self.chosen.0.to_owned(), self.chosen.1)];
        let mut repeating = Vec::new();
        let mut failures = Vec::new();
        for (name, rival) in self.rivals {
            let family = family_in_words(name, self.problem);
            // A family's search may end at a poorer contract of a simpler family.
            let repeats = |row: &Evaluation, found: &Evaluation| {
                let sign = self.problem.criterion().direction().sign();
                let is_poorer = sign * found.objective >= sign * row.objective;
                is_same(row, found) || name != "given" && is_poorer && shape(row) == shape(found)
            };
            match rival {
                Ok(found) if !shown.iter().any(|row| repeats(row.1, found)) => {
                    shown.push((capitalised(&family), found));
                }
                Ok(_) if name == "none" => {}
                Ok(_) => repeating.push(family),
                Err(error) => failures.push(format!(
                    "{} has no row: {}.",
                    capitalised(&family),
                    error.message()
                )),
            }
        }
        let mut grid =
            Grid::new(["Choice", "Contract", self.criterion, "Premium", "Net cost of cover"]);
        for (name, found) in shown {
            grid.push_cells([
                name.into(),
                describe(found).into(),
                Cell::number(found.objective),
                Cell::money(found.premium),
                Cell::money(found.premium - found.ceded.mean),
            ]);
        }
        page.heading("Cost and benefit").grid(&grid).paragraph(
            "Each kind of contract is shown at its best. The net cost of cover is the premium \
             less the expected recoveries.",
        );
        if !repeating.is_empty() {
            page.note(&format!(
                "At their best, these come to a contract that is shown already: {}.",
                repeating.join("; ")
            ));
        }
        for failure in failures {
            page.note(&failure);
        }
    }
}
