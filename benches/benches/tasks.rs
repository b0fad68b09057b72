//! Times every task on one core.

use std::time::Duration;

use cedent_benches::TASKS;
use criterion::Criterion;

/// These take seconds, and `measure` times them.
const TOO_LONG: [&str; 2] = ["csv", "year-table"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1500))
        .configure_from_args();
    for task in TASKS.iter().filter(|task| !TOO_LONG.contains(&task.name)) {
        // Prepared only if the task is among those asked for.
        let work =
            std::cell::LazyCell::new(|| (task.prepare)(1).expect("the task can be prepared"));
        criterion.bench_function(task.name, |bencher| {
            let work = &*work;
            bencher.iter(|| work().expect("the task succeeds"));
        });
    }
    criterion.final_summary();
    Ok(())
}
