//! Far tails and exponential moments of layers, against sums in logarithms.

use std::sync::Arc;

use cedent_compound::{Binomial, NegativeBinomial, Poisson, sum};
use cedent_contracts::{Layer, StopLoss};
use cedent_core::{ClaimDistribution, Contract, Discrete, Frequency, Law, Result};
use cedent_distributions::{Gamma, Mixture, Uniform};

use crate::close;

fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = logs.into_iter().collect();
    let greatest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    greatest + logs.iter().map(|log| (log - greatest).exp()).sum::<f64>().ln()
}

/// A count, with the logarithms of its first probabilities.
struct Count {
    frequency: Box<dyn Frequency>,
    logs: Vec<f64>,
}

fn counts() -> Result<Vec<Count>> {
    let gamma = libm::lgamma;
    let logs = |most: u32, log: &dyn Fn(f64) -> f64| (0..=most).map(|n| log(n.into())).collect();
    let mut counts = Vec::new();
    for mean in [1e-3, 2.0, 50.0_f64] {
        let logs = logs(3000, &|n| n * mean.ln() - mean - gamma(n + 1.0));
        counts.push(Count { frequency: Box::new(Poisson::new(mean)?), logs });
    }
    // Size 4 and odds 1/2.
    let negative = |n: f64| {
        gamma(n + 4.0) - gamma(4.0) - gamma(n + 1.0) - n * 3.0_f64.ln() - 4.0 * 1.5_f64.ln()
    };
    let frequency = Box::new(NegativeBinomial::new(2.0, 3.0)?);
    counts.push(Count { frequency, logs: logs(3000, &negative) });
    let binomial = |n: f64| {
        gamma(401.0) - gamma(n + 1.0) - gamma(401.0 - n)
            + n * 0.02_f64.ln()
            + (400.0 - n) * 0.98_f64.ln()
    };
    counts.push(Count {
        frequency: Box::new(Binomial::new(400.0, 0.02)?),
        logs: logs(400, &binomial),
    });
    Ok(counts)
}

/// ln E[exp(tS); S > x] for a total S of gamma claims of scale 1, at t < 1.
fn log_above(count: &Count, shape: f64, t: f64, x: f64) -> f64 {
    let term = |(n, log): (usize, &f64)| {
        let shape = shape * n as f64;
        log - shape * (-t).ln_1p() + Gamma::new(shape, 1.0).unwrap().log_survival((1.0 - t) * x)
    };
    log_sum(count.logs.iter().enumerate().skip(1).map(term))
}

#[test]
fn a_light_tail_is_followed_to_the_least_probability() -> Result<()> {
    for count in counts()? {
        for (shape, unit) in [(0.4, 1.0), (3.0, 1e9)] {
            let total = count.frequency.total(Arc::new(Gamma::new(shape, unit)?))?;
            for depth in [25.0, 60.0, 200.0, 650.0_f64] {
                let x = total.upper_quantile((-depth).exp())? / unit;
                // The tolerance is that of the amount.
                assert!(log_above(&count, shape, 0.0, x * (1.0 - 2e-6)) > -depth, "{depth}");
                assert!(log_above(&count, shape, 0.0, x * (1.0 + 2e-6)) < -depth, "{depth}");
                close(total.log_survival(x * unit), -depth, 1e-9);
            }
        }
    }
    Ok(())
}

#[test]
fn exponential_moments_of_layers_match_mixtures_of_gamma_laws() -> Result<()> {
    for count in counts()? {
        let total = count.frequency.total(Arc::new(Gamma::new(1.0, 1.0)?))?;
        let rate = total.outline().tail().rate();
        for (tail, share) in [(0.3, 0.05), (1e-2, 0.5), (1e-5, 0.75), (1e-14, 0.6), (1e-30, 0.8)] {
            let retention = total.upper_quantile(tail * total.survival(0.0))?;
            let t = share * rate;
            let survival = log_above(&count, 1.0, 0.0, retention).exp();
            let excess = (log_above(&count, 1.0, t, retention) - t * retention).exp() - survival;
            let contract: Arc<dyn Contract> = Arc::new(StopLoss::new(retention)?);
            let ceded = contract.ceded_law(&total)?;
            // A relative error of 1e-6 in the retention moves the moment by this much.
            let tolerance = 2e-6 * (1.0 + retention);
            close(ceded.cumulant(t)?, excess.ln_1p(), tolerance);
            let slope = (ceded.cumulant(t * 1.0001)? - ceded.cumulant(t * 0.9999)?) / (2e-4 * t);
            close(ceded.tilted_mean(t)?, slope, 1e-4);

            let limit = 0.7 * retention;
            let top = retention + limit;
            let [whole, from, beyond] = [0.0, retention, top].map(|x| log_above(&count, 1.0, t, x));
            let below = (whole.exp() - from.exp()) + count.logs[0].exp();
            let inside = survival - log_above(&count, 1.0, 0.0, top).exp();
            let moment = below + (t * retention).exp() * inside + (beyond - t * limit).exp();
            let contract: Arc<dyn Contract> = Arc::new(Layer::new(retention, limit)?);
            // The oracle's own difference needs a share of the moment below the retention.
            if from < whole - 1e-6 {
                close(contract.retained_law(&total)?.cumulant(t)?, moment.ln(), 2e-6);
            }
        }
    }
    Ok(())
}

