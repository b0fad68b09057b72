use std::sync::atomic::{AtomicU64, Ordering};

use cedent::report::{Axis, Chart, Grid, Page, contract_in_words, number};
use cedent::{Error, ErrorKind, FORMAT, Problem, Result, Table};
use rayon::prelude::*;
use serde_json::Value;

use super::report;
use crate::arguments::Sweep;
use crate::input::{self, solver};
use crate::output::{Output, progress};

const MOST_POINTS: usize = 100_000;

struct Variation {
    key: String,
    values: Vec<Value>,
}

/// The keys' values at one point, and the JSON result with the contract in words.
struct Point {
    values: Vec<Value>,
    outcome: Result<(Table, String)>,
}

fn variation(text: &str) -> Result<Variation> {
    let malformed =
        || Error::invalid(format!("--vary needs KEY=FROM:TO:COUNT or KEY=A,B,C, not `{text}`"));
    let (key, range) =
        text.split_once('=').filter(|parts| !parts.1.is_empty()).ok_or_else(malformed)?;
    let values = match range.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [list] => list.split(',').map(|item| input::value(item.trim())).collect(),
        [from, to, count] => {
            let end = |text: &str| {
                text.parse::<f64>().ok().filter(|end| end.abs() < 1e300).ok_or_else(malformed)
            };
            let (from, to, count) =
                (end(from)?, end(to)?, count.parse::<usize>().map_err(|_| malformed())?);
            if !(1..=MOST_POINTS).contains(&count) {
                return Err(Error::invalid(format!(
                    "--vary takes from 1 to {MOST_POINTS} values, not {count}"
                )));
            }
            // Rounding makes the third of 0.1 to 0.5 come out as 0.3.
            let at = |i: usize| from + (to - from) * i as f64 / (count - 1).max(1) as f64;
            (0..count).map(|i| input::value(&format!("{:.13e}", at(i)))).collect()
        }
        _ => return Err(malformed()),
    };
    Ok(Variation { key: key.trim().into(), values })
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(
        || value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string()),
        String::from,
    )
}

pub(super) fn run(given: &Sweep, output: &mut Output<'_>) -> Result<()> {
    let source = &given.solving.source;
    let variations = given.vary.iter().map(|text| variation(text)).collect::<Result<Vec<_>>>()?;
    let settings: Vec<Vec<Value>> = match &variations[..] {
        [only] => only.values.iter().map(|value| vec![value.clone()]).collect(),
        [a, b]
            if a.key != b.key && a.values.len().saturating_mul(b.values.len()) <= MOST_POINTS =>
        {
            a.values
                .iter()
                .flat_map(|a| b.values.iter().map(move |b| vec![a.clone(), b.clone()]))
                .collect()
        }
        _ => {
            return Err(Error::invalid(format!(
                "a sweep has one or two different keys, and at most {MOST_POINTS} points"
            )));
        }
    };
    let (input, solve) = (report::open(source)?, solver(given.solving.solver.as_deref())?);
    let problem_at = |values: &[Value], context: &_| {
        let mut changed = input.values().clone();
        variations.iter().zip(values).try_for_each(|(varied, value)| {
            input::set(&mut changed, &varied.key, Some(value.clone()))
        })?;
        Problem::from_table(&changed.into(), context).map(|read| read.0)
    };
    // One reading ahead of the threads fills the cache, so that a claims file is read once.
    drop(problem_at(&settings[0], &input.context));
    let (done, total, show) = (AtomicU64::new(0), settings.len() as u64, progress("sweeping"));
    let point = |values: Vec<Value>| {
        let solution =
            problem_at(&values, &input.context.fork()).and_then(|problem| solve(&problem));
        show(done.fetch_add(1, Ordering::Relaxed) + 1, total);
        Point {
            values,
            outcome: solution.map(|found| {
                (
                    found.table().without("format").without("strategy"),
                    contract_in_words(&*found.contract),
                )
            }),
        }
    };
    let points: Vec<Point> = settings.into_par_iter().map(point).collect();
    let errors: Vec<&Error> =
        points.iter().filter_map(|point| point.outcome.as_ref().err()).collect();
    if errors.len() == points.len() && errors.iter().all(|error| error.kind() == ErrorKind::Invalid)
    {
        let is_varied =
            variations.iter().any(|varied| varied.key.starts_with(&errors[0].path().join(".")));
        return Err(if is_varied {
            Error::invalid(format!("--vary {}", errors[0]))
        } else {
            input.locate(errors[0].clone())
        });
    }
    let keys: Vec<&str> = variations.iter().map(|varied| varied.key.as_str()).collect();
    let table = json(&keys, &points);
    let readable = if given.csv {
        spreadsheet(&keys, &points).csv()?
    } else {
        summary(&keys, &points).to_string()
    };
    output.result(source.json, &table, readable)?;
    report::write(source, &input, output, |page| describe(page, &variations, &points))?;
    if errors.len() == points.len() {
        Err(Error::no_solution("no point of the sweep has a solution"))
    } else {
        Ok(())
    }
}

