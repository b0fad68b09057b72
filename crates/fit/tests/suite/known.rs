//! Fits against closed forms and against the laws that made the claims.

use cedent_core::{Error, Result};
use cedent_data::Observations;
use cedent_fit::{fit, pareto_tail, rank};
use serde_json::json;

use crate::support::{is_close, sample};

#[test]
fn each_family_is_recovered_through_truncation_and_censoring() -> Result<()> {
    let cases = [
        json!({"kind": "exponential", "mean": 3e4}),
        json!({"kind": "gamma", "shape": 2.5, "scale": 1e4}),
        json!({"kind": "generalized-gamma", "shape": 2.0, "power": 0.7, "scale": 1e3}),
        json!({"kind": "lognormal", "mu": 9.0, "sigma": 1.3}),
        json!({"kind": "weibull", "shape": 0.7, "scale": 5e3}),
        json!({"kind": "lomax", "shape": 2.2, "scale": 1e4}),
        json!({"kind": "burr", "shape": 1.4, "power": 1.8, "scale": 1e4}),
        json!({"kind": "loglogistic", "shape": 2.5, "scale": 1e4}),
        json!({"kind": "loggamma", "shape": 12.0, "rate": 2.5}),
        json!({"kind": "inverse-gaussian", "mean": 1e4, "shape": 6e3}),
        json!({"kind": "normal", "mean": 1e4, "sd": 1e3}),
    ];
    for case in &cases {
        let (law, amounts) = sample(case, 6000, 11)?;
        let claims = Observations::new(amounts)?
            .at_least(law.quantile(0.2)?)?
            .censored_at(law.quantile(0.97)?)?;
        let found = fit(&claims, case["kind"].as_str().unwrap_or_default())?;
        for parameter in &found.parameters {
            let (truth, error) = (
                case[parameter.name].as_f64().unwrap_or_default(),
                parameter.standard_error.unwrap_or_default(),
            );
            assert!(
                (parameter.value - truth).abs() < 3.5 * error && error < truth,
                "{parameter:?}"
            );
        }
        assert!(found.warnings.is_empty(), "{:?}", found.warnings);
    }
    Ok(())
}

#[test]
fn the_lognormal_fit_has_its_closed_form() -> Result<()> {
    let amounts = sample(&json!({"kind": "gamma", "shape": 2, "scale": 40}), 500, 2)?.1;
    let mu = amounts.iter().map(|x| x.ln()).sum::<f64>() / 500.0;
    let sigma = (amounts.iter().map(|x| (x.ln() - mu).powi(2)).sum::<f64>() / 500.0).sqrt();
    let found = fit(&Observations::new(amounts)?, "lognormal")?;
    assert!(
        is_close(found.parameters[0].value, mu, 1e-8)
            && is_close(found.parameters[1].value, sigma, 1e-8)
    );
    assert!(is_close(found.parameters[0].standard_error.unwrap(), sigma / 500.0_f64.sqrt(), 1e-5));
    Ok(())
}

#[test]
fn the_unit_of_money_changes_neither_fits_nor_ranks() -> Result<()> {
    let amounts = sample(&json!({"kind": "lognormal", "mu": 10, "sigma": 1}), 800, 5)?.1;
    for threshold in [0.0, 1e4] {
        let ranked = |unit: f64| {
            let mut fits = rank(
                &Observations::new(amounts.iter().map(|x| x / unit).collect())?
                    .at_least(threshold / unit)?,
            )?
            .fits;
            fits.retain(|fit| fit.family != "loggamma");
            Ok::<_, Error>(fits)
        };
        let (plain, scaled) = (ranked(1.0)?, ranked(2e4)?);
        assert_eq!((plain.len(), scaled.len()), (13, 13));
        for (plain, scaled) in plain.iter().zip(scaled) {
            assert_eq!(plain.family, scaled.family);
            assert!(
                is_close(2e4 * scaled.law.quantile(0.99)?, plain.law.quantile(0.99)?, 1e-6),
                "{}",
                plain.family
            );
        }
    }
    Ok(())
}

#[test]
fn a_light_family_on_a_heavy_tail_is_warned_of_and_a_pareto_tail_is_not() -> Result<()> {
    let (law, amounts) = sample(&json!({"kind": "lomax", "shape": 2.0, "scale": 1.0}), 5000, 11)?;
    let claims = Observations::new(amounts)?;
    assert!(fit(&claims, "gamma")?.warnings.iter().any(|warning| warning.contains("understates")));
    let tail = pareto_tail(&claims, Some(2.0))?;
    assert!(
        tail.warnings.is_empty() && is_close(tail.law.quantile(0.995)?, law.quantile(0.995)?, 0.15)
    );
    assert!(
        (tail.parameters[0].value - 0.5).abs() < 3.0 * tail.parameters[0].standard_error.unwrap()
    );
    Ok(())
}

#[test]
fn a_claim_of_one_leaves_the_loggamma_family_only_its_pareto_laws() -> Result<()> {
    let amounts = vec![1.0, 1.0, 1.3, 1.9, 2.4, 7.0, 15.0];
    let index = amounts.len() as f64 / amounts.iter().map(|amount| f64::ln(*amount)).sum::<f64>();
    let found = fit(&Observations::new(amounts)?, "loggamma")?;
    assert_eq!((found.parameters[0].value, found.is_determined), (1.0, false));
    assert!(is_close(found.parameters[1].value, index, 1e-5));
    Ok(())
}
