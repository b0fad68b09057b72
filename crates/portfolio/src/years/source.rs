//! The category of the key `years`.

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
