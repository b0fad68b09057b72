//! Every structure in turn.

use cedent_core::{Result, Task};
use cedent_minimise::Domain;

use super::space::{Space, Trial};

/// Structures are scored in batches of about this many seconds. All in a batch have to beat the
/// best of the batches before it, which keeps the answer the same on any number of threads.
const BATCH_SECONDS: f64 = 0.05;
const BATCH_SIZES: (f64, f64) = (8.0, 1024.0);

/// The best structure, and the least of all structures' bounds if each has one.
pub(super) fn enumerate(space: &Space<'_>) -> Result<(Trial, Option<f64>)> {
    let count = space.count() as usize;
    if count == 1 {
        // Placing its shares reports a progress of its own.
        let only = space.try_point(point_at(&space.axes, 0), f64::INFINITY)?;
        let bound = only.placement.bound;
        return Ok((only, bound));
    }
    let batch = (BATCH_SECONDS / space.effort()).clamp(BATCH_SIZES.0, BATCH_SIZES.1) as usize;
    let task = Task::new("trying structures", count as u64);
    let mut best = task.step(1, || space.try_point(point_at(&space.axes, 0), f64::INFINITY))?;
    let mut bound = best.placement.bound;
    for first in (1..count).step_by(batch) {
        let cutoff = best.merit().cutoff();
        let points =
            (first..count.min(first + batch)).map(|index| (point_at(&space.axes, index), cutoff));
        for trial in space.try_all(points.collect(), &task)? {
            bound = bound.zip(trial.placement.bound).map(|(least, own)| least.min(own));
            best = best.or_better(trial);
        }
    }
    Ok((best, bound))
}

/// The last axis runs fastest, so that neighbours have the lower covers in common.
pub(super) fn point_at(axes: &[Domain], mut index: usize) -> Vec<f64> {
    let mut point = vec![0.0; axes.len()];
    for (value, axis) in point.iter_mut().zip(axes).rev() {
        if let Domain::Among(values) = axis {
            *value = values[index % values.len()];
            index /= values.len();
        }
    }
    point
}
