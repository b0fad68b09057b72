//! The answer of `solve` and of `evaluate`, and the report on a programme.

use std::fmt;

use cedent_core::{Error, ErrorKind, Party, Result, Table};
use cedent_portfolio::{Appraisal, Method};
use cedent_report::{Cell, Grid, Page, criterion_in_words};

use super::grids::{self, Alternative};
use super::subject::Subject;
use super::{charts, words};
use crate::answer::Answer;
use crate::study::Study;

/// The frontier in a report has this many points.
const POINTS_IN_A_REPORT: usize = 8;

/// A further table under the figures, with what goes into the JSON for it.
#[derive(Debug)]
pub(super) struct Addition {
    pub(super) heading: &'static str,
    pub(super) explanation: &'static str,
    pub(super) grid: Grid,
    pub(super) keys: Table,
}

#[derive(Debug)]
pub(crate) struct Appraised {
    pub(super) subject: Subject,
    pub(super) found: Appraisal,
    pub(super) addition: Option<Addition>,
}

impl Study {
    pub(super) fn solve_programme(&self) -> Result<Appraised> {
        let subject = self.subject()?;
        Ok(Appraised {
            found: subject.located(subject.programme.solve())?,
            subject,
            addition: None,
        })
    }

    /// The best programme if a term is open, and otherwise the one written, feasible or not.
    pub(super) fn settle_programme(&self) -> Result<Appraised> {
        let subject = self.subject()?;
        let found = if subject.programme.is_open() {
            subject.programme.solve()
        } else {
            subject.programme.evaluate()
        };
        Ok(Appraised { found: subject.located(found)?, subject, addition: None })
    }

    pub(super) fn evaluate_programme(&self, losses: &[f64]) -> Result<Appraised> {
        let subject = self.subject()?;
        let found = subject.located(subject.programme.evaluate())?;
        let addition = (!losses.is_empty()).then(|| splits(&subject, &found, losses)).transpose();
        let addition = addition.map_err(|error| {
            Error::new(error.kind(), error.message()).at(self.naming.option("loss"))
        })?;
        Ok(Appraised { subject, found, addition })
    }
}

/// Who pays what of each loss, if it is the first of its year.
fn splits(subject: &Subject, found: &Appraisal, losses: &[f64]) -> Result<Addition> {
    let names = || found.by_cover.iter().map(|cover| &*cover.name);
    let mut grid = Grid::new(["Loss"].into_iter().chain(names()).chain(["Retained"]));
    let mut tables = Vec::new();
    for &loss in losses {
        let recoveries = subject.programme.recoveries_on(loss)?;
        let ceded = recoveries.iter().sum::<f64>();
        grid.push_cells(
            [loss]
                .into_iter()
                .chain(recoveries.iter().copied())
                .chain([loss - ceded])
                .map(Cell::number),
        );
        let part = |(name, amount): (&str, f64)| {
            Table::new().with("name", name).with_number("ceded", amount)
        };
        let table = Table::new()
            .with_number("loss", loss)
            .with_number("ceded", ceded)
            .with_number("retained", loss - ceded);
        tables.push(table.with("parts", names().zip(recoveries).map(part).collect::<Vec<_>>()));
    }
    Ok(Addition {
        heading: "Each cover's part",
        explanation: "Each loss is taken as the first of its year, with all annual terms unused.",
        grid,
        keys: Table::new().with("splits", tables),
    })
}

