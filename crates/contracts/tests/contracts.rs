//! What the contracts pay, and the names that their shapes are given.

use std::sync::Arc;

use cedent_contracts::{
    AppliesTo, CapAndDeductible, ChangeLoss, GuerraCenteno, Layer, NoReinsurance, Participation,
    PiecewiseLinear, Programme, QuotaShare, StopLoss, SurplusShare, conclude, family,
    from_segments, simplest,
};
use cedent_core::{
    ClaimDistribution, Contract, ContractFamily, Discrete, ErrorKind, Law, Parameter, Position,
    PremiumPrinciple, Problem, Result, RiskCriterion, Segment, Treaty,
};

const LOSSES: [f64; 6] = [0.0, 1.0, 2.0, 3.5, 5.0, 20.0];

fn kind(contract: &Arc<dyn Contract>) -> String {
    contract.table().unwrap().kind().unwrap().into()
}

fn excess_then_quota() -> Result<Programme> {
    Programme::new(vec![
        Participation::new("excess", Arc::new(Layer::new(2.0, 3.0)?)).with_placed(0.5)?,
        Participation::new("quota", Arc::new(QuotaShare::new(0.25)?))
            .with_applies_to(AppliesTo::Net),
    ])
}

#[test]
fn each_contract_pays_its_formula_and_its_pieces_agree() -> Result<()> {
    let jumping = PiecewiseLinear::new(vec![(1.0, 0.0), (3.5, 2.5), (3.5, 1.0)], 0.5)?;
    let cases: [(Arc<dyn Contract>, [f64; 6]); 9] = [
        (Arc::new(NoReinsurance), [0.0; 6]),
        (Arc::new(QuotaShare::new(0.5)?), [0.0, 0.5, 1.0, 1.75, 2.5, 10.0]),
        (Arc::new(StopLoss::new(2.0)?), [0.0, 0.0, 0.0, 1.5, 3.0, 18.0]),
        (Arc::new(Layer::new(2.0, 2.0)?), [0.0, 0.0, 0.0, 1.5, 2.0, 2.0]),
        (Arc::new(ChangeLoss::new(2.0, 0.5)?), [0.0, 0.0, 0.0, 0.75, 1.5, 9.0]),
        (Arc::new(SurplusShare::new(1.0, 4.0)?.with_lines(2.0)?), [0.0, 0.5, 1.0, 1.75, 2.0, 2.0]),
        (Arc::new(CapAndDeductible::new(1.0, 4.0)?), [0.0, 1.0, 1.0, 1.0, 2.0, 17.0]),
        (Arc::new(jumping), [0.0, 0.0, 1.0, 2.5, 1.75, 9.25]),
        (Arc::new(excess_then_quota()?), [0.0, 0.25, 0.5, 1.4375, 2.375, 6.125]),
    ];
    for (contract, payments) in cases {
        let rebuilt = from_segments(contract.segments().unwrap())?;
        for (loss, paid) in LOSSES.into_iter().zip(payments) {
            assert_eq!(contract.ceded(loss), paid, "{contract:?} on {loss}");
            assert_eq!(contract.retained(loss), loss - paid, "{contract:?} on {loss}");
            assert!((rebuilt.ceded(loss) - paid).abs() < 1e-14, "{rebuilt:?} on {loss}");
        }
    }
    Ok(())
}

#[test]
fn guerra_and_centeno_s_treaty_solves_its_equation_at_any_size() -> Result<()> {
    let treaty = GuerraCenteno::new(1.7, 0.055)?;
    for loss in (-12..30).map(|power| 10.0_f64.powi(power)) {
        let retained = (treaty.ceded(loss) / 1.7).ln_1p() / 0.055;
        assert!((treaty.retained(loss) - retained).abs() <= 1e-12 * retained, "{loss}");
        assert!((treaty.ceded(loss) + retained - loss).abs() <= 1e-12 * loss, "{loss}");
    }
    Ok(())
}

