//! The parts that every report has.

use std::ops::Range;

use cedent_core::{Result, checkpoint};
use cedent_report::{Cell, Grid, Page};
use serde_json::Value;

use crate::answer::Answer;
use crate::naming::Naming;
use crate::study::Study;

/// A workbook lists at most so many figures one by one.
const MOST_FIGURES: usize = 20_000;

/// Adds a row for each number and name in a result, while there is `room`. So a figure that the
/// paper has only in a sentence is in a cell of its own too.
fn list(key: &str, value: &Value, grid: &mut Grid, room: &mut Range<usize>) {
    let mut within = |inner: &str, item: &Value| {
        let dot = if key.is_empty() { "" } else { "." };
        list(&format!("{key}{dot}{inner}"), item, grid, room);
    };
    match value {
        _ if key.ends_with("warnings") || key.ends_with("notes") => {}
        Value::Object(table) => table.iter().for_each(|(name, item)| within(name, item)),
        Value::Array(items) => (0..items.len()).for_each(|i| within(&i.to_string(), &items[i])),
        Value::Number(number) if room.next().is_some() => {
            grid.push_cells([key.into(), Cell::exact(number.as_f64().unwrap_or(f64::NAN))]);
        }
        Value::String(text) if room.next().is_some() => grid.push([key, text]),
        _ => {}
    }
}

/// Writes an answer onto its page, and then the `command` that gives it again.
pub(crate) fn complete(mut page: Page, answer: &dyn Answer, command: &str) -> Result<Page> {
    answer.describe(&mut page)?;
    checkpoint()?;
    let mut figures = Grid::new(["Key in the JSON result", "Value"]);
    list("", &answer.table().without("format").into(), &mut figures, &mut (0..MOST_FIGURES));
    page.sheet("All figures", figures);
    page.heading("To run it again")
        .paragraph(&format!("With cedent {}:", env!("CARGO_PKG_VERSION")))
        .code(command);
    Ok(page)
}

impl Study {
    /// The report on one of this study's answers. It ends with the problem, and with `command`,
    /// which is what the user ran.
    pub fn report(&self, answer: &dyn Answer, command: &str) -> Result<Page> {
        let title = match &self.title {
            Some(name) => format!("Reinsurance report: {name}"),
            None => "Reinsurance report".into(),
        };
        let mut page = Page::new(&title);
        page.resting_on(self.inputs(None));
        if let Some(currency) = self.values.get("currency").and_then(|name| name.as_str()) {
            page.amounts_in(currency);
        }
        let mut page = complete(page, answer, command)?;
        page.paragraph(match self.naming {
            Naming::Flags => "The problem, with any changes from the command line:",
            Naming::Keys => "The problem:",
        });
        let as_written = self.text().filter(|_| self.changed.is_empty()).map(String::from);
        let problem = as_written.or_else(|| self.to_toml().ok());
        page.code(&problem.unwrap_or_else(|| format!("{:#}", self.table())));
        Ok(page)
    }
}
