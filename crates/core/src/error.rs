use std::fmt::Display;
use std::io;

use serde::{Deserialize, Serialize};

/// The result of anything in cedent that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not valid.
    Invalid,
    /// The problem is valid and has no answer.
    NoSolution,
    /// An optimiser's assumptions do not hold.
    NotCovered,
    /// A numerical method did not reach its tolerance.
    NotReached,
    /// A plug-in returned NaN or something else that it may not.
    PlugIn,
    /// The caller's [`Watch`](crate::Watch) stopped the run.
    Cancelled,
    /// A result could not be written, through no fault of the input: the disk is full, say.
    Output,
}

/// An error with its cause in words and, for a problem file, the key that it concerns.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{}{}{}", .0.path.join("."), if .0.path.is_empty() { "" } else { ": " }, .0.message)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    message: String,
    path: Vec<String>,
}

impl Error {
    /// An error of any kind.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self(Box::new(Details { kind, message: message.to_string(), path: Vec::new() }))
    }

    /// Bad input.
    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// No answer exists.
    pub fn no_solution(message: impl Display) -> Self {
        Self::new(ErrorKind::NoSolution, message)
    }

    /// An optimiser declines, naming the assumption that failed.
    pub fn not_covered(message: impl Display) -> Self {
        Self::new(ErrorKind::NotCovered, message)
    }

    /// A tolerance was not reached.
    pub fn not_reached(message: impl Display) -> Self {
        Self::new(ErrorKind::NotReached, message)
    }

    /// A failure to write `what`. It is bad input if the path given is at fault, and otherwise of
    /// the kind [`Output`](ErrorKind::Output).
    pub fn writing(what: impl Display, cause: &io::Error) -> Self {
        let kind = match cause.kind() {
            io::ErrorKind::NotFound
            | io::ErrorKind::PermissionDenied
            | io::ErrorKind::IsADirectory
            | io::ErrorKind::NotADirectory
            | io::ErrorKind::InvalidFilename
            | io::ErrorKind::InvalidInput => ErrorKind::Invalid,
            _ => ErrorKind::Output,
        };
        Self::new(kind, format!("cannot write {what}: {cause}"))
    }

    /// Puts `key` in front of the path.
    #[must_use]
    pub fn at(mut self, key: impl Display) -> Self {
        self.0.path.insert(0, key.to_string());
        self
    }

    /// Puts `context` in front of the message.
    #[must_use]
    pub fn during(mut self, context: impl Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the path.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The keys and list positions that lead to the offending value, outermost first.
    pub fn path(&self) -> &[String] {
        &self.0.path
    }
}

impl From<cedent_numerics::Failure> for Error {
    fn from(failure: cedent_numerics::Failure) -> Self {
        Self::not_reached(failure)
    }
}
