//! Columns that the problem does not name, although they change what the rows mean.

use std::collections::BTreeSet;

use cedent_core::Result;

use super::headings::{Sense, sense, value};
use super::repeats::{MOST_COMPARED, print, repeats, sample, splits, with_first};
use super::selection::entries;
use super::{are_material, years};
use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::column::fold;
use crate::table::currency;
use crate::table::records::Records;

/// The columns that no key names, with what each may hold.
fn sensed<'r>(request: &Request<'_>, records: &'r Records) -> Vec<(&'r str, &'r Codes, Sense)> {
    let others = records.others.iter().skip(request.selection().entries().count());
    others
        .filter_map(|(name, codes)| Some((&**name, codes, sense(request, name, codes.cells())?)))
        .collect()
}

/// Whether two rows have different entries.
fn varies(codes: &Codes) -> bool {
    let mut filled = codes.codes.iter().filter(|&&code| code != Codes::BLANK);
    let Some(&first) = filled.next() else { return false };
    filled.any(|&code| code != first && fold(&codes.name(code)) != fold(&codes.name(first)))
}

/// Whether the same losses come with several entries of a column. A loss is known by its year or
/// date, its line, its event and its claim, as far as the fields or the columns `unnamed` have them.
fn repeats_losses(records: &Records, unnamed: &[&Codes], codes: &Codes) -> bool {
    /// Two versions repeat half of the rows. Separate claims share a day far less often.
    const BEYOND_CHANCE: f64 = 0.1;
    let named = ["year", "date", "line", "event", "id"].map(|key| records.values(key));
    let loss = |row: usize| {
        let unnamed =
            unnamed.iter().map(|names| names.codes.get(row).map_or(0, |&code| code.into()));
        print(named.iter().map(|values| values.word(row)).chain(unnamed))
    };
    let (mut compared, mut again) = (0.0, 0.0);
    for (row, first) in with_first(sample((0..codes.codes.len()).map(loss), MOST_COMPARED).0, loss)
    {
        compared += 1.0;
        again += f64::from(codes.codes[row] != codes.codes[first]);
    }
    // A few names for very many rows tell no losses apart.
    again > BEYOND_CHANCE * compared || compared == 0.0
}

/// Refuses a table that holds several versions of the same losses.
pub(super) fn check_versions(request: &Request<'_>, records: &Records) -> Result<()> {
    let sensed = sensed(request, records);
    let has_ids = records.has("id") || sensed.iter().any(|column| column.2 == Sense::Key("id"));
    let is_models = |name: &String| ["eventid", "summaryid", "periodno"].contains(&&*fold(name));
    let is_of_model = records.column_names.iter().any(is_models);
    let names = sensed.iter().filter(|column| matches!(column.2, Sense::Key("id" | "event")));
    let names: Vec<&Codes> = names.map(|column| column.1).collect();
    let holds_versions = |&&(name, codes, sense): &&(&str, &Codes, Sense)| {
        let repeats = || varies(codes) && repeats_losses(records, &names, codes);
        let (count, code) = (codes.codes.len(), |row: usize| u64::from(codes.codes[row]));
        match sense {
            Sense::Version => varies(codes),
            Sense::Variant => repeats(),
            Sense::Model => (records.has("event") || !names.is_empty()) && repeats(),
            Sense::Type => is_of_model && varies(codes),
            // Claims that each have a number show their valuations by that.
            Sense::Run if has_ids && !records.has("year") => false,
            // Simulations are numbered, and other entries beside claims may be mere classes.
            Sense::Run if request.is_of_claims() && !codes.are_numbers() && !repeats() => false,
            // Each year is in several runs, and each run has several years.
            Sense::Run => match years(records) {
                Some(year) => splits(count, year, code) && splits(count, code, year),
                None => is_of_model && fold(name).starts_with("sample") && varies(codes),
            },
            Sense::Currency | Sense::Key(_) => false,
        }
    };
    let Some(&(name, codes, sense)) = sensed.iter().find(holds_versions) else { return Ok(()) };
    let together = (sense == Sense::Run && records.has("year")).then(|| {
        format!(
            " If each is a simulation of its own, name the years by both columns, as in \
             `year = [\"{name}\", \"Year\"]`."
        )
    });
    Err(records.error(format!(
        "the column `{name}` has {}, which seem to be versions of the same losses, and all would be \
         added up.{} Choose one with `where`, as in `where = {{ \"{name}\" = \"{}\" }}`, or write \
         \"*\" there if all of them count",
        entries(codes),
        together.unwrap_or_default(),
        codes.name(codes.codes[0])
    )))
}

