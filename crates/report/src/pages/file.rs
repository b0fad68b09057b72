use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cedent_core::{Error, Result};
use same_file::Handle;
use tempfile::NamedTempFile;

use super::workbook;

/// Refuses a destination that cannot be written, or at which something would be lost: one of the
/// `inputs` under any name, a part of an input that is a folder, or a workbook that holds anything
/// but a report as it was written. The input `-` is standard input.
pub fn check_destination(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let refuse = |reason: &str| {
        Err(Error::invalid(format!(
            "cannot write {}: {reason}; choose another name",
            path.display()
        )))
    };
    let target = resolved(path).map_err(|error| Error::writing(path.display(), &error))?;
    let ends_in = |ending: &str| {
        [path, &target]
            .iter()
            .any(|name| name.extension().is_some_and(|end| end.eq_ignore_ascii_case(ending)))
    };
    // Only a plain file is opened, since opening a pipe would wait for its other end.
    let handle = |file: &Path| match file.to_str() {
        Some("-") => Handle::stdin().ok(),
        _ => file.is_file().then(|| Handle::from_path(file).ok()).flatten(),
    };
    let existing = handle(&target);
    for input in inputs {
        if existing.is_some() && handle(input) == existing {
            return refuse(&format!("it is the input {}", input.display()));
        }
        if ends_in("parquet") && input.canonicalize().is_ok_and(|folder| target.starts_with(folder))
        {
            return refuse(&format!("it would be a part of the input {}", input.display()));
        }
    }
    if target.is_dir() {
        return refuse("it is a folder");
    }
    let holds_something = target.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    if ends_in("xlsx") && holds_something && !workbook::is_untouched(&target) {
        return refuse("it is no report, or has been changed since it was written");
    }
    draft(&target).map(drop).map_err(|error| Error::writing(path.display(), &error))
}

/// Writes a file whole or not at all. If it fails, a file already at `path` is left as it was.
///
/// A symbolic link is followed, and a file that is replaced keeps its permissions.
pub fn write_whole(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    let path = path.as_ref();
    replace(path, contents.as_ref()).map_err(|error| Error::writing(path.display(), &error))
}

/// The path with its links followed, whether or not there is a file yet.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
            let missing = || io::Error::new(error.kind(), "its folder does not exist");
            Ok(folder.ok_or_else(missing)?.join(path.file_name().unwrap_or_default()))
        }
        known => known,
    }
}

/// An empty file beside `target`, to take its place. There is none for a pipe or a device, which a
/// rename would replace.
fn draft(target: &Path) -> io::Result<Option<NamedTempFile>> {
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Ok(None);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // The default for a temporary file would hide the result from other users.
    let folder = target.parent().unwrap_or(target);
    let file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(Some(file))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = if path.exists() && !path.is_file() { path.into() } else { resolved(path)? };
    let Some(mut file) = draft(&target)? else { return std::fs::write(path, contents) };
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}
