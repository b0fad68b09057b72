//! The exact method, against closed forms and simulation.

use cedent_core::{Result, Status};
use cedent_portfolio::Method;
use serde_json::{Value, json};

use crate::support::{Random, assert_close, assert_refused, programme, status};

fn random_layer(random: &mut Random, retention: f64, limit: f64) -> Value {
    let mut layer = random.pick(&[
        json!({ "reinstatements": 0 }),
        json!({ "reinstatements": 2, "reinstatement_rates": [1.0, 0.5] }),
        json!({ "reinstatements": 1, "reinstatement_rates": 0 }),
        json!({ "reinstatements": "inf", "reinstatement_rates": 0.2 }),
        json!({ "aggregate_limit": 0.6 * limit }),
        json!({}),
    ]);
    layer["kind"] = "excess-of-loss".into();
    layer["retention"] = retention.into();
    layer["limit"] = limit.into();
    layer["aggregate_deductible"] = (random.pick(&[0.0, 0.0, 0.4, 1.5]) * limit).into();
    layer["placed"] = random.pick(&[1.0, 1.0, 0.6]).into();
    layer
}

#[test]
fn the_exact_method_agrees_with_simulation() -> Result<()> {
    let laws = [
        json!({ "kind": "lognormal", "mu": 3.5, "sigma": 1.0 }),
        json!({ "kind": "gamma", "shape": 0.6, "scale": 90 }),
        json!({ "kind": "pareto", "shape": 4.5, "min": 60 }),
        json!({ "kind": "discrete", "values": [15, 40, 60, 85, 160, 400], "probabilities": [0.4, 0.2, 0.2, 0.1, 0.07, 0.03] }),
        json!({ "kind": "mixture", "components": [
            { "kind": "exponential", "mean": 50, "weight": 0.9 }, { "kind": "discrete", "values": [160], "weight": 0.1 },
        ] }),
    ];
    let counts = [
        json!({ "kind": "poisson", "mean": 0.4 }),
        json!({ "kind": "poisson", "mean": 3 }),
        json!({ "kind": "negative-binomial", "mean": 1.5, "variance": 2.5 }),
        json!({ "kind": "binomial", "trials": 4, "probability": 0.6 }),
    ];
    let mut random = Random::new(2);
    let mut squares = 0.0;
    for case in 0..20 {
        let mut covers = vec![random_layer(&mut random, 60.0, 100.0)];
        if case % 3 > 0 {
            let retention = random.pick(&[160.0, 200.0]);
            covers.push(random_layer(&mut random, retention, 150.0));
        }
        let programme = programme(json!({
            "claims": laws[case % 5], "frequency": counts[case % 4], "covers": covers,
            "premium": { "kind": "expected-value", "loading": 0.3 },
            "criterion": { "kind": "tail-value-at-risk", "level": 0.95 },
        }))?;
        let exact = programme.evaluate()?;
        let drawn = programme.simulate(Some(40_000), case as u64)?;
        assert_eq!((exact.method, drawn.method), (Method::Exact, Method::Simulated));
        assert!(exact.warnings.is_empty(), "case {case}: {:?}", exact.warnings);
        let errors = drawn.standard_errors.as_ref().unwrap();
        let distance = (exact.objective - drawn.objective) / drawn.standard_error.unwrap();
        assert!(distance.abs() < 4.0, "case {case} is {distance} standard errors away");
        assert!((exact.net.mean - drawn.net.mean).abs() < 4.0 * errors.net_mean, "case {case}");
        assert_close(drawn.net.variance, exact.net.variance, 0.15);
        squares += distance * distance;
        let chances = |cover: &cedent_portfolio::CoverFigures| {
            [cover.attachment_probability, cover.exhaustion_probability]
        };
        for (exact, drawn) in
            chances(&exact.by_cover[0]).into_iter().zip(chances(&drawn.by_cover[0]))
        {
            assert!((exact - drawn).abs() <= 4.5 * (exact / 40_000.0).sqrt() + 1e-4, "case {case}");
        }
    }
    // The standard errors are neither too small nor too large: this is chi-squared with 20 degrees.
    assert!((6.0..45.0).contains(&squares), "{squares}");
    Ok(())
}

