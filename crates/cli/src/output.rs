//! Results go to one stream, and warnings and progress to the other.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use cedent::{Error, Result, Table};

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
        let written = self.results.write_all(text.to_string().as_bytes());
        match written.and_then(|()| self.results.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::writing("the result", &error))
            }
            _ => Ok(()),
        }
    }

    /// Writes the notes and the warnings, and then the JSON or the readable form.
    pub(crate) fn result(
        &mut self,
        is_json: bool,
        table: &Table,
        readable: impl Display,
    ) -> Result<()> {
        for (key, label) in [("notes", "note"), ("warnings", "warning")] {
            for sentence in table.required::<Vec<String>>(key).unwrap_or_default() {
                self.message(&format!("{label}: {sentence}"));
            }
        }
        self.text(if is_json { format!("{table:#}\n") } else { plain(&readable.to_string()) })
    }

    pub(crate) fn wrote(&mut self, path: &Path) {
        self.message(&format!("wrote {}", path.display()));
    }

    pub(crate) fn message(&mut self, message: &str) {
        // With nowhere left to report to, the exit status has to do.
        writeln!(self.messages, "{}", plain(message)).ok();
    }
}
