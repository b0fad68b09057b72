//! A book from the keys of a programme.

use std::sync::Arc;

use cedent_compound::{Arrivals, Binomial};
use cedent_core::registry::{self, Arguments, Context};
use cedent_core::{Contract, Error, Law, Parameter, Result, Table};
use cedent_data::Observations;
use serde_json::Value;

use super::copula::Dependence;
use super::part::{Line, Part, Source};
use super::profile::Profile;
use super::simulation::{Book, Simulation};
use super::{catalogues, tables};
use crate::limits::MOST_LINES;
use crate::terms::{Business, find_line};
use crate::years::{ONLY_LINE, Route};
use crate::{YearSource, Years};

pub(crate) const YEARS: Parameter =
    Parameter::kind("years", "A table of simulated or observed years", "years").optional();
pub(crate) const CLAIMS: Parameter =
    Parameter::kind("claims", "The law of one loss", "claims").optional();
pub(crate) const FREQUENCY: Parameter = Arguments::FREQUENCY;
pub(crate) const POLICY: Parameter = Parameter::kind(
    "policy",
    "What the insurer pays on a loss; the covers apply to that",
    "contract",
)
.optional();
/// The keys of a line that a problem with one line has itself.
const OF_ONE_LINE: [&str; 3] = ["claims", "frequency", "policy"];
pub(crate) const DEPENDENCE: Parameter =
    Parameter::kind("dependence", "The copula of the lines' yearly totals", "copula").optional();
const LINE_KEYS: &[Parameter] = &[
    Parameter::label("name", "What covers call the line"),
    CLAIMS,
    FREQUENCY,
    YEARS,
    POLICY,
    Parameter::flag(
        "attritional",
        "The losses are a year's total of small claims; left out, true of a law with no frequency beside other lines",
    ),
    Parameter::number("income", "The line's premium income a year")
        .at_least(0.0)
        .money(1)
        .optional(),
    Parameter::number("expenses", "The line's expenses a year").at_least(0.0).money(1).optional(),
];
pub(crate) const LINE: Parameter = Parameter::table("line", "A line of business", LINE_KEYS);

/// A line of the book, with its keys.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) keys: Table,
    /// Its position under `lines`, if it is listed.
    listed_at: Option<usize>,
}

impl Entry {
    /// Makes an error point at this line.
    pub(super) fn blame(&self, error: Error) -> Error {
        match self.listed_at {
            Some(position) => error.at(position).at("lines"),
            None => error,
        }
    }

    /// Reads some of the line's keys in a context of its own, so that its frequency comes from its
    /// own claims, and passes on what that brings to light.
    pub(super) fn within<T>(
        &self,
        outer: &Context,
        read: impl FnOnce(&Context) -> Result<T>,
    ) -> Result<T> {
        let Some(position) = self.listed_at else { return read(outer) };
        let context = match outer.resample() {
            Some(seed) => outer.fork().with_resample(seed.wrapping_add(1 + position as u64)),
            None => outer.fork(),
        };
        let found = read(&context).map_err(|error| self.blame(error))?;
        let named = |sentence: String| format!("{}: {sentence}", self.name);
        context.warnings().into_iter().for_each(|warning| outer.warn(named(warning)));
        context.remarks().into_iter().for_each(|remark| outer.remark(named(remark)));
        context.notes::<Observations>().into_iter().for_each(|claims| outer.note(claims));
        Ok(found)
    }

    fn has(&self, key: &str) -> bool {
        self.keys.get(key).is_some()
    }

    fn is_attritional(&self) -> Option<bool> {
        self.keys.get("attritional").and_then(Value::as_bool)
    }

    pub(super) fn policy(&self, context: &Context) -> Result<Option<Arc<dyn Contract>>> {
        let Some(policy) = self.keys.get("policy") else { return Ok(None) };
        let usual = Table::of_kind(policy.as_str().unwrap_or("cap-and-deductible"));
        let table = usual.with_all(self.keys.table("policy").unwrap_or_default());
        registry::build(&table, context).map(Some).map_err(|error| error.at("policy"))
    }

