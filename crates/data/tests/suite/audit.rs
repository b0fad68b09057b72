//! The audit: rows that are no claims, and columns that change what the rows mean.

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Parameter, Result};
use cedent_data::{Field, Reader, Totals};
use serde_json::json;

use crate::support::{Random, amounts, assert_refused, assert_warned, keyed, loss, read};
use crate::writers::{Sheet, xlsx};

#[test]
fn subtotals_without_a_label_are_found() -> Result<()> {
    let files = [
        "year,id,loss\n2020,a,100\n2020,b,200\n2020,c,300\n2020,,600\n2021,d,70\n2021,e,15\n2021,,85",
        "year,id,loss\n2020,,600\n2020,a,100\n2020,b,200\n2020,c,300\n2021,,85\n2021,d,70\n2021,e,15",
        "year,id,loss\n2020,a,100\n2020,b,200\n2020,c,300\n2021,d,70\n2021,e,15\n2021,,85",
        "year,id,loss\n2020,a,100\n2020,b,200\n2020,c,300\n2020,,600\n2021,d,70\n2021,e,15\n2021,,85\n2021,,685",
    ];
    for file in files {
        assert_refused(loss().with_date("year"), file, &["totals"]);
        let kept = amounts(loss().with_date("year").with_totals(Totals::Drop), file)?;
        assert_eq!(kept, [100.0, 200.0, 300.0, 70.0, 15.0], "{file}");
    }
    let bare = "loss\n111\n25\n136\n70\n15\n9\n94\n230";
    assert_eq!(amounts(loss().with_totals(Totals::Drop), bare)?, [111.0, 25.0, 70.0, 15.0, 9.0]);
    assert_eq!(amounts(loss(), "id,loss\na,10\nb,20\nc,30\nd,40\ne,50")?.len(), 5);
    Ok(())
}

#[test]
fn totals_of_subtotals_are_found_wherever_they_stand() -> Result<()> {
    let mut random = Random::new(3);
    for case in 0..24 {
        // A total's row has only its amount, or its year too, or there is no other column.
        let (header, of_claim, of_total) = [
            ("year,id,loss", "YEAR,ID,", ",,"),
            ("year,id,loss", "YEAR,ID,", "YEAR,,"),
            ("loss", "", ""),
        ][case % 3];
        let mut claims = Vec::new();
        let mut sheets = Vec::new();
        let mut whole = header.to_string();
        for year in ["2020", "2021", "2022"] {
            let has_totals = year == "2021" || case % 2 == 0 || random.one_in(2);
            let mut rows = String::new();
            let mut write = |start: &str, amount: usize| {
                rows += &format!("\n{start}{amount}")
                    .replace("YEAR", year)
                    .replace("ID", &format!("c{amount}"));
            };
            let mut of_year = 0;
            for _ in 0..2 + random.below(2) {
                let group: Vec<usize> =
                    (0..3 + random.below(3)).map(|_| 100_000 + random.below(99_999)).collect();
                group.iter().for_each(|&amount| write(of_claim, amount));
                claims.extend(group.iter().map(|&amount| amount as f64));
                of_year += group.iter().sum::<usize>();
                has_totals.then(|| write(of_total, group.iter().sum()));
            }
            has_totals.then(|| write(of_total, of_year));
            sheets.push(Sheet::new(year, &format!("{header}{rows}")));
            whole += &rows;
        }
        let mut files = vec![xlsx(&sheets)];
        files.extend((case % 2 == 0).then(|| whole.clone().into_bytes()));
        for file in &files {
            for reader in [Some(loss()), (header != "loss").then(|| loss().with_date("year"))]
                .into_iter()
                .flatten()
            {
                assert_refused(reader.clone(), file, &["totals"]);
                assert_eq!(amounts(reader.with_totals(Totals::Drop), file)?, claims, "{whole}");
            }
        }
    }
    Ok(())
}

