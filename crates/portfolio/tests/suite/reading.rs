//! Tables of years, and Oasis's.

use cedent_core::Result;
use cedent_portfolio::Programme;
use serde_json::{Value, json};

use crate::support::{assert_close, assert_refused, table, with_file};

/// The programme of one layer of 10 excess of 10 that pays once, on the years of this file.
fn read(text: &str, mut years: Value) -> Result<Programme> {
    let (_folder, context) = with_file(text);
    years["path"] = "file.csv".into();
    let layer = json!({ "kind": "excess-of-loss", "retention": 10, "limit": 10, "reinstatements": 0, "premium": 2 });
    let problem = json!({ "years": years, "criterion": "mean", "covers": [layer], "return_periods": [1.5, 2, 4] });
    Programme::from_table(&table(problem), &context)
}

fn simulated(keys: Value) -> Value {
    let mut years = json!({ "kind": "table", "year": "Year", "column": "Loss", "count": 4 });
    years.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    years
}

fn totals(programme: &Programme) -> &[f64] {
    programme.given_years().unwrap().totals()
}

#[test]
fn years_without_a_loss_count_and_rows_may_come_in_any_order() -> Result<()> {
    for labels in [["3", "1"], ["2", "0"], ["2021", "2019"], ["3.0", "01"]] {
        let text = format!("Year,Loss\n{0},5\n{1},30\n{0},7\n", labels[0], labels[1]);
        assert_eq!(totals(&read(&text, simulated(json!({})))?), [30.0, 0.0, 12.0, 0.0]);
    }
    assert_eq!(
        totals(&read("Year,Loss\nY7,5\nY2,30\nY7,7\n", simulated(json!({})))?),
        [12.0, 30.0, 0.0, 0.0]
    );
    Ok(())
}

#[test]
fn the_count_is_never_guessed_or_exceeded() {
    let text = "Year,Loss\n1,5\n2,30\n5,7\n";
    assert_refused(
        read(text, json!({ "kind": "table", "year": "Year", "column": "Loss" })),
        &["`count` is missing"],
    );
    assert_refused(read(text, simulated(json!({}))), &["years.count", "row 4", "more years"]);
    assert_refused(
        read("Year,Loss\na,1\nb,1\nc,1\n", simulated(json!({ "count": 2 }))),
        &["row 4", "3 years"],
    );
    assert_refused(
        read(text, simulated(json!({ "count": 20_000_000 }))),
        &["years.count", "at most"],
    );
    assert_refused(read("Year,Loss\n1,5\n2,-30\n", simulated(json!({}))), &["row 3"]);
    let early: String = (1..=40).map(|year| format!("{year},{}\n", year % 7 + 1)).collect();
    let warnings = read(&format!("Year,Loss\n{early}"), simulated(json!({ "count": 400 })))
        .unwrap()
        .evaluate()
        .unwrap()
        .warnings;
    assert!(warnings.iter().any(|warning| warning.contains("among the first 40")), "{warnings:?}");
}

#[test]
fn an_events_lines_are_added_up_and_days_give_the_order() -> Result<()> {
    let text = "Year,Event,Day,Line,Loss\n1,7,200,home,9\n1,8,20,home,16\n1,7,200,shop,12\n1,7,300,shop,1\n";
    let worst = |keys: Value| {
        let mut keys = simulated(keys);
        keys["count"] = 2.into();
        let programme = read(text, keys)?;
        let largest = programme.evaluate()?.return_periods[0];
        assert_eq!(largest.gross_event, 0.0);
        Ok::<_, cedent_core::Error>((
            programme.given_years().unwrap().events(),
            programme.accounts()?[0].recoveries[0],
        ))
    };
    assert_eq!(worst(json!({ "line": "Line", "event": false }))?, (4, 8.0));
    assert_eq!(worst(json!({ "line": "Line", "event": "Event" }))?, (2, 10.0));
    assert_eq!(worst(json!({ "line": "Line", "event": "Event", "day": "Day" }))?, (3, 10.0));
    // The layer pays once: on the 25 if that comes first, and otherwise on the 20.
    let text = "Year,Day,Loss\n1,200,25\n1,20,20\n";
    for (keys, kept) in [(json!({ "count": 1 }), 20.0), (json!({ "count": 1, "day": "Day" }), 25.0)]
    {
        let mut keys = simulated(keys);
        keys["count"] = 4.into();
        let rows = format!("{text}2,200,25\n2,20,20\n3,200,25\n3,20,20\n");
        assert_eq!(read(&rows, keys)?.evaluate()?.return_periods[1].net_event, kept);
    }
    Ok(())
}

