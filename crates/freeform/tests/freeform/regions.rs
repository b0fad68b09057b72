//! The theorem, as it is read off the answer.

use cedent_core::Cession::{self, Cedes, Keeps, Shares};
use cedent_core::{Error, Result, Solution};
use cedent_numerics::find_root;
use serde_json::{Value, json};

use crate::{assert_close, kind, proved};

fn on_exponential(premium: Value, criterion: Value) -> Solution {
    let claims = json!({"kind": "exponential", "mean": 1});
    proved(&json!({"claims": claims, "premium": premium, "criterion": criterion}))
}

fn averse(aversion: f64) -> Value {
    json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": aversion}})
}

/// The regions' kinds, once the margins are seen to agree with them.
#[track_caller]
fn covers(solution: &Solution) -> Vec<Cession> {
    let regions = solution.regions();
    assert!(solution.margins.len() > 30);
    for margin in &solution.margins {
        let region = regions.iter().rfind(|region| region.from <= margin.loss).unwrap();
        let gain = (margin.saving - margin.cost) / (margin.saving + margin.cost);
        let is_right = match region.cover {
            Keeps => gain < 1e-4,
            Shares => gain.abs() < 1e-4,
            Cedes => gain > -1e-4,
        };
        assert!(is_right, "{margin:?} in {region:?}");
    }
    regions.iter().map(|region| region.cover).collect()
}

#[test]
fn a_flat_optimum_has_its_retention_to_six_digits() -> Result<()> {
    for loading in [0.005, 0.05, 0.5] {
        let solution =
            on_exponential(json!({"kind": "expected-value", "loading": loading}), averse(1.0));
        // Arrow's condition, with E exp(min(X, d)) = 1 + d.
        let miss = |d: f64| Ok::<_, Error>(d.exp() - (1.0 + loading) * (1.0 + d));
        assert_eq!(covers(&solution), [Keeps, Cedes]);
        let (found, exact) = (solution.regions()[1].from, find_root(miss, 0.0, 5.0)?);
        assert!((found - exact).abs() < 1e-6, "{found} for {exact}");
    }
    Ok(())
}

#[test]
fn two_layers_are_two_layers() {
    let solution = on_exponential(json!({"kind": "dutch", "weight": 0.9}), averse(0.7));
    assert_eq!(kind(&solution), "programme");
    assert_eq!(covers(&solution), [Cedes, Keeps, Cedes]);
    // The lower layer ends at the ceded mean, where the principle's loading starts.
    assert!((solution.regions()[1].from - solution.ceded.mean).abs() < 1e-6);
}

#[test]
fn a_share_that_hardly_moves_is_not_called_constant() {
    let premium = json!({"kind": "mean-variance", "mean_loading": 0.05, "variance_loading": 0.002});
    let solution = on_exponential(premium, averse(0.05));
    assert_eq!(kind(&solution), "piecewise-linear");
    assert_eq!(covers(&solution), [Keeps, Shares]);
    // Where slices are shared, the slope is aM / (aM + 2λ) for the marginal price M of the outcome.
    let region = solution.regions()[1];
    let price = 1.05 - 0.004 * solution.ceded.mean;
    assert_close(region.first_share, 0.05 * price / (0.05 * price + 0.004), 1e-5);
    assert!(region.last_share > region.first_share + 1e-3);
}

#[test]
fn distortions_have_margins_too() {
    let solution = on_exponential(
        json!({"kind": "proportional-hazard", "power": 0.5, "loading": 0.2}),
        json!({"kind": "tail-value-at-risk", "level": 0.9}),
    );
    assert_eq!(covers(&solution), [Keeps, Cedes, Keeps]);
    for margin in &solution.margins {
        assert_close(margin.cost, 1.2 * (-0.5 * margin.loss).exp(), 1e-9);
        assert_close(margin.saving, (10.0 * (-margin.loss).exp()).min(1.0), 1e-9);
    }
}
