//! Plug-ins with something said of them that they do not say themselves.

use std::sync::Arc;

use crate::{
    ClaimDistribution, Contract, CriterionStructure, Direction, Discrete, Placement, Position,
    PremiumPrinciple, PremiumStructure, Result, RiskCriterion, Segment, Table,
};

/// A principle or a criterion under the name that the user wrote.
pub(crate) struct Restated<T: ?Sized, Structure> {
    inner: Arc<T>,
    name: String,
    /// What still holds, if its own declaration has failed a test. Its gradient then goes too.
    pub(crate) structure: Option<Structure>,
    /// What a criterion then adds to its warnings.
    pub(crate) warning: Option<String>,
}

impl<T: ?Sized, Structure> Restated<T, Structure> {
    pub(crate) fn named(inner: Arc<T>, name: &str) -> Self {
        Self { inner, name: name.into(), structure: None, warning: None }
    }
}

impl PremiumPrinciple for Restated<dyn PremiumPrinciple, PremiumStructure> {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.inner.premium(ceded)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        self.structure.is_none().then(|| self.inner.gradient(ceded))?
    }

    fn placements(&self, ceded: &dyn ClaimDistribution) -> Result<Vec<Placement>> {
        self.inner.placements(ceded)
    }

    fn structure(&self) -> PremiumStructure {
        self.structure.clone().unwrap_or_else(|| self.inner.structure())
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl RiskCriterion for Restated<dyn RiskCriterion, CriterionStructure> {
    fn score(&self, position: &Position) -> Result<f64> {
        self.inner.score(position)
    }

    fn direction(&self) -> Direction {
        self.inner.direction()
    }

    fn gradient(&self, position: &Position) -> Option<Vec<f64>> {
        self.structure.is_none().then(|| self.inner.gradient(position))?
    }

    fn structure(&self) -> CriterionStructure {
        self.structure.clone().unwrap_or_else(|| self.inner.structure())
    }

    fn coarser(&self) -> Option<Arc<dyn RiskCriterion>> {
        self.inner.coarser()
    }

    fn details(&self, position: &Position) -> Result<Table> {
        self.inner.details(position)
    }

    fn warnings(&self, position: &Position) -> Vec<String> {
        self.inner.warnings(position).into_iter().chain(self.warning.clone()).collect()
    }

    fn levels(&self) -> Vec<f64> {
        self.inner.levels()
    }

    fn name(&self) -> &str {
        &self.name
    }
}

/// A contract with the table that it was built from.
pub(crate) struct Described(pub(crate) Arc<dyn Contract>, pub(crate) Table);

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