#[test]
fn unlisted_years_share_what_the_weights_leave() -> Result<()> {
    let weighted = |rows: &str, count: usize| {
        read(
            &format!("Year,Weight,Loss\n{rows}"),
            simulated(json!({ "weight": "Weight", "count": count })),
        )
    };
    let programme = weighted("1,0.1,5\n1,0.1,15\n3,0.5,4\n", 4)?;
    assert_close(programme.given_years().unwrap().weight(3), 0.2, 1e-14);
    assert_close(programme.evaluate()?.gross.mean, 4.0, 1e-14);
    assert_refused(weighted("1,0.7,5\n2,0.5,4\n", 4), &["years.weight", "1.2", "above 1"]);
    assert_refused(weighted("1,0.4,5\n2,0.5,4\n", 2), &["0.9, not 1"]);
    assert_refused(weighted("1,0.1,5\n1,0.2,4\n", 4), &["row 3", "same year"]);
    Ok(())
}

#[test]
fn observed_years_run_from_the_first_to_the_last() -> Result<()> {
    let text = "Date,Building,Contents\n2019-03-01,4,8\n2021-11-30,1,0\n2021-02-14,0,2\n";
    let mut years = json!({ "kind": "table", "date": "Date", "columns": ["Building", 3] });
    let programme = read(text, years.clone())?;
    assert_eq!(totals(&programme), [12.0, 0.0, 3.0]);
    assert_eq!(programme.given_years().unwrap().lines(), ["Building", "Contents"]);
    assert_eq!(programme.accounts()?[0].recoveries, [2.0]);
    years["first_year"] = 2020.into();
    years["last_year"] = 2022.into();
    assert_eq!(totals(&read(text, years.clone())?), [0.0, 3.0, 0.0]);
    years["count"] = 3.into();
    assert_refused(read(text, years), &["years.count", "`date`"]);
    Ok(())
}

const SAMPLES: &str = "\
Period,PeriodWeight,EventId,Year,Month,Day,Hour,Minute,SummaryId,SampleId,Loss,ImpactedExposure
1,0.333333,4,1,9,1,0,0,1,-1,11.00,900
1,0.333333,4,1,9,1,0,0,1,-5,700.00,900
1,0.333333,4,1,9,1,0,0,1,1,8.00,900
1,0.333333,4,1,9,1,0,0,2,1,7.00,900
3,0.333333,9,3,2,1,0,0,1,-1,5.00,900
3,0.333333,9,3,2,1,0,0,1,2,6.00,900
3,0.333333,9,3,2,1,0,0,1,2,9.00,900
";