#[test]
fn a_layer_has_sundts_premium() -> Result<()> {
    for (deductible, reinstatements, rate, premium) in
        [(0, 0, 0, 27.8476250294), (0, 1, 0, 31.9360444326), (100, 2, 1, 4.31935038076)]
    {
        let layer = json!({
            "kind": "excess-of-loss", "retention": 100, "limit": 100, "aggregate_deductible": deductible,
            "reinstatements": reinstatements, "reinstatement_rates": rate,
        });
        let appraisal = programme(json!({
            "claims": { "kind": "pareto", "shape": 1.2, "min": 100 }, "frequency": { "kind": "poisson", "mean": 0.5 },
            "premium": "net", "criterion": "mean", "covers": [layer],
        }))?
        .evaluate()?;
        assert_close(appraisal.premium, premium, 1e-7);
        assert_close(appraisal.net.mean, 300.0, 1e-9);
        assert_eq!(appraisal.net.variance, f64::INFINITY);
    }
    Ok(())
}

#[test]
fn two_layers_have_their_tail_mean_in_any_unit_of_money() -> Result<()> {
    for unit in [1.0_f64, 1e-6, 1e9] {
        let layer = |size: f64, premium: f64, reinstatements: u32| {
            json!({
                "kind": "excess-of-loss", "retention": size * unit, "limit": size * unit, "premium": premium * unit,
                "reinstatements": reinstatements, "reinstatement_rates": 1,
            })
        };
        let appraisal = programme(json!({
            "claims": { "kind": "lognormal", "mu": 3.5 + unit.ln(), "sigma": 1 }, "frequency": { "kind": "poisson", "mean": 3 },
            "criterion": { "kind": "tail-value-at-risk", "level": 0.99 },
            "covers": [layer(100.0, 25.0, 2), layer(200.0, 18.0, 1)],
        }))?
        .evaluate()?;
        assert_close(appraisal.objective / unit, 692.736438245, 1e-6);
        assert_close(appraisal.net.mean / unit, 181.826052148, 1e-7);
    }
    Ok(())
}

/// One exponential claim a year of mean 1, under 2 excess of 1 with one reinstatement at the full
/// premium of 0.4. The cost is 0.4 + x up to 1, rises by a fifth of x up to 3, and then as x does.
#[test]
fn every_sort_of_criterion_has_its_closed_form_on_one_claim() -> Result<()> {
    let cost = |x: f64| 0.4 + x.min(1.0) + 0.2 * (x - 1.0).clamp(0.0, 2.0) + (x - 3.0).max(0.0);
    let distorted =
        |power: f64| 0.4 + (1.0 - 0.8 * (-power).exp() + 0.8 * (-3.0 * power).exp()) / power;
    let moment = |t: f64| {
        let piece = |from: f64, width: f64, slope: f64| {
            (t * cost(from) - from).exp() * (1.0 - ((t * slope - 1.0) * width).exp())
                / (1.0 - t * slope)
        };
        piece(0.0, 1.0, 1.0) + piece(1.0, 2.0, 0.2) + piece(3.0, f64::INFINITY, 1.0)
    };
    let cases = [
        (json!({ "kind": "value-at-risk", "level": 0.9 }), cost(10_f64.ln())),
        (json!({ "kind": "tail-value-at-risk", "level": 0.999 }), cost(1000_f64.ln()) + 1.0),
        (
            json!({ "kind": "distortion", "distortion": { "kind": "proportional-hazard", "power": 0.5 } }),
            distorted(0.5),
        ),
        (
            json!({ "kind": "expected-utility", "utility": { "kind": "exponential", "aversion": 0.5 } }),
            -moment(0.5).ln() / 0.5,
        ),
        (
            json!({ "kind": "upper-deviation" }),
            distorted(1.0) - (0.4 + 1.0 - (0.4 - distorted(1.0)).exp()),
        ),
    ];
    for (criterion, expected) in cases {
        let appraisal = programme(json!({
            "claims": { "kind": "exponential", "mean": 1 }, "criterion": criterion,
            "covers": [{ "kind": "excess-of-loss", "retention": 1, "limit": 2, "premium": 0.4, "reinstatements": 1, "reinstatement_rates": 1 }],
        }))?
        .evaluate()?;
        assert_close(appraisal.objective, expected, 1e-6);
    }
    Ok(())
}

