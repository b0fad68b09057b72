//! Inflation, exposure, and the counts that a frequency gets.

use cedent_core::Result;
use cedent_core::registry::Context;
use serde_json::{Value, json};

use crate::support::{assert_warned, with_keys};

const FILE: &str =
    "year,loss\n2020,100\n2020,300\n2021,105\n2021,115\n2022,100\n2022,130\n2022,500";

fn dated(more: Value) -> Value {
    let mut keys = json!({"column": "loss", "date": "year", "to_year": 2023});
    keys.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    keys
}

fn counts(text: &str, keys: Value) -> Result<Vec<f64>> {
    let context = Context::new();
    with_keys(text, dated(keys), &context)?;
    Ok(context.notes::<cedent_core::ObservedCounts>().pop().unwrap().0.clone())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn inflation_moves_the_threshold_and_the_limit_with_the_claims() -> Result<()> {
    let index = json!({"2020": 1000, "2021": 1100, "2022": 1210, "2023": 1331});
    for inflation in [json!(0.1), index] {
        let keys = dated(json!({"inflation": inflation, "threshold": 100, "limit": 300}));
        let claims = with_keys(FILE, keys, &Context::new())?;
        let expected = [133.1, 399.3, 139.15, 143.0, 330.0];
        assert_eq!(claims.count(), expected.len());
        assert!(claims.amounts().iter().zip(expected).all(|(ours, due)| (ours - due).abs() < 1e-9));
        assert_eq!(claims.censored(), Some(&[false, true, false, false, true][..]));
        assert_eq!(claims.threshold(), claims.amounts()[0]);
        assert_eq!(claims.counts_per_year(), [(2020, 2.0), (2021, 1.0), (2022, 2.0)]);
        assert_warned(&claims, &["133.1", "2 of the 7"]);
        assert!((claims.highest_limit().unwrap() - 399.3).abs() < 1e-9);
    }
    // The highest limit as recorded is that of 2022, and in today's money that of 2020.
    let limited = "year,loss,cap\n2019,7,9000\n2020,100,1000\n2022,130,1100\n2022,50,";
    let keys = dated(json!({"inflation": 0.1, "limit_column": "cap", "first_year": 2020}));
    let highest = with_keys(limited, keys, &Context::new())?.highest_limit();
    assert!((highest.unwrap() - 1331.0).abs() < 1e-9);
    Ok(())
}

/// Claims that inflation alone drives over a fixed threshold have one frequency in all years.
#[test]
fn the_counts_above_a_threshold_lose_the_trend_that_inflation_gave_them() -> Result<()> {
    let mut text = String::from("year,loss\n");
    for (year, rank) in (2010..2020).flat_map(|year| (1..=400).map(move |rank| (year, rank))) {
        let loss = 1.08_f64.powi(year - 2010) * (400.0 / (f64::from(rank) - 0.5)).sqrt();
        text += &format!("{year},{loss:.6}\n");
    }
    let nominal = counts(&text, json!({"threshold": 4}))?;
    assert!(nominal[9] > 3.0 * nominal[0]);
    assert_eq!(counts(&text, json!({"threshold": 4, "inflation": 0.08}))?, [25.0; 10]);
    Ok(())
}

#[test]
fn the_frequency_is_all_claims_over_all_volume_times_that_of_the_year() -> Result<()> {
    let volumes = json!({"2020": 80, "2021": 100, "2022": 120, "2023": 150});
    assert!((mean(&counts(FILE, json!({"exposure": volumes}))?) - 3.5).abs() < 1e-12);
    let with_empty_year = json!({"2019": 50, "2020": 80, "2021": 100, "2022": 120, "2023": 150});
    assert!((mean(&counts(FILE, json!({"exposure": with_empty_year}))?) - 3.0).abs() < 1e-12);
    let even = counts(FILE, json!({"exposure": {"2020": 5, "2021": 5, "2022": 5, "2023": 5}}))?;
    assert!(
        even.iter().zip([2.0, 2.0, 3.0]).all(|(ours, observed)| (ours - observed).abs() < 1e-12)
    );
    Ok(())
}

#[test]
fn what_is_missing_is_named() {
    let refusal = |keys| with_keys(FILE, keys, &Context::new()).unwrap_err().to_string();
    assert!(
        refusal(json!({"column": "loss", "date": "year", "inflation": 0.1})).contains("to_year")
    );
    assert!(
        refusal(json!({"column": "loss", "to_year": 2023, "inflation": 0.1})).contains("`date`")
    );
    assert!(
        refusal(dated(json!({"exposure": {"2020": 1, "2022": 1, "2023": 1}}))).contains("2021")
    );
    assert!(
        refusal(dated(json!({"inflation": {"2020": 1, "2021": 1, "2022": 1}}))).contains("2023")
    );
}

#[test]
fn two_files_give_no_frequency_even_if_only_one_has_dates() -> Result<()> {
    for second in [dated(json!({})), json!({"column": "loss"})] {
        let context = Context::new();
        with_keys(FILE, dated(json!({})), &context)?;
        with_keys(FILE, second, &context)?;
        assert!(context.notes::<cedent_core::ObservedCounts>().pop().unwrap().0.is_empty());
    }
    Ok(())
}

#[test]
fn yearly_rates_are_not_taken_for_an_index() -> Result<()> {
    let read = |index| with_keys(FILE, dated(json!({"inflation": index})), &Context::new());
    let rates = read(json!({"2020": "2%", "2021": 0.03, "2022": 0.08, "2023": 0.04}));
    assert!(rates.unwrap_err().to_string().contains("yearly rates"));
    assert_warned(&*read(json!({"2020": 3, "2021": 4, "2022": 2, "2023": 2}))?, &["-50% in 2022"]);
    Ok(())
}

#[test]
fn a_threshold_in_the_wrong_unit_does_not_hide_where_the_claims_start() -> Result<()> {
    let pareto = |rank: u32| 1.2e6 * (100.0 / f64::from(rank)).sqrt();
    let claims = cedent_data::Observations::new((1..=100).map(pareto).collect())?;
    assert_eq!(claims.at_least(1200.0)?.apparent_threshold(), Some(1.2e6));
    assert_eq!(claims.at_least(1.19e6)?.apparent_threshold(), None);
    Ok(())
}

#[test]
fn factors_in_the_place_of_an_index_get_a_warning() -> Result<()> {
    let read = |[a, b, c, d]: [f64; 4]| {
        let index = json!({"2020": a, "2021": b, "2022": c, "2023": d});
        with_keys(FILE, dated(json!({"inflation": index})), &Context::new())
    };
    assert_warned(&*read([1.158, 1.103, 1.05, 1.0])?, &["falls in 3 of 3 years"]);
    assert_warned(&*read([1.05, 1.04, 1.02, 1.03])?, &["falls in 2 of 3 years"]);
    assert_eq!(read([1.0, 1.04, 1.04, 1.1])?.warnings(), [""; 0]);
    Ok(())
}
