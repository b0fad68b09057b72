//! The parts of a book that are tables of years.

use std::sync::Arc;

use cedent_core::registry::{self, Arguments, Context};
use cedent_core::{Error, Result, Table};
use serde_json::Value;

use super::part::{Part, Source};
use super::read::{Entry, YEARS};
use super::simulation::Book;
use crate::limits::MOST_YEARS;
use crate::terms::find_line;
use crate::words::{amount, listed};
use crate::years::Route;
use crate::{YearSource, Years};

/// Taking each year of a weighted table a whole number of times may move its mean by this share.
const MOST_ROUNDING: f64 = 0.01;

/// The table under the key `years`, or a resample of it if the context asks for one.
pub(super) fn build(given: &Arguments<'_>) -> Result<Arc<dyn YearSource>> {
    let source: Arc<dyn YearSource> = given.build("years")?;
    if source.years().count() == 0 {
        return Err(Error::invalid("there are no years").at("years"));
    }
    source.warnings().into_iter().for_each(|warning| given.context().warn(warning));
    match given.context().resample() {
        Some(seed) => Ok(Arc::new(source.years().resample(seed)?)),
        None => Ok(source),
    }
}

/// A part for the problem's own table, whose lines come first, and one for each other table.
pub(super) fn parts(
    own: Option<Arc<dyn YearSource>>,
    entries: &[Entry],
    context: &Context,
) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    if let Some(table) = own {
        let lines: Vec<usize> = (0..table.years().lines().len()).collect();
        parts.push(part(table, &lines, entries, context)?);
    }
    let mut left: Vec<usize> =
        (0..entries.len()).filter(|&line| entries[line].keys.get("years").is_some()).collect();
    while let Some(&first) = left.first() {
        let is_same =
            |&line: &usize| line == first || is_one_table(&entries[first], &entries[line], context);
        let lines: Vec<usize> = left.extract_if(.., |line| is_same(line)).collect();
        let group: Vec<&Entry> = lines.iter().map(|&line| &entries[line]).collect();
        let table = entries[first].within(context, |context| read_once(&group, context))?;
        parts.push(part(table, &lines, entries, context)?);
    }
    Ok(parts)
}

/// The part with a table's losses on the book's `lines`, as their policies pay them.
fn part(
    mut table: Arc<dyn YearSource>,
    lines: &[usize],
    entries: &[Entry],
    context: &Context,
) -> Result<Part> {
    let route = |(own, &line): (usize, &usize)| entries[line].route(own, context);
    let routes: Vec<Route> = lines.iter().enumerate().map(route).collect::<Result<_>>()?;
    if routes.iter().any(|route| route.is_attritional || route.policy.is_some()) {
        table = Arc::new(table.years().routed(table.years().lines(), &routes)?);
    }
    Ok(Part {
        routes: lines.iter().copied().map(Route::to).collect(),
        source: Source::Table(table),
    })
}

/// Whether two lines read the same years of the same file.
fn is_one_table(one: &Entry, other: &Entry, context: &Context) -> bool {
    let (Some(one), Some(other)) = (one.keys.table("years"), other.keys.table("years")) else {
        return false;
    };
    let file = |table: &Table| {
        let path = context.resolve(table.get("path")?.as_str()?);
        Some(path.canonicalize().unwrap_or(path))
    };
    let agree =
        ["sheet", "year", "date", "count"].into_iter().all(|key| one.get(key) == other.get(key));
    agree && file(&one).is_some() && file(&one) == file(&other)
}

/// The one table of these lines, with their names. Reading it once keeps its years together, and
/// its events whole.
fn read_once(group: &[&Entry], context: &Context) -> Result<Arc<dyn YearSource>> {
    let names: Vec<String> = group.iter().map(|entry| entry.name.clone()).collect();
    let read = |years: Value| {
        build(&Arguments::new(&Table::new().with("years", years), &[YEARS], context)?)
    };
    let tables: Vec<Table> = group.iter().filter_map(|entry| entry.keys.table("years")).collect();
    let (table, lines) = if let [only] = group {
        let table = read(only.keys.get("years").cloned().unwrap_or_default())?;
        let lines = vec![0; table.years().lines().len()];
        (table, lines)
    } else if let Some(columns) = told_apart(&tables, "column") {
        let table = read(tables[0].clone().without("column").with("columns", columns).into())?;
        (table, (0..group.len()).collect())
    } else if let Some((joint, labels)) = by_rows(&tables) {
        let table = read(joint.into())?;
        let lines = takers(table.years().lines(), labels);
        (table, lines.map_err(|error| error.at("where").at("years"))?)
    } else {
        let message = format!(
            "{} come from one table and so move together, which needs their keys to differ only in \
             `column` or in one entry of `where`; or give the table once, as the problem's `years` \
             with a `line`",
            listed(names.iter().map(|name| &**name))
        );
        return Err(Error::invalid(message).at("years"));
    };
    let routes: Vec<Route> = lines.into_iter().map(Route::to).collect();
    Ok(Arc::new(table.years().routed(&names, &routes)?))
}

