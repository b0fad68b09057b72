//! Any columns of a table.

use std::sync::Arc;

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Result, Table};
use cedent_data::{Field, Frame, PARAMETERS, Reader, Series, read_table};

#[test]
fn each_sort_of_field_comes_back_with_its_rows() -> Result<()> {
    let file = "Events\nDate;Line;Sample;Loss\n02.03.2020;Fire;-1;1.200\n\n13.03.2021;Motor;2;7,5\n14.03.2021;Fire;3;9\n";
    let fields = [
        Field::amount("column", "loss"),
        Field::number("sample", "sample"),
        Field::label("line", "line"),
        Field::date("date", "date"),
        Field::number("weight", "weight").if_present(),
    ];
    let records = Reader::new().read_fields_from(file.as_bytes(), &fields)?;
    assert_eq!(records.numbers(0), Some(&[1200.0, 7.5, 9.0][..]));
    assert_eq!(records.numbers(1), Some(&[-1.0, 2.0, 3.0][..]));
    assert_eq!(records.labels(2), Some((&[0, 1, 0][..], &["Fire".into(), "Motor".into()][..])));
    let first = records.dates(3).unwrap()[0];
    assert_eq!((first.year(), first.day()), (2020, Some(62)));
    assert_eq!(records.numbers(4), None);
    assert_eq!([0, 1, 2].map(|record| records.row(record)), [3, 5, 6]);
    Ok(())
}

#[test]
fn a_frame_stands_for_a_file_and_its_gaps_are_not_passed_over() -> Result<()> {
    let read = |losses: Vec<f64>| {
        let frame = Frame::new().with_column("Loss", Series::Numbers(losses))?;
        let context = Context::new().with_object("claims", Arc::new(frame));
        let keys = Table::new().with("path", "claims");
        read_table(
            &Arguments::new(&keys, PARAMETERS, &context)?,
            &[Field::amount("column", "loss")],
        )
    };
    assert_eq!(read(vec![5.0, 9.5])?.numbers(0), Some(&[5.0, 9.5][..]));
    assert!(read(vec![5.0, f64::NAN]).unwrap_err().to_string().contains("claims: row 2"));
    Ok(())
}

#[cfg(feature = "parquet")]
#[test]
fn half_precision_numbers_in_parquet_stay_apart() -> Result<()> {
    use parquet::data_type::{FixedLenByteArray, FixedLenByteArrayType};
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;
    let schema = "message years { required fixed_len_byte_array(2) Year (FLOAT16); }";
    let schema = parse_message_type(schema).unwrap().into();
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Default::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    // These are 1, 2 and 3.
    let years = [0x3c, 0x40, 0x42].map(|high| FixedLenByteArray::from(vec![0, high]));
    column.typed::<FixedLenByteArrayType>().write_batch(&years, None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    let bytes = file.into_inner().unwrap();
    let records = Reader::new().read_fields_from(&bytes[..], &[Field::label("year", "year")])?;
    assert_eq!(records.labels(0).unwrap().1, ["1", "2", "3"]);
    Ok(())
}

#[test]
fn a_file_is_read_again_only_if_it_has_changed() -> Result<()> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (keys, context) =
        (Table::new().with("path", file.path().to_str().unwrap()), Context::new());
    let read = || {
        read_table(
            &Arguments::new(&keys, PARAMETERS, &context.fork())?,
            &[Field::amount("column", "loss")],
        )
    };
    std::fs::write(&file, "loss\n5\n").unwrap();
    assert!(Arc::ptr_eq(&read()?, &read()?));
    std::fs::write(&file, "loss\n70\n").unwrap();
    assert_eq!(read()?.numbers(0), Some(&[70.0][..]));
    Ok(())
}

#[cfg(feature = "parquet")]
#[test]
fn a_folder_of_parquet_files_is_one_table_with_its_partitions_as_columns() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let day = chrono::NaiveDate::from_ymd_opt(2020, 1, 5).unwrap();
    for (style, (line, cents)) in [("Fire", 500), ("Motor", 1300)].into_iter().enumerate() {
        let part = folder.path().join(format!("Line={line}"));
        std::fs::create_dir(&part).unwrap();
        std::fs::write(
            part.join("part-0.parquet"),
            crate::writers::parquet(&[(day, Some(cents))], style),
        )
        .unwrap();
    }
    std::fs::write(folder.path().join("_SUCCESS"), "").unwrap();
    let records = Reader::new().read_fields(
        folder.path(),
        &[Field::amount("column", "loss"), Field::label("line", "line")],
    )?;
    assert_eq!(records.numbers(0), Some(&[5.0, 13.0][..]));
    assert_eq!(records.labels(1).unwrap().1, ["Fire", "Motor"]);
    assert_eq!(records.place(1).replace('\\', "/"), "row 1 of `Line=Motor/part-0.parquet`");
    Ok(())
}

#[test]
fn a_frame_may_lend_its_columns_and_a_field_is_found_by_its_key() -> Result<()> {
    let rows = 140_000;
    let loss = |row: usize| (row * row % 1_000_003) as f64 + 0.5;
    let names = || vec!["Fire".into(), "Motor".into()];
    let frame = Frame::new()
        .with_lent_column("Loss", rows, move |rows| Ok(Series::Numbers(rows.map(loss).collect())))?
        .with_lent_column("Line", rows, move |rows| {
            Ok(Series::Coded(rows.map(|row| row as u32 % 2).collect(), names()))
        })?;
    let context = Context::new().with_object("claims", Arc::new(frame));
    let keys = Table::new().with("path", "claims").with("skip_rows", 1);
    let fields = [Field::amount("column", "loss"), Field::label("line", "line")];
    let records = read_table(&Arguments::new(&keys, PARAMETERS, &context)?, &fields)?;
    assert!(records.numbers("column").unwrap().iter().copied().eq((1..rows).map(loss)));
    assert_eq!(records.labels("line").unwrap().1, ["Motor", "Fire"]);
    assert_eq!((records.row(0), records.numbers("weight")), (2, None));
    Ok(())
}

#[cfg(feature = "parquet")]
#[test]
fn long_identifiers_in_parquet_stay_apart() -> Result<()> {
    use parquet::data_type::Int64Type;
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;
    let schema = "message events { required int64 Signed; required int64 Unsigned (UINT_64); }";
    let schema = parse_message_type(schema).unwrap().into();
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Default::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    while let Some(mut column) = group.next_column().unwrap() {
        let numbers = [7, i64::MAX - 1, i64::MAX, -1];
        column.typed::<Int64Type>().write_batch(&numbers, None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    let bytes = file.into_inner().unwrap();
    for (column, last) in [("signed", "-1".into()), ("unsigned", u64::MAX.to_string())] {
        let records =
            Reader::new().read_fields_from(&bytes[..], &[Field::label("line", column)])?;
        let names = ["7".into(), (i64::MAX - 1).to_string(), i64::MAX.to_string(), last];
        assert_eq!(records.labels(0).unwrap().1, names);
    }
    Ok(())
}