#[test]
fn only_the_samples_of_an_oasis_table_are_losses() -> Result<()> {
    let oasis = |count: usize, samples: usize| {
        read(SAMPLES, json!({ "kind": "oasis", "count": count, "samples": samples }))
    };
    let programme = oasis(3, 2)?;
    assert_eq!(totals(&programme), [15.0, 0.0, 0.0, 0.0, 0.0, 15.0]);
    // The two summaries of event 4 are one event, and event 9 happens twice.
    let recoveries: Vec<f64> =
        programme.accounts()?.iter().map(|year| year.recoveries[0]).collect();
    assert_eq!(recoveries, [5.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(totals(&oasis(3, 0)?), [11.0, 0.0, 5.0]);
    assert_refused(oasis(3, 1), &["years.samples", "row 7"]);
    assert_refused(oasis(2, 2), &["years.count", "row 6", "more years"]);
    assert_refused(oasis(30, 2), &["years.count", "one in 3,"]);
    assert_refused(
        read(SAMPLES, json!({ "kind": "oasis", "count": 3 })),
        &["`samples` is missing"],
    );
    assert_refused(
        read("Year,Loss\n1,5\n", json!({ "kind": "oasis", "count": 3 })),
        &["no period loss table"],
    );
    Ok(())
}

#[test]
fn a_moment_table_counts_each_event_once() -> Result<()> {
    let text = "Period,EventId,SummaryId,SampleType,MeanLoss,SDLoss\n2,4,1,1,11,0\n2,4,1,2,12,3\n";
    let analytical = read(text, json!({ "kind": "oasis", "count": 2 }))?;
    assert_eq!(totals(&analytical), [0.0, 11.0]);
    assert!(analytical.evaluate()?.warnings[0].contains("understates the tail"));
    assert_eq!(
        totals(&read(text, json!({ "kind": "oasis", "count": 2, "samples": 10 }))?),
        [0.0, 12.0]
    );
    Ok(())
}

#[test]
fn rows_that_look_like_one_event_are_pointed_out() -> Result<()> {
    let is_warned = |text: &str, keys: Value| -> Result<bool> {
        let warnings = read(text, simulated(keys))?.evaluate()?.warnings;
        Ok(warnings.iter().any(|warning| warning.contains("an event of its own")))
    };
    let named = "Year,Ev,Line,Loss\n1,7,fire,9\n1,7,motor,8\n";
    assert_refused(is_warned(named, json!({ "line": "Line" })), &["`Ev`", "`event`"]);
    assert!(!is_warned(named, json!({ "line": "Line", "event": "Ev" }))?);
    let by_day = json!({ "line": "Line", "day": "Day" });
    assert!(is_warned("Year,Day,Line,Loss\n1,7,fire,9\n1,7,motor,8\n", by_day.clone())?);
    assert!(!is_warned("Year,Day,Line,Loss\n1,7,fire,9\n1,8,motor,8\n", by_day)?);
    Ok(())
}

fn with_covers(text: &str, years: Value, covers: Value) -> Result<Programme> {
    let (_folder, context) = with_file(text);
    let mut problem = json!({ "years": simulated(years), "criterion": "mean", "covers": covers, "premium": "net" });
    problem["years"]["path"] = "file.csv".into();
    Programme::from_table(&table(problem), &context)
}

#[test]
fn an_overpayment_names_the_line_and_its_event() -> Result<()> {
    let layer =
        |retention: f64| json!({ "kind": "excess-of-loss", "retention": retention, "limit": 9 });
    let text = "Year,Event,Line,Loss\n3,1,fire,2\n3,1,motor,6\n";
    let keys = json!({ "line": "Line", "event": "Event" });
    let programme = with_covers(text, keys, json!([layer(4.0), layer(0.0)]))?;
    assert_refused(programme.evaluate(), &["3 on a loss of 2", "`fire` in an event of 8"]);
    Ok(())
}

#[test]
fn counts_may_be_floats_and_a_rate_in_percent_gets_a_warning() -> Result<()> {
    let solve = |count: Value, rates: Value| {
        let layer = json!({
            "kind": "excess-of-loss", "retention": 1, "limit": 4, "stage": 1.0,
            "reinstatements": count, "reinstatement_rates": rates,
        });
        let text = "Year,Loss\n1,5\n1,9\n1,7\n1,6\n";
        with_covers(text, json!({ "count": 4.0 }), json!([layer]))?.solve()
    };
    let is_of_rates = |warning: &String| warning.contains("100 times the premium");
    let as_float = solve(json!(2.0), json!("100%"))?;
    assert_close(as_float.by_cover[0].recovery, 3.0, 1e-12);
    assert!(!as_float.warnings.iter().any(is_of_rates));
    assert!(solve(json!(1), json!([100]))?.warnings.iter().any(is_of_rates));
    let chosen = solve(json!({ "choose": [0.0, 2.0] }), json!(100))?;
    assert!(chosen.warnings.iter().any(is_of_rates));
    assert!(chosen.covers[0].get("reinstatements").unwrap().is_u64());
    Ok(())
}

#[test]
fn losses_that_are_listed_twice_or_in_two_versions_are_refused() -> Result<()> {
    let rows = |view: &str, factor: u32| -> String {
        (0..120).map(|i| format!("{},{},{view}\n", 1 + i / 2, factor * (7 + i * i % 31))).collect()
    };
    let sum = |heading: &str, rows: &str, mut keys: Value| {
        keys["count"] = 120.into();
        Ok(totals(&read(&format!("Year,Loss,{heading}\n{rows}"), simulated(keys))?)
            .iter()
            .sum::<f64>())
    };
    let (once, both) = (rows("1", 1), rows("1", 1) + &rows("2", 2));
    let whole = sum("Run", &once, json!({}))?;
    assert_refused(sum("Run", &once.repeat(2), json!({})), &["repeats", "`duplicates`"]);
    assert_eq!(sum("Run", &once.repeat(2), json!({ "duplicates": "keep" }))?, 2.0 * whole);
    for heading in ["PerspCode", "CatalogTypeCode", "simulId", "Run"] {
        assert_refused(sum(heading, &both, json!({})), &[heading, "`where`"]);
        assert_eq!(sum(heading, &both, json!({ "where": { heading: 2 } }))?, 2.0 * whole);
    }
    let apart = read(
        &format!("Year,Loss,Run\n{both}"),
        simulated(json!({ "year": ["Run", "Year"], "count": 120 })),
    )?;
    assert_eq!(totals(&apart)[60], 2.0 * totals(&apart)[0]);
    Ok(())
}

#[test]
fn the_rows_of_an_event_are_its_risks_unless_they_add_up_by_a_column() -> Result<()> {
    let text = "Year,Event,Site,SI,Loss\n1,S,a,20,6\n1,S,b,,7\n2,T,a,20,3\n1,S,a,20,9\n";
    let recovery = |text: &str, risk: Value| {
        let layer =
            json!([{ "kind": "excess-of-loss", "basis": "risk", "retention": 5, "limit": 50 }]);
        let keys = json!({ "event": "Event", "risk": risk, "sum_insured": "SI" });
        Ok(with_covers(text, keys, layer)?.accounts()?[0].recoveries[0])
    };
    assert_eq!(recovery(text, false.into())?, 1.0 + 2.0 + 4.0);
    assert_eq!(recovery(text, "Site".into())?, 10.0 + 2.0);
    assert_refused(
        recovery(&text.replace("20,3", "20,21"), false.into()),
        &["row 4", "above its sum insured"],
    );
    assert_refused(recovery(&text.replace("20,9", "20,15"), "Site".into()), &["row 5", "21"]);
    Ok(())
}

#[test]
fn observed_years_are_taken_at_their_last_valuation_and_as_if_they_were_next_year() -> Result<()> {
    let text = "Claim No,Date,As at,Loss\n1,2021,2021,4\n1,2021,2022,10\n2,2022,2022,15\n";
    let mut years = json!({ "kind": "table", "date": "Date", "column": "Loss" });
    assert_refused(read(text, years.clone()), &["`Claim No`", "`valuation`"]);
    let exposure = json!({ "2021": 50, "2022": 100, "2023": 100 });
    let more = json!({ "id": "Claim No", "valuation": "As at", "inflation": 0.1, "exposure": exposure, "to_year": 2023 });
    years.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    let figures = read(text, years)?.evaluate()?;
    assert_close(figures.gross.mean, (2.0 * 12.1 + 16.5) / 2.0, 1e-12);
    assert_close(figures.by_cover[0].recovery, (2.0 * 2.1 + 6.5) / 2.0, 1e-12);
    Ok(())
}

#[test]
fn weights_that_cannot_carry_the_rare_years_are_refused() -> Result<()> {
    let text = "Year,Weight,Loss\n1,0.001976,5\n2,0.000001,90000\n";
    assert_refused(read(text, simulated(json!({}))), &["`Weight`", "`weight`"]);
    assert_refused(
        read(text, simulated(json!({ "weight": "Weight" }))),
        &["coarsely", "`exact_weights`"],
    );
    let exact = read(text, simulated(json!({ "weight": "Weight", "exact_weights": true })))?;
    assert_close(exact.evaluate()?.gross.mean, 0.09988, 1e-12);
    // Equal weights are one in `count`, however they are rounded.
    let equal = simulated(json!({ "weight": "Weight", "count": 300_000 }));
    assert_close(
        read("Year,Weight,Loss\n7,0.000003,5\n", equal)?.given_years().unwrap().weight(6),
        1.0 / 3e5,
        1e-12,
    );
    Ok(())
}

#[test]
fn the_older_layout_of_oasis_is_read_too() -> Result<()> {
    let text = "type,summary_id,period_no,event_id,mean,standard_deviation,exposure_value,occ_year,occ_month,occ_day\n\
                1,1,2,4,11,0,90,2,1,1\n2,1,2,4,12,3,90,2,1,1\n";
    assert_eq!(totals(&read(text, json!({ "kind": "oasis", "count": 2 }))?), [0.0, 11.0]);
    assert_eq!(
        totals(&read(text, json!({ "kind": "oasis", "count": 2, "samples": 10 }))?),
        [0.0, 12.0]
    );
    Ok(())
}

#[track_caller]
fn assert_warned(programme: Result<Programme>, words: &str) {
    let warnings = programme.and_then(|programme| programme.evaluate()).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains(words)), "{warnings:?}");
}

