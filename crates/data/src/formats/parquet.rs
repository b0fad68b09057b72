//! The rows of a Parquet file, counted from 1. Its columns are decoded a batch at a time.

use std::fmt::Display;

use cedent_core::{Error, Result};
use chrono::DateTime;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::collect::Collector;
use crate::field::Sort;
use crate::row::{Cell, Dialect, MOST_COLUMNS, Row, Rows};

const BATCH: usize = 2048;
const SECONDS_A_DAY: i64 = 86_400;
/// Many cells may share one long text, and no number or name is as long as this.
const LONGEST_TEXT: usize = 256;

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("it is not a readable Parquet file ({cause})"))
}

pub(super) fn read(bytes: Vec<u8>, collector: &mut Collector<'_>) -> Result<()> {
    if collector.options.sheet.is_some() {
        return Err(Error::invalid("a Parquet file has no sheets").at("sheet"));
    }
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let schema = file.metadata().file_metadata().schema_descr_ptr();
    if schema.num_columns() > MOST_COLUMNS {
        return Err(Error::invalid("a file may have at most 16,384 columns"));
    }
    let mut chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO))
    {
        return Err(Error::invalid(
            "it is compressed with Brotli or LZO; save it with Snappy, Zstandard or gzip",
        ));
    }
    let names: Vec<String> = schema.columns().iter().map(|column| column.path().string()).collect();
    let dialect = Dialect::naming(names.iter().map(String::as_str));
    let is_in_utc = |column: &ColumnDescPtr| matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(stamp)) if stamp.is_adjusted_to_u_t_c);
    let has_dates =
        collector.fields.iter().any(|field| field.sort == Sort::Date && field.column.is_some());
    if let Some(column) = schema.columns().iter().find(|column| has_dates && is_in_utc(column)) {
        collector.records.warnings.push(format!(
            "The times in `{}` have a zone, and are read in UTC. A claim near midnight on the \
             first day of a year may so fall in the year beside it; save plain dates to avoid that.",
            column.name()
        ));
    }
    // A column of lists has no one value for a row.
    let wanted =
        (0..names.len()).filter(|&index| schema.column(index).max_rep_level() == 0).collect();
    let mut rows =
        ParquetRows { file, dialect, wanted, next_group: 0, columns: Vec::new(), done: 0 };
    collector.read(&mut rows, None)
}

struct ParquetRows {
    file: SerializedFileReader<bytes::Bytes>,
    dialect: Dialect,
    wanted: Vec<usize>,
    next_group: usize,
    /// The wanted columns of the current group of rows.
    columns: Vec<Column>,
    done: u64,
}

impl ParquetRows {
    fn open_next_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group).map_err(damaged)?;
        let schema = self.file.metadata().file_metadata().schema_descr();
        let open = |&index: &usize| {
            Ok(Column {
                index,
                reader: group.get_column_reader(index).map_err(damaged)?,
                meaning: Meaning::of(&schema.column(index)),
                level_of_values: schema.column(index).max_def_level(),
                batch: Vec::new().into_iter(),
            })
        };
        self.columns = self.wanted.iter().map(open).collect::<Result<_>>()?;
        self.next_group += 1;
        Ok(())
    }

    /// Fills the row from the current group, or returns false at its end.
    fn next_of_group(&mut self, row: &mut Row) -> Result<bool> {
        let mut ended = 0;
        for column in &mut self.columns {
            match column.next()? {
                None => ended += 1,
                Some(Value::Cell(Cell::Empty)) => {}
                Some(Value::Cell(cell)) => row.push_value(column.index, cell),
                Some(Value::Text(text)) => {
                    row.push_text(column.index, &text.data()[..text.len().min(LONGEST_TEXT)]);
                }
            }
        }
        match ended {
            _ if ended == self.columns.len() => Ok(false),
            0 => Ok(true),
            _ => Err(damaged("its columns differ in length")),
        }
    }
}

impl Rows for ParquetRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        while !self.next_of_group(row)? {
            if self.next_group == self.file.num_row_groups() {
                return Ok(false);
            }
            self.open_next_group()?;
        }
        self.done += 1;
        row.number = self.done;
        Ok(true)
    }

    fn dialect(&self) -> Dialect {
        self.dialect.clone()
    }

    fn narrow(&mut self, columns: &[usize]) {
        self.wanted.retain(|index| columns.contains(index));
        self.columns.retain(|column| columns.contains(&column.index));
    }
}

enum Value {
    Cell(Cell<'static>),
    Text(ByteArray),
}

impl Value {
    fn number(number: f64) -> Self {
        Self::Cell(if number.is_nan() { Cell::Empty } else { Cell::Number(number) })
    }

