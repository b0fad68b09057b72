//! Laws fitted to a claims file, and ranked.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use cedent_core::registry::{Arguments, Context, normalised, resolve};
use cedent_core::{Error, Format, Result, Table, checkpoint};
use cedent_data::Observations;
use cedent_fit::{Fit, Fitted};
use cedent_report::{Cell, Chart, Grid, Page, money, number};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::naming::Naming;
use crate::report;
use crate::study::{Study, file_name};

/// The report draws this many of the best fits.
const MOST_DRAWN: usize = 4;

/// Families, each with the reason that it could not be fitted.
type Skipped = BTreeMap<String, String>;

/// A request to fit laws to claims.
#[derive(Debug)]
#[must_use]
pub struct Fitting {
    keys: Table,
    family: Option<String>,
    tail_threshold: Option<f64>,
    context: Context,
    naming: Naming,
}

/// The claims that were fitted to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// The number of claims.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// The largest.
    pub max: f64,
}

/// The figures of [`Fitting::run`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fits {
    format: Format,
    /// The claims.
    pub data: Sample,
    /// The fits, the best first. Each has its `family`, `parameters` and `aic`, and its law as `claims`.
    pub fits: Vec<Table>,
    /// The families that could not be fitted, each with the reason.
    pub skipped: BTreeMap<String, String>,
    /// What a user should know about the claims and the best fit, as sentences.
    pub warnings: Vec<String>,
    /// Routine remarks on how the claims were read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// [`Fits`] beside the claims and the laws themselves, which printing and reporting them need. It
/// dereferences to the figures.
#[derive(Debug, Clone)]
pub struct Ranked {
    figures: Fits,
    path: PathBuf,
    claims: Arc<Observations>,
    /// There is at least one.
    laws: Vec<Fit>,
}

impl Fitting {
    /// Fits every family to the claims that `keys` describe, which are those of the kind `data`.
    pub fn new(keys: Table) -> Self {
        let (context, naming) = (Context::new(), Naming::Keys);
        Self { keys, family: None, tail_threshold: None, context, naming }
    }

    /// Fits every family to the observations behind a problem's `claims`.
    pub fn of(study: &Study) -> Result<Self> {
        let claims = study.table().table("claims").unwrap_or_default();
        let is_of_file = |key: &str| cedent_data::PARAMETERS.iter().any(|own| own.name() == key);
        let Some(kind) = claims.kind().and_then(|kind| resolve(kind, &["data", "fitted"])) else {
            let message = "a fit needs observed claims: the kind `data` or `fitted`";
            return Err(study.locate(Error::invalid(message).at("claims")));
        };
        let is_of_law = |key: &&str| *key == "kind" || kind == "fitted" && !is_of_file(key);
        let keys = claims
            .entries()
            .map(|entry| entry.0)
            .filter(is_of_law)
            .fold(claims.clone(), Table::without);
        Ok(Self { context: study.context(), naming: study.naming, ..Self::new(keys) })
    }

    /// Fits only this family, or `pareto-tail`.
    pub fn with_family(self, family: &str) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    /// Fits a Pareto tail that starts here.
    pub fn with_tail_threshold(self, threshold: f64) -> Self {
        Self { tail_threshold: Some(threshold), ..self }
    }

    /// Sets how messages name the keys.
    pub fn with_naming(self, naming: Naming) -> Self {
        Self { naming, ..self }
    }

    /// Reads the claims, and fits.
    pub fn run(&self) -> Result<Ranked> {
        let context = self.context.fork();
        let keys = normalised(self.keys.clone(), cedent_data::PARAMETERS);
        let claims = Arguments::new(&keys, cedent_data::PARAMETERS, &context)
            .and_then(|keys| cedent_data::read(&keys))
            .map_err(|error| self.as_option(error))?;
        let (laws, skipped) = self.laws(&claims).map_err(|error| self.as_option(error))?;
        checkpoint()?;
        let figures = Fits {
            format: Format::default(),
            data: Sample { count: claims.count(), mean: claims.mean(), max: claims.max() },
            fits: laws.iter().map(Fit::table).collect(),
            skipped,
            warnings: [context.warnings(), laws[0].warnings.clone()].concat(),
            notes: context.remarks(),
        };
        let path = context.resolve(self.keys.required::<String>("path")?);
        Ok(Ranked { figures, path, claims, laws })
    }

