//! A problem, its questions and their answers.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use cedent::study::{self, Fitting, Job, Outcome, Question, Ranked};
use cedent::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::callback::Fault;
use crate::convert::{from_table, to_table, to_value};
use crate::errors::raise;
use crate::law::{Held, Law};
use crate::light::is_light;
use crate::objects::Objects;
use crate::run::{TO_WIND_UP, run, run_here, run_showing};

/// The text of a problem file, in whatever encoding it has.
#[pyfunction]
pub(crate) fn read_problem(py: Python<'_>, path: PathBuf) -> PyResult<String> {
    let opened = py.detach(|| study::Study::open(path)).map_err(raise)?;
    Ok(opened.text().unwrap_or_default().to_owned())
}

#[pyclass(frozen, module = "cedent._native")]
pub(crate) struct Study {
    study: study::Study,
    objects: Objects,
    /// Whether one solve or evaluation of it may run on the caller's thread.
    is_light: bool,
}

#[pyclass(frozen, module = "cedent._native")]
pub(crate) struct Answer {
    answer: Arc<dyn study::Answer>,
    /// Where the Python functions of its problem leave an exception.
    fault: Fault,
    /// Whether it was found on the caller's thread, and so has a short table.
    is_light: bool,
    /// Whether Ctrl-C came while it was being found.
    #[pyo3(get)]
    is_interrupted: bool,
}

fn question(table: &Bound<'_, PyDict>) -> PyResult<Question> {
    let table = to_table(table)?;
    let name: String = table.required("ask").map_err(raise)?;
    Question::named(&name, &table.without("ask")).map_err(raise)
}

impl Study {
    /// The study for one run.
    fn prepare(&self, py: Python<'_>, solver: Option<&str>) -> PyResult<(study::Study, Fault)> {
        let fault = Fault::default();
        let study = self.study.clone().with_context(self.objects.context(py, &fault));
        match solver {
            Some(name) => Ok((study.with_solver(name).map_err(raise)?, fault)),
            None => Ok((study, fault)),
        }
    }
}

#[pymethods]
impl Study {
    /// From a file's name and text, or else from `tables`; then each change is made in turn.
    #[new]
    fn new(
        file: Option<(String, String)>,
        tables: &Bound<'_, PyDict>,
        changes: Vec<(String, Option<Bound<'_, PyAny>>)>,
        folder: PathBuf,
        objects: &Bound<'_, PyDict>,
        relative: Option<&Bound<'_, Self>>,
    ) -> PyResult<Self> {
        let mut study = match file {
            Some((name, text)) => study::Study::parse(&name, text).map_err(raise)?,
            None => study::Study::new(to_table(tables)?),
        };
        for (key, value) in changes {
            match value {
                Some(value) => study.set(&key, to_value(&value)?).map_err(raise)?,
                // Giving a whole table as None says that there is none, whether or not there was.
                None if !key.contains('.') => drop(study.remove(&key)),
                None => study.remove(&key).map_err(raise)?,
            }
        }
        let is_light = objects.is_empty() && is_light(&study.table());
        Ok(Self {
            study,
            objects: Objects::new(folder, objects, relative.map(|study| &study.get().objects))?,
            is_light,
        })
    }

    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        from_table(py, &self.study.table())
    }

    fn toml(&self) -> PyResult<String> {
        self.study.to_toml().map_err(raise)
    }

    /// The law of the loss that the contract applies to, under the `policy` of a result.
    fn claims(&self, py: Python<'_>, policy: Option<&Bound<'_, PyDict>>) -> PyResult<Law> {
        let (mut study, fault) = self.prepare(py, None)?;
        if let Some(policy) = policy {
            study.set("policy", to_table(policy)?).map_err(raise)?;
        }
        let law = run(py, &fault, move || Ok(study.problem()?.0.claims().clone()))?;
        Ok(Law::new(Held::Owned(law)))
    }

