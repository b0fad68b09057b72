//! The contract at an infinite surplus, which has the greatest adjustment coefficient.

use cedent_core::{Error, Result};
use cedent_numerics::{find_positive_root, minimise};

use crate::family::Family;
use crate::terms::{Control, Terms};

/// Lundberg's equation for a contract: negative where `decay` is below its coefficient.
fn lundberg(terms: &Terms<'_>, control: Control, decay: f64) -> Result<f64> {
    let retained = control.contract()?.retained_law(terms.problem.claims())?;
    Ok(retained.cumulant(decay)?.exp_m1() / decay - terms.income(control)?)
}

/// Refines the contract and the rate of decay that a grid ends with.
pub(crate) fn refine(
    terms: &Terms<'_>,
    mut control: Control,
    mut decay: f64,
    step: f64,
) -> Result<(Control, f64)> {
    // Where the claims' own tail falls more slowly, the limit grows without bound.
    if terms.outline.tail().rate() <= decay {
        control.limit = f64::INFINITY;
    }
    let most = terms.problem.treaty().max_ceded().unwrap_or(f64::INFINITY);
    let rounds = if terms.family == Family::Layer { 4 } else { 2 };
    for _ in 0..if control.share > 0.0 { rounds } else { 0 } {
        let best = |at: f64, reach: f64, top: f64, with: &dyn Fn(f64) -> Control| {
            // The least value is about 0, so the income is added to give its rounding a scale.
            let scan = [(at - reach).max(0.0), at, (at + reach).min(top)];
            minimise(
                |x| Ok::<_, Error>(lundberg(terms, with(x), decay)? + terms.gross_income()),
                &scan,
            )
            .map(|found| with(found.0))
        };
        control = match terms.family {
            Family::QuotaShare => {
                best(control.share, 0.05, 1.0, &|share| Control { share, ..control })?
            }
            _ => best(
                control.retention,
                step.max(0.1 * control.retention),
                f64::INFINITY,
                &|retention| Control { retention, ..control },
            )?,
        };
        if control.limit.is_finite() {
            control = best(control.limit, 0.1 * control.limit, most, &|limit| Control {
                limit,
                ..control
            })?;
        }
        let (here, further) =
            (lundberg(terms, control, decay)?, lundberg(terms, control, decay * (1.0 - 1e-6))?);
        decay -= decay * (1e-6 * here / (here - further)).clamp(-0.01, 0.01);
    }
    if control.share == 0.0 {
        decay = find_positive_root(|decay| lundberg(terms, control, decay), decay)?;
    }
    Ok((control, decay))
}
