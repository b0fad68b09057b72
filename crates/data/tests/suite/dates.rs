//! Dates and years.

use cedent_core::Result;
use cedent_data::{DateOrder, Reader};
use chrono::Datelike;

use crate::support::{Random, assert_refused, assert_warned, loss, read};

fn file(dates: &[&str]) -> String {
    let row = |(i, date): (usize, &&str)| format!("{date};{}\n", 101 + 13 * i);
    format!("date;loss\n{}", dates.iter().enumerate().map(row).collect::<String>())
}

fn dated() -> Reader {
    loss().with_date("date")
}

fn years(reader: Reader, dates: &[&str]) -> Result<Vec<u16>> {
    Ok(read(reader, file(dates))?.years().unwrap().to_vec())
}

#[test]
fn each_spelling_gives_its_year() -> Result<()> {
    let spellings = "2019-01-02|2019-01-02T09:30:00.123+01:00|2019-01-02 9:30 PM|20190102|\
        20190102T093000Z|20190102093000|Wed Jan 02 09:30:00 UTC 2019|Wed Jan  2 09:30:00 +0000 2019|\
        Wed, 02 Jan 2019 09:30:00 GMT|Wed Jan 02 2019 09:30:00 GMT+0100 (Central European Time)|\
        02JAN2019:09:30:00|02JAN19:09:30:00|02JAN2019|02-JAN-19 09.30.00.000000 AM|\
        2019-01-02-09.30.00|January 2nd, 2019|2. März 2019|1er août 2019|2 de enero de 2019|\
        2019年1月2日|2.1.2019|02.01.2019 09:30 Uhr|1/2/2019|Jan 2019|2019-01|01/2019|01.2019|\
        201901|2019M01|2019Q3|Q3 2019|3Q19|2019 H2|2019|2019.0|FY2019|FY19|UW 2019|2019/20|\
        2019-2020|FY 2019/20|19/20|43467|43467.4|14082019|08142019|4082019|20082019|\
        14/08/2019 14h30|3M2019";
    for spelling in spellings.split('|') {
        let found = years(dated(), &[spelling]).map_err(|error| error.during(spelling))?;
        assert_eq!(found, [2019], "{spelling}");
    }
    Ok(())
}

#[test]
fn what_is_no_date_is_refused() {
    for cell in ["2019-02-31", "31.02.2019", "29 Feb 2019", "13/13/2019", "2019-02-31 09:30"] {
        assert_refused(dated(), file(&["2019-01-02", cell]), &["row 3", "no date"]);
    }
    let others = ["Budget 2019", "2019 or 2020", "Jan 02 09:30 Moscow 2019", "09:30", "1546421400"];
    for cell in others.into_iter().chain(["2019/22", "2019Q5", "jui 2019", "-2019"]) {
        assert_refused(dated(), file(&["2019-01-02", cell]), &["row 3"]);
    }
    assert_refused(dated(), file(&["02-Jan", "21-Jan", "19-Feb"]), &["no year"]);
    assert_refused(dated(), file(&["Jan 02", "Jan 21", "Feb 19"]), &["no year"]);
    assert_refused(
        dated(),
        file(&["2019-01-02", "12", "2020-01-02"]),
        &["row 3", "like the others"],
    );
    assert_refused(dated(), file(&["2019", "20201", "2020"]), &["row 3", "like the others"]);
}

