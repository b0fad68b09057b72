//! The grammar of the command line. The questions and their options come from `cedent::study`.

use std::path::PathBuf;

use cedent::Parameter;
use cedent::registry::Shape;
use cedent::study::{Form, Question};
use clap::{Arg, ArgAction, Args, Subcommand};

use crate::amounts::{amount, count, finite};

/// The commands that ask no question of a problem.
#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Fit claim distributions to a file, and rank them
    Fit(Fit),
    /// List every kind and optimiser, with parameters and ranges
    List {
        /// Show only this category or kind, such as premium or lognormal
        name: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a ready problem file
    Example {
        /// Which one
        #[arg(default_value = "layer")]
        name: String,
        /// List the examples
        #[arg(long)]
        list: bool,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a JSON Schema of the problem file, for editors
    Schema {
        /// Changes nothing: the schema is JSON
        #[arg(long, hide = true)]
        json: bool,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

// What every question takes.
#[derive(Debug, Args)]
pub(crate) struct Source {
    /// The problem, in TOML or JSON; - reads standard input
    pub(crate) file: PathBuf,
    /// Change a key of the problem, as in premium.loading=0.3; an empty value removes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<String>,
    #[command(flatten)]
    pub(crate) results: Results,
    /// Also write every year's accounts under a programme, as CSV or Parquet
    #[arg(long, value_name = "FILE.csv")]
    pub(crate) years: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Results {
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Also write a report: a web page, or a workbook if the name ends in .xlsx
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Fit {
    /// The claims, as a text file, a workbook or Parquet; - reads standard input
    pub(crate) claims: String,
    /// Fit only this family, or pareto-tail
    #[arg(long)]
    pub(crate) family: Option<String>,
    /// Where a pareto-tail starts
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    pub(crate) tail_threshold: Option<f64>,
    #[command(flatten)]
    pub(crate) results: Results,
}

/// The keys of a claims file, each of which is an option of `fit`.
pub(crate) fn file_keys() -> impl Iterator<Item = &'static Parameter> {
    cedent::data::PARAMETERS.iter().filter(|key| key.name() != "path")
}

fn option(key: &Parameter) -> Arg {
    let option = Arg::new(key.name()).long(key.name().replace('_', "-")).help(key.help());
    if key.name().contains('_') { option.alias(key.name()) } else { option }
}

fn of_file(key: &Parameter) -> Arg {
    let option = option(key).help_heading("Reading the file");
    match key.shape() {
        Shape::Flag => option.action(ArgAction::Set).num_args(0).default_missing_value("true"),
        // A fall such as -3% is no number to the parser.
        _ if key.name() == "inflation" => option.value_name("VALUE").allow_hyphen_values(true),
        _ => option.value_name("VALUE").allow_negative_numbers(true),
    }
}

fn of_question(key: &Parameter) -> Arg {
    let default = key.default_value().map(|value| value.to_string());
    let option = option(key).required(key.is_required()).default_values(default);
    match key.shape() {
        Shape::Flag => option.action(ArgAction::SetTrue),
        Shape::Count => option.value_name("N").value_parser(count),
        Shape::Number => option.value_name("NUMBER").value_parser(finite),
        Shape::Numbers => option.value_name("AMOUNT").action(ArgAction::Append),
        Shape::Keyed(_) => option.value_name("KEY=FROM:TO:COUNT").action(ArgAction::Append),
        _ => option.value_name("NAME"),
    }
}

/// The whole grammar.
pub(crate) fn grammar() -> clap::Command {
    let question = |form: &Form| {
        let csv = Arg::new("csv").long("csv").help("Print CSV").action(ArgAction::SetTrue);
        Source::augment_args(clap::Command::new(form.name))
            .about(form.help)
            .args(form.options.iter().map(of_question))
            .args(form.has_spreadsheet.then(|| csv.conflicts_with("json")))
    };
    let questions = clap::Command::new("cedent").subcommands(Question::FORMS.iter().map(question));
    Command::augment_subcommands(questions)
        .mut_subcommand("fit", |fit| fit.args(file_keys().map(of_file)))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Finds the best reinsurance contract for your claims, the reinsurer's pricing and your criterion")
        .after_help("Start with: cedent example > problem.toml && cedent solve problem.toml")
        .subcommand_required(true)
        .arg_required_else_help(true)
}