#[test]
fn rows_that_name_no_event_stay_apart_and_near_names_are_pointed_out() -> Result<()> {
    let with_events =
        |rows: &str| read(&format!("Year,Ev,Loss\n{rows}"), simulated(json!({ "event": "Ev" })));
    for blank in ["", "NA", "-"] {
        let rows = format!("1,{blank},8\n1,{blank},9\n1,A,7\n1,A,6\n");
        assert_eq!(with_events(&rows)?.accounts()?[0].recoveries, [3.0]);
        assert_warned(with_events(&rows), "No event is named in 2 of the 4 rows");
    }
    assert_warned(with_events("1,Ciara,8\n1,CIARA,9\n"), "two events");
    assert_eq!(with_events("1,7,8\n1,7.0,9\n")?.given_years().unwrap().events(), 1);
    let dated = json!({ "kind": "table", "date": "Date", "column": "Loss", "event": "Ev" });
    let storm = |second: &str| {
        read(&format!("Date,Ev,Loss\n2020-12-30,S,8\n{second},S,9\n"), dated.clone())
    };
    assert_warned(storm("2021-01-02"), "`S` runs from 2020 into 2021");
    assert!(
        storm("2021-06-02")?.evaluate()?.warnings.iter().all(|warning| !warning.contains("runs"))
    );
    Ok(())
}