#[test]
fn one_order_must_fit_the_whole_column() -> Result<()> {
    assert_refused(dated(), file(&["01/13/20", "98/01/13"]), &["row 3", "month first"]);
    assert_warned(&read(dated(), file(&["13/01/2020", "01/13/2020"]))?, &["day first"]);
    let year_first = ["22/01/03", "22/06/28", "23/12/09", "24/01/15"];
    assert_refused(dated(), file(&year_first), &["date_order"]);
    let reader = dated().with_date_order(DateOrder::YearMonthDay);
    assert_eq!(years(reader, &year_first)?, [2022, 2022, 2023, 2024]);
    let year_last = ["03/01/22", "28/06/22", "09/12/23", "15/01/24"];
    assert_eq!(years(dated(), &year_last)?, [2022, 2022, 2023, 2024]);
    let monthly = ["19/03/01", "19/11/01", "20/04/01", "22/05/01", "23/02/01"];
    assert_refused(dated(), file(&monthly), &["date_order"]);
    let with_a_slip = ["22/01/03", "22/02/30", "22/06/28", "23/12/09", "24/01/15"];
    assert_refused(dated(), file(&with_a_slip), &["date_order"]);
    assert_eq!(years(dated(), &["98/01/03", "01/06/28"])?, [1998, 2001]);
    let named = ["19-Jan-05", "19-Jun-27", "20-Mar-14", "21-Nov-02"];
    assert_refused(dated(), file(&named), &["date_order"]);
    assert_eq!(
        years(dated().with_date_order(DateOrder::YearMonthDay), &named)?,
        [2019, 2019, 2020, 2021]
    );
    let months = ["Jan-19", "Mar-19", "Jul-19", "Feb-20", "Nov-20"];
    assert_eq!(years(dated(), &months)?, [2019, 2019, 2019, 2020, 2020]);
    Ok(())
}

#[test]
fn periods_are_not_taken_for_years() -> Result<()> {
    for last in [60, 99, 1000] {
        let periods: Vec<String> = (1..=last).map(|period| period.to_string()).collect();
        let periods: Vec<&str> = periods.iter().map(String::as_str).collect();
        assert_refused(dated(), file(&periods), &["`years`"]);
    }
    assert_warned(&read(dated(), file(&["1", "2", "4"]))?, &["2001 to 2004", "periods"]);
    assert_eq!(years(dated(), &["98", "99", "00", "01"])?, [1998, 1999, 2000, 2001]);
    Ok(())
}

#[test]
fn a_year_may_start_on_any_day() -> Result<()> {
    let from_july = || dated().with_year_start(7, 1);
    let dates = ["2020-06-30", "2020-07-01", "2021-02", "2021Q3", "2021/22"];
    assert_eq!(years(from_july()?, &dates)?, [2019, 2020, 2020, 2021, 2021]);
    assert_refused(from_july()?, file(&["01/08/2020", "02/09/2020"]), &["date_order"]);
    assert_eq!(years(from_july()?, &["01/08/2020", "13/01/2020"])?, [2020, 2019]);
    assert_refused(dated().with_year_start(4, 6)?, file(&["2020-04"]), &["year_start"]);
    assert!(dated().with_year_start(2, 29).is_err());
    Ok(())
}

#[test]
fn a_quarter_or_a_half_is_not_taken_for_a_month() -> Result<()> {
    let spellings = "Q3 2020|T3 2020|3T2020|3T 20|2020-T3|2020-3Q|Qtr 3 2020|3. Quartal 2020|K3 2020|\
        3e trimestre 2020|3rd quarter 2020|S2 2020|2. Halbjahr 2020|2020H2";
    for spelling in spellings.split('|') {
        let found = years(dated().with_year_start(7, 1)?, &[spelling]);
        assert_eq!(found.map_err(|error| error.during(spelling))?, [2020], "{spelling}");
    }
    Ok(())
}

#[test]
fn a_stray_year_is_named_in_a_small_file() -> Result<()> {
    let mut dates = vec!["2020", "2020", "2021", "2021", "2022"];
    assert_eq!(read(dated(), file(&dates))?.warnings(), [""; 0]);
    dates.insert(2, "2002");
    assert_warned(&read(dated(), file(&dates))?, &["2002 in row 4", "first_year"]);
    dates[2] = "2032";
    assert_warned(&read(dated(), file(&dates))?, &["2032 in row 4", "last_year"]);
    let rare = ["1990", "1996", "1999", "2007", "2011"];
    assert_eq!(read(dated(), file(&rare))?.warnings(), [""; 0]);
    Ok(())
}

#[test]
fn a_year_that_is_only_likely_is_read_with_a_warning() -> Result<()> {
    let columns: [(&[&str], &[u16], &str); 6] = [
        (&["03/01/22"], &[2022], "date_order"),
        (&["17.05.21", "20.03.22"], &[2021, 2022], "date_order"),
        (&["Jan-19", "Mar-20"], &[2019, 2020], "may be a day"),
        (&["19-Jan", "19-Jun", "20-Mar", "21-Feb"], &[2019, 2019, 2020, 2021], "may be a day"),
        (&["2019", "20", "2021"], &[2019, 2020, 2021], "not all written alike"),
        (&["2019", "43900", "2021"], &[2019, 2020, 2021], "not all written alike"),
    ];
    for (dates, expected, words) in columns {
        let claims = read(dated(), file(dates))?;
        assert_eq!(claims.years().unwrap(), expected);
        assert_warned(&claims, &[words]);
    }
    assert_refused(dated(), file(&["03-01-22"]), &["date_order"]);
    Ok(())
}