    fn laws(&self, claims: &Observations) -> Result<(Vec<Fit>, Skipped)> {
        let as_meant = |name| resolve(name, &["auto", "best", "pareto-tail"]).unwrap_or(name);
        let only = match (self.family.as_deref().map(as_meant), self.tail_threshold) {
            (family @ (None | Some("auto" | "best")), None) => {
                let mut ranking = cedent_fit::rank(claims)?;
                if family != Some("best") {
                    ranking.fits.splice(..0, ranking.better_tail(claims)?);
                }
                let reason =
                    |(family, error): &(&str, Error)| ((*family).into(), error.to_string());
                return Ok((ranking.fits, ranking.skipped.iter().map(reason).collect()));
            }
            (None | Some("pareto-tail"), threshold) => cedent_fit::pareto_tail(claims, threshold)?,
            (Some(family), None) => cedent_fit::fit(claims, family)?,
            _ => {
                let [threshold, family] =
                    ["tail_threshold", "family"].map(|key| self.naming.option(key));
                return Err(Error::invalid(format!("{threshold} needs {family} pareto-tail")));
            }
        };
        Ok((vec![only], Skipped::new()))
    }

    /// Names a key of the claims file as the option that sets it.
    fn as_option(&self, error: Error) -> Error {
        let bare = Error::new(error.kind(), error.message());
        match error.path() {
            _ if self.naming == Naming::Keys => error,
            [key, ..] if key != "path" => bare.during(self.naming.option(key)),
            _ => bare,
        }
    }
}

/// The estimates with their standard errors.
pub(crate) fn estimates(fit: &Fit) -> String {
    let shown = |Fitted { name, value, standard_error, .. }: &Fitted| {
        let error = standard_error.map(|error| cedent_core::rounded(error, 2));
        let error = error.map(|error| format!(" ± {}", number(error))).unwrap_or_default();
        format!("{name} {}{error}", number(*value))
    };
    let threshold = fit.claims.number("threshold").or(fit.claims.number("shift"));
    let above = threshold.map(|at| format!("above {}", number(at)));
    fit.parameters.iter().map(shown).chain(above).collect::<Vec<_>>().join(", ")
}

pub(crate) fn claims_in_words(claims: &Observations) -> String {
    let (count, [mean, max]) =
        (number(claims.count() as f64), [claims.mean(), claims.max()].map(money));
    format!("{count} claims with a mean of {mean}; the largest is {max}.")
}

/// A fit's warnings in a few words each.
fn cautions(fit: &Fit) -> String {
    let signs = [
        ("understates", "tail too light"),
        ("overstates", "tail too heavy"),
        ("not determined", "not determined"),
    ];
    let is_shown = |sign: &&(&str, _)| fit.warnings.iter().any(|warning| warning.contains(sign.0));
    signs.iter().filter(is_shown).map(|sign| sign.1).collect::<Vec<_>>().join(", ")
}

impl Ranked {
    /// The claims.
    pub fn claims(&self) -> &Observations {
        &self.claims
    }

    /// The fitted laws, the best first.
    pub fn laws(&self) -> &[Fit] {
        &self.laws
    }

    /// The report on the fits. It ends with `command`, which is what the user ran.
    pub fn report(&self, command: &str) -> Result<Page> {
        let mut page = Page::new(&format!("Fits to {}", file_name(&self.path)));
        page.resting_on(vec![self.path.clone()]);
        report::complete(page, self, command)
    }

    fn grid(&self) -> Grid {
        // A Pareto tail's AIC is that of its excesses alone.
        let aic = |fit: &Fit| Some(fit.aic).filter(|_| fit.family != "pareto-tail");
        let best = self.laws.iter().find_map(aic);
        // A fit that is not determined may lie below the best.
        let above_best = |fit: &Fit| {
            let above = (10.0 * (aic(fit)? - best?)).round() / 10.0 + 0.0;
            Some(Cell::number(above).shown_as(format!("{above:.1}")))
        };
        Grid::of(&self.laws)
            .column("Family", |fit| fit.family.clone())
            .optional("AIC above best", above_best)
            .column("Parameters", estimates)
            .column("Caution", cautions)
            .into()
    }
}

impl std::ops::Deref for Ranked {
    type Target = Fits;

    fn deref(&self) -> &Fits {
        &self.figures
    }
}

impl fmt::Display for Ranked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\n{}", claims_in_words(&self.claims), self.grid())?;
        (self.skipped.iter())
            .try_for_each(|(family, reason)| writeln!(f, "Not fitted, {family}: {reason}."))
    }
}

impl Answer for Ranked {
    fn table(&self) -> Table {
        Table::of(&self.figures)
    }

    fn headline(&self) -> String {
        format!("Best fit: {}", self.laws[0].family)
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        if let Some(currency) = self.claims.currency() {
            page.amounts_in(currency);
        }
        page.lead(&self.headline()).paragraph(&claims_in_words(&self.claims));
        page.remarks(&self.warnings, &self.notes);
        let drawn = self.laws.iter().take(MOST_DRAWN);
        let laws: Vec<_> = drawn.map(|fit| (fit.family.as_str(), &*fit.law)).collect();
        page.chart(&Chart::tail(&self.claims, &laws))?.grid(&self.grid());
        Ok(())
    }
}
