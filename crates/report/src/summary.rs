//! What a report says about one contract.

use cedent_core::{Direction, Evaluation, Problem, Result, Solution, Status};
use cedent_data::Observations;

use crate::alternatives::Alternatives;
use crate::history::History;
use crate::outcomes;
use crate::{
    Chart, Grid, Page, TermSection, contract_in_words, criterion_in_words, figures, money, number,
};

/// A contract's figures in words, tables and charts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    problem: &'a Problem,
    evaluation: &'a Evaluation,
    solution: Option<&'a Solution>,
    rivals: &'a [(String, Result<Evaluation>)],
    claims: Option<&'a Observations>,
    period: &'a str,
}

impl<'a> Report<'a> {
    /// The report on a given contract.
    pub fn of_contract(problem: &'a Problem, evaluation: &'a Evaluation) -> Self {
        Self { problem, evaluation, solution: None, rivals: &[], claims: None, period: "period" }
    }

    /// The report on the best contract.
    pub fn of_solution(problem: &'a Problem, solution: &'a Solution) -> Self {
        Self { solution: Some(solution), ..Self::of_contract(problem, solution) }
    }

    /// Adds named alternatives, of which `none` is the one without reinsurance.
    #[must_use]
    pub fn with_rivals(self, rivals: &'a [(String, Result<Evaluation>)]) -> Self {
        Self { rivals, ..self }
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

    /// The objective as a heading, such as "Value at risk at 99.5%".
    pub fn criterion(problem: &Problem) -> String {
        match criterion_in_words(&**problem.criterion()) {
            _ if problem.reinsurer().weight() > 0.0 => "Both parties' weighted criteria".into(),
            name if problem.models().len() > 1 => format!("{name}, under the worst model"),
            name => name,
        }
    }

    /// The contract beside its rivals.
    pub fn comparison(&self) -> Grid {
        let criterion = Self::criterion(self.problem);
        let mut grid =
            Grid::new(["Choice", "Contract", &criterion, "Premium", "Net cost of cover"]);
        let row = |name: &str, found: &Evaluation| {
            let margin = money(found.premium - found.ceded.mean);
            [
                name.into(),
                contract_in_words(&*found.contract) + shortfall(self.problem, found),
                number(found.objective),
                money(found.premium),
                margin,
            ]
        };
        grid.push(row(
            self.solution
                .map_or("given", |best| if best.strategy.is_some() { "dynamic" } else { "best" }),
            self.evaluation,
        ));
        for (name, rival) in self.rivals {
            match rival {
                Ok(found) => grid.push(row(name, found)),
                Err(error) => grid.push([name.as_str(), error.message()]),
            }
        }
        grid
    }

    fn without_reinsurance(&self) -> Option<&'a Evaluation> {
        self.rivals.iter().find(|rival| rival.0 == "none")?.1.as_ref().ok()
    }

    fn verdict(&self) -> String {
        let (found, criterion) = (self.evaluation, Self::criterion(self.problem));
        let better = if self.problem.criterion().direction() == Direction::Minimise {
            "less"
        } else {
            "more"
        };
        let bare = self.without_reinsurance();
        let against = bare
            .filter(|_| found.premium > 0.0)
            .map(|bare| format!(", against {} without reinsurance", number(bare.objective)));
        let price = format!(
            "It costs {} a {}, and is expected to pay back {}. ",
            money(found.premium),
            self.period,
            money(found.ceded.mean)
        );
        let proof = match self.solution.map(|solution| solution.status) {
            Some(Status::Optimal) => {
                " No contract that is allowed is better, if the inputs below are right."
            }
            Some(_) => " It is the best that a search found; a better one may exist.",
            None => "",
        };
        let price = if found.premium > 0.0 { price.as_str() } else { "" };
        format!(
            "{price}{criterion} ({better} is better): {}{}.{proof}",
            number(found.objective),
            against.unwrap_or_default()
        )
    }

