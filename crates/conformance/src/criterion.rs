use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, CriterionStructure, Deviation, Discrete, ErrorKind, Position, Result,
    RiskCriterion,
};

use crate::Findings;
use crate::findings::mismatch;
use crate::properties::Measure;
use crate::risks::Risk;

/// Tests a one-period criterion's properties, its gradient and its declared structure, on
/// retained losses of up to ten times `unit`.
///
/// The properties are those of the score signed so that less is better, at an income of 5 units
/// and a surplus of 50.
pub fn check_criterion(criterion: &dyn RiskCriterion, unit: f64) -> Findings {
    let (mut findings, structure, sign) =
        (Findings::default(), criterion.structure(), criterion.direction().sign());
    let position =
        |law| Position::new(Arc::new(law)).with_income(5.0 * unit).with_surplus(50.0 * unit);
    let cost = |position: &Position| match criterion.score(position) {
        Err(error) if error.kind() == ErrorKind::NoSolution => Ok(f64::INFINITY),
        score => Ok(sign * score?),
    };
    let is_convex = match &structure {
        CriterionStructure::Distortion(w) | CriterionStructure::Capital(w) => w.is_concave(),
        other => matches!(
            other,
            CriterionStructure::Convex
                | CriterionStructure::Deviation(_)
                | CriterionStructure::MeanVariance(_)
        ),
    };
    let measure = Measure {
        value: &|law| cost(&position(law)),
        gradient: &|law| {
            Some(criterion.gradient(&position(law))?.iter().map(|slope| sign * slope).collect())
        },
        unit,
        is_convex,
        is_comonotone_convex: matches!(structure, CriterionStructure::ComonotoneConvex),
        is_monotone: structure.as_distortion().is_some(),
    };
    measure.test(&mut findings);
    let risks = Risk::all(unit);
    findings.test(
        "a premium never helps",
        !matches!(structure, CriterionStructure::Unknown),
        &risks,
        |risk| {
            let (free, paid) =
                (measure.of(risk)?, cost(&position(risk.law()?).with_premium(unit))?);
            Ok((paid < free - measure.slack(free))
                .then(|| format!("for X = {risk}, paying {unit} improves the score")))
        },
    );
    findings.test("declared form", true, &risks, |risk| {
        let ours = cost(&position(risk.law()?).with_premium(unit))?;
        let declared = declared(&structure, &risk.law()?, unit, ours)?;
        Ok(declared.and_then(|expected| {
            mismatch(
                format_args!("the score of {risk} at a premium of {unit}"),
                sign * ours,
                sign * expected,
                measure.slack(expected),
            )
        }))
    });
    findings
}

/// The cost by the declared form at a premium of one unit, if there is one.
fn declared(
    structure: &CriterionStructure,
    law: &Discrete,
    unit: f64,
    ours: f64,
) -> Result<Option<f64>> {
    let mean = law.mean()?;
    Ok(Some(match structure {
        _ if let Some(w) = structure.as_distortion() => {
            unit + law
                .distorted_probabilities(&*w)
                .iter()
                .zip(law.values())
                .map(|(p, x)| p * x)
                .sum::<f64>()
        }
        CriterionStructure::ConditionalTailExpectation(level) => {
            let quantile = law.quantile(*level)?;
            let reached = |x: f64| f64::from(x >= quantile);
            unit + law.expect(&|x| x * reached(x), &[])? / law.expect(&reached, &[])?
        }
        CriterionStructure::Deviation(Deviation::Standard) => law.variance()?.sqrt(),
        CriterionStructure::Deviation(measure) => {
            let harm = |t: f64| match measure {
                Deviation::Variance => t * t,
                Deviation::Semivariance => t.max(0.0).powi(2),
                Deviation::Absolute => t.abs(),
                _ => t.max(0.0),
            };
            law.expect(&|x| harm(x - mean), &[])?
        }
        CriterionStructure::ExpectedUtility(utility) => {
            -utility.certainty_equivalent(54.0 * unit, law)?
        }
        CriterionStructure::RankDependentUtility(utility, w) => {
            let weighted =
                Discrete::weighted(law.values().into(), law.distorted_probabilities(&**w))?;
            -utility.certainty_equivalent(54.0 * unit, &weighted)?
        }
        // At the root the cumulant is R times what is left of the income.
        CriterionStructure::AdjustmentCoefficient if ours.is_finite() => {
            -law.cumulant(-ours)? / (4.0 * unit)
        }
        _ => return Ok(None),
    }))
}
