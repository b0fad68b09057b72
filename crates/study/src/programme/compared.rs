//! A programme beside no cover, and beside itself without each cover.

use std::fmt;

use cedent_core::{FORMAT, Result, Table};
use cedent_report::Page;

use super::appraised::Appraised;
use super::grids::{self, Alternative};
use crate::answer::Answer;
use crate::study::Study;

#[derive(Debug)]
pub(crate) struct Compared {
    best: Appraised,
    alternatives: Vec<Alternative>,
}

impl Study {
    pub(super) fn compare_programme(&self) -> Result<Compared> {
        let best = self.settle_programme()?;
        Ok(Compared { alternatives: best.subject.programme.alternatives(&best.found)?, best })
    }
}

impl fmt::Display for Compared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Appraised { subject, found, .. } = &self.best;
        write!(
            f,
            "{}\n{}",
            grids::terms(found),
            grids::alternatives(subject, found, &self.alternatives)
        )
    }
}

impl Answer for Compared {
    fn table(&self) -> Table {
        let entry = |(name, found): &Alternative| {
            Table::new().with("name", name.as_str()).with_all(match found {
                Ok(found) => found.table().without("format"),
                Err(error) => Table::new().with("error", error.to_string()),
            })
        };
        let best = &self.best.found;
        let table = Table::new()
            .with("format", FORMAT)
            .with("optimum", best.table())
            .with("alternatives", self.alternatives.iter().map(entry).collect::<Vec<_>>())
            .with("warnings", best.warnings.clone());
        if best.notes.is_empty() { table } else { table.with("notes", best.notes.clone()) }
    }

    fn headline(&self) -> String {
        self.best.headline()
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        self.best.describe_beside(&self.alternatives, page)
    }
}
