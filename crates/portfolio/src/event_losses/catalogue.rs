//! The events of an event loss table, with the rows of each added up.

use std::collections::HashMap;

use cedent_core::{Error, Result};
use cedent_data::{Codes, Records};
use cedent_numerics::Sum;

use super::event::Uncertain;

/// A mean within this share of the greatest loss reaches it, as far as single precision tells.
const SINGLE_PRECISION: f64 = 1e-6;
/// Sums in single precision pass the greatest loss by up to this share.
const NOISE: f64 = 1e-5;
/// A variance that no beta law reaches is capped at this share of the bound.
const MOST_OF_THE_BOUND: f64 = 0.999;
/// Two rows give an event the same rate if they agree this closely.
const SAME_RATE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(crate) struct Event {
    /// Empty if the table does not name it.
    pub(crate) name: String,
    pub(crate) rate: f64,
    pub(crate) mean: f64,
    /// The law of its loss, unless that is certain.
    pub(crate) law: Option<Uncertain>,
    /// The share of its deviation that moves with the same event's on other lines.
    pub(crate) correlated_share: f64,
}

/// The events that have a rate above 0. A table leaves them as a note in its context.
#[derive(Debug)]
pub(crate) struct Catalogue {
    pub(crate) events: Vec<Event>,
    /// Whether the problem names the column of events. If not, the names are only what one seems to hold.
    pub(crate) is_named: bool,
}

/// The rows of one event so far.
#[derive(Default)]
struct Parts {
    first_row: usize,
    mean: f64,
    most: f64,
    correlated: f64,
    independent_variance: f64,
}

impl Catalogue {
    /// The events in the fields `rate`, `column`, `max_loss`, `sd` and `event`. Of the fields `sd`,
    /// those at the positions `independent` add in squares over an event's rows.
    pub(super) fn new(records: &mut Records, independent: &[usize]) -> Result<Self> {
        let [rates, means] = ["rate", "column"].map(|key| records.numbers(key).unwrap_or_default());
        let (greatest, named) = (records.numbers("max_loss"), records.codes("event"));
        let columns = |is_independent: bool| -> Vec<&[f64]> {
            let fields =
                records.fields("sd").filter(|at| independent.contains(at) == is_independent);
            fields.filter_map(|field| records.numbers(field)).collect()
        };
        let (correlated, independent) = (columns(false), columns(true));
        let mut all: Vec<Parts> = Vec::new();
        let mut known = HashMap::new();
        for (row, &rate) in rates.iter().enumerate() {
            let code = named.map(|events| events.codes()[row]).filter(|&code| code != Codes::BLANK);
            let at = code.map_or(all.len(), |code| *known.entry(code).or_insert(all.len()));
            if at == all.len() {
                all.push(Parts { first_row: row, ..Parts::default() });
            }
            let (parts, most) =
                (&mut all[at], greatest.map_or(f64::INFINITY, |column| column[row]));
            let first = rates[parts.first_row];
            if (rate - first).abs() > SAME_RATE * first {
                let problem = format!(
                    "the rate is {rate}, but the same event has {first} in {}",
                    records.place(parts.first_row)
                );
                return Err(records.error_at(row, problem));
            }
            if rate > 0.0 && means[row] > most * (1.0 + NOISE) {
                let problem =
                    format!("the mean loss, {}, is above the greatest, {most}", means[row]);
                return Err(records.error_at(row, problem));
            }
            let deviation =
                |columns: &[&[f64]]| columns.iter().map(|column| column[row]).sum::<f64>();
            parts.mean += means[row];
            parts.most += most;
            parts.correlated += deviation(&correlated);
            parts.independent_variance += deviation(&independent).powi(2);
        }

        let names = named.or(records.unnamed_events());
        let (mut events, mut capped) = (Vec::new(), Vec::new());
        for Parts { first_row: row, mean, most, correlated, independent_variance } in all {
            let (rate, stated) = (rates[row], correlated + independent_variance.sqrt());
            if rate == 0.0 {
                continue;
            }
            // A beta law on (0, most) with the mean m and the deviation s exists if s² < m (most − m).
            let is_certain =
                stated == 0.0 || mean == 0.0 || mean >= most * (1.0 - SINGLE_PRECISION);
            let bound = mean * (most - mean);
            let deviation = match stated {
                _ if is_certain => 0.0,
                _ if stated * stated < bound => stated,
                _ => {
                    capped.push(row);
                    (MOST_OF_THE_BOUND * bound).sqrt()
                }
            };
            events.push(Event {
                name: names.map_or(String::new(), |names| names.name(names.codes()[row]).into()),
                rate,
                mean,
                law: Uncertain::new(rate, mean, deviation, most)
                    .map_err(|error| records.error_at(row, error))?,
                correlated_share: if stated > 0.0 { correlated / stated } else { 1.0 },
            });
        }
        if events.is_empty() {
            return Err(Error::invalid("no event has a rate above 0").at("rate"));
        }
        let warning = capped.first().map(|&row| {
            format!(
                "No beta law reaches the standard deviation of {} of the {} events, first in {}. \
                 Each keeps its mean, and its variance is capped at {MOST_OF_THE_BOUND} of the most \
                 that its greatest loss allows.",
                capped.len(),
                events.len(),
                records.place(row)
            )
        });
        records.warn(warning);
        Ok(Self { events, is_named: records.has("event") })
    }

    /// The expected number of events a year.
    pub(crate) fn rate(&self) -> f64 {
        Sum::of(self.events.iter().map(|event| event.rate))
    }

    /// Refuses two tables that list the same events at the same rates, unless both name them.
    pub(crate) fn check_apart(&self, other: &Self) -> Result<()> {
        if self.is_named && other.is_named {
            return Ok(());
        }
        let named = self.events.iter().filter(|event| !event.name.is_empty());
        let rates: HashMap<&str, f64> = named.map(|event| (&*event.name, event.rate)).collect();
        let common =
            || other.events.iter().filter_map(|event| Some((event, *rates.get(&*event.name)?)));
        let mut shared =
            common().filter(|(event, rate)| (event.rate - rate).abs() <= SAME_RATE * rate);
        // Tables of two perils may number their events alike, but then the rates differ.
        match shared.next().filter(|_| 2 * (shared.count() + 1) > common().count()) {
            Some((event, _)) => Err(Error::invalid(format!(
                "an earlier line's table has the same events, such as `{}`, and the two lines would never \
                 be hit together; set `event` in both to the column that names them, or to false if they \
                 are independent",
                event.name
            ))),
            None => Ok(()),
        }
    }
}