#[test]
fn a_count_is_not_cut_off() -> Result<()> {
    for count in counts()? {
        let total = count.frequency.total(Arc::new(Discrete::constant(2.5e6)?))?;
        assert!(total.as_discrete().is_none());
        assert_eq!(total.upper_quantile(0.0)?.is_finite(), count.logs.len() == 401);
        let outcomes = || count.logs.iter().enumerate().map(|(n, log)| (n as f64, log));
        let t = (0.9 * total.outline().tail().rate() * 2.5e6).min(1.5);
        for retention in [0.5, 7.0, 60.0] {
            let contract: Arc<dyn Contract> = Arc::new(StopLoss::new(2.5e6 * retention)?);
            let ceded = contract.ceded_law(&total)?;
            let above = || outcomes().filter(|outcome| outcome.0 > retention);
            let excess = above().map(|(n, log)| {
                log + t * (n - retention) + (-(-t * (n - retention)).exp_m1()).ln()
            });
            close(ceded.cumulant(t / 2.5e6)?, log_sum(excess).exp().ln_1p(), 1e-7);
            let mean: f64 = above().map(|(n, log)| (n - retention) * log.exp()).sum();
            close(ceded.mean()?, 2.5e6 * mean, 1e-7);
            let kept = log_sum(outcomes().map(|(n, log)| log + 9.0 * n.min(retention)));
            close(contract.retained_law(&total)?.cumulant(9.0 / 2.5e6)?, kept, 1e-7);
        }
        let weight = |n: usize| (0.1 * log_sum(count.logs[n..].iter().copied())).exp();
        let distorted: f64 = (1..count.logs.len().min(800)).map(weight).sum();
        close(total.distorted_mean(&|s: f64| s.powf(0.1))?, 2.5e6 * distorted, 1e-7);
        let moment = log_sum(outcomes().map(|(n, log)| log + 0.5 * t * n)).exp();
        close(total.expect(&|x| (0.5 * t * x / 2.5e6).exp(), &[])?, moment, 1e-7);
    }
    Ok(())
}

#[test]
fn the_parts_of_a_moment_add_up_for_any_light_claims() -> Result<()> {
    let observed: Vec<f64> = (1..=40).map(|i| f64::from(i).powf(1.7) + 0.123).collect();
    let gamma: Law = Arc::new(Gamma::new(2.0, 100.0)?);
    let capped = (Arc::new(StopLoss::new(150.0)?) as Arc<dyn Contract>).retained_law(&gamma)?;
    let claims: [Law; 4] = [
        Arc::new(Discrete::from_sample(observed)?),
        Arc::new(Discrete::from_sample(vec![100.0, 100.0 * std::f64::consts::PI])?),
        Arc::new(Uniform::new(300.0, 301.0)?),
        capped,
    ];
    for claim in claims {
        let totals = [Poisson::new(3.0)?.total(claim.clone())?, sum([(12, claim.clone())])?];
        for total in totals {
            for t in [1e-4, 4e-3, 9e-3] {
                // A layer that ends before the greatest total is integrated, not subtracted.
                let end =
                    total.upper_quantile(1e-280)?.min(total.outline().upper() * (1.0 - 1e-12));
                let (cumulant, tilted_mean) = total.exponential_layer(t, 0.0, end)?.moments(t)?;
                close(cumulant, total.cumulant(t)?, 2e-6);
                close(tilted_mean, total.tilted_mean(t)?, 2e-6);
            }
        }
    }
    Ok(())
}

#[test]
fn a_total_keeps_its_tail_inside_another_law() -> Result<()> {
    let count = counts()?.swap_remove(1);
    let total = count.frequency.total(Arc::new(Gamma::new(1.0, 1.0)?))?;
    let other: Law = Arc::new(Discrete::constant(1.0)?);
    let mixed: Law = Arc::new(Mixture::new(vec![(0.5, total.shifted(3.0)?), (0.5, other)])?);
    let contract: Arc<dyn Contract> = Arc::new(StopLoss::new(8.0)?);
    let excess =
        (log_above(&count, 1.0, 0.9, 5.0) - 4.5).exp() - log_above(&count, 1.0, 0.0, 5.0).exp();
    close(contract.ceded_law(&mixed)?.cumulant(0.9)?, (0.5 * excess).ln_1p(), 1e-6);
    Ok(())
}