#[test]
fn words_that_are_not_understood_are_passed_over_with_a_warning() -> Result<()> {
    let spellings = "ca. 02.01.2019|02/01/2019*|2019-01-02 (Wed)|#01/02/2019#|02.01.2019 kl. 09:30|\
        2019-01-02 09:30:00 Eastern Standard Time|15 marca 2019|Feber 2019|2nd Quart. 2019|\
        2019 P11|mid-June 2019";
    for spelling in spellings.split('|') {
        let claims = read(dated(), file(&[spelling])).map_err(|error| error.during(spelling))?;
        assert_eq!(claims.years().unwrap(), [2019], "{spelling}");
        assert_warned(&claims, &["not understood", "row 2"]);
    }
    assert_refused(dated(), file(&["ca. 31.02.2019"]), &["row 2"]);
    assert_refused(dated().with_year_start(7, 1)?, file(&["2019 P11"]), &["row 2"]);
    Ok(())
}

/// Of 100 random books in a format, how many are read rightly, and how many wrongly in silence.
fn outcomes(format: &str, rows: usize) -> (usize, usize) {
    let mut random = Random::new(rows as u64);
    let mut right = 0;
    let mut silently_wrong = 0;
    for book in 0..100 {
        let first = 2005 + random.below(15);
        let length = 1 + random.below(6);
        let mut day = |_| {
            let year = (first + random.below(length)) as i32;
            chrono::NaiveDate::from_yo_opt(year, 1 + random.below(365) as u32).unwrap()
        };
        let mut days: Vec<_> = (0..rows).map(&mut day).collect();
        if book % 2 == 0 {
            days.sort();
        }
        let cells: Vec<String> = days.iter().map(|&day| written(format, day)).collect();
        let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
        let Ok(claims) = read(dated(), file(&cells)) else { continue };
        let expected: Vec<u16> = days.iter().map(|day| day.year() as u16).collect();
        if claims.years().unwrap() == expected {
            right += 1;
        } else if !claims.warnings().iter().any(|warning| warning.contains("date_order")) {
            silently_wrong += 1;
        }
    }
    (right, silently_wrong)
}

fn written(format: &str, day: chrono::NaiveDate) -> String {
    let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * day.month0() as usize..][..3];
    let [year, month, day] = [day.year() as u32 % 100, day.month(), day.day()];
    let numbers = [('y', year), ('m', month), ('d', day)];
    let fill = |text: String, (mark, number)| text.replace(mark, &format!("{number:02}"));
    numbers.into_iter().fold(format.into(), fill).replace('b', name)
}

#[test]
fn usual_orders_are_read_and_the_others_are_not_misread() {
    for format in ["d/m/y", "m/d/y", "d-b-y", "b-y"] {
        assert!(outcomes(format, 4).0 >= 90, "{format}: {:?}", outcomes(format, 4));
        assert_eq!(outcomes(format, 12), (100, 0), "{format}");
    }
    for format in ["y/m/d", "y-m-d", "y-b-d", "d-b", "b d"] {
        assert_eq!(outcomes(format, 12).1, 0, "{format}");
    }
}

#[test]
fn the_start_of_the_year_is_said_in_words() -> Result<()> {
    let starting = |month, day| {
        read(
            loss().with_date("date").with_year_start(month, day)?,
            file(&["2021-03-01", "2021-09-01"]),
        )
    };
    assert!(starting(7, 1)?.notes().iter().any(|note| note.contains("from 1 July")));
    assert_warned(&starting(1, 7)?, &["7 January", "\"07-01\""]);
    Ok(())
}

#[test]
fn years_with_a_date_format_are_refused() {
    assert_refused(loss().with_date("date"), file(&["1905-07-10", "1905-07-13"]), &["date format"]);
}
