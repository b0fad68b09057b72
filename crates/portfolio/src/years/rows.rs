//! From the rows of a file, in any order, to years of events and their risks.

use std::collections::HashMap;

use cedent_core::{Result, checkpoint};
use cedent_data::{Codes, Records};
use foldhash::fast::RandomState;

use super::build::Starts;
use super::store::Years;
use crate::words::amount;

/// The year of a row that is no loss, such as an analytical mean among samples.
pub(super) const NO_YEAR: u32 = u32::MAX;
/// A loss may pass its sum insured by this share, which is the rounding of a sum of its parts.
const SUM_ROUNDING: f64 = 1e-9;

/// What makes several rows of a year into one event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joining {
    /// The same identifier. Observed claims of one event may have different dates.
    Identifier,
    /// The same identifier and day. A model may let one event of its catalogue happen twice.
    IdentifierAndDay,
    /// As before, but a second row for one line starts a second occurrence.
    OneRowForEachLine,
}

/// A table's rows. Its fields `line`, `event`, `risk` and `sum_insured` count if it has them.
pub(super) struct Rows<'a> {
    pub(super) records: &'a Records,
    /// The position of each row's year, or [`NO_YEAR`].
    pub(super) years: &'a [u32],
    /// One column for each line, or one for all if there is a field `line`.
    pub(super) losses: Vec<&'a [f64]>,
    /// Anything that rises through the year. Without it, the rows are in order.
    pub(super) days: Option<&'a [f64]>,
    pub(super) joining: Joining,
    /// What the amounts of each year are multiplied by.
    pub(super) prices: Option<&'a [f64]>,
}

/// A row of one year, with the position there of the first row of its event and of its risk.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    event: u32,
    risk: u32,
    row: u32,
}

/// What a year's rows have shown so far. It is kept from year to year for its room.
#[derive(Default)]
struct Notes {
    /// The first row of each day and identifier.
    events: Map,
    /// The number of rows of each event and line, and the first row of each event and such number.
    counts: Map,
    occurrences: Map,
    /// The first row of each event and risk.
    risks: Map,
}

type Map = HashMap<(u64, u32), u32, RandomState>;
/// More room than this would be slow to clear for each of many small years.
const ROOM_KEPT: usize = 1000;

