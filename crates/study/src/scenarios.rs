//! The decision about contracts on joint scenarios: a problem that has `scenarios` and `risks`.

use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::registry::Context;
use cedent_core::{Contract, Party, Result, Status, checkpoint};
use cedent_design::{JointResult, RiskFigures, Scenarios};
use cedent_report::{
    Aims, Axis, Cell, Chart, Choice, Grid, Page, contract_in_words, money, number,
};

use crate::alternatives::Effort;
use crate::decision::{Chosen, Decision, Figure, Origin};
use crate::questions::{Axes, Tradeoff, is_miss};
use crate::study::Study;
use crate::text::{proof, push_figures};

/// The least risk is known to the gap of an optimum, so a bound at it is loosened by this share.
const AS_GOOD: f64 = 1e-6;

/// One reading of a problem on joint scenarios.
#[derive(Debug)]
pub(crate) struct Joint {
    study: Study,
    problem: Scenarios,
}

type Risk<'a> = (&'a RiskFigures, &'a Arc<dyn Contract>);

fn risks(found: &JointResult) -> Vec<Risk<'_>> {
    found.risks.iter().zip(&found.functions).collect()
}

fn in_words(&(risk, contract): &Risk<'_>) -> String {
    match &risk.trigger {
        _ if risk.recovery <= 0.0 => "no reinsurance".into(),
        None => contract_in_words(&**contract),
        Some(trigger) => {
            let bends = contract.breaks().into_iter().filter(|&bend| bend <= risk.range[1]);
            let most = bends.chain(risk.range).map(|at| contract.ceded(at)).fold(0.0, f64::max);
            format!("a payout on {trigger} of up to {}", money(most))
        }
    }
}

impl Decision for Joint {
    type Figures = JointResult;
    type Best = JointResult;

    fn read(study: &Study, context: Context) -> Result<Self> {
        let problem = Scenarios::from_table(&study.tables(), &context)?;
        Ok(Self { study: study.clone(), problem })
    }

    fn study(&self) -> &Study {
        &self.study
    }

    fn aims(&self) -> Aims {
        let goal = self.problem.goal();
        let reinsurers = goal.reinsurer.as_ref().map(|own| own.1.criterion.clone());
        let own = Aims::new(&goal.objective.criterion, self.problem.constraints());
        let name = match (self.problem.insurers(), &reinsurers) {
            (1, None) => own.name,
            (_, None) => "Sum of the insurers' criteria".into(),
            _ => "Weighted criteria of the parties".into(),
        };
        Aims { name, reinsurers, ..own }
    }

    fn is_open(&self) -> bool {
        self.problem.given().is_err()
    }

    fn solve(&mut self) -> Result<JointResult> {
        self.problem.solve()
    }

    fn evaluate(&self) -> Result<JointResult> {
        self.problem.evaluate(&self.problem.given()?)
    }

    fn uncovered(&self, like: &JointResult, _: Effort) -> Result<JointResult> {
        let nothing: Arc<dyn Contract> = Arc::new(NoReinsurance);
        let mut found = self.problem.evaluate(&vec![nothing; like.risks.len()])?;
        self.advise(&mut found, Origin::Point).map(|()| found)
    }

    fn advise(&self, found: &mut JointResult, _: Origin) -> Result<()> {
        found.economics = self.problem.economics(&*self.study.capital()?, &found.functions).ok();
        checkpoint()
    }

    fn score(&self, found: &JointResult, figure: &Figure) -> Result<f64> {
        figure.criterion.score(&self.problem.position_of(figure.party, &found.functions)?)
    }

    fn figures(best: &JointResult) -> &JointResult {
        best
    }

    fn figures_mut(best: &mut JointResult) -> &mut JointResult {
        best
    }

    fn status(&self, best: &JointResult) -> Option<Status> {
        best.status
    }

    fn warnings(found: &mut JointResult) -> &mut Vec<String> {
        &mut found.warnings
    }

    fn choice(&self, found: &JointResult) -> Choice {
        let words = |risk: &Risk<'_>| format!("{}: {}", risk.0.name, in_words(risk));
        Choice {
            words: risks(found).iter().map(words).collect::<Vec<_>>().join("; "),
            objective: found.objective,
            premium: found.premium,
            recovery: found.ceded.mean,
            margin: found.premium - found.ceded.mean,
            economics: found.economics,
            constraints: found.constraints.clone(),
            warnings: found.warnings.clone(),
        }
    }

