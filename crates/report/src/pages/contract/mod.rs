//! What a report says about one contract.

mod figures;
mod history;
mod terms;

use cedent_core::{Evaluation, Law, Problem, Result, Solution};
use cedent_data::Observations;

use crate::{Aims, Cell, Chart, Choice, Grid, Page, Paper, contract_in_words};

const RETURN_PERIODS: [f64; 8] = [2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 1000.0];

/// A contract's figures in words, tables and charts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    problem: &'a Problem,
    evaluation: &'a Evaluation,
    solution: Option<&'a Solution>,
    claims: Option<&'a Observations>,
    period: &'a str,
}

impl<'a> Report<'a> {
    /// The report on a given contract.
    pub fn of_contract(problem: &'a Problem, evaluation: &'a Evaluation) -> Self {
        Self { problem, evaluation, solution: None, claims: None, period: "period" }
    }

    /// The report on the best contract.
    pub fn of_solution(problem: &'a Problem, solution: &'a Solution) -> Self {
        Self { solution: Some(solution), ..Self::of_contract(problem, solution) }
    }

    /// Adds what the contract would have paid on the claims behind the problem.
    #[must_use]
    pub fn with_claims(self, claims: &'a Observations) -> Self {
        Self { claims: Some(claims), ..self }
    }

    /// Calls the problem's period by its name, such as `year`.
    #[must_use]
    pub fn with_period(self, period: &'a str) -> Self {
        Self { period, ..self }
    }

    fn aims(&self) -> Aims {
        Aims::of_contract(self.problem, self.period)
    }

    /// The contract, and what it applies to.
    pub fn headline(&self) -> String {
        let found = self.evaluation;
        let is_excess = found.contract.parameter("retention").is_some_and(|at| at > 0.0);
        let basis = match self.problem.frequency() {
            _ if found.premium == 0.0 => String::new(),
            Some(_) if is_excess && found.contract.segments().is_some() => {
                ", on each claim (excess of loss)".into()
            }
            Some(_) => ", on each claim".into(),
            None => format!(", on the {}'s loss", self.period),
        };
        let is_dynamic = self.solution.is_some_and(|solution| solution.strategy.is_some());
        contract_in_words(&*found.contract) + &basis + if is_dynamic { ", for now" } else { "" }
    }

    /// Writes the whole report.
    pub fn write(&self, page: &mut Page) -> Result<()> {
        let paper = Paper {
            aims: self.aims(),
            capital: "problem's `capital`".into(),
            chosen: Choice { words: self.headline(), ..Choice::of_contract(self.evaluation) },
            status: self.solution.map(|solution| solution.status),
            rivals: Vec::new(),
        };
        paper.write(&self.picture()?, page);
        self.write_terms(page);
        self.write_details(page)
    }

    /// The chart of how one loss is shared.
    pub fn picture(&self) -> Result<Page> {
        let mut page = Page::default();
        let policy = self.evaluation.policy.as_ref().map(|policy| {
            format!(" It applies to a policy that pays {}.", contract_in_words(&**policy))
        });
        page.heading("Who pays what")
            .paragraph(&format!("How the contract shares one loss.{}", policy.unwrap_or_default()));
        draw(&mut page, figures::shares(self.problem.claims(), &*self.evaluation.contract))?;
        Ok(page)
    }

    /// Writes the tables on the constraints, the two parties, several models and a market.
    pub fn write_terms(&self, page: &mut Page) {
        self.aims().write_constraints(&self.evaluation.constraints, page);
        terms::write(self.problem, self.evaluation, page);
    }