impl Rows<'_> {
    /// `count` years on lines with these names.
    pub(super) fn gather(&self, names: &[String], count: usize) -> Result<Years> {
        let records = self.records;
        let lines = records.labels("line").map(|labels| labels.0);
        let [events, risks] = ["event", "risk"].map(|key| records.codes(key).map(Codes::codes));
        // With one row for each line and one line, no rows are joined.
        let events =
            events.filter(|_| self.joining != Joining::OneRowForEachLine || names.len() > 1);
        let sums_insured = records.numbers("sum_insured");
        let (starts, order) = self.by_year(count);
        let has_terms = self.days.or(sums_insured).or(self.prices).is_some();
        let is_plain = self.losses.len() == 1 && events.is_none() && order.is_none() && !has_terms;
        let (mut years, mut entries, mut notes) =
            (Years::new(names)?, Vec::new(), Notes::default());
        years.reserve(starts[count] as usize);
        for (year, &[start, end]) in starts.array_windows().enumerate() {
            if year.is_multiple_of(64) {
                checkpoint()?;
            }
            years.add_year()?;
            let places = start as usize..end as usize;
            if is_plain {
                let lines = lines.map(|lines| &lines[places.clone()]);
                years.add_plain_events(&self.losses[0][places], lines);
                continue;
            }
            let row = |place: usize| order.as_ref().map_or(place as u32, |order| order[place]);
            entries.clear();
            entries.extend(places.map(|place| Entry { event: 0, risk: 0, row: row(place) }));
            if let Some(days) = self.days {
                entries.sort_by(|a, b| days[a.row as usize].total_cmp(&days[b.row as usize]));
            }
            (0..).zip(&mut entries).for_each(|(own, entry)| (entry.event, entry.risk) = (own, own));
            if let Some(events) = events {
                self.join(&mut entries, events, lines, risks, &mut notes);
            }
            let price = self.prices.map_or(1.0, |prices| prices[year]);
            self.add(&entries, price, lines, sums_insured, &mut years)?;
        }
        Ok(years.compact())
    }

    /// Where each year starts among the rows in the order of their years, and where the last ends.
    /// Those rows come second, unless they are in that order already.
    fn by_year(&self, count: usize) -> (Vec<u32>, Option<Vec<u32>>) {
        let dated = || (0..).zip(self.years).filter(|row: &(u32, _)| *row.1 != NO_YEAR);
        let mut starts = vec![0; count + 1];
        dated().for_each(|(_, &year)| starts[year as usize + 1] += 1);
        (1..=count).for_each(|year| starts[year] += starts[year - 1]);
        let order = (!self.years.is_sorted()).then(|| {
            let (mut order, mut next) = (vec![0; starts[count] as usize], starts.clone());
            for (row, &year) in dated() {
                order[next[year as usize] as usize] = row;
                next[year as usize] += 1;
            }
            order
        });
        (starts, order)
    }

    /// Puts the rows of one event, and of one risk, together at the first of them. A row without an
    /// identifier stays alone.
    fn join(
        &self,
        entries: &mut [Entry],
        events: &[u32],
        lines: Option<&[u32]>,
        risks: Option<&[u32]>,
        notes: &mut Notes,
    ) {
        let days = self.days.filter(|_| self.joining != Joining::Identifier);
        for notes in
            [&mut notes.events, &mut notes.counts, &mut notes.occurrences, &mut notes.risks]
        {
            notes.clear();
            notes.shrink_to(ROOM_KEPT.max(entries.len()));
        }
        for entry in entries.iter_mut().filter(|entry| events[entry.row as usize] != Codes::BLANK) {
            let (own, row) = (entry.event, entry.row as usize);
            let day = days.map_or(0, |days| days[row].to_bits());
            entry.event = *notes.events.entry((day, events[row])).or_insert(own);
            if self.joining == Joining::OneRowForEachLine {
                let event = u64::from(entry.event);
                let count =
                    notes.counts.entry((event, lines.map_or(0, |lines| lines[row]))).or_insert(0);
                *count += 1;
                entry.event = *notes.occurrences.entry((event, *count)).or_insert(own);
            }
            if let Some(risks) = risks.filter(|risks| risks[row] != Codes::BLANK) {
                entry.risk = *notes.risks.entry((entry.event.into(), risks[row])).or_insert(own);
            }
        }
        entries.sort_unstable();
    }

    /// Adds a year's arranged rows, with their amounts multiplied by `price`.
    fn add(
        &self,
        entries: &[Entry],
        price: f64,
        lines: Option<&[u32]>,
        sums_insured: Option<&[f64]>,
        years: &mut Years,
    ) -> Result<()> {
        let mut event = None;
        for risk in entries.chunk_by(|a, b| a.risk == b.risk) {
            let is_new = event.replace(risk[0].event) != Some(risk[0].event);
            let mut starts = if is_new { Starts::Event } else { Starts::Risk };
            let rows = || risk.iter().map(|entry| entry.row as usize);
            let insured =
                sums_insured.map_or(0.0, |sums| rows().map(|row| sums[row]).fold(0.0, f64::max));
            let mut whole = 0.0;
            for row in rows() {
                for (column, losses) in self.losses.iter().enumerate() {
                    let line = lines.map_or(column, |lines| lines[row] as usize);
                    years.add_loss(starts, line, price * losses[row], Some(price * insured))?;
                    (starts, whole) = (Starts::Nothing, whole + losses[row]);
                }
                if insured > 0.0 && whole > insured * (1.0 + SUM_ROUNDING) {
                    let [whole, insured] = [whole, insured].map(amount);
                    let problem =
                        format!("the risk's loss of {whole} is above its sum insured of {insured}");
                    return Err(self.records.error_at(row, problem).at("sum_insured"));
                }
            }
        }
        Ok(())
    }
}
