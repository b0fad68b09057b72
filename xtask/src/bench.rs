//! `cargo xtask bench`: our benchmarks and their peers in one run, and the page that shows them.

use std::process::{Command, Stdio};

use cedent_report::Grid;
use serde::Deserialize;
use serde_json::Value;

use crate::{Result, path, save};

const PYTHON_PEERS: &[(&str, &[&str])] = &[
    ("laws_numpy", &["numpy", "scipy"]),
    ("treaty_scipy", &["numpy", "scipy"]),
    ("hjb_numba", &["numba"]),
    ("shape_cvxpy", &["cvxpy", "clarabel", "scipy"]),
    ("scenarios_cvxpy", &["cvxpy", "clarabel", "scipy", "numba"]),
    ("total_gemact", &["gemact"]),
    ("total_aggregate", &["aggregate"]),
    ("programmes", &["numba", "scipy"]),
    ("programmes_expert", &["numba", "scipy", "highspy"]),
];

/// How many random problems are timed.
const SURVEYED: &str = "500";

/// A line that our `measure` program prints.
#[derive(Deserialize)]
struct Ours {
    name: String,
    title: String,
    value: f64,
    /// The true value, where one is known from elsewhere.
    exact: Option<f64>,
    seconds: f64,
    megabytes: Option<f64>,
}

/// A line that a baseline prints.
#[derive(Deserialize)]
struct Peer {
    task: String,
    name: String,
    /// `package` or `script`.
    sort: String,
    seconds: f64,
    value: f64,
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.current_dir(path("")).stderr(Stdio::inherit()).output()?;
    if output.status.success() {
        Ok(String::from_utf8(output.stdout)?)
    } else {
        Err(format!("{:?} failed", command.get_program()).into())
    }
}

fn lines<T: for<'a> Deserialize<'a>>(text: &str) -> Result<Vec<T>> {
    text.lines()
        .filter(|line| line.starts_with('{'))
        .map(|line| Ok(serde_json::from_str(line)?))
        .collect()
}

fn python_peer(script: &str, packages: &[&str]) -> Result<String> {
    let python = path("target/peers/bin/python");
    if !python.exists() {
        output(Command::new("python3").args(["-m", "venv", "target/peers"]))?;
    }
    output(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(packages))?;
    // Settings that pin the linear algebra to an older processor would be unfair to the peer.
    output(
        Command::new(&python)
            .args(["-B", &format!("benches/peers/{script}.py")])
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE"),
    )
}

/// The baselines' results, and a notice for each that could not run.
fn peers() -> Result<(Vec<Peer>, Vec<String>)> {
    let mut runs: Vec<_> = PYTHON_PEERS
        .iter()
        .map(|(script, packages)| (*script, python_peer(script, packages)))
        .collect();
    runs.push(("actuar", output(Command::new("Rscript").arg("benches/peers/actuar.R"))));
    let (mut peers, mut notices) = (Vec::new(), Vec::new());
    for (name, run) in runs {
        match run {
            Ok(text) => peers.extend(lines(&text)?),
            Err(error) => {
                eprintln!("skipped {name}: {error}");
                notices.push(format!(
                    "The baseline `{name}` could not be installed or run, and was skipped."
                ));
            }
        }
    }
    Ok((peers, notices))
}

fn time(seconds: f64) -> String {
    let (size, unit) = [(1.0, "s"), (1e-3, "ms")]
        .into_iter()
        .find(|unit| seconds >= unit.0)
        .unwrap_or((1e-6, "µs"));
    format!("{:.*} {unit}", usize::from(seconds < 10.0 * size), seconds / size)
}

/// What `benches/python/package.py` prints.
#[derive(Deserialize)]
struct Package {
    small: f64,
    principle: f64,
    status: String,
}

/// Installs and times the Python package. `in_rust` is the time of the same small solve in Rust.
fn python_package(in_rust: f64) -> Result<Grid> {
    output(Command::new("python3").args(["-m", "venv", "--clear", "target/package"]))?;
    let python = path("target/package/bin/python");
    output(Command::new(&python).args(["-m", "pip", "install", "--quiet", "./crates/python"]))?;
    let printed = output(Command::new(&python).args(["-B", "benches/python/package.py"]))?;
    let found: Package = serde_json::from_str(&printed)?;
    let mut grid = Grid::new(["Task", "Time"]);
    grid.push(["A small problem read and solved, from Python".into(), time(found.small)]);
    grid.push(["Of which the package adds".into(), time(found.small - in_rust)]);
    let title = format!("A principle written in Python on 100,000 claims, to `{}`", found.status);
    grid.push([title, time(found.principle)]);
    Ok(grid)
}

fn machine() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "))
        .map_or(std::env::consts::ARCH, |found| found.1);
    let rustc = output(Command::new("rustc").arg("--version")).unwrap_or_default();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{model}, {cores} cores, {}", rustc.split(" (").next().unwrap_or_default())
}

/// Runs our `measure` program, which `cargo bench` has built.
fn measure(arguments: &[&str]) -> Result<String> {
    output(Command::new(path("target/release/measure")).args(arguments))
}

