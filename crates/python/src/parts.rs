//! One kind on its own, outside any problem.

use std::sync::Arc;

use cedent::conformance::{check_contract, check_criterion, check_distribution, check_principle};
use cedent::criteria::ExpectedUtility;
use cedent::registry::{self, Category, Context};
use cedent::{
    Error, Frequency, Parameter, Position, PremiumPrinciple, Result, RiskCriterion, Table, Utility,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::callback::Fault;
use crate::contract::Contract;
use crate::convert::{from_table, to_table};
use crate::law::{Held, Law};
use crate::objects::Objects;
use crate::run::run;

/// A property, whether it is required, and any counterexample.
type Finding = (&'static str, bool, Option<String>);

#[pyclass(frozen, module = "cedent._native")]
pub(crate) struct Part {
    table: Table,
    objects: Objects,
}

impl Part {
    /// Builds the kind, and does `work` with it.
    fn with<K: Category + ?Sized, T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Arc<K>, &Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let fault = Fault::default();
        let context = self.objects.context(py, &fault);
        let table = self.table.clone();
        run(py, &fault, move || work(registry::build(&table, &context)?, &context))
    }
}

#[pymethods]
impl Part {
    #[new]
    fn new(table: &Bound<'_, PyDict>, objects: &Bound<'_, PyDict>) -> PyResult<Self> {
        Ok(Self { table: to_table(table)?, objects: Objects::new("".into(), objects, None)? })
    }

    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        from_table(py, &self.table)
    }

    /// The law, and the warnings from reading it. With a `frequency`, the law of the total.
    fn law(
        &self,
        py: Python<'_>,
        frequency: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<(Law, Vec<String>)> {
        let frequency = frequency.map(to_table).transpose()?;
        let (law, warnings) = self.with(py, move |claim: cedent::Law, context| {
            let Some(frequency) = frequency else { return Ok((claim, context.warnings())) };
            let counts = registry::build::<dyn Frequency>(&frequency, context);
            Ok((counts.map_err(|error| error.at("frequency"))?.total(claim)?, context.warnings()))
        })?;
        Ok((Law::new(Held::Owned(law)), warnings))
    }

    /// The total of claims with the law `claim`, where this is their frequency.
    fn total(&self, py: Python<'_>, claim: &Law) -> PyResult<Law> {
        let each = claim.owned()?;
        let total = self.with(py, |counts: Arc<dyn Frequency>, _| counts.total(each))?;
        Ok(Law::new(Held::Owned(total)))
    }

    fn contract(&self, py: Python<'_>) -> PyResult<Contract> {
        self.with(py, |contract, _| Ok(Contract(contract)))
    }

    fn premium(&self, py: Python<'_>, ceded: &Law) -> PyResult<f64> {
        let held = ceded.held.clone();
        self.with(py, move |principle: Arc<dyn PremiumPrinciple>, _| {
            held.open(|law| principle.premium(law))
        })
    }

    fn score(&self, py: Python<'_>, retained: &Law, finances: [f64; 3]) -> PyResult<f64> {
        let [premium, income, surplus] = finances;
        let position = match &retained.held {
            Held::Retained(position) => position.clone(),
            _ => Position::new(retained.owned()?),
        };
        let position = position.with_premium(premium).with_income(income).with_surplus(surplus);
        self.with(py, move |criterion: Arc<dyn RiskCriterion>, _| criterion.score(&position))
    }

    /// The conformance checks: the findings, and the same as text.
    fn check(
        &self,
        py: Python<'_>,
        category: String,
        unit: f64,
    ) -> PyResult<(Vec<Finding>, String)> {
        let fault = Fault::default();
        let context = self.objects.context(py, &fault);
        let table = self.table.clone();
        run(py, &fault, move || {
            Parameter::number("unit", "").above(0.0).check(unit)?;
            let findings = match category.as_str() {
                "premium" => check_principle(&*registry::build(&table, &context)?, unit),
                "criterion" => check_criterion(&*registry::build(&table, &context)?, unit),
                "contract" => check_contract(&*registry::build(&table, &context)?, unit),
                "claims" => check_distribution(&*registry::build(&table, &context)?),
                "utility" => {
                    let utility: Arc<dyn Utility> = registry::build(&table, &context)?;
                    check_criterion(&ExpectedUtility::from(utility), unit)
                }
                other => return Err(Error::invalid(format!("there are no checks of a {other}"))),
            };
            cedent::checkpoint()?;
            let listed = (findings.all().iter())
                .map(|found| (found.property, found.is_required, found.counterexample.clone()));
            Ok((listed.collect(), findings.to_string()))
        })
    }
}
