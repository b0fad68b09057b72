use std::any::Any;
use std::fmt::Display;

use cedent_core::{Result, Table};
use cedent_report::{Grid, Page};

/// What a front needs of any result. It displays as the command line prints it.
///
/// To get at the typed result, call the question's own method, such as
/// [`Study::solve`](crate::Study::solve), or downcast through [`Any`].
pub trait Answer: Any + Display + Send + Sync {
    /// The JSON result.
    fn table(&self) -> Table;

    /// What a user should know, as sentences.
    fn warnings(&self) -> Vec<String> {
        self.table().optional("warnings").ok().flatten().unwrap_or_default()
    }

    /// The finding in a few words, such as the contract to buy.
    fn headline(&self) -> String;

    /// Writes the body of the report.
    fn describe(&self, page: &mut Page) -> Result<()>;

    /// The result as rows for a spreadsheet, if it is a list of points.
    fn spreadsheet(&self) -> Option<Grid> {
        None
    }

    /// An error if the result, though worth showing, holds no answer, as when no point of a sweep
    /// has a solution.
    fn verdict(&self) -> Result<()> {
        Ok(())
    }
}