#[test]
fn a_quantile_that_falls_on_a_sum_of_retentions_is_exact() -> Result<()> {
    // Every claim passes the retention and few pass the layer, so n claims mostly cost 100 n.
    for (level, claims) in [(0.9, 1.0), (0.98, 2.0)] {
        let appraisal = programme(json!({
            "claims": { "kind": "pareto", "shape": 3, "min": 100 }, "frequency": { "kind": "poisson", "mean": 0.4 },
            "criterion": { "kind": "value-at-risk", "level": level },
            "covers": [{ "kind": "excess-of-loss", "retention": 100, "limit": 900, "premium": 33, "reinstatements": 1, "reinstatement_rates": 0 }],
        }))?
        .evaluate()?;
        assert_close(appraisal.objective, 100.0 * claims + 33.0, 1e-14);
    }
    Ok(())
}

#[test]
fn a_stop_loss_on_many_claims_is_a_layer_of_their_total() -> Result<()> {
    use cedent_core::{Frequency, Law};
    let claims: Law = std::sync::Arc::new(cedent_distributions::Lognormal::new(0.0, 0.8)?);
    let total = cedent_compound::Poisson::new(60.0)?.with_tolerance(1e-8)?.total(claims)?;
    let mut problem = json!({
        "claims": { "kind": "lognormal", "mu": 0, "sigma": 0.8 }, "frequency": { "kind": "poisson", "mean": 60 },
        "criterion": { "kind": "tail-value-at-risk", "level": 0.99 }, "simulation": { "draw": "never" },
        "covers": [{ "kind": "aggregate-stop-loss", "retention": 100, "limit": 30, "premium": 1 }],
    });
    let appraisal = programme(problem.clone())?.evaluate()?;
    assert_close(appraisal.objective, 101.0 + total.excess_mean(130.0)? / 0.01, 1e-6);
    problem["covers"][0] =
        json!({ "kind": "quota-share", "share": 0.5, "sliding_scale": [[0.5, 0.3], [0.7, 0.2]] });
    problem["insurer"] = json!({ "income": 100 });
    assert_refused(programme(problem)?.evaluate(), &["simulation.draw", "does not apply"]);
    Ok(())
}

#[test]
fn shares_are_placed_on_the_exact_law() -> Result<()> {
    let problem = |placed: Value| {
        json!({
            "claims": { "kind": "lognormal", "mu": 3.5, "sigma": 1 }, "frequency": { "kind": "poisson", "mean": 1 },
            "criterion": "mean", "simulation": { "years": 2000 },
            "constraints": [{ "criterion": { "kind": "tail-value-at-risk", "level": 0.99 }, "at_most": 500 }],
            "covers": [{ "kind": "excess-of-loss", "retention": 100, "limit": 400, "premium": 25, "reinstatements": 0, "placed": placed }],
        })
    };
    let best = programme(problem(json!({ "from": 0, "to": 1 })))?.solve()?;
    assert_eq!((best.method, status(&best)), (Method::Exact, Status::Optimal), "{:?}", best.search);
    assert!(best.constraints[0].binds && best.constraints[0].is_met);
    let less = programme(problem((best.by_cover[0].placed - 1e-4).into()))?.evaluate()?;
    assert!(!less.constraints[0].is_met && less.objective < best.objective);
    Ok(())
}