#[test]
fn overdispersed_counts_meet_their_tolerance() -> Result<()> {
    let gamma = libm::lgamma;
    for (mean, variance, levels) in [(300.0, 4e4, [0.01, 0.3]), (0.01, 2.0, [0.9998, 0.99999])] {
        let odds: f64 = variance / mean - 1.0;
        let size = mean / odds;
        let log = |n: f64| {
            gamma(n + size) - gamma(size) - gamma(n + 1.0) + n * odds.ln()
                - (n + size) * odds.ln_1p()
        };
        let count = NegativeBinomial::new(mean, variance)?;
        let oracle =
            Count { frequency: Box::new(count), logs: (0..9000).map(|n| log(n.into())).collect() };
        for (level, tolerance) in
            levels.into_iter().flat_map(|level| [(level, 1e-6), (level, 1e-8)])
        {
            let total = count.with_tolerance(tolerance)?.total(Arc::new(Gamma::new(2.0, 1.0)?))?;
            let x = total.quantile(level)?;
            let above = |x: f64| log_above(&oracle, 2.0, 0.0, x).exp();
            assert!(above(x * (1.0 - tolerance)) >= 1.0 - level, "{mean} at {level}");
            assert!(above(x * (1.0 + tolerance)) <= 1.0 - level, "{mean} at {level}");
        }
    }
    Ok(())
}

/// The sizes have a common unit, from one that suits the far tail's grid to one far too fine for it.
#[test]
fn a_distortion_sees_the_far_tail_however_fine_the_claims_unit() -> Result<()> {
    const POWER: f64 = 0.45;
    for count in counts()?.iter().filter(|count| count.frequency.mean() < 3.0) {
        for large in [3.0, 2.99, 2.9991, 2.999_92] {
            let mut outcomes = Vec::new();
            for (n, log) in (0..160).zip(&count.logs) {
                let mut chance = log.exp() * 0.8_f64.powi(n);
                for k in 0..=n {
                    outcomes.push((2.0 * f64::from(n - k) + large * f64::from(k), chance));
                    chance *= f64::from(n - k) / f64::from(k + 1) * 0.25;
                }
            }
            outcomes.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut above = 0.0_f64;
            let mut exact = 0.0;
            for pair in outcomes.windows(2) {
                above += pair[0].1;
                exact += (pair[0].0 - pair[1].0) * above.powf(POWER);
            }
            let claim = Discrete::new(vec![2.0, large], vec![0.8, 0.2])?;
            let total = count.frequency.total(Arc::new(claim))?;
            close(total.distorted_mean(&|above: f64| above.powf(POWER))?, exact, 1e-6);
        }
    }
    Ok(())
}

#[test]
fn a_remote_layer_is_priced_to_its_own_size() -> Result<()> {
    const STEP: f64 = 0.5;
    for count in counts()?.iter().skip(1).step_by(2) {
        let total = count.frequency.total(Arc::new(Gamma::new(3.0, 1.0)?))?;
        for above in [1e-7, 1e-9, 2e-10] {
            let from = total.upper_quantile(above)?;
            let log_survival = |i: u32| log_above(count, 3.0, 0.0, from + STEP * f64::from(i));
            let logs: Vec<f64> = (0..=80).map(log_survival).collect();
            for power in [0.5, 0.9] {
                let simpson = |three: &[f64]| {
                    let [left, middle, right] = [0, 1, 2].map(|i| (power * three[i]).exp());
                    STEP / 3.0 * (left + 4.0 * middle + right)
                };
                let exact: f64 = logs.windows(3).step_by(2).map(simpson).sum();
                let hazard = move |survival: f64| survival.powf(power);
                close(total.distorted_layer(&hazard, from, from + 80.0 * STEP)?, exact, 2e-5);
            }
        }
    }
    Ok(())
}

#[test]
fn a_layer_that_starts_at_the_least_probabilities_has_a_mean() -> Result<()> {
    let total = Poisson::new(100.0)?.total(Arc::new(Discrete::from_sample(vec![1.0, 4.0])?))?;
    for from in (1900..2200).step_by(20).map(f64::from) {
        // The survival function falls by more than a third with each unit here.
        assert!(total.excess_mean(from)? <= 3.0 * total.survival(from), "{from}");
    }
    Ok(())
}

/// Many capped claims make a total whose thin tail the coarsest grid hides in its own error.
#[test]
fn a_coarse_total_keeps_its_thin_tail() -> Result<()> {
    let claims: Law = Arc::new(cedent_distributions::Lomax::new(2.7, 1.7)?);
    for retention in [0.07, 0.1, 0.125] {
        let layer: Arc<dyn cedent_core::Contract> =
            Arc::new(cedent_contracts::Layer::new(retention, 2.1)?);
        let total = |tolerance| {
            Poisson::new(200.0)?.with_tolerance(tolerance)?.total(layer.ceded_law(&claims)?)
        };
        let (coarse, fine) = (total(1e-3)?, total(1e-6)?);
        for tail in [1e-6, 1e-8, 2e-10] {
            let (got, expected) = (coarse.upper_quantile(tail)?, fine.upper_quantile(tail)?);
            assert!((got / expected - 1.0).abs() < 2e-3, "{got} for {expected} at {tail}");
        }
    }
    Ok(())
}
