use cedent_core::{ClaimDistribution, Discrete, PremiumPrinciple, PremiumStructure, Result};

use crate::Findings;
use crate::findings::mismatch;
use crate::properties::Measure;
use crate::risks::Risk;

/// Tests a principle's properties, its gradient and its declared structure, on risks of up to ten
/// times `unit`.
pub fn check_principle(principle: &dyn PremiumPrinciple, unit: f64) -> Findings {
    let (mut findings, structure) = (Findings::default(), principle.structure());
    let measure = Measure {
        value: &|law| principle.premium(&law),
        gradient: &|law| principle.gradient(&law),
        unit,
        is_convex: structure.is_convex_up_to(25.0 * unit * unit),
        is_comonotone_convex: structure.is_comonotone_convex(),
        is_monotone: structure.is_monotone(),
    };
    measure.test(&mut findings);
    let risks = Risk::all(unit);
    findings.test("additivity", structure.is_additive(), &risks, |risk| {
        let law = risk.law()?;
        let pairs =
            law.outcomes().flat_map(|a| law.outcomes().map(move |b| (a.0 + b.0, a.1 * b.1)));
        let ((values, weights), expected) = (pairs.unzip(), 2.0 * measure.of(risk)?);
        let both = principle.premium(&Discrete::weighted(values, weights)?)?;
        Ok(mismatch(
            format_args!("for X = {risk}, that of two independent copies"),
            both,
            expected,
            measure.slack(expected),
        ))
    });
    findings.test("declared form", true, &risks, |risk| {
        let ours = measure.of(risk)?;
        let declared = declared(&structure, &risk.law()?, ours)?;
        Ok(declared.and_then(|expected| {
            mismatch(format_args!("the premium of {risk}"), ours, expected, measure.slack(expected))
        }))
    });
    findings
}

/// The premium by the declared form, if there is one.
fn declared(structure: &PremiumStructure, law: &Discrete, ours: f64) -> Result<Option<f64>> {
    let Some((utility, wealth)) = structure.as_zero_utility() else {
        return structure.declared_premium(law);
    };
    let is_at_floor =
        wealth + ours - law.upper_quantile(0.0)? <= utility.least_wealth() + 1e-9 * ours;
    if is_at_floor {
        return Ok(Some(ours));
    }
    Ok(Some(ours + wealth - utility.certainty_equivalent(wealth + ours, law)?))
}
