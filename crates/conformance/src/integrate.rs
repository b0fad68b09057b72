use cedent_core::{ClaimDistribution, Error, Result};

/// E[f(X)] from the law's density and atoms, by double-exponential quadrature.
///
/// It shares nothing with the integrator that the optimisers use, which makes it a second
/// opinion. It is good to about 1e-9 where `f` is smooth between `kinks`, and stops at a tail
/// probability of 1e-80.
pub fn expectation(
    law: &dyn ClaimDistribution,
    f: &dyn Fn(f64) -> f64,
    kinks: &[f64],
) -> Result<f64> {
    let outline = law.outline();
    let mut total: f64 = outline.atoms().iter().map(|&(x, mass)| mass * f(x)).sum();
    let mut cuts = outline.breaks();
    if law.as_discrete().is_none() {
        // Short panels, since on long ones the rule can claim an accuracy that it lacks.
        for k in 1..=160 {
            cuts.push(law.upper_quantile(10.0_f64.powf(-0.5 * f64::from(k)))?);
        }
        for k in 1..=28 {
            cuts.push(law.quantile(10.0_f64.powf(-0.5 * f64::from(k)))?);
        }
        cuts.extend(kinks.iter().filter(|&&x| x > outline.lower() && x < outline.upper()));
    }
    cuts.retain(|cut| *cut < 1e100);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    for pair in cuts.windows(2) {
        let (start, width) = (pair[0], pair[1] - pair[0]);
        let integrand = |t: f64| match law.density(start + t * width) {
            0.0 => 0.0,
            density => width * density * f(start + t * width),
        };
        // Its tolerance is absolute, and it would turn a NaN into 0.
        let size = [0.1, 0.5, 0.9].map(integrand).iter().map(|value| value.abs()).sum::<f64>();
        if size.is_nan() {
            return Err(Error::invalid(format!("the integrand is NaN near {start}")));
        }
        if size > 0.0 {
            total +=
                size * quadrature::integrate(|t| integrand(t) / size, 0.0, 1.0, 1e-13).integral;
        }
    }
    Ok(total)
}
