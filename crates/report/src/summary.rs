//! What a report says about one contract.

use cedent_core::{CriterionStructure, Direction, Evaluation, Problem, Result, Solution, Status};

use crate::{Chart, Grid, Page, contract_in_words, figures, money, number, percent};

/// A contract's figures in words, tables and charts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    problem: &'a Problem,
    evaluation: &'a Evaluation,
    solution: Option<&'a Solution>,
    rivals: &'a [(String, Result<Evaluation>)],
}

impl<'a> Report<'a> {
    /// The report on a given contract.
    pub fn of_contract(problem: &'a Problem, evaluation: &'a Evaluation) -> Self {
        Self { problem, evaluation, solution: None, rivals: &[] }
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

    /// The criterion as a heading, such as "Value at risk at 99.5%".
    pub fn criterion(problem: &Problem) -> String {
        let (criterion, structure) = (problem.criterion(), problem.criterion().structure());
        let level = match &structure {
            CriterionStructure::ExpectedUtility(_) => return "Certainty equivalent".into(),
            CriterionStructure::ValueAtRisk(level)
            | CriterionStructure::ConditionalTailExpectation(level) => Some(*level),
            CriterionStructure::Distortion(w) => w.tail_probability().map(|tail| 1.0 - tail),
            _ => None,
        };
        let mut letters =
            criterion.name().chars().map(|letter| if letter == '-' { ' ' } else { letter });
        let name: String =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        level.map_or(name.clone(), |level| format!("{name} at {}", percent(level)))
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
                contract_in_words(&*found.contract),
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

    fn verdict(&self) -> String {
        let (found, criterion) = (self.evaluation, Self::criterion(self.problem));
        let better = if self.problem.criterion().direction() == Direction::Minimise {
            "less"
        } else {
            "more"
        };
        let bare = self
            .rivals
            .iter()
            .find(|rival| rival.0 == "none")
            .and_then(|rival| rival.1.as_ref().ok());
        let against = bare
            .filter(|_| found.premium > 0.0)
            .map(|bare| format!(", against {} without reinsurance", number(bare.objective)));
        let price = format!(
            "It costs {} a period, and is expected to pay back {}. ",
            money(found.premium),
            money(found.ceded.mean)
        );
        let proof = match self.solution.map(|solution| solution.status) {
            Some(Status::Optimal) => {
                " No contract that the treaty allows is better, if the inputs below are right."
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

    /// Writes the recommendation, the comparison and the charts.
    pub fn write(&self, page: &mut Page) -> Result<()> {
        let (problem, found) = (self.problem, self.evaluation);
        let (words, strategy) = (
            contract_in_words(&*found.contract),
            self.solution.and_then(|solution| solution.strategy.as_ref()),
        );
        let basis = match problem.frequency() {
            _ if found.premium == 0.0 => "",
            Some(_) => ", on each claim",
            None => ", on the period's loss",
        };
        let (opening, now) = (
            if self.solution.is_some() { "Recommended" } else { "Contract" },
            if strategy.is_some() { " now" } else { "" },
        );
        page.lead(&format!("{opening}{now}: {words}{basis}")).paragraph(&self.verdict());
        if let Some(policy) = &found.policy {
            page.paragraph(&format!(
                "It applies to a policy that pays {}.",
                contract_in_words(&**policy)
            ));
        }
        for warning in &found.warnings {
            page.warning(warning);
        }
        page.heading("Cost and benefit").grid(&self.comparison());
        page.paragraph("Each family is shown at its best. The net cost of cover is the premium less the expected recoveries.");
        let mut section = |heading: &str, text: &str, charts: Result<Vec<Chart>>| {
            page.heading(heading).paragraph(text);
            match charts {
                Ok(charts) => charts.iter().try_for_each(|chart| page.chart(chart).map(drop)),
                Err(error) => {
                    page.warning(&format!("This chart could not be drawn: {error}."));
                    Ok(())
                }
            }
        };
        if let Some(strategy) = strategy {
            let text = "The contract changes as the surplus moves. Where there is no line, no cover is bought.";
            section("The strategy", text, Ok(figures::strategy(&**strategy).into()))?;
        }
        let one = |chart: Result<Chart>| chart.map(|chart| vec![chart]);
        section(
            "Who pays what",
            "How one loss is shared.",
            one(figures::shares(problem.claims(), &*found.contract)),
        )?;
        let text = "The chance that a period costs more than each amount. At 0.01, that is one period in a hundred.";
        section("How bad a period can be", text, one(figures::exceedance(problem, found)))?;
        let text = "A flat curve means that a round number nearby does nearly as well.";
        section(
            "Other retentions",
            text,
            one(figures::retentions(problem, found, &Self::criterion(problem))),
        )
    }
}
