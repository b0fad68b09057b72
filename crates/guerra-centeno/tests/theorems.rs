//! The treaty and the best stop loss against searches that know nothing of the paper's equations.

use cedent_core::registry::Context;
use cedent_core::{ErrorKind, Problem, Result, Solution, Status};
use cedent_guerra_centeno::{GuerraCenteno, best_stop_loss};
use serde_json::{Value, json};
use {cedent_criteria as _, cedent_distributions as _, cedent_premiums as _};

const LOSSES: [f64; 5] = [0.0, 1.0, 2.0, 5.0, 20.0];
const CHANCES: [f64; 5] = [0.5, 0.25, 0.15, 0.08, 0.02];

fn problem(claims: Value, principle: &str, loading: f64, income: f64) -> Result<Problem> {
    let case = json!({
        "claims": claims,
        "premium": {"kind": principle, "loading": loading},
        "criterion": {"kind": "adjustment-coefficient"},
        "insurer": {"income": income},
    });
    let table = case.as_object().unwrap().clone().into();
    Ok(Problem::from_table(&table, &Context::new())?.0)
}

fn solve(claims: Value, principle: &str, loading: f64, income: f64) -> Result<Solution> {
    cedent_core::solve_with(&GuerraCenteno, &problem(claims, principle, loading, income)?)
}

fn exponential() -> Value {
    json!({"kind": "exponential", "mean": 1.0})
}

/// The positive root of E[exp(R (cost − income))] = 1, by bisection. It is 0 with no expected profit.
fn coefficient(generating_function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 10.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if generating_function(middle) < 1.0 { low = middle } else { high = middle }
    }
    low
}

/// Where a function with one peak is greatest, by thirds.
fn peak(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..50 {
        let (left, right) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        if f(left) < f(right) { low = left } else { high = right }
    }
    0.5 * (low + high)
}

fn mean(f: impl Fn(usize) -> f64) -> f64 {
    CHANCES.iter().enumerate().map(|(i, chance)| chance * f(i)).sum()
}

/// The R of these payments on the five losses.
fn coefficient_of(ceded: [f64; 5], loading_of_variance: impl Fn(f64) -> f64, income: f64) -> f64 {
    let expected = mean(|i| ceded[i]);
    let premium = expected + loading_of_variance(mean(|i| (ceded[i] - expected).powi(2)));
    coefficient(|r| mean(|i| (r * (LOSSES[i] - ceded[i] + premium - income)).exp()))
}

/// The greatest R over all payments on the five losses, improving one payment at a time.
fn by_search(loading_of_variance: impl Fn(f64) -> f64, income: f64) -> f64 {
    let score = |ceded| coefficient_of(ceded, &loading_of_variance, income);
    let mut ceded = LOSSES.map(|loss| 0.1 * loss);
    for i in (1..LOSSES.len()).rev().cycle().take(200) {
        let with = |payment| std::array::from_fn(|j| if j == i { payment } else { ceded[j] });
        ceded[i] = peak(|payment| score(with(payment)), 0.0, LOSSES[i]);
    }
    score(ceded)
}

#[test]
fn the_treaty_is_the_best_of_all_payments_in_any_unit_of_money() -> Result<()> {
    const INCOME: f64 = 1.6;
    let under_variance = by_search(|variance| 0.05 * variance, INCOME);
    let under_deviation = by_search(|variance| 0.15 * variance.sqrt(), INCOME);
    for unit in [1e-3, 1.0, 1e9] {
        let values = LOSSES.map(|loss| loss * unit);
        let claims = json!({"kind": "discrete", "values": values, "probabilities": CHANCES});
        for (principle, loading, searched) in [
            ("variance", 0.05 / unit, under_variance),
            ("standard-deviation", 0.15, under_deviation),
        ] {
            let found = solve(claims.clone(), principle, loading, INCOME * unit)?;
            assert_eq!(found.status, Status::Optimal);
            assert!(found.premium > 0.0, "{}", found.table());
            let error = found.objective * unit / searched - 1.0;
            assert!(error.abs() < 1e-8, "{searched} against {}", found.table());
        }
    }
    Ok(())
}

#[test]
fn the_best_stop_loss_on_exponential_claims_is_that_of_the_closed_form() -> Result<()> {
    type Premium = fn(f64) -> f64;
    const INCOME: f64 = 1.2;
    // Above a retention M, the mean is q = exp(−M) and the variance is 2q − q².
    let loaded: [(&str, f64, Premium); 3] = [
        ("expected-value", 0.4, |q| 1.4 * q),
        ("variance", 0.3, |q| q + 0.3 * (2.0 * q - q * q)),
        ("standard-deviation", 0.25, |q| q + 0.25 * (2.0 * q - q * q).sqrt()),
    ];
    for (principle, loading, premium) in loaded {
        let score = |retention: f64| {
            let left = INCOME - premium((-retention).exp());
            // E[exp(R min(X, M))] = (1 − R exp(−(1 − R) M)) / (1 − R).
            coefficient(|r| {
                (1.0 - r * ((r - 1.0) * retention).exp()) / (1.0 - r) * (-r * left).exp()
            })
        };
        // Under the standard deviation principle R dips after its peak and then rises again, towards
        // its value with no cover, so a scan has to find the peak's neighbourhood first.
        let whole = (2..20).map(f64::from).max_by(|a, b| score(*a).total_cmp(&score(*b))).unwrap();
        let retention = peak(score, whole - 1.0, whole + 1.0);
        let found = best_stop_loss(&problem(exponential(), principle, loading, INCOME)?)?;
        assert!(
            (found.coefficient / score(retention) - 1.0).abs() < 1e-8,
            "{principle}: {found:?}"
        );
        // R is flat at its peak, which fixes the retention to fewer digits.
        assert!((found.retention / retention - 1.0).abs() < 1e-4, "{principle}: {found:?}");
    }
    Ok(())
}

#[test]
fn dear_cover_is_not_bought_and_a_least_loss_makes_a_tie() -> Result<()> {
    let dear = solve(exponential(), "standard-deviation", 2.0, 1.2)?;
    assert_eq!(dear.contract.table().unwrap().kind(), Some("none"));
    let shifted = json!({"kind": "exponential", "mean": 1, "shift": 2});
    assert!(solve(shifted, "variance", 0.3, 3.2)?.tie);
    Ok(())
}

#[test]
fn a_riskless_profit_is_refused() {
    // Conditions (5) and (6) fail, and then (5) holds while a stop loss still rules out a loss.
    for (principle, loading, income) in
        [("variance", 0.1, 1.2), ("standard-deviation", 0.2, 1.2), ("variance", 2.0, 2.9)]
    {
        let error = solve(exponential(), principle, loading, income).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NoSolution);
        assert!(error.message().contains("riskless"), "{error}");
    }
}

#[test]
fn the_best_stop_loss_may_lie_between_any_two_atoms() -> Result<()> {
    for (loading, income) in [(0.02, 1.5), (0.05, 1.6), (0.1, 1.55), (0.2, 1.7), (0.4, 1.6)] {
        let score = |retention: f64| {
            let ceded = LOSSES.map(|loss| (loss - retention).max(0.0));
            coefficient_of(ceded, |variance| loading * variance, income)
        };
        let on_grid = (0..=400).map(|i| score(0.05 * f64::from(i))).fold(0.0, f64::max);
        let claims = json!({"kind": "discrete", "values": LOSSES, "probabilities": CHANCES});
        let found = best_stop_loss(&problem(claims, "variance", loading, income)?)?;
        assert!(found.coefficient >= on_grid * (1.0 - 1e-9), "{found:?} against {on_grid}");
    }
    Ok(())
}
