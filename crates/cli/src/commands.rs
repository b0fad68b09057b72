//! From parsed arguments to a question, and from its answer to the output.

use cedent::registry::Shape;
use cedent::report::Grid;
use cedent::study::{
    Answer, Catalogue, EXAMPLES, Example, Fitting, Form, Naming, Question, Study, Variation,
    check_report, schema, typed_value,
};
use cedent::{Error, ErrorKind, Parameter, Result, Table, Watch};
use clap::{ArgMatches, FromArgMatches};
use serde_json::Value;

use crate::amounts;
use crate::arguments::{Command, Fit, Source, file_keys, grammar};
use crate::output::Output;

pub(crate) fn run(matches: &ArgMatches, output: &mut Output<'_>) -> Result<()> {
    let Some((name, options)) = matches.subcommand() else { return Ok(()) };
    if let Some(form) = Question::FORMS.iter().find(|form| form.name == name) {
        return ask(form, options, output);
    }
    match Command::from_arg_matches(matches).map_err(Error::invalid)? {
        Command::Fit(given) => fit(&given, options, output),
        Command::List { name, json } => {
            let all = Catalogue::new()?;
            let listed = match name {
                Some(name) => all.only(&name)?,
                None => all,
            };
            output.result(json, &listed.table(), listed)
        }
        Command::Example { list: true, json, .. } => list_examples(json, output),
        Command::Example { name, json, .. } => {
            let example = Example::named(&name)?;
            output.result(json, &example.study()?.table(), example.text)
        }
        Command::Schema { .. } => output.text(format_args!("{:#}\n", schema()?)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut grammar(), "cedent", &mut script);
            output.text(String::from_utf8_lossy(&script))
        }
    }
}

/// The value of a question's option, which is null if it is not given.
fn question_value(key: &Parameter, given: &ArgMatches, output: &mut Output<'_>) -> Result<Value> {
    let (name, flag) = (key.name(), format!("--{}", key.name()));
    let texts = || given.get_many::<String>(name).into_iter().flatten();
    Ok(match key.shape() {
        Shape::Flag => given.get_flag(name).into(),
        Shape::Count => given.get_one::<u64>(name).copied().into(),
        Shape::Number => given.get_one::<f64>(name).copied().into(),
        Shape::Numbers => {
            let mut numbers = Vec::new();
            for list in texts() {
                for item in listed(&flag, list, output)? {
                    let refusal = |advice| Error::invalid(format!("{flag} `{item}`: {advice}"));
                    numbers.push(amounts::finite(item).map_err(refusal)?);
                }
            }
            numbers.into()
        }
        Shape::Keyed(_) => {
            let mut each = serde_json::Map::new();
            for text in texts() {
                let Variation { key, values, .. } = variation(&flag, text, output)?;
                if each.insert(key.clone(), values.into()).is_some() {
                    return Err(Error::invalid(format!("{flag} has `{key}` twice")));
                }
            }
            each.into()
        }
        _ => texts().next().cloned().into(),
    })
}

/// The items of a flag's list, after any warning on how its commas were read.
fn listed<'a>(flag: &str, text: &'a str, output: &mut Output<'_>) -> Result<Vec<&'a str>> {
    let (items, warning) = amounts::items(flag, text)?;
    warning.iter().for_each(|warning| output.message(&format!("warning: {warning}")));
    Ok(items)
}

/// Reads `KEY=FROM:TO:COUNT` or `KEY=A,B,C`.
fn variation(flag: &str, text: &str, output: &mut Output<'_>) -> Result<Variation> {
    let malformed =
        || Error::invalid(format!("{flag} needs KEY=FROM:TO:COUNT or KEY=A,B,C, not `{text}`"));
    let (key, range) =
        text.split_once('=').filter(|parts| !parts.1.is_empty()).ok_or_else(malformed)?;
    match range.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [list] => {
            Ok(Variation::new(key, listed(flag, list, output)?.into_iter().map(amounts::value)))
        }
        [from, to, count] => {
            let end = |text: &str| amounts::amount(text).map_err(|_| malformed());
            let count = amounts::count(count).map_err(|_| malformed())? as usize;
            Variation::range(key, end(from)?, end(to)?, count)
                .map_err(|error| Error::invalid(format!("{flag} {error}")))
        }
        _ => Err(malformed()),
    }
}

