//! Python functions as kinds of one context.

use std::sync::Arc;

use cedent::criteria::{DeviationRisk, DistortionRisk, ExpectedUtility};
use cedent::portfolio::Cover;
use cedent::premiums::{Distorted, VarianceRelated};
use cedent::registry::Context;
use cedent::{
    ClaimDistribution, CriterionStructure, Direction, Discrete, Error, Position, PremiumPrinciple,
    PremiumStructure, Result, RiskCriterion, Table, Utility,
};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::callback::{Callback, number};
use crate::convert::{from_bytes, from_table, to_table};
use crate::cover::on_arrays;
use crate::distortion::Kinked;
use crate::law::{Held, Law};
use crate::lent::lend;

/// A function with its keys filled in, from `cedent._plug_ins.PlugIn._bind`.
struct Function {
    value: Callback,
    gradient: Option<Callback>,
    /// What the decorator declared.
    declared: Table,
}

impl Function {
    fn bind(plug_in: &Callback, keys: &Table) -> Result<Self> {
        // A key that the function does not take is bad input, and no fault of the function.
        plug_in.with(|object| {
            let bound = object.call_method1("_bind", (from_table(object.py(), keys)?,))?;
            if let Ok((key, objection)) = bound.extract::<(String, String)>() {
                return Ok(Err(Error::invalid(objection).at(key)));
            }
            let (value, gradient, declared): (Bound<'_, PyAny>, Option<_>, Bound<'_, PyDict>) =
                bound.extract()?;
            Ok(Ok(Self {
                value: plug_in.beside(value),
                gradient: gradient.map(|gradient| plug_in.beside(gradient)),
                declared: to_table(&declared)?,
            }))
        })?
    }

    fn declares(&self, property: &str) -> bool {
        self.declared.get(property).is_some_and(|value| *value == true)
    }

    fn is_comonotone_convex(&self) -> bool {
        self.declared.get("convex").is_some_and(|value| *value == "comonotone")
    }

    /// The gradient that `call` asks for, if the plug-in has one.
    fn slopes(
        &self,
        call: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>>,
    ) -> Option<Vec<f64>> {
        let gradient = self.gradient.as_ref()?;
        gradient.with(|function| Ok(from_bytes(call(function)?.cast::<PyBytes>()?.as_bytes()))).ok()
    }

    fn distortion(self) -> Result<Kinked> {
        /// A formula may miss the ends by rounding.
        const ROUNDING: f64 = 1e-12;
        let ends = [0.0, 1.0].map(|survival| self.value.at(survival));
        if !(ends[0].abs() <= ROUNDING && (ends[1] - 1.0).abs() <= ROUNDING) {
            return Err(Error::invalid(format!(
                "a distortion has w(0) = 0 and w(1) = 1, and this one has {} and {}",
                ends[0], ends[1]
            )));
        }
        Ok(Kinked::new(self.value, self.declared.numbers("kinks").unwrap_or_default()))
    }
}

struct Principle(Function);

impl PremiumPrinciple for Principle {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        lend(ceded, |ticket| {
            let law = Law::new(Held::Lent(ticket));
            self.0.value.with(|function| number(function, &function.call1((law,))?))
        })
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        lend(ceded, |ticket| {
            self.0.slopes(|function| function.call1((Law::new(Held::Lent(ticket)),)))
        })
    }

    fn structure(&self) -> PremiumStructure {
        let mut structure = PremiumStructure::new();
        if self.0.declares("convex") {
            structure = structure.convex();
        }
        if self.0.is_comonotone_convex() {
            structure = structure.comonotone_convex();
        }
        if self.0.declares("monotone") {
            structure = structure.monotone();
        }
        if self.0.declares("additive") {
            structure = structure.additive();
        }
        structure
    }
}

/// The fields of a `cedent.Position`.
fn fields(position: &Position) -> (Law, Law, f64, f64, f64) {
    (
        Law::new(Held::Retained(position.clone())),
        Law::new(Held::Owned(position.retained_claim().clone())),
        position.premium(),
        position.income(),
        position.surplus(),
    )
}

fn convex_if(is_convex: bool) -> CriterionStructure {
    if is_convex { CriterionStructure::Convex } else { CriterionStructure::Unknown }
}

struct Criterion(Function);

impl RiskCriterion for Criterion {
    fn score(&self, position: &Position) -> Result<f64> {
        self.0.value.with(|function| number(function, &function.call1(fields(position))?))
    }

    fn direction(&self) -> Direction {
        if self.0.declares("maximise") { Direction::Maximise } else { Direction::Minimise }
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        position.retained().as_discrete()?;
        self.0.slopes(|function| function.call1(fields(position)))
    }

    fn structure(&self) -> CriterionStructure {
        match self.0.is_comonotone_convex() {
            true => CriterionStructure::ComonotoneConvex,
            false => convex_if(self.0.declares("convex")),
        }
    }
}

/// The expected harm of a deviation from the mean, which is convex if the harm function is.
struct ExpectedHarm {
    risk: DeviationRisk,
    is_convex: bool,
}

