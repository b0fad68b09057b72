//! Progress and cancelling, also across threads.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;

use crate::{Error, ErrorKind, Result};

type Listener = Arc<dyn Fn(Progress) + Send + Sync>;
type Interruption = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    static CURRENT: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// How far a [`Task`] has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as "resampling".
    pub task: &'static str,
    /// The units of work that are finished.
    pub done: u64,
    /// All the units of work.
    pub total: u64,
}

/// A caller's hold on a run: it hears of progress, and can cancel. Clones hold the same run.
///
/// ```
/// use cedent_core::{ErrorKind, Watch, checkpoint};
///
/// let watch = Watch::new().with_progress(|at| eprintln!("{}: {} of {}", at.task, at.done, at.total));
/// assert!(watch.run(checkpoint).is_ok());
///
/// watch.clone().cancel(); // from any thread
/// assert_eq!(watch.run(checkpoint).unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Default)]
pub struct Watch {
    is_cancelled: Arc<AtomicBool>,
    is_stopped: Arc<AtomicBool>,
    listener: Option<Listener>,
    interruption: Option<Interruption>,
}

impl Watch {
    /// A watch that is not cancelled and has no listener.
    pub fn new() -> Self {
        Self::default()
    }

    /// The watch under which this thread is working, to carry to other threads.
    pub fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Has `listener` called, from any thread, as the outermost [`Task`] advances.
    #[must_use]
    pub fn with_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Has every [`checkpoint`] ask `is_interrupted`, and cancels the run once it says so. It is
    /// for a caller that does the work on its own thread, and so cannot look up from it.
    #[must_use]
    pub fn with_interruption(
        self,
        is_interrupted: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { interruption: Some(Arc::new(is_interrupted)), ..self }
    }

    /// Makes every [`checkpoint`] under this watch fail from now on.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Cancels the run, but lets it answer with the best that it has found so far, if it has any.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        self.is_cancelled.store(true, Ordering::SeqCst);
    }

    /// Whether [`stop`](Self::stop) was called. Work that then winds up does so under a new watch.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }

    /// Does `work` on this thread, under this watch.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Puts the outer watch back, also when `work` panics.
        struct Restore(Option<Watch>);

        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }

        let _outer = Restore(CURRENT.replace(Some(self.clone())));
        work()
    }
}

impl std::fmt::Debug for Watch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Watch").field("is_cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// Fails with [`ErrorKind::Cancelled`] if this thread's [`Watch`] has been cancelled.
///
/// It costs a few nanoseconds. Call it in any loop that can run for a noticeable time.
pub fn checkpoint() -> Result<()> {
    // The interruption may start a run of its own, so it is called after the borrow has ended.
    let (is_cancelled, interruption) = CURRENT.with_borrow(|watch| match watch {
        Some(watch) => (watch.is_cancelled(), watch.interruption.clone()),
        None => (false, None),
    });
    if is_cancelled || interruption.is_some_and(|is_interrupted| is_interrupted()) {
        Watch::current().cancel();
        return Err(Error::new(ErrorKind::Cancelled, "the run was cancelled"));
    }
    Ok(())
}

/// Work of a known size, done in steps on any threads, which reports to the [`Watch`] of the
/// thread that made it.
#[derive(Debug)]
pub struct Task {
    name: &'static str,
    total: u64,
    done: AtomicU64,
    watch: Watch,
}

impl Task {
    /// A task of `total` units, with a name such as "searching".
    pub fn new(name: &'static str, total: u64) -> Self {
        Self { name, total, done: AtomicU64::new(0), watch: Watch::current() }
    }

    /// Does `work`, unless the run is cancelled, and counts it as `size` units.
    ///
    /// Tasks that `work` starts can be cancelled too but report nothing, so that a listener
    /// follows one count at a time.
    pub fn step<T>(&self, size: u64, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let silent = Watch { listener: None, ..self.watch.clone() };
        let result = silent.run(|| checkpoint().map(|()| work()))?;
        let done = self.done.fetch_add(size, Ordering::Relaxed) + size;
        if let Some(listener) = &self.watch.listener {
            listener(Progress { task: self.name, done: done.min(self.total), total: self.total });
        }
        result
    }
}

/// The result of `work` for each job in their order, or else the first error.
///
/// If there are several jobs, a second thread helps, under the caller's [`Watch`]. Both take jobs
/// from the end, so the longest should come last. The thread lives only for this call, since a
/// pool would not survive a fork of the process.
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

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn only_the_outer_task_reports() -> Result<()> {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let log = heard.clone();
        let watch = Watch::new().with_progress(move |at| log.lock().unwrap().push(at));
        let outer = watch.run(|| Task::new("outer", 5));
        for size in [2, 3] {
            outer.step(size, || Task::new("inner", 1).step(1, checkpoint))?;
        }
        let expected = [2, 5].map(|done| Progress { task: "outer", done, total: 5 });
        assert_eq!(*heard.lock().unwrap(), expected);
        Ok(())
    }

    #[test]
    fn one_interruption_cancels_the_rest_of_the_run() {
        let asked = AtomicU64::new(0);
        let watch =
            Watch::new().with_interruption(move || asked.fetch_add(1, Ordering::Relaxed) == 2);
        let passed = watch.run(|| [(); 5].map(|()| checkpoint().is_ok()));
        assert_eq!(passed, [true, true, false, false, false]);
    }

    #[test]
    fn cancelling_reaches_a_step_on_another_thread_and_nothing_outside() {
        let watch = Watch::new();
        let task = watch.run(|| Task::new("work", 1));
        let cancel_midway = || {
            watch.cancel();
            checkpoint()
        };
        let result =
            std::thread::scope(|scope| scope.spawn(|| task.step(1, cancel_midway)).join().unwrap());
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(watch.run(checkpoint).is_err());
        assert!(checkpoint().is_ok());
    }
}
