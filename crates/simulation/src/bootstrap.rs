//! How much the answer would move with other claims from the same source.

use std::collections::BTreeMap;
use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Contract, Error, ErrorKind, Parameter, Problem, Result, Solution, Table};
use rand::Rng;

use crate::Simulation;

const RESAMPLES: Parameter = Parameter::count("bootstrap", "").at_least(2.0).at_most(1e5);

/// One figure of the answer, with its percentile interval.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// `objective`, `premium`, or a parameter of the contract.
    pub name: String,
    /// The figure on the claims as observed.
    pub estimate: f64,
    /// The interval.
    pub interval: [f64; 2],
}

/// The answers on resampled claims.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bootstrap {
    /// The number of resamples.
    pub resamples: u64,
    /// The confidence of the intervals.
    pub confidence: f64,
    /// The figures.
    pub spreads: Vec<Spread>,
    /// How often each kind of contract was best.
    pub kinds: BTreeMap<String, u64>,
    /// How many resamples had no answer. The intervals leave them out.
    pub failed: u64,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

/// A parameter, read from the contract's shape if its kind has none by that name.
fn parameter(contract: &Arc<dyn Contract>, name: &str) -> Option<f64> {
    contract.parameter(name).or_else(|| {
        let segments = contract.segments()?;
        match name {
            "retention" => Some(
                segments
                    .iter()
                    .find(|piece| piece.slope() > 0.0)
                    .map_or(f64::INFINITY, |piece| piece.start()),
            ),
            "limit" => Some(
                segments
                    .last()?
                    .at(f64::INFINITY)
                    .max(segments.iter().map(|piece| piece.ceded()).fold(0.0, f64::max)),
            ),
            "share" => Some(segments.iter().map(|piece| piece.slope()).fold(0.0, f64::max)),
            _ => None,
        }
    })
}

impl Simulation {
    /// Reads the problem in `table` again for each resample of its claims file, and solves it
    /// with `solve`. `solution` is the answer on the claims as observed.
    pub fn bootstrap(
        &self,
        table: &Table,
        context: &Context,
        solution: &Solution,
        resamples: u64,
        solve: impl Fn(&Problem) -> Result<Solution> + Sync,
    ) -> Result<Bootstrap> {
        RESAMPLES.check(resamples as f64)?;
        let own = solution.contract.table().unwrap_or_default();
        let mut names: Vec<&str> =
            own.entries().map(|entry| entry.0).filter(|key| own.number(key).is_some()).collect();
        if names.is_empty() || own.kind() == Some("piecewise-linear") {
            names = vec!["retention", "limit"];
        }
        let figures = |solution: &Solution| -> Vec<Option<f64>> {
            let parameters = names.iter().map(|name| parameter(&solution.contract, name));
            parameters.chain([Some(solution.objective), Some(solution.premium)]).collect()
        };
        let outcomes = self.in_blocks(resamples, resamples, |random, _| {
            let problem =
                Problem::from_table(table, &context.fork().with_resample(random.next_u64()));
            match problem.and_then(|read| solve(&read.0)) {
                Err(error) if error.kind() == ErrorKind::PlugIn => Err(error),
                answer => Ok(answer
                    .map(|found| (found.contract.table().unwrap_or_default(), figures(&found)))),
            }
        })?;
        let (solved, errors): (Vec<_>, Vec<_>) = (
            outcomes.iter().flatten().collect(),
            outcomes.iter().filter_map(|o| o.as_ref().err()).collect(),
        );
        let mut warnings = Vec::new();
        if let Some(first) = errors.first() {
            let sentence = format!(
                "{} of the {resamples} resamples have no answer, the first because {first}",
                errors.len()
            );
            if solved.len() < 2 {
                return Err(Error::no_solution(sentence));
            }
            warnings.push(format!(
                "{sentence}. The intervals leave them out, and so understate the doubt."
            ));
        }
        let tail = 0.5 - 0.5 * self.confidence;
        if tail * (solved.len() as f64) < 2.0 {
            warnings.push(format!(
                "So few resamples give only a rough interval; use {} or more.",
                (5.0 / tail).round()
            ));
        }
        let spread = |(i, (name, estimate)): (usize, (&str, Option<f64>))| {
            let mut values: Vec<f64> = solved.iter().filter_map(|outcome| outcome.1[i]).collect();
            values.sort_by(f64::total_cmp);
            let rank = ((tail * (values.len() + 1) as f64) as usize).saturating_sub(1);
            Some(Spread {
                name: name.into(),
                estimate: estimate?,
                interval: [*values.get(rank)?, values[values.len() - 1 - rank]],
            })
        };
        let named = names.iter().copied().chain(["objective", "premium"]).zip(figures(solution));
        let mut kinds = BTreeMap::new();
        solved.iter().for_each(|outcome| {
            *kinds.entry(outcome.0.kind().unwrap_or_default().to_owned()).or_default() += 1
        });
        let (spreads, failed) =
            (named.enumerate().filter_map(spread).collect(), errors.len() as u64);
        Ok(Bootstrap { resamples, confidence: self.confidence, spreads, kinds, failed, warnings })
    }
}

impl Bootstrap {
    /// The `bootstrap` of a JSON result.
    pub fn table(&self) -> Table {
        let intervals = self
            .spreads
            .iter()
            .fold(Table::new(), |table, spread| table.with_numbers(&spread.name, spread.interval));
        Table::new()
            .with("resamples", self.resamples)
            .with("failed", self.failed)
            .with_number("confidence", self.confidence)
            .with("intervals", intervals)
            .with(
                "kinds",
                self.kinds
                    .iter()
                    .fold(Table::new(), |table, (kind, count)| table.with(kind, *count)),
            )
    }
}