impl fmt::Display for Appraised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject, found, addition } = self;
        let has_covers = !found.covers.is_empty();
        let grids = [
            has_covers.then(|| grids::terms(found)),
            has_covers.then(|| grids::by_cover(found)),
            Some(grids::summary(subject, found)),
            grids::constraints(subject, found).map(|section| section.grid),
            grids::held_out(subject, found),
            (!found.return_periods.is_empty()).then(|| grids::return_periods(found)),
            addition.as_ref().map(|addition| addition.grid.clone()),
        ];
        f.write_str(&grids.iter().flatten().map(Grid::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl Answer for Appraised {
    fn table(&self) -> Table {
        self.found.table().with_all(
            self.addition.as_ref().map(|addition| addition.keys.clone()).unwrap_or_default(),
        )
    }

    fn headline(&self) -> String {
        words::headline(&self.found)
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        self.describe_beside(&self.subject.programme.alternatives(&self.found)?, page)
    }
}

impl Appraised {
    /// The whole report, with these alternatives.
    pub(super) fn describe_beside(
        &self,
        alternatives: &[Alternative],
        page: &mut Page,
    ) -> Result<()> {
        let Self { subject, found, addition } = self;
        let verb = if subject.programme.is_open() { "Buy" } else { "The programme:" };
        page.lead(&format!("{verb} {}", words::headline(found)));
        for warning in &found.warnings {
            page.warning(warning);
        }
        page.heading("The figures").grid(&grids::summary(subject, found));
        if let Some(section) = grids::constraints(subject, found) {
            page.heading(section.heading).paragraph(section.explanation).grid(&section.grid);
        }
        if !found.covers.is_empty() {
            self.describe_covers(page)?;
            page.heading("What each cover is worth").paragraph(
                "Each row leaves out one cover, or all of them. The others keep their terms and shares.",
            );
            page.grid(&grids::alternatives(subject, found, alternatives));
        }
        if !found.return_periods.is_empty() {
            page.heading("By return period").paragraph(
                "Each amount is exceeded in no more than one year out of that many. The net cost of a \
                 year includes all premiums, and that of an event none.",
            );
            page.chart(&charts::return_periods(subject, found))?
                .grid(&grids::return_periods(found));
        }
        self.describe_frontier(page)?;
        self.describe_held_out(page);
        if let Some(addition) = addition {
            page.heading(addition.heading).paragraph(addition.explanation).grid(&addition.grid);
        }
        self.describe_assumptions(page);
        Ok(())
    }

    fn describe_covers(&self, page: &mut Page) -> Result<()> {
        page.heading("The tower").paragraph("Each cover is as wide as the share that it takes. The insurer keeps what is left blank.");
        for chart in charts::tower(&self.subject, &self.found) {
            page.chart(&chart)?;
        }
        page.grid(&grids::terms(&self.found));
        page.heading("By cover").paragraph(
            "Amounts are for the share placed. The premium is due at the start, and the recovery and the \
             reinstatement premiums are what a year brings on average. A cover attaches in a year in \
             which it pays anything, and is exhausted when it pays its annual limit.",
        );
        page.grid(&grids::by_cover(&self.found));
        Ok(())
    }

    /// Draws the frontier, if there is something to choose and a risk to set against the cost.
    fn describe_frontier(&self, page: &mut Page) -> Result<()> {
        let frontier = match self.subject.frontier(Some(POINTS_IN_A_REPORT)) {
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::PlugIn) => {
                return Err(error);
            }
            Ok(frontier) if frontier.points.len() > 1 => frontier,
            _ => return Ok(()),
        };
        let mut bounded = self.subject.programme.constraints().zip(&self.found.constraints);
        let in_constraint = bounded.find(|(constraint, value)| {
            value.party == Party::Insurer
                && criterion_in_words(&**constraint.criterion()) == frontier.x_name
        });
        let risk = in_constraint.map_or(self.found.objective, |(_, value)| value.value);
        page.heading("Cost against risk").paragraph(
            "Each point is the cheapest programme found for its risk, among those that the open terms \
             allow. Where the curve is steep, safety is dear.",
        );
        page.chart(&frontier.chart().points("This programme", [(risk, self.found.net.mean)]))?;
        page.grid(&frontier.grid(Cell::money));
        Ok(())
    }

    fn describe_held_out(&self, page: &mut Page) {
        let Some(grid) = grids::held_out(&self.subject, &self.found) else { return };
        let how = match self.found.method {
            Method::Table => {
                "the terms were chosen again on each half of the table and scored on the other half. \
                 The figures are the average of both ways."
            }
            _ => "the programme was also scored on as many fresh years.",
        };
        page.heading("On other years");
        page.paragraph(&format!(
            "Terms that are fitted to some years look better there than they are. So {how}"
        ));
        page.grid(&grid);
    }

    fn describe_assumptions(&self, page: &mut Page) {
        let is_unlimited = |cover: &Table| {
            words::kind_of(cover) == "excess-of-loss"
                && cover.get("reinstatements").is_none()
                && cover.get("aggregate_limit").is_none()
        };
        page.heading("What it assumes").paragraph(
            "Losses are taken as they are given, and every reinsurer pays. Annual \
             terms are used up in the order of the events, and reinstatement premiums are pro rata to \
             amount, not to time. A later stage applies to what the earlier ones leave.",
        );
        if self.found.covers.iter().any(is_unlimited) {
            page.paragraph("A layer whose terms name no reinstatements has unlimited free ones.");
        }
        for note in &self.found.notes {
            page.note(note);
        }
    }
}
