//! A programme's figures as tables, for a terminal and for the report.

use cedent_core::Result;
use cedent_portfolio::{Appraisal, Summary};
use cedent_report::{Cell, Grid, TermSection, criterion_in_words, money, number};

use super::subject::Subject;
use super::words;
use crate::text::push_details;

pub(super) fn terms(found: &Appraisal) -> Grid {
    let mut grid = Grid::new(["Cover", "Placed", "Terms"]);
    for (cover, figures) in found.covers.iter().zip(&found.by_cover) {
        grid.push_cells([
            Cell::text(&figures.name),
            Cell::percent(figures.placed),
            Cell::text(words::terms(cover)),
        ]);
    }
    grid
}

pub(super) fn by_cover(found: &Appraisal) -> Grid {
    let mut grid = Grid::new([
        "Cover",
        "Premium",
        "Rate on line",
        "Recovery",
        "Reinstatements",
        "Attaches",
        "Exhausts",
    ]);
    for cover in &found.by_cover {
        grid.push_cells([
            Cell::text(&cover.name),
            Cell::money(cover.premium),
            cover.rate_on_line.map_or(Cell::text(""), Cell::percent),
            Cell::money(cover.recovery),
            Cell::money(cover.reinstatement_premium),
            Cell::percent(cover.attachment_probability),
            Cell::percent(cover.exhaustion_probability),
        ]);
    }
    grid
}

pub(super) fn return_periods(found: &Appraisal) -> Grid {
    let mut grid = Grid::new(["1 year in", "Gross", "Net", "Gross event", "Net event"]);
    for row in &found.return_periods {
        let amounts = [row.gross, row.net, row.gross_event, row.net_event].map(Cell::money);
        grid.push_cells([Cell::number(row.period)].into_iter().chain(amounts));
    }
    grid
}

pub(super) fn summary(subject: &Subject, found: &Appraisal) -> Grid {
    let mut grid = Grid::new(["", ""]);
    let error = found.standard_error.map(|error| format!(", standard error {}", money(error)));
    grid.push_cells([
        Cell::text(subject.criterion()),
        error.map_or(Cell::number(found.objective), |error| {
            Cell::text(number(found.objective) + &error)
        }),
    ]);
    grid.push_cells([Cell::text("Premium"), Cell::number(found.premium)]);
    let moments = |year: Summary| {
        format!("mean {}, standard deviation {}", number(year.mean), number(year.variance.sqrt()))
    };
    grid.push(["Gross".into(), moments(found.gross)]);
    grid.push(["Net".into(), moments(found.net)]);
    push_details(&mut grid, &found.details);
    grid.push(["Method".into(), words::method(found)]);
    if let Some(search) = &found.search {
        // A gap of mere rounding is not shown.
        let gap = search
            .gap
            .filter(|&gap| gap > 1e-12 * found.objective.abs())
            .map(|gap| format!(", within {gap:.1e}"));
        grid.push([
            "Status".into(),
            format!("{}{}, by {}", search.status, gap.unwrap_or_default(), search.solver),
        ]);
    }
    grid
}

pub(super) fn constraints(subject: &Subject, found: &Appraisal) -> Option<TermSection> {
    TermSection::constraints(
        &subject.programme.constraints().cloned().collect::<Vec<_>>(),
        &found.constraints,
    )
}

pub(super) fn held_out(subject: &Subject, found: &Appraisal) -> Option<Grid> {
    let held_out = found.held_out.as_ref()?;
    let mut grid = Grid::new(["", "Years fitted to", "Held-out years"]);
    grid.push_cells([
        Cell::text(subject.criterion()),
        Cell::number(held_out.fitted),
        Cell::number(held_out.objective),
    ]);
    for (constraint, value) in subject.programme.constraints().zip(&held_out.constraints) {
        let bound = format!(
            "{} {}",
            if value.is_upper { "at most" } else { "at least" },
            number(value.bound)
        );
        grid.push_cells([
            Cell::text(criterion_in_words(&**constraint.criterion())),
            Cell::text(bound),
            Cell::number(value.value),
        ]);
    }
    Some(grid)
}

/// A name such as `none` or `without Top layer`, with that choice's figures or why it has none.
pub(super) type Alternative = (String, Result<Appraisal>);

pub(super) fn alternatives(
    subject: &Subject,
    best: &Appraisal,
    alternatives: &[Alternative],
) -> Grid {
    let criterion = subject.criterion();
    let expected = "Expected cost".to_owned();
    let bounded = subject
        .programme
        .constraints()
        .map(|constraint| criterion_in_words(&**constraint.criterion()));
    let shows_mean = criterion != expected;
    let header = ["Choice".into(), "Premium".into(), criterion]
        .into_iter()
        .chain(shows_mean.then_some(expected))
        .chain(bounded);
    let mut grid =
        Grid::new(header.chain((!best.constraints.is_empty()).then(|| "Constraints".into())));
    let others = alternatives
        .iter()
        .map(|(name, found)| (if name == "none" { "no cover" } else { name }, found.as_ref()));
    for (name, found) in [("the programme", Ok(best))].into_iter().chain(others) {
        let figures: Vec<Cell> = match found {
            Ok(found) => {
                let constraints = found.constraints.iter().map(|constraint| constraint.value);
                let is_met = found.constraints.iter().all(|constraint| constraint.is_met);
                let own = [found.premium, found.objective]
                    .into_iter()
                    .chain(shows_mean.then_some(found.net.mean));
                let standing = Cell::text(if is_met { "met" } else { "not met" });
                own.chain(constraints).map(Cell::number).chain([standing]).collect()
            }
            Err(error) => vec![Cell::text(""), Cell::text(error.to_string())],
        };
        grid.push_cells([Cell::text(name)].into_iter().chain(figures));
    }
    grid
}
