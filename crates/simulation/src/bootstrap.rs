//! How much the answer would move with other claims from the same source.

use std::collections::BTreeMap;
use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Contract, Error, ErrorKind, Parameter, Problem, Result, Solution, Table};
use rand::Rng;

use crate::estimate::Estimate;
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

impl Bootstrap {
    /// The figures of a solution that get an interval, by name.
    pub fn estimates(solution: &Solution) -> Table {
        let own = solution.contract.table().unwrap_or_default();
        let mut names: Vec<&str> =
            own.entries().map(|entry| entry.0).filter(|key| own.number(key).is_some()).collect();
        if names.is_empty() || own.kind() == Some("piecewise-linear") {
            names = vec!["retention", "limit"];
        }
        terms(solution, &names)
            .with_number("objective", solution.objective)
            .with_number("premium", solution.premium)
    }

    /// What is kept of the answer on one resample: its `kind`, and any figure that the
    /// [`estimates`](Self::estimates) of a contract of another kind may name.
    pub fn figures(solution: &Solution) -> Table {
        let kind = solution.contract.table().unwrap_or_default().kind().map(String::from);
        let usual = terms(solution, &["retention", "limit", "share"]);
        usual.with_all(Self::estimates(solution)).with("kind", kind.unwrap_or_default())
    }
}

fn terms(solution: &Solution, names: &[&str]) -> Table {
    let known = names.iter().filter_map(|name| Some((name, parameter(&solution.contract, name)?)));
    known.fold(Table::new(), |terms, (name, value)| terms.with_number(name, value))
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
        let outcomes = self.in_blocks("resampling", resamples, resamples, |random, _| {
            let resampled = context.fork().with_resample(random.next_u64());
            let found = Problem::from_table(table, &resampled).and_then(|read| solve(&read.0));
            Ok(found.map(|found| Bootstrap::figures(&found)))
        })?;
        self.bootstrap_from(&Bootstrap::estimates(solution), &outcomes)
    }

    /// The seeds that [`bootstrap`](Self::bootstrap) gives to [`Context::with_resample`], so that
    /// the resamples can be solved elsewhere.
    pub fn resample_seeds(&self, resamples: u64) -> Result<Vec<u64>> {
        RESAMPLES.check(resamples as f64)?;
        Ok(self.generators(resamples).iter_mut().map(Rng::next_u64).collect())
    }

    /// The bootstrap of some `estimates`, from the same figures on each of those resamples. The
    /// `kind` of each is counted, if it has one.
    pub fn bootstrap_from(
        &self,
        estimates: &Table,
        outcomes: &[Result<Table>],
    ) -> Result<Bootstrap> {
        let mut faults = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
        if let Some(fault) =
            faults.find(|fault| matches!(fault.kind(), ErrorKind::PlugIn | ErrorKind::Cancelled))
        {
            return Err(fault.clone());
        }
        let resamples = RESAMPLES.check(outcomes.len() as f64)? as u64;
        let warnings = self.resampling_warnings(outcomes)?;
        let solved = || outcomes.iter().flatten();
        let spread = |(name, _): (&str, _)| {
            let interval =
                self.percentiles(solved().filter_map(|kept| kept.number(name)).collect())?;
            Some(Spread { name: name.into(), estimate: estimates.number(name)?, interval })
        };
        let spreads = estimates.entries().filter_map(spread).collect();
        let mut kinds = BTreeMap::new();
        for kind in solved().filter_map(Table::kind) {
            *kinds.entry(kind.into()).or_default() += 1;
        }
        let failed = resamples - solved().count() as u64;
        Ok(Bootstrap { resamples, confidence: self.confidence, spreads, kinds, failed, warnings })
    }

    /// The interval about an estimate whose standard error comes from so many `sections`.
    pub fn interval(&self, estimate: f64, standard_error: f64, sections: u64) -> Result<[f64; 2]> {
        Ok(Estimate::new(estimate, standard_error, self.confidence, sections, sections)?.interval)
    }

    /// The percentile interval of a figure's values on resamples, if there are any.
    fn percentiles(&self, mut values: Vec<f64>) -> Option<[f64; 2]> {
        values.sort_by(f64::total_cmp);
        let tail = 0.5 - 0.5 * self.confidence;
        let rank = ((tail * (values.len() + 1) as f64) as usize).saturating_sub(1);
        Some([*values.get(rank)?, values[values.len() - 1 - rank]])
    }

    /// What a user should know about intervals from these answers on resamples. It is an error if
    /// fewer than two are answers.
    fn resampling_warnings<T>(&self, outcomes: &[Result<T>]) -> Result<Vec<String>> {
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
}
