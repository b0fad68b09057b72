//! The answer at each value of one or two keys.

mod point;
mod view;

use std::fmt;

use cedent_core::{Error, ErrorKind, FORMAT, Result, Table, Task, table_form};
use cedent_report::{Grid, Page};
use rayon::prelude::*;
use serde_json::Value;

pub use point::Point;

use crate::answer::Answer;
use crate::job::{Job, Outcome, Work};
use crate::question::Question;
use crate::study::Study;
use crate::values::with_notes;
use crate::variation::{MOST_POINTS, Variation};

/// The sweep as a whole repeats this many of its points' warnings. Each point keeps all its own.
const MOST_WARNINGS: usize = 10;

/// The value of each varied key at one point.
type Changes = Vec<(String, Value)>;

/// The result of [`Study::sweep`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sweep {
    /// The points, with the last key running fastest.
    pub points: Vec<Point>,
    /// The problem at the first point, for the report. The JSON does not hold it.
    first: Option<Study>,
}

table_form!(Sweep);

impl Sweep {
    /// The first distinct sentences under a key of the points' results.
    fn sentences(&self, key: &str) -> Vec<&str> {
        let results = self.points.iter().filter_map(|point| point.outcome.as_ref().ok());
        let lists = results.filter_map(|result| result.get(key)?.as_array());
        let mut distinct = Vec::new();
        for sentence in lists.flatten().filter_map(Value::as_str) {
            if distinct.len() < MOST_WARNINGS && !distinct.contains(&sentence) {
                distinct.push(sentence);
            }
        }
        distinct
    }

    fn from_table(table: &Table) -> Result<Self> {
        Ok(Self { points: table.required("points")?, first: None })
    }
}

fn grid_of(variations: &[Variation]) -> Result<Vec<Changes>> {
    if let Some(empty) = variations.iter().find(|varied| varied.values.is_empty()) {
        return Err(Error::invalid(format!("the sweep has no values for `{}`", empty.key)));
    }
    let each = |varied: &Variation| -> Changes {
        varied.values.iter().map(|value| (varied.key.clone(), value.clone())).collect()
    };
    let count = variations.iter().map(|varied| varied.values.len()).fold(1, usize::saturating_mul);
    match variations {
        [only] if count <= MOST_POINTS => Ok(each(only).into_iter().map(|one| vec![one]).collect()),
        [outer, inner] if count <= MOST_POINTS && outer.key != inner.key => {
            let row = |first: (String, Value)| {
                each(inner).into_iter().map(move |second| vec![first.clone(), second])
            };
            Ok(each(outer).into_iter().flat_map(row).collect())
        }
        _ => Err(Error::invalid(format!(
            "a sweep has one or two different keys, and at most {MOST_POINTS} points"
        ))),
    }
}

impl Study {
    /// Solves at each value of one or two keys, on all cores. If a key belongs to the problem's
    /// `contract`, that contract is evaluated instead.
    ///
    /// A point without an answer is marked and the sweep goes on, unless every point is invalid.
    pub fn sweep(&self, variations: &[Variation]) -> Result<Sweep> {
        let jobs = self.sweep_jobs(variations)?;
        // One reading ahead of the threads fills the cache, so that a claims file is read once.
        if let Some(Job(Work::Point { changes, .. })) = jobs.first() {
            let read = |first: Self| {
                if first.is_programme() {
                    first.programme().map(drop)
                } else {
                    first.read().map(drop)
                }
            };
            drop(self.varied(changes).and_then(read));
        }
        let task = Task::new("sweeping", jobs.len() as u64);
        let outcomes = jobs.par_iter().map(|job| task.step(1, || self.work(job)));
        self.sweep_from(variations, outcomes.collect::<Result<_>>()?)
    }

    pub(crate) fn sweep_jobs(&self, variations: &[Variation]) -> Result<Vec<Job>> {
        let is_of_contract = |varied: &Variation| varied.key.split('.').next() == Some("contract");
        let question = if variations.iter().any(is_of_contract) {
            Question::Evaluate { losses: Vec::new() }
        } else {
            Question::Solve
        };
        let job = |changes| Job(Work::Point { changes, question: question.clone() });
        Ok(grid_of(variations)?.into_iter().map(job).collect())
    }

    pub(crate) fn sweep_from(
        &self,
        variations: &[Variation],
        outcomes: Vec<Outcome>,
    ) -> Result<Sweep> {
        let grid = grid_of(variations)?;
        let first = grid.first().and_then(|changes| self.varied(changes).ok());
        let point = |(changes, outcome): (Changes, Outcome)| Point {
            values: serde_json::Map::from_iter(changes).into(),
            headline: outcome.0.as_ref().map(|done| done.headline.clone()).unwrap_or_default(),
            outcome: outcome.0.map(|done| done.result),
        };
        let points: Vec<Point> = grid.into_iter().zip(outcomes).map(point).collect();
        let objection = |point: &Point| {
            point.outcome.as_ref().err().filter(|error| error.kind() == ErrorKind::Invalid).cloned()
        };
        let is_all_invalid = points.iter().all(|point| objection(point).is_some());
        match points.first().and_then(objection).filter(|_| is_all_invalid) {
            None => Ok(Sweep { points, first }),
            Some(error) => {
                let path = error.path().join(".");
                let is_varied = variations.iter().any(|varied| varied.key.starts_with(&path));
                Err(if is_varied { self.blame("vary", error) } else { self.locate(error) })
            }
        }
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        view::summary(&self.points).fmt(f)
    }
}

impl Answer for Sweep {
    fn table(&self) -> Table {
        let table = Table::new()
            .with("format", FORMAT)
            .with("points", self.points.iter().map(Point::table).collect::<Vec<_>>())
            .with("warnings", self.sentences("warnings"));
        with_notes(table, &self.sentences("notes"))
    }

    fn headline(&self) -> String {
        let keys = view::keys(&self.points);
        let is_given = keys.iter().any(|key| key.split('.').next() == Some("contract"));
        let subject = if is_given { "The contract's figures" } else { "The best contract" };
        format!("{subject} for each {}", keys.join(" and "))
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        page.lead(&self.headline());
        for warning in self.sentences("warnings") {
            page.warning(warning);
        }
        for note in self.sentences("notes") {
            page.note(note);
        }
        view::draw(&self.points, page)?;
        page.heading("Every point").grid(&view::summary(&self.points));
        let reading = self.first.as_ref().and_then(|first| first.read().ok());
        reading.map_or(Ok(()), |reading| reading.describe_claims(page))
    }

    fn spreadsheet(&self) -> Option<Grid> {
        Some(view::spreadsheet(&self.points))
    }

    fn verdict(&self) -> Result<()> {
        if self.points.iter().all(|point| point.outcome.is_err()) {
            return Err(Error::no_solution("no point of the sweep has a solution"));
        }
        Ok(())
    }
}
