//! The values that an open term may take.

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Error, Parameter, Result, Table};
use cedent_minimise::Domain;

use crate::limits::MOST_CHOICES;

const LIST: &[Parameter] =
    &[Parameter::numbers("choose", "The values to choose among").or_infinite()];
const RANGE: &[Parameter] = &[
    Parameter::number("from", "The least value"),
    Parameter::number("to", "The greatest value"),
    Parameter::number("step", "The distance between values; left out, any value")
        .above(0.0)
        .optional(),
];

/// The forms that may stand for any number of a cover, so that `solve` chooses it.
pub const OPEN_TERM: &[Parameter] = &[
    Parameter::table("list", "One of these values", LIST),
    Parameter::table("range", "A value in this range", RANGE),
];

/// A last step that misses `to` by this share of a step misses it by rounding alone.
const STEP_ROUNDING: f64 = 1e-9;

/// Whether a table is meant as an open term, and not as a nested kind.
pub(super) fn is_written_in(table: &Table) -> bool {
    table.get("kind").is_none()
        && LIST.iter().chain(RANGE).any(|key| table.get(key.name()).is_some())
}

/// Reads `{ choose }` or `{ from, to, step }`. A range of a count has a step of 1.
pub(super) fn read(table: &Table, is_count: bool, context: &Context) -> Result<Domain> {
    if table.get("choose").is_some() {
        return among(Arguments::new(table, LIST, context)?.numbers("choose")?);
    }
    let given = Arguments::new(table, RANGE, context)?;
    let from = given.number("from")?;
    let to = given.number("to")?;
    if to < from {
        return Err(Error::invalid(format!("is {to}, which is below `from`, {from}")).at("to"));
    }
    match given.number("step").ok().or(is_count.then_some(1.0)) {
        _ if from == to => Ok(Domain::Among(vec![from])),
        Some(step) => stepped(from, to, step),
        None => Ok(Domain::Between(from, to)),
    }
}

fn among(mut values: Vec<f64>) -> Result<Domain> {
    if !(1..=MOST_CHOICES).contains(&values.len()) {
        let message = format!("needs 1 to {MOST_CHOICES} values, not {}", values.len());
        return Err(Error::invalid(message).at("choose"));
    }
    values.sort_by(f64::total_cmp);
    values.dedup();
    Ok(Domain::Among(values))
}

fn stepped(from: f64, to: f64, step: f64) -> Result<Domain> {
    let steps = ((to - from) / step + STEP_ROUNDING).floor();
    if steps > MOST_CHOICES as f64 {
        let message = format!(
            "gives {steps} steps, and a term may have at most {MOST_CHOICES}; take a larger step, \
             or none for any value in the range"
        );
        return Err(Error::invalid(message).at("step"));
    }
    // Fourteen digits make three steps of 0.1 into 0.3.
    let value = |k: usize| cedent_core::rounded(from + k as f64 * step, 14).clamp(from, to);
    Ok(Domain::Among((0..=steps as usize).map(value).collect()))
}

/// Those of some open shares that are 0 or at least `least`.
pub(super) fn zero_or_at_least(shares: Domain, least: f64) -> Result<Domain> {
    if shares.is_open() && shares.high() < least {
        let message = format!("is {least}, but at most {} may be placed", shares.high());
        return Err(Error::invalid(message));
    }
    Ok(match shares {
        Domain::Among(values) if values.len() > 1 => {
            Domain::Among(values.into_iter().filter(|&v| v == 0.0 || v >= least).collect())
        }
        Domain::Between(low, high) if high == least => {
            Domain::Among([0.0, high].into_iter().filter(|&share| share >= low).collect())
        }
        Domain::Between(low, high) if low > 0.0 => Domain::Between(low.max(least), high),
        Domain::Between(_, high) if least > 0.0 => Domain::ZeroOrBetween(least, high),
        whole => whole,
    })
}

/// Refuses values outside the parameter's range.
pub(super) fn check(values: &Domain, parameter: &Parameter) -> Result<()> {
    let values = match values {
        Domain::Among(values) => &values[..],
        range => &[range.low(), range.high()],
    };
    values.iter().try_for_each(|&value| parameter.check(value).map(drop))
}
