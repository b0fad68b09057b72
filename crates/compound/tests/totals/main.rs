//! Totals against series, closed forms and Panjer's recursion.

mod annual_terms;
mod far_tails;

use std::sync::Arc;

use cedent_compound::{Binomial, NegativeBinomial, Poisson, sum};
use cedent_contracts::{ChangeLoss, StopLoss};
use cedent_core::{
    ClaimDistribution, Contract, Discrete, ErrorKind, Frequency, Law, Result, TailWeight,
};
use cedent_distributions::{Exponential, Gamma, InverseGaussian, Lognormal, Lomax, Uniform};

#[track_caller]
fn close(ours: f64, exact: f64, tolerance: f64) {
    assert!(
        (ours - exact).abs() <= tolerance * exact.abs().min(ours.abs()),
        "{ours} is not {exact}"
    );
}

fn tail_mean(law: &Law, level: f64) -> Result<f64> {
    law.distorted_mean(&TailWeight::new(level)?)
}

/// The average of `f` over the gamma laws that a Poisson number of gamma claims sum to.
fn gamma_series(mean: f64, shape: f64, f: impl Fn(Gamma) -> f64) -> f64 {
    let reach = 12.0 * mean.sqrt() + 30.0;
    let term = |n: f64| {
        (n * mean.ln() - mean - libm::lgamma(n + 1.0)).exp()
            * f(Gamma::new(n * shape, 1.0).unwrap())
    };
    ((mean - reach).max(1.0) as u32..(mean + reach) as u32).map(f64::from).map(term).sum()
}

#[test]
fn poisson_gamma_matches_its_series_from_rare_to_many_claims() -> Result<()> {
    for (mean, shape) in [(0.01, 0.3), (0.7, 1.0), (3.0, 0.3), (20.0, 2.0), (1e3, 2.0), (1e5, 0.5)]
    {
        let total = Poisson::new(mean)?.total(Arc::new(Gamma::new(shape, 1.0)?))?;
        for level in [0.6, 0.995, 0.999_99] {
            let x = total.quantile(level)?;
            let above = |x: f64| gamma_series(mean, shape, |law| law.survival(x));
            assert!(above(x * (1.0 + 1e-6)) <= 1.0 - level, "{mean} claims at {level}");
            assert!(x == 0.0 || above(x * (1.0 - 1e-6)) >= 1.0 - level, "{mean} claims at {level}");
            let excess =
                gamma_series(mean, shape, |law| law.layer_moment(1, x, f64::INFINITY).unwrap());
            close(tail_mean(&total, level)?, x + excess / (1.0 - level), 1e-6);
        }
    }
    Ok(())
}

#[test]
fn lognormal_claims_give_the_known_figures_in_any_unit() -> Result<()> {
    for unit in [1e-6, 1.0, 1e12_f64] {
        let total = Poisson::new(100.0)?.total(Arc::new(Lognormal::new(unit.ln(), 1.5)?))?;
        close(total.quantile(0.995)?, 689.91 * unit, 1e-5);
        close(tail_mean(&total, 0.99)?, 753.201 * unit, 1e-6);
    }
    Ok(())
}

#[test]
fn a_geometric_number_of_exponential_claims_is_exponential() -> Result<()> {
    let total = NegativeBinomial::new(4.0, 20.0)?.total(Arc::new(Exponential::new(1.0)?))?;
    close(total.quantile(0.999)?, 5.0 * 800.0_f64.ln(), 1e-6);
    close(total.distorted_mean(&f64::sqrt)?, 10.0 * 0.8_f64.sqrt(), 1e-6);
    close(total.expect(&f64::sqrt, &[])?, 0.4 * (5.0 * std::f64::consts::PI).sqrt(), 1e-6);
    close(total.layer_moment(2, 3.0, f64::INFINITY)?, 40.0 * (-0.6_f64).exp(), 1e-6);
    close(total.outline().tail().rate(), 0.2, 1e-12);
    Ok(())
}

#[test]
fn sums_of_policies_match_their_closed_forms() -> Result<()> {
    let gamma = |shape| Ok::<Law, cedent_core::Error>(Arc::new(Gamma::new(shape, 2.0)?));
    let total = sum([(3, gamma(0.5)?), (1, gamma(2.0)?), (500, gamma(0.1)?)])?;
    close(total.quantile(0.99)?, gamma(53.5)?.quantile(0.99)?, 1e-6);
    let many = sum([(10_000, Arc::new(InverseGaussian::new(1.0, 0.2)?) as Law)])?;
    close(many.quantile(0.995)?, InverseGaussian::new(1e4, 2e7)?.quantile(0.995)?, 1e-6);
    let two = sum([(2, Arc::new(Uniform::new(100.0, 101.0)?) as Law)])?;
    close(two.quantile(0.98)?, 201.8, 1e-6);
    Ok(())
}

