//! Samples on which a search goes astray.

use cedent_core::{Law, Result, Table};
use cedent_data::Observations;
use cedent_fit::{Fit, fit, pareto_tail, rank};
use serde_json::json;

use crate::support::{is_close, law, sample, uniforms};

/// Straight from the definition, claim by claim.
fn log_likelihood(law: &Law, claims: &Observations) -> f64 {
    let reported =
        if claims.threshold() > 0.0 { law.log_survival(claims.threshold()) } else { 0.0 };
    let term = |(i, &amount): (usize, &f64)| match claims.censored().is_some_and(|flags| flags[i]) {
        true => law.log_survival(amount) - reported,
        false => law.log_density(amount) - reported,
    };
    // With no more of the law above the threshold, the difference has no digits.
    let sum: f64 = claims.amounts().iter().enumerate().map(term).sum();
    if sum.is_finite() && reported > -300.0 { sum } else { f64::NEG_INFINITY }
}

/// The best of several random walks in the family's own parameters, whose steps grow after a gain
/// and shrink after a loss.
fn by_random_search(found: &Fit, claims: &Observations) -> f64 {
    let mut uniform = uniforms(3);
    let size = claims.mean();
    let score = |at: &[f64]| {
        let mut table = Table::of_kind(&found.family);
        for (parameter, &at) in found.parameters.iter().zip(at) {
            let value = match (found.family.as_str(), parameter.name) {
                (_, "mu") => size.ln() + at,
                ("generalized-pareto", "shape") => at.max(-0.9),
                ("normal", "mean") => size * (1.0 + at),
                (_, "scale" | "mean" | "sd") | ("inverse-gaussian", _) => size * at.exp(),
                _ => at.clamp(-8.0, 16.0).exp(),
            };
            table = table.with_number(parameter.name, value);
        }
        if found.family == "generalized-pareto" {
            table = table.with_number("shift", claims.threshold());
        }
        law(&table).map_or(f64::NEG_INFINITY, |law| log_likelihood(&law, claims))
    };
    let mut walk = |_| {
        let mut at: Vec<f64> = found.parameters.iter().map(|_| 4.0 * uniform() - 2.0).collect();
        let mut best = score(&at);
        let mut step = 1.0_f64;
        for _ in 0..400 {
            let trial: Vec<f64> =
                at.iter().map(|at| at + step * (2.0 * uniform() - 1.0).powi(3)).collect();
            let value = score(&trial);
            step = if value > best { 1.5 * step } else { 0.95 * step }.min(4.0);
            if value > best {
                at = trial;
                best = value;
            }
        }
        best
    };
    (0..5).map(&mut walk).fold(f64::NEG_INFINITY, f64::max)
}

fn samples() -> Result<Vec<Observations>> {
    let cases = [
        (json!({"kind": "lognormal", "mu": 11.56, "sigma": 0.01}), 1e5, f64::INFINITY),
        (json!({"kind": "normal", "mean": 5e9, "sd": 5e6}), 0.0, f64::INFINITY),
        (json!({"kind": "lognormal", "mu": 8, "sigma": 3.5}), 0.0, f64::INFINITY),
        (json!({"kind": "pareto", "shape": 0.9, "min": 1e6}), 1e6, 5e6),
        (json!({"kind": "pareto", "shape": 2.5, "min": 40}), 0.0, f64::INFINITY),
        (json!({"kind": "gamma", "shape": 0.3, "scale": 2e-3}), 1e-5, f64::INFINITY),
        (json!({"kind": "weibull", "shape": 6, "scale": 900}), 700.0, 950.0),
        (json!({"kind": "uniform", "min": 10, "max": 30}), 0.0, f64::INFINITY),
    ];
    let observed = |(seed, (case, threshold, limit)): (u64, (_, f64, f64))| {
        Observations::new(sample(&case, 50, seed)?.1)?.at_least(threshold)?.censored_at(limit)
    };
    (0..).zip(cases).map(observed).collect()
}

