//! The probability of ruin against closed forms and against a second method.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Discrete, ErrorKind, Law, Result};
use cedent_distributions::{Exponential, Gamma, Lognormal, Lomax, Mixture, Uniform, Weibull};
use cedent_numerics::Integral;
use cedent_ruin::SurplusProcess;

#[track_caller]
fn assert_close(ours: f64, exact: f64) {
    assert!((ours / exact - 1.0).abs() < 1e-6, "{ours:e} is not {exact:e}");
}

fn loaded(claim: &Law, loading: f64) -> Result<SurplusProcess> {
    SurplusProcess::new(claim.clone(), 3.0, 3.0 * (1.0 + loading) * claim.mean()?)
}

#[test]
fn exponential_claims_at_any_scale_and_loading() -> Result<()> {
    for mean in [1e-6, 1.0, 1e12] {
        for loading in [1e-6, 1e-3, 0.2, 5.0, 1e4] {
            let process = loaded(&(Arc::new(Exponential::new(mean)?) as Law), loading)?;
            let rate = loading / (1.0 + loading) / mean;
            assert_close(process.adjustment_coefficient()?.unwrap(), rate);
            for decay in [0.0, 0.01, 1.0, 30.0, 400.0_f64] {
                let exact = (-decay).exp() / (1.0 + loading);
                assert_close(process.ruin_probability(decay / rate)?, exact);
            }
            assert_close(process.surplus_for((-9.0_f64).exp() / (1.0 + loading))?, 9.0 / rate);
        }
    }
    Ok(())
}

#[test]
fn phase_type_claims() -> Result<()> {
    let part = |rate: f64| Ok((0.5, Arc::new(Exponential::new(1.0 / rate)?) as Law));
    let parts: Result<Vec<_>> = [3.0, 7.0].into_iter().map(part).collect();
    let mixture = SurplusProcess::new(Arc::new(Mixture::new(parts?)?), 3.0, 1.0)?;
    let erlang = SurplusProcess::new(Arc::new(Gamma::new(2.0, 0.5)?), 1.0, 1.2)?;
    for (surplus, exact) in
        [(1.0, 0.6779946719), (5.0, 0.2741068587), (50.0, 1.014367712e-5), (100.0, 1.207972608e-10)]
    {
        let two_terms = (24.0 * f64::exp(-surplus) + f64::exp(-6.0 * surplus)) / 35.0;
        assert_close(mixture.ruin_probability(surplus)?, two_terms);
        assert_close(erlang.ruin_probability(surplus)?, exact);
    }
    Ok(())
}

#[test]
fn a_constant_claim_follows_erlangs_formula() -> Result<()> {
    for load in [0.3, 0.9] {
        let process = SurplusProcess::new(Arc::new(Discrete::constant(1.0)?), load, 1.0)?;
        for surplus in [0.5, 1.0, 1.5, 2.0, 3.7, 6.2_f64] {
            let term = |k: i32| {
                let x = load * (f64::from(k) - surplus);
                (1..=k).map(|i| x / f64::from(i)).product::<f64>() * (-x).exp()
            };
            let survival = (1.0 - load) * (0..=surplus as i32).map(term).sum::<f64>();
            assert_close(process.ruin_probability(surplus)?, 1.0 - survival);
        }
    }
    Ok(())
}

/// Lomax claims of shape 2 and mean 1: the Laplace transform inverted along its branch cut.
fn lomax_ruin(load: f64, surplus: f64) -> Result<f64> {
    let integrand = |log: f64| {
        let x = log.exp();
        let terms = (1..400).scan(1.0, |power, k| {
            *power *= x / f64::from(k);
            Some(*power / f64::from(k))
        });
        let exponential_integral = 0.577_215_664_901_532_9 + log + terms.sum::<f64>();
        let density = x * (-x).exp();
        let real = 1.0 - load * (1.0 - density * exponential_integral);
        let imaginary = std::f64::consts::PI * load * density;
        load * (1.0 - load) * density * (-x * surplus).exp() / (real * real + imaginary * imaginary)
    };
    Ok(Integral::over((-60..=4).map(f64::from)).of(integrand)?)
}

#[test]
fn a_power_tail_far_out() -> Result<()> {
    for load in [0.1, 0.8, 0.999] {
        let process = SurplusProcess::new(Arc::new(Lomax::new(2.0, 1.0)?), load, 1.0)?;
        for surplus in [0.3, 10.0, 1e3, 1e4, 1e8] {
            let exact = lomax_ruin(load, surplus)?;
            assert_close(process.ruin_probability(surplus)?, exact);
            assert_close(lomax_ruin(load, process.surplus_for(exact)?)?, exact);
        }
        assert_eq!(process.lundberg_bound(1.0)?, None);
    }
    Ok(())
}

