//! The simplest of equally good contracts, and families.

use std::sync::Arc;

use cedent_contracts::{Layer, QuotaShare};
use cedent_core::{
    Contract, ContractFamily, Distortion, ErrorKind, Optimiser, Parameter, Problem, Result, Status,
};
use cedent_criteria::DistortionRisk;
use cedent_distributions::Uniform;
use cedent_freeform::Freeform;
use cedent_premiums::ExpectedValue;
use serde_json::{Value, json};

use crate::{assert_close, kind, problem, proved};

fn on_exponential_claims(premium: Value, criterion: Value, treaty: Value) -> Value {
    let claims = json!({"kind": "exponential", "mean": 1000.0});
    json!({"claims": claims, "premium": premium, "criterion": criterion, "treaty": treaty})
}

#[test]
fn a_small_budget_under_tail_value_at_risk_buys_one_piece_of_cover() {
    for (level, loading, budget) in [(0.95, 0.2, 10.0), (0.9, 0.35, 1e-3), (0.99, 1.7, 13.0)] {
        let premium = json!({"kind": "expected-value", "loading": loading});
        let criterion = json!({"kind": "tail-value-at-risk", "level": level});
        let gross = 1000.0 * (1.0 - f64::ln(1.0 - level));
        let optimum = gross + budget - budget / (1.0 + loading) / (1.0 - level);
        for (most, simplest) in [(1e300, "stop-loss"), (900.0, "layer")] {
            let mut treaty = json!({"budget": budget});
            if most < 1e300 {
                treaty["max_ceded"] = json!(most);
            }
            let solution =
                proved(&on_exponential_claims(premium.clone(), criterion.clone(), treaty));
            assert_close(solution.objective, optimum, 1e-9);
            assert_eq!(kind(&solution), simplest, "{level} {most}");
        }
    }
}

#[test]
fn an_optimum_with_a_name_has_no_slivers() {
    let utility =
        json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 1e-3}});
    let cases = [
        (
            json!({"kind": "variance", "loading": 0.002}),
            json!({"kind": "value-at-risk", "level": 0.95}),
            "layer",
        ),
        (
            json!({"kind": "variance", "loading": 0.002}),
            json!({"kind": "mean-variance", "weight": 1e-3}),
            "quota-share",
        ),
        (json!({"kind": "expected-value", "loading": 0.4}), utility.clone(), "stop-loss"),
        (json!({"kind": "exponential", "aversion": 5e-4}), utility, "quota-share"),
    ];
    for (premium, criterion, name) in cases {
        let solution = proved(&on_exponential_claims(premium, criterion, json!({})));
        assert_eq!(kind(&solution), name, "{:?}", solution.contract);
    }
}

fn on_three_losses() -> Value {
    json!({
        "claims": {"kind": "discrete", "values": [3, 10, 30], "probabilities": [0.67, 0.23, 0.1]},
        "premium": {"kind": "standard-deviation", "loading": 0.257},
        "criterion": {"kind": "adjustment-coefficient"},
        "insurer": {"loading": 0.2},
        "treaty": {"family": "layer"},
    })
}

#[test]
fn a_free_optimum_in_the_family_keeps_its_certificate() {
    let solution = proved(&on_three_losses());
    assert_eq!(kind(&solution), "layer");
    assert_close(solution.objective, 0.046_056_874_710, 1e-8);
}

/// A family under a name that it need not deserve.
struct Named(&'static str, fn(&[f64]) -> Result<Arc<dyn Contract>>);

impl ContractFamily for Named {
    fn name(&self) -> &str {
        self.0
    }

    fn parameters(&self) -> &[Parameter] {
        const AMOUNT: Parameter = Parameter::number("amount", "").at_least(0.0).money(1);
        &[AMOUNT, AMOUNT]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        self.1(values)
    }
}

#[test]
fn a_family_is_known_by_its_members_and_not_by_its_name() -> Result<()> {
    let known = problem(&on_three_losses())?;
    let within = |family: Named| {
        let treaty = known.treaty().clone().with_family(Arc::new(family));
        Freeform.solve(&known.to_builder().treaty(treaty).build()?)
    };
    let layers = Named("band", |v| Ok(Arc::new(Layer::new(v[0], v[1])?)));
    assert_eq!(within(layers)?.status, Status::Optimal);
    let shares = Named("layer", |v| Ok(Arc::new(QuotaShare::new(v[0] / (1.0 + v[0] + v[1]))?)));
    assert_eq!(within(shares).unwrap_err().kind(), ErrorKind::NotCovered);
    Ok(())
}

/// w(s) = s + s (1 − s) (s − 0.1) × 1.2, which is furthest above s at s = 0.55.
struct Humped;

impl Distortion for Humped {
    fn weight(&self, s: f64) -> f64 {
        s + 1.2 * s * (1.0 - s) * (s - 0.1)
    }
}

#[test]
fn a_layer_between_two_levels_of_the_grid_is_found() -> Result<()> {
    // w(s) / s is 1.243 − 1.2 (s − 0.55)², so cover gains only within 0.001 of s = 0.55.
    let premium = ExpectedValue::new(0.243 - 1.2e-6)?;
    let claims = Arc::new(Uniform::new(0.0, 1.0)?);
    let problem =
        Problem::builder(claims, Arc::new(premium), Arc::new(DistortionRisk::new(Humped)));
    let solution = Freeform.solve(&problem.build()?)?;
    assert_close(solution.contract.parameter("retention").unwrap(), 0.449, 1e-8);
    assert_close(solution.contract.parameter("limit").unwrap(), 0.002, 1e-6);
    Ok(())
}

/// Above the expectile every slice costs just what it saves, so many contracts tie with one stop loss.
#[test]
fn an_expectile_against_the_expected_value_buys_a_plain_stop_loss() {
    for sigma in [0.5, 0.8, 1.0, 1.3] {
        let solution = proved(&json!({
            "claims": {"kind": "lognormal", "mu": 0.0, "sigma": sigma},
            "premium": {"kind": "expected-value", "loading": 0.3},
            "criterion": {"kind": "expectile", "level": 0.9},
        }));
        assert_eq!(kind(&solution), "stop-loss", "{sigma}");
    }
}
