//! A problem from the tables of a problem file.

use std::sync::Arc;

use super::{Basis, Class, Insurer, Problem, Treaty};
use crate::registry::{self, Arguments, Context};
use crate::{Contract, Error, FORMAT, Parameter, Result, Table};

impl Problem {
    /// The top-level keys of a problem file.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::count("format", "The version of the file format").at_least(1.0).default(1.0),
        Parameter::kind("claims", "The law of one loss", "claims"),
        Parameter::kind("frequency", "Claims per period", "frequency").optional(),
        Parameter::kind(
            "premium",
            "The reinsurer's principle, applied to the period's ceded total",
            "premium",
        ),
        Parameter::kind("criterion", "What the insurer optimises", "criterion"),
        Parameter::table("insurer", "The insurer's finances", Insurer::PARAMETERS).optional(),
        Parameter::table("treaty", "What may be bought", Treaty::PARAMETERS).optional(),
        Parameter::kind("contract", "One given contract, to evaluate or simulate", "contract")
            .optional(),
        Parameter::kind(
            "policy",
            "What the insurer pays on a loss; the contract applies to that",
            "contract",
        )
        .optional(),
    ];

    /// Builds the problem, and the file's `contract` if it has one, from the registered kinds.
    pub fn from_table(
        table: &Table,
        context: &Context,
    ) -> Result<(Self, Option<Arc<dyn Contract>>)> {
        if let Some(format) = table.number("format").filter(|&format| format > FORMAT.into()) {
            return Err(Error::invalid(format!(
                "this version reads format {FORMAT}, not {format}"
            ))
            .at("format"));
        }
        let mut table = table.clone().without("$schema");
        if let Some(policy) = table.table("policy").filter(|policy| policy.get("kind").is_none()) {
            table = table.with("policy", policy.with("kind", "cap-and-deductible"));
        }
        let given = Arguments::new(&table, Self::PARAMETERS, context)?;
        let (premium, criterion) = (given.build("premium")?, given.build("criterion")?);
        let mut builder = Self::builder(given.build("claims")?, premium, criterion);
        if given.has("frequency") {
            builder = builder.frequency(given.build("frequency")?);
        }
        if given.has("policy") {
            builder = builder.policy(given.build("policy")?);
        }
        if let Some(insurer) = table.table("insurer") {
            builder = builder.insurer(read_insurer(&insurer).map_err(|error| error.at("insurer"))?);
        }
        if let Some(treaty) = table.table("treaty") {
            builder =
                builder.treaty(read_treaty(&treaty, context).map_err(|error| error.at("treaty"))?);
        }
        let contract = given.has("contract").then(|| given.build("contract")).transpose()?;
        builder.warnings = context.warnings();
        Ok((builder.build()?, contract))
    }
}

fn read_insurer(table: &Table) -> Result<Insurer> {
    let mut insurer = Insurer::new().with_surplus(table.number("surplus").unwrap_or(0.0))?;
    insurer = match (table.number("income"), table.number("loading")) {
        (Some(_), Some(_)) => {
            return Err(Error::invalid("give `income` or `loading`, not both").at("loading"));
        }
        (Some(income), None) => insurer.with_income(income)?,
        (None, Some(loading)) => insurer.with_loading(loading)?,
        (None, None) => insurer,
    };
    table.number("min_cover").map_or(Ok(insurer), |cover| insurer.with_min_cover(cover))
}

fn read_treaty(table: &Table, context: &Context) -> Result<Treaty> {
    let given = Arguments::new(table, Treaty::PARAMETERS, context)?;
    let class = match given.text("class")? {
        "convex" => Class::Convex,
        "any" => Class::Any,
        _ => Class::Monotone,
    };
    let treaty = Treaty::new()
        .with_class(class)
        .with_basis(if given.text("basis")? == "aggregate" {
            Basis::Aggregate
        } else {
            Basis::PerClaim
        })
        .with_dynamic(given.flag("dynamic"))
        .with_tolerance(given.number("tolerance")?)?
        .with_budget(table.number("budget").unwrap_or(f64::INFINITY))?
        .with_max_ceded(table.number("max_ceded").unwrap_or(f64::INFINITY))?;
    if !given.has("family") {
        return Ok(treaty);
    }
    Ok(treaty
        .with_family(registry::family(given.text("family")?).map_err(|error| error.at("family"))?))
}