fn open(source: &Source) -> Result<Study> {
    let mut study = Study::open(&source.file)?.with_naming(Naming::Flags);
    for change in &source.set {
        match change.split_once('=') {
            Some((key, "")) => study.remove(key)?,
            Some((key, text)) => study.set(key, typed_value(text.trim()))?,
            None => return Err(Error::invalid(format!("--set needs KEY=VALUE, not `{change}`"))),
        }
    }
    Ok(study)
}

fn ask(form: &Form, given: &ArgMatches, output: &mut Output<'_>) -> Result<()> {
    let mut options = Table::new();
    for key in form.options {
        options = options.with(key.name(), question_value(key, given, output)?);
    }
    let question = Question::named(form.name, &options)?;
    let source = Source::from_arg_matches(given).map_err(Error::invalid)?;
    let (report, years) = (source.results.report.as_deref(), source.years.as_deref());
    let mut study = open(&source)?;
    report.map_or(Ok(()), |path| check_report(path, &study.inputs(Some(&question))))?;
    years.map_or(Ok(()), |path| study.check_years(path, &question))?;
    if let Some(name) = options.optional::<String>("solver")? {
        study = study.with_solver(&name)?;
    }
    let answer = study.ask(&question)?;
    match (form.has_spreadsheet && given.get_flag("csv")).then(|| answer.spreadsheet()).flatten() {
        Some(rows) => output.result(false, &answer.table(), rows.csv()?)?,
        None => output.result(source.results.json, &answer.table(), &answer)?,
    }
    let is_stopped = Watch::current().is_stopped();
    // A run that was stopped still writes up what it has.
    let watch = if is_stopped { Watch::new() } else { Watch::current() };
    if let Some(path) = years {
        watch.run(|| study.save_years(&*answer, path))?;
        output.wrote(path);
    }
    if let Some(path) = report {
        watch.run(|| study.report(&*answer, &output.command))?.save(path)?;
        output.wrote(path);
    }
    if is_stopped {
        return Err(Error::new(ErrorKind::Cancelled, "the run was stopped before its end"));
    }
    answer.verdict()
}

/// The value of a claims file's key, from the text of its option.
fn file_value(key: &Parameter, text: &str) -> Value {
    match key.shape() {
        Shape::Numbers => typed_value(&format!("[{text}]")),
        // A larger number is a name, such as a year.
        Shape::Label if let Ok(position @ ..1000) = text.parse::<u64>() => position.into(),
        Shape::Either(forms)
            if forms[0].shape() == Shape::Label && text != "false" && !text.starts_with('[') =>
        {
            file_value(&forms[0], text)
        }
        // A column and its entry, as in PerspCode=GR.
        _ if key.name() == "where"
            && !text.starts_with('{')
            && let Some((column, entries)) = text.split_once('=') =>
        {
            Table::new().with(column.trim(), entries.split(',').collect::<Vec<_>>()).into()
        }
        Shape::Label | Shape::Text | Shape::Choice(_) => text.into(),
        Shape::Keyed(_) | Shape::Either(_) if let Some(table) = amounts::by_year(text) => table,
        _ => typed_value(text),
    }
}

fn fit(given: &Fit, options: &ArgMatches, output: &mut Output<'_>) -> Result<()> {
    let report = given.results.report.as_deref();
    report.map_or(Ok(()), |path| check_report(path, &[given.claims.as_str().into()]))?;
    let mut keys = Table::new().with("path", given.claims.as_str());
    for key in file_keys() {
        if let Some(text) = options.get_one::<String>(key.name()) {
            keys = keys.with(key.name(), file_value(key, text));
        }
    }
    let mut fitting = Fitting::new(keys).with_naming(Naming::Flags);
    if let Some(family) = &given.family {
        fitting = fitting.with_family(family);
    }
    if let Some(threshold) = given.tail_threshold {
        fitting = fitting.with_tail_threshold(threshold);
    }
    let ranked = fitting.run()?;
    output.result(given.results.json, &ranked.table(), &ranked)?;
    if let Some(path) = report {
        ranked.report(&output.command)?.save(path)?;
        output.wrote(path);
    }
    Ok(())
}

fn list_examples(is_json: bool, output: &mut Output<'_>) -> Result<()> {
    let mut grid = Grid::pairs();
    let mut table = Table::new();
    for example in EXAMPLES {
        grid.push([example.name, example.purpose()]);
        table = table.with(example.name, example.purpose());
    }
    output.result(is_json, &table, grid)
}
