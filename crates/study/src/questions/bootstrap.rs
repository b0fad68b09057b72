//! How much the answer would move with other losses from the same source.

use std::collections::BTreeMap;

use cedent_core::{Error, Result, Table, checkpoint};
use cedent_report::{Cell, Grid, Page, percent};
use serde::{Deserialize, Serialize};

use super::job::{Job, Outcome};
use super::solve::{Answered, Decided};
use super::{Sampling, Solved};
use crate::answer::WithProblem;
use crate::decision::Decision;
use crate::stop;
use crate::study::Study;

/// The spread of the answers on resampled losses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Intervals {
    /// The number of resamples.
    pub resamples: u64,
    /// How many of them had no answer. The intervals leave them out.
    pub failed: u64,
    /// The confidence of the intervals.
    pub confidence: f64,
    /// The two ends for the objective, the premium and each term, by name.
    pub intervals: Table,
    /// The same figures on the losses as observed.
    #[serde(default)]
    pub estimates: Table,
    /// How often each kind of contract was best.
    #[serde(default)]
    pub kinds: BTreeMap<String, u64>,
    /// The seed of the resamples.
    pub seed: u64,
}

impl Study {
    /// Finds the best contract, and again on each of `resamples` resamples of the claims.
    pub fn bootstrap(&self, resamples: u64, sampling: &Sampling) -> Result<WithProblem<Solved>> {
        self.bootstrapped(resamples, sampling, None)
    }

    pub(super) fn bootstrapped<D: Decision>(
        &self,
        resamples: u64,
        sampling: &Sampling,
        outcomes: Option<Vec<Outcome>>,
    ) -> Result<Answered<D>> {
        let jobs = self.bootstrap_jobs::<D>(resamples, sampling)?;
        let mut decided = self.advised(D::solve)?;
        let outcomes = stop::or_nothing(self.outcomes("resampling", &jobs, outcomes))?;
        let mut samples: Vec<_> =
            outcomes.into_iter().map(|one| one.0.map(|done| done.result)).collect();
        samples.retain(|sample| !sample.as_ref().is_err_and(stop::is_cause));
        if stop::mark(decided.warnings()) && samples.len() < 2 {
            return Ok(decided.answer(None));
        }
        let estimates = figures(&decided, false);
        let found = sampling.bootstrap_from(&estimates, &samples)?;
        decided.warnings().extend(found.warnings);
        let spreads = found.spreads.iter();
        Ok(decided.answer(Some(Intervals {
            resamples: found.resamples,
            failed: found.failed,
            confidence: found.confidence,
            intervals: spreads
                .fold(Table::new(), |all, one| all.with_numbers(&one.name, one.interval)),
            estimates,
            kinds: found.kinds,
            seed: sampling.seed(),
        })))
    }

    pub(super) fn bootstrap_jobs<D: Decision>(
        &self,
        resamples: u64,
        sampling: &Sampling,
    ) -> Result<Vec<Job>> {
        if !self.read::<D>()?.is_observed() {
            return Err(Error::invalid(format!(
                "{} needs observed claims (the kind `data` or `fitted`), or `years` from a table",
                self.naming.option("bootstrap")
            )));
        }
        let seeds = sampling.resample_seeds(resamples)?;
        Ok(seeds
            .into_iter()
            .map(|seed| Job { changes: Table::new(), resample: Some(seed) })
            .collect())
    }

    /// The figures of the best choice on the resample with this seed.
    pub(super) fn resampled<D: Decision>(&self, seed: u64) -> Result<Table> {
        let decided = self.trial(Some(seed)).decide(D::solve)?;
        // The best so far of a search that was stopped would bias the intervals.
        checkpoint().map(|()| figures(&decided, true))
    }
}

/// The figures that get an interval.
fn figures<D: Decision>(decided: &Decided<D>, is_resample: bool) -> Table {
    let Decided { decision, best, leader } = decided;
    let (choice, terms) = (decision.choice(D::figures(best)), decision.terms(best, is_resample));
    let own =
        terms.with_number("objective", choice.objective).with_number("premium", choice.premium);
    leader.iter().fold(own, |all, leader| all.with_number("leader.value", leader.value))
}

impl Intervals {
    pub(super) fn describe(&self, study: &Study, page: &mut Page) {
        let heading =
            format!("{} interval from {} resamples", percent(self.confidence), self.resamples);
        let mut grid = Grid::new(["", "Estimate", &heading, "to"]);
        for (key, _) in self.intervals.entries() {
            let ends = self.intervals.numbers(key).unwrap_or_default();
            let figures = self.estimates.number(key).into_iter().chain(ends).map(Cell::number);
            grid.push_cells([label(study, key).into()].into_iter().chain(figures));
        }
        for (kind, &count) in self.kinds.iter().filter(|_| self.kinds.len() > 1) {
            grid.pair(format!("times that {kind} is best"), Cell::number(count as f64));
        }
        page.heading("How sure it is")
            .paragraph("The losses were drawn again from those observed, and the problem solved each time.")
            .grid(&grid);
    }
}

/// A dotted key, with a cover's name in place of its position.
fn label(study: &Study, key: &str) -> String {
    let named = || {
        let (position, term) = key.strip_prefix("covers.")?.split_once('.')?;
        let cover = study.values.get("covers")?.get(position.parse::<usize>().ok()?)?;
        Some(format!("{}: {term}", cover.get("name")?.as_str()?))
    };
    named().unwrap_or_else(|| key.into())
}
