#![doc = include_str!("../README.md")]

mod amounts;
mod arguments;
mod commands;
mod output;
mod progress;
mod signals;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use cedent::ErrorKind;

use output::Output;
pub use signals::stopping_on_signals;

/// Runs the command line on the program's own arguments, with every kind that is linked in.
pub fn main() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // These libraries panic on some damaged files, which the reader then refuses in words.
        let is_in = |name| panic.location().is_some_and(|place| place.file().contains(name));
        if !is_in("calamine-") && !is_in("parquet-") {
            report_panic(panic);
        }
    }));
    ExitCode::from(stopping_on_signals(|| {
        run(std::env::args_os(), &mut io::stdout(), &mut io::stderr())
    }))
}

/// Runs the command line on `arguments`, which start with the program's name, and returns the
/// exit status: 0 for an answer, 1 if it could not be written, 2 for bad input, 3 if no
/// solution exists or none was reached, and 130 if the run was stopped.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    results: &mut dyn Write,
    messages: &mut dyn Write,
) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let mut output = Output::new(results, messages, &arguments);
    let outcome = match arguments::grammar().try_get_matches_from(&arguments) {
        Ok(given) => progress::showing(|| commands::run(&given, &mut output)),
        Err(usage) if usage.use_stderr() => {
            output.message(usage.to_string().trim_end());
            return 2;
        }
        Err(help) => output.text(help),
    };
    let Err(error) = outcome else { return 0 };
    output.message(&format!("error: {error}"));
    match error.kind() {
        ErrorKind::Invalid => 2,
        ErrorKind::Output => 1,
        ErrorKind::Cancelled => signals::STOPPED,
        _ => 3,
    }
}
