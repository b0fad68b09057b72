//! The other laws that the claims may have: a few named models, or a whole set.

use std::any::Any;
use std::sync::Arc;

use crate::goal::Measure;
use crate::registry::{Arguments, Context};
use crate::{Contract, Discrete, Error, Law, Parameter, PremiumPrinciple, Result, Table};

const WASSERSTEIN: Parameter = Parameter::table(
    "wasserstein",
    "All laws within a Wasserstein distance of `claims`",
    &[
        Parameter::count("order", "The order of the distance")
            .at_least(1.0)
            .at_most(2.0)
            .default(1.0),
        Parameter::number("radius", "The greatest distance").at_least(0.0).money(1),
    ],
)
.optional();
const MOMENTS: Parameter = Parameter::table(
    "moments",
    "All laws with one mean and at most one standard deviation",
    &[
        Parameter::number("mean", "By default that of `claims`").above(0.0).money(1).optional(),
        Parameter::number("sd", "By default that of `claims`").at_least(0.0).money(1).optional(),
    ],
)
.optional();
const PREMIUM: Parameter = Parameter::choice(
    "premium",
    "Whether the price is taken under `claims`, or under the same law as the criterion",
    &["fixed", "worst"],
);

/// A named claims law.
#[derive(Debug, Clone)]
pub struct Model {
    name: String,
    claims: Law,
}

impl Model {
    /// The keys of the `ambiguity` table.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::kinds(
            "models",
            "Further claims laws; the objective is the worst over these and `claims`",
            "claims",
            &[Parameter::text("name", "What the result calls the model").optional()],
        )
        .optional(),
        Parameter::number("within_aic", "For fitted claims, add the families this near in AIC")
            .at_least(0.0)
            .optional(),
        WASSERSTEIN,
        MOMENTS,
        PREMIUM,
    ];

    /// The law `claims`, which results call `name`.
    pub fn new(name: impl Into<String>, claims: Law) -> Self {
        Self { name: name.into(), claims }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The law.
    pub fn claims(&self) -> &Law {
        &self.claims
    }
}

/// What a claims kind that fits a law [notes](Context::note), to answer `ambiguity.within_aic`.
#[derive(Debug, Clone, Copy)]
pub struct RivalFits(fn(&Table, f64, &Context) -> Result<Vec<Model>>);

impl RivalFits {
    /// `find` takes the problem's `claims` table and a distance in AIC. It gives the other laws
    /// that are within that distance of the best fit.
    pub fn new(find: fn(&Table, f64, &Context) -> Result<Vec<Model>>) -> Self {
        Self(find)
    }
}

/// The laws that one loss may have. `cedent-design` has those that a problem file can name.
pub trait AmbiguitySet: Any + std::fmt::Debug + Send + Sync {
    /// A law of the set under which `measure` is worst for the insurer. `principle` is given if
    /// the contract is priced under that same law.
    fn worst_law(
        &self,
        contract: &dyn Contract,
        measure: &Measure,
        principle: Option<&dyn PremiumPrinciple>,
    ) -> Result<Discrete>;

    /// Whether the premium is taken under the same law as the criterion, and is not fixed.
    fn sets_premium(&self) -> bool;
}

/// Builds the set about a claims law that the table `ambiguity` describes. The crate that has the
/// sets submits one to `inventory`.
#[doc(hidden)]
pub struct SetReader(pub fn(&Arguments<'_>, &Law) -> Result<Arc<dyn AmbiguitySet>>);

inventory::collect!(SetReader);

/// The models that the table `ambiguity` of `problem` names.
pub(super) fn read_models(given: &Arguments<'_>, problem: &Table) -> Result<Vec<Model>> {
    let mut models = Vec::new();
    if given.has("within_aic") {
        let rivals = given.context().notes::<RivalFits>().pop();
        let Some((rivals, claims)) = rivals.zip(problem.table("claims")) else {
            return Err(Error::invalid("needs claims of the kind `fitted`").at("within_aic"));
        };
        let found = rivals.0(&claims, given.number("within_aic")?, given.context());
        models = found.map_err(|error| error.at("within_aic"))?;
    }
    if given.has("models") {
        for (i, (claims, keys)) in given.build_each("models")?.into_iter().enumerate() {
            let name = keys.optional("name")?.unwrap_or_else(|| format!("model {}", i + 1));
            models.push(Model { name, claims });
        }
    }
    Ok(models)
}

/// The set about `claims` that it describes, if it has one.
pub(super) fn read_set(
    given: &Arguments<'_>,
    claims: &Law,
) -> Result<Option<Arc<dyn AmbiguitySet>>> {
    if !given.has(WASSERSTEIN.name()) && !given.has(MOMENTS.name()) {
        return match given.text(PREMIUM.name())? {
            "fixed" => Ok(None),
            _ => Err(Error::invalid("needs `wasserstein` or `moments`").at(PREMIUM.name())),
        };
    }
    let unlinked = || Error::invalid("a set of laws needs the crate `cedent-design`");
    let reader = inventory::iter::<SetReader>.into_iter().next().ok_or_else(unlinked)?;
    reader.0(given, claims).map(Some)
}
