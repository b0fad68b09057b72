//! Costs under annual terms: the grids against the list of outcomes and against closed forms.

use std::sync::Arc;

use cedent_compound::{Band, Binomial, Collective, NegativeBinomial, Poisson, YearlyCost};
use cedent_core::{ClaimDistribution, Discrete, Frequency, Law, Result, Segment};
use cedent_distributions::Exponential;

use crate::close;

/// 2 excess of 1, with an aggregate deductible of 0.5 and an annual limit of 4, placed at 80%.
fn under_a_layer(model: &Collective) -> Result<YearlyCost<'_>> {
    let cost = [(0.0, 0.0, 1.0), (0.5, 0.5, 0.2), (4.5, 1.3, 1.0)];
    let cost = cost.map(|(start, value, slope)| Segment::new(start, value, slope));
    YearlyCost::new(
        model,
        vec![Segment::new(0.0, 0.0, 1.0)],
        vec![Band::new(1.0, 2.0, cost.into())],
    )
}

#[test]
fn the_grids_agree_with_the_list() -> Result<()> {
    let claims: Law =
        Arc::new(Discrete::weighted(vec![0.7, 1.9, 3.0, 4.3], vec![4.0, 3.0, 2.0, 1.0])?);
    let counts: [Arc<dyn Frequency>; 4] = [
        Arc::new(Poisson::new(2.0)?),
        Arc::new(NegativeBinomial::new(1.0, 1.5)?),
        Arc::new(Binomial::new(6.0, 0.4)?),
        Arc::new(Binomial::new(3.0, 1.0)?),
    ];
    for count in counts {
        let model = Collective::new(count, claims.clone())?.unwrap();
        let cost = under_a_layer(&model)?;
        let (list, grids) =
            (cost.listed(1e-20, 10_000_000)?.unwrap(), cost.on_grids(1 << 15, None)?.0);
        let figures: [fn(&dyn ClaimDistribution) -> Result<f64>; 6] = [
            |law| law.mean(),
            |law| law.variance(),
            |law| law.excess_mean(5.123),
            |law| law.cumulant(0.1),
            |law| law.expect(&f64::ln_1p, &[]),
            |law| law.distorted_mean(&f64::sqrt),
        ];
        for figure in figures {
            close(figure(&*grids)?, figure(&list)?, 2e-5);
        }
        close(grids.quantile(0.97)?, list.quantile(0.97)?, 1e-3);
    }
    Ok(())
}

/// A Poisson count takes a shorter way than the others, so it is held against a binomial one of so
/// many trials that the two differ by 1e-8.
#[test]
fn a_tower_under_a_poisson_count_agrees_with_the_general_mixture() -> Result<()> {
    let segments = |pieces: &[(f64, f64, f64)]| -> Vec<Segment> {
        pieces.iter().map(|&(start, value, slope)| Segment::new(start, value, slope)).collect()
    };
    let bands = vec![
        Band::new(0.5, 1.0, segments(&[(0.0, 0.0, 0.3), (1.7, 0.51, 1.0)])),
        Band::new(2.0, 1.5, segments(&[(0.0, 0.0, 1.0), (0.4, 0.4, 0.0), (3.4, 0.4, 1.0)])),
    ];
    let few: Law = Arc::new(Discrete::from_sample(vec![0.3, 1.1, 1.8, 2.9, 4.4])?);
    for claims in [few, Arc::new(Exponential::new(1.5)?)] {
        let figures = |count: Arc<dyn Frequency>| -> Result<_> {
            let model = Collective::new(count, claims.clone())?.unwrap();
            let cost = YearlyCost::new(&model, segments(&[(0.0, 0.0, 1.0)]), bands.clone())?;
            let law: Law = match cost.listed(1e-14, 10_000_000)? {
                Some(list) => Arc::new(list),
                None => cost.on_grids(1 << 12, None)?.0,
            };
            Ok([law.mean()?, law.variance()?, law.excess_mean(3.0)?, law.excess_mean(15.0)?])
        };
        let general = figures(Arc::new(Binomial::new(2.5e8, 1e-8)?))?;
        for (ours, general) in figures(Arc::new(Poisson::new(2.5)?))?.into_iter().zip(general) {
            close(ours, general, 5e-6);
        }
    }
    Ok(())
}

/// An annual deductible of 0 and no annual limit leave each claim capped at the retention.
#[test]
fn a_band_with_no_effect_leaves_the_ordinary_total() -> Result<()> {
    for mean in [1e-4, 3.0, 150.0] {
        let model =
            Collective::new(Arc::new(Poisson::new(mean)?), Arc::new(Exponential::new(1.0)?))?;
        let model = model.unwrap();
        let kept = [(0.0, 0.0, 1.0), (1.0, 1.0, 0.0), (3.0, 1.0, 1.0)];
        let kept = kept.map(|(start, value, slope)| Segment::new(start, value, slope)).to_vec();
        let total = YearlyCost::new(&model, kept.clone(), Vec::new())?.as_total()?.unwrap();
        let band = Band::new(1.0, 2.0, vec![Segment::new(0.0, 0.0, 0.0)]);
        let grids = YearlyCost::new(&model, kept, vec![band])?.on_grids(1 << 13, None)?.0;
        for tail in [0.5, 0.1, 1e-3].map(|share| share * total.survival(0.0)) {
            let quantile = total.quantile(1.0 - tail)?;
            close(grids.upper_quantile(tail)?, quantile, 1e-5);
            close(
                quantile + grids.excess_mean(quantile)? / tail,
                quantile + total.excess_mean(quantile)? / tail,
                1e-5,
            );
        }
        close(grids.variance()?, total.variance()?, 1e-9);
    }
    Ok(())
}
