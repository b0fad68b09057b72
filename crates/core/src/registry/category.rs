//! The traits that kinds can be registered for, and what the registry adds to each.

use std::sync::Arc;

use super::Parameter;
use crate::law::SHIFT;
use crate::{
    ClaimDistribution, Contract, CriterionStructure, Direction, Discrete, Frequency, Optimiser,
    Placement, Position, PremiumPrinciple, PremiumStructure, Result, RiskCriterion, Segment, Table,
    Utility,
};

/// A trait object that kinds are registered for, such as `dyn PremiumPrinciple`.
///
/// A crate can make a trait of its own into one:
///
/// ```
/// use std::sync::Arc;
/// use cedent_core::registry::{self, Category, Context};
/// use cedent_core::{Parameter, Table, register};
///
/// trait Fee: Send + Sync {
///     fn on(&self, premium: f64) -> f64;
/// }
///
/// impl Category for dyn Fee {
///     const NAME: &'static str = "fee";
/// }
///
/// struct Tithe;
///
/// impl Fee for Tithe {
///     fn on(&self, premium: f64) -> f64 {
///         premium / 10.0
///     }
/// }
///
/// register!(dyn Fee, "tithe", "A tenth of the premium", [], |_| Ok(Arc::new(Tithe)));
///
/// let fee = registry::build::<dyn Fee>(&Table::of_kind("tithe"), &Context::new())?;
/// assert_eq!(fee.on(50.0), 5.0);
/// assert!(registry::listings()?.iter().any(|listing| listing.category == "fee"));
/// # Ok::<(), cedent_core::Error>(())
/// ```
pub trait Category: 'static {
    /// The category's name, as in a problem file.
    const NAME: &'static str;
    /// The keys that every kind of the category takes.
    const COMMON: &'static [Parameter] = &[];

    /// Completes what the kind called `name` built from `table`, as by applying the common keys.
    fn finish(built: Arc<Self>, name: &str, table: &Table) -> Result<Arc<Self>> {
        let _ = (name, table);
        Ok(built)
    }
}

impl Category for dyn ClaimDistribution {
    const NAME: &'static str = "claims";
    const COMMON: &'static [Parameter] = &[SHIFT];

    fn finish(law: Arc<Self>, _: &str, table: &Table) -> Result<Arc<Self>> {
        table.number("shift").map_or(Ok(law.clone()), |shift| law.shifted(shift))
    }
}

impl Category for dyn PremiumPrinciple {
    const NAME: &'static str = "premium";

    fn finish(built: Arc<Self>, name: &str, _: &Table) -> Result<Arc<Self>> {
        Ok(Arc::new(Named(built, name.into())))
    }
}

impl Category for dyn RiskCriterion {
    const NAME: &'static str = "criterion";

    fn finish(built: Arc<Self>, name: &str, _: &Table) -> Result<Arc<Self>> {
        Ok(Arc::new(Named(built, name.into())))
    }
}

impl Category for dyn Contract {
    const NAME: &'static str = "contract";

    fn finish(built: Arc<Self>, name: &str, table: &Table) -> Result<Arc<Self>> {
        Ok(match built.table() {
            Some(_) => built,
            None => Arc::new(Described(built, Table::of_kind(name).with_all(table.clone()))),
        })
    }
}

impl Category for dyn Frequency {
    const NAME: &'static str = "frequency";
}

impl Category for dyn Utility {
    const NAME: &'static str = "utility";
}

impl Category for dyn Optimiser {
    const NAME: &'static str = "optimiser";
}

/// A plug-in under the name that the user wrote.
struct Named<T: ?Sized>(Arc<T>, String);

impl PremiumPrinciple for Named<dyn PremiumPrinciple> {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.0.premium(ceded)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        self.0.gradient(ceded)
    }

    fn placements(&self, ceded: &dyn ClaimDistribution) -> Result<Vec<Placement>> {
        self.0.placements(ceded)
    }

    fn structure(&self) -> PremiumStructure {
        self.0.structure()
    }

    fn name(&self) -> &str {
        &self.1
    }
}

impl RiskCriterion for Named<dyn RiskCriterion> {
    fn score(&self, position: &Position) -> Result<f64> {
        self.0.score(position)
    }

    fn direction(&self) -> Direction {
        self.0.direction()
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        self.0.gradient(position)
    }

    fn structure(&self) -> CriterionStructure {
        self.0.structure()
    }

    fn coarser(&self) -> Option<Arc<dyn RiskCriterion>> {
        self.0.coarser()
    }

    fn details(&self, position: &Position) -> Result<Table> {
        self.0.details(position)
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        self.0.warnings(position)
    }

    fn levels(&self) -> Vec<f64> {
        self.0.levels()
    }

    fn name(&self) -> &str {
        &self.1
    }
}

/// A contract with the table that it was built from.
struct Described(Arc<dyn Contract>, Table);

impl Contract for Described {
    fn ceded(&self, loss: f64) -> f64 {
        self.0.ceded(loss)
    }

    fn breaks(&self) -> Vec<f64> {
        self.0.breaks()
    }

    fn retained(&self, loss: f64) -> f64 {
        self.0.retained(loss)
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        self.0.segments()
    }

    fn table(&self) -> Option<Table> {
        Some(self.1.clone())
    }

    fn shares(&self, loss: f64) -> Vec<(String, f64)> {
        self.0.shares(loss)
    }
}