    /// What becomes of the line's losses in a table, where it has this position.
    pub(super) fn route(&self, line: usize, context: &Context) -> Result<Route> {
        let policy = self.within(context, |context| self.policy(context))?;
        Ok(Route { line, is_attritional: self.is_attritional().unwrap_or(false), policy })
    }
}

/// The book, and the finances of each of its lines. Those of the problem's own `years` come first.
pub(crate) fn read(given: &Arguments<'_>) -> Result<(Book, Vec<Business>)> {
    let context = given.context();
    check_sources(given)?;
    let table = given.has("years").then(|| tables::build(given)).transpose()?;
    let entries = entries(given, table.as_deref())?;
    let names: Vec<String> = entries.iter().map(|entry| entry.name.clone()).collect();
    Years::new(&names).map_err(|error| error.at("lines"))?;
    let mut parts = tables::parts(table, &entries, context)?;
    let mut catalogues = Vec::new();
    for (position, entry) in entries.iter().enumerate().filter(|entry| entry.1.has("claims")) {
        parts.push(entry.within(context, |context| {
            let part = of_law(entry, position, names.len(), context)?;
            catalogues::gather(&mut catalogues, entry, &part, context)?;
            Ok(part)
        })?);
    }
    catalogues::join(&mut parts, catalogues)?;
    let business = business(given, &entries, &parts);
    let dependence = |copula| match parts.len() {
        1 => Err(Error::invalid("needs two lines that share neither a table nor its events")),
        _ => Dependence::new(copula, &names, &parts),
    };
    let copula = given.has("dependence").then(|| given.build("dependence")).transpose()?;
    let dependence = copula.map(dependence).transpose().map_err(|error| error.at("dependence"))?;
    let simulation =
        Simulation::read(&given.table().table("simulation").unwrap_or_default(), context)?;
    let book = Book { names, parts, dependence, simulation };
    tables::check_repeated(&book, &entries, context)?;
    Ok((book, business))
}

/// The finances of each line. A risk profile's premiums are its income, unless that is given.
fn business(given: &Arguments<'_>, entries: &[Entry], parts: &[Part]) -> Vec<Business> {
    let mut business: Vec<_> = entries.iter().map(|entry| Business::read(&entry.keys)).collect();
    let insurer = given.table().table("insurer").unwrap_or_default();
    let is_given = entries.len() == 1 && insurer.get("income").or(insurer.get("loading")).is_some();
    for (part, route) in parts.iter().flat_map(|part| part.routes.iter().map(move |at| (part, at)))
    {
        let line = &mut business[route.line];
        line.is_attritional = route.is_attritional;
        let Source::Profile { profile, .. } = &part.source else { continue };
        if !route.is_attritional {
            line.bands = profile.premiums.clone();
        }
        if !is_given {
            line.income.get_or_insert(profile.premiums.iter().map(|band| band.1).sum());
        }
    }
    business
}

fn check_sources(given: &Arguments<'_>) -> Result<()> {
    let source = ["years", "lines", "claims"].into_iter().find(|key| given.has(key));
    let stray = OF_ONE_LINE.into_iter().find(|key| given.has(key));
    match (source, stray) {
        (Some(source @ ("years" | "lines")), Some(key)) => Err(Error::invalid(format!(
            "the losses already come from `{source}`; give one source, or put this on one of the `lines`"
        ))
        .at(key)),
        (Some(_), _) => Ok(()),
        (None, _) => Err(Error::invalid(
            "a programme needs its losses: a table of `years`, `claims` with a `frequency`, or `lines`",
        )),
    }
}