    fn ask(
        &self,
        py: Python<'_>,
        asked: &Bound<'_, PyDict>,
        solver: Option<&str>,
        progress: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Answer> {
        let question = question(asked)?;
        let (study, fault) = self.prepare(py, solver)?;
        let is_single = matches!(question, Question::Solve | Question::Evaluate { .. });
        let is_light = self.is_light && is_single && progress.is_none();
        let work = move || study.ask(&question);
        let (answer, interruption) = match is_light {
            true => (run_here(py, work)?, None),
            false => run_showing(py, &fault, progress, TO_WIND_UP, work)?,
        };
        Ok(Answer {
            answer: answer.into(),
            fault,
            is_light,
            is_interrupted: interruption.is_some(),
        })
    }

    /// The jobs of a question, each as JSON.
    fn jobs(
        &self,
        py: Python<'_>,
        asked: &Bound<'_, PyDict>,
        solver: Option<&str>,
    ) -> PyResult<Vec<String>> {
        let question = question(asked)?;
        let (study, fault) = self.prepare(py, solver)?;
        run(py, &fault, move || {
            let text = |job: &Job| serde_json::to_string(job).map_err(Error::invalid);
            study.jobs(&question)?.iter().map(text).collect()
        })
    }

    /// The outcome of a job, as JSON.
    fn work(&self, py: Python<'_>, job: String, solver: Option<&str>) -> PyResult<String> {
        let (study, fault) = self.prepare(py, solver)?;
        run(py, &fault, move || {
            let outcome = study.work(&serde_json::from_str(&job).map_err(Error::invalid)?)?;
            serde_json::to_string(&outcome).map_err(Error::invalid)
        })
    }

    fn conclude(
        &self,
        py: Python<'_>,
        asked: &Bound<'_, PyDict>,
        solver: Option<&str>,
        outcomes: Vec<String>,
    ) -> PyResult<Answer> {
        let question = question(asked)?;
        let (study, fault) = self.prepare(py, solver)?;
        let answer = run(py, &fault, move || {
            let read = |text: &String| serde_json::from_str(text).map_err(Error::invalid);
            study.conclude(&question, outcomes.iter().map(read).collect::<Result<Vec<Outcome>>>()?)
        })?;
        Ok(Answer { answer: answer.into(), fault, is_light: false, is_interrupted: false })
    }

    /// Fits laws to the observations of the problem's `claims`.
    fn fit(
        &self,
        py: Python<'_>,
        family: Option<String>,
        tail_threshold: Option<f64>,
    ) -> PyResult<Answer> {
        let (study, fault) = self.prepare(py, None)?;
        let ranked = run(py, &fault, move || {
            let mut fitting = Fitting::of(&study)?;
            if let Some(family) = &family {
                fitting = fitting.with_family(family);
            }
            if let Some(threshold) = tail_threshold {
                fitting = fitting.with_tail_threshold(threshold);
            }
            fitting.run()
        })?;
        Ok(Answer { answer: Arc::new(ranked), fault, is_light: false, is_interrupted: false })
    }

    /// Refuses a report that could not be written, or would replace an input or the problem's `file`.
    fn check_report(
        &self,
        py: Python<'_>,
        path: PathBuf,
        file: Option<PathBuf>,
        asked: &Bound<'_, PyDict>,
    ) -> PyResult<()> {
        let mut inputs = self.prepare(py, None)?.0.inputs(question(asked).ok().as_ref());
        inputs.extend(file);
        study::check_report(&path, &inputs).map_err(raise)
    }

    fn report(&self, py: Python<'_>, on: &Answer, path: PathBuf, command: String) -> PyResult<()> {
        let study = self.study.clone();
        let answer = on.answer.clone();
        let page =
            run(py, &on.fault, move || match (&*answer as &dyn Any).downcast_ref::<Ranked>() {
                Some(ranked) => ranked.report(&command),
                None => study.report(&*answer, &command),
            })?;
        run(py, &on.fault, move || page.save(&path))
    }
}

#[pymethods]
impl Answer {
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if self.is_light {
            return from_table(py, &self.answer.table());
        }
        let answer = self.answer.clone();
        from_table(py, &run(py, &self.fault, move || Ok(answer.table()))?)
    }

    fn warnings(&self) -> Vec<String> {
        self.answer.warnings()
    }

    /// The headline, and the text that the command line prints.
    fn words(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let answer = self.answer.clone();
        run(py, &self.fault, move || Ok((answer.headline(), answer.to_string())))
    }

    /// Every year's accounts: each column's name, and its doubles as bytes.
    fn years<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyByteArray>)>> {
        let answer = self.answer.clone();
        let bytes =
            |figures: Vec<f64>| figures.into_iter().flat_map(f64::to_ne_bytes).collect::<Vec<_>>();
        let columns = run(py, &self.fault, move || answer.years())?.into_iter();
        Ok(columns.map(|(name, figures)| (name, PyByteArray::new(py, &bytes(figures)))).collect())
    }

    /// For a fit, the law of the claims as observed.
    fn observed(&self) -> PyResult<Law> {
        let ranked = (&*self.answer as &dyn Any).downcast_ref::<Ranked>();
        let ranked = ranked.ok_or_else(|| Error::invalid("only a fit has observed claims"));
        let law = ranked.and_then(|ranked| ranked.claims().law()).map_err(raise)?;
        Ok(Law::new(Held::Owned(law)))
    }

    fn verdict(&self) -> PyResult<()> {
        self.answer.verdict().map_err(raise)
    }
}