/// Each table's value of `key`, if they agree in all else but how they spell their `path`.
fn told_apart(tables: &[Table], key: &str) -> Option<Vec<Value>> {
    let rest = |table: &Table| table.clone().without(key).without("path");
    let own = |table: &Table| table.get(key).filter(|_| rest(table) == rest(&tables[0])).cloned();
    tables.iter().map(own).collect()
}

/// For tables that differ in one entry of `where`: the table of all their rows, with that column as
/// its `line`, and the labels that each takes.
fn by_rows(tables: &[Table]) -> Option<(Table, Vec<Vec<Value>>)> {
    told_apart(tables, "where")?;
    let filters: Vec<Table> =
        tables.iter().map(|table| table.table("where")).collect::<Option<_>>()?;
    let differs = |key: &&str| filters.iter().any(|filter| filter.get(key) != filters[0].get(key));
    let column = filters[0].entries().map(|entry| entry.0).find(differs)?;
    let as_list = |kept: Value| kept.as_array().cloned().unwrap_or(vec![kept]);
    let labels: Vec<_> = told_apart(&filters, column)?.into_iter().map(as_list).collect();
    let joint = tables[0].clone().with("where", filters[0].clone().with(column, labels.concat()));
    let kind = registry::kind::<dyn YearSource>(joint.kind()?).ok()?;
    let takes_line = kind.parameters().iter().any(|key| key.name() == "line");
    Some((if takes_line { joint.with("line", column) } else { joint }, labels))
}

/// For each of a table's lines, the position of the one list of labels that has it.
fn takers(lines: &[String], labels: Vec<Vec<Value>>) -> Result<Vec<usize>> {
    let mut takers = vec![None; lines.len()];
    for (taker, labels) in labels.iter().enumerate() {
        for label in labels {
            if takers[find_line(label, lines)?].replace(taker).is_some_and(|other| other != taker) {
                return Err(Error::invalid(format!("two lines take the rows with {label}")));
            }
        }
    }
    let takers: Option<_> = takers.into_iter().collect();
    takers.ok_or_else(|| Error::invalid("does not tell the lines apart"))
}

/// Beside other lines a table's years are repeated, which the user is told.
pub(super) fn check_repeated(book: &Book, entries: &[Entry], context: &Context) -> Result<()> {
    for (table, part) in book.tables().filter(|_| book.only_table().is_none()) {
        if table.has_exposure() {
            let message = "as-if years with an `exposure` are scaled once they are settled, and so \
                           cannot stand beside other lines";
            return Err(entries[part.routes[0].line].blame(Error::invalid(message).at("years")));
        }
        let lines = listed(table.lines().iter().map(|name| &**name));
        context.remark(format!(
            "The {} years of {lines} are used over and over beside the other lines. The standard \
             errors and the held-out figures leave out what another such table would show.",
            table.count()
        ));
        if let (Some(weights), Ok(count)) = (table.weights(), book.count(book.simulation.years))
            && let Some(&worst) = falling(table).first()
            && weights[worst] * (count as f64) < 1.0
        {
            context.warn(format!(
                "The worst year of {lines} comes once in {:.0} years, and only {count} are drawn, so \
                 it is left out or counts for too much. The standard errors do not show that; raise \
                 `simulation.years`.",
                weights[worst].recip()
            ));
        }
    }
    Ok(())
}

/// The years that can happen, from the greatest total down.
pub(super) fn falling(table: &Years) -> Vec<usize> {
    let mut years: Vec<usize> =
        (0..table.count()).filter(|&year| table.weight(year) > 0.0).collect();
    years.sort_by(|&a, &b| table.totals()[b].total_cmp(&table.totals()[a]));
    years
}

/// Refuses a weighted table whose rare years `count` equally likely ones cannot carry.
///
/// The number of drawn years above each step between two totals is rounded up or down, which moves
/// the mean by that rounding × the step / `count`.
pub(super) fn check_rare_years(table: &Years, count: usize) -> Result<()> {
    /// A number of years that is this near to a whole one is not rounded.
    const WHOLE: f64 = 1e-6;
    let Some(weights) = table.weights() else { return Ok(()) };
    let (totals, falling) = (table.totals(), falling(table));
    let (mut above, mut too_little, mut too_much) = (0.0, 0.0, 0.0);
    for pair in falling.windows(2) {
        above += weights[pair[0]] * count as f64;
        let step = (totals[pair[0]] - totals[pair[1]]) / count as f64;
        if (above - above.round()).abs() > WHOLE * above.min(1.0) {
            too_little += (above - above.floor()) * step;
            too_much += (above.ceil() - above) * step;
        }
    }
    let (mean, error) = (table.means().iter().sum::<f64>(), f64::max(too_little, too_much));
    if error <= MOST_ROUNDING * mean {
        return Ok(());
    }
    let enough = (totals[falling[0]] / (MOST_ROUNDING * mean)).ceil();
    let advice = match enough <= MOST_YEARS as f64 {
        true => format!("draw {enough} years"),
        false => "give the rare losses as an `event-loss-table`".into(),
    };
    let message = format!(
        "{count} drawn years cannot carry the rare years of the weighted table of {}, whose mean of {} \
         could come out wrong by {}; {advice}, or put all lines in the one table",
        listed(table.lines().iter().map(|name| &**name)),
        amount(mean),
        amount(error)
    );
    Err(Error::invalid(message).at("years").at("simulation"))
}
