//! The rows that the keys `where`, `id` and `valuation` keep.

use std::collections::{HashMap, HashSet};

use cedent_core::Result;
use foldhash::fast::RandomState;
use serde_json::Value;

use super::repeats::repeats;
use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::column::as_list;
use crate::table::number;
use crate::table::records::Records;
use crate::table::row::Cell;

/// The entry of `where` that every row has.
const ANY: &str = "*";

/// The first few different entries of a column, as a message lists them.
pub(super) fn entries(codes: &Codes) -> String {
    const FEW: usize = 6;
    let distinct = codes.distinct().0;
    let listed = distinct.iter().take(FEW).map(|&code| codes.cell(code).to_string());
    Vec::from_iter(listed.chain((distinct.len() > FEW).then(|| "and more".into()))).join(", ")
}

/// An entry of `where` as a cell would have it.
fn written(entry: &Value) -> String {
    match entry {
        Value::String(text) => Cell::of_text(text).text().into(),
        _ if entry.is_f64() => entry.as_f64().unwrap_or_default().to_string(),
        _ => entry.to_string(),
    }
}

/// Keeps the rows that `where` asks for. Its columns are the first of the others.
pub(super) fn select(request: &Request<'_>, records: &mut Records) -> Result<()> {
    let selection = request.selection();
    if selection.entries().next().is_none() {
        return Ok(());
    }
    let (mut kept, mut warnings) = (vec![true; records.count()], Vec::new());
    for ((name, codes), (_, wanted)) in records.others.iter().zip(selection.entries()) {
        let distinct = codes.distinct().0;
        let (mut chosen, mut alike) = (HashSet::<u32, RandomState>::default(), Vec::<u32>::new());
        for entry in as_list(wanted).iter().map(written) {
            // A cell may have the entry's text in any letter case, or only its number, as 1.10 has.
            let (text, number) = (entry.to_lowercase(), entry.parse().ok());
            let is_spelt = |&code: &u32| entry == ANY || codes.name(code).to_lowercase() == text;
            let is_equal =
                |&code: &u32| number.is_some() && number::value(codes.cell(code)) == number;
            let found = distinct.iter().copied().filter(|code| is_spelt(code) || is_equal(code));
            let (spelt, equal): (Vec<u32>, Vec<u32>) = found.partition(is_spelt);
            if spelt.is_empty() && equal.len() != 1 {
                let has = entries(codes);
                let problem =
                    format!("no row has `{entry}` in the column `{name}`, which has {has}");
                return Err(records.error(problem).at("where"));
            }
            chosen.extend(if spelt.is_empty() { &equal } else { &spelt });
            alike.extend(equal);
        }
        warnings.extend(alike.into_iter().find(|code| !chosen.contains(code)).map(|code| {
            format!(
                "`where` leaves out the rows with {} in the column `{name}`, which is the same \
                 number in another spelling. List it too, in quotation marks, if they count.",
                codes.cell(code)
            )
        }));
        kept.iter_mut()
            .zip(&codes.codes)
            .for_each(|(is_kept, code)| *is_kept &= chosen.contains(code));
    }
    records.retain(&kept);
    if records.count() == 0 {
        return Err(records.error("no row has all of these entries").at("where"));
    }
    records.warn(warnings);
    records.notes.push(format!("`where` keeps {} of the {} rows.", records.count(), kept.len()));
    Ok(())
}

/// Keeps the last valuation of each claim.
pub(super) fn keep_last_valuations(records: &mut Records) -> Result<()> {
    let Some(ids) = records.codes("id") else { return Ok(()) };
    let (rows, times) = (0..records.count(), records.numbers("valuation"));
    let time = |row: usize| times.map_or(0.0, |times| times[row]);
    // A model may number its claims anew in each simulated year.
    let (years, lines) = (records.values("year"), records.values("line"));
    let claim = |row: usize| (years.word(row), ids.codes[row]);
    let mut last: HashMap<_, f64, RandomState> = HashMap::default();
    for row in rows.clone() {
        let last = last.entry(claim(row)).or_insert(time(row));
        *last = last.max(time(row));
    }
    let kept: Vec<bool> = rows.clone().map(|row| time(row) == last[&claim(row)]).collect();
    let twice = repeats(rows.filter(|&row| kept[row]), |row| (claim(row), lines.word(row))).next();
    if let Some((row, first)) = twice {
        let cure = match times {
            Some(_) => {
                "with the same valuation; add them up if they are parts of it, or list more columns in `id`"
            }
            None => "too; name the column of their `valuation` to keep the last",
        };
        let (claim, first) = (ids.cell(ids.codes[row]), records.place(first));
        return Err(records.error_at(row, format!("the claim {claim} is in {first} {cure}")));
    }
    if kept.contains(&false) {
        records.retain(&kept);
        records.notes.push(format!(
            "Each claim counts at its last valuation, which keeps {} of the {} rows.",
            records.count(),
            kept.len()
        ));
    }
    Ok(())
}
