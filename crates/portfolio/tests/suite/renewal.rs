//! The terms of a real renewal: risks, subject income, commissions and market prices.

use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Result, Status};
use cedent_portfolio::{Appraisal, Programme, Starts, YearSource, Years};
use serde_json::{Value, json};

use crate::oracle::{Book, Costs, INCOME, LOADING, Row};
use crate::support::{Random, Sample, assert_close, assert_refused, programme, status, table};

/// Up to four events a year on up to three risks, of which some are on two lines. The last of
/// several lines also has attritional losses.
fn random_book(random: &mut Random, count: usize, lines: usize, is_even: bool) -> Book {
    let mut years = vec![Vec::new(); count];
    for rows in &mut years {
        if lines > 1 {
            rows.push(Row {
                event: None,
                risk: 0,
                line: lines - 1,
                loss: random.between(2.0, 9.0),
                sum_insured: 0.0,
            });
        }
        for event in (0..random.below(5)).map(Some) {
            for risk in 0..=random.below(3) {
                let (first, sum_insured) = (random.below(lines), random.pick(&[4.0, 10.0, 25.0]));
                for line in (first..lines).take(random.pick(&[1, 1, 2])) {
                    let loss = sum_insured
                        * random.between(0.0, 1.0).powi(3)
                        * random.pick(&[0.0, 0.5, 1.0, 1.0]);
                    rows.push(Row { event, risk, line, loss, sum_insured });
                }
            }
        }
    }
    let mut some = |values: &[f64]| {
        (0..count).map(|_| if is_even { 1.0 } else { random.pick(values) }).collect()
    };
    let (weights, exposure): (Vec<f64>, _) = (some(&[0.0, 0.3, 1.0, 4.0]), some(&[0.6, 1.0, 1.7]));
    let probabilities = weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect();
    Book { years, probabilities, exposure, lines }
}

fn on_book(book: &Book, mut problem: Value) -> Result<Programme> {
    let mut years = Years::new((0..book.lines).map(|line| line.to_string()))?;
    for rows in &book.years {
        years.add_year()?;
        let mut last = (None, 0);
        for row in rows {
            let starts = match std::mem::replace(&mut last, (row.event, row.risk)) {
                (event, _) if event != row.event => Starts::Event,
                (_, risk) if risk != row.risk => Starts::Risk,
                _ => Starts::Nothing,
            };
            match row.event {
                Some(_) => years.add_loss(starts, row.line, row.loss, Some(row.sum_insured))?,
                None => years.add_attritional(row.line, row.loss)?,
            }
        }
    }
    if book.exposure.iter().any(|&factor| factor != 1.0) {
        years =
            years.with_weights(book.probabilities.clone())?.with_exposure(book.exposure.clone())?;
    }
    let years: Arc<dyn YearSource> = Arc::new(years);
    problem["years"] = "book".into();
    problem["lines"] = (0..book.lines)
        .map(|line| json!({ "name": line, "income": INCOME, "expenses": 2 }))
        .collect();
    problem["premium"] = json!({ "kind": "standard-deviation", "loading": LOADING });
    let context = Context::new().with_kind::<dyn YearSource>("book", move |_, _| Ok(years.clone()));
    Programme::from_table(&table(problem), &context)
}

fn merged(mut cover: Value, more: &Value) -> Value {
    cover.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    cover
}

