//! The decision about one contract.

mod assumptions;
mod frontier;
mod text;

use std::sync::{Arc, OnceLock};

use cedent_contracts::NoReinsurance;
use cedent_core::registry::{Context, resolve};
use cedent_core::{
    Contract, Economics, Error, ErrorKind, Evaluation, Law, Position, Problem, Result,
    RiskCriterion, Solution, Status, Table, checkpoint,
};
use cedent_data::Observations;
use cedent_fit::Fit;
use cedent_report::{Aims, Choice, Grid, Page};
use cedent_simulation::Bootstrap;
use serde_json::Value;

use crate::advice;
use crate::alternatives::Effort;
use crate::decision::{Chosen, Decision, Figure, Origin, Rivals};
use crate::questions::{Axes, Sampling, Tradeoff};
use crate::study::Study;

/// Unless losses are given, a shared contract is split at this many of its breaks at most.
const MOST_BREAKS_SHOWN: usize = 12;

/// One reading of a problem about one contract, with what was met on the way.
#[derive(Debug)]
pub struct OneContract {
    pub(crate) study: Study,
    pub(crate) problem: Problem,
    /// The problem's own `contract`.
    pub(crate) contract: Option<Arc<dyn Contract>>,
    /// It has what the kinds left: the claims that were read and the laws fitted to them.
    pub(crate) context: Context,
    /// The measure of capital.
    capital: Arc<dyn RiskCriterion>,
    /// The insurer's position with no cover. Its total keeps the grids that it builds, so the points
    /// of a frontier and the rows of a comparison share them.
    gross: OnceLock<Result<Position>>,
}

impl Study {
    /// The problem that the tables describe, and their `contract` if they have one.
    pub fn problem(&self) -> Result<(Problem, Option<Arc<dyn Contract>>)> {
        self.read().map(|reading: OneContract| (reading.problem, reading.contract))
    }
}

impl OneContract {
    pub(crate) fn claims(&self) -> Vec<Arc<Observations>> {
        self.context.notes()
    }

    /// One of the problem's keys as it was written, which is null if it was not.
    fn written(&self, key: &str) -> &Value {
        self.study.values.get(key).unwrap_or(&Value::Null)
    }

    /// The kind of the `claims`, if it is one of these.
    pub(crate) fn claims_kind<'a>(&self, kinds: &[&'a str]) -> Option<&'a str> {
        resolve(self.written("claims")["kind"].as_str()?, kinds)
    }

    /// Whether the `claims` are a law that was fitted to one file.
    pub(crate) fn is_fitted(&self) -> bool {
        self.claims_kind(&["fitted"]).is_some()
    }

    /// Whether the `claims` are those of one file, or a law fitted to them.
    pub(crate) fn is_of_one_file(&self) -> bool {
        self.claims_kind(&["data", "fitted"]).is_some()
    }

    /// The one file behind the problem's `claims`. The reinsurer and other models may have files
    /// of their own, which are read after it.
    pub(crate) fn own_claims(&self) -> Option<Arc<Observations>> {
        let has_others =
            self.problem.reinsurer().claims().is_some() || !self.written("ambiguity").is_null();
        let files = self.claims();
        let is_only_file = files.len() == 1 && !has_others;
        files.first().filter(|_| self.is_of_one_file() || is_only_file).cloned()
    }

    /// The same, if the amounts in that file are the problem's own losses.
    pub(crate) fn own_amounts(&self) -> Option<Arc<Observations>> {
        self.own_claims().filter(|_| self.written("claims")["shift"].is_null())
    }

    /// What a report calls the problem's period. Only dated claims show that it is a year.
    fn period(&self) -> &'static str {
        let is_dated = self.claims().iter().any(|claims| claims.years().is_some());
        if is_dated && self.problem.frequency().is_some() { "year" } else { "period" }
    }

    /// Whether the mean number of claims comes from the file's dates.
    pub(crate) fn is_frequency_estimated(&self) -> bool {
        let is_stated = |key: &&str| self.written("frequency").get(key).is_some();
        self.problem.frequency().is_some() && !["mean", "trials"].iter().any(is_stated)
    }

    /// The economics of a contract, under the law that its premium rests on.
    fn economics(&self, found: &Evaluation) -> Result<Economics> {
        let (problem, insurer) = (&self.problem, self.problem.insurer());
        let is_priced_at_worst = problem.ambiguity_set().is_some_and(|set| set.sets_premium());
        let keeping = |claims: Law| problem.position(claims, 0.0);
        let gross = match &found.worst_law {
            Some(worst) if is_priced_at_worst => keeping(Arc::new(worst.clone()))?,
            _ => self.gross.get_or_init(|| keeping(problem.claims().clone())).clone()?,
        };
        let net = match found.contract.cedes_nothing() {
            true => gross.clone(),
            false => keeping(found.contract.retained_law(gross.retained_claim())?)?,
        };
        let net = net.with_premium(found.premium);
        let has_income = insurer.income().or(insurer.loading()).is_some();
        let income = if has_income { net.income() + insurer.expenses() } else { 0.0 };
        Economics::new(&*self.capital, &gross, &net, income, insurer.expenses())
    }

    /// Adds them, unless the capital cannot be worked out or the claims have no mean.
    fn add_economics(&self, found: &mut Evaluation) -> Result<()> {
        found.economics = match self.economics(found) {
            Err(error) if error.kind() == ErrorKind::PlugIn => return Err(error.at("capital")),
            known => known.ok(),
        };
        checkpoint()
    }

    fn with_economics(&self, found: Result<Evaluation>) -> Result<Evaluation> {
        found.and_then(|mut found| self.add_economics(&mut found).map(|()| found))
    }
}