#[test]
fn a_programme_that_pays_more_than_the_loss_names_the_contract() -> Result<()> {
    let parts = vec![
        Participation::new("excess", Arc::new(StopLoss::new(2.0)?)),
        Participation::new("quota", Arc::new(QuotaShare::new(0.25)?)),
    ];
    let error = Programme::new(parts).unwrap_err();
    assert!(error.kind() == ErrorKind::Invalid && error.message().contains("`quota`"));
    Ok(())
}

#[test]
fn a_shape_gets_its_simplest_name() -> Result<()> {
    let named = |pieces: &[(f64, f64, f64)]| {
        let segments =
            pieces.iter().map(|&(start, ceded, slope)| Segment::new(start, ceded, slope));
        from_segments(segments.collect()).map(|contract| kind(&contract))
    };
    let flat = (0.0, 0.0, 0.0);
    assert_eq!(named(&[flat, (1.0, 0.0, 0.0)])?, "none");
    assert_eq!(named(&[(0.0, 0.0, 0.3), (1.0, 0.3, 0.3)])?, "quota-share");
    assert_eq!(named(&[flat, (1.0, 0.0, 1.0), (2.0, 1.0, 1.0)])?, "stop-loss");
    assert_eq!(named(&[flat, (1.0, 0.0, 0.5)])?, "change-loss");
    assert_eq!(named(&[flat, (1.0, 0.0, 1.0), (2.0, 1.0, 0.0)])?, "layer");
    assert_eq!(named(&[flat, (1.0, 0.0, 1.0), (2.0, 1.0, 0.0), (3.0, 1.0, 1.0)])?, "programme");
    assert_eq!(named(&[flat, (1.0, 0.0, 1.0), (2.0, 0.0, 0.0)])?, "piecewise-linear");

    let claims: Law = Arc::new(Discrete::from_sample(LOSSES.into())?);
    assert_eq!(kind(&simplest(Arc::new(Layer::new(2.0, 50.0)?), &claims)?), "stop-loss");
    assert_eq!(kind(&simplest(Arc::new(StopLoss::new(20.0)?), &claims)?), "none");
    Ok(())
}

struct Mean;

impl PremiumPrinciple for Mean {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        ceded.mean()
    }
}

impl RiskCriterion for Mean {
    fn score(&self, position: &Position) -> Result<f64> {
        position.retained().mean()
    }
}

/// A user's family that is called `stop-loss`, and is made of layers from 0.
struct Namesake;

impl ContractFamily for Namesake {
    fn name(&self) -> &str {
        "stop-loss"
    }

    fn parameters(&self) -> &[Parameter] {
        const RETENTION: Parameter = Parameter::number("retention", "").at_least(0.0).money(1);
        &[RETENTION]
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        Ok(Arc::new(Layer::new(0.0, values[0])?))
    }
}

#[test]
fn a_theorem_s_contract_has_to_be_a_member_whatever_the_family_is_called() -> Result<()> {
    let is_accepted = |family: Arc<dyn ContractFamily>, contract: Arc<dyn Contract>| {
        let claims = Arc::new(Discrete::from_sample(LOSSES.into())?);
        let problem = Problem::builder(claims, Arc::new(Mean), Arc::new(Mean))
            .treaty(Treaty::new().with_family(family))
            .build()?;
        Ok::<_, cedent_core::Error>(conclude(&problem, "theorem", contract).is_ok())
    };
    let stop_loss = Arc::new(StopLoss::new(2.0)?);
    for family in [family::stop_loss(), family::layer(), family::change_loss()] {
        assert!(is_accepted(family, stop_loss.clone())?);
    }
    assert!(!is_accepted(family::quota_share(), stop_loss.clone())?);
    assert!(!is_accepted(Arc::new(Namesake), stop_loss)?);
    assert!(is_accepted(Arc::new(Namesake), Arc::new(Layer::new(0.0, 3.0)?))?);
    assert!(is_accepted(Arc::new(Namesake), Arc::new(NoReinsurance))?);
    Ok(())
}
