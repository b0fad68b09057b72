//! The survival function of a claim as a polynomial on one panel.

use cedent_core::{ClaimDistribution, Error, Outline, Result};
use cedent_numerics::dot;

use crate::polynomial::{FULL_RULE, Series, TERMS, legendre, legendre_integrals};
use crate::tolerance::SMOOTH;

/// The polynomial with the same moments on the panel as the survival function.
pub(crate) struct Projection {
    pub(crate) series: Series,
    /// About how far the two lie apart, or 0 where that is of no consequence.
    pub(crate) misfit: f64,
}

/// The atoms strictly between `start` and `end`.
pub(crate) fn atoms_within(outline: &Outline, start: f64, end: f64) -> &[(f64, f64)] {
    let atoms = &outline.atoms()[outline.atoms().partition_point(|atom| atom.0 <= start)..];
    &atoms[..atoms.partition_point(|atom| atom.0 < end)]
}

pub(crate) fn project(
    claim: &dyn ClaimDistribution,
    outline: &Outline,
    (start, end): (f64, f64),
) -> Result<Projection> {
    let (width, atoms) = (end - start, atoms_within(outline, start, end));
    let (first, last) = (claim.survival(start), claim.survival(end) + outline.mass_at(end));
    let mut series = [0.0; TERMS];
    let mut misfit = 0.0;
    if claim.as_discrete().is_some() || first == 0.0 {
        series[0] = last;
    } else {
        // Without its steps the function is continuous, and a Gauss rule can project it.
        let (mut ahead, mut steps) = (atoms.iter().rev().peekable(), 0.0);
        for (&t, weight) in FULL_RULE.nodes.iter().zip(FULL_RULE.weights).rev() {
            let loss = start + 0.5 * width * (t + 1.0);
            while let Some(atom) = ahead.next_if(|atom| atom.0 > loss) {
                steps += atom.1;
            }
            add(&mut series, weight * (claim.survival(loss) - steps), legendre(t));
        }
        steps += ahead.map(|atom| atom.1).sum::<f64>();
        // It is also monotone, so a fall between an end and the nearest node shows at the end.
        misfit = (dot(&series, &legendre::<TERMS>(-1.0)) + steps - first).abs()
            + (dot(&series, &[1.0; TERMS]) - last).abs();
    }
    let mut heaviest = 0.0_f64;
    for &(loss, mass) in atoms {
        add(&mut series, 0.5 * mass, legendre_integrals(2.0 * (loss - start) / width - 1.0));
        heaviest = heaviest.max(mass);
    }
    if series.iter().any(|coefficient| coefficient.is_nan()) {
        let unexplained = || Error::invalid("the claims' survival function returned NaN");
        return Err(claim.fault().unwrap_or_else(unexplained));
    }
    if misfit > SMOOTH * first {
        // With its first two moments exact, the misfit acts only to second order.
        series[0] = claim.layer_moment(1, start, end)? / width;
        series[1] = 3.0 * (claim.layer_moment(2, start, end)? / width / width - series[0]);
    }
    let remainder = series[TERMS - 3..].iter().fold(0.0_f64, |most, c| most.max(c.abs()));
    let misfit = if atoms.is_empty() { misfit } else { misfit.max(remainder).max(0.25 * heaviest) };
    Ok(Projection { series, misfit: if misfit > SMOOTH * first { misfit } else { 0.0 } })
}

fn add(series: &mut Series, weight: f64, basis: Series) {
    for (k, (coefficient, value)) in series.iter_mut().zip(basis).enumerate() {
        *coefficient += (2 * k + 1) as f64 * weight * value;
    }
}