#[test]
fn shares_under_a_quantile_say_where_a_bound_is_to_be_had() -> Result<()> {
    let solved = |simulation: Value| {
        programme(json!({
            "claims": { "kind": "lognormal", "mu": 3.5, "sigma": 1 }, "frequency": { "kind": "poisson", "mean": 1 },
            "criterion": { "kind": "value-at-risk", "level": 0.99 }, "simulation": simulation,
            "covers": [{ "kind": "excess-of-loss", "retention": 100, "limit": 400, "premium": 25, "placed": { "from": 0, "to": 1 } }],
        }))?
        .solve()
    };
    let has_note = |notes: &[String]| notes.iter().any(|note| note.contains("`simulation.draw`"));
    let exact = solved(json!({ "years": 2000 }))?;
    assert_eq!((status(&exact), has_note(&exact.notes)), (Status::BestFound, true));
    let drawn = solved(json!({ "years": 2000, "draw": "always" }))?;
    assert_eq!((status(&drawn), has_note(&drawn.notes)), (Status::Optimal, false));
    Ok(())
}

#[test]
fn a_second_event_cover_attaches_on_the_second_event_in_any_unit() -> Result<()> {
    for unit in [1e-3, 0.1, 0.7, 1.0, 1.1e9] {
        for claims in [
            json!({ "kind": "discrete", "values": [50.0 * unit] }),
            json!({ "kind": "uniform", "min": 10.0 * unit, "max": 50.0 * unit }),
        ] {
            let appraisal = programme(json!({
                "claims": claims, "frequency": { "kind": "poisson", "mean": 0.5 }, "criterion": "mean",
                "covers": [{ "kind": "excess-of-loss", "retention": unit, "limit": 2.0 * unit,
                             "aggregate_deductible": 2.0 * unit, "premium": 0.3 * unit }],
            }))?
            .evaluate()?;
            let two_or_more = 1.0 - 1.5 * (-0.5_f64).exp();
            assert_close(appraisal.by_cover[0].attachment_probability, two_or_more, 1e-9);
        }
    }
    Ok(())
}

#[test]
fn return_periods_do_not_depend_on_the_criterion() -> Result<()> {
    for criterion in [
        json!("mean"),
        json!({ "kind": "expectile", "level": 0.99 }),
        json!({ "kind": "expected-utility", "utility": { "kind": "exponential", "aversion": 0.001 } }),
    ] {
        let appraisal = programme(json!({
            "claims": { "kind": "discrete", "values": [1, 12, 200], "probabilities": [0.23087, 0.19204, 0.57709] },
            "frequency": { "kind": "binomial", "trials": 6, "probability": 0.3 },
            "criterion": criterion, "return_periods": [100], "insurer": { "income": 300 },
            "covers": [{ "kind": "excess-of-loss", "retention": 1, "limit": 5, "reinstatements": 0,
                         "placed": 0.25, "premium": 4 }],
        }))?
        .evaluate()?;
        // Four claims of 200, less a quarter of the limit, plus a quarter of the premium.
        assert_close(appraisal.return_periods[0].net, 799.75, 1e-9);
    }
    Ok(())
}

/// Forty sizes are few enough to try a list and too many to finish it, so grids take over.
#[test]
fn a_share_is_proved_where_a_list_gives_way_to_grids() -> Result<()> {
    let sizes: Vec<f64> =
        (0..40).map(|i| 2.0 * ((0.021 + 0.0247 * f64::from(i)).powf(-0.39) - 1.0)).collect();
    let best = programme(json!({
        "claims": { "kind": "discrete", "values": sizes }, "frequency": { "kind": "poisson", "mean": 2 },
        "premium": { "kind": "expected-value", "loading": 0.44 }, "simulation": { "years": 2000 },
        "criterion": { "kind": "expected-utility", "utility": { "kind": "exponential", "aversion": 0.17 } },
        "return_periods": [], "capital": "variance", "skip_hold_out": true,
        "covers": [
            { "kind": "excess-of-loss", "retention": 0.85, "limit": 0.46, "reinstatements": 2,
              "reinstatement_rates": 1, "placed": { "from": 0, "to": 1 } },
            { "kind": "excess-of-loss", "retention": 1.31, "limit": 1.27 },
        ],
    }))?
    .solve()?;
    assert_eq!((best.method, status(&best)), (Method::Exact, Status::Optimal), "{:?}", best.search);
    assert_eq!(best.by_cover[0].placed, 0.0);
    Ok(())
}
