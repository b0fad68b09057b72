//! Event loss tables.

use cedent_core::{ClaimDistribution, Problem, Result};
use cedent_distributions::Beta;
use serde_json::{Value, json};

use crate::support::{Random, assert_close, assert_refused, table, with_file};

fn problem(text: &str, mut claims: Value) -> Result<Problem> {
    let (_folder, context) = with_file(text);
    for (key, value) in
        [("kind", "event-loss-table"), ("path", "file.csv"), ("rate", "Rate"), ("column", "Mean")]
    {
        claims[key] = value.into();
    }
    let problem =
        json!({ "claims": claims, "frequency": "poisson", "premium": "net", "criterion": "mean" });
    Ok(Problem::from_table(&table(problem), &context)?.0)
}

#[test]
fn the_rates_give_the_frequency_and_the_deviations_add_up() -> Result<()> {
    let text = "Rate,Mean,One,Other,Most\n0.5,20,3,7,100\n0,90,80,0,100\n1.5,4,0,0,100\n";
    let certain = problem(text, json!({}))?;
    assert_eq!(certain.frequency().unwrap().mean(), 2.0);
    assert_eq!(certain.claims().survival(4.0), 0.25);
    let uncertain = problem(text, json!({ "sd": ["One", "Other"], "max_loss": "Most" }))?;
    let total = uncertain.total(uncertain.claims().clone())?;
    assert_close(total.mean()?, 16.0, 1e-12);
    assert_close(total.variance()?, 0.5 * (400.0 + 100.0) + 1.5 * 16.0, 1e-10);
    Ok(())
}

#[test]
fn a_row_that_admits_no_beta_law_is_refused_by_its_number() {
    let keys = || json!({ "sd": "Sd", "max_loss": "Most" });
    assert_refused(
        problem("Rate,Mean,Sd,Most\n1,20,10,100\n1,20,40,100\n", keys()),
        &["row 3", "no beta law"],
    );
    assert_refused(
        problem("Rate,Mean,Sd,Most\n1,200,0,100\n", keys()),
        &["row 2", "above the greatest"],
    );
    assert_refused(
        problem("Rate,Mean,Sd,Most\n1,20,10,100\n", json!({ "sd": "Sd" })),
        &["needs `max_loss`"],
    );
}

#[test]
fn many_events_are_tabulated_to_the_sum_of_their_beta_laws() -> Result<()> {
    let mut random = Random::new(14);
    let mut text = String::from("Rate,Mean,Sd,Most\n");
    let mut events = Vec::new();
    for _ in 0..120 {
        let [rate, a, b] =
            [(0.001, 0.1), (0.2, 4.0), (0.7, 60.0)].map(|(low, high)| random.between(low, high));
        let most = 1e6 * random.between(0.0, 7.0).exp();
        let law = Beta::new(a, b, most)?;
        text += &format!("{rate},{},{},{most}\n", law.mean()?, law.variance()?.sqrt());
        events.push((rate, law));
    }
    let problem = problem(&text, json!({ "sd": "Sd", "max_loss": "Most" }))?;
    let rate = problem.frequency().unwrap().mean();
    for from in [0.0, 3e4, 2e6, 5e7, 2e8] {
        for order in [1, 2] {
            let terms = events
                .iter()
                .map(|(rate, law)| rate * law.layer_moment(order, from, f64::INFINITY).unwrap());
            assert_close(
                problem.claims().layer_moment(order, from, f64::INFINITY)?,
                terms.sum::<f64>() / rate,
                1e-6,
            );
        }
    }
    let above = (0..20_000)
        .filter(|_| problem.claims().sample(&mut || random.between(0.0, 1.0)).unwrap() > 2e6)
        .count();
    assert_close(above as f64 / 20_000.0, problem.claims().survival(2e6), 0.03);
    Ok(())
}

#[test]
fn an_event_in_several_rows_gets_a_warning() -> Result<()> {
    let warnings = |text: &str| -> Result<String> {
        let (_folder, context) = with_file(text);
        let claims = json!({ "kind": "event-loss-table", "path": "file.csv", "rate": "Rate", "column": "Mean" });
        cedent_core::registry::build::<dyn ClaimDistribution>(&table(claims), &context)?;
        Ok(context.warnings().concat())
    };
    assert_eq!(warnings("Event ID,Rate,Mean\n7,0.1,20\n9,0.25,50\n8,0.4,31\n")?, "");
    assert_eq!(warnings("Id,Rate,Mean\n,0.1,20\n,0.25,50\n8,0.4,31\n9,0.4,77\n")?, "");
    assert_eq!(warnings("Id,Rate,Mean\nWind,0.1,20\nWind,0.25,50\nWind,0.4,31\n")?, "");
    let split = warnings("Event ID,Rate,Mean\n7,0.1,20\n9,0.25,50\n9,0.25,31\n")?;
    assert!(split.contains("only 2 events: event 9 is in rows 3 and 4"), "{split}");
    Ok(())
}
