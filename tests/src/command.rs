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

/// An xlsx workbook with one sheet, in which cells that read as numbers are numbers.
pub fn workbook(rows: &[Vec<String>]) -> zip::result::ZipResult<Vec<u8>> {
    use std::io::Write;
    let cell = |text: &String| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows: String = rows
        .iter()
        .map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>()))
        .collect();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |to: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id=\"a\" Type=\"{kind}/{to}\" Target=\"{target}\"/></Relationships>"
        )
    };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r=\"{kind}\"><sheets><sheet name=\"Claims\" sheetId=\"1\" r:id=\"a\"/></sheets></workbook>"
            ),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}
