//! The seller sets the price: a Stackelberg game over one key of the problem.
//!
//! For each value v of the key the insurer's best reply is found, and the reinsurer takes the v
//! whose reply serves it best. Its payoff jumps where the insurer is indifferent. The search closes
//! in on such a v from the side that pays, and so ties go the reinsurer's way.

use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{
    Error, ErrorKind, Parameter, Party, Result, RiskCriterion, Table, Task, checkpoint, extended,
};
use cedent_numerics::minimise_to;
use cedent_report::{Cell, Grid, Page, criterion_in_words};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::decision::{Decision, Figure};
use crate::questions::{evenly, is_miss};
use crate::stop;
use crate::study::Study;

const SETS_KEYS: &[Parameter] = &[
    Parameter::text("key", "The dotted key that the reinsurer chooses, such as premium.loading"),
    Parameter::number("from", "Its least value"),
    Parameter::number("to", "Its greatest value"),
    Parameter::number("step", "Only values so far apart may be chosen").above(0.0).optional(),
];
const SETS: Parameter =
    Parameter::table("sets", "What the reinsurer chooses, knowing the insurer's reply", SETS_KEYS)
        .optional();
const EXPENSES: Parameter =
    Parameter::number("expenses", "With `sets`, its expenses as a share of the claims")
        .at_least(0.0)
        .default(0.0);
/// The keys of `reinsurer` that are the leader's, and no part of the problem that the insurer solves.
pub(crate) const KEYS: &[Parameter] = &[
    SETS,
    EXPENSES,
    Parameter::kind("criterion", "What the reinsurer optimises", "criterion").optional(),
];

/// The range is first tried at so many even values, and a wide one as often in logarithms. A
/// payoff with a peak narrower than their spacing can be missed.
const SCANNED: usize = 25;
const WIDE: f64 = 50.0;
/// Each further scan is at least twice as fine, and mostly 24 times.
const MOST_RESCANS: usize = 6;
/// The progress allows for about so many further solves.
const REFINED: u64 = 15;
/// The relative error of a reply's figures, which the search does not chase.
const NOISE: f64 = 1e-6;
/// Noise hides where a smooth peak lies. A parabola through points this share of the value apart
/// finds it, with an error of about the square of that share.
const STENCIL: f64 = 5e-3;

/// What a reinsurer who sets a key of the problem chooses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leader {
    /// The dotted key.
    pub key: String,
    /// The best value that the search found.
    pub value: f64,
    /// The expected premiums, less the expected claims with their expenses.
    #[serde(with = "extended")]
    pub profit: f64,
    /// The reinsurer's criterion, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "extended")]
    pub objective: Option<f64>,
    /// That criterion in words. The JSON does not hold it.
    #[serde(skip)]
    criterion: Option<String>,
}

impl Leader {
    pub(crate) fn describe(&self, page: &mut Page) {
        let mut grid = Grid::pairs();
        grid.pair(format!("The reinsurer sets {}", self.key), Cell::number(self.value))
            .pair("Its expected profit", Cell::number(self.profit));
        if let Some((name, objective)) = self.criterion.as_ref().zip(self.objective) {
            grid.pair(name, Cell::number(objective));
        }
        page.heading("The reinsurer's choice").grid(grid.pair("Its choice is", "best-found")).note(
            "It chooses first, knowing the insurer's best reply. All figures are at its choice.",
        );
    }
}

/// The reinsurer of a problem that has `reinsurer.sets`.
pub(crate) struct Seller {
    key: String,
    /// The values to try, ascending.
    scan: Vec<f64>,
    /// Whether those between them may be chosen too.
    is_continuous: bool,
    expenses: f64,
    criterion: Option<Arc<dyn RiskCriterion>>,
}

/// The problem that the insurer solves, which knows nothing of the leader's aims.
pub(crate) fn follower(problem: Table) -> Table {
    let Some(reinsurer) = problem.table("reinsurer").filter(|keys| keys.get("sets").is_some())
    else {
        return problem;
    };
    match KEYS.iter().fold(reinsurer, |keys, key| keys.without(key.name())) {
        rest if rest == Table::new() => problem.without("reinsurer"),
        rest => problem.with("reinsurer", rest),
    }
}

