//! Steps the HJB equation along one grid of surpluses.

use cedent_core::{Error, Result};

use crate::curve::{Curve, Switch};
use crate::interpolate::next_root;
use crate::menu::{AT_SURPLUS, Choices, History, INTERIOR, Menu, NO_COVER};
use crate::terms::{Control, Terms};

/// A grid may take this many products, which is a few seconds.
pub(crate) const MOST_WORK: usize = 6_000_000_000;
const MOST_CELLS: usize = 4_000_000;

pub(crate) enum Stop {
    /// When V′ is exponential to this tolerance.
    Settled(f64),
    After(usize),
}

/// The curve, and the work that it took.
pub(crate) fn march(
    terms: &Terms<'_>,
    step: f64,
    level: u32,
    stop: Stop,
) -> Result<(Curve, usize)> {
    let (mut menu, income) = (Menu::new(terms, step, level)?, terms.income(Control::NONE)?);
    let mut curve = Curve::new(step);
    let (mut rises, mut recent) = (Vec::new(), Vec::<Choices>::new());
    for node in 0.. {
        let (surplus, before) =
            (node as f64 * step, curve.slopes.last().copied().unwrap_or(f64::INFINITY));
        rises.extend((node > 0).then_some(0.5 * step * before));
        let history = |ceiling| History {
            rises: &rises,
            first_slope: curve.slopes.first().copied().unwrap_or(0.0),
            ceiling,
        };
        // V′ can fall abruptly, but it rises no faster than claims arrive.
        let ceiling = before * (1.02 + 8.0 * step / income);
        let choices = menu.choose(&history(ceiling))?;
        // Cover has to be better by more than rounding.
        let merit = |regime: &usize| {
            choices.best[*regime].slope * if *regime == NO_COVER { 1.0 - 1e-13 } else { 1.0 }
        };
        let regime = (0..3).min_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(NO_COVER);
        let slope = choices.best[regime].slope;
        if !(slope > 1e-280 && slope <= ceiling) || menu.work > MOST_WORK || node > MOST_CELLS {
            return Err(Error::not_reached(format!(
                "the strategy has not settled by a surplus of {surplus:.3e}"
            )));
        }
        if let (Some(rise), Some(&former)) = (rises.last_mut(), curve.regimes.last()) {
            let atom = terms.outline.mass_at(surplus);
            let others = choices.best[AT_SURPLUS].slope.min(choices.best[INTERIOR].slope);
            *rise += 0.5 * step * others.min(choices.best[NO_COVER].slope + atom / income);
            if former != regime {
                let switch = locate(&recent, &choices, (former, regime), node, step);
                *rise += if atom == 0.0 { switch.missed_area(node, step) } else { 0.0 };
                curve.switches.push(switch);
            } else if let Some(mean) = menu.gross_mean(node - 1).filter(|_| regime == NO_COVER) {
                // The trapezoid misses what atoms and steep densities do to P(X > s).
                let ends =
                    terms.claims.survival(surplus - step) + terms.claims.survival(surplus) + atom;
                *rise += step * (mean - 0.5 * ends) / income;
            }
        }
        recent.drain(..recent.len().saturating_sub(3));
        recent.push(choices);
        curve.slopes.push(slope);
        curve.regimes.push(regime);
        curve.controls.push(choices.best[regime].control);
        let is_done = match stop {
            Stop::After(cells) => node >= cells,
            Stop::Settled(tolerance) => node % 8 == 0 && is_settled(terms, &curve, tolerance)?,
        };
        if is_done {
            break;
        }
    }
    curve.finish(&rises)?;
    Ok((curve, menu.work))
}

/// Where between the last node and this one the regime changes.
fn locate(
    recent: &[Choices],
    now: &Choices,
    (former, regime): (usize, usize),
    node: usize,
    step: f64,
) -> Switch {
    let lead = |choices: &Choices| choices.best[regime].slope - choices.best[former].slope;
    let root = |f: &dyn Fn(&Choices) -> f64| {
        next_root(recent.iter().map(f).collect::<Vec<_>>().try_into().ok()?)
    };
    let (before, after) = (recent.last().map_or(f64::NAN, lead), lead(now));
    let is_kink = (before - after).is_finite();
    let part = match is_kink {
        true => root(&lead).unwrap_or(before / (before - after)),
        false => root(&|choices| choices.pull).filter(|_| former == AT_SURPLUS).unwrap_or(0.5),
    };
    Switch {
        surplus: (node as f64 - 1.0 + part) * step,
        bend: if is_kink { (after - before) / step } else { 0.0 },
    }
}

/// Whether ln V′ has been straight for longer than a retained claim reaches back.
fn is_settled(terms: &Terms<'_>, curve: &Curve, tolerance: f64) -> Result<bool> {
    let last = curve.slopes.len() - 1;
    let (surplus, control) = (last as f64 * curve.step, curve.controls[last]);
    let reach = control
        .contract()?
        .retained(terms.claims.upper_quantile(1e-3 * terms.claims.survival(0.0))?);
    let span = last / 4;
    if span < 8 || surplus < 2.0 * reach || curve.regimes[last] == AT_SURPLUS {
        return Ok(false);
    }
    let log = |back: usize| (curve.slopes[last - back] / curve.slopes[last]).ln();
    let rate = log(span) / span as f64;
    let bow = (1..8)
        .map(|i| i * span / 8)
        .map(|back| (log(back) - rate * back as f64).abs())
        .fold(0.0, f64::max);
    // An exponential tail needs a contract under which the retained claim has one.
    let is_light = terms.outline.tail().rate() > 0.0
        || control.share == 1.0 && control.retention + control.limit > 0.0;
    Ok(rate > 0.0 && is_light && bow <= tolerance * log(span).min(1.0))
}