    /// A double would round an integer beyond 2⁵³, and so merge identifiers. It is kept as digits.
    fn whole(number: i128) -> Self {
        if number.unsigned_abs() > 1 << f64::MANTISSA_DIGITS {
            return Self::Text(number.to_string().into_bytes().into());
        }
        Self::number(number as i64 as f64)
    }

    fn moment(seconds_since_1970: i64) -> Self {
        let day = DateTime::from_timestamp(seconds_since_1970, 0).map(|moment| moment.date_naive());
        day.map_or_else(
            || Self::Text("a date out of range".into()),
            |day| Self::Cell(Cell::Date(day)),
        )
    }
}

/// What a column's stored integers or bytes stand for.
#[derive(Debug, Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// A decimal with this many places.
    Decimal(i32),
    Days,
    /// A moment, in this many ticks a second.
    Ticks(i64),
    /// A float of two bytes.
    Half,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => Self::Ticks(match stamp.unit {
                TimeUnit::MILLIS => 1_000,
                TimeUnit::MICROS => 1_000_000,
                TimeUnit::NANOS => 1_000_000_000,
            }),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Ticks(1_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Ticks(1_000_000),
            (_, ConvertedType::DATE) => Self::Days,
            (_, ConvertedType::DECIMAL) => Self::Decimal(column.type_scale()),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            (Some(LogicalType::Float16), _) => Self::Half,
            _ => Self::Plain,
        }
    }

    fn of_integer(self, signed: i64, unsigned: u64) -> Value {
        match self {
            Self::Plain | Self::Half => Value::whole(signed.into()),
            Self::Unsigned => Value::whole(unsigned.into()),
            Self::Decimal(places) => Value::number(signed as f64 / 10_f64.powi(places)),
            Self::Days => Value::moment(signed.saturating_mul(SECONDS_A_DAY)),
            Self::Ticks(ticks) => Value::moment(signed.div_euclid(ticks)),
        }
    }

    fn of_bytes(self, bytes: ByteArray) -> Value {
        match (self, bytes.data()) {
            // Two's complement, with the most significant byte first.
            (Self::Decimal(places), [first, rest @ ..]) => {
                let top = f64::from(first.cast_signed());
                let whole = rest.iter().fold(top, |sum, &byte| 256.0 * sum + f64::from(byte));
                Value::number(whole / 10_f64.powi(places))
            }
            (Self::Half, &[low, high]) => {
                Value::number(half::f16::from_le_bytes([low, high]).into())
            }
            _ => Value::Text(bytes),
        }
    }
}

struct Column {
    index: usize,
    reader: ColumnReader,
    meaning: Meaning,
    /// The definition level at which a row has a value, and not a null.
    level_of_values: i16,
    batch: std::vec::IntoIter<Value>,
}

impl Column {
    fn next(&mut self) -> Result<Option<Value>> {
        if self.batch.len() == 0 {
            self.batch = self.decode()?.into_iter();
        }
        Ok(self.batch.next())
    }

    fn decode(&mut self) -> Result<Vec<Value>> {
        let meaning = self.meaning;
        let level = self.level_of_values;
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch(reader, level, |flag| Value::Text(if flag { "true" } else { "false" }.into()))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                batch(reader, level, |n| meaning.of_integer(n.into(), n.cast_unsigned().into()))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                batch(reader, level, |n| meaning.of_integer(n, n.cast_unsigned()))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                batch(reader, level, |moment| Value::moment(moment.to_seconds()))
            }
            ColumnReader::FloatColumnReader(reader) => {
                batch(reader, level, |x| Value::number(x.into()))
            }
            ColumnReader::DoubleColumnReader(reader) => batch(reader, level, Value::number),
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch(reader, level, |bytes| meaning.of_bytes(bytes))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch(reader, level, |bytes| meaning.of_bytes(bytes.into()))
            }
        }
    }
}

/// The next rows of a column, with an empty cell for each null.
fn batch<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    level_of_values: i16,
    convert: impl Fn(T::T) -> Value,
) -> Result<Vec<Value>> {
    let mut levels = Vec::new();
    let mut stored = Vec::new();
    reader.read_records(BATCH, Some(&mut levels), None, &mut stored).map_err(damaged)?;
    let mut values = stored.into_iter().map(convert);
    if level_of_values == 0 {
        return Ok(values.collect());
    }
    let value_at = |level| (level == level_of_values).then(|| values.next()).flatten();
    Ok(levels
        .into_iter()
        .map(value_at)
        .map(|value| value.unwrap_or(Value::Cell(Cell::Empty)))
        .collect())
}
