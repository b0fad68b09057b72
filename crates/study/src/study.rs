//! A problem as it was given, with any changes.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cedent_core::registry::{self, Context};
use cedent_core::{
    Economics, Error, ErrorKind, Optimiser, Parameter, Problem, Result, RiskCriterion, Solution,
    Table, checkpoint,
};
use cedent_report::criterion_in_words;
use serde_json::{Map, Value};

use crate::alternatives::ALTERNATIVES;
use crate::decision::Decision;
use crate::document::Document;
use crate::leader;
use crate::naming::Naming;
use crate::values;

const LARGEST_FILE: u64 = 16 << 20;

/// A problem as a user wrote it, ready to be asked questions.
///
/// Nothing but the syntax is checked until a question is asked. A claims file is read once, and
/// clones share what has been read.
#[derive(Debug, Clone)]
pub struct Study {
    /// The file's name without its folder, if there is a file.
    pub(crate) title: Option<String>,
    /// The file that was read, if one was.
    pub(crate) file: Option<PathBuf>,
    document: Option<Arc<Document>>,
    pub(crate) values: Map<String, Value>,
    /// The dotted keys that were set after reading.
    pub(crate) changed: Vec<String>,
    /// Each reading of the problem takes a fork of this.
    context: Arc<Context>,
    pub(crate) optimiser: Option<Arc<dyn Optimiser>>,
    pub(crate) naming: Naming,
    /// Whether only the best choice and its objective are wanted, as of one solve among many.
    pub(crate) is_trial: bool,
    /// The seed with which observations are resampled, if they are.
    resample: Option<u64>,
}

/// The name to use in messages, and the text.
fn read_text(path: &Path) -> Result<(String, String)> {
    let is_piped = path == Path::new("-");
    let name = if is_piped { "standard input".into() } else { path.display().to_string() };
    let failed = |error: io::Error| Error::invalid(format!("cannot read {name}: {error}"));
    let input: Box<dyn Read> =
        if is_piped { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(failed)?) };
    let mut bytes = Vec::new();
    if input.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > LARGEST_FILE {
        return Err(Error::invalid(format!(
            "{name}: a problem file may have {} MiB; put claims in a file of their own",
            LARGEST_FILE >> 20
        )));
    }
    let text = cedent_data::decode(&bytes).map_err(|error| error.during(&name))?;
    Ok((name, text))
}

pub(crate) fn file_name(path: impl AsRef<Path>) -> String {
    path.as_ref().file_name().map_or(String::new(), |name| name.to_string_lossy().into())
}

impl Study {
    /// The keys that any problem may have besides its own. They are about other problems than the
    /// one stated, so a study reads them, and neither a `Problem` nor a `Programme` does.
    pub const PARAMETERS: &[Parameter] = &[ALTERNATIVES];

    /// The problem with these tables. Its paths are relative to the working directory.
    pub fn new(table: Table) -> Self {
        Self {
            title: None,
            file: None,
            document: None,
            values: if let Value::Object(values) = table.into() { values } else { Map::new() },
            changed: Vec::new(),
            context: Arc::default(),
            optimiser: None,
            naming: Naming::Keys,
            is_trial: false,
            resample: None,
        }
    }

    /// Reads a TOML or JSON file, or standard input if the path is `-`. The problem's paths are
    /// relative to the file's folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (name, text) = read_text(path)?;
        let study = Self {
            title: Some(file_name(path)),
            file: Some(path.into()),
            ..Self::parse(&name, text)?
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        Ok(study.with_context(Context::new().with_directory(folder)))
    }

    /// Reads TOML or JSON. Messages call the text `name`.
    pub fn parse(name: &str, text: impl Into<String>) -> Result<Self> {
        let (document, values) = Document::parse(name.into(), text.into())?;
        let document = Some(Arc::new(document));
        Ok(Self { title: Some(file_name(name)), document, ..Self::new(values.into()) })
    }

    /// Sets the folder, the objects and the further kinds that the problem is read with.
    #[must_use]
    pub fn with_context(self, context: Context) -> Self {
        Self { context: Arc::new(context), ..self }
    }

    /// Sets how messages name options.
    #[must_use]
    pub fn with_naming(self, naming: Naming) -> Self {
        Self { naming, ..self }
    }

    /// Uses the optimiser of this name, and not the most specific one that applies.
    pub fn with_solver(self, name: &str) -> Result<Self> {
        let optimiser = registry::build(&Table::of_kind(name), &self.context).map_err(|error| {
            Error::invalid(format!("{}: {}", self.naming.option("solver"), error.message()))
        })?;
        Ok(Self { optimiser: Some(optimiser), ..self })
    }

