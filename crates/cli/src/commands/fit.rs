use std::path::Path;

use cedent::fit::{Fit, Fitted};
use cedent::registry::{Arguments, Context, Shape};
use cedent::report::{Chart, Grid, Page, number};
use cedent::{Error, FORMAT, Result, Table};

use super::report;
use crate::arguments;
use crate::input::value;
use crate::output::Output;

/// The estimates with their standard errors.
pub(super) fn parameters(fit: &Fit) -> String {
    let shown = |Fitted { name, value, standard_error, .. }: &Fitted| {
        let error = standard_error.and_then(|error| format!("{error:.1e}").parse().ok());
        format!(
            "{name} {}{}",
            number(*value),
            error.map_or(String::new(), |error| format!(" ± {}", number(error)))
        )
    };
    let threshold = fit.claims.number("threshold").or(fit.claims.number("shift"));
    fit.parameters
        .iter()
        .map(shown)
        .chain(threshold.map(|at| format!("above {}", number(at))))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Names a key of the claims file as the option that sets it.
fn as_option(error: Error) -> Error {
    match error.path() {
        [key, ..] if key != "path" => {
            Error::new(error.kind(), format!("--{}: {}", key.replace('_', "-"), error.message()))
        }
        _ => Error::new(error.kind(), error.message()),
    }
}

pub(super) fn run(given: &arguments::Fit, output: &mut Output<'_>) -> Result<()> {
    given.report.as_deref().map_or(Ok(()), report::check_destination)?;
    let keys = given.keys.iter().fold(
        Table::new().with("path", given.claims.as_str()),
        |table, (key, text)| {
            table.with(
                key.name(),
                match key.shape() {
                    Shape::Numbers => value(&format!("[{text}]")),
                    Shape::Number | Shape::Count | Shape::Flag => value(text),
                    Shape::Label if let Ok(position @ ..1000) = text.parse::<u64>() => {
                        position.into()
                    }
                    _ => text.as_str().into(),
                },
            )
        },
    );
    let context = Context::new();
    let claims = Arguments::new(&keys, cedent::data::PARAMETERS, &context)
        .and_then(|keys| cedent::data::read(&keys))
        .map_err(as_option)?;
    let (fits, skipped) = match (given.family.as_deref(), given.tail_threshold) {
        (None | Some("best"), None) => {
            cedent::fit::rank(&claims).map(|ranking| (ranking.fits, ranking.skipped))
        }
        (None | Some("pareto-tail"), threshold) => {
            cedent::fit::pareto_tail(&claims, threshold).map(|fit| (vec![fit], Vec::new()))
        }
        (Some(family), None) => {
            cedent::fit::fit(&claims, family).map(|fit| (vec![fit], Vec::new()))
        }
        _ => Err(Error::invalid("--tail-threshold needs --family pareto-tail")),
    }
    .map_err(as_option)?;
    let mut grid = Grid::new(["Family", "AIC above best", "Parameters", "Caution"]);
    for fit in &fits {
        let signs = [
            ("understates", "tail too light"),
            ("overstates", "tail too heavy"),
            ("not determined", "not determined"),
        ];
        let cautions = signs
            .iter()
            .filter(|sign| fit.warnings.iter().any(|warning| warning.contains(sign.0)))
            .map(|sign| sign.1);
        grid.push([
            fit.family.clone(),
            format!("{:.1}", (fit.aic - fits[0].aic).abs()),
            parameters(fit),
            cautions.collect::<Vec<_>>().join(", "),
        ]);
    }
    let notes: Vec<String> =
        skipped.iter().map(|(family, error)| format!("Not fitted, {family}: {error}.")).collect();
    let warnings = [context.warnings(), fits[0].warnings.clone()].concat();
    let data = Table::new()
        .with("count", claims.count())
        .with_number("mean", claims.mean())
        .with_number("max", claims.max());
    let table = Table::new()
        .with("format", FORMAT)
        .with("data", data)
        .with("fits", fits.iter().map(Fit::table).collect::<Vec<_>>())
        .with(
            "skipped",
            skipped
                .iter()
                .fold(Table::new(), |table, (family, error)| table.with(family, error.to_string())),
        )
        .with("warnings", warnings.clone());
    let readable = format!(
        "{}\n\n{grid}{}",
        report::describe(&claims),
        notes.iter().map(|note| format!("{note}\n")).collect::<String>()
    );
    output.result(given.json, &table, readable)?;
    let Some(path) = &given.report else { return Ok(()) };
    let mut page = Page::new(&format!("Fits to {}", report::title(Path::new(&given.claims))));
    page.lead(&format!("Best fit: {}", fits[0].family)).paragraph(&report::describe(&claims));
    for warning in &warnings {
        page.warning(warning);
    }
    let laws: Vec<_> = fits.iter().take(4).map(|fit| (fit.family.as_str(), &*fit.law)).collect();
    page.chart(&Chart::tail(&claims, &laws))?.grid(&grid);
    report::finish(page, path, None, output)
}
