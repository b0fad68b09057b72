//! Where results may be written, which is never over what they rest on.

use std::path::{Path, PathBuf};

use cedent_core::{Error, Result};
use serde_json::Value;

use crate::questions::Question;
use crate::study::Study;

/// A report under such a name would not be what the name says.
const OTHER_FORMATS: [&str; 13] = [
    "csv", "doc", "docx", "json", "ods", "parquet", "pdf", "png", "pptx", "svg", "xls", "xlsb",
    "xlsm",
];

/// The ending of a file's name, in lower case.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().map_or(String::new(), |end| end.to_string_lossy().to_lowercase())
}

/// Refuses, before any long work, a report that could not be written, or that would replace one of
/// the `inputs` or a file that is no report.
pub fn check_report(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    cedent_report::check_destination(path, inputs)?;
    let reason = match path.canonicalize().ok().filter(|target| target.is_file()) {
        _ if OTHER_FORMATS.contains(&&*ending(path)) => {
            "a report is a web page or a workbook; end its name in .html or .xlsx".into()
        }
        Some(target) if !["html", "htm", "xlsx"].contains(&&*ending(&target)) => {
            format!("{} exists, and its name does not end in .html or .xlsx", target.display())
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("cannot write the report to {}: {reason}", path.display())))
}

/// Adds every text in a value.
fn gather<'a>(value: &'a Value, texts: &mut Vec<&'a str>) {
    match value {
        Value::String(text) => texts.push(text),
        Value::Array(items) => items.iter().for_each(|item| gather(item, texts)),
        Value::Object(table) => table.values().for_each(|item| gather(item, texts)),
        _ => {}
    }
}

impl Study {
    /// The problem's own file, and those that it or a question names. Any text that names a file
    /// counts, since a plug-in may call its keys what it likes.
    pub fn inputs(&self, question: Option<&Question>) -> Vec<PathBuf> {
        let (mut texts, context) = (Vec::new(), self.context());
        self.values.values().for_each(|value| gather(value, &mut texts));
        if let Some(Question::Sweep { variations }) = question {
            variations.iter().flat_map(|of| &of.values).for_each(|value| gather(value, &mut texts));
        }
        let file = |text: &str| match text {
            "" => None,
            "-" => Some(text.into()),
            _ => Some(context.resolve(text)).filter(|path| path.exists()),
        };
        self.file.iter().cloned().chain(texts.into_iter().filter_map(file)).collect()
    }
}
