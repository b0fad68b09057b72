//! Many values at once, against the same values one at a time.

use std::sync::Arc;

use cedent_core::{Discrete, Law, Result};
use cedent_distributions::{
    Burr, Exponential, Gamma, GeneralizedGamma, GeneralizedPareto, InverseGaussian, Loggamma,
    Lognormal, Lomax, Mixture, Normal, Pareto, Truncated, Uniform, Weibull,
};

fn laws(unit: f64) -> Result<Vec<Law>> {
    let gamma: Law = Arc::new(Gamma::new(3.2, unit)?);
    let atoms: Law = Arc::new(Discrete::from_sample(vec![0.0, unit])?);
    Ok(vec![
        Arc::new(Burr::new(0.4, 20.0, unit)?),
        Arc::new(Burr::new(2.0, 0.7, unit)?),
        Arc::new(Exponential::new(unit)?),
        Arc::new(Gamma::new(0.3, unit)?),
        Arc::new(Gamma::new(150.0, unit)?),
        Arc::new(Gamma::new(3e3, unit)?),
        Arc::new(Loggamma::new(1500.0, 105.0)?),
        Arc::new(Gamma::new(1e5, unit)?),
        Arc::new(GeneralizedGamma::new(2.2, 1.9, unit)?),
        Arc::new(GeneralizedPareto::new(-0.3, unit)?),
        Arc::new(GeneralizedPareto::new(1e-9, unit)?),
        Arc::new(GeneralizedPareto::new(-1e-9, unit)?),
        Arc::new(InverseGaussian::new(unit, unit)?),
        Arc::new(Lognormal::new(unit.ln(), 1.5)?),
        Arc::new(Lomax::new(1.2, unit)?),
        Arc::new(Normal::new(unit, unit)?),
        Arc::new(Pareto::new(2.5, unit)?),
        Arc::new(Uniform::new(unit, 3.0 * unit)?),
        Arc::new(Weibull::new(0.6, unit)?),
        Arc::new(Mixture::new(vec![(0.3, atoms), (0.7, gamma.clone())])?),
        gamma.shifted(unit)?,
        Truncated::law(gamma, unit)?,
    ])
}

#[test]
fn they_agree_on_a_grid_and_in_any_order() -> Result<()> {
    for unit in [1e-6, 1.0, 1e12] {
        for (index, law) in laws(unit)?.into_iter().enumerate() {
            let top = law.upper_quantile(1e-4)?;
            let grid = (1..=3000).map(|i| top * f64::from(i) / 1000.0);
            let scattered = (1..600).map(|i| {
                law.upper_quantile(1e-200_f64.powf((0.618 * f64::from(i)).fract().powi(3)))
            });
            let mut amounts: Vec<f64> = grid.map(Ok).chain(scattered).collect::<Result<_>>()?;
            let mut results = vec![0.0; amounts.len() + 4];
            let limits = &amounts[..700];
            law.limited_mean_many(limits, &mut results)?;
            for (&limit, ours) in limits.iter().zip(&results) {
                assert!(
                    (ours / law.limited_mean(limit)? - 1.0).abs() < 1e-13,
                    "law {index} at {limit}"
                );
            }
            amounts.extend([0.0, -unit, f64::INFINITY, unit]);
            law.survival_many(&amounts, &mut results);
            for (&x, ours) in amounts.iter().zip(&results) {
                let exact = law.survival(x);
                assert!(
                    (ours - exact).abs() <= 5e-12 * exact.min(*ours) + 1e-300,
                    "law {index} at {x}: {ours}, {exact}"
                );
            }
            assert!(law.limited_mean_many(&[unit, -unit], &mut results).is_err());
        }
    }
    Ok(())
}