fn warnings(points: &[Point]) -> Vec<String> {
    let results = points.iter().filter_map(|point| point.outcome.as_ref().ok());
    let mut distinct = Vec::new();
    for warning in results
        .filter_map(|result| result.0.get("warnings")?.as_array())
        .flatten()
        .filter_map(Value::as_str)
    {
        if distinct.len() < 10 && !distinct.iter().any(|known| known == warning) {
            distinct.push(warning.to_owned());
        }
    }
    distinct
}

fn failure(error: &Error) -> &'static str {
    match error.kind() {
        ErrorKind::NoSolution => "no-solution",
        ErrorKind::Invalid => "invalid",
        _ => "not-reached",
    }
}

fn json(keys: &[&str], points: &[Point]) -> Table {
    let entry = |point: &Point| {
        let values = keys
            .iter()
            .zip(&point.values)
            .fold(Table::new(), |table, (key, value)| table.with(key, value.clone()));
        Table::new().with("values", values).with_all(match &point.outcome {
            Ok((result, _)) => result.clone(),
            Err(error) => {
                Table::new().with("status", failure(error)).with("error", error.to_string())
            }
        })
    };
    Table::new()
        .with("format", FORMAT)
        .with("points", points.iter().map(entry).collect::<Vec<_>>())
        .with("warnings", warnings(points))
}

fn summary(keys: &[&str], points: &[Point]) -> Grid {
    let mut grid =
        Grid::new(keys.iter().copied().chain(["Objective", "Premium", "Status", "Contract"]));
    for point in points {
        grid.push(point.values.iter().map(plain).chain(match &point.outcome {
            Ok((result, words)) => {
                let figure = |key| result.number(key).map(number).unwrap_or_default();
                [
                    figure("objective"),
                    figure("premium"),
                    result.get("status").map(plain).unwrap_or_default(),
                    words.clone(),
                ]
            }
            Err(error) => [String::new(), String::new(), failure(error).into(), error.to_string()],
        }));
    }
    grid
}

fn spreadsheet(keys: &[&str], points: &[Point]) -> Grid {
    let (figures, terms) = (
        ["status", "solver", "objective", "gap", "premium"],
        ["kind", "retention", "limit", "share"],
    );
    let mut grid = Grid::new(keys.iter().copied().chain(figures).chain(terms).chain(["note"]));
    for point in points {
        let (result, note) = match &point.outcome {
            Ok(solved) => solved.clone(),
            Err(error) => (Table::new().with("status", failure(error)), error.to_string()),
        };
        let (contract, cell) =
            (result.table("contract").unwrap_or_default(), |table: &Table, key| {
                table.get(key).map(plain).unwrap_or_default()
            });
        grid.push(
            point
                .values
                .iter()
                .map(plain)
                .chain(figures.map(|key| cell(&result, key)))
                .chain(terms.map(|key| cell(&contract, key)))
                .chain([note]),
        );
    }
    grid
}

fn describe(page: &mut Page, variations: &[Variation], points: &[Point]) -> Result<()> {
    let keys: Vec<&str> = variations.iter().map(|varied| varied.key.as_str()).collect();
    page.lead(&format!("The best contract for each {}", keys.join(" and ")));
    for warning in warnings(points) {
        page.warning(&warning);
    }
    type Figure = fn(&Table) -> Option<f64>;
    let figures: [(&str, Figure); 3] = [
        ("Objective", |result| result.number("objective")),
        ("Premium", |result| result.number("premium")),
        ("Retention", |result| result.table("contract")?.number("retention")),
    ];
    let lines = variations.get(1).map_or(1, |second| second.values.len());
    for (name, figure) in figures {
        let at = |point: &Point| {
            Some((point.values[0].as_f64()?, figure(&point.outcome.as_ref().ok()?.0)?))
        };
        let line = |chart: Chart, line: usize| {
            let label = variations.get(1).map_or(String::new(), |second| {
                format!("{} {}", second.key, plain(&second.values[line]))
            });
            chart.line(
                &label,
                points
                    .iter()
                    .skip(line)
                    .step_by(lines)
                    .map(|point| at(point).unwrap_or((f64::NAN, f64::NAN))),
            )
        };
        if points.iter().any(|point| at(point).is_some()) {
            page.chart(
                &(0..lines)
                    .step_by(lines.div_ceil(6))
                    .fold(Chart::new("", Axis::linear(keys[0]), Axis::linear(name)), line),
            )?;
        }
    }
    page.heading("Every point").grid(&summary(&keys, points));
    Ok(())
}
