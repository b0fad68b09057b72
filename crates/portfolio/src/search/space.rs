//! What a search may vary, and the score of one point.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use cedent_core::goal::{Curvature, Goal};
use cedent_core::{Error, ErrorKind, Result, Task};
use cedent_minimise::{Domain, Merit, Work};
use rayon::prelude::*;

use crate::double_cover;
use crate::model::Model;
use crate::no_gaps;
use crate::place::{Placement, Placing};
use crate::terms::Schedule;

/// Every structure is tried if that is estimated to take no more seconds than this.
const ENUMERATION_SECONDS: f64 = 20.0;
/// The estimated seconds for the shares of one structure, where that is all there is to do.
const PLACING_SECONDS: f64 = 30.0;
/// However slow a score is, placing may try this many points for each share; and however quick,
/// no more than the second in all.
const PROBES: (f64, f64) = (40.0, 10_000.0);
/// Up to this many combinations of listed shares are quicker to try than to bound.
const FEW_COMBINATIONS: f64 = 64.0;
/// Placing usually tries about this many points for each share, and some more to begin with.
const PROBES_A_SHARE: f64 = 6.0;
/// Pursuing a quantile from one start costs about this many convex placings.
const PINNINGS_A_START: f64 = 4.0;
/// The estimated seconds for descents towards a least value at risk, and for the bound on it.
const QUANTILE_SECONDS: (f64, f64) = (1.0, 5.0);
/// A search that is one of many gets this share of those.
const HASTE: f64 = 0.1;
/// A structure that is not allowed misses the constraints by more than any that is.
const REFUSED: f64 = 1e100;

/// One structure with its best shares.
#[derive(Debug, Clone)]
pub(crate) struct Trial {
    /// A value for each axis.
    pub(super) point: Vec<f64>,
    /// A value for each open term.
    pub(crate) terms: Vec<f64>,
    pub(crate) placement: Placement,
    /// Why the structure is not allowed, if it is not.
    pub(crate) refusal: Option<Error>,
}

impl Trial {
    pub(crate) fn merit(&self) -> Merit {
        self.placement.merit
    }

    /// Its merit among all structures, allowed or not.
    pub(super) fn standing(&self) -> Merit {
        match self.refusal {
            Some(_) => Merit { excess: REFUSED * (1.0 + self.merit().excess), ..Merit::WORST },
            None => Merit { excess: self.merit().excess.min(REFUSED), ..self.merit() },
        }
    }

    pub(crate) fn beats(&self, other: &Self) -> bool {
        self.standing() < other.standing()
    }

    pub(super) fn is_same_choice(&self, other: &Self) -> bool {
        (&self.terms, &self.placement.shares) == (&other.terms, &other.placement.shares)
    }

    /// The other trial if it beats this one.
    pub(crate) fn or_better(self, other: Self) -> Self {
        if other.beats(&self) { other } else { self }
    }
}

/// What has been tried, in a space and in those made from it.
#[derive(Default)]
struct Record {
    tried: AtomicUsize,
    best: Mutex<Option<Trial>>,
}

/// The open terms and shares of a programme, on a model of its losses, for a goal.
///
/// A share is placed by cutting planes if the cost is convex in it, or a quantile. Other shares
/// are axes, like the terms.
pub(crate) struct Space<'a> {
    pub(super) schedule: &'a Schedule,
    pub(super) model: &'a dyn Model,
    pub(super) goal: &'a Goal,
    /// The open terms, and then the shares at the positions `searched`.
    pub(super) axes: Vec<Domain>,
    searched: Vec<usize>,
    /// The positions and choices of the shares that are placed for each structure.
    free: Vec<usize>,
    domains: Vec<Domain>,
    /// The number of ways in which earlier stages may be written and placed.
    pub(super) inuring: f64,
    /// The share of the usual time that a value at risk gets.
    patience: f64,
    /// The shares of all covers with which each placing starts.
    start: Option<&'a [f64]>,
    record: Arc<Record>,
}

impl<'a> Space<'a> {
    pub(crate) fn new(schedule: &'a Schedule, model: &'a dyn Model, goal: &'a Goal) -> Self {
        let combinations: f64 = schedule.shares().map(Domain::count).product();
        let structures: f64 = schedule.terms().map(Domain::count).product();
        let is_all_searched = match goal.curvature() {
            Curvature::Unknown => true,
            Curvature::Quantile if model.years().is_none() => true,
            Curvature::Quantile if structures == 1.0 && combinations.is_infinite() => false,
            // A search over terms that pursued a quantile at each would get through few of them.
            Curvature::Quantile if structures * model.effort(goal) > 1e-2 * ENUMERATION_SECONDS => {
                true
            }
            Curvature::Quantile => {
                combinations * structures * model.effort(goal) <= ENUMERATION_SECONDS
            }
            _ => combinations <= FEW_COMBINATIONS,
        };
        let is_searched = |position| is_all_searched || inures(schedule, position);
        Self::searching(schedule, model, goal, is_searched)
    }

