//! Lists the tasks, or runs one once at a given size and prints its figure, time and memory.
//! `measure survey 500` times that many random problems.

use std::time::Instant;

use cedent_benches::TASKS;
use serde_json::json;

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kilobytes.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, name, scale] = &std::env::args().collect::<Vec<_>>()[..] else {
        TASKS.iter().for_each(|task| {
            println!("{} {}", task.name, if task.scales { "scales" } else { "fixed" })
        });
        return Ok(());
    };
    if name == "survey" {
        let survey = cedent_benches::survey(scale.parse()?);
        println!(
            "{}",
            json!({"seconds": survey.seconds, "without_solution": survey.without_solution, "failed": survey.failed})
        );
        return Ok(());
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let task = TASKS.iter().find(|task| task.name == name).ok_or("there is no such task")?;
    let work = (task.prepare)(scale.parse()?)?;
    let start = Instant::now();
    let (value, seconds) = (work()?, start.elapsed().as_secs_f64());
    let (title, megabytes) = (task.title, peak_megabytes());
    println!(
        "{}",
        json!({"name": name, "title": title, "value": value, "exact": task.exact, "seconds": seconds, "megabytes": megabytes})
    );
    Ok(())
}