    /// The contract, and what it applies to.
    fn headline(&self) -> String {
        let found = self.evaluation;
        let opening = match self.solution {
            Some(Solution { strategy: Some(_), .. }) => "Recommended now",
            Some(_) => "Recommended",
            None => "Contract",
        };
        let words = contract_in_words(&*found.contract);
        let is_excess =
            found.contract.parameter("retention").is_some_and(|retention| retention > 0.0);
        match self.problem.frequency() {
            _ if found.premium == 0.0 => format!("{opening}: {words}"),
            Some(_) if is_excess && found.contract.segments().is_some() => {
                format!("{opening}: {words}, on each claim (excess of loss)")
            }
            Some(_) => format!("{opening}: {words}, on each claim"),
            None => format!("{opening}: {words}, on the {}'s loss", self.period),
        }
    }

    /// Writes the recommendation, the comparison, the outcomes and the charts.
    pub fn write(&self, page: &mut Page) -> Result<()> {
        let Self { problem, evaluation: found, rivals, .. } = *self;
        page.lead(&self.headline()).paragraph(&self.verdict());
        if let Some(policy) = &found.policy {
            page.paragraph(&format!(
                "It applies to a policy that pays {}.",
                contract_in_words(&**policy)
            ));
        }
        for warning in &found.warnings {
            page.warning(warning);
        }
        for section in TermSection::all(problem, found) {
            page.heading(section.heading).grid(&section.grid).paragraph(section.explanation);
        }
        let criterion = Self::criterion(problem);
        let chosen = (if self.solution.is_some() { "Recommended" } else { "This contract" }, found);
        let describe =
            |found: &Evaluation| contract_in_words(&*found.contract) + shortfall(problem, found);
        Alternatives { problem, chosen, rivals, criterion: &criterion }.write(page, describe);
        self.write_outcomes(page)?;
        if let Some(claims) = self.claims {
            History { problem, found, claims }.write(page)?;
        }
        if let Some(strategy) = self.solution.and_then(|solution| solution.strategy.as_ref()) {
            page.heading("The strategy").paragraph(
                "The contract changes as the surplus moves. Where there is no line, no cover is \
                 bought. The tables above are for the contract to hold now.",
            );
            figures::strategy(&**strategy)
                .into_iter()
                .try_for_each(|chart| draw(page, Ok(chart)))?;
        }
        page.heading("Who pays what").paragraph("How one loss is shared.");
        draw(page, figures::shares(problem.claims(), &*found.contract))?;
        page.heading("Other retentions")
            .paragraph("A flat curve means that a round number nearby does nearly as well.");
        draw(page, figures::retentions(problem, found, &criterion))
    }

    fn write_outcomes(&self, page: &mut Page) -> Result<()> {
        let Self { problem, evaluation: found, period, .. } = *self;
        if let Some(parts) = outcomes::cost_of_capital(found, self.without_reinsurance()) {
            page.heading("The cost of capital").grid(&parts).paragraph(&format!(
                "The capital is what a bad {period} costs beyond an average one, and the charge is \
                 the return that it has to earn."
            ));
        }
        page.heading(&format!("How bad a {period} can be")).paragraph(&format!(
            "The claims that are exceeded once in so many {period}s: gross, and net of what the \
             cover pays."
        ));
        match outcomes::by_return_period(problem, found, period) {
            Ok(grid) => page.grid(&grid),
            Err(error) => page.warning(&format!("This table could not be computed: {error}.")),
        };
        draw(page, figures::exceedance(problem, found, period))
    }
}

/// Adds a chart, or the reason that there is none.
fn draw(page: &mut Page, chart: Result<Chart>) -> Result<()> {
    match chart {
        Ok(chart) => page.chart(&chart)?,
        Err(error) => page.warning(&format!("This chart could not be drawn: {error}.")),
    };
    Ok(())
}

/// The words to add to a contract that is shown for comparison but would not do.
fn shortfall(problem: &Problem, found: &Evaluation) -> &'static str {
    if found.constraints.iter().any(|constraint| !constraint.is_met) {
        ", which misses a constraint"
    } else if found.premium == 0.0 && problem.treaty().spend().is_some_and(|spend| spend > 0.0) {
        ", which leaves the premium unspent"
    } else {
        ""
    }
}
