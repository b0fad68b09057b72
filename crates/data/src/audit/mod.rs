//! The one audit that every table passes through, whatever it is read for.
//!
//! Each check has one of three outcomes. If what is meant can be told, that is done. If the table
//! shows that it is not what the problem says, and the answer would change materially, it is
//! refused with the key that settles the matter either way. Only matters of judgement get a warning.

mod amounts;
mod duplicates;
mod headings;
mod lines;
mod repeats;
mod selection;
mod totals;
mod unnamed;
pub(crate) mod years;

use cedent_core::Result;

use crate::request::Request;
use crate::table::layout::Layout;
use crate::table::records::{Records, Values};

/// Rows that carry less than this share of all amounts do not change an answer materially.
const MATERIAL: f64 = 0.01;
/// A message lists so many rows.
const LISTED: usize = 20;
/// Of columns that seem to mean nothing for the losses, so many are kept for so many rows.
const MOST_SAMPLED: usize = 64;
const SAMPLE: usize = 20_000;
/// So many columns that sort the rows into a few classes are kept whole, since a class that adds up
/// the others may start in any row. Each costs four bytes a row.
const MOST_CLASSIFYING: usize = 8;

/// Those of the columns that no key names which the audit needs, each with how many of its rows.
pub(crate) fn needed(
    request: &Request<'_>,
    layout: &Layout<'_>,
    mut columns: Vec<usize>,
) -> Vec<(usize, usize)> {
    let sense = |at: usize| headings::sense(request, &layout.label(at), layout.cells(at));
    let mut whole: Vec<usize> = columns.extract_if(.., |at| sense(*at).is_some()).collect();
    let classes = |&at: &usize| Some((lines::classes(layout.cells(at))?, at));
    let mut classifying: Vec<(usize, usize)> = columns.iter().filter_map(classes).collect();
    classifying.sort_unstable();
    whole.extend(classifying.iter().take(MOST_CLASSIFYING).map(|column| column.1));
    columns.retain(|column| !whole.contains(column));
    // A row is dropped as a repeat only if all its cells have been compared.
    let rows = if request.text("duplicates") == Some("drop") { usize::MAX } else { SAMPLE };
    let sampled = columns.into_iter().take(MOST_SAMPLED).map(|column| (column, rows));
    whole.into_iter().map(|column| (column, usize::MAX)).chain(sampled).collect()
}

pub(crate) fn run(request: &Request<'_>, records: &mut Records) -> Result<()> {
    selection::select(request, records)?;
    totals::check(request, records)?;
    bad_rows(request, records)?;
    unnamed::check_versions(request, records)?;
    duplicates::check(request, records)?;
    selection::keep_last_valuations(records)?;
    lines::check(request, records)?;
    unnamed::check_keys(request, records)?;
    amounts::check(request, records)
}

/// Refuses all rows that cannot be read at once, or leaves them out.
fn bad_rows(request: &Request<'_>, records: &mut Records) -> Result<()> {
    /// Leaving rows out is no cure where they are more than this share of the file.
    const MOST_TO_SKIP: f64 = 0.25;
    let rows: Vec<usize> = records.bad().map(|row| row.0).collect();
    let (bad, all) = (rows.len(), records.count());
    if bad == 0 {
        return Ok(());
    }
    let told = |(row, fault): (_, Option<_>)| Some(format!("{}: {}", records.place(row), fault?));
    let mut faults: Vec<String> = records.bad().filter_map(told).take(LISTED).collect();
    faults.extend((bad > faults.len()).then(|| format!("and {} more", bad - faults.len())));
    let faults = faults.join("; ");
    if request.is_set("skip_bad_rows") && bad < all {
        let most = if 2 * bad > all { ", and they are most of the file" } else { "" };
        leave_out(records, &rows, &format!("unreadable{most}"), Some(faults));
        return Ok(());
    }
    let advice = match bad {
        1 if all > 2 => "correct it, list it in `ignore_rows`, or set `skip_bad_rows`".into(),
        _ if bad as f64 <= MOST_TO_SKIP * all as f64 => {
            format!("correct them, or set `skip_bad_rows` to leave out {bad} of the {all} rows")
        }
        _ => format!(
            "{bad} of the {all} rows cannot be read, so check that the right columns are named, \
             and correct the file or choose rows with `where` or `ignore_rows`"
        ),
    };
    let fill = match faults.contains("date is empty") || faults.contains("year is empty") {
        true => ". If an empty cell means the entry above it, set `fill_down`",
        false => "",
    };
    Err(records.error(format!("{faults}; {advice}{fill}")))
}

/// Leaves out these records, with a warning that says as what, and `why` or else where they are.
fn leave_out(records: &mut Records, rows: &[usize], what: &str, why: Option<String>) {
    let count = match rows.len() {
        0 => return,
        1 => "1 row is".into(),
        count => format!("{count} rows are"),
    };
    let mut places: Vec<String> = rows.iter().take(LISTED).map(|&row| records.place(row)).collect();
    places.extend((rows.len() > LISTED).then(|| "and more".into()));
    records.warn([format!("{count} left out as {what} ({}).", why.unwrap_or(places.join(", ")))]);
    let mut kept = vec![true; records.count()];
    rows.iter().for_each(|&row| kept[row] = false);
    records.retain(&kept);
}

/// Whether these records carry a material share of the amounts, or of their squares, on which a
/// layer rests. They were found in a `share` of all.
fn are_material(amounts: &[f64], rows: &[usize], share: f64) -> bool {
    [1, 2].into_iter().any(|power| {
        let own: f64 = rows.iter().map(|&row| amounts[row].powi(power)).sum();
        let all = || amounts.iter().map(|amount| amount.powi(power)).sum::<f64>();
        own > 0.0 && own > MATERIAL * share * all()
    })
}

/// A number for each record's year, if the table has years.
fn years(records: &Records) -> Option<impl Fn(usize) -> u64 + Copy> {
    let years = records.values(["year", "date"].into_iter().find(|key| records.has(key))?);
    Some(move |record: usize| match years {
        Values::Dates(dates) => dates[record].year().into(),
        _ => years.word(record),
    })
}

/// Whether an amount has at most so many significant digits.
fn is_round(amount: f64, digits: usize) -> bool {
    cedent_core::rounded(amount, digits) == amount
}