/// The lines of the problem's own table, and then those that have their own losses.
fn entries(given: &Arguments<'_>, table: Option<&dyn YearSource>) -> Result<Vec<Entry>> {
    if given.has("claims") {
        let own = given.table().entries().filter(|key| OF_ONE_LINE.contains(&key.0));
        let keys = Table::new().with("name", ONLY_LINE);
        let keys = own.fold(keys, |keys, (key, value)| keys.with(key, value.clone()));
        return Ok(vec![Entry { name: ONLY_LINE.into(), keys, listed_at: None }]);
    }
    let in_table = table.map_or(&[][..], |table| table.years().lines());
    let bare = |name: &String| Entry { name: name.clone(), keys: Table::new(), listed_at: None };
    let mut entries: Vec<Entry> = in_table.iter().map(bare).collect();
    let listed = given.table().tables("lines").unwrap_or_default();
    if listed.len() > MOST_LINES {
        return Err(Error::invalid(format!("there may be at most {MOST_LINES} lines")).at("lines"));
    }
    for (position, keys) in listed.into_iter().enumerate() {
        let label = keys.get("name").cloned().unwrap_or_default();
        let name = label.as_str().map_or_else(|| label.to_string(), String::from);
        let entry = Entry { name, keys, listed_at: Some(position) };
        let refuse = |key: &str, message: &str| Err(entry.blame(Error::invalid(message).at(key)));
        if entry.has("years") && entry.has("claims") {
            return refuse("claims", "a line has `years` or `claims`, not both");
        }
        if entry.has("frequency") && !entry.has("claims") {
            return refuse("frequency", "goes with `claims`, and a table has its own events");
        }
        let source = ["years", "claims"].into_iter().find(|key| entry.has(key));
        match (source, find_line(&label, in_table)) {
            (Some(key), Ok(_)) => {
                return refuse(key, &format!("the problem's `years` already has the line {label}"));
            }
            (Some(_), Err(_)) => entries.push(entry),
            (_, Ok(line)) if entries[line].listed_at.is_some() => {
                return refuse("name", &format!("the line {label} is listed twice"));
            }
            (_, Ok(line)) => entries[line] = Entry { name: in_table[line].clone(), ..entry },
            (_, Err(_)) if in_table.is_empty() => {
                let message =
                    format!("the line `{}` needs its `claims` or its `years`", entry.name);
                return Err(entry.blame(Error::invalid(message)));
            }
            (_, Err(error)) => {
                return Err(entry.blame(error.during("the table has no such line").at("name")));
            }
        }
    }
    Ok(entries)
}

/// The line at `position` of so many `lines`, from its `claims` and `frequency`.
fn of_law(entry: &Entry, position: usize, lines: usize, context: &Context) -> Result<Part> {
    let given = Arguments::new(&entry.keys, LINE_KEYS, context)?;
    let mut claims: Law = given.build("claims")?;
    claims.warnings().into_iter().for_each(|warning| context.warn(warning));
    let frequency = given.frequency()?;
    let is_attritional = entry.is_attritional().unwrap_or(frequency.is_none() && lines > 1);
    match (&frequency, is_attritional) {
        (None, true) if entry.has("policy") => {
            let message = "applies to each claim, but with no `frequency` the law is that of a year's total";
            return Err(Error::invalid(message).at("policy"));
        }
        (None, true) if !entry.has("attritional") => context.remark(
            "There is no `frequency`, so the law is that of a year's attritional losses, which covers \
             on events or risks do not see.",
        ),
        (None, false) if !entry.has("attritional") && !entry.has("frequency") => {
            context.warn("There is no `frequency`, so each year has exactly one claim.");
        }
        _ => {}
    }
    // A profile that is shifted or mixed with other laws no longer has its bands.
    let profile =
        context.notes::<Profile>().pop().filter(|profile| Arc::ptr_eq(&profile.claims, &claims));
    let mut profile = profile.map(Arc::unwrap_or_clone);
    if let Some(policy) = entry.policy(context)? {
        claims = policy.ceded_law(&claims)?;
        profile = profile.map(|profile| profile.under(&policy)).transpose()?;
    }
    let frequency =
        frequency.map_or_else(|| Binomial::new(1.0, 1.0).map(|one| Arc::new(one) as _), Ok)?;
    let cut = Arrivals::usual_cut(frequency.mean());
    let line = Line { claims, frequency };
    let source = match profile {
        Some(profile) => Source::Profile { line, profile: profile.cut_at(cut)? },
        None => Source::Claims { line, cut },
    };
    Ok(Part { routes: vec![Route { is_attritional, ..Route::to(position) }], source })
}
