//! How much the answer would move with other claims from the same source.

use std::collections::BTreeMap;
use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Contract, Error, ErrorKind, Parameter, Problem, Result, Solution, Table};
use rand::Rng;

use crate::estimate::{Estimate, interval};
use crate::settings::Simulation;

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

/// The contract's parameters that get an interval.
fn parameter_names(solution: &Solution) -> Vec<String> {
    let own = solution.contract.table().unwrap_or_default();
    let numbers = own.entries().map(|entry| entry.0).filter(|key| own.number(key).is_some());
    let names: Vec<String> = numbers.map(String::from).collect();
    if names.is_empty() || own.kind() == Some("piecewise-linear") {
        return vec!["retention".into(), "limit".into()];
    }
    names
}

fn figure(solution: &Solution, name: &str) -> Option<f64> {
    match name {
        "objective" => Some(solution.objective),
        "premium" => Some(solution.premium),
        _ => parameter(&solution.contract, name),
    }
}

/// What is kept of the answer on one resample.
struct Kept {
    kind: String,
    figures: Vec<Option<f64>>,
}

/// The figures that get an interval, by name.
struct Figures(Vec<String>);

impl Figures {
    fn of(solution: &Solution) -> Self {
        Self([parameter_names(solution), vec!["objective".into(), "premium".into()]].concat())
    }

    /// The outer error ends the whole bootstrap, and the inner one only this resample.
    fn keep(&self, answer: Result<Solution>) -> Result<Result<Kept>> {
        match answer {
            Err(error) if matches!(error.kind(), ErrorKind::PlugIn | ErrorKind::Cancelled) => {
                Err(error)
            }
            answer => Ok(answer.map(|found| Kept {
                kind: found.contract.table().unwrap_or_default().kind().unwrap_or("").into(),
                figures: self.0.iter().map(|name| figure(&found, name)).collect(),
            })),
        }
    }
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
        let figures = Figures::of(solution);
        let outcomes = self.in_named_blocks("resampling", resamples, resamples, |random, _| {
            let resampled = context.fork().with_resample(random.next_u64());
            figures.keep(Problem::from_table(table, &resampled).and_then(|read| solve(&read.0)))
        })?;
        self.summarise(solution, &figures, &outcomes)
    }

    /// The seeds that [`bootstrap`](Self::bootstrap) gives to [`Context::with_resample`], so that
    /// the resamples can be solved elsewhere.
    pub fn resample_seeds(&self, resamples: u64) -> Result<Vec<u64>> {
        RESAMPLES.check(resamples as f64)?;
        Ok(self.generators(resamples).iter_mut().map(Rng::next_u64).collect())
    }

    /// The bootstrap from the `answers` on those resamples.
    pub fn bootstrap_from(
        &self,
        solution: &Solution,
        answers: impl IntoIterator<Item = Result<Solution>>,
    ) -> Result<Bootstrap> {
        let figures = Figures::of(solution);
        let outcomes = answers.into_iter().map(|answer| figures.keep(answer));
        let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
        RESAMPLES.check(outcomes.len() as f64)?;
        self.summarise(solution, &figures, &outcomes)
    }

    /// The interval about an estimate whose standard error comes from so many `sections`.
    pub fn interval(&self, estimate: f64, standard_error: f64, sections: u64) -> Result<[f64; 2]> {
        Ok(Estimate::new(estimate, standard_error, self.confidence, sections, sections)?.interval)
    }

    /// The percentile interval of a figure's values on resamples, if there are any.
    pub fn percentiles(&self, mut values: Vec<f64>) -> Option<[f64; 2]> {
        values.sort_by(f64::total_cmp);
        let tail = 0.5 - 0.5 * self.confidence;
        let rank = ((tail * (values.len() + 1) as f64) as usize).saturating_sub(1);
        Some([*values.get(rank)?, values[values.len() - 1 - rank]])
    }

    /// What a user should know about intervals from these answers on resamples. It is an error if
    /// fewer than two are answers.
    pub fn resampling_warnings<T>(&self, outcomes: &[Result<T>]) -> Result<Vec<String>> {
        let resamples = outcomes.len();
        let solved = outcomes.iter().flatten().count();
        let failed = resamples - solved;
        let mut warnings = Vec::new();
        if let Some(first) = outcomes.iter().find_map(|outcome| outcome.as_ref().err()) {
            let sentence = format!(
                "{failed} of the {resamples} resamples have no answer, the first because {first}"
            );
            if solved < 2 {
                return Err(Error::no_solution(sentence));
            }
            warnings.push(format!(
                "{sentence}. The intervals leave them out, and so understate the doubt."
            ));
        }
        let tail = 0.5 - 0.5 * self.confidence;
        if tail * (solved as f64) < 2.0 {
            warnings.push(format!(
                "So few resamples give only a rough interval; use {} or more.",
                (5.0 / tail).round()
            ));
        }
        Ok(warnings)
    }

    fn summarise(
        &self,
        solution: &Solution,
        figures: &Figures,
        outcomes: &[Result<Kept>],
    ) -> Result<Bootstrap> {
        let resamples = outcomes.len() as u64;
        let solved: Vec<&Kept> = outcomes.iter().flatten().collect();
        let failed = resamples - solved.len() as u64;
        let warnings = self.resampling_warnings(outcomes)?;
        let spread = |(i, name): (usize, &String)| {
            let values = solved.iter().filter_map(|kept| kept.figures[i]).collect();
            Some(Spread {
                name: name.clone(),
                estimate: figure(solution, name)?,
                interval: self.percentiles(values)?,
            })
        };
        let spreads = figures.0.iter().enumerate().filter_map(spread).collect();
        let mut kinds = BTreeMap::new();
        for kept in &solved {
            *kinds.entry(kept.kind.clone()).or_default() += 1;
        }
        Ok(Bootstrap { resamples, confidence: self.confidence, spreads, kinds, failed, warnings })
    }
}

impl Bootstrap {
    /// Reads what [`table`](Self::table) wrote. The estimates are those of `solution`, and the
    /// warnings, which a result lists with its own, are left empty.
    pub fn from_table(table: &Table, solution: &Solution) -> Result<Self> {
        let intervals: Table = table.required("intervals")?;
        let spread = |(name, _): (&str, _)| {
            let unknown = || Error::invalid("is no figure of the solution").at(name);
            Ok(Spread {
                name: name.into(),
                estimate: figure(solution, name).ok_or_else(unknown)?,
                interval: interval(&intervals, name)?,
            })
        };
        Ok(Self {
            resamples: table.required("resamples")?,
            confidence: table.required_number("confidence")?,
            spreads: intervals.entries().map(spread).collect::<Result<_>>()?,
            kinds: table.required("kinds")?,
            failed: table.required("failed")?,
            warnings: Vec::new(),
        })
    }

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
