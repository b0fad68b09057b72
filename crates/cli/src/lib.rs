#![doc = include_str!("../README.md")]

mod arguments;
mod commands;
mod document;
mod input;
mod output;
mod text;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use cedent::ErrorKind;

use output::Output;

/// Runs the command line on the program's own arguments, with every kind that is linked in.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os(), &mut io::stdout(), &mut io::stderr()))
}

/// Runs the command line on `arguments`, which start with the program's name, and returns the
/// exit status: 0 for an answer, 2 for bad input, 3 if no solution exists or none was reached.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    results: &mut dyn Write,
    messages: &mut dyn Write,
) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let mut output = Output::new(results, messages, &arguments);
    let outcome = match arguments::parse(&arguments) {
        Ok(command) => commands::run(command, &mut output),
        Err(usage) if usage.use_stderr() => {
            output.message(usage.to_string().trim_end());
            return 2;
        }
        Err(help) => output.text(help),
    };
    let Err(error) = outcome else { return 0 };
    output.message(&format!("error: {error}"));
    if error.kind() == ErrorKind::Invalid { 2 } else { 3 }
}