impl Decision for OneContract {
    type Figures = Evaluation;
    type Best = Solution;

    fn read(study: &Study, context: Context) -> Result<Self> {
        if study.is_programme() || study.is_on_scenarios() {
            return Err(Error::invalid(
                "the problem is a programme or on scenarios, which `ask` takes",
            ));
        }
        let (problem, contract) = Problem::from_table(&study.tables(), &context)?;
        let (capital, gross) = (study.capital()?, OnceLock::new());
        Ok(Self { study: study.clone(), problem, contract, context, capital, gross })
    }

    fn study(&self) -> &Study {
        &self.study
    }

    fn aims(&self) -> Aims {
        Aims::of_contract(&self.problem, self.period())
    }

    fn is_open(&self) -> bool {
        self.contract.is_none()
    }

    fn solve(&mut self) -> Result<Solution> {
        let solution = self.study.optimise(&self.problem)?;
        if let Some(policy) = solution.policy.clone() {
            self.problem = self.problem.to_builder().policy(policy).build()?;
        }
        Ok(solution)
    }

    fn evaluate(&self) -> Result<Evaluation> {
        let missing =
            || Error::invalid("there is no `contract` to evaluate; `cedent solve` finds one");
        self.problem.evaluate(self.contract.clone().ok_or_else(missing)?)
    }

    fn uncovered(&self, _: &Evaluation, _: Effort) -> Result<Evaluation> {
        self.with_economics(self.problem.evaluate(Arc::new(NoReinsurance)))
    }

    fn advise(&self, found: &mut Evaluation, origin: Origin) -> Result<()> {
        advice::advise(self, found, origin)?;
        self.add_economics(found)
    }

    /// It is the value under the worst model.
    fn score(&self, found: &Evaluation, figure: &Figure) -> Result<f64> {
        let alone = self.problem.to_builder().constraints([figure.no_worse_than(0.0)?]).build()?;
        Ok(alone.assess(&found.contract, found.premium)?.constraints[0].value)
    }

    fn reinsurers_claims(&self, found: &Evaluation) -> Result<f64> {
        self.problem.priced_total(&found.contract)?.mean()
    }

    fn figures(best: &Solution) -> &Evaluation {
        best
    }

    fn figures_mut(best: &mut Solution) -> &mut Evaluation {
        &mut best.evaluation
    }

    fn status(&self, best: &Solution) -> Option<Status> {
        Some(best.status)
    }

    fn warnings(found: &mut Evaluation) -> &mut Vec<String> {
        &mut found.warnings
    }

    fn choice(&self, found: &Evaluation) -> Choice {
        Choice::of_contract(found)
    }

    fn show(&self, chosen: &Chosen<Self>, page: &mut Page) {
        self.report(chosen).write_terms(page.brief(self.summary(chosen)));
        if let Some(strategy) = chosen.best().and_then(|best| best.strategy.as_deref()) {
            page.brief(text::by_surplus(strategy));
        }
        for fit in self.context.notes::<Fit>() {
            page.brief(Grid::new([text::fit_in_words(&fit)]));
        }
    }

