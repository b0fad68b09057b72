//! The traits that kinds can be registered for, and what the registry adds to each.

use std::sync::Arc;

use super::Parameter;
use crate::law::SHIFT;
use crate::restated::{Described, Restated};
use crate::{
    ClaimDistribution, Contract, Frequency, Optimiser, PremiumPrinciple, Result, RiskCriterion,
    Table, Utility,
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
        Ok(Arc::new(Restated::named(built, name)))
    }
}

impl Category for dyn RiskCriterion {
    const NAME: &'static str = "criterion";

    fn finish(built: Arc<Self>, name: &str, _: &Table) -> Result<Arc<Self>> {
        Ok(Arc::new(Restated::named(built, name)))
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