#[test]
fn months_put_a_year_s_events_in_order() -> Result<()> {
    let years = json!({ "kind": "table", "date": "Date", "column": "Loss" });
    // The layer pays once, on the 20 of March, and leaves the 25 of November whole.
    let text = "Date,Loss\n2020-11,25\n2020-03,20\n2021-11,25\n2021-03,20\n";
    assert_eq!(read(text, years)?.evaluate()?.return_periods[1].net_event, 25.0);
    Ok(())
}

#[test]
fn the_numbers_of_years_may_have_thousands_or_decimals() -> Result<()> {
    let keys = || simulated(json!({ "count": 1000 }));
    for [first, last] in [["1", "1.000"], ["1", "1,000"], ["1", "1'000"], ["1.000", "1000.000"]] {
        let programme = read(&format!("Year;Loss\n{first};20\n{last};31\n"), keys())?;
        assert_eq!([totals(&programme)[0], totals(&programme)[999]], [20.0, 31.0], "{last}");
    }
    Ok(())
}

#[test]
fn an_event_may_miss_a_line_and_a_column_of_totals_is_pointed_out() -> Result<()> {
    let lines =
        |columns: Value| json!({ "kind": "table", "year": "Year", "count": 3, "columns": columns });
    let text = "Year,A,B,Total\n1,20,,20\n2,,13,13\n3,-,14,14\n3,2,3,5\n";
    assert_eq!(totals(&read(text, lines(json!(["A", "B"])))?), [20.0, 13.0, 19.0]);
    assert_refused(read(text, lines(json!(["A", "B", "Total"]))), &["`Total` is the sum"]);
    assert_warned(read("Year,A,B\n1,20,\n2,7,\n", lines(json!(["A", "B"]))), "`B` has no loss");
    assert_refused(read(text, lines(json!(["A"]))), &["row 3", "empty"]);
    assert_refused(read("Year,A,B\n1,20,1\n2,tbc,13\n", lines(json!(["A", "B"]))), &["row 3"]);
    Ok(())
}

