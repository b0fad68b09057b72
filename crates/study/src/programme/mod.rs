//! The decision about a programme: a problem that has `covers`.

mod advice;
mod assumptions;
mod picture;
mod sections;
mod shape;
mod tower;
mod words;

use cedent_core::registry::Context;
use cedent_core::{Error, Result, Status, Table};
use cedent_data::Observations;
use cedent_portfolio::{Appraisal, Programme};
use cedent_report::{Aims, Choice, Grid, Page, capitalised};
use serde_json::Value;

use crate::advice::nearly_everything;
use crate::alternatives::Effort;
use crate::decision::{Chosen, Column, Decision, Figure, Origin, Rivals};
use crate::questions::{Axes, Sampling, Tradeoff};
use crate::study::Study;

/// One reading of a programme.
#[derive(Debug)]
pub(crate) struct Covers {
    study: Study,
    programme: Programme,
    /// Whether the losses come from a file that can be resampled.
    is_observed: bool,
}

impl Study {
    /// The programme that the tables describe. Its methods give typed results, where
    /// [`ask`](Self::ask) gives them ready to print.
    pub fn programme(&self) -> Result<Programme> {
        self.read().map(|covers: Covers| covers.programme)
    }
}

impl Decision for Covers {
    type Figures = Appraisal;
    type Best = Appraisal;

    fn read(study: &Study, context: Context) -> Result<Self> {
        let mut table = study.tables();
        if study.is_trial {
            table = table.with("skip_hold_out", true).with_numbers("return_periods", []);
        }
        let programme = Programme::from_table(&table, &context)?;
        let is_observed = programme.has_table() || !context.notes::<Observations>().is_empty();
        Ok(Self { study: study.clone(), programme, is_observed })
    }

    /// Other covers are settled on the same years.
    fn reread(&self, study: &Study) -> Result<Self> {
        let rest = |study: &Study| study.tables().without("covers");
        match study.tables().tables("covers") {
            Some(covers) if rest(study) == rest(&self.study) => Ok(Self {
                study: study.clone(),
                programme: self.programme.with_covers(&covers)?,
                ..*self
            }),
            _ => study.read(),
        }
    }

    fn study(&self) -> &Study {
        &self.study
    }

    fn aims(&self) -> Aims {
        Aims::new(self.programme.criterion(), self.programme.constraints().cloned().collect())
    }

    fn is_open(&self) -> bool {
        self.programme.is_open()
    }

    fn solve(&mut self) -> Result<Appraisal> {
        self.programme.solve()
    }

    /// A programme with nothing to choose is compared as it is, even if it misses a constraint.
    fn settle(&mut self) -> Result<Appraisal> {
        if self.is_open() { self.solve() } else { self.evaluate() }
    }

    fn evaluate(&self) -> Result<Appraisal> {
        self.programme.evaluate()
    }

    fn uncovered(&self, like: &Appraisal, effort: Effort) -> Result<Appraisal> {
        let mut like = like.clone();
        if effort == Effort::Evaluate {
            like.covers.clear();
        }
        self.programme.without(&like, |_| true)
    }

    fn advise(&self, found: &mut Appraisal, origin: Origin) -> Result<()> {
        for hole in tower::holes_in_words(&shape::Bought::all(found)) {
            found.warnings.push(format!(
                "The tower has a hole {hole}. Where shares are open, `no_gaps = true` rules that out."
            ));
        }
        found.warnings.extend(advice::on_lines(self, found, origin)?);
        if origin == Origin::Best && self.is_open() {
            let (criterion, claims) = (&**self.programme.criterion(), found.gross.mean);
            found.warnings.extend(nearly_everything(criterion, &self.choice(found), claims));
        }
        Ok(())
    }

    fn score(&self, found: &Appraisal, figure: &Figure) -> Result<f64> {
        let alone = self.programme.with_constraints(vec![figure.no_worse_than(0.0)?])?;
        Ok(alone.without(found, |_| false)?.constraints[0].value)
    }

    fn figures(best: &Appraisal) -> &Appraisal {
        best
    }

    fn figures_mut(best: &mut Appraisal) -> &mut Appraisal {
        best
    }

    fn status(&self, best: &Appraisal) -> Option<Status> {
        best.search.as_ref().filter(|_| self.is_open()).map(|search| search.status)
    }

    fn warnings(found: &mut Appraisal) -> &mut Vec<String> {
        &mut found.warnings
    }

