//! Rows that are no claims, or not in one currency.

use cedent_core::Result;
use cedent_data::{Field, Reader, Totals};

use crate::support::{Random, amounts, assert_refused, assert_warned, loss, read};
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
    for case in 0..300 {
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
fn round_claims_that_add_up_by_chance_are_kept_with_a_warning() -> Result<()> {
    let files = ["loss\n1\n2\n3\n5\n8\n13", "loss,cause\n50,a\n50,b\n100,\n77,c\n13,d\n9,e"];
    for file in files {
        let claims = read(loss(), file)?;
        assert_eq!(claims.count(), 6);
        assert_warned(&claims, &["row 4", "subtotals"]);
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
fn labels_with_an_ending_do_not_hide_the_amounts() -> Result<()> {
    let claims = read(Reader::new(), "Band,Loss\n10k,7\n20k,15\n")?;
    assert_eq!(claims.amounts(), [7.0, 15.0]);
    assert_warned(&claims, &["`Loss`", "`column`"]);
    assert_refused(Reader::new(), "Loss ID,Gross\n1,10k\n2,20k\n", &["several columns"]);
    Ok(())
}

#[test]
fn repeats_are_named_where_they_are_no_chance() -> Result<()> {
    assert_warned(&read(loss(), "ref,loss\nA1,10\nA2,25\nA1,10\nA3,7")?, &["row 4", "row 2"]);
    assert_warned(&read(loss(), "Claim No,loss\n17,10\n18,25\n17,3")?, &["repeats a claim"]);
    let pasted = format!("loss\n{}", "11\n25\n7\n48\n90\n".repeat(2));
    assert_warned(&read(loss(), pasted)?, &["Repeated", "row 7"]);
    let rounded = "year,loss\n2020,10\n2020,10\n2020,25\n2021,10\n2021,10\n2021,10";
    assert_eq!(read(loss().with_date("year"), rounded)?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn several_currencies_are_named_and_one_is_kept() -> Result<()> {
    assert_warned(&read(loss(), "Ccy,loss\nEUR,10\nXOF,25")?, &["`Ccy`", "EUR, XOF"]);
    assert_warned(&read(loss(), "unit,loss\n€,10\n$,25")?, &["EUR, USD"]);
    assert_eq!(read(loss(), "Währung,loss\nEUR,10\neur,25")?.currency(), Some("EUR"));
    assert_eq!(read(loss().with_column(1), "Loss (DKK)\n10\n25")?.currency(), Some("DKK"));
    Ok(())
}

#[test]
fn a_model_s_table_is_pointed_to_its_own_kind() -> Result<()> {
    assert_warned(&read(loss(), "Year,EventId,Loss\n1,7,10\n5,9,25")?, &["`years`"]);
    assert_warned(&read(loss(), "EventId,Rate,Loss\n1,0.1,10\n5,0.2,25")?, &["event-loss-table"]);
    Ok(())
}

#[test]
fn a_column_headed_claim_numbers_them_only_if_it_holds_codes() -> Result<()> {
    let with = |names: [&str; 3]| {
        format!("Claim,loss\n{},11\n{},25\n{},47\n", names[0], names[1], names[2])
    };
    assert_warned(&read(loss(), with(["C1", "C2", "C1"]))?, &["repeats a claim", "row 4"]);
    assert_eq!(read(loss(), with(["Fire", "Theft", "Fire"]))?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn days_that_are_counted_from_another_epoch_get_a_warning() -> Result<()> {
    // The first of July 2021 as SAS, R and a spreadsheet count it.
    for (first, is_foreign) in [(22_462, true), (18_809, true), (44_378, false)] {
        let rows: String = (0..9).map(|i| format!("{},{}\n", first + 100 * i, 7 + i * i)).collect();
        let claims = read(loss().with_date("date"), format!("date,loss\n{rows}"))?;
        assert_eq!(claims.warnings().concat().contains("SAS and Stata"), is_foreign);
    }
    Ok(())
}

/// Forty claims of under 200, each with an identifier and a cause.
fn register() -> String {
    let row = |claim: usize| format!("c{claim},fire,{}\n", 100 + claim * 37 % 97);
    format!("id,cause,loss\n{}", (0..40).map(row).collect::<String>())
}

#[test]
fn a_summary_that_adds_up_nothing_exactly_gets_a_warning() -> Result<()> {
    for footer in [",,5900", "Count,,40", "Total incurred,all causes,4100"] {
        let file = format!("{}{footer}", register());
        assert_warned(&read(loss(), &file)?, &["row 42", "summary", "ignore_rows"]);
        assert_eq!(read(loss().with_totals(Totals::Keep), &file)?.warnings(), [""; 0]);
    }
    // A total that is net of a recovery, beside a subtotal that is dropped.
    let file =
        format!("id,cause,loss\na,b,70\nb,b,31\n,,101\n{}x,fire,-900\n,,5050", &register()[14..]);
    let claims = read(loss().with_skip_bad_rows(true).with_totals(Totals::Drop), file)?;
    assert_warned(&claims, &["row 46", "summary"]);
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
    let claims = |heading: &str| read(loss(), format!("{heading},loss\nc1,40\nc1,95\nc2,13"));
    for heading in ["claim_nbr", "File No.", "N° sinistre", "UCR", "Reference", "Schaden-Nr."] {
        assert_warned(&claims(heading)?, &["repeats a claim", heading]);
    }
    assert_eq!(claims("Policy No")?.warnings(), [""; 0]);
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
    let suspect = [
        ("Trans type,loss\nPayment,500\nSALVAGE,70\nPayment,810", ["recoveries", "row 3"]),
        ("Category,loss\nFire,500\nRI Recovery,70\nFire,810", ["recoveries", "row 3"]),
        ("id,loss\na,500\nb,9999999.99\nc,810", ["nines", "1, starting with row 3"]),
        ("id,loss\na,999999\nb,999999\nc,999999\nd,2400000", ["nines", "3, starting with row 2"]),
        ("id,loss,place\na,500,Leeds\nb,750,500\nc,810,", ["comma", "1, starting with row 3"]),
        ("id,loss,note\na,12,400\nb,750,020\nc,81,500.25", ["comma", "3, starting with row 2"]),
        ("id,loss,fee\na,$500,25\nb,$750,000\nc,$81,400", ["comma", "1, starting with row 3"]),
    ];
    for (file, words) in suspect {
        let claims = read(loss(), file)?;
        assert_warned(&claims, &words);
        // A table of years is read by its fields.
        let fields = [Field::amount("column", "loss")];
        let records = Reader::new().read_fields_from(file.as_bytes(), &fields)?;
        assert!(records.warnings().iter().any(|warning| warning.contains(words[0])), "{file}");
    }
    let sound = [
        "Business type,loss\nBakery,500\nSalvage,70\nGarage,810",
        "Recovery type,loss\nNone,500\nSalvage,70\nNone,810",
        "id,loss\na,500\nb,999999\nc,2400000",
        "id,loss,region\na,12,400\nb,750,100\nc,81,500",
        "id,loss,branch\na,12,A01\nb,750,020\nc,81,HQ",
        "id,loss,deductible\na,1200,\nb,750,250\nc,81,",
    ];
    for file in sound {
        assert_eq!(read(loss(), file)?.warnings(), [""; 0], "{file}");
    }
    Ok(())
}
