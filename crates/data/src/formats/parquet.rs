//! Parquet files and folders of them. Only the columns that are wanted are taken from the disk.

use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use cedent_core::registry::Context;
use cedent_core::{Error, Result};
use chrono::DateTime;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use crate::table::collect::Collector;
use crate::table::row::Cell;
use crate::table::sink::Sink;

const BATCH: usize = 8192;
const SECONDS_A_DAY: i64 = 86_400;

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("it is not a readable Parquet file ({cause})"))
}

/// Reads the files in a folder and below it, in the order of their names. A folder such as
/// `Year=2020` gives its files a column, as Spark and Hive have it.
pub(super) fn read_folder(
    root: &Path,
    context: &Context,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let mut pending = vec![root.to_path_buf()];
    while let Some(path) = pending.pop() {
        context.watch_file(&path);
        let name = path.strip_prefix(root).unwrap_or(&path).to_string_lossy();
        if path.is_dir() {
            let entries = path.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
            let mut entries = entries.map_err(Error::invalid)?;
            entries.retain(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '_']));
            // part-2 comes before part-10.
            entries.sort_by_key(|entry| (entry.file_name().len(), entry.file_name()));
            pending.extend(entries.iter().rev().map(|entry| entry.path()));
        } else {
            let partitions: Vec<_> =
                name.split(['/', '\\']).filter_map(|part| part.split_once('=')).collect();
            collector.records.places.enter(format!("`{name}`"));
            let file = File::open(&path).map_err(Error::invalid);
            file.and_then(|file| read(file, &partitions, collector))
                .map_err(|error| error.during(&name))?;
        }
    }
    Ok(())
}

/// Reads one file, which has a further column for each of the `partitions`.
pub(super) fn read(
    input: impl ChunkReader + 'static,
    partitions: &[(&str, &str)],
    collector: &mut Collector<'_>,
) -> Result<()> {
    let file = SerializedFileReader::new(input).map_err(damaged)?;
    let groups = file.metadata().row_groups();
    let mut chunks = groups.iter().flat_map(|group| group.columns());
    if chunks.any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO))
    {
        return Err(Error::invalid(
            "it is compressed with Brotli or LZO; save it with Snappy, Zstandard or gzip",
        ));
    }
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let mut names: Vec<String> = columns.iter().map(|column| column.path().string()).collect();
    let partitions: Vec<_> =
        partitions.iter().filter(|part| !names.iter().any(|name| name == part.0)).collect();
    names.extend(partitions.iter().map(|part| part.0.to_owned()));
    let size = |group: usize| usize::try_from(groups[group].num_rows()).unwrap_or(0);
    let rows = (0..groups.len()).map(size).fold(0, usize::saturating_add);
    // Spark writes a file for each task, whether or not that had rows.
    if rows == 0 {
        return Ok(());
    }
    collector.read_columns(names, rows, &|index, mut rows, sink| {
        let column = match columns.get(index) {
            Some(column) if column.max_rep_level() == 0 => column,
            // A column of lists has no one value for a row.
            Some(_) => return sink.extend(std::iter::repeat_n(Cell::Empty, rows)),
            None => {
                let entry = partitions[index - columns.len()].1.replace("%20", " ");
                return sink.extend(std::iter::repeat_n(Cell::of_text(&entry), rows));
            }
        };
        for group in 0..groups.len() {
            let count = rows.min(size(group));
            if count > 0 {
                let reader =
                    file.get_row_group(group).and_then(|group| group.get_column_reader(index));
                Chunk { column, rows: count, sink }.pour(reader.map_err(damaged)?)?;
                rows -= count;
            }
        }
        Ok(())
    })?;
    if let Some(column) = collector.column_of("date").and_then(|at| columns.get(at))
        && let Some(LogicalType::Timestamp(stamp)) = column.logical_type_ref()
        && stamp.is_adjusted_to_u_t_c
    {
        collector.records.warnings.push(format!(
            "The times in `{}` have a zone, and are read in UTC. A claim near midnight on the \
             first day of a year may so fall in the year beside it; save plain dates to avoid that.",
            column.name()
        ));
    }
    Ok(())
}

fn day(seconds_since_1970: i64) -> Cell<'static> {
    DateTime::from_timestamp(seconds_since_1970, 0)
        .map_or(Cell::Text(b"a date out of range"), |moment| Cell::Date(moment.date_naive()))
}