#[test]
fn the_atom_at_a_retention_stays_exact() -> Result<()> {
    let (claims, contract): (Law, Arc<dyn Contract>) =
        (Arc::new(Exponential::new(1.0)?), Arc::new(StopLoss::new(0.3)?));
    let total = Poisson::new(0.5)?.total(contract.retained_law(&claims)?)?;
    let at_retention = 0.5 * (-0.3_f64).exp();
    close(total.outline().mass_at(0.6), (-0.5_f64).exp() * at_retention.powi(2) / 2.0, 1e-13);
    assert_eq!((total.quantile(0.8)?, total.quantile(0.96)?), (0.3, 0.6));
    Ok(())
}

#[test]
fn discrete_claims_match_panjer_s_recursion() -> Result<()> {
    let sizes = [(1, 0.5), (2, 0.3), (7, 0.2)];
    let claims = Arc::new(Discrete::new(vec![0.1, 0.2, 0.7], vec![0.5, 0.3, 0.2])?);
    for mean in [2.0, 600.0] {
        let mut masses = vec![f64::exp(-mean)];
        while masses.iter().sum::<f64>() < 0.995 {
            let n = masses.len();
            let terms =
                sizes.iter().filter(|s| s.0 <= n).map(|&(k, p)| k as f64 * p * masses[n - k]);
            masses.push(mean / n as f64 * terms.sum::<f64>());
        }
        let total = Poisson::new(mean)?.total(claims.clone())?;
        close(total.quantile(0.995)?, 0.1 * (masses.len() - 1) as f64, 1e-12);
    }
    Ok(())
}

#[test]
fn infinite_variance_and_mean_match_a_convolution_integral() -> Result<()> {
    for shape in [0.6, 1.3] {
        let claim: Law = Arc::new(Lomax::new(shape, 1.0)?);
        let total = Binomial::new(2.0, 0.9)?.total(claim.clone())?;
        for x in [0.5, 30.0, 1e5] {
            let two = claim.expect(&|first| claim.survival(x - first), &[x, 0.99 * x])?;
            close(total.survival(x), 0.18 * claim.survival(x) + 0.81 * two, 2e-6);
        }
        assert_eq!(tail_mean(&total, 0.99)?.is_infinite(), shape < 1.0);
        let many = Poisson::new(1e5)?.total(claim.clone())?;
        // So far out, one claim makes the total.
        close(many.quantile(1.0 - 1e-7)?, claim.upper_quantile(1e-12)?, 1e-3);
        assert!(many.quantile(0.995)? > claim.upper_quantile(5e-8)?);
    }
    Ok(())
}

#[test]
fn what_is_out_of_reach_is_refused() -> Result<()> {
    let total = Poisson::new(5.0)?.total(Arc::new(Exponential::new(1.0)?))?;
    assert_eq!(total.quantile(1.0 - 1e-12).unwrap_err().kind(), ErrorKind::NotReached);
    let far = total.distorted_mean(&|s: f64| s.powf(0.005));
    assert_eq!(far.unwrap_err().kind(), ErrorKind::NotReached);
    Ok(())
}

/// Whole amounts too large for one grid, so that the total has steps that no outline lists.
#[test]
fn integrals_over_a_total_of_few_observed_claims_match_panjer_s_recursion() -> Result<()> {
    let six = vec![141, 2440, 3200, 4802, 11_800, 16_000];
    let thirty: Vec<usize> = (1..=30).map(|i| 97 + 59 * i * i + 7 * (i % 4)).collect();
    for (sizes, mean) in [(&six, 2.0), (&six, 6.0), (&thirty, 0.3), (&thirty, 2.5)] {
        let mut masses = vec![f64::exp(-mean)];
        for n in 1..1_000_000 {
            let terms = sizes.iter().filter(|&&k| k <= n).map(|&k| k as f64 * masses[n - k]);
            masses.push(mean / (n * sizes.len()) as f64 * terms.sum::<f64>());
        }
        let amounts = (0..masses.len()).map(|n| n as f64).collect();
        let exact: Law = Arc::new(Discrete::weighted(amounts, masses)?);
        let claims =
            Discrete::weighted(sizes.iter().map(|&k| k as f64).collect(), vec![1.0; sizes.len()])?;
        let total = Poisson::new(mean)?.total(Arc::new(claims))?;
        assert!(total.as_discrete().is_none());
        // The finest grid has a step of up to four times the tolerance.
        for level in [0.8, 0.95, 0.995] {
            close(total.quantile(level)?, exact.quantile(level)?, 4e-6);
        }
        let contract: Arc<dyn Contract> = Arc::new(ChangeLoss::new(17_015.5, 0.8)?);
        let figures = |law: &Law| -> Result<_> {
            let (ceded, retained) = (contract.ceded_law(law)?, contract.retained_law(law)?);
            Ok([
                ceded.variance()?,
                retained.variance()?,
                retained.cumulant(5e-5)?,
                ceded.tilted_mean(1e-5)?,
                law.layer_moment(3, 3000.0, 9000.0)?,
                law.expect(&|x| (1e3 + x).ln(), &[])?,
                law.distorted_mean(&|s: f64| s.powf(0.7))?,
                ceded.distorted_mean(&|s: f64| s * (2.0 - s))?,
            ])
        };
        for (ours, exact) in figures(&total)?.into_iter().zip(figures(&exact)?) {
            close(ours, exact, 1e-6);
        }
    }
    Ok(())
}
