use cedent_core::{ClaimDistribution, Result, Tail};

use crate::findings::mismatch;
use crate::{Findings, expectation};

const TAILS: [f64; 9] = [0.5, 0.9, 0.1, 0.99, 0.01, 0.999_9, 1e-4, 1e-6, 1e-8];

/// Checks that a law's methods and its outline agree with its survival function.
pub fn check_distribution(law: &dyn ClaimDistribution) -> Findings {
    let (mut findings, outline) = (Findings::default(), law.outline());
    let tolerance = (100.0 * law.tolerance()).max(1e-6);
    let mut losses: Vec<f64> =
        TAILS.iter().filter_map(|&tail| law.upper_quantile(tail).ok()).collect();
    losses.retain(|loss| loss.is_finite());
    losses.sort_by(f64::total_cmp);
    let layers = || {
        losses
            .iter()
            .copied()
            .zip(losses.iter().copied().skip(1))
            .chain(losses.last().map(|&top| (0.0, top)))
    };
    let below = outline.lower() - 1e-9 * outline.lower().max(1e-290);
    let ends = [
        (below, 1.0),
        (-1.0, 1.0),
        (outline.lower(), 1.0 - outline.mass_at(outline.lower())),
        (outline.upper().min(f64::MAX), 0.0),
    ];
    findings.test("support", true, ends, |(x, expected)| {
        Ok(mismatch(format_args!("survival({x})"), law.survival(x), expected, 1e-9))
    });
    findings.test("survival falls", true, layers(), |(from, to)| {
        let values: Vec<f64> =
            (0..=16).map(|i| law.survival(from + (to - from) * f64::from(i) / 16.0)).collect();
        let falls = values
            .windows(2)
            .all(|pair| pair[1] >= 0.0 && pair[1] <= pair[0] + 1e-12 && pair[0] <= 1.0);
        Ok((!falls).then(|| format!("it rises or leaves [0, 1] between {from} and {to}")))
    });
    findings.test("distribution", true, losses.iter().copied(), |x| {
        Ok(mismatch(
            format_args!("distribution({x})"),
            law.distribution(x),
            1.0 - law.survival(x),
            1e-12,
        )
        .or_else(|| {
            mismatch(
                format_args!("exp(log_survival({x}))"),
                law.log_survival(x).exp(),
                law.survival(x),
                1e-9 * law.survival(x),
            )
        }))
    });
    findings.test("quantiles", true, TAILS, |tail| {
        let brackets = |x: f64| {
            law.survival(x * (1.0 + 1e-12)) <= tail * (1.0 + tolerance)
                && law.survival(x * (1.0 - 1e-12) - 1e-300) >= tail * (1.0 - tolerance)
        };
        let found = [law.upper_quantile(tail)?, law.quantile(1.0 - tail)?]
            .into_iter()
            .find(|&x| !brackets(x));
        Ok(found.map(|x| {
            format!(
                "the quantile for a tail of {tail} is {x}, where survival is {}",
                law.survival(x)
            )
        }))
    });
    let jumps = losses
        .iter()
        .copied()
        .chain(outline.atoms().iter().take(100).map(|atom| atom.0))
        .filter(|&x| x > outline.lower());
    findings.test("atoms", true, jumps, |x| {
        let jump = law.survival(x * (1.0 - 1e-12)) - law.survival(x);
        Ok(mismatch(format_args!("the outline's atom at {x}"), outline.mass_at(x), jump, 1e-6))
    });
    findings.test("density", true, [()], |()| {
        Ok(mismatch("the total probability", expectation(law, &|_| 1.0, &[])?, 1.0, tolerance))
    });
    findings.test(
        "layer moments",
        true,
        layers().flat_map(|layer| [(1, layer), (2, layer)]),
        |(order, (from, to))| {
            let expected =
                expectation(law, &|x| (x.min(to) - from).max(0.0).powi(order as i32), &[from, to])?;
            Ok(mismatch(
                format_args!("layer_moment({order}, {from}, {to})"),
                law.layer_moment(order, from, to)?,
                expected,
                10.0 * tolerance * expected,
            ))
        },
    );
    findings.test("moments", true, [1, 2], |order| check_moment(law, order, tolerance));
    findings.test("tail", true, [()], |()| check_tail(law));
    let tilts = law
        .typical_loss()
        .into_iter()
        .flat_map(|unit| [-1.0 / unit, (0.2 * outline.tail().rate()).min(0.2 / unit)]);
    findings.test(
        "cumulant",
        true,
        tilts.filter(|&t| {
            t != 0.0 && (t * outline.upper() < 500.0 || outline.upper().is_infinite())
        }),
        |t| {
            let weight = |x: f64| (t * (x - outline.lower())).exp();
            let mass = expectation(law, &weight, &[])?;
            let mean = expectation(law, &|x| x * weight(x), &[])? / mass;
            Ok(mismatch(
                format_args!("cumulant({t})"),
                law.cumulant(t)?,
                t * outline.lower() + mass.ln(),
                tolerance,
            )
            .or(mismatch(
                format_args!("tilted_mean({t})"),
                law.tilted_mean(t)?,
                mean,
                tolerance * mean,
            )))
        },
    );
    findings
}

fn check_moment(law: &dyn ClaimDistribution, order: u32, tolerance: f64) -> Result<Option<String>> {
    let (name, ours) =
        if order == 1 { ("the mean", law.mean()?) } else { ("the variance", law.variance()?) };
    let tail = law.outline().tail();
    let expected = match order {
        _ if !tail.has_moment(order.into()) => f64::INFINITY,
        // Too much of the moment lies beyond the second integrator's reach.
        _ if !tail.has_moment(1.15 * f64::from(order)) => {
            return Ok(ours.is_infinite().then(|| format!("{name} is infinite")));
        }
        1 => expectation(law, &|x| x, &[])?,
        _ => law.mean().and_then(|mean| expectation(law, &|x| (x - mean).powi(2), &[]))?,
    };
    Ok(mismatch(name, ours, expected, tolerance * expected))
}

/// Compares the declared tail with how the quantiles grow far out.
fn check_tail(law: &dyn ClaimDistribution) -> Result<Option<String>> {
    let [near, middle, far] = [1e-100, 1e-150, 1e-200].map(|tail| law.upper_quantile(tail));
    let (near, middle, far, fall) = (near?, middle?, far?, 50.0 * std::f64::consts::LN_10);
    let (rate, index, tail) =
        (fall / (far - middle), fall / (far / middle).ln(), law.outline().tail());
    let slowing = (far - middle) / (middle - near);
    let fits = match tail {
        _ if far.is_infinite() => matches!(tail, Tail::Heavy(declared) if declared < 1.0),
        _ if law.as_discrete().is_some() || law.tolerance() > 0.0 => true,
        Tail::Exponential(f64::INFINITY) => slowing < 0.999 || far == near,
        Tail::Exponential(declared) => {
            (rate / declared - 1.0).abs() < 0.3 || rate < declared && slowing < 0.99
        }
        Tail::Heavy(f64::INFINITY) => {
            slowing > 1.0 && (far / middle).ln() < 0.99 * (middle / near).ln()
        }
        Tail::Heavy(declared) => {
            // A law that is still far from its power tail has a lower index, which is rising.
            (index / declared - 1.0).abs() < 0.1
                || index < declared && (far / middle).ln() < 0.99 * (middle / near).ln()
        }
        _ => true,
    };
    Ok((!fits).then(|| {
        format!(
            "{tail:?} is declared, but far out the hazard is {rate:.3e} and the index {index:.3}"
        )
    }))
}
