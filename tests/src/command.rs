use std::path::{Path, PathBuf};

use serde_json::Value;

/// What a `cedent` command did.
#[derive(Debug)]
pub struct Run {
    /// The exit status.
    pub status: u8,
    /// Standard output.
    pub results: String,
    /// Standard error.
    pub messages: String,
}

impl Run {
    /// Runs the command line in this process.
    pub fn of(arguments: &[&str]) -> Self {
        let (mut results, mut messages) = (Vec::new(), Vec::new());
        let status =
            cedent_cli::run(["cedent"].iter().chain(arguments), &mut results, &mut messages);
        Self {
            status,
            results: String::from_utf8_lossy(&results).into(),
            messages: String::from_utf8_lossy(&messages).into(),
        }
    }

    /// The JSON result of a command that has to succeed.
    #[track_caller]
    pub fn json(arguments: &[&str]) -> Value {
        let run = Self::of(&[arguments, &["--json"]].concat());
        assert_eq!(run.status, 0, "{}", run.messages);
        serde_json::from_str(&run.results).expect("the result is JSON")
    }

    /// Fails unless the command ended with this status and a message that has all these words.
    #[track_caller]
    pub fn assert_fails(&self, status: u8, words: &[&str]) {
        assert!(
            self.status == status && words.iter().all(|word| self.messages.contains(word)),
            "{self:?} lacks {words:?}"
        );
    }
}

/// A folder of files that goes away with the test.
#[derive(Debug)]
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder can be made"))
    }
}

impl Folder {
    /// The path of a file in it.
    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Writes a file and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).expect("the file can be written");
        self.path(name)
    }
}

/// A path from the top of the checkout.
pub fn checkout(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(relative)
}

/// The files of a folder in the checkout, in order.
pub fn files_in(relative: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> = checkout(relative)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    files.sort();
    files
}