fn random_cover(random: &mut Random, lines: usize) -> Value {
    let (retention, limit) = (random.between(0.0, 10.0), random.between(1.0, 12.0));
    let index = json!({ "kind": random.pick(&["franchise", "severe"]), "margin": 0.1, "inflation": 0.06, "pattern": [0.2, 0.5, 0.3] });
    let (kind, options) = match random.below(8) {
        0 | 1 => (
            json!({ "kind": "quota-share", "share": 0.3 }),
            json!([
                [{}, { "event_limit": 0.3 * limit }],
                [{}, { "commission": 0.25 }, { "sliding_scale": [[0.4, 0.6], [0.8, 0.1]] },
                 { "commission": 0.1, "profit_commission": { "rate": 0.3, "expenses": 0.05 } }],
            ]),
        ),
        2 => (
            json!({ "kind": "aggregate-stop-loss", "retention": 2.0 * retention, "limit": 2.0 * limit, "of_income": false }),
            json!([
                [{}, { "retention": { "of_income": 0.5 }, "limit": { "of_income": 0.3 } }],
                [{}, {}, { "franchise": 4.0 }, { "event_deductible": 2.0, "event_limit": 6.0 }, { "franchise": 5.0, "event_deductible": 1.0 }],
                [{}, { "rate": 0.05 }],
            ]),
        ),
        3 => (
            json!({ "kind": "per-claim", "contract": { "kind": "change-loss", "share": 0.5, "retention": retention } }),
            json!([
                [{}, { "basis": "risk" }, { "basis": "risk", "occurrence_limit": 0.3 * limit }],
            ]),
        ),
        4 => (
            json!({ "kind": "surplus", "retention": retention, "capacity": limit, "lines": ["0"] }),
            json!([
                [{}, { "occurrence_limit": 3.0 }], [{}, { "rate": 0.2 }],
            ]),
        ),
        _ => (
            json!({ "kind": "excess-of-loss", "retention": retention, "limit": limit }),
            json!([
                [{}, {}, { "basis": "risk" }, { "basis": "risk", "occurrence_limit": 1.2 * limit }],
                [{}, {}, { "franchise": retention + 2.0 }, { "retention": { "of_income": 0.15 } }],
                [{}, {}, { "index_clause": index }, { "index_clause": { "kind": "full", "inflation": 0.1, "pattern": [0.5, 0.5] } }],
                // The last reinstatement costs more than it restores.
                [{}, { "reinstatements": 0 }, { "aggregate_limit": 1.5 * limit },
                 { "reinstatements": 3, "reinstatement_rates": [1.0, 1.0, 0.5], "aggregate_deductible": 2.0 },
                 { "reinstatements": 1, "reinstatement_rates": 4.0 }],
                [{}, { "rate_on_line": 0.3 }, { "premium": 1.0 }, { "rate": 0.07 },
                 { "premium": { "kind": "rate-on-line-curve", "scale": 1.1, "power": 0.7, "minimum": 0.05 } }],
            ]),
        ),
    };
    let options = options.as_array().unwrap().iter();
    let mut cover =
        options.fold(kind, |cover, among| merged(cover, &random.pick(among.as_array().unwrap())));
    cover["stage"] = random.pick(&[1, 2, 3]).into();
    cover["placed"] = random.pick(&[1.0, 1.0, 0.35, 0.35, 0.0]).into();
    cover["subject_premium"] = random.pick(&["net", "net", "gross"]).into();
    if cover["lines"].is_null() && random.below(3) > 0 {
        cover["lines"] = json!([random.below(lines).to_string(), random.below(lines).to_string()]);
    }
    cover
}

#[test]
fn random_programmes_with_all_terms_settle_as_the_definitions_say() -> Result<()> {
    let mut random = Random::new(1);
    let mut answered = 0;
    for case in 0..400 {
        let lines = 1 + case % 3;
        // A few books are longer than what the ledger settles at once.
        let count = if case % 130 == 5 { 4400 } else { 40 };
        let book = random_book(&mut random, count, lines, case % 4 > 0);
        let mut covers: Vec<Value> =
            (0..=random.below(5)).map(|_| random_cover(&mut random, lines)).collect();
        // Years with an exposure take a stop loss only in money.
        for cover in covers.iter_mut().filter(|_| case % 4 == 0) {
            if cover["limit"].is_object() {
                (cover["retention"], cover["limit"]) = (10.into(), 6.into());
            }
        }
        let criterion =
            json!({ "kind": random.pick(&["tail-value-at-risk", "value-at-risk"]), "level": 0.9 });
        let capital = json!({ "kind": "capital", "level": random.pick(&[0.3, 0.9]) });
        let problem = json!({ "covers": covers, "criterion": criterion, "capital": capital, "return_periods": [4] });
        let programme = on_book(&book, problem)?;
        let Some(expected) = Costs::of(&book, &covers) else {
            assert_refused(programme.evaluate(), &["more than the"]);
            assert!(programme.score().is_err());
            continue;
        };
        answered += 1;
        let columns = programme.year_columns()?;
        let column = |name: &str| &columns.iter().find(|column| column.0 == name).unwrap().1;
        for (year, account) in programme.accounts()?.iter().enumerate() {
            assert_close(
                account.retained + account.recoveries.iter().sum::<f64>(),
                account.gross,
                1e-11,
            );
            assert_close(account.net_cost(), expected.by_year[year], 1e-9);
            assert_close(column("net")[year], expected.by_year[year], 1e-9);
            assert_eq!(column("recovery.Cover 1")[year], account.recoveries[0]);
            for (line, costs) in expected.by_line.iter().enumerate() {
                assert_close(column(&format!("net.{line}"))[year], costs[year], 1e-9);
            }
        }
        let appraisal = programme.evaluate()?;
        assert_close(appraisal.objective, expected.score(&criterion), 1e-9);
        assert_close(programme.score()?, appraisal.objective, 1e-9);
        let margins = appraisal
            .by_cover
            .iter()
            .map(|cover| cover.premium + cover.reinstatement_premium - cover.recovery);
        let economics = appraisal.economics.unwrap();
        assert_close(margins.sum(), economics.ceded_margin, 1e-9);
        assert_close(
            economics.result.unwrap(),
            (INCOME - 2.0) * lines as f64 - appraisal.net.mean,
            1e-9,
        );
        for (line, costs) in appraisal.by_line.iter().zip(&expected.by_line) {
            assert_close(
                line.net,
                costs.iter().zip(&book.probabilities).map(|(cost, p)| cost * p).sum(),
                1e-9,
            );
        }
        assert_close(
            appraisal.by_line.iter().flat_map(|line| line.capital).sum(),
            economics.capital,
            1e-8,
        );
        assert_close(
            appraisal.by_line.iter().flat_map(|line| line.gross_capital).sum(),
            economics.gross_capital,
            1e-8,
        );
        assert_eq!(appraisal.table().read::<Appraisal>()?, appraisal);
        if case % 4 > 0 {
            let mut largest = expected.largest;
            largest.sort_by(f64::total_cmp);
            assert_close(appraisal.return_periods[0].net_event, largest[3 * count / 4 - 1], 1e-9);
        }
    }
    assert!((300..395).contains(&answered), "{answered} programmes were allowed");
    Ok(())
}

