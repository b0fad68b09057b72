//! `cargo xtask bench`: our benchmarks and their peers in one run, and the page that shows them.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use cedent::report::Grid;
use serde::Deserialize;
use serde_json::Value;

use crate::{Result, path, save};

const PYTHON_PEERS: [(&str, &[&str]); 5] = [
    ("treaty_scipy", &["numpy", "scipy"]),
    ("hjb_numba", &["numba"]),
    ("shape_cvxpy", &["cvxpy", "clarabel", "scipy"]),
    ("total_gemact", &["gemact"]),
    ("total_aggregate", &["aggregate"]),
];

/// A line that our `measure` program prints.
#[derive(Deserialize)]
struct Ours {
    name: String,
    title: String,
    /// The time to stay within, in seconds.
    goal: Option<f64>,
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

/// Runs everything and writes `docs/performance.md`.
pub fn run() -> Result<()> {
    let home = path("target/criterion");
    output(
        Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
            .args(["bench", "--package", "cedent-benches", "--target-dir", "target"])
            .env("CRITERION_HOME", &home),
    )?;
    // `cargo bench` has built it.
    let measure =
        |arguments: &[&str]| output(Command::new(path("target/release/measure")).args(arguments));
    let (mut ours, mut goals) = (BTreeMap::new(), Grid::new(["Task", "Time", "Goal"]));
    let mut larger =
        Grid::new(["Task", "Time", "Peak memory", "Time at 10 times the size", "Peak memory"]);
    for line in measure(&[])?.lines() {
        let (name, scales) = line.split_once(' ').ok_or("the list of tasks is malformed")?;
        let at = |scale| {
            Ok::<Ours, Box<dyn std::error::Error>>(serde_json::from_str(&measure(&[name, scale])?)?)
        };
        let (mut found, estimates) =
            (at("1")?, std::fs::read_to_string(home.join(name).join("new/estimates.json"))?);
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
        found.seconds = 1e-9
            * serde_json::from_str::<Value>(&estimates)?["median"]["point_estimate"]
                .as_f64()
                .ok_or("criterion gave no median")?;
        let goal = found.goal.map(|goal| {
            format!("{}, {}", time(goal), if found.seconds <= goal { "met" } else { "**missed**" })
        });
        goals.push([found.title.clone(), time(found.seconds), goal.unwrap_or_default()]);
        ours.insert(found.name.clone(), found);
    }
    let ((peers, notices), mut ratios) = (
        peers()?,
        Grid::new([
            "Task",
            "Baseline",
            "Its time",
            "Its error",
            "Our time",
            "Our error",
            "Ratio",
            "Goal",
        ]),
    );
    for peer in peers {
        let own = ours.get(&peer.task).ok_or("a baseline names an unknown task")?;
        let error =
            |value: f64| format!("{:.0e}", (value / own.exact.unwrap_or(own.value) - 1.0).abs());
        let (ratio, goal) = (
            peer.seconds / own.seconds,
            if peer.task.starts_with("freeform") { 100.0 } else { 10.0 },
        );
        let verdict = format!("{goal}, {}", if ratio >= goal { "met" } else { "**missed**" });
        let (own_error, ratio) = (
            own.exact.map_or("".into(), |_| error(own.value)),
            format!("{ratio:.*}", usize::from(ratio < 10.0)),
        );
        ratios.push([
            own.title.clone(),
            peer.name,
            time(peer.seconds),
            error(peer.value),
            time(own.seconds),
            own_error,
            ratio,
            verdict,
        ]);
    }
    let notices: String = notices.iter().map(|notice| format!("\n{notice}\n")).collect();
    let parts = [
        ("{machine}", machine()),
        ("{goals}", goals.markdown()),
        ("{peers}", ratios.markdown() + &notices),
        ("{larger}", larger.markdown()),
    ];
    let page =
        parts.iter().fold(include_str!("performance.md").to_owned(), |page, (mark, text)| {
            page.replace(mark, text.trim_end())
        });
    print!("{page}");
    save("docs/performance.md", &page)
}