    /// The space of a search that is one of many, and spends less on a value at risk.
    pub(crate) fn in_haste(self) -> Self {
        Self { patience: HASTE, ..self }
    }

    /// The space in which each placing starts from these shares.
    pub(crate) fn starting_from(self, start: Option<&'a [f64]>) -> Self {
        Self { start, ..self }
    }

    /// The same programme with every open share as an axis.
    pub(crate) fn with_shares_as_axes(&self) -> Self {
        let wider = Self::searching(self.schedule, self.model, self.goal, |_| true);
        Self { record: self.record.clone(), ..wider }
    }

    fn searching(
        schedule: &'a Schedule,
        model: &'a dyn Model,
        goal: &'a Goal,
        is_searched: impl Fn(usize) -> bool,
    ) -> Self {
        let shares: Vec<&Domain> = schedule.shares().collect();
        let open = (0..shares.len()).filter(|&position| shares[position].is_open());
        let (searched, free): (Vec<usize>, Vec<usize>) =
            open.partition(|&position| is_searched(position));
        Self {
            schedule,
            model,
            goal,
            axes: schedule.terms().chain(searched.iter().map(|&at| shares[at])).cloned().collect(),
            searched,
            domains: free.iter().map(|&position| shares[position].clone()).collect(),
            free,
            inuring: ways_of_inuring(schedule),
            patience: 1.0,
            start: None,
            record: Arc::default(),
        }
    }

    /// The position of the cover that each axis belongs to.
    pub(super) fn owners(&self) -> impl Iterator<Item = usize> {
        let of_terms = self.schedule.term_names().map(|(clause, _)| clause.index);
        of_terms.chain(self.searched.iter().copied())
    }

    /// The number of structures, which is infinite if a range is among the axes.
    pub(super) fn count(&self) -> f64 {
        self.axes.iter().map(|axis| axis.count()).product()
    }

    /// Whether the best shares are found for each structure, so that the limits are their concern.
    pub(super) fn places_shares(&self) -> bool {
        !self.free.is_empty()
    }

    /// The estimated seconds for one structure.
    pub(super) fn effort(&self) -> f64 {
        self.scoring() + if self.inuring > 1.0 { self.model.settling() } else { 0.0 }
    }

    /// The same once its covers are settled.
    fn scoring(&self) -> f64 {
        let probes = PROBES_A_SHARE * (self.free.len() + 2) as f64;
        self.model.effort(self.goal)
            * match self.goal.curvature() {
                _ if self.free.is_empty() => 1.0,
                Curvature::Quantile => probes * PINNINGS_A_START,
                _ => probes,
            }
    }

    pub(crate) fn is_enumerable(&self) -> bool {
        let settling = (self.inuring - 1.0) * self.model.settling();
        self.count() == 1.0 || (self.count() * self.scoring()).max(settling) <= ENUMERATION_SECONDS
    }

    pub(crate) fn tried(&self) -> usize {
        self.record.tried.load(Ordering::Relaxed)
    }

    pub(super) fn count_trials(&self, count: usize) {
        self.record.tried.fetch_add(count, Ordering::Relaxed);
    }

    /// The best of all trials.
    pub(super) fn best_so_far(&self) -> Option<Trial> {
        self.record.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The better of a trial and its terms with every share at its least, which is often no cover.
    pub(super) fn or_least_cover(&self, best: Trial) -> Result<Trial> {
        let wider = Self::searching(self.schedule, self.model, self.goal, |_| true);
        let shares = self.schedule.least_shares();
        if shares == best.placement.shares {
            return Ok(best);
        }
        match wider.try_point(wider.point_with(&best.terms, &shares), best.merit().cutoff()) {
            Ok(least) if least.beats(&best) => Ok(self.adopt(&least)),
            // Without cover, a heavy tail may be beyond what can be worked out.
            Err(error) if error.kind() != ErrorKind::NotReached => Err(error),
            _ => Ok(best),
        }
    }

    /// The point of a trial, which may come from another space of the same schedule.
    pub(super) fn point_of(&self, trial: &Trial) -> Vec<f64> {
        self.point_with(&trial.terms, &trial.placement.shares)
    }

    /// A trial of another space on the same model, as one of this.
    pub(super) fn adopt(&self, trial: &Trial) -> Trial {
        Trial { point: self.point_of(trial), ..trial.clone() }
    }

    /// The point with these terms, and these shares of all covers.
    pub(super) fn point_with(&self, terms: &[f64], shares: &[f64]) -> Vec<f64> {
        terms
            .iter()
            .copied()
            .chain(self.searched.iter().map(|&position| shares[position]))
            .collect()
    }

    /// The terms at a point, and the shares of all covers, with the free ones at their least.
    pub(super) fn choices_at<'p>(&self, point: &'p [f64]) -> (&'p [f64], Vec<f64>) {
        let (terms, searched) = point.split_at(point.len() - self.searched.len());
        let mut shares = self.schedule.least_shares();
        self.searched.iter().zip(searched).for_each(|(&position, &share)| shares[position] = share);
        (terms, shares)
    }