/// How many of a column's numbers make a second, if they are times.
fn ticks(column: &ColumnDescriptor) -> Option<i64> {
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => Some(match stamp.unit {
            TimeUnit::MILLIS => 1_000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        }),
        (_, ConvertedType::TIMESTAMP_MILLIS) => Some(1_000),
        (_, ConvertedType::TIMESTAMP_MICROS) => Some(1_000_000),
        _ => None,
    }
}

/// The first `rows` of a column in one group, on their way to a sink.
struct Chunk<'a, 's> {
    column: &'a ColumnDescriptor,
    rows: usize,
    sink: &'a mut Sink<'s>,
}

impl Chunk<'_, '_> {
    fn pour(self, reader: ColumnReader) -> Result<()> {
        use ColumnReader::*;
        let sort = self.column.converted_type();
        let is_half = matches!(self.column.logical_type_ref(), Some(LogicalType::Float16));
        let unit = (sort == ConvertedType::DECIMAL).then(|| 10_f64.powi(self.column.type_scale()));
        let of_bytes = move |bytes: &[u8]| match (unit, bytes) {
            // Two's complement, with the most significant byte first.
            (Some(unit), [first, rest @ ..]) => {
                let top = f64::from(first.cast_signed());
                Some(rest.iter().fold(top, |sum, &byte| 256.0 * sum + f64::from(byte)) / unit)
            }
            (None, &[low, high]) if is_half => Some(half::f16::from_le_bytes([low, high]).into()),
            _ => None,
        };
        let ticks = ticks(self.column);
        let whole = move |number: i64| match (sort, unit, ticks) {
            (ConvertedType::DATE, ..) => day(number * SECONDS_A_DAY),
            (ConvertedType::UINT_32, ..) => Cell::Whole((number as u32).into()),
            (ConvertedType::UINT_64, ..) if number < 0 => {
                Cell::Whole(number.cast_unsigned().into())
            }
            (_, Some(unit), _) => Cell::Number(number as f64 / unit),
            (.., Some(ticks)) => day(number.div_euclid(ticks)),
            _ => Cell::Whole(number.into()),
        };
        let is_plain = whole(-1) == Cell::Whole(-1);
        match reader {
            BoolColumnReader(reader) => {
                self.each(reader, |&flag| Cell::Text(if flag { b"true" } else { b"false" }))
            }
            // Plain whole numbers have loops of their own, which makes them several times quicker.
            Int32ColumnReader(reader) if is_plain => self.each(reader, |&n| Cell::Whole(n.into())),
            Int64ColumnReader(reader) if is_plain => self.each(reader, |&n| Cell::Whole(n.into())),
            Int32ColumnReader(reader) => self.each(reader, |&number| whole(number.into())),
            Int64ColumnReader(reader) => self.each(reader, |&number| whole(number)),
            Int96ColumnReader(reader) => self.each(reader, |moment| day(moment.to_seconds())),
            FloatColumnReader(reader) => self.each(reader, |&x| Cell::Number(x.into())),
            DoubleColumnReader(reader) => self.each(reader, |&x| Cell::Number(x)),
            ByteArrayColumnReader(reader) => self.each(reader, |bytes| {
                of_bytes(bytes.data()).map_or(Cell::of_text(bytes.data()), Cell::Number)
            }),
            FixedLenByteArrayColumnReader(reader) => self.each(reader, |bytes| {
                of_bytes(bytes.data()).map_or(Cell::of_text(bytes.data()), Cell::Number)
            }),
        }
    }

    fn each<T: DataType>(
        self,
        mut reader: ColumnReaderImpl<T>,
        cell: impl Fn(&T::T) -> Cell<'_>,
    ) -> Result<()> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        for first in (0..self.rows).step_by(BATCH) {
            levels.clear();
            values.clear();
            let wanted = BATCH.min(self.rows - first);
            let (rows, ..) = reader
                .read_records(wanted, Some(&mut levels), None, &mut values)
                .map_err(damaged)?;
            if rows < wanted {
                return Err(damaged("its columns differ in length"));
            }
            let mut cells = values.iter().map(&cell);
            if values.len() == rows {
                self.sink.extend(cells)?;
            } else {
                // A lower level of definition stands for a null.
                let defined = self.column.max_def_level();
                let or_null =
                    move |&level: &i16| (level == defined).then(|| cells.next()).flatten();
                self.sink
                    .extend(levels.iter().map(or_null).map(|cell| cell.unwrap_or(Cell::Empty)))?;
            }
        }
        Ok(())
    }
}
