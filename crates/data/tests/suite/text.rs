//! Text files: their encodings, delimiters, headers and numbers.

use cedent_core::Result;
use cedent_data::{Decimal, Reader, Totals};

use crate::support::{amounts, assert_refused, assert_warned, loss, read};
use crate::writers::{Sheet, Value, gzip, xlsx};

const AMOUNTS: [f64; 4] = [1200.5, 800.0, 4_000_000.0, 35.25];

#[test]
fn every_spelling_gives_the_same_claims() -> Result<()> {
    let plain = "id,Loss\n1,1200.5\n2,800\n3,4000000\n4,35.25\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let files: [Vec<u8>; 14] = [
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
        "id,Loss\n1,1.2005K\n2,€0.8k\n3,4 M\n4,35.25\n".into(),
        "Claim;Loss\nid;(EUR)\n1;1200,5\n2;800\n3;4 Mio. €\n4;35,25\n".into(),
        "id,Loss\n-,$\n1,１２００．５\n2,800\n3,4000000\n4,35.25\n".into(),
        gzip(plain.as_bytes()),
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
    assert_refused(loss(), "id,loss,note\na,10,\nb,103,400,\nc,7,x\n", &["row 3", "4 cells"]);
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
    let rows = vec![vec![Value::Text("x".repeat(1 << 20))]; 80];
    assert_refused(loss(), xlsx(&[Sheet { rows, ..Sheet::default() }]), &["unpack"]);
    let unmarked: Vec<u8> = "loss\n7\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(loss(), &unmarked, &["`encoding`"]);
    assert_eq!(amounts(loss().with_encoding("utf-16le"), unmarked).unwrap(), [7.0]);
    assert_refused(loss(), "<html><table><tr><td>1</td></tr></table>", &["web page"]);
    assert_refused(loss(), gzip(&gzip(b"loss\n1\n")), &["twice"]);
    let packed = gzip("loss\n1\n2\n5\n".repeat(9).as_bytes());
    assert!(amounts(loss(), &packed[..packed.len() - 6]).is_err());
    assert_refused(loss(), b"\xd0\xcf\x11\xe0 and so on", &["xlsx"]);
    assert!(amounts(loss(), "").is_err() && amounts(loss(), "loss\n").is_err());
}

#[test]
fn quoted_commas_part_thousands_only_in_a_comma_separated_file() -> Result<()> {
    for file in ["id,loss\na,\"79,100\"\nb,\"4,500\"\n", "loss\n\"79,100\"\n\"4,500\"\n"] {
        let claims = loss().read_from(file.as_bytes())?;
        assert_eq!((claims.amounts(), claims.notes().len()), (&[79_100.0, 4500.0][..], 1));
    }
    assert_refused(loss(), "id;loss\na;\"79,100\"\nb;\"4,500\"\n", &["decimal"]);
    assert_eq!(amounts(loss(), "id,loss\na,\"79,100\"\nb,\"4,5\"\n")?, [79.1, 4.5]);
    Ok(())
}

#[test]
fn a_header_may_have_two_rows() -> Result<()> {
    let file = "Claim,Gross,,Net,\n,Paid,Reserve,Paid,Reserve\na,10,1,7,2\nb,30,5,9,4\n";
    assert_eq!(amounts(Reader::new().with_column("Net Paid"), file)?, [7.0, 9.0]);
    assert_refused(Reader::new().with_column("Paid"), file, &["both named"]);
    assert_refused(Reader::new().with_column("Net"), file, &["Net Paid"]);
    let file = "Date of,Gross\nloss,amount\n2020-01-05,10\n2021-01-05,30\n";
    let claims =
        Reader::new().with_column("Gross").with_date("date of loss").read_from(file.as_bytes())?;
    assert_eq!(claims.counts_per_year(), [(2020, 1.0), (2021, 1.0)]);
    assert_refused(loss(), "id,loss\na,pending\nb,30\nc,50\n", &["row 2", "pending"]);
    Ok(())
}

#[test]
fn leaving_rows_out_is_advised_only_if_they_are_few() {
    let file =
        |bad: usize| format!("id,loss\n{}{}", "a,7\n".repeat(20 - bad), "b,tbc\n".repeat(bad));
    assert_refused(loss(), file(2), &["skip_bad_rows", "2 of the 20"]);
    let error = amounts(loss(), file(12)).unwrap_err().to_string();
    assert!(error.contains("12 of the 20") && !error.contains("skip_bad_rows"), "{error}");
}

