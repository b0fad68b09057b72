//! A few long jobs at a time, such as an optimiser's contract families.
//!
//! The second thread lives only for one call. A pool would not survive a fork of the process.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::{Result, Watch};

/// The result of `work` for each job in their order, or else the first error.
///
/// If there are several jobs, a second thread helps, under the caller's [`Watch`]. Both take jobs
/// from the end, so the longest should come last.
pub fn on_two_threads<Job: Sync, Outcome: Send + Sync>(
    jobs: &[Job],
    work: impl Fn(&Job) -> Result<Outcome> + Sync,
) -> Result<Vec<Outcome>> {
    let outcomes: Vec<OnceLock<Result<Outcome>>> = jobs.iter().map(|_| OnceLock::new()).collect();
    let taken = AtomicUsize::new(0);
    let work_through = || {
        while let Some(i) = jobs.len().checked_sub(taken.fetch_add(1, Ordering::Relaxed) + 1) {
            outcomes[i].get_or_init(|| work(&jobs[i]));
        }
    };
    let watch = Watch::current();
    thread::scope(|scope| {
        if jobs.len() > 1 {
            // Where no thread can be started, this one does all the work.
            let _ = thread::Builder::new().spawn_scoped(scope, || watch.run(work_through));
        }
        work_through();
    });
    outcomes.into_iter().filter_map(OnceLock::into_inner).collect()
}
