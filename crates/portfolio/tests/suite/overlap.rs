//! Rival quotes for the same slice of a loss.

use cedent_core::{Result, Status};
use serde_json::{Value, json};

use crate::oracle::Costs;
use crate::support::{Random, Sample, assert_close, assert_refused, programme, status};

/// Retentions and tops. All are high enough for any choice to pay less than the loss.
const BANDS: [(f64, f64); 5] =
    [(12.0, 20.0), (20.0, 30.0), (30.0, 50.0), (16.0, 24.0), (26.0, 36.0)];

fn quotes(prices: [f64; 5], placed: impl Fn(usize) -> Value) -> Vec<Value> {
    let quote = |(i, (retention, top)): (usize, (f64, f64))| {
        json!({
            "kind": "excess-of-loss", "retention": retention, "limit": top - retention,
            "premium": prices[i], "placed": placed(i),
        })
    };
    BANDS.into_iter().enumerate().map(quote).collect()
}

/// The greatest share placed of any loss's last unit.
fn most_placed(shares: &[f64]) -> f64 {
    let at = |loss: f64| -> f64 {
        let holds = |(band, _): &(&(f64, f64), &f64)| band.0 < loss && loss < band.1;
        BANDS.iter().zip(shares).filter(holds).map(|entry| entry.1).sum()
    };
    (0..50).map(|loss| at(f64::from(loss) + 0.5)).fold(0.0, f64::max)
}

#[test]
fn the_best_without_overlap_is_that_of_enumeration() -> Result<()> {
    let criterion = json!({ "kind": "tail-value-at-risk", "level": 0.8 });
    let mut random = Random::new(11);
    let mut binding = 0;
    for _ in 0..12 {
        let sample = Sample::random(&mut random, 60, 1);
        let prices = [(); 5].map(|()| random.between(1.0, 7.0));
        let solved = |placed: Value, no_overlap: bool| {
            let covers = quotes(prices, |_| placed.clone());
            let problem =
                json!({ "covers": covers, "criterion": criterion, "no_overlap": no_overlap });
            sample.programme(problem)?.solve()
        };
        let choices = (0..32).map(|bits| [0, 1, 2, 3, 4].map(|i| f64::from(bits >> i & 1)));
        let score = |shares: [f64; 5]| {
            Costs::new(&sample, &quotes(prices, |i| shares[i].into())).unwrap().score(&criterion)
        };
        let allowed = choices.filter(|shares| most_placed(shares) <= 1.0);
        let least = allowed.map(score).fold(f64::INFINITY, f64::min);

        let whole = solved(json!({ "choose": [0, 1] }), true)?;
        assert_eq!(status(&whole), Status::Optimal);
        assert_close(whole.objective, least, 1e-8);
        let partial = solved(json!({ "from": 0, "to": 1 }), true)?;
        let shares: Vec<f64> = partial.by_cover.iter().map(|cover| cover.placed).collect();
        assert!(most_placed(&shares) <= 1.0 + 1e-8 && partial.objective <= least * (1.0 + 1e-8));
        let free = solved(json!({ "choose": [0, 1] }), false)?;
        if free.objective < least * (1.0 - 1e-8) {
            assert!(free.warnings.concat().contains("`no_overlap = true`"));
            binding += 1;
        }
    }
    assert!(binding >= 4, "overlap paid in only {binding} cases");
    Ok(())
}

#[test]
fn the_exact_method_keeps_to_it_too() -> Result<()> {
    let layer = |retention: f64, placed: &Value| json!({ "kind": "excess-of-loss", "retention": retention, "limit": 5, "placed": placed });
    let with = |placed: Value| {
        programme(json!({
            "claims": { "kind": "exponential", "mean": 5 }, "frequency": { "kind": "poisson", "mean": 1 },
            "premium": "net", "criterion": { "kind": "tail-value-at-risk", "level": 0.9 },
            "covers": [layer(10.0, &placed), layer(12.0, &placed)], "no_overlap": true,
        }))
    };
    assert_refused(with(json!(1))?.evaluate(), &["from 12 to 15", "`no_overlap` forbids"]);
    let best = with(json!({ "from": 0, "to": 1 }))?.solve()?;
    assert_close(best.by_cover.iter().map(|cover| cover.placed).sum(), 1.0, 1e-6);
    Ok(())
}

#[test]
fn layers_overlap_only_in_one_stage_and_on_a_shared_line() -> Result<()> {
    let sample = Sample::random(&mut Random::new(5), 40, 2);
    let beside = |lines: Value, stage: u32| {
        let first = json!({ "kind": "excess-of-loss", "retention": 20, "limit": 5, "premium": 1, "lines": ["0"] });
        let second = json!({ "kind": "excess-of-loss", "retention": 22, "limit": 5, "premium": 1, "lines": lines, "stage": stage });
        let problem = json!({ "covers": [first, second], "criterion": "mean", "no_overlap": true });
        sample.programme(problem)?.evaluate()
    };
    assert_refused(beside(json!(["0", "1"]), 1), &["from 22 to 25"]);
    beside(json!(["1"]), 1)?;
    beside(json!(["0", "1"]), 2).map(drop)
}

#[test]
fn the_largest_net_event_rises_with_the_period_under_double_cover() -> Result<()> {
    let layer =
        |retention: f64| json!({ "kind": "excess-of-loss", "retention": retention, "limit": 5 });
    let found = programme(json!({
        "claims": { "kind": "exponential", "mean": 5 }, "frequency": { "kind": "poisson", "mean": 1 },
        "premium": "net", "criterion": "mean", "covers": [layer(10.0), layer(12.0)],
    }))?
    .evaluate()?;
    let events: Vec<f64> = found.return_periods.iter().map(|row| row.net_event).collect();
    assert!(events.is_sorted() && events[0] < events[10], "{events:?}");
    Ok(())
}

#[test]
fn a_layer_that_is_written_as_a_contract_overlaps_too() -> Result<()> {
    let contract = json!({ "kind": "layer", "retention": 22, "limit": 5 });
    let covers = json!([
        { "kind": "excess-of-loss", "retention": 20, "limit": 5, "premium": 1 },
        { "kind": "per-claim", "contract": contract, "premium": 1 },
    ]);
    let problem = json!({ "covers": covers, "criterion": "mean", "no_overlap": true });
    let programme = Sample::random(&mut Random::new(5), 40, 1).programme(problem)?;
    assert_refused(programme.evaluate(), &["from 22 to 25"]);
    Ok(())
}

#[test]
fn a_search_finds_the_few_retentions_that_leave_room_for_all_layers() -> Result<()> {
    for count in [4_u32, 5] {
        let retention = json!({ "from": 5, "to": 5 * count + 1 });
        let layer = json!({ "kind": "excess-of-loss", "retention": retention, "limit": 5 });
        let problem = json!({
            "covers": vec![layer; count as usize], "premium": "net", "no_overlap": true,
            "criterion": { "kind": "tail-value-at-risk", "level": 0.9 }, "skip_hold_out": true,
        });
        let best = Sample::random(&mut Random::new(6), 100, 1).programme(problem)?.solve()?;
        let mut found: Vec<f64> =
            best.covers.iter().filter_map(|cover| cover.number("retention")).collect();
        found.sort_by(f64::total_cmp);
        assert!(found.windows(2).all(|pair| pair[1] - pair[0] >= 5.0 - 1e-6), "{found:?}");
    }
    Ok(())
}