/// Refuses currencies, claims, events, weights, deviations and limits that the problem overlooks.
pub(super) fn check_keys(request: &Request<'_>, records: &mut Records) -> Result<()> {
    // A heading such as `Loss (EUR)` speaks of the amounts themselves, converted or not.
    let headed = records.amounts().and_then(|(name, _)| currency::mentioned(name));
    let (mut shown, mut events) = (headed.map(String::from), None);
    for (name, codes, sense) in sensed(request, records) {
        match sense {
            Sense::Currency if shown.is_none() => shown = one_currency(records, name, codes)?,
            Sense::Key(key) if let Some(evidence) = evidence(request, records, key, codes) => {
                let key = if ["rate", "count"].contains(&key) { "weight" } else { key };
                return Err(records.error(format!(
                    "the column `{name}` {evidence}; set `{key}` to \"{name}\" to use it, or to \
                     false if it does not matter"
                )));
            }
            Sense::Key("event") if varies(codes) => events = events.or(Some(codes)),
            _ => {}
        }
    }
    records.unnamed_events = events.filter(|_| (request.takes)("sd")).cloned();
    records.currency = shown.or(records.currency.take());
    Ok(())
}

/// What shows that a column would change the answer if the key named it.
fn evidence(request: &Request<'_>, records: &Records, key: &str, codes: &Codes) -> Option<String> {
    let ((_, amounts), year) = (records.amounts()?, years(records));
    let (count, code) = (codes.codes.len(), |row: usize| u64::from(codes.codes[row]));
    // Two rows of one year that have the same name, and agree in the field with this key.
    let repeated = |also: &str| {
        let (also, is_blank) =
            (records.values(also), codes.listed_where(&|cell| cell.is_missing()));
        let (rows, share) = sample((0..count).map(code), MOST_COMPARED);
        let key = |row| (year.map(|year| year(row)), also.word(row), code(row));
        let (again, firsts): (Vec<_>, Vec<_>) =
            repeats(rows.filter(|&row| !is_blank(codes.codes[row])), key).unzip();
        are_material(amounts, &again, share).then(|| {
            let [first, second] = [firsts[0], again[0]].map(|row| records.place(row));
            format!("has {} in both {first} and {second}", codes.cell(codes.codes[again[0]]))
        })
    };
    let if_so = |is_so: bool, evidence: &str| is_so.then(|| evidence.into());
    match key {
        "id" => Some(format!(
            "{}, so it repeats a claim, and each row would count as a claim of its own. Add up \
             payments in the file, and name the column of their `valuation` to keep the last",
            repeated("line")?
        )),
        // One entry throughout names the table, and not its events.
        "event" if year.is_none() && !varies(codes) => None,
        "event" => Some(repeated("day")? + ", and each row would count as an event of its own"),
        // A year's weight is the same in all its rows.
        "weight"
            if (request.takes)("count") && year.is_some_and(|year| splits(count, year, code)) =>
        {
            None
        }
        // Beside years, it may be the number of claims in a total.
        "count" if year.is_some() => None,
        "weight" | "count" => if_so(
            varies(codes) && codes.cells().take(100).all(|cell| value(cell).is_some()),
            "holds unequal weights, and the rows would count as equally likely",
        ),
        "rate" => if_so(
            varies(codes)
                && records.column_names.iter().any(|name| fold(name).starts_with("event")),
            "holds the rates of events that are not equally likely. Read such a table with the kind \
             `event-loss-table`",
        ),
        "sd" => if_so(
            codes.cells().any(|cell| value(cell) > Some(0.0)),
            "holds deviations, without which each loss is certain and the high layers too cheap. \
             They need `max_loss` too",
        ),
        "limit_column" => {
            let is_cut_off = |(limit, &amount)| amount > 0.0 && value(limit) == Some(amount);
            Some(format!(
                "holds policy limits that cut off some losses, first in {}, so a fitted tail would \
                 be too light",
                records.place(codes.cells().zip(amounts).position(is_cut_off)?)
            ))
        }
        _ => if_so(
            varies(codes),
            "marks losses that are cut off, so a fitted tail would be too light",
        ),
    }
}

/// The currency in a column, unless there are several.
fn one_currency(records: &Records, name: &str, codes: &Codes) -> Result<Option<String>> {
    let meant = |code: u32| {
        currency::named(&codes.name(code)).map_or(codes.name(code).to_uppercase(), String::from)
    };
    let filled = codes.distinct().0.into_iter().filter(|&code| code != Codes::BLANK);
    let mut names: BTreeSet<String> = filled.map(meant).collect();
    if names.len() < 2 {
        return Ok(names.pop_first());
    }
    Err(records.error(format!(
        "the column `{name}` has several currencies ({}), which would be added up as one; convert the \
         amounts, choose a currency with `where`, or set `currency` to false if they are converted",
        Vec::from_iter(names.into_iter().take(8)).join(", ")
    )))
}
