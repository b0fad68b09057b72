//! Writes tables in each format, with as little as a reader needs.

use std::io::{Cursor, Write};

use chrono::NaiveDate;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Empty,
    Text(String),
    Number(f64),
    Day(NaiveDate),
    /// A cell of an xlsx sheet as it stands in the XML, from its attributes on. In ods and xls it
    /// is a formula without a value.
    Raw(&'static str),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) rows: Vec<Vec<Value>>,
    pub(crate) is_hidden: bool,
    /// Counted from 0.
    pub(crate) hidden_rows: Vec<usize>,
    /// The column and the first and last row of each merged cell, from 0.
    pub(crate) merged: Vec<(usize, usize, usize)>,
}

impl Sheet {
    /// From lines of cells between commas, of which those that read as numbers or ISO dates are.
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let cell = |text: &str| match (text.parse(), text.parse()) {
            _ if text.is_empty() => Value::Empty,
            (Ok(number), _) => Value::Number(number),
            (_, Ok(day)) => Value::Day(day),
            _ => Value::Text(text.into()),
        };
        let rows = text.lines().map(|line| line.split(',').map(cell).collect()).collect();
        Self { name: name.into(), rows, ..Self::default() }
    }
}

pub(crate) type Parts = Vec<(String, Vec<u8>)>;
pub(crate) type Writer = fn(&[Sheet]) -> Vec<u8>;

pub(crate) const WORKBOOKS: [(&str, Writer); 4] = [
    ("xlsx", |sheets| zip(&xlsx_parts(sheets, false))),
    ("ods", |sheets| zip(&ods_parts(sheets))),
    ("xlsb", |sheets| zip(&xlsb_parts(sheets))),
    ("xls", |sheets| container(&xls_stream(sheets))),
];

pub(crate) fn xlsx(sheets: &[Sheet]) -> Vec<u8> {
    WORKBOOKS[0].1(sheets)
}

pub(crate) fn zip(parts: &Parts) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1)))
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn serial(day: NaiveDate, counts_from_1904: bool) -> f64 {
    let first_of_2000 = if counts_from_1904 { 35_064 } else { 36_526 };
    (first_of_2000 + (day - NaiveDate::from_ymd_opt(2000, 1, 1).unwrap()).num_days()) as f64
}

const LINK: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