#[test]
fn an_amount_above_its_limit_gets_a_warning() -> Result<()> {
    let limited = || loss().with_limit_column("limit");
    let claims = read(limited(), "loss,limit\n110,500\n500,500\n900,500\n950,0")?;
    assert_warned(&claims, &["above its limit in 1 of", "row 4"]);
    assert_eq!(read(limited(), "loss,limit\n110,500\n500,500\n950,")?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn round_claims_that_add_up_by_chance_are_kept() -> Result<()> {
    let files = ["loss\n1\n2\n3\n5\n8\n13", "loss,cause\n50,a\n50,b\n100,c\n77,c\n13,d\n9,e"];
    for file in files {
        assert_eq!(read(loss(), file)?.count(), 6);
    }
    Ok(())
}

#[test]
fn a_surplus_delimiter_is_told_from_an_amount_cut_in_two() -> Result<()> {
    let with = |row: &str| format!("id,loss,paid\n1,10,5\n{row}\n3,40,8\n");
    assert_eq!(amounts(loss(), with("2,25,7,"))?, [10.0, 25.0, 40.0]);
    assert_refused(loss(), with("2,25,700,"), &["row 3", "cells"]);
    assert_refused(loss(), "id,loss,note\n1,10,a\n2,25,7,\n3,40,\n", &["row 3", "cells"]);
    Ok(())
}

#[test]
fn rows_that_were_pasted_twice_are_refused_and_round_amounts_are_not() -> Result<()> {
    let mut random = Random::new(8);
    for count in [6, 300, 30_000] {
        let rows: Vec<String> = (0..count)
            .map(|_| format!("{},{}\n", 2020 + random.below(3), 1000 + random.below(9_000_000)))
            .collect();
        let block = rows[count / 3..].concat();
        let adjacent: String = rows.iter().map(|row| row.repeat(2)).collect();
        for doubled in [rows.concat().repeat(2), adjacent, rows.concat() + &block]
            .iter()
            .take(2 + usize::from(count > 6))
        {
            let file = format!("year,loss\n{doubled}");
            assert_refused(loss(), &file, &["repeats", "`duplicates`"]);
            assert_eq!(
                amounts(keyed(json!({"duplicates": "keep"})), &file)?.len(),
                doubled.lines().count()
            );
            assert!(
                amounts(keyed(json!({"duplicates": "drop"})), &file)?.len().abs_diff(count)
                    <= count / 1000
            );
        }
        let round: String =
            (0..count).map(|_| format!("2020,{}000\n", random.pick(&[7, 7, 11, 23]))).collect();
        assert_eq!(amounts(loss(), format!("year,loss\n{round}"))?.len(), count);
    }
    // Two shares of the same losses differ in a column that is not read.
    let shares = ["a", "b"]
        .map(|share| [11, 25, 7, 48, 90, 62].map(|loss| format!("{share},{loss}\n")).concat());
    assert_eq!(amounts(loss(), format!("share,loss\n{}", shares.concat()))?.len(), 12);
    Ok(())
}

#[test]
fn what_the_problem_overlooks_is_refused_with_a_key_that_settles_it_either_way() -> Result<()> {
    let cases = [
        ("Ccy,loss\nEUR,10\nXOF,25", "currency", json!({"where": {"ccy": "eur"}}), 10.0),
        ("unit,loss\n€,10\n$,25", "currency", json!({"where": {"unit": "$"}}), 25.0),
        ("PerspCode,loss\nGU,25\nGR,10", "where", json!({"where": {"PerspCode": ["GR"]}}), 10.0),
        ("type,event_id,loss\n1,7,10\n2,7,25", "where", json!({"where": {"type": 2}}), 25.0),
        ("Quantile,loss\n0.5,10\n0.9,25", "where", json!({"where": {"Quantile": 0.5}}), 10.0),
        ("Basis,loss\nGross,25\nNet,10", "where", json!({"where": {"Basis": "net"}}), 10.0),
        ("Count,loss\n1,10\n4,25", "weight", json!({"weight": "Count"}), 22.0),
        ("Weight,loss\n0.2,10\n0.8,25", "weight", json!({"weight": "Weight"}), 22.0),
        ("Limit,loss\n50,10\n25,25", "limit_column", json!({"limit_column": "Limit"}), 17.5),
        (
            "Claim No,as at,loss\n7,31.12.2021,10\n7,30.06.2021,25",
            "id",
            json!({"id": 1, "valuation": 2}),
            10.0,
        ),
    ];
    for (file, key, named, mean) in cases {
        assert_refused(loss(), file, &[&format!("`{key}`")]);
        assert_eq!(read(keyed(named), file)?.mean(), mean, "{file}");
        assert_eq!(read(keyed(json!({key: false})), file)?.mean(), 17.5, "{file}");
    }
    let sound = [
        "Type,loss\n1,10\n2,25",
        "Weight,loss\n1,10\n1,25",
        "Limit,loss\n50,10\n50,25",
        "Claim,loss\nFire,10\nFire,25",
        "Policy No,loss\n7,10\n7,25",
    ];
    for file in sound {
        assert_eq!(read(loss(), file)?.warnings(), [""; 0], "{file}");
    }
    assert_refused(
        keyed(json!({"where": {"PerspCode": "RL"}})),
        "PerspCode,loss\nGU,25\nGR,10",
        &["`RL`", "`GU`, `GR`"],
    );
    assert_refused(
        keyed(json!({"id": "id", "valuation": "at"})),
        "id,at,loss\na,1,25\na,1,10",
        &["row 3", "same valuation"],
    );
    Ok(())
}

#[test]
fn the_currency_comes_from_a_column_or_the_heading() -> Result<()> {
    assert_eq!(read(loss(), "Währung,loss\nEUR,10\neur,25")?.currency(), Some("EUR"));
    let converted = "Loss (DKK),Currency\n10,EUR\n25,USD";
    assert_eq!(read(loss().with_column(1), converted)?.currency(), Some("DKK"));
    Ok(())
}

#[test]
fn all_bad_rows_are_told_at_once_and_those_that_are_not_chosen_are_not() -> Result<()> {
    let file = "line,loss\na,7\nb,tbc\na,9\nb,-4\nb,\na,31";
    assert_refused(
        loss(),
        file,
        &["row 3: the amount `tbc`", "row 5: the amount `-4` is negative", "row 6"],
    );
    assert_eq!(amounts(keyed(json!({"where": {"line": "a"}})), file)?, [7.0, 9.0, 31.0]);
    Ok(())
}

#[test]
fn no_word_makes_a_total_and_no_total_needs_a_word() -> Result<()> {
    let marine = "cause,place,loss\nGeneral average,Somme,170\nTotal,Nord,220\nSum,Total,119";
    assert_eq!(amounts(loss(), marine)?.len(), 3);
    let rows = (2018..2023).flat_map(|year| {
        let (fire, wind) = (1000 + year % 7 * 131, 500 + year % 5 * 977);
        [("fire", fire), ("motor", 77 * year), ("property", fire + wind), ("wind", wind)]
            .map(|(line, loss)| format!("\n{year},{line},{loss}"))
    });
    let file = format!("year,class,loss{}", rows.collect::<String>());
    assert_refused(loss().with_date("year"), &file, &["`property`", "twice"]);
    assert_eq!(amounts(loss().with_date("year").with_totals(Totals::Drop), &file)?.len(), 15);
    Ok(())
}

/// Forty claims of under 200, each with an identifier and a cause.
fn register() -> String {
    let row = |claim: usize| format!("c{claim},fire,{}\n", 100 + claim * 37 % 97);
    format!("id,cause,loss\n{}", (0..40).map(row).collect::<String>())
}

#[test]
fn a_summary_at_the_foot_is_found_although_it_adds_up_nothing_exactly() -> Result<()> {
    for footer in [",,5900", "Count,,40", "Total incurred,all causes,4100"] {
        let file = format!("{}{footer}", register());
        assert_refused(loss(), &file, &["row 42", "`totals`"]);
        assert_eq!(read(loss().with_totals(Totals::Drop), &file)?.count(), 40);
        assert_eq!(read(loss().with_totals(Totals::Keep), &file)?.warnings(), [""; 0]);
    }
    Ok(())
}

#[test]
fn claims_that_lack_a_cell_or_are_total_losses_are_no_summaries() -> Result<()> {
    let files = [
        format!("{}c41,total loss,310", register()),
        format!("{}c41,,310", register().replacen("fire", "", 3)),
    ];
    for file in files {
        assert_eq!(read(loss(), file)?.warnings(), [""; 0]);
    }
    Ok(())
}

#[test]
fn a_repeated_claim_is_noticed_under_any_usual_heading() -> Result<()> {
    let file = |heading: &str| format!("{heading},loss\nc1,40\nc1,95\nc2,13");
    for heading in ["claim_nbr", "File No.", "N° sinistre", "UCR", "Reference", "Schaden-Nr."] {
        assert_refused(loss(), file(heading), &["repeats a claim", heading]);
    }
    assert_eq!(read(loss(), file("Policy No"))?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn a_year_in_thousands_gets_a_warning() -> Result<()> {
    let rows = |year: u16, unit: u32| {
        [31, 54, 17, 96, 44].map(|loss| format!("\n{year},{}", loss * unit)).concat()
    };
    let claims = |unit| {
        read(loss().with_date("year"), format!("year,loss{}{}", rows(2021, 1000), rows(2022, unit)))
    };
    assert_warned(&claims(1)?, &["44000 in 2021 and 44 in 2022", "unit"]);
    assert_eq!(claims(100)?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn amounts_that_are_probably_no_losses_are_named() -> Result<()> {
    assert_warned(&read(loss(), "id,loss\na,500\nb,9999999.99\nc,810")?, &["nines", "row 3"]);
    assert_refused(loss(), "id,loss,fee\na,$500,25\nb,$750,000\nc,$81,400", &["row 3", "comma"]);
    assert_refused(
        Reader::new(),
        "Trans type,loss\nPayment,500\nSalvage,70",
        &["`Salvage`", "`where`"],
    );
    for file in
        ["id,loss\na,500\nb,999999\nc,2400000", "id,loss,region\na,12,400\nb,750,100\nc,81,500"]
    {
        assert_eq!(read(loss(), file)?.warnings(), [""; 0], "{file}");
    }
    Ok(())
}

/// Reads the columns `year`, `event` and `loss`, as a table of simulated years does.
fn simulated(file: &str) -> Result<usize> {
    let fields = [
        Field::amount("column", "loss"),
        Field::code("year", "year"),
        Field::code("event", "event"),
    ];
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    let keys = cedent_core::Table::new().with("path", saved.path().to_str().unwrap());
    let context = Context::new();
    Ok(cedent_data::read_table(&Arguments::new(&keys, PARAMETERS_OF_YEARS, &context)?, &fields)?
        .count())
}

const PARAMETERS_OF_YEARS: &[Parameter] = &[Parameter::text("path", "The file")];

#[test]
fn a_region_that_adds_up_others_is_found_however_late_it_starts() {
    let rows = |region: &str, north: usize, south: usize| -> String {
        let loss = |event: usize| {
            north * (1000 + event * 7919 % 9973) + south * (50 + event * event % 887)
        };
        (0..11_000)
            .map(|event| format!("{},{event},{},{region}\n", event / 2, loss(event)))
            .collect()
    };
    let parts = format!("year,event,loss,region\n{}{}", rows("N", 1, 0), rows("S", 0, 1));
    assert_eq!(simulated(&parts).unwrap(), 22_000);
    let error = simulated(&(parts + &rows("All", 1, 1))).unwrap_err().to_string();
    assert!(error.contains("`All`"), "{error}");
}

#[test]
fn models_and_quantiles_are_versions_only_of_losses_that_repeat() {
    for heading in ["ANLSID", "Model", "Quantile"] {
        let file = |second: usize| {
            format!("year,event,loss,{heading}\n1,1,130,1\n2,2,570,1\n1,{second},143,2\n2,9,627,2")
        };
        assert_eq!(simulated(&file(8)).unwrap(), 4);
        assert!(simulated(&file(1)).unwrap_err().to_string().contains("versions"), "{heading}");
    }
    for heading in ["Scenario", "Transaction Type"] {
        let file = |day: &str| {
            format!(
                "date,loss,{heading}\n2020-01-{day},13,a\n2020-01-05,57,b\n2021-02-03,19,a\n2021-12-24,8,b"
            )
        };
        assert_eq!(amounts(loss().with_date("date"), file("21")).unwrap().len(), 4);
        let error = amounts(loss().with_date("date"), file("05")).unwrap_err().to_string();
        assert!(error.contains("versions") && !error.contains("year = ["), "{error}");
    }
}

#[test]
fn where_tells_apart_names_that_are_the_same_number() -> Result<()> {
    let file = "treaty,loss\n1.1,100\n1.10,900\n01,7\n001,31\n0.50,12";
    let chosen = |entry| keyed(json!({"where": {"treaty": entry}}));
    for (entry, amount) in [("1.1", 100.0), ("1.10", 900.0), ("01", 7.0), ("0.5", 12.0)] {
        assert_eq!(amounts(chosen(entry), file)?, [amount]);
    }
    assert_refused(chosen("1"), file, &["`01`", "`001`"]);
    Ok(())
}

#[test]
fn a_row_index_does_not_hide_rows_that_were_pasted_twice() -> Result<()> {
    let losses = [120, 340, 560, 85, 910, 47].repeat(2);
    let rows: String =
        losses.iter().enumerate().map(|(row, loss)| format!("\n{row},fire,{loss}")).collect();
    for index in ["", "Unnamed: 0"] {
        let file = format!("{index},cause,loss{rows}");
        assert_refused(loss(), &file, &["`duplicates`"]);
        assert_eq!(amounts(keyed(json!({"duplicates": "drop"})), &file)?.len(), 6);
    }
    Ok(())
}

#[test]
fn thousands_that_spill_into_a_spare_column_are_told_from_codes() -> Result<()> {
    assert_refused(loss(), "id,loss,note\na,26,610\nb,13,059\nc,14,573", &["row 3", "comma"]);
    assert_eq!(amounts(loss(), "id,loss,branch\na,26,059\nb,13,010\nc,14,059")?.len(), 3);
    Ok(())
}

#[test]
fn the_largest_and_smallest_claim_below_a_total_are_dropped_with_it() -> Result<()> {
    let file = "claim,loss\nc1,120\nc2,340\nc3,560\nc4,85\nc5,910\nc6,47\nc7,230\nc8,1500\n\
                Total,3792\nAverage,474\nMax,1500\nMin,47";
    assert_eq!(amounts(loss().with_totals(Totals::Drop), file)?.len(), 8);
    Ok(())
}

#[test]
fn round_claims_of_which_some_lack_a_note_are_no_totals() -> Result<()> {
    let losses = [1, 3, 7, 1, 1, 1, 1, 1, 12, 2, 4, 2, 2, 2, 1, 1, 3, 2, 1];
    let row = |(row, loss)| {
        let note = if [2, 7, 8, 10, 14, 18].contains(&row) { "" } else { "closed" };
        format!("\n{row},{loss}00000,{note}")
    };
    let rows: String = losses.into_iter().enumerate().map(row).collect();
    assert_eq!(amounts(loss(), format!("ClaimNo,loss,note{rows}"))?.len(), 19);
    Ok(())
}

#[test]
fn numbered_claims_counts_and_a_header_in_another_order_are_noticed() {
    assert_refused(loss(), "Claim #,loss\n5000,40\n5000,95\n5001,13", &["repeats a claim"]);
    assert_refused(loss(), "loss,No. of claims\n1000,70\n5000,25\n90000,5", &["`weight`"]);
    let file = "id,loss,paid\na,10,5\nb,25,7\nid,paid,loss\nc,8,47";
    assert_refused(keyed(json!({"skip_bad_rows": true})), file, &["row 4", "second header"]);
}

#[test]
fn single_claims_that_come_twice_are_found_however_late() -> Result<()> {
    let dated = || loss().with_date("year");
    // A column of a few causes is kept whole, and one of descriptions only in part.
    for causes in [3, 1000] {
        let mut random = Random::new(5);
        let row = |row: usize| {
            let (year, loss) = (2020 + random.below(3), random.below(900_000_000));
            format!("{year},{loss}.5,cause {}\n", row % causes)
        };
        let mut rows: Vec<String> = (0..22_000).map(row).collect();
        let file = |rows: &[String]| format!("year,loss,cause\n{}", rows.concat());
        assert_eq!(read(dated(), file(&rows))?.warnings(), [""; 0]);
        rows.extend(rows.clone().into_iter().rev().step_by(2).take(500));
        match causes {
            3 => assert_refused(dated(), file(&rows), &["row 22002", "`duplicates`"]),
            _ => assert_warned(&read(dated(), file(&rows))?, &["row 22002", "the first 20000"]),
        }
    }
    Ok(())
}