    fn show(&self, found: &Chosen<Self>, page: &mut Page) {
        let by_risk = Grid::of(&risks(found))
            .column("Risk", |(risk, _)| risk.name.clone())
            .column("Mean loss", |(risk, _)| Cell::number(risk.gross))
            .column("Premium", |(risk, _)| Cell::number(risk.premium))
            .column("Mean recovery", |(risk, _)| Cell::number(risk.recovery))
            .column("Contract", in_words)
            .into();
        let (aims, mut grid) = (self.aims(), Grid::pairs());
        grid.pair(&aims.name, number(found.objective));
        if let Some(parties) = found.parties {
            grid.pair("Insurers' score", number(parties.insurer));
            grid.pair("Reinsurer's score", number(parties.reinsurer));
        }
        let totals = [("Ceded", found.ceded), ("Retained", found.retained)];
        push_figures(
            &mut grid,
            &self.choice(found),
            totals.map(|(name, of)| (name, of.mean, of.variance)),
        );
        if let Some((status, solver)) = found.status.zip(found.solver.as_ref()) {
            grid.pair("Status", proof(status, solver, found.gap, found.objective));
        }
        aims.write_constraints(
            &found.constraints,
            page.heading("By risk").grid(&by_risk).brief(grid),
        );
    }

    fn picture(&self, found: &Chosen<Self>) -> Result<Page> {
        let mut page = Page::default();
        page.heading("The contracts");
        for (risk, contract) in risks(found) {
            let (from, to) =
                (if risk.trigger.is_some() { risk.range[0] } else { 0.0 }, risk.range[1]);
            let bends = contract.breaks().into_iter().filter(|&bend| from < bend && bend < to);
            let points = [from].into_iter().chain(bends).chain([to]);
            let across = Axis::linear(risk.trigger.as_deref().unwrap_or("Loss"));
            let chart = Chart::new(&risk.name, across, Axis::linear("Paid"));
            page.chart(&chart.line("Reinsurer pays", points.map(|at| (at, contract.ceded(at)))))?;
        }
        Ok(page)
    }

    fn assumptions(&self, _: &JointResult) -> Grid {
        let mut grid = Grid::pairs();
        grid.pair("Scenarios", "They are taken as the whole truth.").pair(
            "Contracts",
            "One of free shape is fitted to them, so on a sample it follows the noise, and its score \
             is better than new scenarios would give.",
        );
        grid
    }

    fn tradeoff<'a>(&'a self, axes: &'a Axes) -> Result<Box<dyn Tradeoff<JointResult> + 'a>> {
        self.problem.with_goal(Party::Insurer, axes.y.criterion.clone(), Vec::new())?;
        Ok(Box::new((self, axes)))
    }
}

/// The best contracts by one figure, within a bound on the other.
fn best(
    (joint, axes): (&Joint, &Axes),
    [optimised, bounded]: [&Figure; 2],
    bound: Option<f64>,
) -> Result<(f64, JointResult)> {
    let constraints = axes.constraints(bounded, bound)?;
    let posed =
        joint.problem.with_goal(optimised.party, optimised.criterion.clone(), constraints)?;
    let found = posed.solve()?;
    Ok((joint.score(&found, &axes.x)?, found))
}

impl Tradeoff<JointResult> for (&Joint, &Axes) {
    fn best_x(&self, y_bound: Option<f64>) -> Result<(f64, JointResult)> {
        let (joint, axes) = *self;
        let (at, mut found) = best(*self, [&axes.x, &axes.y], y_bound)?;
        match self.best_y(Some(at + axes.x.sign() * AS_GOOD * (at.abs() + found.premium))) {
            Err(error) if is_miss(&error) => {
                (found.objective, found.status, found.gap) =
                    (joint.score(&found, &axes.y)?, Some(Status::BestFound), None);
                Ok((at, found))
            }
            cheapest => cheapest,
        }
    }

    fn best_y(&self, x_bound: Option<f64>) -> Result<(f64, JointResult)> {
        best(*self, [&self.1.y, &self.1.x], x_bound)
    }
}
