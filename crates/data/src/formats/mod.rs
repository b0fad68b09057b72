//! The formats of a table, which a file's first bytes tell apart.

mod delimiter;
pub(crate) mod encoding;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod sheets;
mod text;
mod workbook;

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use cedent_core::registry::Context;
use cedent_core::{Error, Result};
use flate2::read::MultiGzDecoder;

use crate::frame::Frame;
use crate::memory::ensure_room;
use crate::request::Request;
use crate::table::collect::Collector;
use crate::table::records::Records;

/// Where a table comes from.
pub(crate) enum Input<'a> {
    Stream(&'a mut dyn Read),
    /// A frame of the context, standard input for `-`, or a file or a folder beside the problem.
    Path(&'a Path, &'a Context),
}

/// Reads a table, and audits it.
pub(crate) fn read(input: Input<'_>, request: &Request<'_>) -> Result<Records> {
    static IS_INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
    let mut collector = Collector::new(request);
    let (name, outcome) = match input {
        Input::Stream(input) => (None, read_bytes(input, Origin::Stream, &mut collector)),
        Input::Path(name, context)
            if let Some(frame) = context.object::<Frame>(&name.to_string_lossy()) =>
        {
            (Some(name.display().to_string()), frame.read(&mut collector))
        }
        Input::Path(path, _) if path == Path::new("-") => {
            if IS_INPUT_TAKEN.swap(true, Ordering::Relaxed) {
                let problem = "standard input can be read only once; save the claims to a file";
                return Err(Error::invalid(problem));
            }
            let outcome = read_bytes(&mut io::stdin().lock(), Origin::Stream, &mut collector);
            (Some("standard input".into()), outcome)
        }
        Input::Path(path, context) => {
            let path = context.resolve(path);
            (Some(path.display().to_string()), read_path(&path, context, &mut collector))
        }
    };
    outcome.map_err(|error| name.iter().fold(error, Error::during))?;
    collector.records.places.file = name;
    collector.finish()
}

fn read_path(path: &Path, context: &Context, collector: &mut Collector<'_>) -> Result<()> {
    context.watch_file(path);
    #[cfg(feature = "parquet")]
    if path.is_dir() {
        return guarded(|| parquet::read_folder(path, context, collector));
    }
    let file = File::open(path).map_err(|error| {
        // In double quotes, "data\new.csv" holds a line break.
        let hint = match path.to_string_lossy().contains(char::is_control) {
            true => "; a backslash in double quotes starts an escape, so write / instead",
            false => "",
        };
        Error::invalid(format!("cannot open it: {error}{hint}")).at("path")
    })?;
    let origin = match file.metadata() {
        Ok(facts) if facts.is_file() => Origin::Disk(&file),
        _ => Origin::Stream,
    };
    read_bytes(&mut &file, origin, collector)
}

enum Origin<'a> {
    /// Its size is known, and it can be read in any order.
    Disk(&'a File),
    Stream,
    Gzip,
}

fn read_bytes(
    input: &mut dyn Read,
    origin: Origin<'_>,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let file = if let Origin::Disk(file) = origin { Some(file) } else { None };
    let mut start = Vec::new();
    input.take(16).read_to_end(&mut start).map_err(Error::invalid)?;
    let mut input = start.as_slice().chain(input);
    let is_markup =
        |tag: &str| start.trim_ascii_start().to_ascii_lowercase().starts_with(tag.as_bytes());
    let is_workbook = matches!(start[..], [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..]);
    if collector.request.sheet().is_some() && !is_workbook {
        return Err(Error::invalid("only a workbook has sheets").at("sheet"));
    }
    let format = match start[..] {
        _ if is_workbook => return guarded(|| workbook::read(&whole(&mut input)?, collector)),
        [0x1f, 0x8b, ..] if matches!(origin, Origin::Gzip) => "compressed twice",
        [0x1f, 0x8b, ..] => {
            return read_bytes(&mut MultiGzDecoder::new(input), Origin::Gzip, collector);
        }
        [b'P', b'A', b'R', b'1', next, ..] if !next.is_ascii_graphic() && next != b'\t' => {
            #[cfg(feature = "parquet")]
            return guarded(|| match file {
                Some(file) => {
                    parquet::read(file.try_clone().map_err(Error::invalid)?, &[], collector)
                }
                None => parquet::read(bytes::Bytes::from(whole(&mut input)?), &[], collector),
            });
            #[cfg(not(feature = "parquet"))]
            "a Parquet file, and this program was built without the feature `parquet`"
        }
        [b'%', b'P', b'D', b'F', ..] => "a PDF document",
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => "an Arrow or Feather file",
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] | [b'7', b'z', 0xbc, ..] => {
            "compressed by another program than gzip"
        }
        _ if ["<?xml", "<html", "<!doctype", "<table"].into_iter().any(is_markup) => {
            "a web page or XML, whatever its name ends in"
        }
        _ => {
            let size = file.and_then(|file| file.metadata().ok()).map(|facts| facts.len());
            return text::read(&mut input, size, collector);
        }
    };
    Err(Error::invalid(format!("it is {format}; save the claims as xlsx or CSV")))
}

fn whole(input: &mut dyn Read) -> Result<Vec<u8>> {
    const STEP: u64 = 64 << 20;
    let mut bytes = Vec::new();
    while input.take(STEP).read_to_end(&mut bytes).map_err(Error::invalid)? as u64 == STEP {
        ensure_room(2 * bytes.len() as u64)?;
    }
    Ok(bytes)
}

/// The readers of the binary formats trust some of a file's own lengths, and panic if those lie.
fn guarded(read: impl FnOnce() -> Result<()>) -> Result<()> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::invalid("the file is damaged")))
}