/// The quickest of three fresh processes. What a virtual machine charges for new memory varies widely.
fn quickest(name: &str, scale: &str) -> Result<Ours> {
    let run = || -> Result<Ours> { Ok(serde_json::from_str(&measure(&[name, scale])?)?) };
    let quicker = |a: Ours, b: Ours| if b.seconds < a.seconds { b } else { a };
    Ok(quicker(quicker(run()?, run()?), run()?))
}

/// Every task with criterion's median as its time, and the table of those that have a size.
fn tasks() -> Result<(Vec<Ours>, Grid)> {
    let home = path("target/criterion");
    output(
        Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
            .args([
                "bench",
                "--package",
                "cedent-benches",
                "--features",
                "criterion",
                "--target-dir",
                "target",
            ])
            .env("CRITERION_HOME", &home),
    )?;
    let mut tasks = Vec::new();
    let mut larger =
        Grid::new(["Task", "Time", "Peak memory", "Time at 10 times the size", "Peak memory"]);
    for line in measure(&[])?.lines() {
        let (name, scales) = line.split_once(' ').ok_or("the list of tasks is malformed")?;
        let at = |scale| quickest(name, scale);
        let mut found = at("1")?;
        if scales == "scales" {
            let cells = |run: &Ours| {
                [
                    time(run.seconds),
                    run.megabytes.map_or(String::new(), |size| format!("{size:.0} MB")),
                ]
            };
            larger.push(
                [found.title.clone()].into_iter().chain(cells(&found)).chain(cells(&at("10")?)),
            );
        }
        if let Ok(estimates) = std::fs::read_to_string(home.join(name).join("new/estimates.json")) {
            let median =
                serde_json::from_str::<Value>(&estimates)?["median"]["point_estimate"].as_f64();
            found.seconds = 1e-9 * median.ok_or("criterion gave no median")?;
        }
        tasks.push(found);
    }
    Ok((tasks, larger))
}

fn named<'a>(tasks: &'a [Ours], name: &str) -> Result<&'a Ours> {
    Ok(tasks
        .iter()
        .find(|task| task.name == name)
        .ok_or_else(|| format!("there is no task `{name}`"))?)
}

/// The table of the baselines beside our tasks, and a notice for each that could not run.
fn ratios(tasks: &[Ours]) -> Result<String> {
    let (mut peers, notices) = peers()?;
    peers.sort_by_key(|peer| tasks.iter().position(|task| task.name == peer.task));
    let mut grid = Grid::new([
        "Task",
        "Against",
        "Baseline",
        "Its time",
        "Its error",
        "Our time",
        "Our error",
        "Ratio",
    ]);
    for peer in peers {
        let own = named(tasks, &peer.task)?;
        let error =
            |value: f64| format!("{:.0e}", (value / own.exact.unwrap_or(own.value) - 1.0).abs());
        let ratio = peer.seconds / own.seconds;
        grid.push([
            own.title.clone(),
            peer.sort,
            peer.name,
            time(peer.seconds),
            error(peer.value),
            time(own.seconds),
            own.exact.map_or(String::new(), |_| error(own.value)),
            format!("{ratio:.*}", usize::from(ratio < 10.0)),
        ]);
    }
    Ok(notices.iter().fold(grid.markdown(), |text, notice| format!("{text}\n{notice}\n")))
}

/// What `measure survey` prints.
#[derive(Deserialize)]
struct Survey {
    /// Ascending.
    seconds: Vec<f64>,
    without_solution: usize,
    failed: usize,
}

fn survey() -> Result<Grid> {
    let found: Survey = serde_json::from_str(&measure(&["survey", SURVEYED])?)?;
    let count = found.seconds.len();
    let percentile = |percent: usize| time(found.seconds[(percent * count).div_ceil(100) - 1]);
    let mut grid = Grid::new([
        "Problems",
        "Median",
        "99th percentile",
        "Worst",
        "With no solution",
        "Declined or not reached",
    ]);
    let [count, without_solution, failed] =
        [count, found.without_solution, found.failed].map(|count| count.to_string());
    grid.push([count, percentile(50), percentile(99), percentile(100), without_solution, failed]);
    Ok(grid)
}

/// Runs everything and writes `docs/performance.md`.
pub fn run() -> Result<()> {
    let (tasks, larger) = tasks()?;
    let mut times = Grid::new(["Task", "Time"]);
    tasks.iter().for_each(|task| times.push([task.title.clone(), time(task.seconds)]));
    let parts = [
        ("{machine}", machine()),
        ("{survey}", survey()?.markdown()),
        ("{times}", times.markdown()),
        ("{peers}", ratios(&tasks)?),
        ("{python}", python_package(named(&tasks, "small-solve")?.seconds)?.markdown()),
        ("{larger}", larger.markdown()),
    ];
    let fill = |page: String, (mark, text): &(&str, String)| page.replace(mark, text.trim_end());
    let page = parts.iter().fold(include_str!("performance.md").to_owned(), fill);
    print!("{page}");
    save("docs/performance.md", &page)
}
