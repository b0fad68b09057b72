//! A programme's figures as tables and charts.

use cedent_portfolio::{Appraisal, LineFigures, Method, ReturnPeriod};
use cedent_report::{
    Aims, Axis, Cell, Chart, Choice, Grid, Page, criterion_in_words, money, number,
};

use super::words;
use crate::text::{proof, push_details, push_figures};

pub(super) fn write(aims: &Aims, choice: &Choice, found: &Appraisal, page: &mut Page) {
    by_cover(found, page);
    by_line(found, page);
    page.brief(summary(aims, choice, found));
    aims.write_constraints(&found.constraints, page);
    held_out(aims, found, page);
    page.section(
        "By return period",
        Grid::of(&found.return_periods)
            .column("1 year in", |row| Cell::number(row.period))
            .column("Gross", |row| Cell::money(row.gross))
            .column("Net", |row| Cell::money(row.net))
            .column("Gross event", |row| Cell::money(row.gross_event))
            .column("Event kept", |row| Cell::money(row.net_event)),
        "Each amount is exceeded in no more than one year out of that many. What is kept of the \
         year's largest event includes no premiums.",
    );
}

fn by_cover(found: &Appraisal, page: &mut Page) {
    if found.covers.is_empty() {
        return;
    }
    let mut terms = Grid::new(["Cover", "Placed", "Terms"]);
    for (written, cover) in found.covers.iter().zip(&found.by_cover) {
        terms.push_cells([
            Cell::text(&cover.name),
            Cell::percent(cover.placed),
            words::terms(written).into(),
        ]);
    }
    let multiple = |times: f64| Cell::number(times).shown_as(format!("{times:.2}"));
    let figures = Grid::of(&found.by_cover)
        .column("Cover", |cover| cover.name.clone())
        .column("Premium", |cover| Cell::money(cover.premium))
        .optional("Rate on line", |cover| cover.rate_on_line.map(Cell::rate))
        .optional("Loss on line", |cover| cover.loss_on_line.map(Cell::rate))
        .optional("Multiple", |cover| cover.multiple.map(multiple))
        .column("Recovery", |cover| Cell::money(cover.recovery))
        .column("Reinstatements", |cover| Cell::money(cover.reinstatement_premium))
        .column("Attaches", |cover| Cell::rate(cover.attachment_probability))
        .column("Exhausts", |cover| Cell::rate(cover.exhaustion_probability));
    page.heading("By cover").grid(&terms).grid(&figures.into()).note(
        "Amounts are for the share placed, and rates hold whether or not a cover is bought. The loss \
         on line is the expected recovery over the limit, and the multiple is the premium over that \
         recovery. The premium is due at the start, and reinstatement premiums come on top. A cover \
         attaches in a year in which it pays anything, and is exhausted when it pays its annual limit.",
    );
}

/// A row for each line and one for all, if there are several.
fn by_line(found: &Appraisal, page: &mut Page) {
    if found.by_line.len() < 2 {
        return;
    }
    let each = found.by_line.chunks(1).map(|line| (line[0].name.as_str(), line));
    let rows: Vec<_> = each.chain([("All lines", &found.by_line[..])]).collect();
    let total = |figure: fn(&LineFigures) -> Option<f64>| {
        move |row: &(&str, &[LineFigures])| {
            row.1.iter().map(figure).sum::<Option<f64>>().map(Cell::money)
        }
    };
    page.section(
        "By line",
        Grid::of(&rows)
            .column("Line", |row| row.0)
            .optional("Income", total(|line| line.income))
            .optional("Expenses", total(|line| line.income.and(Some(line.expenses))))
            .optional("Gross claims", total(|line| Some(line.gross)))
            .optional("Net cost", total(|line| Some(line.net)))
            .optional("Gross result", total(|line| Some(line.income? - line.expenses - line.gross)))
            .optional("Net result", total(|line| Some(line.income? - line.expenses - line.net)))
            .optional("Gross capital", total(|line| line.gross_capital))
            .optional("Net capital", total(|line| line.capital)),
        "The figures are for an average year. The premium of a cover on several lines is split by \
         their incomes, so one line may pay for another's cover. A line's capital is its share of the \
         whole, by what it costs in the bad years of the whole book.",
    );
}

fn summary(aims: &Aims, choice: &Choice, found: &Appraisal) -> Grid {
    let mut grid = Grid::pairs();
    let error = found.standard_error.map(|error| format!(", standard error {}", money(error)));
    grid.pair(&aims.name, number(found.objective) + &error.unwrap_or_default());
    let totals = [("Gross", found.gross), ("Net", found.net)];
    push_figures(&mut grid, choice, totals.map(|(name, of)| (name, of.mean, of.variance)));
    push_details(&mut grid, &found.details);
    grid.pair("Method", words::method(found));
    if let Some(search) = &found.search {
        grid.pair("Status", proof(search.status, &search.solver, search.gap, found.objective));
    }
    grid
}

fn held_out(aims: &Aims, found: &Appraisal, page: &mut Page) {
    let Some(other) = &found.held_out else { return };
    let mut grid = Grid::new(["", "Years fitted to", "Held-out years"]);
    grid.push_cells([
        Cell::text(&aims.name),
        Cell::number(other.fitted),
        Cell::number(other.objective),
    ]);
    for (constraint, value) in aims.constraints.iter().zip(&other.constraints) {
        let side = if value.is_upper { "at most" } else { "at least" };
        grid.push_cells([
            Cell::text(criterion_in_words(&**constraint.criterion())),
            Cell::number(value.bound).shown_as(format!("{side} {}", number(value.bound))),
            Cell::number(value.value),
        ]);
    }
    let how = match found.method {
        Method::Table => {
            "the terms were chosen again on each half of the table and scored on the other half. \
             The figures are the average of both ways."
        }
        _ => "the programme was also scored on as many fresh years.",
    };
    let why =
        format!("Terms that are fitted to some years look better there than they are. So {how}");
    page.heading("On other years").paragraph(&why).grid(&grid);
}

pub(super) fn return_periods(rows: &[ReturnPeriod]) -> Chart {
    let curve =
        |amount: fn(&ReturnPeriod) -> f64| rows.iter().map(move |row| (row.period, amount(row)));
    Chart::new("", Axis::log("Return period (years)"), Axis::linear("Cost"))
        .line("Gross year", curve(|row| row.gross))
        .line("Net year", curve(|row| row.net))
        .dashed("Gross largest event", curve(|row| row.gross_event))
        .dashed("Kept of the largest event", curve(|row| row.net_event))
}