#[test]
fn no_other_start_finds_a_likelier_law() -> Result<()> {
    let mut determined = 0;
    for (index, claims) in samples()?.iter().enumerate() {
        let fits = rank(claims)?.fits;
        assert!(fits[0].is_determined && fits.len() >= 12, "sample {index}");
        for found in fits.iter().filter(|fit| !["pareto", "uniform"].contains(&fit.family.as_str()))
        {
            let about = format!("sample {index}, {}: {:?}", found.family, found.parameters);
            let rival = by_random_search(found, claims);
            // Along a ridge that rises without end, one can always go a little further.
            let slack = if found.is_determined { 1e-6 } else { 0.05 };
            assert!(
                found.log_likelihood >= rival - slack,
                "{about}: {} < {rival}",
                found.log_likelihood
            );
            assert!(
                (log_likelihood(&found.law, claims) - found.log_likelihood).abs() < 1e-4,
                "{about}"
            );
            assert_eq!(
                found.is_determined,
                found.parameters[0].standard_error.is_some(),
                "{about}"
            );
            determined += usize::from(found.is_determined);
        }
    }
    assert!(determined >= 60, "only {determined} fits are determined");
    Ok(())
}

#[test]
fn a_heap_at_the_threshold_is_named_and_makes_no_degenerate_fit_the_best() -> Result<()> {
    for heap in [5, 20, 60] {
        let (_, mut amounts) = sample(&json!({"kind": "pareto", "shape": 2, "min": 1e5}), 80, 1)?;
        amounts.extend(vec![1e5; heap]);
        let claims = Observations::new(amounts)?.at_least(1e5)?;
        let fits = rank(&claims)?.fits;
        assert!(fits[0].law.quantile(0.9995)? < 20.0 * claims.max(), "{}", fits[0].family);
        assert!(
            fits[0].warnings.iter().any(|warning| warning.contains("at the threshold of 100000"))
        );
        assert!(fits.iter().any(|fit| fit.family == "generalized-pareto" && !fit.is_determined));
        assert!(fits.is_sorted_by_key(|fit| !fit.is_determined));
    }
    Ok(())
}

#[test]
fn a_limit_that_was_not_declared_is_named() -> Result<()> {
    let (_, amounts) = sample(&json!({"kind": "lognormal", "mu": 9, "sigma": 1}), 200, 2)?;
    let claims = Observations::new(amounts.iter().map(|amount| amount.min(3e4)).collect())?;
    assert!(fit(&claims, "lognormal")?.warnings[0].contains("set `limit`"));
    assert_eq!(fit(&claims.censored_at(3e4)?, "lognormal")?.warnings, [""; 0]);
    Ok(())
}

#[test]
fn the_generalized_gamma_is_never_below_its_lognormal_limit() -> Result<()> {
    let mut at_limit = 0;
    for seed in 0..6 {
        let claims = Observations::new(
            sample(&json!({"kind": "lognormal", "mu": 9, "sigma": 1.2}), 150, seed)?.1,
        )?;
        let general = fit(&claims, "generalized-gamma")?;
        assert!(general.log_likelihood >= fit(&claims, "lognormal")?.log_likelihood - 1e-9);
        assert!(general.law.mean()?.is_finite());
        at_limit +=
            usize::from(general.claims.kind() == Some("lognormal") && !general.is_determined);
    }
    assert!((1..6).contains(&at_limit), "{at_limit}");
    Ok(())
}

#[test]
fn a_censored_claim_does_not_set_a_pareto_minimum() -> Result<()> {
    let claims = Observations::new(vec![1.0, 2.0, 4.0, 8.0])?
        .with_censored(vec![true, false, false, false])?;
    let found = fit(&claims, "pareto")?;
    assert_eq!(found.parameter("min"), Some(2.0));
    assert!(is_close(found.parameters[0].value, 3.0 / 8.0_f64.ln(), 1e-8));
    Ok(())
}

#[test]
fn the_usual_pareto_tail_lies_below_a_limit_and_above_the_zeros() -> Result<()> {
    let (truth, mut amounts) =
        sample(&json!({"kind": "lomax", "shape": 3, "scale": 100}), 2000, 4)?;
    let limit = truth.quantile(0.85)?;
    let limited = pareto_tail(&Observations::new(amounts.clone())?.censored_at(limit)?, None)?;
    assert!(limited.claims.number("threshold") < Some(limit));
    assert!(is_close(limited.law.survival(limit), 0.15, 0.15));
    amounts.truncate(200);
    amounts.resize(5000, 0.0);
    let sparse = pareto_tail(&Observations::new(amounts)?, None)?;
    assert!(is_close(sparse.law.survival(0.0), 0.04, 1e-9));
    assert!(is_close(sparse.law.mean()?, 0.04 * truth.mean()?, 0.25));
    Ok(())
}
