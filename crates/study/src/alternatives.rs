//! The choices that an answer is set beside: those that the problem names, and the usual ones.

use cedent_core::{
    Error, ErrorKind, Evaluation, Parameter, Result, Table, Task, checkpoint, registry,
};
use cedent_report::{Rival, Standing};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::decision::{Decision, Origin};
use crate::stop;
use crate::study::Study;
use crate::values::check_keys;

const NAME: Parameter = Parameter::text("name", "The name of a cover");
const COVER: Parameter = Parameter::kind("cover", "One cover", "cover");
const KEYS: &[Parameter] = &[
    Parameter::text("name", "What results call it"),
    Parameter::list("without", "The covers that it does not buy", &NAME).optional(),
    Parameter::list("covers", "Its covers; beside `without`, those that it adds", &COVER)
        .optional(),
    Parameter::keyed("set", "Other values for dotted keys", &Parameter::either("value", "", &[]))
        .optional(),
    Parameter::flag("expiring", "It is in force now; the default if its name says so"),
];
const ONE: Parameter = Parameter::table("alternative", "One alternative", KEYS);
pub(crate) const ALTERNATIVES: Parameter =
    Parameter::list("alternatives", "Named choices to set beside the answer", &ONE).optional();

/// The name of the choice with no reinsurance.
const NONE: &str = "none";

/// A choice beside the best one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternative<E = Evaluation> {
    /// The name that the problem gives it, or one such as `none`, `layer` or `given`.
    pub name: String,
    /// Its figures, if it has any.
    #[serde(flatten)]
    pub figures: Option<E>,
    /// Why it has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// How much work the alternatives may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Only those with nothing to choose are worked out, as a report needs them.
    Evaluate,
    /// All are, as `compare` asks.
    Search,
}

/// An entry of the problem's `alternatives`.
#[derive(Debug, Deserialize)]
pub(crate) struct Named {
    name: String,
    without: Option<Vec<String>>,
    covers: Option<Vec<Value>>,
    #[serde(default)]
    set: Map<String, Value>,
    expiring: Option<bool>,
}

impl Named {
    fn read(entry: &Value) -> Result<Self> {
        check_keys(&entry.as_object().cloned().unwrap_or_default().into(), KEYS)?;
        Self::deserialize(entry).map_err(Error::invalid)
    }

    /// An error in the problem that it stands for, placed at its own `position` in the `base`.
    fn blame(&self, base: &Study, position: usize, error: &Error) -> Error {
        let named = Error::new(error.kind(), format!("`{}`: {error}", self.name));
        base.locate(named.at(position).at(ALTERNATIVES.name()))
    }

    fn standing(&self) -> Standing {
        match self.expiring.unwrap_or_else(|| self.name.to_lowercase().contains("expiring")) {
            true => Standing::Expiring,
            false => Standing::Other,
        }
    }

    /// The problem's covers as this alternative has them. One that is left out stays in the list
    /// with nothing placed, so that its quote still informs a price curve and layers above it stay put.
    fn covers(&self, written: &[Value]) -> Result<Option<Vec<Value>>> {
        let Some(without) = &self.without else { return Ok(self.covers.clone()) };
        let mut covers = written.to_vec();
        for name in without {
            let names = written.iter().filter_map(|cover| cover.get("name")?.as_str());
            let unknown = || registry::unknown("cover", name, names).at("without");
            let at =
                written.iter().position(|cover| cover["name"] == **name).ok_or_else(unknown)?;
            if written.get(at + 1).is_none_or(|next| next["retention"] != "above") {
                close(&mut covers[at]);
            }
            if let Some(cover) = covers[at].as_object_mut() {
                cover.shift_remove("min_placed");
                cover.insert("placed".into(), 0.into());
            }
        }
        for added in self.covers.iter().flatten() {
            let is_namesake =
                |cover: &Value| !added["name"].is_null() && cover["name"] == added["name"];
            match written.iter().position(is_namesake) {
                Some(at) => covers[at] = added.clone(),
                None => covers.push(added.clone()),
            }
        }
        Ok(Some(covers))
    }

    /// The problem as this alternative has it.
    fn applied_to(&self, base: &Study) -> Result<Study> {
        let written = base.values.get("covers").and_then(Value::as_array);
        let covers = self.covers(written.map_or(&[], Vec::as_slice))?;
        if covers.is_some() && !base.is_programme() {
            return Err(Error::invalid(
                "the problem has no `covers`; give another `contract` under `set`",
            ));
        }
        let mut study = base.varied(&Table::new())?;
        study.values.shift_remove(ALTERNATIVES.name());
        study.values.extend(covers.map(|covers| ("covers".into(), covers.into())));
        let changes =
            self.set.iter().fold(Table::new(), |all, (key, value)| flattened(all, key, value));
        let keys: Vec<&str> = changes.entries().map(|change| change.0).collect();
        study
            .check_quotes(&keys)
            .and_then(|()| study.varied(&changes))
            .map_err(|error| error.at("set"))
    }
}

/// Gives each open term within a value its first choice, for a cover whose terms do not matter.
fn close(value: &mut Value) {
    match value.pointer("/choose/0").or_else(|| value.get("from")).cloned() {
        Some(first) => *value = first,
        None => value.as_object_mut().into_iter().flat_map(Map::values_mut).for_each(close),
    }
}

