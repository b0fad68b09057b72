//! The parts that every report has, and its file.

use std::path::Path;

use cedent_core::{Error, Result, checkpoint};
use cedent_report::Page;

use crate::answer::Answer;
use crate::naming::Naming;
use crate::study::Study;

/// A report under such a name would not be what the name says.
const OTHER_FORMATS: [&str; 12] =
    ["csv", "doc", "docx", "json", "ods", "pdf", "png", "pptx", "svg", "xls", "xlsb", "xlsm"];

/// Refuses, before any long work, a report that could not be written or would replace an input.
pub fn check_destination(path: &Path) -> Result<()> {
    let ending = path.extension().map(|end| end.to_string_lossy().to_lowercase());
    let ends_in = |endings: &[&str]| ending.as_deref().is_some_and(|end| endings.contains(&end));
    let reason = match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        Some(folder) if !folder.is_dir() => "its folder does not exist",
        _ if path.is_dir() => "it is a folder",
        _ if ends_in(&OTHER_FORMATS) => {
            "a report is a web page or a workbook; end its name in .html or .xlsx"
        }
        _ if !path.is_file() || ends_in(&["html", "htm"]) => return Ok(()),
        _ if !ends_in(&["xlsx"]) => "it exists and its name does not end in .html or .xlsx",
        _ if !Page::is_saved_workbook(path) => {
            "it exists and is no report, so it may hold claims; choose another name"
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("cannot write the report to {}: {reason}", path.display())))
}

/// Writes a report, whole or not at all.
pub fn save(page: &Page, path: &Path) -> Result<()> {
    check_destination(path)?;
    page.save(path)
}

/// Writes an answer onto its page, and then the `command` that gives it again.
pub(crate) fn complete(mut page: Page, answer: &dyn Answer, command: &str) -> Result<Page> {
    answer.describe(&mut page)?;
    checkpoint()?;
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
        if let Some(currency) = self.values.get("currency").and_then(|name| name.as_str()) {
            page.amounts_in(currency);
        }
        let mut page = complete(page, answer, command)?;
        page.paragraph(match self.naming {
            Naming::Flags => "The problem, with any changes from the command line:",
            Naming::Keys => "The problem:",
        });
        page.code(&self.to_toml().unwrap_or_else(|_| format!("{:#}", self.table())));
        Ok(page)
    }
}
