//! Expected cost against risk, for tracing a frontier.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cedent_core::goal::{Finances, Goal, Measure};
use cedent_core::{Constraint, Error, Party, Result, RiskCriterion, Status, Watch};
use cedent_criteria::Mean;

use super::problem::Programme;
use crate::appraisal::{Appraisal, Search};
use crate::experience::Experience;
use crate::search::{Space, Starts, Trial, is_stop, search};

/// A programme's expected net cost against its risk. The searches share what they work out.
///
/// The risk is the criterion. If that is the mean itself, it is the criterion of the first
/// constraint that is not, on either party, whose bound then plays no part. Other constraints hold.
#[derive(Debug)]
pub struct Tradeoff<'a> {
    programme: &'a Programme,
    book: Experience<'a>,
    risk: Arc<dyn RiskCriterion>,
    /// Whose risk it is.
    party: Party,
    others: Vec<Constraint>,
    /// The safest and the cheapest programme, from which the searches between them start.
    ends: [OnceLock<Trial>; 2],
    findings: Mutex<Findings>,
}

/// Answers, each after its risk with the sign that makes less better.
#[derive(Debug, Default)]
struct Findings {
    recent: Vec<(f64, Trial)>,
    /// Those that searches may start from, the safest first.
    shared: Vec<(f64, Trial)>,
}

impl Programme {
    /// The trade-off between expected net cost and risk.
    pub fn tradeoff(&self) -> Result<Tradeoff<'_>> {
        if !self.is_open() {
            let message = "a frontier needs something to choose: leave a term open, such as `placed = { from = 0, to = 1 }`";
            return Err(Error::invalid(message).at("covers"));
        }
        let mut others: Vec<Constraint> = self.constraints().cloned().collect();
        let first = self.goal.constraints.iter().position(|bound| !bound.measure.is_mean());
        let (risk, party) = match first {
            _ if !self.goal.objective.is_mean() => (self.criterion().clone(), Party::Insurer),
            Some(position) => {
                let bounded = others.remove(position);
                (bounded.criterion().clone(), bounded.party())
            }
            None => {
                let message = "a frontier sets the mean against a measure of risk, such as `tail-value-at-risk`; give one here or in a constraint";
                return Err(Error::invalid(message).at("criterion"));
            }
        };
        let book = Experience::ranked(self.losses.years()?);
        Ok(Tradeoff {
            programme: self,
            book,
            risk,
            party,
            others,
            ends: Default::default(),
            findings: Mutex::default(),
        })
    }
}