#[test]
fn a_multiple_may_stand_before_its_currency() -> Result<()> {
    let cells = ["57.4 TEUR", "57.4 T€", "TEUR 57.4", "57.4 tkr", "MSEK 0.0574", "kCHF 57.4"];
    for cell in cells.into_iter().chain(["TRY 57400", "57400 MXN"]) {
        assert_eq!(amounts(loss(), format!("id,loss\na,{cell}"))?, [57_400.0], "{cell}");
    }
    for cell in ["$5T", "5T$", "EUR 5T", "M$5", "5%"] {
        assert_refused(loss(), format!("id,loss\na,7\nb,{cell}"), &["row 3", "not a number"]);
    }
    Ok(())
}

#[test]
fn rows_between_two_ditto_marks_are_not_lost_in_silence() -> Result<()> {
    let file = "year;cause;loss\n2021;fire;1100\n2021;\";52000\n2021;\";1300\n2022;flood;2450";
    assert_warned(&read(loss(), file)?, &["Row 3", "ditto"]);
    let address = "year,place,loss\n2021,\"1 Quay,\nHull\",1100\n2021,York,52000";
    assert_eq!(read(loss(), address)?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn years_and_column_numbers_in_a_header_are_no_claims() -> Result<()> {
    let developed = "Date,Incurred at,\n,2022,2023\n2020-01-02,40,95\n2020-03-02,13,26";
    for column in ["3", "2023", "Incurred at 2023"] {
        assert_eq!(
            amounts(Reader::new().with_column(column), developed)?,
            [95.0, 26.0],
            "{column}"
        );
    }
    assert_eq!(
        amounts(Reader::new().with_column("2023"), "2022,2023\n40,95\n13,26")?,
        [95.0, 26.0]
    );
    assert_eq!(amounts(loss(), "date,loss\n1,2\n2020-01-02,95\n2020-03-02,26")?, [95.0, 26.0]);
    assert_eq!(amounts(loss(), "id,loss\n-,-\n1,95\n2,26")?, [95.0, 26.0]);
    // Claims may count on by chance.
    assert_eq!(amounts(loss(), "id,loss\n1,2\n2,95")?, [2.0, 95.0]);
    assert_eq!(amounts(loss(), "year,loss\n2022,2023\n2022,95")?, [2023.0, 95.0]);
    Ok(())
}

#[test]
fn the_index_of_a_data_frame_is_no_column_of_amounts() -> Result<()> {
    assert_eq!(amounts(Reader::new(), "Size,__index_level_0__\n70,3\n15,8")?, [70.0, 15.0]);
    Ok(())
}

#[test]
fn western_signs_are_read_however_few_they_are_and_however_late_they_come() -> Result<()> {
    let plain: String = (0..30_000).map(|row| format!("some place,{}\n", 1000 + row)).collect();
    for before in ["", &plain] {
        for cell in ["£5", "5 €", "€5", "¥5", "5\u{a0}EUR"] {
            let text = format!("place,loss\n{before}x,{cell}\n");
            for bytes in [text.as_bytes(), &encoding_rs::WINDOWS_1252.encode(&text).0] {
                assert_eq!(amounts(loss(), bytes)?.last(), Some(&5.0), "{cell}");
            }
        }
    }
    Ok(())
}

#[test]
fn rows_keep_their_cells_and_their_numbers_across_the_pieces_of_a_long_file() -> Result<()> {
    for end in ["\n", "\r\n", "\r"] {
        let row = |row: usize| match row % 3 {
            0 => format!("\"a \"\"long\"\"{end}note\";{row},5{end}"),
            _ => format!("{};{row},5{end}", "x".repeat(row % 90)),
        };
        let file = format!("note;loss{end}{}", (0..15_000).map(row).collect::<String>());
        let found = amounts(loss(), &file)?;
        assert!(found.into_iter().eq((0..15_000).map(|row| f64::from(row) + 0.5)));
        assert_refused(loss(), format!("{file}x;tbc"), &["row 20002", "tbc"]);
        assert_refused(loss(), format!("{file}\"x;7"), &["row 20002", "never closed"]);
    }
    Ok(())
}

#[test]
fn an_amount_is_the_nearest_double_under_either_mark() -> Result<()> {
    let mut random = crate::support::Random::new(2);
    let mut digits = |most: usize| -> String {
        (0..=random.below(most)).map(|_| (1 + random.below(9)).to_string()).collect()
    };
    let cells: Vec<String> = (0..3000).map(|_| format!("{}.{}", digits(14), digits(9))).collect();
    let expected: Vec<f64> = cells.iter().map(|cell| cell.parse().unwrap()).collect();
    for mark in [".", ","] {
        let rows: String =
            cells.iter().map(|cell| format!("\nx;{cell}").replace('.', mark)).collect();
        assert_eq!(amounts(loss().with_totals(Totals::Keep), format!("id;loss{rows}"))?, expected);
    }
    Ok(())
}
