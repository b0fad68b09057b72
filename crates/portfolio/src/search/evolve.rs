//! A global search: where evolution starts, and how long it may take.

use cedent_core::{Result, Task};
use cedent_minimise::Plan;

use super::space::{Space, Trial};

/// The estimated seconds that the search may take.
const SECONDS: f64 = 0.5;
/// However quick or slow a score is, each open axis gets at least and at most so many.
const TRIALS_AN_AXIS: (f64, f64) = (150.0, 3000.0);
/// A search that is given good starts gets this share of that.
const WITH_STARTS: f64 = 0.5;
const MEMBERS_AN_AXIS: usize = 5;
const MEMBERS: (usize, usize) = (20, 100);
/// A population whose costs agree to this share has settled.
const SETTLED: f64 = 1e-5;

/// The trials that a search from nowhere needs at least.
pub(super) fn least_trials(space: &Space<'_>) -> f64 {
    TRIALS_AN_AXIS.0 * space.axes.iter().filter(|axis| axis.is_open()).count() as f64
}

/// The best that is found with this `part` of the usual trials. The `known` answers to other
/// questions on the same covers are among the first members.
pub(super) fn evolve(space: &Space<'_>, known: &[&Trial], part: f64) -> Result<Trial> {
    let open = space.axes.iter().filter(|axis| axis.is_open()).count();
    let each = (SECONDS / space.effort() / open as f64).clamp(TRIALS_AN_AXIS.0, TRIALS_AN_AXIS.1);
    let share = if known.is_empty() { part } else { WITH_STARTS * part };
    let corners = [0.0, 1.0].map(|end| space.axes.iter().map(|axis| axis.value_at(end)).collect());
    let plan = Plan {
        members: (MEMBERS_AN_AXIS * open).clamp(MEMBERS.0, MEMBERS.1),
        trials: (share * each) as usize * open,
        starts: known.iter().map(|start| space.point_of(start)).chain(corners).collect(),
        settled: SETTLED,
    };
    let task = Task::new("searching", plan.trials as u64);
    let (best, _) = cedent_minimise::evolve(&space.axes, &plan, |points, cutoffs| {
        let points = points.iter().cloned().zip(cutoffs.iter().copied());
        let trials = space.try_all(points.collect(), &task);
        trials.map(|trials| trials.iter().map(Trial::standing).collect())
    })?;
    task.step(0, || space.try_point(best, f64::INFINITY))
}