#[test]
fn a_search_over_the_new_terms_finds_the_best_of_a_plain_enumeration() -> Result<()> {
    let mut random = Random::new(2);
    let criterion = json!({ "kind": "tail-value-at-risk", "level": 0.8 });
    for case in 0..8 {
        let book = random_book(&mut random, 40, 2, case % 2 == 0);
        let covers = |[retention, placed, occurrence, ratio]: [Value; 4]| {
            let stop = if case % 2 == 0 { json!({ "of_income": ratio }) } else { ratio };
            vec![
                json!({ "kind": "surplus", "retention": retention, "lines": ["0"] }),
                json!({ "kind": "excess-of-loss", "retention": 2, "limit": 6, "basis": "risk", "occurrence_limit": occurrence, "stage": 2 }),
                json!({ "kind": "quota-share", "share": 0.4, "commission": 0.5, "placed": placed, "stage": 3, "lines": ["1"] }),
                json!({ "kind": "aggregate-stop-loss", "retention": stop, "of_income": false, "stage": 3, "lines": ["0"] }),
            ]
        };
        let values = [[8.0, 20.0], [0.0, 1.0], [3.0, 9.0], [[0.2, 0.6], [4.0, 12.0]][case % 2]];
        let choice = |bits: usize| covers([0, 1, 2, 3].map(|i| values[i][bits >> i & 1].into()));
        let scores = (0..16).map(|bits| Costs::of(&book, &choice(bits)).unwrap().score(&criterion));
        let open = covers(values.map(|among| json!({ "choose": among })));
        let programme = on_book(
            &book,
            json!({ "covers": open, "criterion": criterion, "skip_hold_out": true }),
        )?;
        let best = programme.solve()?;
        assert_eq!(status(&best), Status::Optimal);
        assert_close(best.objective, scores.fold(f64::INFINITY, f64::min), 1e-9);
        assert_eq!(programme.with_covers(&best.covers)?.evaluate()?.objective, best.objective);
    }
    Ok(())
}

/// Equally likely years of one event each, on one line with an income of 100.
fn on_losses(losses: &[f64], covers: Value) -> Result<Programme> {
    let sample = Sample {
        years: losses.iter().map(|&loss| vec![vec![loss]]).collect(),
        weights: None,
        lines: 1,
    };
    sample.programme(json!({ "covers": covers, "criterion": "mean", "premium": "net", "insurer": { "income": 100 } }))
}