    /// Sets a dotted key such as `premium.loading` or `covers.0.limit`, making tables on the way.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<()> {
        self.change(key, Some(value.into()))
    }

    /// Removes a dotted key.
    pub fn remove(&mut self, key: &str) -> Result<()> {
        self.change(key, None)
    }

    fn change(&mut self, key: &str, value: Option<Value>) -> Result<()> {
        values::set(&mut self.values, key, value)
            .map_err(|error| error.during(self.naming.option("set")))?;
        self.changed.push(key.trim().to_owned());
        Ok(())
    }

    /// The problem's tables, with the changes.
    pub fn table(&self) -> Table {
        self.values.clone().into()
    }

    /// The text that was read, without the changes.
    pub fn text(&self) -> Option<&str> {
        self.document.as_ref().map(|document| document.text.as_str())
    }

    /// The problem as a TOML file.
    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(&self.values).map_err(|error| {
            Error::invalid(format!("the problem cannot be written as TOML: {error}"))
        })
    }

    /// A context for one reading of the problem.
    pub(crate) fn context(&self) -> Context {
        self.resample.into_iter().fold(self.context.fork(), Context::with_resample)
    }

    /// Whether the problem is a programme: one that has `covers`, `years` or `lines`.
    pub(crate) fn is_programme(&self) -> bool {
        ["covers", "years", "lines"].iter().any(|key| self.values.contains_key(*key))
    }

    /// Whether the problem is on joint scenarios: one that has `scenarios` or `risks`.
    pub(crate) fn is_on_scenarios(&self) -> bool {
        ["scenarios", "risks"].iter().any(|key| self.values.contains_key(*key))
    }

    /// The tables that a decision is built from.
    pub(crate) fn tables(&self) -> Table {
        leader::follower(self.table().without(ALTERNATIVES.name()))
    }

    /// One reading of the problem. A fault in an alternative is found here, before any long work.
    pub(crate) fn read<D: Decision>(&self) -> Result<D> {
        self.read_unlocated().map_err(|error| self.locate(error))
    }

    /// The same, for a caller that says itself where the key of an error was given.
    pub(crate) fn read_unlocated<D: Decision>(&self) -> Result<D> {
        if self.optimiser.is_some() && (self.is_programme() || self.is_on_scenarios()) {
            return Err(Error::invalid(format!(
                "{} does not apply to a programme or to scenarios, which have their own methods",
                self.naming.option("solver")
            )));
        }
        self.alternatives().and_then(|_| D::read(self, self.context()))
    }

    /// The study for one solve among many, on the resample with this seed if there is one.
    pub(crate) fn trial(&self, resample: Option<u64>) -> Self {
        Self {
            is_trial: true,
            resample: resample.or(self.resample),
            document: None,
            ..self.clone()
        }
    }

    /// The measure of capital in a result's `economics`.
    pub(crate) fn capital(&self) -> Result<Arc<dyn RiskCriterion>> {
        let key = Economics::CAPITAL.name();
        let stated = self.values.get(key).map(|measure| Table::new().with(key, measure.clone()));
        Economics::measure(&stated.unwrap_or_default(), &self.context())
    }

    /// That measure in words, such as "value at risk at 99.5% less the mean".
    pub(crate) fn capital_in_words(&self) -> String {
        let words = self.capital().map(|measure| criterion_in_words(&*measure)).unwrap_or_default();
        let Some(level) = words.strip_prefix("Capital") else { return words };
        let measure = self.values.get("capital").and_then(|keys| keys.get("measure")?.as_str());
        format!("{}{level} less the mean", measure.unwrap_or("value at risk").replace('-', " "))
    }

    /// The study with other values for some dotted keys. Its errors give the key and no position.
    pub(crate) fn varied(&self, changes: &Table) -> Result<Self> {
        let mut varied = Self { document: None, changed: Vec::new(), ..self.clone() };
        for (key, value) in changes.entries() {
            values::set(&mut varied.values, key, Some(value.clone()))?;
        }
        Ok(varied)
    }

    /// Says where the key that an error of input concerns was given.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let Some(document) = &self.document else { return error };
        let path = error.path().join(".") + ".";
        let is_cause = |key: &String| {
            let key = format!("{key}.");
            path.starts_with(&key)
                || key.starts_with(&path) && error.message().starts_with("unknown key")
        };
        if error.kind() != ErrorKind::Invalid {
            error
        } else if self.changed.iter().any(is_cause) {
            self.blame("set", error)
        } else {
            document.locate(&error)
        }
    }

    /// Says that an error's key was given through a flag. Other fronts' users see the key.
    pub(crate) fn blame(&self, option: &str, error: Error) -> Error {
        match self.naming {
            Naming::Flags => Error::invalid(format!("{} {error}", self.naming.option(option))),
            Naming::Keys => error,
        }
    }

    /// The checked answer of the chosen optimiser, or else of the most specific one.
    pub(crate) fn optimise(&self, problem: &Problem) -> Result<Solution> {
        let found = match &self.optimiser {
            None => cedent_core::solve(problem),
            Some(own) => {
                cedent_core::solve_with(&**own, problem).map_err(|error| match error.kind() {
                    ErrorKind::NotCovered => {
                        error.during(format!("`{}` does not cover this problem", own.name()))
                    }
                    _ => error,
                })
            }
        };
        // A search that was cut short may have taken the cancelled steps for poor contracts.
        checkpoint().and(found)
    }
}
