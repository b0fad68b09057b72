//! A sweep's points as tables and charts.

use cedent_core::{Result, Table};
use cedent_report::{Axis, Cell, Chart, Columns, Grid, Page};
use serde_json::Value;

use super::Point;
use crate::text::label;

/// A chart draws at most this many values of the second key.
const MOST_LINES: usize = 6;
const GAP: (f64, f64) = (f64::NAN, f64::NAN);

/// A value with all its digits, or nothing if there is none.
fn cell(table: &Table, key: &str) -> Cell {
    let whole = |value: &Value| value.as_f64().map_or_else(|| label(value).into(), Cell::exact);
    table.get(key).map(whole).unwrap_or_default()
}

pub(super) fn keys(points: &[Point]) -> Vec<&str> {
    points.iter().take(1).flat_map(|point| point.values.entries()).map(|entry| entry.0).collect()
}

/// The columns of the varied keys.
fn varied(points: &[Point]) -> Columns<'_, Point> {
    let add =
        |columns, key| Columns::column(columns, key, |point: &Point| cell(&point.values, key));
    keys(points).into_iter().fold(Grid::of(points), add)
}

pub(super) fn summary(points: &[Point]) -> Grid {
    varied(points)
        .optional("Objective", |point| point.number("objective").map(Cell::number))
        .optional("Premium", |point| point.number("premium").map(Cell::number))
        .column("Status", |point| cell(&point.result, "status"))
        .column("Contract", |point| point.headline.clone())
        .into()
}

pub(super) fn spreadsheet(points: &[Point]) -> Grid {
    let mut columns = varied(points);
    for key in ["status", "solver", "objective", "gap", "premium"] {
        columns = columns.column(key, |point| cell(&point.result, key));
    }
    for key in ["kind", "retention", "limit", "share"] {
        columns = columns
            .column(key, |point| cell(&point.result.table("contract").unwrap_or_default(), key));
    }
    columns.column("note", |point| point.headline.clone()).into()
}

/// Draws each figure against the first key, with a line for each of some values of the second.
pub(super) fn draw(points: &[Point], page: &mut Page) -> Result<()> {
    type Figure = fn(&Table) -> Option<f64>;
    let figures: [(&str, Figure); 3] = [
        ("Objective", |result| result.number("objective")),
        ("Premium", |result| result.number("premium")),
        ("Retention", |result| result.table("contract")?.number("retention")),
    ];
    let keys = keys(points);
    let Some((&across, second)) = keys.split_first() else { return Ok(()) };
    // The second key runs fastest, so its values are those of the first key's first value.
    let is_first = |point: &&Point| point.values.get(across) == points[0].values.get(across);
    let lines = if second.is_empty() { 1 } else { points.iter().take_while(is_first).count() };
    for (name, figure) in figures {
        let at =
            |point: &Point| Some((point.values.get(across)?.as_f64()?, figure(&point.result)?));
        let add_line = |chart: Chart, line: usize| {
            let name =
                second.first().map(|key| format!("{key} {}", cell(&points[line].values, key)));
            let members = points.iter().skip(line).step_by(lines);
            chart.line(&name.unwrap_or_default(), members.map(|point| at(point).unwrap_or(GAP)))
        };
        if points.iter().any(|point| at(point).is_some()) {
            let chart = Chart::new("", Axis::linear(across), Axis::linear(name));
            page.chart(&(0..lines).step_by(lines.div_ceil(MOST_LINES)).fold(chart, add_line))?;
        }
    }
    Ok(())
}