    /// Scores a point. What does not cost less than `cutoff` may be left unfinished.
    pub(super) fn try_point(&self, point: Vec<f64>, cutoff: f64) -> Result<Trial> {
        self.count_trials(1);
        let (terms, shares) = self.choices_at(&point);
        let part = self.count().recip();
        let least_probes = PROBES.0 * (self.free.len() + 2) as f64;
        let probes = part * PLACING_SECONDS / self.model.effort(self.goal);
        let steps = |seconds: f64| (1e9 * self.patience * part * seconds) as usize;
        let placed = self.schedule.structure(terms).and_then(|covers| {
            let placing = Placing {
                goal: self.goal,
                shares: shares.clone(),
                free: &self.free,
                domains: &self.domains,
                start: self.start.map(|all| self.free.iter().map(|&at| all[at]).collect()),
                cutoff,
                probes: probes.clamp(least_probes, PROBES.1) as usize,
                work: Work {
                    descents: steps(QUANTILE_SECONDS.0),
                    branching: steps(QUANTILE_SECONDS.1),
                },
            };
            placing.solve(&mut *self.model.arrange(&covers, &shares)?)
        });
        let (placement, refusal) = match placed {
            Ok(placement) => (placement, None),
            Err(error) => {
                let bound = match error.kind() {
                    ErrorKind::Invalid | ErrorKind::NoSolution => Some(f64::INFINITY),
                    // The model cannot score the structure, which may still be the best.
                    ErrorKind::NotCovered => None,
                    _ => return Err(error),
                };
                let merit = self.merit_if_refused(terms, &shares);
                (Placement { merit, ..Placement::beaten(shares, bound) }, Some(error))
            }
        };
        let trial = Trial { terms: terms.to_vec(), point, placement, refusal };
        let mut best = self.record.best.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|best| trial.beats(best)) {
            *best = Some(trial.clone());
        }
        Ok(trial)
    }

    /// Of two structures that are not allowed, the one whose layers overlap less, or leave the
    /// lesser gap, is the better.
    fn merit_if_refused(&self, terms: &[f64], shares: &[f64]) -> Merit {
        let extent = self.schedule.structure(terms).map(|covers| {
            let gap = no_gaps::find(&covers, shares).map_or(0.0, |gap| gap.excess.at(shares));
            gap + double_cover::extent(&covers, shares) / self.goal.unit
        });
        match extent {
            Ok(excess) if excess > 0.0 => Merit { excess, ..Merit::WORST },
            _ => Merit::WORST,
        }
    }

    /// Scores points, each with its cutoff, on all threads.
    pub(super) fn try_all(&self, points: Vec<(Vec<f64>, f64)>, task: &Task) -> Result<Vec<Trial>> {
        let trials = points
            .into_par_iter()
            .map(|(point, cutoff)| task.step(1, || self.try_point(point, cutoff)));
        // Collected first, so that the error does not depend on which thread fails first.
        trials.collect::<Vec<_>>().into_iter().collect()
    }
}

/// Whether a cover of a later stage applies to what the one at this position leaves.
fn inures(schedule: &Schedule, position: usize) -> bool {
    schedule.clauses().nth(position).is_some_and(|own| {
        schedule.clauses().any(|other| other.stage > own.stage && other.shares_a_line_with(own))
    })
}

fn ways_of_inuring(schedule: &Schedule) -> f64 {
    let mut moving = 1.0;
    let ways = |(position, share): (usize, &Domain)| {
        // A cover moves with all that it stands on.
        let below = if schedule.is_above(position) { moving } else { 1.0 };
        let own: f64 = schedule.terms_of(position).map(Domain::count).product();
        moving = below * own;
        let is_counted = position > 0 && inures(schedule, position - 1);
        let terms = if is_counted { own } else { moving };
        if inures(schedule, position) { terms * share.count() } else { 1.0 }
    };
    schedule.shares().enumerate().map(ways).product()
}

/// `None` in place of an error that only says that a cover cannot be written or priced so.
pub(super) fn allowed<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::NoSolution) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}