#[test]
fn a_later_stage_cedes_the_income_that_earlier_ones_leave() -> Result<()> {
    let quota = json!({ "kind": "quota-share", "share": 0.5, "commission": 0.3 });
    let layer = json!({ "kind": "excess-of-loss", "retention": 10, "limit": 50, "premium": 10 });
    for (first, basis, ceded) in
        [(&layer, "net", 45.0), (&quota, "net", 25.0), (&quota, "gross", 50.0)]
    {
        let later = merged(quota.clone(), &json!({ "stage": 2, "subject_premium": basis }));
        let found = on_losses(&[20.0, 80.0], json!([first, later]))?.evaluate()?;
        assert_eq!(found.by_cover[1].ceded_income, Some(ceded));
        assert_close(found.by_cover[1].premium, 0.7 * ceded, 1e-12);
        assert_close(found.by_cover[1].commission.unwrap(), 0.3 * ceded, 1e-12);
    }
    // The second layer starts where the first ends on the income of 50 that is left.
    let low = json!({ "kind": "aggregate-stop-loss", "retention": 0.2, "limit": 0.4, "of_income": true, "stage": 2 });
    let high = json!({ "kind": "aggregate-stop-loss", "retention": "above", "stage": 2 });
    let found = on_losses(&[20.0, 80.0], json!([quota, low, high]))?.evaluate()?;
    assert_eq!([found.by_cover[1].recovery, found.by_cover[2].recovery], [10.0, 5.0]);
    assert_eq!(found.covers[2].number("retention"), Some(30.0));
    Ok(())
}

#[test]
fn a_curve_goes_through_the_quotes_whether_or_not_they_are_placed() -> Result<()> {
    // The layers of 10 above 0, 10 and 20 have the losses on line 0.81, 0.25 and 0.04.
    let losses: Vec<f64> = (0..100)
        .map(|i| [19, 75, 96].iter().filter(|&&from| i >= from).count() as f64 * 10.0)
        .collect();
    let layer = |retention: f64, keys: Value| {
        merged(json!({ "kind": "excess-of-loss", "retention": retention, "limit": 10 }), &keys)
    };
    let quotes = [(0.0, 0.9), (20.0, 0.2)]
        .map(|(from, rate)| layer(from, json!({ "rate_on_line": rate, "placed": 0 })));
    let priced = |quotes: &[Value], keys: Value| {
        let curve = merged(json!({ "kind": "rate-on-line-curve" }), &keys);
        on_losses(&losses, [&[layer(10.0, json!({ "premium": curve }))], quotes].concat().into())?
            .evaluate()
    };
    for (keys, premium) in [
        (json!({}), 5.0),
        (json!({ "scale": 1 }), 5.0),
        (json!({ "power": 0.5 }), 5.0),
        (json!({ "minimum": 0.6 }), 6.0),
    ] {
        assert_close(priced(&quotes, keys)?.premium, premium, 1e-12);
    }
    let unplaced = &priced(&quotes, json!({}))?.by_cover[2];
    assert_close(unplaced.loss_on_line.unwrap(), 0.04, 1e-12);
    assert_close(unplaced.multiple.unwrap(), 5.0, 1e-12);
    assert_close(unplaced.total_loss_probability.unwrap(), 0.04, 1e-12);
    assert_refused(
        priced(&quotes[..1], json!({})),
        &["`Cover 1`", "at least 2 quoted layers", "there are 1"],
    );
    assert_refused(
        priced(&[quotes[0].clone(), quotes[0].clone()], json!({})),
        &["`Cover 1`", "too few"],
    );
    Ok(())
}

#[test]
fn a_surplus_with_a_commission_cedes_its_share_of_each_band() -> Result<()> {
    let (_folder, context) = crate::support::with_file("SI,Premium\n2,30\n10,20\n40,8\n");
    let problem = json!({
        "claims": { "kind": "risk-profile", "path": "file.csv", "sum_insured": "SI", "premium": "Premium", "curve": 3, "loss_ratio": 0.5 },
        "frequency": "poisson", "criterion": "mean", "simulation": { "years": 2000 },
        "covers": [
            { "kind": "quota-share", "share": 0.5, "commission": 0.2 },
            { "kind": "surplus", "retention": 4, "capacity": 16, "commission": 0.3, "stage": 2 },
        ],
    });
    let found = Programme::from_table(&table(problem), &context)?.evaluate()?;
    let ceded = 0.5 * (0.6 * 20.0 + 0.4 * 8.0);
    assert_close(found.by_cover[1].premium, 0.7 * ceded, 1e-12);
    assert!(
        (found.by_cover[1].recovery - 0.5 * ceded).abs()
            < 4.0 * found.standard_errors.unwrap().recoveries[1]
    );
    Ok(())
}

