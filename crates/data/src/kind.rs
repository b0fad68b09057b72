//! The claims file of a problem, and the `data` kind.

use std::sync::Arc;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Discrete, Parameter, Result, Table, register};

use crate::claims::observations::Observations;
use crate::keys::{PARAMETERS, READING};
use crate::reader::Input;
use crate::{AsIf, Field, Reader, Records};

/// The keys that change the claims after the file has been read.
const AFTERWARDS: [&str; 3] = ["threshold", "limit", "inflation"];

/// The claims that the keys of [`PARAMETERS`] describe. Other keys are passed over.
///
/// The file is read once for a context and its forks, and resampled if the context asks for
/// that. The context gets the warnings, the remarks, the yearly counts, and the observations as a note.
pub fn read(given: &Arguments<'_>) -> Result<Arc<Observations>> {
    let mut keys = keys(given);
    // One limit for all claims says how they are censored.
    if given.has("limit") {
        keys = without_limits(keys);
    }
    read_with(keys, given)
}

/// The keys, with no need for a column of limits.
fn without_limits(keys: Table) -> Table {
    if keys.get("limit_column").is_some() { keys } else { keys.with("limit_column", false) }
}

fn read_with(keys: Table, given: &Arguments<'_>) -> Result<Arc<Observations>> {
    let (context, path) = (given.context(), given.text("path")?);
    let adjustment = AsIf::from_keys(&keys)?;
    let of_file = AFTERWARDS.into_iter().fold(keys.clone(), Table::without);
    let mut claims = context.cached(&of_file.to_string(), || {
        let mut reader = Reader::new().with_reading(&keys)?.with_claims_keys(&keys)?;
        reader.wanted.known_years = adjustment.as_ref().and_then(AsIf::exposed_years);
        let claims = reader.claims(Input::Named(context, path))?;
        match &adjustment {
            Some(AsIf { exposure: Some(volumes), to_year, .. }) => {
                claims.with_exposure(volumes, *to_year)
            }
            _ => claims.compact(),
        }
    })?;
    if keys != of_file {
        claims =
            context.cached(&keys.to_string(), || adjusted(&claims, &keys, adjustment.as_ref()))?;
    }
    if let Some(seed) = context.resample() {
        claims = Arc::new(claims.resample(seed));
    }
    publish(&claims, path, context);
    Ok(claims)
}

/// Any columns of the file or the data frame in `path`, read as the keys of
/// [`READING`] say, and audited.
///
/// They are read once for a context and its forks, and the context gets the warnings.
pub fn read_table(given: &Arguments<'_>, fields: &[Field]) -> Result<Arc<Records>> {
    let context = given.context();
    let reading = READING.iter().map(Parameter::name).chain(["path", "weight"]);
    let key =
        format!("{:?} {fields:?}", reading.map(|key| given.table().get(key)).collect::<Vec<_>>());
    let records = context.cached(&key, || Reader::read_given(given, fields))?;
    records.notes().iter().for_each(|note| context.remark(note));
    records.warnings().iter().for_each(|warning| context.warn(warning));
    Ok(records)
}

fn keys(given: &Arguments<'_>) -> Table {
    let entries =
        PARAMETERS.iter().filter_map(|key| Some((key.name(), given.table().get(key.name())?)));
    entries.fold(Table::new(), |table, (key, value)| table.with(key, value.clone()))
}

/// The threshold and the limit are in the money of the file, so they come before inflation.
fn adjusted(
    claims: &Observations,
    keys: &Table,
    adjustment: Option<&AsIf>,
) -> Result<Observations> {
    let mut claims = claims.at_least(keys.number("threshold").unwrap_or(0.0))?;
    if let Some(limit) = keys.number("limit") {
        claims = claims.censored_at(limit)?;
    }
    match adjustment {
        Some(AsIf { inflation: Some(inflation), to_year, .. }) => {
            claims.inflated(inflation, *to_year)
        }
        _ => claims.compact(),
    }
}

/// The file that a context has read, and the counts that it gave.
struct Counted {
    path: String,
    counts: Option<Vec<f64>>,
}

fn publish(claims: &Arc<Observations>, path: &str, context: &Context) {
    claims.warnings().iter().for_each(|warning| context.warn(warning));
    claims.notes().iter().for_each(|note| context.remark(note));
    let counts = claims.years.as_ref().map(|years| years.on_level_counts());
    context.note(Arc::new(Counted { path: path.into(), counts }));
    // Counts stand for the whole law only if all its parts are the same claims.
    let files = context.notes::<Counted>();
    let dated: Vec<&Vec<f64>> = files.iter().filter_map(|file| file.counts.as_ref()).collect();
    if let Some(&first) = dated.first() {
        let agree = dated.iter().all(|&counts| counts == first)
            && files.iter().all(|file| file.path == path);
        let counts = if agree { first.clone() } else { Vec::new() };
        context.note(Arc::new(cedent_core::ObservedCounts(counts)));
    }
    context.note(claims.clone());
}

register!(
    ClaimDistribution,
    "data",
    "The claims in a file, each equally likely",
    *PARAMETERS,
    |given| {
        // Limits change nothing where each claim counts at its recorded amount.
        let (claims, context) = (read_with(without_limits(keys(given)), given)?, given.context());
        let censored = claims.censored().unwrap_or_default().iter().filter(|&&flag| flag).count();
        if censored > 0 {
            context.warn(format!(
                "{censored} censored claims count at their recorded amounts, which understates the \
                 losses; the `fitted` kind allows for censoring."
            ));
        }
        let law: Arc<Discrete> = match context.resample() {
            Some(_) => claims.law()?,
            None => Arc::clone(&*context.cached(&keys(given).to_string(), || claims.law())?),
        };
        Ok(law)
    }
);