impl Tradeoff<'_> {
    /// The measure of risk.
    pub fn risk(&self) -> &Arc<dyn RiskCriterion> {
        &self.risk
    }

    /// The programme with the best risk, among those whose expected cost is at most `cost`.
    /// Returns that risk, and the figures in the form of [`cheapest`](Self::cheapest).
    pub fn safest(&self, cost: Option<f64>) -> Result<(f64, Appraisal)> {
        let bound = cost.map(|cost| Constraint::at_most(Arc::new(Mean), cost)).transpose()?;
        let (best, trial) =
            self.optimise(&self.for_risk(bound)?, cost.is_none().then_some(0), &[])?;
        let risk = best.objective;
        self.record(risk, trial);
        let shown = self.scored(&best, &self.for_cost(risk.is_finite().then_some(risk))?)?;
        // Another programme may be as safe and cheaper, so as a least cost it is not proved.
        let search =
            best.search.map(|search| Search { status: Status::BestFound, gap: None, ..search });
        Ok((risk, Appraisal { search, ..shown }))
    }

    /// The programme with the least expected cost, among those whose risk is no worse than `risk`.
    /// Returns its own risk, and its figures with the expected cost as their objective.
    pub fn cheapest(&self, risk: Option<f64>) -> Result<(f64, Appraisal)> {
        let near = risk.map(|risk| self.findings_about(risk)).unwrap_or_default();
        let (best, trial) =
            self.optimise(&self.for_cost(risk)?, risk.is_none().then_some(1), &near)?;
        let own = match best.constraints.last().filter(|_| risk.is_some()) {
            Some(bounded) => bounded.value,
            None => self.scored(&best, &self.for_risk(None)?)?.objective,
        };
        self.record(own, trial);
        Ok((own, best))
    }

    /// Lets later calls of [`cheapest`](Self::cheapest) start from the answers so far. A bound
    /// that lies between two of those then needs only a short search. Sharing at fixed moments,
    /// and not whenever an answer comes, keeps the answers the same on any number of threads.
    pub fn share_findings(&self) {
        let Findings { recent, shared } = &mut *self.findings();
        shared.append(recent);
        let by_terms = |a: &Trial, b: &Trial| {
            (&a.terms, &a.placement.shares).partial_cmp(&(&b.terms, &b.placement.shares))
        };
        shared.sort_by(|a, b| {
            a.0.total_cmp(&b.0).then(by_terms(&a.1, &b.1).unwrap_or(Ordering::Equal))
        });
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, risk: f64, trial: Trial) {
        self.findings().recent.push((self.risk.direction().sign() * risk, trial));
    }

    /// The nearest shared answer that meets a bound on the risk and the nearest that does not,
    /// or none if there are not both.
    fn findings_about(&self, risk: f64) -> Vec<Trial> {
        let shared = &self.findings().shared;
        let bound = self.risk.direction().sign() * risk;
        let meeting = shared.partition_point(|found| found.0 <= bound);
        let pair = meeting.checked_sub(1).and_then(|last| shared.get(last..=meeting));
        pair.unwrap_or_default().iter().map(|found| found.1.clone()).collect()
    }

    fn goal(&self, criterion: Arc<dyn RiskCriterion>, bound: Option<Constraint>) -> Result<Goal> {
        self.programme.goal.with(criterion, self.others.iter().cloned().chain(bound).collect())
    }

    /// The least expected cost, under a bound on the risk.
    fn for_cost(&self, risk: Option<f64>) -> Result<Goal> {
        let bound = risk.map(|risk| Constraint::no_worse_than(self.risk.clone(), risk));
        self.goal(Arc::new(Mean), bound.transpose()?.map(|bound| bound.on(self.party)))
    }

    /// The least risk.
    fn for_risk(&self, bound: Option<Constraint>) -> Result<Goal> {
        let mut goal = self.goal(self.risk.clone(), bound)?;
        if self.party == Party::Reinsurer {
            let (risk, sign) = (self.risk.clone(), goal.objective.sign);
            goal.objective = Measure::new(risk, self.party, sign, Finances::default(), goal.unit)?;
        }
        Ok(goal)
    }

    /// The best programme for a goal. It is kept if it is the frontier's end at position `end`.
    fn optimise(
        &self,
        goal: &Goal,
        end: Option<usize>,
        near: &[Trial],
    ) -> Result<(Appraisal, Trial)> {
        let ends: Vec<&Trial> = self.ends.iter().filter_map(OnceLock::get).collect();
        let starts = match near {
            [safer, cheaper] => Starts::Between([safer, cheaper]),
            _ if end.is_some() => Starts::NOWHERE,
            _ => Starts::Afar(&ends),
        };
        let space = Space::new(&self.programme.schedule, &self.book, goal).in_haste();
        let (best, trial) = self.programme.conclude(goal, search(&space, starts)?)?;
        if let Some(end) = end {
            self.ends[end].get_or_init(|| trial.clone());
        }
        Ok((best, trial))
    }

    /// The same covers under another goal. A stop does not lose an answer that is already found.
    fn scored(&self, found: &Appraisal, goal: &Goal) -> Result<Appraisal> {
        let score = || self.programme.scored_again(goal, found, |_| false);
        score().or_else(|error| if is_stop(&error) { Watch::new().run(score) } else { Err(error) })
    }
}