fn links(entries: impl Iterator<Item = (String, &'static str, String)>) -> Vec<u8> {
    let link = |(id, sort, target)| {
        format!(r#"<Relationship Id="{id}" Type="{LINK}/{sort}" Target="{target}"/>"#)
    };
    format!("<Relationships>{}</Relationships>", entries.map(link).collect::<String>()).into()
}

/// The parts that lead to the workbook and its sheets, whose names have this ending.
fn links_of(sheets: &[Sheet], ending: &str) -> Parts {
    let to_sheet = |i| (format!("s{i}"), "worksheet", format!("worksheets/sheet{i}.{ending}"));
    let to_book = ("b".into(), "officeDocument", format!("xl/workbook.{ending}"));
    vec![
        ("_rels/.rels".into(), links([to_book].into_iter())),
        (format!("xl/_rels/workbook.{ending}.rels"), links((0..sheets.len()).map(to_sheet))),
    ]
}

fn cell_name(column: usize, row: usize) -> String {
    format!("{}{}", char::from(b'A' + column as u8), row + 1)
}

/// Style 1 is a date, 2 has the bare letters CHF, and 3 is in dollars.
pub(crate) fn xlsx_parts(sheets: &[Sheet], counts_from_1904: bool) -> Parts {
    let mut parts = links_of(sheets, "xml");
    let mut entries = String::new();
    for (i, sheet) in sheets.iter().enumerate() {
        let state = if sheet.is_hidden { "hidden" } else { "visible" };
        entries +=
            &format!(r#"<sheet name="{}" sheetId="{i}" state="{state}" r:id="s{i}"/>"#, sheet.name);
        let mut xml = String::from("<worksheet><sheetData>");
        for (row, cells) in sheet.rows.iter().enumerate() {
            xml +=
                &format!(r#"<row r="{}" hidden="{}">"#, row + 1, sheet.hidden_rows.contains(&row));
            for (column, cell) in cells.iter().enumerate() {
                let rest = match cell {
                    Value::Empty => continue,
                    Value::Text(text) => format!(r#"t="inlineStr"><is><t>{text}</t></is>"#),
                    Value::Number(number) => format!("><v>{number}</v>"),
                    Value::Day(day) => {
                        format!(r#"s="1"><v>{}</v>"#, serial(*day, counts_from_1904))
                    }
                    Value::Raw(xml) => (*xml).into(),
                };
                xml += &format!(r#"<c r="{}" {rest}</c>"#, cell_name(column, row));
            }
            xml += "</row>";
        }
        xml += "</sheetData><mergeCells>";
        for &(column, first, last) in &sheet.merged {
            xml += &format!(
                r#"<mergeCell ref="{}:{}"/>"#,
                cell_name(column, first),
                cell_name(column, last)
            );
        }
        parts.push((
            format!("xl/worksheets/sheet{i}.xml"),
            (xml + "</mergeCells></worksheet>").into(),
        ));
    }
    let book = format!(
        r#"<workbook xmlns:r="{LINK}"><workbookPr date1904="{counts_from_1904}"/><sheets>{entries}</sheets><calcPr fullCalcOnLoad="1"/></workbook>"#
    );
    let styles = r##"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="#,##0.00 CHF"/><numFmt numFmtId="165" formatCode="[$$-409]#,##0"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>"##;
    parts
        .extend([("xl/workbook.xml".into(), book.into()), ("xl/styles.xml".into(), styles.into())]);
    parts
}

pub(crate) fn ods_parts(sheets: &[Sheet]) -> Parts {
    let mut xml = String::from(
        r#"<office:document-content><office:automatic-styles><style:style style:name="hidden"><style:table-properties table:display="false"/></style:style></office:automatic-styles><office:body><office:spreadsheet>"#,
    );
    for sheet in sheets {
        let style = if sheet.is_hidden { r#" table:style-name="hidden""# } else { "" };
        xml += &format!(r#"<table:table table:name="{}"{style}>"#, sheet.name);
        for (row, cells) in sheet.rows.iter().enumerate() {
            let visibility = if sheet.hidden_rows.contains(&row) { "filter" } else { "visible" };
            xml += &format!(r#"<table:table-row table:visibility="{visibility}">"#);
            for (column, cell) in cells.iter().enumerate() {
                let merged =
                    sheet.merged.iter().find(|merged| (merged.0, merged.1) == (column, row));
                let span = merged.map_or(1, |merged| merged.2 - row + 1);
                let rest = match cell {
                    Value::Empty => ">".into(),
                    Value::Text(text) => {
                        format!(r#"office:value-type="string"><text:p>{text}</text:p>"#)
                    }
                    Value::Number(number) => {
                        format!(r#"office:value-type="float" office:value="{number}">"#)
                    }
                    Value::Day(day) => {
                        format!(r#"office:value-type="date" office:date-value="{day}">"#)
                    }
                    Value::Raw(_) => r#"table:formula="of:=1+1">"#.into(),
                };
                xml += &format!(
                    r#"<table:table-cell table:number-rows-spanned="{span}" {rest}</table:table-cell>"#
                );
            }
            xml += "</table:table-row>";
        }
        xml += "</table:table>";
    }
    xml += "</office:spreadsheet></office:body></office:document-content>";
    vec![
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
        ("content.xml".into(), xml.into()),
    ]
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()).collect()
}

fn halves(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u16).to_le_bytes()).collect()
}

fn utf16(text: &str) -> (usize, Vec<u8>) {
    (text.encode_utf16().count(), text.encode_utf16().flat_map(u16::to_le_bytes).collect())
}

/// The binary formats get their dates as bare counts of days.
fn number_in(cell: &Value) -> Option<Vec<u8>> {
    match cell {
        Value::Number(number) => Some(number.to_le_bytes().into()),
        Value::Day(day) => Some(serial(*day, false).to_le_bytes().into()),
        _ => None,
    }
}

pub(crate) fn xlsb_parts(sheets: &[Sheet]) -> Parts {
    let packed = |number: usize| match number {
        ..128 => vec![number as u8],
        _ => vec![number as u8 | 0x80, (number >> 7) as u8],
    };
    let record = |sort: usize, data: &[u8]| [&packed(sort), &packed(data.len()), data].concat();
    let text = |text: &str| [words(&[utf16(text).0]), utf16(text).1].concat();
    let mut parts = links_of(sheets, "bin");
    let mut book = record(131, &[]);
    for (i, sheet) in sheets.iter().enumerate() {
        let entry =
            [words(&[sheet.is_hidden.into(), i + 1]), text(&format!("s{i}")), text(&sheet.name)];
        book.extend(record(156, &entry.concat()));
        let mut part =
            [record(129, &[]), record(148, &words(&[0, 0, 0, 0])), record(145, &[])].concat();
        for (row, cells) in sheet.rows.iter().enumerate() {
            let flags = if sheet.hidden_rows.contains(&row) { 0x1000_0000 } else { 0 };
            part.extend(record(0, &words(&[row, 0, flags, 0, 0])));
            for (column, cell) in cells.iter().enumerate() {
                part.extend(match (cell, number_in(cell)) {
                    (_, Some(number)) => record(5, &[words(&[column, 0]), number].concat()),
                    (Value::Text(words_in), _) => {
                        record(6, &[words(&[column, 0]), text(words_in)].concat())
                    }
                    _ => Vec::new(),
                });
            }
        }
        part.extend([record(146, &[]), record(177, &words(&[sheet.merged.len()]))].concat());
        for &(column, first, last) in &sheet.merged {
            part.extend(record(176, &words(&[first, last, column, column])));
        }
        part.extend([record(178, &[]), record(130, &[])].concat());
        parts.push((format!("xl/worksheets/sheet{i}.bin"), part));
    }
    book.extend([record(144, &[]), record(157, &[0; 26]), record(132, &[])].concat());
    parts.push(("xl/workbook.bin".into(), book));
    parts
}

pub(crate) fn xls_stream(sheets: &[Sheet]) -> Vec<u8> {
    let record = |sort: usize, data: &[u8]| [&halves(&[sort, data.len()]), data].concat();
    let opening = |sort: usize| record(0x809, &halves(&[0x600, sort, 0, 0, 0, 0, 0, 0]));
    let entry = |sheet: &Sheet, offset: usize| {
        let (length, name) = utf16(&sheet.name);
        record(
            0x85,
            &[words(&[offset]), vec![sheet.is_hidden.into(), 0, length as u8, 1], name].concat(),
        )
    };
    let mut globals = opening(5);
    let start = globals.len() + sheets.iter().map(|sheet| entry(sheet, 0).len()).sum::<usize>() + 4;
    let mut body = Vec::new();
    for sheet in sheets {
        globals.extend(entry(sheet, start + body.len()));
        body.extend(opening(0x10));
        for (row, cells) in sheet.rows.iter().enumerate() {
            let flags = if sheet.hidden_rows.contains(&row) { 0x20 } else { 0 };
            body.extend(record(0x208, &halves(&[row, 0, cells.len(), 255, 0, 0, flags, 0])));
            for (column, cell) in cells.iter().enumerate() {
                body.extend(match (cell, number_in(cell)) {
                    (_, Some(number)) => {
                        record(0x203, &[halves(&[row, column, 0]), number].concat())
                    }
                    (Value::Text(text), _) => {
                        let (length, units) = utf16(text);
                        record(0x204, &[halves(&[row, column, 0, length]), vec![1], units].concat())
                    }
                    (Value::Raw(_), _) => {
                        record(6, &halves(&[row, column, 0, 3, 0, 0, 0xffff, 0, 0, 0, 3, 0x11e, 0]))
                    }
                    _ => Vec::new(),
                });
            }
        }
        for &(column, first, last) in &sheet.merged {
            body.extend(record(0xe5, &halves(&[1, first, last, column, column])));
        }
        body.extend(record(0xa, &[]));
    }
    [globals, record(0xa, &[]), body].concat()
}

/// The compound file that holds an xls stream.
pub(crate) fn container(stream: &[u8]) -> Vec<u8> {
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(stream).unwrap();
    file.flush().unwrap();
    file.into_inner().into_inner()
}

/// The columns Date and Loss, in groups of seven rows. `style` chooses their types and the codec.
#[cfg(feature = "parquet")]
pub(crate) fn parquet(claims: &[(NaiveDate, Option<i64>)], style: usize) -> Vec<u8> {
    use parquet::basic::Compression;
    use parquet::data_type::{DoubleType, Int32Type, Int64Type};
    use parquet::file::{properties::WriterProperties, writer::SerializedFileWriter};
    let is_plain = style.is_multiple_of(2);
    let columns = match is_plain {
        true => "required int32 Date (DATE); optional double Loss;",
        false => {
            "required int64 Date (TIMESTAMP(NANOS,false)); optional int64 Loss (DECIMAL(15,2));"
        }
    };
    let schema =
        parquet::schema::parser::parse_message_type(&format!("message claims {{ {columns} }}"));
    let codecs =
        [Compression::SNAPPY, Compression::ZSTD(Default::default()), Compression::UNCOMPRESSED];
    let properties = WriterProperties::builder().set_compression(codecs[style % 3]).build();
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema.unwrap().into(), properties.into()).unwrap();
    for claims in claims.chunks(7) {
        let days = claims.iter().map(|claim| claim.0.to_epoch_days());
        let cents = claims.iter().filter_map(|claim| claim.1);
        let levels: Vec<i16> = claims.iter().map(|claim| claim.1.is_some().into()).collect();
        let mut group = file.next_row_group().unwrap();
        macro_rules! column {
            ($type:ty, $values:expr, $levels:expr) => {{
                let mut column = group.next_column().unwrap().unwrap();
                column
                    .typed::<$type>()
                    .write_batch(&$values.collect::<Vec<_>>(), $levels, None)
                    .unwrap();
                column.close().unwrap();
            }};
        }
        if is_plain {
            column!(Int32Type, days, None);
            column!(DoubleType, cents.map(|cents| cents as f64 / 100.0), Some(&levels));
        } else {
            column!(
                Int64Type,
                days.map(|day| (i64::from(day) * 24 + 23) * 3_600_000_000_000),
                None
            );
            column!(Int64Type, cents, Some(&levels));
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}