    /// Writes the sections that take time to work out: the outcomes and the charts.
    pub fn write_details(&self, page: &mut Page) -> Result<()> {
        let Self { problem, evaluation: found, .. } = *self;
        self.write_outcomes(page)?;
        self.claims.map_or(Ok(()), |claims| history::write(problem, found, claims, page))?;
        if let Some(strategy) = self.solution.and_then(|solution| solution.strategy.as_ref()) {
            page.heading("The strategy").paragraph(
                "The contract changes as the surplus moves. Where there is no line, no cover is \
                 bought. The tables above are for the contract to hold now.",
            );
            for chart in figures::strategy(&**strategy) {
                page.chart(&chart)?;
            }
        }
        if let Some(best) = self.solution.filter(|best| !best.margins.is_empty()) {
            page.heading("Why this shape").paragraph(
                "A thin slice of loss is ceded where it saves more than it costs, kept where it saves \
                 less, and shared where the two are equal.",
            );
            draw(page, figures::margins(&best.margins, problem.claims(), &*found.contract))?;
        }
        page.heading("Other retentions")
            .paragraph("A flat curve means that a round number nearby does nearly as well.");
        draw(page, figures::retentions(problem, found, &self.aims().name))
    }

    fn write_outcomes(&self, page: &mut Page) -> Result<()> {
        let Self { problem, evaluation: found, period, .. } = *self;
        if let Some(parts) = cost_of_capital(found) {
            page.heading("The cost of capital").grid(&parts).paragraph(&format!(
                "The capital is what a bad {period} costs beyond an average one, and the charge is \
                 the return that it has to earn."
            ));
        }
        page.heading(&format!("How bad a {period} can be")).paragraph(&format!(
            "The amounts that are exceeded once in so many {period}s. The net cost is the claims \
             kept plus the premium."
        ));
        // The table and the chart share the laws of the totals, and so the grids that those build.
        let totals = || -> Result<[Law; 2]> {
            let kept = found.contract.retained_law(problem.claims())?;
            Ok([problem.total(problem.claims().clone())?, problem.total(kept)?])
        };
        let outcomes = totals().and_then(|[gross, kept]| {
            let grid = by_return_period(found, &gross, &kept, period)?;
            Ok((grid, figures::exceedance(&gross, &kept, found.premium, period)))
        });
        match outcomes {
            Ok((grid, chart)) => draw(page.grid(&grid), chart)?,
            Err(error) => _ = page.warning(&format!("This table could not be computed: {error}.")),
        }
        Ok(())
    }
}

/// The gross claims, those kept and the net cost that are passed once in so many periods.
fn by_return_period(found: &Evaluation, gross: &Law, kept: &Law, period: &str) -> Result<Grid> {
    let mut grid = Grid::new([&format!("1 {period} in"), "Gross", "Claims kept", "Net"]);
    let mut push = |name: Cell, gross: f64, kept: f64| {
        grid.push_cells(
            [name].into_iter().chain([gross, kept, kept + found.premium].map(Cell::money)),
        );
    };
    push("Average".into(), found.ceded.mean + found.retained.mean, found.retained.mean);
    for periods in RETURN_PERIODS {
        let level = 1.0 - 1.0 / periods;
        push(Cell::number(periods), gross.quantile(level)?, kept.quantile(level)?);
    }
    Ok(grid)
}

/// The parts of a cost of capital, if that is the criterion.
fn cost_of_capital(found: &Evaluation) -> Option<Grid> {
    let (charge, mut grid) = (found.details.number("capital_charge")?, Grid::pairs());
    grid.pair("Expected claims kept", Cell::money(found.retained.mean))
        .pair("Premium", Cell::money(found.premium))
        .pair("Charge on the capital", Cell::money(charge))
        .pair("Total", Cell::money(found.details.number("expected_cost")? + charge))
        .pair("Capital that is charged", Cell::money(found.details.number("capital")?));
    Some(grid)
}

/// Adds a chart, or the reason that there is none.
fn draw(page: &mut Page, chart: Result<Chart>) -> Result<()> {
    match chart {
        Ok(chart) => page.chart(&chart)?,
        Err(error) => page.warning(&format!("This chart could not be drawn: {error}.")),
    };
    Ok(())
}
