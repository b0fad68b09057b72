//! The claims file of a problem, and the `data` kind.

use std::sync::Arc;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Discrete, Parameter, Result, Table, register};

use crate::claims::{self, observations::Observations};
use crate::formats::{self, Input};
use crate::keys::{PARAMETERS, READING};
use crate::request::Request;
use crate::{AsIf, Field, Records};

/// The keys that change the claims after the file has been read.
const AFTERWARDS: [&str; 3] = ["threshold", "limit", "inflation"];

/// The claims that the keys of [`PARAMETERS`] describe. Other keys are passed over.
///
/// The file is read once for a context and its forks, and resampled if the context asks for
/// that. The context gets the warnings, the remarks, the yearly counts, and the observations as a note.
pub fn read(given: &Arguments<'_>) -> Result<Arc<Observations>> {
    // One limit for all claims says how they are censored.
    read_with(&keys(given, !given.has("limit")), given)
}

/// The keys of the claims. Unless limits matter, no column of them is asked for.
fn keys(given: &Arguments<'_>, do_limits_matter: bool) -> Table {
    let keys =
        if do_limits_matter { Table::new() } else { Table::new().with("limit_column", false) };
    let entries =
        PARAMETERS.iter().filter_map(|key| Some((key.name(), given.table().get(key.name())?)));
    entries.fold(keys, |keys, (key, value)| keys.with(key, value.clone()))
}

fn read_with(keys: &Table, given: &Arguments<'_>) -> Result<Arc<Observations>> {
    let (context, path, as_if) = (given.context(), given.text("path")?, AsIf::from_keys(keys)?);
    let of_file = AFTERWARDS.into_iter().fold(keys.clone(), Table::without);
    let mut claims = context.cached(&of_file.to_string(), || {
        let claims = claims::read(Input::Path(path.as_ref(), context), &of_file)?;
        match &as_if.exposure {
            Some(volumes) => claims.with_exposure(volumes, as_if.to_year),
            None => claims.compact(),
        }
    })?;
    if *keys != of_file {
        claims = context.cached(&keys.to_string(), || {
            // The threshold and the limit are in the money of the file, so they come first.
            let mut claims = claims.at_least(keys.number("threshold").unwrap_or(0.0))?;
            if let Some(limit) = keys.number("limit") {
                claims = claims.censored_at(limit)?;
            }
            match &as_if.inflation {
                Some(inflation) => claims.inflated(inflation, as_if.to_year),
                None => claims.compact(),
            }
        })?;
    }
    if let Some(seed) = context.resample() {
        claims = Arc::new(claims.resample(seed));
    }
    publish(&claims, path, context);
    Ok(claims)
}

/// Any columns of what a kind's `path` names, read as its keys of [`READING`] say, and audited. That
/// is a [`Frame`](crate::Frame) of the context, or else a file beside the problem.
///
/// They are read once for a context and its forks, and the context gets the warnings and the notes.
pub fn read_table(given: &Arguments<'_>, fields: &[Field]) -> Result<Arc<Records>> {
    let reading = READING.iter().map(Parameter::name).chain(["path", "weight"]);
    let keys: Vec<_> = reading.map(|key| given.table().get(key)).collect();
    once(&format!("{keys:?}"), given, fields, |records| Ok(records.clone()))
}

/// The same, where only what `make` makes of the records with the kind's keys is kept.
pub fn read_table_as<T: Send + Sync + 'static>(
    given: &Arguments<'_>,
    fields: &[Field],
    make: impl FnOnce(&mut Records) -> Result<T>,
) -> Result<Arc<T>> {
    once(&given.table().to_string(), given, fields, make)
}

fn once<T: Send + Sync + 'static>(
    key: &str,
    given: &Arguments<'_>,
    fields: &[Field],
    make: impl FnOnce(&mut Records) -> Result<T>,
) -> Result<Arc<T>> {
    let (context, takes) = (given.context(), |key: &str| given.takes(key));
    let (made, warnings, notes) = &*context.cached(&format!("{key} {fields:?}"), || {
        let input = Input::Path(given.text("path")?.as_ref(), context);
        let mut records = formats::read(input, &Request::new(given.table(), fields, &takes)?)?;
        Ok((Arc::new(make(&mut records)?), records.warnings, records.notes))
    })?;
    warnings.iter().for_each(|warning| context.warn(warning));
    notes.iter().for_each(|note| context.remark(note));
    Ok(made.clone())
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
        let keys = keys(given, false);
        let (claims, context) = (read_with(&keys, given)?, given.context());
        let censored = claims.censored().unwrap_or_default().iter().filter(|&&flag| flag).count();
        if censored > 0 {
            context.warn(format!(
                "{censored} censored claims count at their recorded amounts, which understates the \
                 losses; the `fitted` kind allows for censoring."
            ));
        }
        let law: Arc<Discrete> = match context.resample() {
            Some(_) => claims.law()?,
            None => Arc::clone(&*context.cached(&keys.to_string(), || claims.law())?),
        };
        Ok(law)
    }
);
