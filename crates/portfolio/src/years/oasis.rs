//! The kind `oasis`: a sample or a moment period loss table in the Open Results Data format,
//! or in the older layout of pltcalc.

use cedent_core::{Error, Parameter, Result, register};
use cedent_data::{Field, READING, Records, joined, read_table_as};

use super::calendar::{are_early, unused_years};
use super::rows::{Joining, NO_YEAR, Rows};
use super::source::YearSource;
use super::store::Years;
use super::weights::{self, weighted};
use crate::limits::MOST_YEARS;

const OWN: &[Parameter] = &[
    Parameter::text("path", "A sample (splt) or moment (mplt or pltcalc) period loss table"),
    Parameter::count("count", "How many periods the model has, with or without a loss")
        .at_least(1.0)
        .at_most(MOST_YEARS as f64),
    Parameter::count("samples", "How many samples were run, or 0 for the analytical means")
        .at_least(0.0)
        .at_most(MOST_YEARS as f64)
        .optional(),
    weights::EXACT,
];
const KEYS: [Parameter; OWN.len() + READING.len()] = joined(&[OWN, READING]);

/// The `SampleId` of an event's analytical mean. Other negative ones are statistics, not losses.
const MEAN_SAMPLE: f64 = -1.0;
/// The `SampleType` of a moment table's analytical rows, and of those from the samples.
const ANALYTICAL: f64 = 1.0;
const SAMPLED: f64 = 2.0;
/// Oasis writes weights with six decimals.
const WEIGHT_ROUNDING: f64 = 5.1e-7;
/// The parts of an event's time, each with a number that none of its values reaches.
const CLOCK: [(&str, f64); 5] = [("y", 1e6), ("m", 13.0), ("d", 367.0), ("h", 25.0), ("min", 61.0)];

/// The columns of any of the layouts, by what they hold.
fn fields() -> Vec<Field> {
    let amounts = [("loss", "Loss"), ("mean loss", "MeanLoss"), ("mean loss", "mean")];
    #[rustfmt::skip]
    let numbers = [
        ("year", "Period"), ("year", "period_no"), ("weight", "PeriodWeight"), ("sample", "SampleId"),
        ("sample", "sidx"), ("type", "SampleType"), ("type", "type"), ("y", "Year"), ("y", "occ_year"),
        ("m", "Month"), ("m", "occ_month"), ("d", "Day"), ("d", "occ_day"), ("d", "occ_date_id"),
        ("d", "date_id"), ("h", "Hour"), ("min", "Minute"),
    ];
    let fields = (amounts.map(|(key, name)| Field::amount(key, name)).into_iter())
        .chain(numbers.map(|(key, name)| Field::number(key, name)))
        .chain([Field::label("line", "SummaryId"), Field::code("event", "EventId")]);
    fields.map(Field::if_present).collect()
}

/// The position of each row's period.
fn periods(records: &Records, column: &[f64], count: usize) -> Result<Vec<u32>> {
    if let Some(row) = column.iter().position(|&period| period < 1.0 || period.fract() != 0.0) {
        return Err(records.error_at(row, format!("{} is no period", column[row])));
    }
    if let Some(row) = column.iter().position(|&period| period > count as f64) {
        let message = format!(
            "period {} shows that there are more years in the file than the `count` of {count}",
            column[row]
        );
        return Err(records.error_at(row, message).at("count"));
    }
    Ok(column.iter().map(|&period| period as u32 - 1).collect())
}

/// A number for each row that rises with its time.
fn times(records: &Records) -> Vec<f64> {
    let mut times = vec![0.0; records.count()];
    for (key, base) in CLOCK {
        let parts = records.numbers(key).unwrap_or_default();
        times.iter_mut().zip(parts).for_each(|(time, part)| *time = *time * base + part);
    }
    times
}

/// The rows that are losses: those whose entry in `sorts` is one of `count` from `first` on. Each
/// of those is a sample.
struct Selection<'a> {
    sorts: &'a [f64],
    first: f64,
    count: usize,
    warning: Option<String>,
}

impl<'a> Selection<'a> {
    /// Of a sample table, by `SampleId`.
    fn of_samples(records: &Records, sorts: &'a [f64], samples: Option<usize>) -> Result<Self> {
        let highest = sorts.iter().copied().fold(0.0, f64::max);
        let count = samples.ok_or_else(|| {
            Error::invalid(format!(
                "`samples` is missing: say how many were run, or 0 for the analytical means. Samples \
                 without a loss are not listed, so the file cannot tell; its highest is {highest}"
            ))
        })?;
        if count == 0 {
            return Ok(Self::of_means(sorts, MEAN_SAMPLE));
        }
        if let Some(row) = sorts.iter().position(|&sample| sample > count as f64) {
            let message = format!("sample {} is beyond the {count} `samples`", sorts[row]);
            return Err(records.error_at(row, message).at("samples"));
        }
        let rows = sorts.iter().filter(|&&sample| sample >= 1.0).count();
        let warning = are_early(highest as usize, rows, count).then(|| {
            format!("No sample beyond {highest} has a loss. Check that {count} `samples` were run.")
        });
        Ok(Self { sorts, first: 1.0, count, warning })
    }