#[test]
fn weights_may_be_rounded_or_percentages() -> Result<()> {
    let weighted = |weight: &str| {
        let rows: String =
            (1..=6).map(|year| format!("{year},{weight},{}\n", 11 * year * year)).collect();
        read(&format!("Year,W,Loss\n{rows}"), simulated(json!({ "weight": "W", "count": 6 })))
    };
    for weight in ["0.166667", "0.1667", "0.16666", "16.67%"] {
        let rounded = weighted(weight).map(|programme| programme.given_years().unwrap().weight(5));
        match weight {
            // This one is cut off, and misses 1/6 by more than rounding can.
            "0.16666" => assert_refused(rounded, &["not 1"]),
            _ => assert_close(rounded?, 1.0 / 6.0, 1e-14),
        }
    }
    assert_refused(weighted("0.17"), &["above 1"]);
    Ok(())
}

#[test]
fn a_line_that_is_spelt_in_two_ways_gets_a_warning() {
    for other in ["Home.", "Ｈｏｍｅ", "HOME"] {
        let text = format!("Year,Line,Loss\n1,Home,5\n2,{other},30\n");
        assert_warned(read(&text, simulated(json!({ "line": "Line" }))), "count as two lines");
    }
}

#[test]
fn an_accent_may_be_composed_with_its_letter_or_follow_it() -> Result<()> {
    let spellings = ["B\u{e2}timent", "Ba\u{302}timent"];
    let text = format!("Year,Line,Loss\n1,{},5\n2,{},30\n3,Motor,9\n", spellings[0], spellings[1]);
    for name in spellings {
        let share = json!([{ "kind": "quota-share", "share": 1, "lines": [name] }]);
        let programme = with_covers(&text, json!({ "line": "Line" }), share)?;
        assert_eq!(programme.given_years().unwrap().lines(), [spellings[0], "Motor"]);
        assert_close(programme.evaluate()?.by_cover[0].recovery, 35.0 / 4.0, 1e-14);
        let chosen = read(&text, simulated(json!({ "where": { "Line": name } })))?;
        assert_eq!(totals(&chosen), [5.0, 30.0, 0.0, 0.0]);
    }
    Ok(())
}
