//! Work without the interpreter, on threads that a fork does not strand.
//!
//! The work goes to a pool of our own, while the calling thread waits and looks for Ctrl-C. Only
//! the main thread can see a signal, and it could not look if it were itself waiting inside rayon.
//! Handing work over costs more than a small solve, so work that needs no other thread stays on
//! the caller's, which then looks for Ctrl-C at the checkpoints.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use cedent::{Progress, Result, Watch};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::callback::{Fault, is_calling};
use crate::errors::raise;

/// The caller stays awake this long, because waking it would cost as much as a small solve.
const STAY_AWAKE: Duration = Duration::from_micros(300);
/// How often the caller looks for a signal, and reports progress.
const TICK: Duration = Duration::from_millis(50);
/// After Ctrl-C the work gets this long to reach a checkpoint, and is then left to end alone.
const GRACE: Duration = Duration::from_millis(400);
/// Python functions run on the pool's threads, and expect the stack of a main thread.
const STACK_BYTES: usize = 16 << 20;

/// The pool, with the process that has its threads. It is locked only with the interpreter held,
/// and so never at a fork.
static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

fn start(worker: ThreadBuilder) -> std::io::Result<()> {
    // The thread keeps one Python thread state, where each call would otherwise make its own.
    let serve = || Python::try_attach(|py| py.detach(|| worker.run()));
    std::thread::Builder::new().name("cedent".into()).stack_size(STACK_BYTES).spawn(serve).map(drop)
}

/// This process's pool. A forked child inherits its parent's without the threads, and makes its own.
fn pool(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    let process = std::process::id();
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|known| known.0 == process) {
        return Ok(pool);
    }
    let built = ThreadPoolBuilder::new().spawn_handler(start).build();
    let built = built.map_err(|error| PyRuntimeError::new_err(format!("no threads: {error}")))?;
    Ok(known.insert((process, Box::leak(Box::new(built)))).1)
}

/// Does `work`, and raises any exception that it left in `fault`.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    fault: &Fault,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    run_showing(py, fault, None, work)
}

/// The same, and calls `progress(task, done, total)` on this thread as the work goes on.
pub(crate) fn run_showing<T: Send + 'static>(
    py: Python<'_>,
    fault: &Fault,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let result = if is_calling() || rayon::current_thread_index().is_some() {
        // A Python function that a solver called is calling us, under that solver's watch. The
        // solver may be on a thread of its own, while the pool's are all waiting for it.
        py.detach(work)
    } else {
        on_the_pool(py, fault, progress, work)?
    };
    fault.check()?;
    result.map_err(raise)
}

/// Does `work` on this thread. It must reach a checkpoint often, and must neither call Python nor
/// use rayon, whose global threads a forked process lacks.
pub(crate) fn run_here<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let signal = Fault::default();
    let watch = Watch::new().with_interruption(look_for_signals(signal.clone()));
    let result = py.detach(|| watch.run(work));
    signal.check()?;
    result.map_err(raise)
}

/// Says whether a signal's handler has raised an exception, which it leaves in `signal`. It takes
/// the interpreter at most once in each [`TICK`].
fn look_for_signals(signal: Fault) -> impl Fn() -> bool + Send + Sync {
    let start = Instant::now();
    let ticks = AtomicU64::new(0);
    let caller = std::thread::current().id();
    move || {
        let now = start.elapsed().div_duration_f64(TICK) as u64;
        if ticks.load(Ordering::Relaxed) == now || std::thread::current().id() != caller {
            return false;
        }
        ticks.store(now, Ordering::Relaxed);
        let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
        raised.map(|exception| signal.record(exception)).is_some()
    }
}

fn on_the_pool<T: Send + 'static>(
    py: Python<'_>,
    fault: &Fault,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let latest = Arc::new(Mutex::new(None::<Progress>));
    let mut watch = Watch::new();
    if progress.is_some() {
        let latest = latest.clone();
        watch = watch.with_progress(move |at| keep_latest(&latest, at));
    }
    let show = || {
        let at = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let call = progress.zip(at).map(|(show, at)| show.call1((at.task, at.done, at.total)));
        call.transpose().map(drop)
    };
    let (sender, mut receiver) = mpsc::channel();
    let carried = watch.clone();
    pool(py)?
        .spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| carried.run(work))))));
    let mut awake = STAY_AWAKE;
    loop {
        if let Some(outcome) = wait(py, &mut receiver, std::mem::take(&mut awake), TICK)? {
            show()?;
            return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        if fault.has_occurred() {
            watch.cancel();
        }
        if let Err(interruption) = py.check_signals().and_then(|()| show()) {
            watch.cancel();
            wait(py, &mut receiver, Duration::ZERO, GRACE)?;
            return Err(interruption);
        }
    }
}

/// Threads may report their steps out of order.
fn keep_latest(latest: &Mutex<Option<Progress>>, at: Progress) {
    let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
    if latest.is_none_or(|known| known.task != at.task || known.done < at.done) {
        *latest = Some(at);
    }
}

/// Waits for the outcome without the interpreter: first `awake`, and then `asleep`.
fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    awake: Duration,
    asleep: Duration,
) -> PyResult<Option<T>> {
    py.detach(move || {
        let receiver = receiver;
        let start = Instant::now();
        while start.elapsed() < awake {
            if let Ok(outcome) = receiver.try_recv() {
                return Ok(Some(outcome));
            }
            std::thread::yield_now();
        }
        match receiver.recv_timeout(asleep) {
            Ok(outcome) => Ok(Some(outcome)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(lost) => Err(PyRuntimeError::new_err(format!("the work was lost: {lost}"))),
        }
    })
}
