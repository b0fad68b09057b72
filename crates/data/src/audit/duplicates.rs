//! Rows that were pasted twice.

use std::collections::{HashMap, HashSet};

use cedent_core::Result;
use foldhash::fast::RandomState;

use super::repeats::{SCATTER, print, repeats, sample};
use super::{SAMPLE, are_material, is_round, leave_out};
use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::records::Records;

/// Single claims that come twice are sought among about so many.
const MOST_CLAIMS: usize = 100_000;
/// A pasted block is sought from so many evenly spaced rows, and so found if it spans two of them.
const ANCHORS: usize = 2048;
/// A run of rows that comes again was pasted if any such run is less likely than this.
const CHANCE: f64 = 1e-3;
const SHORTEST_RUN: usize = 4;

pub(super) fn check(request: &Request<'_>, records: &mut Records) -> Result<()> {
    // An index is given after rows are pasted, and so does not tell them apart.
    let mut unasked = request.selection().entries().count()..records.others.len();
    if let Some(index) = unasked.find(|&at| is_index(records, &records.others[at])) {
        records.others.remove(index);
    }
    let Some((_, amounts)) = records.amounts() else { return Ok(()) };
    match request.text("duplicates") {
        Some("keep") => return Ok(()),
        Some("drop") => {
            let again = repeats(0..amounts.len(), |row| cells(records, row, row));
            let rows: Vec<usize> = again.map(|pair| pair.0).collect();
            leave_out(records, &rows, "duplicates", None);
            return Ok(());
        }
        _ => {}
    }
    let named = records.columns.iter().filter(|column| !column.name.is_empty());
    let columns = records.column_names.len().max(named.count());
    // Observed claims hardly agree in a precise amount and two more cells. A model's events do.
    let are_telling = !records.has("year") && (request.takes)("date") && columns > 2;
    let reach =
        records.others.iter().map(|other| other.1.codes.len()).fold(amounts.len(), usize::min);
    let found = repeated_row(records, amounts, reach, are_telling);
    let Some((again, first)) = found.or_else(|| pasted_run(records, amounts)) else {
        let unsure = (reach < amounts.len())
            .then(|| repeated_row(records, amounts, amounts.len(), are_telling));
        let warning = unsure.flatten().map(|(again, first)| {
            format!(
                "Some rows may come twice, as {} and {} do, but beyond the first {reach} rows not \
                 all columns are compared. Set `duplicates` to \"drop\" to compare all and leave \
                 out repeats, or to \"keep\".",
                records.place(first),
                records.place(again)
            )
        });
        records.warn(warning);
        return Ok(());
    };
    let problem = format!(
        "this row repeats {}, and such repeats are no chance; set `duplicates` to \"drop\" if rows \
         were pasted twice, or to \"keep\" if they are separate losses",
        records.place(first)
    );
    // Bare amounts give the same law however often they are listed.
    if columns > 1 {
        return Err(records.error_at(again, problem));
    }
    records.warn([format!("In {}, {problem}.", records.place(again))]);
    Ok(())
}

/// Whether a column is a data frame's index: a different number for each row, and no heading.
fn is_index(records: &Records, (name, codes): &(String, Codes)) -> bool {
    let is_unnamed = name.is_empty()
        || ["Unnamed: ", "__index_level_"].iter().any(|start| name.starts_with(start))
        || name == "1" && !records.column_names.is_empty() && !records.column_names.contains(name);
    is_unnamed && codes.are_numbers() && codes.distinct().0.len() == codes.codes.len()
}

/// A number that equal rows share, in the columns that are kept as far as the record `reach`.
fn cells(records: &Records, row: usize, reach: usize) -> u64 {
    let own = records.columns.iter().map(|column| column.values.word(row));
    let others = records.others.iter().map(|other| &other.1.codes);
    print(own.chain(others.filter(|codes| reach < codes.len()).map(|codes| codes[row].into())))
}

/// A row among the first `reach` that has come before, and where it did, if such rows are material.
/// They count if nearly all rows come twice, or if precise amounts `are_telling`.
fn repeated_row(
    records: &Records,
    amounts: &[f64],
    reach: usize,
    are_telling: bool,
) -> Option<(usize, usize)> {
    let most = if are_telling { MOST_CLAIMS } else { SAMPLE };
    let (rows, share) = sample(amounts[..reach].iter().map(|amount| amount.to_bits()), most);
    // An amount that very many rows have could swell the sample.
    let rows: Vec<usize> = rows.take(2 * most).collect();
    let mut pairs: Vec<_> =
        repeats(rows.iter().copied(), |row| cells(records, row, reach - 1)).collect();
    let firsts: HashSet<usize, RandomState> = pairs.iter().map(|pair| pair.1).collect();
    let are_all_twice = firsts.len() > SHORTEST_RUN && 20 * firsts.len() >= 9 * rows.len();
    pairs.retain(|pair| are_all_twice || are_telling && !is_round(amounts[pair.0], 3));
    let again: Vec<usize> = pairs.iter().map(|pair| pair.0).collect();
    let share = share * reach as f64 / amounts.len() as f64;
    pairs.first().copied().filter(|_| are_material(amounts, &again, share))
}

/// The start of a run of rows that has come before, and where it did.
fn pasted_run(records: &Records, amounts: &[f64]) -> Option<(usize, usize)> {
    let count = amounts.len();
    let anchors = (0..count.saturating_sub(2)).step_by(count / ANCHORS + 1);
    // With p the chance that two amounts are equal, n² p^k / 2 runs of k rows come twice by chance.
    let mut tallies: HashMap<u64, f64, RandomState> = HashMap::default();
    anchors.clone().for_each(|row| *tallies.entry(amounts[row].to_bits()).or_default() += 1.0);
    let equal =
        tallies.values().map(|tally| tally * tally).sum::<f64>() / (anchors.len() as f64).powi(2);
    let needed =
        ((2.0 * CHANCE / (count as f64).powi(2)).ln() / equal.ln()).max(SHORTEST_RUN as f64);
    let is_run = |first: usize, again: usize| {
        let rows = (again..count).take((again - first).min(4 * needed as usize));
        let is_equal =
            |&row: &usize| cells(records, row + first - again, row) == cells(records, row, row);
        // Equal neighbours, as in a sorted list, are no further evidence.
        let is_evidence = |&row: &usize| row == again || amounts[row] != amounts[row - 1];
        rows.take_while(is_equal).filter(is_evidence).count() as f64 >= needed.floor()
    };
    let key = |[one, two, three]: [f64; 3]| {
        let bits = one.to_bits() ^ two.to_bits().rotate_left(21) ^ three.to_bits().rotate_left(42);
        bits.wrapping_mul(SCATTER)
    };
    let mut firsts: HashMap<u64, usize, RandomState> = HashMap::default();
    // Most rows are passed over by the top bits of their key alone.
    let mut may_be_known = vec![false; 1 << 18];
    for row in anchors.rev().filter(|&row| amounts[row] != amounts[row + 1]) {
        let key = key([amounts[row], amounts[row + 1], amounts[row + 2]]);
        may_be_known[(key >> 46) as usize] = true;
        firsts.insert(key, row);
    }
    amounts.array_windows().enumerate().find_map(|(row, &three)| {
        let key = Some(key(three)).filter(|key| may_be_known[(key >> 46) as usize])?;
        let first = *firsts.get(&key)?;
        (first < row && is_run(first, row)).then_some((row, first))
    })
}