impl Seller {
    pub(crate) fn of(study: &Study) -> Result<Option<Self>> {
        let keys = study.values.get("reinsurer").and_then(|keys| keys.as_object());
        let Some(keys) = keys.filter(|keys| keys.contains_key("sets")) else { return Ok(None) };
        Self::read(study, keys.clone().into()).map(Some).map_err(|error| error.at("reinsurer"))
    }

    fn read(study: &Study, keys: Table) -> Result<Self> {
        let (has, refuse) =
            (|key| keys.get(key).is_some(), |key, why| Err(Error::invalid(why).at(key)));
        if has("weight") {
            return refuse("weight", "has no part beside `sets`: each party serves itself");
        } else if has("expenses") && has("criterion") {
            return refuse(
                "expenses",
                "count only in the expected profit, which `criterion` replaces",
            );
        }
        let (own, context) = (keys.without("claims").without("surplus"), study.context());
        let given = Arguments::new(&own, KEYS, &context)?;
        let sets = own.table("sets").unwrap_or_default();
        let key: String = sets.required("key")?;
        if key.starts_with("reinsurer.sets") {
            return Err(Error::invalid("must be a key of the problem").at("key").at("sets"));
        }
        study.check_quotes(&[&key]).map_err(|error| error.at("key").at("sets"))?;
        Ok(Self {
            key,
            scan: scan(&sets).map_err(|error| error.at("sets"))?,
            is_continuous: sets.get("step").is_none(),
            expenses: given.number("expenses")?,
            criterion: given.has("criterion").then(|| given.build("criterion")).transpose()?,
        })
    }

    /// The problem with this value for the key.
    pub(crate) fn posed(&self, study: &Study, value: f64) -> Result<Study> {
        study.varied(&Table::new().with(&self.key, value))
    }

    /// What the reinsurer has of a reply.
    pub(crate) fn payoff<D: Decision>(
        &self,
        decision: &D,
        reply: &D::Best,
        value: f64,
    ) -> Result<Leader> {
        let (figures, criterion) = (D::figures(reply), self.criterion.clone());
        let (choice, claims) = (decision.choice(figures), decision.reinsurers_claims(figures)?);
        let score =
            |criterion| decision.score(figures, &Figure { party: Party::Reinsurer, criterion });
        Ok(Leader {
            key: self.key.clone(),
            value,
            profit: choice.margin + choice.recovery - (1.0 + self.expenses) * claims,
            criterion: criterion.as_deref().map(criterion_in_words),
            objective: criterion.map(score).transpose()?,
        })
    }

    /// The value that serves the reinsurer best, and what a user should know about it.
    pub(crate) fn choose<D: Decision>(&self, study: &Study) -> Result<(f64, Vec<String>)> {
        let (trial, key) = (study.trial(None), &self.key);
        let first: D = self.posed(&trial, self.scan[0])?.read()?;
        let sign = self.criterion.as_ref().map_or(-1.0, |criterion| criterion.direction().sign());
        let steps = self.scan.len() as u64 + REFINED * u64::from(self.is_continuous);
        let task = Task::new("setting the price", steps);
        let reply_to = |value: f64| {
            let mut decision = first.reread(&self.posed(&trial, value)?)?;
            let best = decision.solve()?;
            let payoff = self.payoff(&decision, &best, value)?;
            let buys = decision.choice(D::figures(&best)).recovery > 0.0;
            checkpoint()
                .map(|()| Reply { cost: sign * payoff.objective.unwrap_or(payoff.profit), buys })
        };
        let try_at = |value: f64| (value, task.step(1, || reply_to(value)));
        let mut tried = self.scanned(try_at)?;
        let scan: Vec<f64> = tried.iter().map(|known| known.0).collect();
        let mut cost_at = |value: f64| {
            let at = tried.iter().position(|known| known.0 == value).unwrap_or(tried.len());
            tried.extend((at == tried.len()).then(|| try_at(value)));
            cost(&tried[at])
        };
        let peak = if self.is_continuous { smooth_peak(&scan, &mut cost_at)? } else { None };
        let mut best = &tried[0];
        for known in &tried {
            if (cost(known)?, known.1.is_err()) < (cost(best)?, best.1.is_err()) {
                best = known;
            }
        }
        if let Err(error) = best.1.clone() {
            return Err(error.during(format!("at no value of `{key}` has the insurer an answer")));
        }
        let mut failures =
            tried.iter().filter_map(|(value, reply)| Some((value, reply.as_ref().err()?)));
        let mut warnings = Vec::new();
        if let Some((value, error)) = failures.find(|one| one.1.kind() == ErrorKind::NotReached) {
            warnings.push(format!(
                "The reinsurer's choice passes over `{key}` = {value}, because {error}."
            ));
        }
        if self.scan.len() > 2 && [self.scan[0], self.scan[self.scan.len() - 1]].contains(&best.0) {
            warnings.push(format!(
                "The reinsurer sets `{key}` at an end of its range, so a wider one might serve it better."
            ));
        }
        Ok((peak.unwrap_or(best.0), warnings))
    }