    fn of_means(sorts: &'a [f64], sort: f64) -> Self {
        let warning = format!(
            "Each event counts at its {} mean loss. That leaves out the uncertainty about it, and \
             so understates the tail and the higher layers; a sample period loss table has it.",
            if sort == SAMPLED { "sampled" } else { "analytical" }
        );
        Self { sorts, first: sort, count: 1, warning: Some(warning) }
    }

    /// The position of each row's year, in which a period's samples follow each other.
    fn years(&self, periods: &[u32]) -> Vec<u32> {
        let year = |(sort, period): (&f64, &u32)| match sort - self.first {
            sample if (0.0..self.count as f64).contains(&sample) => {
                period * self.count as u32 + sample as u32
            }
            _ => NO_YEAR,
        };
        self.sorts.iter().zip(periods).map(year).collect()
    }
}

/// The years of `count` periods, for each of which so many `samples` were run.
fn years(
    records: &mut Records,
    count: usize,
    samples: Option<usize>,
    are_exact: bool,
) -> Result<Years> {
    let columns = ["year", "sample", "loss", "type", "mean loss"].map(|key| records.numbers(key));
    let (column, losses, selection) = match columns {
        [Some(periods), Some(sorts), Some(losses), ..] => {
            (periods, losses, Selection::of_samples(records, sorts, samples)?)
        }
        [Some(periods), .., Some(sorts), Some(losses)] => {
            let is_sampled = samples.map_or(!sorts.contains(&ANALYTICAL), |samples| samples > 0);
            (
                periods,
                losses,
                Selection::of_means(sorts, if is_sampled { SAMPLED } else { ANALYTICAL }),
            )
        }
        _ => {
            let message = format!(
                "this is no period loss table, which has `Period` with `SampleId` and `Loss`, or \
                 with `SampleType` and `MeanLoss`; its columns are {}",
                records.column_names().join(", ")
            );
            return Err(Error::invalid(message).at("path"));
        }
    };
    let periods = periods(records, column, count)?;
    let positions = selection.years(&periods);
    if positions.iter().all(|&year| year == NO_YEAR) {
        let advice = match samples {
            Some(0) => {
                "the table has no analytical means; give the number of samples that were run"
            }
            _ => "the table has no sampled losses; write `samples = 0` for its analytical means",
        };
        return Err(Error::invalid(advice).at("samples"));
    }

    let lines = records.labels("line").map_or_else(|| vec!["1".into()], |labels| labels.1.to_vec());
    let rows = Rows {
        records,
        years: &positions,
        losses: vec![losses],
        days: Some(&times(records)),
        joining: Joining::OneRowForEachLine,
        prices: None,
    };
    let mut years = rows.gather(&lines, count * selection.count)?;
    years.samples = selection.count;
    match records.numbers("weight") {
        Some([first, rest @ ..]) if rest.iter().all(|weight| weight == first) => {
            check_weight(*first, count)?
        }
        _ => years = weighted(years, records, &periods, are_exact)?,
    }
    let warnings = [selection.warning, unused_years(&years)];
    records.warn(warnings.into_iter().flatten());
    Ok(years)
}

/// A run without weights writes 1 / count for all, or in some versions a placeholder of 0 or less.
fn check_weight(weight: f64, count: usize) -> Result<()> {
    if weight <= 0.0 || (weight - 1.0 / count as f64).abs() <= WEIGHT_ROUNDING {
        return Ok(());
    }
    let message = format!(
        "every period has the weight {weight}, which is that of one in {}, not one in {count}",
        weight.recip().round()
    );
    Err(Error::invalid(message).at("count"))
}

register!(
    dyn YearSource,
    "oasis",
    "A period loss table from the Oasis loss modelling framework",
    KEYS,
    |given| {
        let count = given.number("count")? as usize;
        let samples = given.number("samples").ok().map(|samples| samples as usize);
        if count * samples.unwrap_or(1) > MOST_YEARS {
            let message = format!("periods times samples may be at most {MOST_YEARS}");
            return Err(Error::invalid(message).at("samples"));
        }
        let are_exact = given.flag("exact_weights");
        Ok(read_table_as(given, &fields(), |records| years(records, count, samples, are_exact))?)
    }
);
