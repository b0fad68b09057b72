//! The traits that kinds can be registered for, and what the registry adds to each.

use std::sync::Arc;

use super::{Kind, Parameter};
use crate::{
    ClaimDistribution, Contract, CriterionStructure, Direction, Discrete, Frequency, Optimiser,
    Position, PremiumPrinciple, PremiumStructure, Result, RiskCriterion, Segment, Shifted, Table,
    Utility,
};

/// A trait object that kinds are registered for, such as `dyn PremiumPrinciple`. It is sealed.
pub trait Category: sealed::Sealed + 'static {
    /// The category's name, as in a problem file.
    const NAME: &'static str;
    /// The keys that every kind of the category takes.
    const COMMON: &'static [Parameter];
}

pub(super) mod sealed {
    use super::{Arc, Kind, Result, Table};

    pub trait Sealed: 'static {
        fn registered() -> Vec<&'static Kind<Self>>;

        /// Completes what a kind built from `table`.
        fn finish(built: Arc<Self>, name: &'static str, table: &Table) -> Result<Arc<Self>>;
    }
}

macro_rules! categories {
    ($($object:ident, $name:literal, $common:expr, $finish:expr;)*) => {$(
        inventory::collect!(Kind<dyn $object>);

        impl Category for dyn $object {
            const NAME: &'static str = $name;
            const COMMON: &'static [Parameter] = $common;
        }

        impl sealed::Sealed for dyn $object {
            fn registered() -> Vec<&'static Kind<Self>> {
                inventory::iter::<Kind<Self>>.into_iter().collect()
            }

            fn finish(built: Arc<Self>, name: &'static str, table: &Table) -> Result<Arc<Self>> {
                let finish: fn(Arc<Self>, &'static str, &Table) -> Result<Arc<Self>> = $finish;
                finish(built, name, table)
            }
        }
    )*};
}

categories! {
    ClaimDistribution, "claims", &[Shifted::SHIFT], |law, _, table| match table.number("shift") {
        Some(shift) => Shifted::law(law, shift),
        None => Ok(law),
    };
    Frequency, "frequency", &[], |built, _, _| Ok(built);
    PremiumPrinciple, "premium", &[], |built, name, _| Ok(Arc::new(Named(built, name)));
    RiskCriterion, "criterion", &[], |built, name, _| Ok(Arc::new(Named(built, name)));
    Contract, "contract", &[], |built, name, table| Ok(match built.table() {
        Some(_) => built,
        None => Arc::new(Described(built, Table::of_kind(name).with_all(table.clone()))),
    });
    Utility, "utility", &[], |built, _, _| Ok(built);
    Optimiser, "optimiser", &[], |built, _, _| Ok(built);
}

/// A plug-in under the name that the user wrote.
struct Named<T: ?Sized>(Arc<T>, &'static str);

impl PremiumPrinciple for Named<dyn PremiumPrinciple> {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.0.premium(ceded)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        self.0.gradient(ceded)
    }

    fn structure(&self) -> PremiumStructure {
        self.0.structure()
    }

    fn name(&self) -> &str {
        self.1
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

    fn details(&self, position: &Position) -> Result<Table> {
        self.0.details(position)
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        self.0.warnings(position)
    }

    fn name(&self) -> &str {
        self.1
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
