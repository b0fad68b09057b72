//! The keys of a claims file in a problem, and the `data` kind.

use std::path::Path;
use std::sync::Arc;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Discrete, Error, Parameter, Result, Table, register};

use crate::observations::{LIMIT, THRESHOLD};
use crate::{Column, DateOrder, Decimal, Observations, Reader, Totals};

/// The keys that say which claims file to read and how. [`read`] understands them.
pub const PARAMETERS: &[Parameter] = &[
    Parameter::text("path", "A CSV, TSV or xlsx file, or - for standard input"),
    Parameter::label("column", "The column of amounts, by name or by position from 1").optional(),
    Parameter::label("weight", "The column with the number of claims in each row").optional(),
    Parameter::label("date", "The column of dates or years, for the frequency").optional(),
    Parameter::label("year", "Another name for `date`").optional(),
    Parameter::label("censored", "The column with 1 where the loss is at least the amount")
        .optional(),
    Parameter::label("limit_column", "The column of policy limits, which censor").optional(),
    THRESHOLD,
    LIMIT,
    Parameter::label("sheet", "The sheet of a workbook, by name or by position from 1").optional(),
    Parameter::choice("decimal", "The decimal mark", &["auto", "point", "comma", ".", ","]),
    Parameter::text("delimiter", "The character between columns, or tab, space or none").optional(),
    Parameter::text("encoding", "The text encoding, such as windows-1250").optional(),
    Parameter::choice(
        "date_order",
        "The order of day, month and year",
        &["auto", "dmy", "mdy", "ymd"],
    ),
    year("first_year", "The first year of observation; earlier claims are left out"),
    year("last_year", "The last year of observation; later claims are left out"),
    Parameter::count("header_row", "The row of column names, or 0 for none")
        .at_least(0.0)
        .optional(),
    Parameter::count("skip_rows", "Rows to pass over at the top").at_least(0.0).default(0.0),
    Parameter::numbers("ignore_rows", "Rows to pass over, counted from 1").at_least(1.0).optional(),
    Parameter::flag("skip_bad_rows", "Leave out rows with text, empty or negative cells, and warn"),
    Parameter::choice("totals", "What to do with a totals row", &["refuse", "drop", "keep"]),
];

const fn year(name: &'static str, help: &'static str) -> Parameter {
    Parameter::count(name, help).at_least(1800.0).below(2200.0).optional()
}

/// The claims that the keys of [`PARAMETERS`] describe. Other keys are passed over.
///
/// The file is read once for a context and its forks, and resampled if the context asks for
/// that. The context gets the warnings, the yearly counts, and the observations as a note.
pub fn read(given: &Arguments<'_>) -> Result<Arc<Observations>> {
    let (context, path) = (given.context(), given.text("path")?);
    let path = if path == "-" { Path::new(path).to_owned() } else { context.resolve(path) };
    let keys = keys(given);
    let of_file = keys.clone().without("threshold").without("limit");
    let mut claims =
        context.cached(&of_file.to_string(), || reader(given)?.read(path)?.compact())?;
    if keys != of_file {
        claims = context.cached(&keys.to_string(), || {
            let reported = claims.at_least(keys.number("threshold").unwrap_or(0.0))?;
            match keys.number("limit") {
                Some(limit) => reported.censored_at(limit),
                None => reported.compact(),
            }
        })?;
    }
    if let Some(seed) = context.resample() {
        claims = Arc::new(claims.resample(seed));
    }
    publish(&claims, context);
    Ok(claims)
}

fn keys(given: &Arguments<'_>) -> Table {
    let entries =
        PARAMETERS.iter().filter_map(|key| Some((key.name(), given.table().get(key.name())?)));
    entries.fold(Table::new(), |table, (key, value)| table.with(key, value.clone()))
}

fn publish(claims: &Arc<Observations>, context: &Context) {
    claims.warnings().iter().for_each(|warning| context.warn(warning));
    if let Some(years) = &claims.years {
        context.set_counts(years.counts.clone());
    }
    context.note(claims.clone());
}

fn reader(given: &Arguments<'_>) -> Result<Reader> {
    let table = given.table();
    let label = |key: &str| {
        let value = table.get(key)?;
        let position =
            || Some(Column::from(usize::try_from(value.as_u64()?).unwrap_or(usize::MAX)));
        value.as_str().map(Column::from).or_else(position)
    };
    if given.has("date") && given.has("year") {
        return Err(Error::invalid("give `date` or `year`, not both").at("year"));
    }
    let ignored = table.numbers("ignore_rows").unwrap_or_default();
    if let Some(row) = ignored.iter().find(|row| row.fract() != 0.0) {
        return Err(Error::invalid(format!("must be whole numbers, not {row}")).at("ignore_rows"));
    }
    let reader = Reader {
        column: label("column"),
        weight: label("weight"),
        date: label("date").or_else(|| label("year")),
        censored: label("censored"),
        limit: label("limit_column"),
        sheet: label("sheet"),
        decimal: match given.text("decimal")? {
            "point" | "." => Some(Decimal::Point),
            "comma" | "," => Some(Decimal::Comma),
            _ => None,
        },
        delimiter: given.text("delimiter").ok().map(delimiter).transpose()?,
        encoding: given.text("encoding").ok().map(String::from),
        date_order: match given.text("date_order")? {
            "dmy" => Some(DateOrder::DayMonthYear),
            "mdy" => Some(DateOrder::MonthDayYear),
            "ymd" => Some(DateOrder::YearMonthDay),
            _ => None,
        },
        first_year: table.number("first_year").map(|year| year as u16),
        last_year: table.number("last_year").map(|year| year as u16),
        header_row: table.number("header_row").map(|row| row as u64),
        skip_rows: given.number("skip_rows")? as u64,
        ignore_rows: Vec::new(),
        skip_bad_rows: given.flag("skip_bad_rows"),
        totals: match given.text("totals")? {
            "drop" => Totals::Drop,
            "keep" => Totals::Keep,
            _ => Totals::Refuse,
        },
    };
    Ok(reader.with_ignore_rows(ignored.into_iter().map(|row| row as u64)))
}

fn delimiter(word: &str) -> Result<char> {
    match word {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "none" => Ok('\n'),
        _ => word.parse().map_err(|_| {
            Error::invalid(format!("must be one character, tab, space or none, not `{word}`"))
                .at("delimiter")
        }),
    }
}

register!(
    ClaimDistribution,
    "data",
    "The claims in a file, each equally likely",
    *PARAMETERS,
    |given| {
        let (claims, context) = (read(given)?, given.context());
        let censored = claims.censored().unwrap_or_default().iter().filter(|&&flag| flag).count();
        if censored > 0 {
            context.warn(format!(
                "{censored} censored claims count at their recorded amounts, which understates the \
                 losses; the `fitted` kind allows for censoring."
            ));
        }
        let law: Arc<Discrete> = match context.resample() {
            Some(_) => claims.law()?,
            None => Arc::clone(&*context.cached(&keys(given).to_string(), || claims.law())?),
        };
        Ok(law)
    }
);
