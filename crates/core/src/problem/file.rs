//! A problem from the tables of a problem file, and back.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::ambiguity::{read_models, read_set};
use super::{Insurer, Model, Problem, Reinsurer, Treaty};
use crate::registry::{self, Arguments, Context};
use crate::{Constraint, Contract, Economics, Error, Format, Parameter, Result, Table};

impl Problem {
    /// The top-level keys of a problem file.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::count("format", "The version of the file format").at_least(1.0).default(1.0),
        Parameter::text("currency", "The unit of money, such as EUR or million DKK, for reports")
            .optional(),
        Parameter::kind("claims", "The law of one loss", "claims"),
        Arguments::FREQUENCY,
        Parameter::kind(
            "premium",
            "The reinsurer's principle, applied to the period's ceded total",
            "premium",
        ),
        Parameter::kind("criterion", "What the insurer optimises", "criterion"),
        Parameter::table("insurer", "The insurer's finances", Insurer::PARAMETERS).optional(),
        Parameter::table("reinsurer", "The reinsurer's criterion and law", Reinsurer::PARAMETERS)
            .optional(),
        Constraint::LIST,
        Economics::CAPITAL,
        Parameter::table("ambiguity", "Other laws that the claims may have", Model::PARAMETERS)
            .optional(),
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
        Format::check(table)?;
        let mut table = registry::normalised(table.clone().without("$schema"), Self::PARAMETERS);
        if let Some(policy) = table.table("policy").filter(|policy| policy.get("kind").is_none()) {
            table = table.with("policy", policy.with("kind", "cap-and-deductible"));
        }
        let given = Arguments::new(&table, Self::PARAMETERS, context)?;
        let (premium, criterion) = (given.build("premium")?, given.build("criterion")?);
        let contract = given.build_if_given("contract")?;
        let mut parts = Self::builder(given.build("claims")?, premium, criterion);
        parts.frequency = given.frequency()?;
        parts.policy = given.build_if_given("policy")?;
        parts.insurer = within(&table, "insurer", Insurer::from_table)?;
        parts.treaty = within(&table, "treaty", Treaty::from_table)?;
        // The other laws come after the frequency, which estimates from the last claims read.
        (parts.ambiguity, parts.set) = within(&table, "ambiguity", |keys| {
            let given = Arguments::new(keys, Model::PARAMETERS, context)?;
            Ok((read_models(&given, &table)?, read_set(&given, &parts.claims)?))
        })?;
        parts.reinsurer = within(&table, "reinsurer", |keys| Reinsurer::from_table(keys, context))?;
        parts.constraints = Constraint::read_all(&table, context)?;
        parts.warnings = context.warnings();
        parts.notes = context.remarks();
        parts.tables = Some(Arc::new(table));
        Ok((parts.build()?, contract))
    }

    /// The tables of a problem file that gives this problem, with any paths as they were written.
    ///
    /// The problem must have been read by [`from_table`](Self::from_table). Its insurer, treaty
    /// and policy may have been changed since; the error names any other part that was.
    pub fn to_table(&self) -> Result<Table> {
        let Some(tables) = &self.given.tables else {
            return Err(Error::invalid(
                "the problem was built from objects, which have no tables; read it with \
                 `Problem::from_table`",
            ));
        };
        if let Some(key) = self.given.replaced {
            return Err(Error::invalid("was set as an object, which has no table").at(key));
        }
        let mut table = Table::clone(tables).without("contract");
        if let Some(policy) = self.policy() {
            let unnamed = || Error::invalid("is of no registered kind").at("policy");
            table = table.with("policy", policy.table().ok_or_else(unnamed)?);
        }
        if let Some(family) = self.treaty().family() {
            // A family of the user's own may have the name of a registered one.
            let is_registered = registry::family(family.name())
                .is_ok_and(|registered| registered.parameters() == family.parameters());
            if !is_registered {
                return Err(Error::invalid("is of no registered kind").at("family").at("treaty"));
            }
        }
        let parts = [("insurer", Table::of(self.insurer())), ("treaty", self.treaty().table())];
        for (key, part) in parts {
            table = if part == Table::new() { table.without(key) } else { table.with(key, part) };
        }
        Ok(table)
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_table().map_err(ser::Error::custom)?.serialize(serializer)
    }
}

/// Paths are relative to the working directory, and a `contract` is passed over.
impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = Self::from_table(&Table::deserialize(deserializer)?, &Context::new());
        Ok(read.map_err(de::Error::custom)?.0)
    }
}

/// Reads the table under `key`, or gives the default if there is none.
fn within<T: Default>(
    problem: &Table,
    key: &str,
    read: impl FnOnce(&Table) -> Result<T>,
) -> Result<T> {
    problem.table(key).map_or(Ok(T::default()), |keys| read(&keys).map_err(|error| error.at(key)))
}
