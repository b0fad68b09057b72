//! Claims files as people save them.

use cedent::Result;
use cedent::data::{Decimal, Reader, Totals};
use cedent_tests::workbook;

const AMOUNTS: [f64; 4] = [1200.5, 800.0, 4_000_000.0, 35.25];

fn amounts(reader: Reader, bytes: impl AsRef<[u8]>) -> Result<Vec<f64>> {
    Ok(reader.read_from(bytes.as_ref())?.amounts().to_vec())
}

fn loss() -> Reader {
    Reader::new().with_column("loss")
}

#[track_caller]
fn assert_refused(reader: Reader, bytes: impl AsRef<[u8]>, words: &[&str]) {
    let error = amounts(reader, bytes).unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)), "`{error}` lacks {words:?}");
}

#[test]
fn every_spelling_gives_the_same_claims() -> Result<()> {
    let plain = "id,Loss\n1,1200.5\n2,800\n3,4000000\n4,35.25\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let rows: Vec<Vec<String>> = format!("Fire\n{plain}")
        .lines()
        .map(|row| row.split(',').map(String::from).collect())
        .collect();
    let files: [Vec<u8>; 11] = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace('\n', "\r").replace(',', "\t").to_uppercase().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        b"Sch\xe4den 2024\n\nid;Loss\n1;1.200,50 \x80\n2;800 \x80\n\n3;4.000.000 \x80\n4;35,25 \x80\n".into(),
        "id,Loss\n1,\"$1,200.50\"\n2,$800\n3,\"$4,000,000\"\n4,$35.25\n,\n".into(),
        "id;Loss\n1;1 200,5\n2;800\n3;4\u{a0}000\u{a0}000\n4;35,25".into(),
        "id;Loss\n1;1'200.5\n2;800\n3;4'000'000\n4;35.25".into(),
        "id , loss \n1 , 1.2005E+03\n2 , 8e2\n3 , 4E6\n4 , 3.525e1\n".into(),
        workbook(&rows).unwrap(),
    ];
    for file in files {
        assert_eq!(amounts(loss(), &file)?, AMOUNTS, "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(amounts(Reader::new(), "1200.5\n800\n4000000\n35.25\n")?, AMOUNTS);
    Ok(())
}

#[test]
fn what_cannot_be_told_names_the_option_that_settles_it() -> Result<()> {
    let doubtful = "loss\n1.234\n5.678\n12.345\n";
    assert_refused(loss(), doubtful, &["decimal"]);
    assert_eq!(amounts(loss().with_decimal(Decimal::Comma), doubtful)?, [1234.0, 5678.0, 12345.0]);
    assert_refused(Reader::new(), "paid,reserve\n10,20\n30,45\n", &["column", "paid", "reserve"]);
    assert_refused(Reader::new().with_column("los"), "id,loss\n1,20\n", &["loss"]);
    Ok(())
}

#[test]
fn a_bad_row_is_reported_and_never_passed_over_in_silence() -> Result<()> {
    let with = |row: &str| format!("name,loss\na,10\nb,25\nc,40\n{row}\n");
    for row in ["d,n/a", "d,-5", "d,(5)", "d,", "Total,75", "d,NaN", "d,1e999"] {
        assert_refused(loss(), with(row), &["row 5"]);
    }
    for (reader, row) in
        [(loss().with_skip_bad_rows(true), "d,n/a"), (loss().with_totals(Totals::Drop), "Total,75")]
    {
        let claims = reader.read_from(with(row).as_bytes())?;
        assert_eq!((claims.count(), claims.warnings().len()), (3, 1));
    }
    Ok(())
}

#[test]
fn weights_and_dates_give_the_law_and_the_counts() -> Result<()> {
    let file = "date,loss,n\n2021-03-01,10,3\n2021-07-09,20,1\n2023-01-30,70,1\n";
    let claims = loss().with_weight("n").with_date("date").read_from(file.as_bytes())?;
    assert_eq!(claims.mean(), 24.0);
    assert_eq!(claims.counts_per_year(), [(2021, 4.0), (2022, 0.0), (2023, 1.0)]);
    Ok(())
}

#[test]
fn what_is_too_large_or_no_table_is_refused() {
    assert_refused(loss(), format!("loss\n{}\n", "1".repeat(2 << 20)), &["MiB"]);
    assert_refused(loss(), workbook(&vec![vec!["x".repeat(1 << 20)]; 80]).unwrap(), &["unpack"]);
    assert_refused(loss(), b"\xd0\xcf\x11\xe0 and so on", &["xlsx"]);
    assert!(amounts(loss(), "").is_err() && amounts(loss(), "loss\n").is_err());
}
