mod example;
mod fit;
mod list;
mod report;
mod schema;
mod simulate;
mod solve;
mod sweep;

use cedent::Result;

use crate::arguments::{Command, grammar};
use crate::output::Output;

pub(crate) fn run(command: Command, output: &mut Output<'_>) -> Result<()> {
    match command {
        Command::Solve(given) => solve::solve(&given, output),
        Command::Evaluate(given) => solve::evaluate(&given, output),
        Command::Compare(given) => solve::compare(&given, output),
        Command::Sweep(given) => sweep::run(&given, output),
        Command::Simulate(given) => simulate::run(&given, output),
        Command::Fit(given) => fit::run(&given, output),
        Command::List { name, json } => list::run(name.as_deref(), json, output),
        Command::Example { name, list, json } => example::run(&name, list, json, output),
        Command::Schema { .. } => output.text(format_args!("{:#}\n", schema::schema()?)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut grammar(), "cedent", &mut script);
            output.text(String::from_utf8_lossy(&script))
        }
    }
}
