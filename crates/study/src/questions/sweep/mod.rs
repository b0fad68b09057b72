//! The answer at each value of one or two keys.

mod variation;
mod view;

use std::fmt;

use cedent_core::{Error, ErrorKind, Format, Parameter, Result, Table};
use cedent_report::{Grid, Page};
use serde::{Deserialize, Serialize};

use variation::MOST_POINTS;
pub use variation::Variation;
pub(crate) use variation::evenly;

use super::job::{Done, Job, Outcome};
use super::{Form, Question, SOLVER};
use crate::answer::{Answer, sentences};
use crate::contract::OneContract;
use crate::decision::{Decision, with_decision};
use crate::stop;
use crate::study::Study;

/// The sweep as a whole repeats this many of its points' warnings. Each point keeps all its own.
const MOST_WARNINGS: usize = 10;

const VARY: Parameter = Parameter::keyed(
    "vary",
    "A key and its values, as in premium.loading=0.1:0.5:9 or criterion.level=0.99,0.995",
    &Parameter::list("values", "", &Parameter::either("value", "", &[])),
);

pub(super) const FORM: Form = Form {
    name: "sweep",
    help: "Solve at each value of one or two keys",
    options: &[SOLVER, VARY],
    has_spreadsheet: true,
    pose: |options| {
        let vary: Table = options.required("vary")?;
        let of_key =
            |(key, _)| Ok(Variation { key: String::from(key), values: vary.required(key)? });
        Ok(Question::Sweep { variations: vary.entries().map(of_key).collect::<Result<_>>()? })
    },
};

/// The result of [`Study::sweep`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    format: Format,
    /// The points, with the last key running fastest.
    pub points: Vec<Point>,
    /// The first distinct warnings of the points.
    pub warnings: Vec<String>,
    /// Their first distinct routine remarks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Whether the run was stopped before its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped: bool,
    /// The problem at the first point, for the report. The JSON does not hold it.
    #[serde(skip)]
    first: Option<Study>,
}

/// The answer at one point of a sweep.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The value of each varied key.
    pub values: Table,
    /// The JSON result of solving or evaluating there, without any strategy; or the `error` that
    /// says why there is none, with a `status`.
    #[serde(flatten)]
    pub result: Table,
    /// The answer or the error in words. The JSON does not hold it.
    #[serde(skip)]
    headline: String,
}

impl Point {
    fn new((Job { changes: values, .. }, outcome): (Job, Outcome)) -> Self {
        match outcome.0 {
            Ok(done) => Self { values, result: done.result, headline: done.headline },
            Err(error) => {
                let status = match error.kind() {
                    ErrorKind::NoSolution => "no-solution",
                    ErrorKind::Invalid => "invalid",
                    _ => "not-reached",
                };
                let result = Table::new().with("status", status).with("error", error.to_string());
                Self { values, result, headline: error.to_string() }
            }
        }
    }

    /// One of the result's numbers, such as `objective` or `premium`.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.result.number(key)
    }
}

/// The first distinct sentences under a key of the points' results.
fn distinct(points: &[Point], key: &str) -> Vec<String> {
    let mut distinct = Vec::new();
    for sentence in points.iter().flat_map(|point| sentences(&point.result, key)) {
        if distinct.len() < MOST_WARNINGS && !distinct.contains(&sentence) {
            distinct.push(sentence);
        }
    }
    distinct
}

impl Study {
    /// Solves at each value of one or two keys, on all cores. If a key belongs to the problem's
    /// `contract`, that contract is evaluated instead.
    ///
    /// A point without an answer is marked and the sweep goes on, unless every point is invalid.
    pub fn sweep(&self, variations: &[Variation]) -> Result<Sweep> {
        with_decision!(self, D => self.swept::<D>(variations, None))
    }