/// The renewal equation with a piecewise linear solution on an even grid.
fn on_a_grid(
    claim: &dyn ClaimDistribution,
    loading: f64,
    surplus: f64,
    cells: usize,
) -> Result<f64> {
    let (step, intensity) = (surplus / cells as f64, 1.0 / ((1.0 + loading) * claim.mean()?));
    let moment =
        |order, i: usize| claim.layer_moment(order, i as f64 * step, (i + 1) as f64 * step);
    let (mut near, mut far) = (Vec::new(), Vec::new());
    for i in 0..cells {
        far.push(moment(2, i)? / (2.0 * step));
        near.push(moment(1, i)? - far[i]);
    }
    let mut ruin = vec![1.0 / (1.0 + loading)];
    for n in 1..=cells {
        let past: f64 = (1..n).map(|i| (near[i] + far[i - 1]) * ruin[n - i]).sum();
        let known = claim.excess_mean(n as f64 * step)? + past + far[n - 1] * ruin[0];
        ruin.push(intensity * known / (1.0 - intensity * near[0]));
    }
    Ok(ruin[cells])
}

#[test]
fn awkward_laws_agree_with_a_fine_grid() -> Result<()> {
    let sample = |count: u32| -> Result<Law> {
        let claim = |i: u32| (1.0 - (f64::from(i) * 0.754_877_666).fract()).powf(-0.6);
        Ok(Arc::new(Discrete::from_sample((1..=count).map(claim).collect())?))
    };
    let lognormal: Law = Arc::new(Lognormal::new(0.0, 1.0)?);
    let laws: [Law; 9] = [
        sample(5)?,
        sample(60)?,
        sample(3000)?,
        Arc::new(Discrete::new(vec![0.0, 1.0, 7.0], vec![0.3, 0.6, 0.1])?),
        Arc::new(Mixture::new(vec![(0.4, sample(40)?), (0.6, lognormal.clone())])?),
        lognormal,
        Arc::new(Gamma::new(0.2, 5.0)?),
        Arc::new(Weibull::new(0.5, 1.0)?),
        Arc::new(Uniform::new(0.7, 1.9)?),
    ];
    for claim in &laws {
        for (loading, surplus) in [(0.1, 1.3), (0.1, 12.0), (3.0, 5.0)] {
            let grid = |cells| on_a_grid(&**claim, loading, surplus, cells);
            let extrapolated = (4.0 * grid(4000)? - grid(2000)?) / 3.0;
            let process = loaded(claim, loading)?;
            assert_close(process.ruin_probability(surplus)?, extrapolated);
            assert_close(process.ruin_probabilities(&[surplus, 40.0])?[0], extrapolated);
            assert!(process.lundberg_bound(surplus)?.is_none_or(|bound| bound > extrapolated));
        }
    }
    Ok(())
}

#[test]
fn ruin_can_be_certain_or_impossible() -> Result<()> {
    let (claim, nothing): (Law, Law) =
        (Arc::new(Exponential::new(1.0)?), Arc::new(Discrete::constant(0.0)?));
    let certain = [
        SurplusProcess::new(claim.clone(), 2.0, 2.0)?,
        SurplusProcess::new(nothing.clone(), 2.0, -0.1)?,
        SurplusProcess::new(Arc::new(Lomax::new(0.9, 1.0)?), 1.0, 1e9)?,
    ];
    for process in certain {
        assert_eq!(process.ruin_probability(1e6)?, 1.0);
        assert_eq!(process.surplus_for(0.5)?, f64::INFINITY);
        assert_eq!(process.lundberg_bound(1.0)?, None);
    }
    let safe = SurplusProcess::new(nothing, 2.0, 0.0)?;
    assert_eq!((safe.ruin_probability(0.0)?, safe.surplus_for(0.1)?), (0.0, 0.0));
    assert_eq!(loaded(&claim, 0.2)?.ruin_probability(-1.0).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(loaded(&claim, 0.2)?.surplus_for(0.0).unwrap_err().kind(), ErrorKind::Invalid);
    let thin = loaded(&claim, 1e-12)?.ruin_probability(1.0);
    assert_eq!(thin.unwrap_err().kind(), ErrorKind::NotReached);
    Ok(())
}
