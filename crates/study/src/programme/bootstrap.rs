//! How much a programme's answer would move with other years from the same source.

use cedent_core::{Error, ErrorKind, Result, Table, Task};
use cedent_portfolio::Programme;
use cedent_report::{Grid, number, percent};
use rayon::prelude::*;
use serde_json::Value;

use super::appraised::{Addition, Appraised};
use crate::job::{Job, Outcome, Work};
use crate::question::Sampling;
use crate::study::Study;

/// The places in a result of the numbers that were left open in `written`, as JSON pointers.
fn open_terms(written: &Value, found: &Value, place: &str) -> Vec<String> {
    match written {
        Value::Object(_) | Value::String(_) if found.is_number() => vec![place.into()],
        Value::Object(entries) => entries
            .iter()
            .flat_map(|(key, value)| open_terms(value, &found[key], &format!("{place}/{key}")))
            .collect(),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .flat_map(|(i, item)| open_terms(item, &found[i], &format!("{place}/{i}")))
            .collect(),
        _ => Vec::new(),
    }
}

impl Study {
    pub(super) fn bootstrap_programme(
        &self,
        resamples: u64,
        sampling: &Sampling,
    ) -> Result<Appraised> {
        let jobs = self.programme_jobs(resamples, sampling)?;
        let best = self.solve_programme()?;
        let task = Task::new("resampling", resamples);
        let outcomes =
            jobs.par_iter().map(|job| task.step(1, || self.work(job))).collect::<Result<_>>()?;
        with_intervals(best, sampling, outcomes)
    }

    pub(crate) fn programme_jobs(&self, resamples: u64, sampling: &Sampling) -> Result<Vec<Job>> {
        if !self.subject()?.is_observed() {
            let option = self.naming.option("bootstrap");
            return Err(Error::invalid(format!(
                "{option} needs `years` from a table, or claims from a file"
            )));
        }
        let seeds = sampling.simulation()?.resample_seeds(resamples)?;
        Ok(seeds.into_iter().map(|seed| Job(Work::Resample { seed })).collect())
    }

    /// The best programme on the resample with this seed.
    pub(crate) fn resample_programme(&self, seed: u64) -> Result<Table> {
        let table = self.table().with("skip_hold_out", true).with_numbers("return_periods", []);
        Ok(Programme::from_table(&table, &self.context().with_resample(seed))?.solve()?.table())
    }

    pub(crate) fn conclude_programme(
        &self,
        sampling: &Sampling,
        outcomes: Vec<Outcome>,
    ) -> Result<Appraised> {
        with_intervals(self.solve_programme()?, sampling, outcomes)
    }
}

fn with_intervals(
    mut best: Appraised,
    sampling: &Sampling,
    outcomes: Vec<Outcome>,
) -> Result<Appraised> {
    let answers: Vec<Result<Value>> =
        outcomes.into_iter().map(|outcome| outcome.0.map(|done| done.result.into())).collect();
    if let Some(fault) = answers
        .iter()
        .filter_map(|answer| answer.as_ref().err())
        .find(|error| error.kind() == ErrorKind::PlugIn)
    {
        return Err(fault.clone());
    }
    let settings = sampling.simulation()?;
    best.found.warnings.extend(settings.resampling_warnings(&answers)?);
    let found = Value::from(best.found.table());
    let terms = open_terms(&best.subject.written_covers().into(), &found["covers"], "/covers");
    let heading =
        format!("{} interval from {} resamples", percent(sampling.confidence), answers.len());
    let mut grid = Grid::new(["", "Estimate", &heading]);
    let mut intervals = Table::new();
    for place in terms.iter().map(String::as_str).chain(["/objective", "/premium"]) {
        let figure =
            |result: &Value| Table::new().with("", result.pointer(place)?.clone()).number("");
        let values = answers.iter().flatten().filter_map(figure).collect();
        if let Some((estimate, interval)) = figure(&found).zip(settings.percentiles(values)) {
            let key = place[1..].replace('/', ".");
            let label = match place.split('/').collect::<Vec<_>>()[..] {
                [_, _, index, .., term] => {
                    format!(
                        "{}: {term}",
                        best.found.by_cover[index.parse::<usize>().unwrap_or(0)].name
                    )
                }
                _ => key.clone(),
            };
            grid.push([label, number(estimate), interval.map(number).join(" to ")]);
            intervals = intervals.with_numbers(&key, interval);
        }
    }
    let summary = Table::new()
        .with("resamples", answers.len())
        .with("failed", answers.iter().filter(|answer| answer.is_err()).count())
        .with_number("confidence", sampling.confidence)
        .with("intervals", intervals)
        .with("seed", sampling.seed);
    best.addition = Some(Addition {
        heading: "How sure it is",
        explanation: "The losses were drawn again from those given, and the problem solved each time.",
        grid,
        keys: Table::new().with("bootstrap", summary),
    });
    Ok(best)
}