    /// The reply to each value of the scan, ascending. If the insurer buys at only a few of them, all
    /// that the reinsurer can gain lies around those, and that part of the range is scanned again.
    fn scanned(&self, try_at: impl Fn(f64) -> Tried + Sync) -> Result<Vec<Tried>> {
        let try_all = |values: &[f64]| values.par_iter().map(|&at| try_at(at)).collect::<Vec<_>>();
        let mut tried = try_all(&self.scan);
        for _ in (0..MOST_RESCANS).filter(|_| self.is_continuous && self.scan.len() > 1) {
            let buys = |known: &Tried| known.1.as_ref().is_ok_and(|reply| reply.buys);
            let ends = tried.iter().position(buys).zip(tried.iter().rposition(buys));
            let Some((first, last)) = ends.filter(|ends| ends.1 - ends.0 < SCANNED / 3) else {
                break;
            };
            let (from, to) = (first.saturating_sub(1), (last + 1).min(tried.len() - 1));
            tried.extend(try_all(&evenly(tried[from].0, tried[to].0, SCANNED)?[1..SCANNED - 1]));
            tried.sort_by(|a, b| a.0.total_cmp(&b.0));
            tried.dedup_by_key(|known| known.0);
        }
        Ok(tried)
    }
}

/// What the insurer's reply costs the reinsurer, and whether it buys anything.
#[derive(Clone, Copy)]
struct Reply {
    cost: f64,
    buys: bool,
}

/// A value of the key, and the reply to it.
type Tried = (f64, Result<Reply>);

/// The reinsurer's cost, which is infinite where the insurer has no answer.
fn cost((_, reply): &Tried) -> Result<f64> {
    match reply {
        Err(error) if is_miss(error) || stop::is_cause(error) => Ok(f64::INFINITY),
        reply => reply.clone().map(|reply| reply.cost),
    }
}

/// Searches around the `scan` for the least cost. If that is at a smooth peak of the payoff, and not
/// at a kink, a jump or an end, it gives the peak.
fn smooth_peak(scan: &[f64], mut cost: impl FnMut(f64) -> Result<f64>) -> Result<Option<f64>> {
    let (best, least) = minimise_to(&mut cost, scan, NOISE)?;
    let step = STENCIL * best.abs();
    if best - step < scan[0] || best + step > scan[scan.len() - 1] {
        return Ok(None);
    }
    let (below, above) = (cost(best - step)? - least, cost(best + step)? - least);
    let vertex = best + 0.5 * step * (below - above) / (below + above);
    let is_peak = (vertex - best).abs() < step && cost(vertex)? <= least + NOISE * least.abs();
    Ok(is_peak.then_some(vertex))
}

/// The values that are tried first.
fn scan(sets: &Table) -> Result<Vec<f64>> {
    let (from, to) = (sets.required_number("from")?, sets.required_number("to")?);
    if to < from {
        return Err(Error::invalid("must not be below `from`").at("to"));
    }
    let mut values = match sets.number("step") {
        Some(step) => {
            let steps = ((to - from) / step * (1.0 + 1e-12)).floor();
            evenly(from, from + steps * step, (steps as usize).saturating_add(1))
                .map_err(|error| error.at("step"))?
        }
        None if from > 0.0 && to > WIDE * from => {
            let logarithms = evenly(from.ln(), to.ln(), SCANNED)?;
            let inner = logarithms[1..SCANNED - 1].iter().map(|logarithm| logarithm.exp());
            evenly(from, to, SCANNED)?.into_iter().chain(inner).collect()
        }
        None => evenly(from, to, SCANNED)?,
    };
    values.sort_by(f64::total_cmp);
    values.dedup();
    Ok(values)
}
