//! Results go to one stream, and warnings and progress to the other.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cedent::{Error, Result, Table};
use indicatif::{ProgressBar, ProgressStyle};

pub(crate) struct Output<'a> {
    results: &'a mut dyn Write,
    messages: &'a mut dyn Write,
    /// The command as it was typed, for a report.
    pub(crate) command: String,
}

/// The text without what a terminal would take as a command.
fn plain(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

impl<'a> Output<'a> {
    pub(crate) fn new(
        results: &'a mut dyn Write,
        messages: &'a mut dyn Write,
        arguments: &[OsString],
    ) -> Self {
        let quoted = |argument: &OsString| match argument.to_string_lossy() {
            word if word.chars().all(|c| c.is_alphanumeric() || "-_=./:,".contains(c)) => {
                word.into()
            }
            word => format!("'{}'", word.replace('\'', "'\\''")),
        };
        let words: Vec<String> =
            ["cedent".into()].into_iter().chain(arguments.iter().skip(1).map(quoted)).collect();
        Self { results, messages, command: words.join(" ") }
    }

    pub(crate) fn text(&mut self, text: impl Display) -> Result<()> {
        match self
            .results
            .write_all(text.to_string().as_bytes())
            .and_then(|()| self.results.flush())
        {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::invalid(format!("cannot write the result: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// Writes the warnings, and then the JSON or the readable form.
    pub(crate) fn result(
        &mut self,
        is_json: bool,
        table: &Table,
        readable: impl Display,
    ) -> Result<()> {
        let warnings = table.get("warnings").and_then(|list| list.as_array());
        for warning in warnings.into_iter().flatten().filter_map(|warning| warning.as_str()) {
            self.message(&format!("warning: {warning}"));
        }
        self.text(if is_json { format!("{table:#}\n") } else { plain(&readable.to_string()) })
    }

    pub(crate) fn message(&mut self, message: &str) {
        // With nowhere left to report to, the exit status has to do.
        writeln!(self.messages, "{}", plain(message)).ok();
    }
}

/// Shows `(done, total)` on standard error once a run has taken a moment: as a bar on a
/// terminal, and otherwise as a line every few seconds.
pub(crate) fn progress(what: &'static str) -> impl Fn(u64, u64) + Send + Sync + 'static {
    let start = Instant::now();
    let state = Mutex::new((start, None::<ProgressBar>));
    move |done, total| {
        let Ok(mut state) = state.lock() else { return };
        if io::stderr().is_terminal() && start.elapsed() > Duration::from_millis(300) {
            let bar = state.1.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
                ProgressBar::new(total)
                    .with_message(what)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_position(done.max(bar.position()));
            if done == total {
                bar.finish_and_clear();
            }
        } else if state.0.elapsed() > Duration::from_secs(3) {
            state.0 = Instant::now();
            writeln!(io::stderr(), "{what}: {done} of {total}").ok();
        }
    }
}