#[test]
fn a_line_has_its_share_of_the_tail() -> Result<()> {
    let years =
        [[1.0, 5.0], [2.0, 5.0], [3.0, 1.0], [14.0, 9.0]].map(|event| vec![event.into()]).into();
    let capital = json!({ "kind": "capital", "measure": "tail-value-at-risk", "level": 0.5 });
    let problem = json!({ "covers": [], "criterion": "mean", "capital": capital });
    let found = Sample { years, weights: None, lines: 2 }.programme(problem)?.evaluate()?;
    // In the two worst years the lines have the means 8 and 7, and in all years 5 and 5.
    for (line, share) in found.by_line.iter().zip([3.0, 2.0]) {
        assert_close(line.capital.unwrap(), share, 1e-12);
    }
    Ok(())
}

#[test]
fn what_is_left_by_rounding_is_no_recovery() -> Result<()> {
    let years = vec![
        vec![vec![0.1, 0.7], vec![3.3, 1.1]],
        vec![vec![0.7, 0.6]],
        vec![vec![30.0, 0.0]],
        vec![],
    ];
    let covers = json!([
        { "kind": "excess-of-loss", "retention": 0, "limit": 20 },
        { "kind": "quota-share", "share": 0.5, "stage": 2 },
    ]);
    let problem = json!({ "covers": covers, "criterion": "mean", "premium": "net" });
    let found = Sample { years, weights: None, lines: 2 }.programme(problem)?.evaluate()?;
    assert_eq!(found.by_cover[1].attachment_probability, 0.25);
    Ok(())
}

#[test]
fn what_cannot_be_known_is_refused_by_cover_and_key() {
    let layer = |keys: Value| {
        merged(
            json!({ "name": "XL", "kind": "excess-of-loss", "retention": 5, "limit": 10 }),
            &keys,
        )
    };
    let stop = |keys: Value| {
        merged(json!({ "kind": "aggregate-stop-loss", "retention": 0.8, "limit": 0.3 }), &keys)
    };
    let quota =
        |keys: Value| merged(json!({ "name": "QS", "kind": "quota-share", "share": 0.3 }), &keys);
    let clause = |keys: Value| {
        layer(
            json!({ "index_clause": merged(json!({ "inflation": 0.04, "pattern": [1] }), &keys) }),
        )
    };
    let cases: [(Value, &[&str]); 17] = [
        (
            json!([{ "kind": "per-claim", "contract": { "kind": "quota-share", "share": { "from": 0, "to": 1 } } }, layer(json!({}))]),
            &["`XL`", "`stage`"],
        ),
        (
            json!([stop(json!({ "retention": "80%" }))]),
            &["covers.0.retention", "{ of_income = \"80%\" }"],
        ),
        (json!([quota(json!({})), layer(json!({}))]), &["`QS`", "`XL`", "`stage`"]),
        (
            json!([stop(json!({}))]),
            &["covers.0.retention", "loss ratio", "of_income = true", "of_income = false"],
        ),
        (json!([stop(json!({ "retention": 80, "limit": 30 }))]), &["loss ratio"]),
        (
            json!([stop(json!({ "retention": { "of_income": 0.8 } }))]),
            &["covers.0.limit", "loss ratio"],
        ),
        (
            json!([stop(json!({ "retention": 80, "limit": 30, "of_income": true }))]),
            &["retention.of_income", "80%"],
        ),
        (
            json!([layer(json!({ "occurrence_limit": 20 }))]),
            &["covers.0.occurrence_limit", "basis"],
        ),
        (
            json!([clause(json!({ "pattern": [0.5, 1.0] }))]),
            &["`XL`", "index_clause.pattern", "1.5, not 1"],
        ),
        (json!([clause(json!({ "kind": "severe" }))]), &["`XL`", "`margin` is missing"]),
        (json!([clause(json!({ "margin": 0.1 }))]), &["index_clause.margin", "full"]),
        (
            json!([{ "kind": "surplus", "retention": 5 }]),
            &["`Cover 1`", "sum insured", "`0` in year 1"],
        ),
        (
            json!([{ "kind": "surplus", "retention": 5, "commission": 0.3 }]),
            &["`Cover 1`", "risk-profile"],
        ),
        (
            json!([quota(json!({ "profit_commission": { "rate": 0.2 } }))]),
            &["`QS`", "`commission`"],
        ),
        (json!([layer(json!({ "rate": 0.1, "premium": 3 }))]), &["`XL`", "not both"]),
        (
            json!([layer(json!({ "rate": 0.1, "limit": { "choose": [5, 10] } }))]),
            &["covers.0.limit", "fixed terms"],
        ),
        (
            json!([
                layer(json!({ "premium": 130 })),
                quota(json!({ "commission": 0.2, "stage": 2 }))
            ]),
            &["`QS`", "30 more than the income"],
        ),
    ];
    for (covers, words) in cases {
        assert_refused(
            on_losses(&[4e3, 9e3], covers).and_then(|programme| programme.solve()),
            words,
        );
    }
    let in_money = on_losses(&[4e3, 9e3], json!([stop(json!({ "of_income": false }))])).unwrap();
    assert_close(in_money.evaluate().unwrap().premium, 0.3, 1e-9);
}