impl RiskCriterion for ExpectedHarm {
    fn score(&self, position: &Position) -> Result<f64> {
        self.risk.score(position)
    }

    fn structure(&self) -> CriterionStructure {
        convex_if(self.is_convex)
    }
}

/// Refuses a utility that rises only in its last digits over a step up from `wealth`. That would
/// give a wrong certainty equivalent that looks right.
fn check_rise(utility: &Function, wealth: f64, step: f64) -> Result<()> {
    /// A rise of less than this share of the utility has fewer than seven digits.
    const LEAST_RISE: f64 = 1e-9;
    if wealth <= utility.least_wealth() || wealth + step >= utility.saturation() {
        return Ok(());
    }
    let [first, second] = [wealth, wealth + step].map(|at| utility.utility(at));
    if second - first < LEAST_RISE * first.abs() {
        return Err(Error::invalid(format!(
            "at a wealth of {wealth:.6e} the utility falls, or rises only in its last digits; leave \
             out any constant that is added to it, and declare a `saturation` if it has one"
        )));
    }
    Ok(())
}

impl Utility for Function {
    /// The test reaches wealths that no good contract does, where the formula may fail.
    fn is_concave_on(&self, range: [f64; 2], usual: f64, unit: f64) -> bool {
        let range = [range[0].max(self.least_wealth()), range[1].min(self.saturation())];
        (|wealth: f64| self.value.forgiving().at(wealth)).is_concave_on(range, usual, unit)
    }

    fn certainty_equivalent(&self, wealth: f64, loss: &dyn ClaimDistribution) -> Result<f64> {
        /// A step is at least this share of the wealth, however little is retained.
        const LEAST_STEP: f64 = 1e-2;
        let mean = loss.mean()?;
        let step = mean.max(LEAST_STEP * wealth.abs());
        if step.is_normal() {
            check_rise(self, wealth - mean, step)?;
        }
        cedent::utility::certainty_equivalent(self, wealth, loss)
    }

    fn utility(&self, wealth: f64) -> f64 {
        if wealth < self.least_wealth() {
            return f64::NEG_INFINITY;
        }
        self.value.at(wealth.min(self.saturation()))
    }

    fn least_wealth(&self) -> f64 {
        self.declared.number("least_wealth").unwrap_or(f64::NEG_INFINITY)
    }

    fn saturation(&self) -> f64 {
        self.declared.number("saturation").unwrap_or(f64::INFINITY)
    }
}

fn premium(sort: &str, function: Function) -> Result<Arc<dyn PremiumPrinciple>> {
    Ok(match sort {
        "principle" => Arc::new(Principle(function)),
        "variance_loading" => Arc::new(VarianceRelated::new(function.value.into_fn())),
        "distortion" => {
            let loading = function.declared.required_number("loading")?;
            Arc::new(Distorted::new(function.distortion()?).with_loading(loading)?)
        }
        _ => return Err(misplaced(sort, "a premium principle")),
    })
}

fn criterion(sort: &str, function: Function) -> Result<Arc<dyn RiskCriterion>> {
    Ok(match sort {
        "criterion" => Arc::new(Criterion(function)),
        "utility" => Arc::new(ExpectedUtility::new(function)),
        "harm" => {
            let is_convex = function.declares("convex");
            Arc::new(ExpectedHarm { risk: DeviationRisk::new(function.value.into_fn()), is_convex })
        }
        "distortion" if function.declared.number("loading") == Some(0.0) => {
            Arc::new(DistortionRisk::new(function.distortion()?))
        }
        "distortion" => return Err(Error::invalid("a criterion has no loading").at("loading")),
        _ => return Err(misplaced(sort, "a criterion")),
    })
}

fn utility(sort: &str, function: Function) -> Result<Arc<dyn Utility>> {
    if sort == "utility" { Ok(Arc::new(function)) } else { Err(misplaced(sort, "a utility")) }
}

fn cover(sort: &str, function: Function) -> Result<Arc<dyn Cover>> {
    match sort {
        "cover" => Ok(on_arrays(function.value, &function.declared)),
        _ => Err(misplaced(sort, "a cover")),
    }
}

fn misplaced(sort: &str, wanted: &str) -> Error {
    Error::invalid(format!("a function marked `@cedent.{sort}` cannot be {wanted}"))
}

/// Makes a plug-in a kind of each category, so that one in the wrong place is told so.
pub(crate) fn register(context: Context, name: &str, sort: &str, plug_in: &Callback) -> Context {
    fn builder<T: ?Sized + 'static>(
        make: fn(&str, Function) -> Result<Arc<T>>,
        sort: &str,
        plug_in: &Callback,
    ) -> impl Fn(&Table, &Context) -> Result<Arc<T>> + Send + Sync + 'static {
        let sort = sort.to_owned();
        let plug_in = plug_in.clone();
        move |keys, _| make(&sort, Function::bind(&plug_in, keys)?)
    }
    context
        .with_kind(name, builder(premium, sort, plug_in))
        .with_kind(name, builder(criterion, sort, plug_in))
        .with_kind(name, builder(utility, sort, plug_in))
        .with_kind(name, builder(cover, sort, plug_in))
}