/// Adds a value to some changes, by its dotted keys. TOML reads `premium.loading = 0.3` as a table
/// in a table, and only a kind, an open term or an amount on the income is a value as a whole.
fn flattened(changes: Table, key: &str, value: &Value) -> Table {
    let is_whole =
        ["kind", "choose", "from", "of_income"].iter().any(|key| value.get(key).is_some());
    let Some(table) = value.as_object().filter(|_| !is_whole) else {
        return changes.with(key, value.clone());
    };
    table
        .iter()
        .fold(changes, |all, (inner, value)| flattened(all, &format!("{key}.{inner}"), value))
}

impl Study {
    /// Reads each alternative's problem, so that a fault in one does not come after a long search.
    pub(crate) fn check_alternatives<D: Decision>(&self) -> Result<()> {
        let all = self.alternatives().map_err(|error| self.locate(error))?;
        all.iter().enumerate().try_for_each(|(i, (named, varied))| match varied.read::<D>() {
            // A fault of the problem itself is named as such.
            Err(error) if error.kind() == ErrorKind::Invalid => {
                self.read::<D>().and(Err(named.blame(self, i, &error)))
            }
            _ => Ok(()),
        })
    }

    /// The alternative that is in force now, with its name.
    pub(crate) fn expiring(&self) -> Result<Option<(String, Self)>> {
        let found =
            self.alternatives()?.into_iter().find(|one| one.0.standing() == Standing::Expiring);
        Ok(found.map(|(named, study)| (named.name, study)))
    }

    /// The problem's `alternatives`, each with the problem that it stands for.
    pub(crate) fn alternatives(&self) -> Result<Vec<(Named, Self)>> {
        let Some(listed) = self.values.get(ALTERNATIVES.name()) else { return Ok(Vec::new()) };
        let not_a_list = || Error::invalid("must be a list of tables").at(ALTERNATIVES.name());
        let mut all: Vec<(Named, Self)> = Vec::new();
        for (i, entry) in listed.as_array().ok_or_else(not_a_list)?.iter().enumerate() {
            let read = Named::read(entry).and_then(|named| {
                if named.name == NONE || all.iter().any(|other| other.0.name == named.name) {
                    return Err(
                        Error::invalid(format!("the name `{}` is taken", named.name)).at("name")
                    );
                }
                named.applied_to(self).map(|study| (named, study))
            });
            all.push(read.map_err(|error| error.at(i).at(ALTERNATIVES.name()))?);
        }
        Ok(all)
    }
}

/// The figures of a named alternative.
fn work_out<D: Decision>(base: &D, study: &Study, effort: Effort) -> Result<D::Figures> {
    let mut decision = base.reread(study)?;
    if !decision.is_open() {
        let mut figures = decision.evaluate()?;
        return decision.advise(&mut figures, Origin::Point).map(|()| figures);
    } else if effort == Effort::Evaluate {
        return Err(Error::not_covered("it has terms to choose, which `compare` does"));
    }
    let best = decision.solve()?;
    Ok(D::figures(&stop::advised(&decision, &best, Origin::Point)?).clone())
}

/// The alternatives to a choice, as a report and as a result have them.
type Both<F> = (Vec<Rival>, Vec<Alternative<F>>);

/// The alternatives to a choice: the named ones in their order, no cover, and then the usual ones.
/// Once the run is stopped, it keeps the searches that have ended and starts no other.
pub(crate) fn to<D: Decision>(
    decision: &D,
    chosen: &D::Figures,
    effort: Effort,
) -> Result<Both<D::Figures>> {
    let (mut rivals, mut alternatives) = (Vec::new(), Vec::new());
    // A choice without figures is listed with the reason, unless that is a fault of the whole run.
    let mut add = |name: &str, title: &str, standing, figures: Result<D::Figures>| {
        let figures = match figures {
            Err(error) if stop::is_cause(&error) => Err("the run was stopped".into()),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            figures => figures.map_err(|error| error.to_string()),
        };
        let choice =
            figures.as_ref().map(|figures| decision.choice(figures)).map_err(String::clone);
        let error = choice.as_ref().err().cloned();
        rivals.push(Rival { name: title.into(), standing, figures: choice });
        alternatives.push(Alternative { name: name.into(), figures: figures.ok(), error });
        Ok(())
    };
    let (study, named) = (decision.study(), decision.study().alternatives()?);
    let task = Task::new("working out the alternatives", named.len() as u64 + 1);
    let one = |(_, varied): &(Named, Study)| task.step(1, || work_out(decision, varied, effort));
    let uncovered = || decision.uncovered(chosen, effort);
    let (found, none): (Vec<_>, _) =
        rayon::join(|| named.par_iter().map(one).collect(), || task.step(1, uncovered));
    for (i, ((named, varied), found)) in named.iter().zip(found).enumerate() {
        let found = match found {
            Err(error) if error.kind() == ErrorKind::Invalid => {
                return Err(named.blame(study, i, &error));
            }
            Err(error) if stop::is_cause(&error) => {
                stop::regardless(|| work_out(decision, varied, Effort::Evaluate)).or(Err(error))
            }
            found => found,
        };
        add(&named.name, &named.name, named.standing(), found)?;
    }
    let none =
        if none.as_ref().is_err_and(stop::is_cause) { stop::regardless(uncovered) } else { none };
    add(NONE, "No cover", Standing::Uncovered, none)?;
    if effort == Effort::Search {
        for (name, title, figures) in
            stop::or_nothing(checkpoint().and_then(|()| decision.rivals(chosen)))?
        {
            add(&name, &title, Standing::Other, figures)?;
        }
    }
    Ok((rivals, alternatives))
}
