//! The parts that every report has, and its file.

use std::path::Path;

use cedent::data::Observations;
use cedent::fit::Fit;
use cedent::report::{Chart, Page, money, number, write_whole};
use cedent::{Error, Result};

use crate::arguments::Source;
use crate::input::Input;
use crate::output::Output;

/// Refuses, before any long work, a report that could not be written or would replace an input.
pub(super) fn check_destination(path: &Path) -> Result<()> {
    let is_page = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm"));
    let reason = match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        Some(folder) if !folder.is_dir() => "its folder does not exist",
        _ if path.is_dir() => "it is a folder",
        _ if path.is_file() && !is_page => "it exists and its name does not end in .html",
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("cannot write the report to {}: {reason}", path.display())))
}

pub(super) fn open(source: &Source) -> Result<Input> {
    source.report.as_deref().map_or(Ok(()), check_destination)?;
    Input::open(source)
}

pub(super) fn title(file: &Path) -> String {
    file.file_name().map_or(String::new(), |name| name.to_string_lossy().into())
}

pub(super) fn describe(claims: &Observations) -> String {
    format!(
        "{} claims with a mean of {}; the largest is {}.",
        number(claims.count() as f64),
        money(claims.mean()),
        money(claims.max())
    )
}

pub(super) fn finish(
    mut page: Page,
    path: &Path,
    inputs: Option<String>,
    output: &mut Output<'_>,
) -> Result<()> {
    page.heading("To run it again")
        .paragraph(&format!("With cedent {}:", env!("CARGO_PKG_VERSION")))
        .code(&output.command);
    if let Some(inputs) = inputs {
        page.paragraph("The problem, with any changes from the command line:").code(&inputs);
    }
    write_whole(path, page.html())?;
    output.message(&format!("wrote {}", path.display()));
    Ok(())
}

/// Writes the report, if one is wanted: `body`, then the claims and the inputs.
pub(super) fn write(
    source: &Source,
    input: &Input,
    output: &mut Output<'_>,
    body: impl FnOnce(&mut Page) -> Result<()>,
) -> Result<()> {
    let Some(path) = &source.report else { return Ok(()) };
    let mut page = Page::new(&format!("Reinsurance report: {}", title(&source.file)));
    body(&mut page)?;
    let (files, fits) = (input.context.notes::<Observations>(), input.context.notes::<Fit>());
    for (i, claims) in files.iter().enumerate() {
        page.heading("The claims").paragraph(&describe(claims));
        let fit = fits.get(i).filter(|_| fits.len() == files.len());
        if let Some(fit) = fit {
            let text = "Where the line runs below the points, the fit understates large claims.";
            page.paragraph(&format!(
                "Fitted {}: {}. {text}",
                fit.family,
                super::fit::parameters(fit)
            ));
        }
        page.chart(&Chart::tail(
            claims,
            &Vec::from_iter(fit.map(|fit| (fit.family.as_str(), &*fit.law))),
        ))?;
    }
    let inputs = toml::to_string(input.values()).unwrap_or_else(|_| format!("{:#}", input.table()));
    finish(page, path, Some(inputs), output)
}