    fn headline(&self, chosen: &Chosen<Self>) -> String {
        self.report(chosen).headline()
    }

    fn picture(&self, chosen: &Chosen<Self>) -> Result<Page> {
        self.report(chosen).picture()
    }

    fn describe(&self, chosen: &Chosen<Self>, page: &mut Page) -> Result<()> {
        match self.own_amounts() {
            Some(claims) => self.report(chosen).with_claims(&claims).write_details(page)?,
            None => self.report(chosen).write_details(page)?,
        }
        self.describe_claims(page)?;
        for rival in self.context.notes::<advice::Rival>() {
            rival.describe(&self.aims().name, page);
        }
        Ok(())
    }

    fn assumptions(&self, found: &Evaluation) -> Grid {
        assumptions::of(self, found)
    }

    fn rivals(&self, _: &Evaluation) -> Result<Rivals<Evaluation>> {
        let mut rivals = cedent_search::compare(&self.problem);
        rivals.retain(|rival| rival.0 != "none");
        rivals.extend(self.contract.is_some().then(|| ("given".into(), self.evaluate())));
        let titled = |(name, found): (String, _)| {
            (name.clone(), self.family_in_words(&name), self.with_economics(found))
        };
        let rivals = rivals.into_iter().map(titled).collect();
        checkpoint().map(|()| rivals)
    }

    /// A law's own table is left out, since that of a Pareto tail lists every claim below the tail.
    fn fits(&self) -> Vec<Table> {
        self.context.notes::<Fit>().iter().map(|fit| fit.table().without("claims")).collect()
    }

    /// A contract that reinsurers share is shown at its breaks, and at one loss beyond them.
    fn telling_losses(&self, found: &Evaluation) -> Result<Vec<f64>> {
        if found.contract.shares(0.0).is_empty() {
            return Ok(Vec::new());
        }
        let breaks = found.contract.breaks().into_iter().filter(|loss| loss.is_normal());
        let mut losses: Vec<f64> = breaks.take(MOST_BREAKS_SHOWN).collect();
        losses.push(losses.last().map_or(self.problem.claims().typical_loss()?, |last| 2.0 * last));
        Ok(losses)
    }

    fn split(&self, found: &Evaluation, loss: f64) -> Result<(f64, Vec<(String, f64)>)> {
        Ok((found.contract.ceded(loss), found.contract.shares(loss)))
    }

    fn tradeoff<'a>(&'a self, axes: &'a Axes) -> Result<Box<dyn Tradeoff<Solution> + 'a>> {
        if self.problem.treaty().is_dynamic() || self.problem.cover_to_design().is_some() {
            return Err(Error::invalid(
                "a frontier needs a static treaty and a given policy: remove `treaty.dynamic` and \
                 `insurer.min_cover`",
            ));
        }
        Ok(Box::new(frontier::Contracts { reading: self, axes }))
    }

    fn simulate(&self, found: &Chosen<Self>, sampling: &Sampling) -> Result<Table> {
        if self.problem.ambiguity_set().is_some() {
            return Err(Error::invalid(
                "a set of laws has no one law to draw from; give a result's `worst_law` as `claims`",
            ));
        }
        let strategy = found.best().and_then(|best| best.strategy.as_deref());
        let mut estimate = match strategy {
            Some(strategy) => sampling.strategy(&self.problem, strategy)?,
            None => sampling.contract(&self.problem, &found.contract)?,
        };
        // The paths are the insurer's own, under `claims`.
        let own_model = found.models.first().map(|model| model.score);
        let own_score = own_model.or(found.parties.map(|parties| parties.insurer));
        if own_score.is_some() {
            estimate.warnings.push(
                "The simulation checks the insurer's criterion under `claims`, which is only a part \
                 of this problem's objective."
                    .into(),
            );
        }
        let keys = Table::new()
            .with("contract", found.contract.table())
            .with("dynamic", strategy.is_some())
            .with_number("computed", own_score.unwrap_or(found.objective))
            .with_all(estimate.table());
        Ok(if found.notes.is_empty() { keys } else { keys.with("notes", found.notes.clone()) })
    }

    fn is_observed(&self) -> bool {
        !self.claims().is_empty()
    }

    fn terms(&self, best: &Solution, is_resample: bool) -> Table {
        if is_resample { Bootstrap::figures(best) } else { Bootstrap::estimates(best) }
    }
}
