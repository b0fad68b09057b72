//! The category of the key `years`.

use std::sync::Arc;

use cedent_core::Parameter;
use cedent_core::registry::Category;

use super::store::Years;

/// What the key `years` of a programme names. Register one to read another format.
pub trait YearSource: Send + Sync {
    /// The years.
    fn years(&self) -> &Years;

    /// What a user should know about them, as sentences.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl Category for dyn YearSource {
    const NAME: &'static str = "years";
    const COMMON: &'static [Parameter] = &[];
}

impl YearSource for Years {
    fn years(&self) -> &Years {
        self
    }
}

/// Years from a file, with what reading it brought to light.
pub(super) struct Read {
    pub(super) years: Years,
    pub(super) warnings: Vec<String>,
}

impl Read {
    pub(super) fn shared(self: Arc<Self>) -> Arc<dyn YearSource> {
        self
    }
}

impl YearSource for Read {
    fn years(&self) -> &Years {
        &self.years
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
