//! Contracts of random shape on random discrete laws, against direct sums. A case that fails is
//! shrunk to the fewest pieces and losses that still do.

use std::sync::Arc;

use cedent_contracts::{from_segments, simplest};
use cedent_core::{Discrete, Law, Segment};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// What rounding may cost, as a share of the largest loss.
const ROUNDING: f64 = 1e-11;
/// Losses and joints are whole numbers up to this, so that they often coincide.
const LARGEST: u32 = 40;

/// A continuous contract with any slopes from 0 to 1, as the width and slope of each piece.
fn shapes() -> impl Strategy<Value = Vec<(u32, f64)>> {
    vec((0..LARGEST / 4, select(&[0.0, 1.0, 0.5, 0.3][..])), 1..9)
}

/// Losses with their weights.
fn outcomes() -> impl Strategy<Value = Vec<(u32, u32)>> {
    vec((0..=LARGEST, 1..5_u32), 1..12)
}

fn segments(shape: &[(u32, f64)], unit: f64) -> Vec<Segment> {
    let (mut start, mut ceded) = (0.0, 0.0);
    let piece = |&(width, slope): &(u32, f64)| {
        let segment = Segment::new(start, ceded, slope);
        start += f64::from(width) * unit;
        ceded += f64::from(width) * unit * slope;
        segment
    };
    shape.iter().map(piece).collect()
}

/// Each piece pays its slope on the part of the loss within it, and the last has no end.
fn payment(shape: &[(u32, f64)], mut loss: u32) -> f64 {
    let mut paid = 0.0;
    for (i, &(width, slope)) in shape.iter().enumerate() {
        let within = if i + 1 == shape.len() { loss } else { loss.min(width) };
        paid += slope * f64::from(within);
        loss -= within;
    }
    paid
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(2000)
    })]

    #[test]
    fn naming_a_shape_changes_neither_its_payments_nor_its_laws(
        shape in shapes(),
        outcomes in outcomes(),
        unit in select(&[1.0, 1e-3, 1e9][..]),
    ) {
        let values = outcomes.iter().map(|&(loss, _)| f64::from(loss) * unit).collect();
        let weights: Vec<f64> = outcomes.iter().map(|&(_, weight)| weight.into()).collect();
        let total: f64 = weights.iter().sum();
        let claims: Law = Arc::new(Discrete::weighted(values, weights)?);
        let mean = |f: &dyn Fn(u32) -> f64| {
            outcomes.iter().map(|&(loss, weight)| f(loss) * f64::from(weight) / total).sum::<f64>()
        };
        let is_close = |ours: f64, direct: f64| {
            (ours / unit - direct).abs() <= ROUNDING * f64::from(LARGEST)
        };
        let named = from_segments(segments(&shape, unit))?;
        for contract in [named.clone(), simplest(named, &claims)?] {
            for &(loss, _) in &outcomes {
                let paid = contract.ceded(f64::from(loss) * unit);
                prop_assert!(is_close(paid, payment(&shape, loss)), "{contract:?} on {loss}");
            }
            let (ceded, retained) = (contract.ceded_law(&claims)?, contract.retained_law(&claims)?);
            prop_assert!(is_close(ceded.mean()?, mean(&|loss| payment(&shape, loss))));
            let kept_above_two = |loss| (f64::from(loss) - payment(&shape, loss) - 2.0).max(0.0);
            prop_assert!(is_close(retained.excess_mean(2.0 * unit)?, mean(&kept_above_two)));
        }
    }
}
