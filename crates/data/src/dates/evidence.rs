//! How well small numbers pass for the years and the days of a book of claims.
//!
//! In `03/01/22` or `Jan-19`, one cell does not show which number is the year, but a column
//! usually does: years keep together, days scatter over the month, and rows often follow time.
//! Each function gives the logarithm of a reading's chance, so that readings can be compared.

use std::collections::BTreeSet;

use super::calendar::full_year;

/// A book covers any number of years up to this, a short span being the likelier.
const LONGEST_BOOK: u32 = 50;
/// It starts in one of about this many years.
const FIRST_YEARS: f64 = 40.0;
/// The days that every month has. With 31, a long list of days up to the 28th would seem to keep
/// together.
const DAYS: f64 = 28.0;
/// The shares of books whose days scatter over the month, over its start only, fall on one usual
/// closing day, or fall on any one day.
const SCATTERED: f64 = 0.75;
const EARLY: f64 = 0.03;
const ON_A_CLOSING_DAY: f64 = 0.07;
const ON_ONE_DAY: f64 = 0.01;

/// A year, a month and a day, as one reading has them. It may lack the year or the day.
pub(super) type Reading = (Option<u16>, u16, Option<u16>);

/// The logarithm of the chance of these dates, in this order.
pub(super) fn log_chance(dates: impl Iterator<Item = Reading> + Clone) -> f64 {
    let in_full =
        |(year, month, day): Reading| (year.and_then(|year| full_year(year.into())), month, day);
    let dates = dates.map(in_full);
    // Claims of one date are often entered together, and are one piece of evidence.
    let mut distinct = BTreeSet::new();
    distinct.extend(dates.clone());
    let years: Vec<u16> = distinct.iter().filter_map(|date| date.0).collect();
    let days: Vec<u16> = distinct.iter().filter_map(|date| date.2).collect();
    let is_in_order = dates.clone().is_sorted() || dates.is_sorted_by(|a, b| a >= b);
    of_years(&years) + of_days(&days) + of_order(is_in_order, distinct.len())
}

fn ends(numbers: &[u16]) -> Option<(u16, u16)> {
    Some((*numbers.iter().min()?, *numbers.iter().max()?))
}

fn log_of_sum(logarithms: &[f64]) -> f64 {
    let most = logarithms.iter().copied().fold(f64::MIN, f64::max);
    most + logarithms.iter().map(|logarithm| (logarithm - most).exp()).sum::<f64>().ln()
}

/// For n years that span s, the sum over the book's length L ≥ s of P(L) × (L − s + 1) / Lⁿ, over
/// the number of first years. P(L) falls as 1 / L.
fn of_years(years: &[u16]) -> f64 {
    let Some((first, last)) = ends(years) else { return 0.0 };
    let span = u32::from(last - first) + 1;
    let all_lengths: f64 = (1..=LONGEST_BOOK).map(|length| 1.0 / f64::from(length)).sum();
    let of_length = |length: u32| {
        f64::from(length - span + 1).ln() - (years.len() + 1) as f64 * f64::from(length).ln()
    };
    let terms: Vec<f64> = (span..=LONGEST_BOOK.max(span)).map(of_length).collect();
    log_of_sum(&terms) - (all_lengths * FIRST_YEARS).ln()
}

fn of_days(days: &[u16]) -> f64 {
    let Some((first, last)) = ends(days) else { return 0.0 };
    let count = days.len() as f64;
    let is_closing = matches!((first, last), (1, 1) | (15, 15) | (28.., _));
    log_of_sum(&[
        SCATTERED.ln() - count * DAYS.ln(),
        (EARLY / DAYS).ln() - count * f64::from(last).ln(),
        (f64::from(is_closing) * ON_A_CLOSING_DAY).ln(),
        (f64::from(first == last) * ON_ONE_DAY / DAYS).ln(),
    ])
}

/// Half of all books follow time, up or down. Against a book in any order, that makes n dates
/// which follow it 1/2 + n! / 4 times as likely, and others half as likely.
fn of_order(is_in_order: bool, count: usize) -> f64 {
    let orders: f64 = (1..=count).map(|factor| (factor as f64).ln()).sum();
    let sorted = if is_in_order { orders - 4_f64.ln() } else { f64::NEG_INFINITY };
    log_of_sum(&[0.5_f64.ln(), sorted])
}