#[test]
fn solve_buys_no_slice_twice_unless_it_is_written_so() -> Result<()> {
    let quote = |kind: &str, retention: f64, placed: Value| json!({ "kind": kind, "retention": retention, "limit": 40, "premium": 1, "placed": placed });
    let open = json!({ "choose": [0, 1] });
    let placed = |covers: Value| -> Result<Vec<f64>> {
        Ok(on_losses(&[10.0, 200.0], covers)?
            .solve()?
            .by_cover
            .iter()
            .map(|cover| cover.placed)
            .collect())
    };
    for kind in ["excess-of-loss", "aggregate-stop-loss"] {
        let rivals =
            placed(json!([quote(kind, 20.0, open.clone()), quote(kind, 50.0, open.clone())]))?;
        assert_eq!(rivals.iter().sum::<f64>(), 1.0);
        let written = [20.0, 50.0].map(|retention| quote(kind, retention, json!(1)));
        let beside =
            [55.0, 120.0].map(|retention| quote(kind, retention, json!({ "from": 0, "to": 1 })));
        let shares = placed([written, beside].concat().into())?;
        assert!(shares[2] < 1e-8 && shares[3] > 1.0 - 1e-6, "{shares:?}");
    }
    Ok(())
}

#[test]
fn the_exact_method_is_not_asked_about_terms_that_it_does_not_know() {
    let layer = |keys: Value| {
        merged(json!({ "kind": "excess-of-loss", "retention": 5, "limit": 10 }), &keys)
    };
    let exactly = |cover: Value| {
        programme(json!({
            "claims": { "kind": "exponential", "mean": 5 }, "frequency": { "kind": "poisson", "mean": 1 },
            "criterion": "mean", "premium": "net", "insurer": { "income": 9 }, "simulation": { "draw": "never" }, "covers": [cover],
        }))?
        .evaluate()
    };
    for cover in [
        layer(json!({ "franchise": 8 })),
        layer(json!({ "basis": "risk", "occurrence_limit": 4 })),
        json!({ "kind": "quota-share", "share": 0.3, "commission": 0.2, "profit_commission": { "rate": 0.2 } }),
        json!({ "kind": "surplus", "retention": 5 }),
    ] {
        assert_refused(exactly(cover), &["simulation.draw"]);
    }
    let indexed =
        layer(json!({ "basis": "risk", "index_clause": { "inflation": 0.2, "pattern": [1] } }));
    let expected = 5.0 * ((-6.0_f64 / 5.0).exp() - (-18.0_f64 / 5.0).exp());
    assert_close(exactly(indexed).unwrap().by_cover[0].recovery, expected, 1e-9);
}

#[test]
fn attritional_losses_reach_any_share_and_a_layer_on_them_alone_is_pointed_out() -> Result<()> {
    let line =
        |name: &str| json!({ "name": name, "claims": { "kind": "discrete", "values": [20] } });
    let covers = json!([
        { "kind": "per-claim", "contract": { "kind": "quota-share", "share": 0.25 }, "lines": ["a"] },
        { "kind": "excess-of-loss", "retention": 5, "lines": ["b"] },
    ]);
    let problem = json!({
        "lines": [line("a"), line("b")], "covers": covers, "criterion": "mean", "premium": "net",
        "simulation": { "years": 64 },
    });
    let found = programme(problem)?.evaluate()?;
    assert_eq!([found.by_cover[0].recovery, found.by_cover[1].recovery], [5.0, 0.0]);
    assert_eq!(
        found.warnings.iter().filter(|warning| warning.contains("can never pay")).count(),
        1
    );
    Ok(())
}