    pub(super) fn swept<D: Decision>(
        &self,
        variations: &[Variation],
        outcomes: Option<Vec<Outcome>>,
    ) -> Result<Sweep> {
        let jobs = self.sweep_jobs(variations)?;
        let first = jobs.first().and_then(|job| self.varied(&job.changes).ok());
        // One reading ahead of the threads fills the cache, so that a claims file is read once.
        drop(first.as_ref().filter(|_| outcomes.is_none()).map(Self::read::<D>));
        let outcomes = self.outcomes("sweeping", &jobs, outcomes)?;
        let is_invalid =
            |done: &Outcome| done.0.as_ref().is_err_and(|error| error.kind() == ErrorKind::Invalid);
        if let Some(Outcome(Err(error))) =
            outcomes.first().filter(|_| outcomes.iter().all(is_invalid))
        {
            let (error, path) = (error.clone(), error.path().join("."));
            let is_varied = variations.iter().any(|varied| varied.key.starts_with(&path));
            return Err(if is_varied { self.blame("vary", error) } else { self.locate(error) });
        }
        let points: Vec<Point> = jobs.into_iter().zip(outcomes).map(Point::new).collect();
        let [mut warnings, notes] = ["warnings", "notes"].map(|key| distinct(&points, key));
        let stopped = stop::mark(&mut warnings);
        Ok(Sweep { format: Format::default(), points, warnings, notes, stopped, first })
    }

    pub(super) fn sweep_jobs(&self, variations: &[Variation]) -> Result<Vec<Job>> {
        let keys: Vec<&str> = variations.iter().map(|varied| varied.key.as_str()).collect();
        self.check_quotes(&keys).map_err(|error| self.blame("vary", error))?;
        if let Some(empty) = variations.iter().find(|varied| varied.values.is_empty()) {
            return Err(Error::invalid(format!("the sweep has no values for `{}`", empty.key)));
        }
        let count =
            variations.iter().map(|varied| varied.values.len()).fold(1, usize::saturating_mul);
        if count > MOST_POINTS || !(keys.len() == 1 || keys.len() == 2 && keys[0] != keys[1]) {
            return Err(Error::invalid(format!(
                "a sweep has one or two different keys, and at most {MOST_POINTS} points"
            )));
        }
        let mut points = vec![Table::new()];
        for Variation { key, values } in variations {
            let each = |point: Table| {
                values.iter().map(move |value| point.clone().with(key, value.clone()))
            };
            points = points.into_iter().flat_map(each).collect();
        }
        Ok(points.into_iter().map(|changes| Job { changes, resample: None }).collect())
    }

    pub(super) fn point(&self, changes: &Table) -> Result<Done> {
        let question = match changes.entries().any(|change| is_of_contract(change.0)) {
            true => Question::Evaluate { losses: Vec::new() },
            false => Question::Solve,
        };
        let answer = self.varied(changes)?.ask(&question)?;
        let result = answer.table().without("format").without("strategy");
        Ok(Done { result, headline: answer.headline() })
    }
}

fn is_of_contract(key: &str) -> bool {
    key.split('.').next() == Some("contract")
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        view::summary(&self.points).fmt(f)
    }
}

impl Answer for Sweep {
    fn table(&self) -> Table {
        Table::of(self)
    }

    fn headline(&self) -> String {
        let keys = view::keys(&self.points);
        let is_given = keys.iter().any(|key| is_of_contract(key));
        let subject = if is_given { "The contract's figures" } else { "The best cover" };
        format!("{subject} for each {}", keys.join(" and "))
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        page.lead(&self.headline()).remarks(&self.warnings, &self.notes);
        view::draw(&self.points, page)?;
        page.heading("Every point").grid(&view::summary(&self.points));
        let reading = self.first.as_ref().and_then(|first| first.read::<OneContract>().ok());
        reading.map_or(Ok(()), |reading| reading.describe_claims(page))
    }

    fn spreadsheet(&self) -> Option<Grid> {
        Some(view::spreadsheet(&self.points))
    }

    fn verdict(&self) -> Result<()> {
        if self.points.iter().all(|point| point.result.get("error").is_some()) {
            return Err(Error::no_solution("no point of the sweep has a solution"));
        }
        Ok(())
    }
}