    fn choice(&self, found: &Appraisal) -> Choice {
        let covers = || found.by_cover.iter();
        let recovery = covers().map(|cover| cover.recovery).sum::<f64>() + 0.0;
        let further: f64 = covers().map(|cover| cover.reinstatement_premium).sum();
        Choice {
            words: words::headline(found),
            objective: found.objective,
            premium: found.premium,
            recovery,
            margin: found.premium + further - recovery,
            economics: found.economics,
            constraints: found.constraints.clone(),
            warnings: found.warnings.clone(),
        }
    }

    fn show(&self, chosen: &Chosen<Self>, page: &mut Page) {
        sections::write(&self.aims(), &self.choice(chosen), chosen, page);
    }

    fn picture(&self, chosen: &Chosen<Self>) -> Result<Page> {
        Ok(picture::of(chosen))
    }

    fn describe(&self, chosen: &Chosen<Self>, page: &mut Page) -> Result<()> {
        if chosen.return_periods.len() > 1 {
            page.chart(&sections::return_periods(&chosen.return_periods))?;
        }
        Ok(())
    }

    fn assumptions(&self, found: &Appraisal) -> Grid {
        assumptions::of(&self.study.tables(), found)
    }

    fn rivals(&self, found: &Appraisal) -> Result<Rivals<Appraisal>> {
        let each = self.programme.alternatives(found)?.into_iter().filter(|one| one.0 != "none");
        Ok(each.map(|(name, found)| (name.clone(), capitalised(&name), found)).collect())
    }

    fn split(&self, found: &Appraisal, loss: f64) -> Result<(f64, Vec<(String, f64)>)> {
        let recoveries = self.programme.recoveries_on(loss)?;
        let names = found.by_cover.iter().map(|cover| cover.name.clone());
        Ok((recoveries.iter().sum(), names.zip(recoveries).collect()))
    }

    fn tradeoff<'a>(&'a self, _: &'a Axes) -> Result<Box<dyn Tradeoff<Appraisal> + 'a>> {
        Ok(Box::new(self.programme.tradeoff()?))
    }

    fn simulate(&self, chosen: &Chosen<Self>, sampling: &Sampling) -> Result<Table> {
        let years = sampling.paths().map(|paths| paths as usize);
        let drawn = self.programme.with_covers(&chosen.covers)?.simulate(years, sampling.seed());
        let drawn = drawn.map_err(|error| match error.path().last().map(String::as_str) {
            Some("years") if sampling.paths().is_some() => {
                Error::invalid(error.message()).at(self.study.naming.option("paths"))
            }
            _ => self.study.locate(error),
        })?;
        let error = drawn.standard_error.unwrap_or(f64::INFINITY);
        let interval = sampling.interval(drawn.objective, error, Appraisal::SECTIONS as u64)?;
        Ok(drawn.table().with_numbers("interval", interval).with("paths", drawn.years))
    }

    fn is_observed(&self) -> bool {
        self.is_observed
    }

    fn years(&self, found: &Appraisal) -> Result<Vec<Column>> {
        self.programme.with_covers(&found.covers)?.year_columns()
    }

    fn terms(&self, best: &Appraisal, _: bool) -> Table {
        let written = self.study.values.get("covers").unwrap_or(&Value::Null);
        open_terms(written, &best.covers.clone().into(), "covers")
    }
}

impl Tradeoff<Appraisal> for cedent_portfolio::Tradeoff<'_> {
    fn best_x(&self, y_bound: Option<f64>) -> Result<(f64, Appraisal)> {
        self.safest(y_bound)
    }

    fn best_y(&self, x_bound: Option<f64>) -> Result<(f64, Appraisal)> {
        self.cheapest(x_bound)
    }

    fn share_findings(&self) {
        Self::share_findings(self);
    }
}

/// The numbers in `found` that were left open in `written`, by their dotted keys.
fn open_terms(written: &Value, found: &Value, key: &str) -> Table {
    let within =
        |name: String, written, found| open_terms(written, found, &format!("{key}.{name}"));
    let inner: Vec<Table> = match written {
        Value::Object(_) | Value::String(_) if found.is_number() => {
            vec![Table::new().with(key, found.clone())]
        }
        Value::Object(terms) => {
            terms.iter().map(|(name, term)| within(name.clone(), term, &found[name])).collect()
        }
        Value::Array(items) => {
            (0..items.len()).map(|i| within(i.to_string(), &items[i], &found[i])).collect()
        }
        _ => Vec::new(),
    };
    inner.into_iter().fold(Table::new(), Table::with_all)
}
