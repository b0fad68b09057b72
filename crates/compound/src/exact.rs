//! Totals of discrete claims that are themselves discrete laws of a manageable size.

use cedent_core::{Discrete, Result};

use crate::COARSE;
use crate::levels::MOST_CELLS;
use crate::terms::{Body, Term};
use crate::transform::{Window, total_survival};

type Outcomes = Vec<(f64, f64)>;

/// How many products a listing may take before a grid is the better way.
const MOST_PRODUCTS: f64 = 2e5;
const NEGLIGIBLE: f64 = 1e-22;

pub(crate) fn outcomes(terms: &[Term], tolerance: f64) -> Result<Option<Discrete>> {
    let is_discrete = |term: &Term| term.claim.as_discrete().is_some();
    if !terms.iter().all(is_discrete) {
        return Ok(None);
    }
    let claims: Vec<Outcomes> =
        terms.iter().map(|term| term.claim.outline().atoms().to_vec()).collect();
    let effort = if tolerance < COARSE { 1.0 } else { 0.01 };
    let found = match listed(terms, &claims, effort * MOST_PRODUCTS) {
        None => on_common_unit(terms, &claims, effort * (MOST_CELLS / 8) as f64)?,
        listed => listed,
    };
    found.map(|all| all.into_iter().unzip()).map(|(x, p)| Discrete::weighted(x, p)).transpose()
}

fn merged(mut outcomes: Outcomes) -> Outcomes {
    outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
    outcomes.dedup_by(|next, kept| {
        let same = next.0 <= kept.0 * (1.0 + 1e-13);
        kept.1 += if same { next.1 } else { 0.0 };
        same
    });
    outcomes
}

/// Every total by direct convolution.
fn listed(terms: &[Term], claims: &[Outcomes], mut left: f64) -> Option<Outcomes> {
    // `repeats` more convolutions at least as large are to come.
    let mut convolve = |a: &Outcomes, b: &Outcomes, repeats: f64| {
        let products = (a.len() * b.len()) as f64;
        left -= products;
        // The longer list runs within the shorter, which leaves the sort few runs to merge.
        let (a, b) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a.0 + b.0, a.1 * b.1)));
        (left >= products * repeats).then(|| merged(pairs.filter(|pair| pair.1 > 1e-200).collect()))
    };
    let mut total = vec![(0.0, 1.0)];
    for (term, claim) in terms.iter().zip(claims) {
        let positive = term.claim.survival(0.0);
        let sizes: Outcomes =
            claim.iter().filter(|a| a.0 > 0.0).map(|a| (a.0, a.1 / positive)).collect();
        let expected = term.count.mean() * positive;
        let (mut sum, mut mixed) =
            (vec![(0.0, 1.0)], vec![(0.0, term.count.log_none(positive).exp())]);
        let chance = |k: f64| (term.count.log_coefficient(k, positive) + k * positive.ln()).exp();
        let is_spent = |&k: &f64| k > expected && chance(k) < NEGLIGIBLE * expected.min(1.0);
        let end = (expected.min(2001.0) as u32 + 1..=2001).map(f64::from).find(is_spent)?;
        for k in (1..end as u32).map(f64::from) {
            let chance = chance(k);
            sum = convolve(&sum, &sizes, end - 1.0 - k)?;
            mixed.extend(sum.iter().map(|&(x, p)| (x, p * chance)));
        }
        total = convolve(&total, &merged(mixed), 0.0)?;
    }
    Some(total)
}

/// The greatest amount of at least `least` that divides every claim.
fn common_unit(claims: &[Outcomes], least: f64) -> Option<f64> {
    let mut unit = 0.0_f64;
    for &(x, _) in claims.iter().flatten().filter(|atom| atom.0 > 0.0) {
        let (mut a, mut b) = (x, unit);
        while b > 1e-3 * least {
            (a, b) = (b, (a - b * (a / b).round()).abs());
        }
        unit = x / (x / a).round();
        if unit < least {
            return None;
        }
    }
    let divides = |&(x, _): &(f64, f64)| (x - unit * (x / unit).round()).abs() <= 1e-12 * x;
    claims.iter().flatten().all(divides).then_some(unit)
}

/// The total by one FFT on the claims' own grid.
fn on_common_unit(terms: &[Term], claims: &[Outcomes], most: f64) -> Result<Option<Outcomes>> {
    let Body { floor, top } = Body::of(terms)?;
    let Some(unit) = common_unit(claims, (top - floor) / most) else { return Ok(None) };
    // Chernoff's bound on where the probability above falls below 1e-18.
    let mut end = f64::INFINITY;
    for t in (-4..12).map(|power| 2.0_f64.powi(power) / (top - floor)) {
        end = end.min((terms.iter().map(|term| term.cumulant(t)).sum::<Result<f64>>()? + 42.0) / t);
    }
    let largest = claims.iter().flatten().fold(0.0_f64, |most, atom| most.max(atom.0));
    let cells = (end - floor).max(largest) / unit + 2.0;
    if cells > most {
        return Ok(None);
    }
    let window = Window {
        first: (floor / unit) as usize,
        count: (cells as usize).next_power_of_two(),
        tilt: 1.0,
    };
    let on_grid = |term: &Term| {
        Ok((
            term.count,
            (0..window.count).map(|k| term.claim.survival((k as f64 + 0.5) * unit)).collect(),
        ))
    };
    let survival = total_survival(terms.iter().map(on_grid), window)?;
    // What is left at the far end is rounding, and shows how much of it there is.
    let noise = survival
        .iter()
        .rev()
        .take(window.count / 16 + 1)
        .fold(1e-16_f64, |most, s| most.max(s.abs()));
    let (mut outcomes, mut before) = (Vec::new(), 1.0);
    for (k, above) in survival.into_iter().enumerate() {
        let above = if above < 8.0 * noise { 0.0 } else { above };
        if before - above > 4.0 * noise {
            outcomes.push(((window.first + k) as f64 * unit, before - above));
            before = above;
        }
    }
    Ok(Some(outcomes))
}
