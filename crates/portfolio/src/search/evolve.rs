//! A global search: where evolution starts, and how long it may take.

use cedent_core::{Result, Task};
use cedent_minimise::{Domain, Plan};

use super::space::{Space, Trial};

/// The estimated seconds that the search may take.
const SECONDS: f64 = 0.5;
/// However quick or slow a score is, each open axis gets at least and at most so many.
const TRIALS_AN_AXIS: (f64, f64) = (150.0, 3000.0);
/// A search that is given good starts gets this share of that.
const WITH_STARTS: f64 = 0.5;
/// One between the answers to two neighbouring questions gets this share.
const BETWEEN_STARTS: f64 = 0.15;
const MEMBERS_AN_AXIS: usize = 5;
const MEMBERS: (usize, usize) = (20, 100);
/// A population whose costs agree to this share has settled.
const SETTLED: f64 = 1e-5;

/// The answers to other questions on the same covers, from which a search may start.
#[derive(Clone, Copy)]
pub(crate) enum Starts<'a> {
    Nowhere,
    /// These, beside random points.
    Afar(&'a [&'a Trial]),
    /// The answers under a slightly tighter and a slightly looser bound, and points between them.
    Between([&'a Trial; 2]),
}

/// The trials that a search from nowhere needs at least.
pub(super) fn least_trials(space: &Space<'_>) -> f64 {
    TRIALS_AN_AXIS.0 * space.axes.iter().filter(|axis| axis.is_open()).count() as f64
}

/// The best that is found with this `part` of the usual trials.
pub(super) fn evolve(space: &Space<'_>, starts: Starts<'_>, part: f64) -> Result<Trial> {
    let open = space.axes.iter().filter(|axis| axis.is_open()).count();
    let each = (SECONDS / space.effort() / open as f64).clamp(TRIALS_AN_AXIS.0, TRIALS_AN_AXIS.1);
    let usual_size = (MEMBERS_AN_AXIS * open).clamp(MEMBERS.0, MEMBERS.1);
    let corners = [0.0, 1.0].map(|end| space.axes.iter().map(|axis| axis.value_at(end)).collect());
    let (share, members, starts) = match starts {
        Starts::Nowhere => (1.0, usual_size, corners.to_vec()),
        Starts::Afar(starts) => {
            let known = starts.iter().map(|start| space.point_of(start));
            (WITH_STARTS, usual_size, known.chain(corners).collect())
        }
        Starts::Between(pair) => {
            (BETWEEN_STARTS, MEMBERS.0, between(&space.axes, pair.map(|end| space.point_of(end))))
        }
    };
    let plan =
        Plan { members, trials: (part * share * each) as usize * open, starts, settled: SETTLED };
    let task = Task::new("searching", plan.trials as u64);
    let (best, _) = cedent_minimise::evolve(&space.axes, &plan, |points, cutoffs| {
        let points = points.iter().cloned().zip(cutoffs.iter().copied());
        let trials = space.try_all(points.collect(), &task);
        trials.map(|trials| trials.iter().map(Trial::standing).collect())
    })?;
    task.step(0, || space.try_point(best, f64::INFINITY))
}

/// A population along the line from one point to another.
fn between(axes: &[Domain], [from, to]: [Vec<f64>; 2]) -> Vec<Vec<f64>> {
    let point = |member: usize| {
        let along = member as f64 / (MEMBERS.0 - 1) as f64;
        let value = |(i, axis): (usize, &Domain)| match axis.count() > MEMBERS.0 as f64 {
            true => axis.nearest(from[i] + along * (to[i] - from[i])),
            // A short list has no values in between, so the members mix those of the two ends.
            false if (along * (2 * i + 1) as f64).fract() < 0.5 && along < 1.0 => from[i],
            false => to[i],
        };
        axes.iter().enumerate().map(value).collect()
    };
    (0..MEMBERS.0).map(point).collect()
}
