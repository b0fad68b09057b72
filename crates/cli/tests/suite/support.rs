//! Running the command line on files of a test's own.

use serde_json::Value;

/// What a `cedent` command did.
#[derive(Debug)]
pub(crate) struct Run {
    /// The exit status.
    pub(crate) status: u8,
    /// Standard output.
    pub(crate) results: String,
    /// Standard error.
    pub(crate) messages: String,
}

impl Run {
    /// Runs the command line in this process.
    pub(crate) fn of(arguments: &[&str]) -> Self {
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
    pub(crate) fn json(arguments: &[&str]) -> Value {
        let run = Self::of(&[arguments, &["--json"]].concat());
        assert_eq!(run.status, 0, "{}", run.messages);
        serde_json::from_str(&run.results).expect("the result is JSON")
    }

    /// Fails unless the command ended with this status and a message that has all these words.
    #[track_caller]
    pub(crate) fn assert_fails(&self, status: u8, words: &[&str]) {
        assert!(
            self.status == status && words.iter().all(|word| self.messages.contains(word)),
            "{self:?} lacks {words:?}"
        );
    }
}

/// A folder of files that goes away with the test.
#[derive(Debug)]
pub(crate) struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder can be made"))
    }
}

impl Folder {
    /// The path of a file in it.
    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Writes a file and returns its path.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).expect("the file can be written");
        self.path(name)
    }
}

/// The path of a ready problem.
pub(crate) fn example(name: &str) -> String {
    format!("{}/../study/src/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// A claims file of evenly spaced quantiles of the exponential law with mean 1.
pub(crate) fn claims(count: u32) -> String {
    let tail = |i: u32| (f64::from(i) + 0.5) / f64::from(count);
    (0..count).map(|i| format!("{:.5}\n", -tail(i).ln())).collect()
}
