//! Steps the HJB equation along one grid of surpluses.

use std::collections::VecDeque;
use std::ops::Range;

use cedent_core::{Error, Result, checkpoint};

use crate::curve::{Curve, Switch};
use crate::family::Family;
use crate::heavy::{Cut, best_held, has_faded, held_remainder};
use crate::interpolate::next_root;
use crate::menu::{AT_SURPLUS, Choices, History, INTERIOR, Menu, NO_COVER};
use crate::terms::Terms;
use crate::tolerance::{CONTENDING, LEAST_SLOPE, WORTH_COVER};

/// A grid may take this many products, which is a few seconds.
pub(crate) const MOST_WORK: usize = 6_000_000_000;
const MOST_CELLS: usize = 4_000_000;
/// The factor by which V′ may rise from one node to the next, besides what claims explain.
const RISE: f64 = 1.02;
const RISE_WITH_ATOMS: f64 = 1.5;

pub(crate) enum Stop {
    /// When V′ is exponential to this tolerance.
    Settled(f64),
    After(usize),
    /// Under a heavy tail, when holding one share from there on loses less than this.
    Faded(f64),
    /// Under a heavy tail, after this many cells, with the rest summed as the cut says.
    AtCut(usize, Cut),
}

/// The curve, and the work that it took. `coarser` is that of the level before, or an empty one.
pub(crate) fn march(
    terms: &Terms<'_>,
    step: f64,
    (level, coarser): (u32, &Curve),
    stop: Stop,
) -> Result<(Curve, usize)> {
    let mut march = March {
        terms,
        menu: Menu::new(terms, step, level)?,
        curve: Curve::new(step),
        recent: VecDeque::new(),
        contending: CONTENDING / 4_f64.powi(level as i32),
    };
    for node in 0.. {
        checkpoint()?;
        march.advance(node, coarser.finer_retentions(node))?;
        let is_done = match stop {
            Stop::After(cells) | Stop::AtCut(cells, _) => node >= cells,
            Stop::Faded(tolerance) => has_faded(terms, &march.curve, tolerance)?,
            Stop::Settled(tolerance) => {
                node % 8 == 0 && is_settled(terms, &march.curve, tolerance)?
            }
        };
        if is_done {
            break;
        }
    }
    let mut curve = march.curve;
    match stop {
        Stop::Settled(_) | Stop::After(_) => curve.finish()?,
        Stop::Faded(_) => curve.finish_with(best_held(terms, step, &curve.rises)?.1),
        Stop::AtCut(_, cut) => {
            curve.finish_with(cut.ratio * held_remainder(terms, step, &curve.rises, cut.share)?);
        }
    }
    Ok((curve, march.menu.work()))
}

struct March<'a> {
    terms: &'a Terms<'a>,
    menu: Menu<'a>,
    curve: Curve,
    /// The choices at the last four nodes.
    recent: VecDeque<Choices>,
    /// How near the best a retention has to come for the next grid to try it.
    contending: f64,
}

impl March<'_> {
    /// Finds V′ and the best contract at the next node.
    fn advance(&mut self, node: usize, retentions: Range<usize>) -> Result<()> {
        let step = self.curve.step;
        let before = self.curve.slopes.last().copied().unwrap_or(f64::INFINITY);
        self.curve.rises.extend((node > 0).then_some(0.5 * step * before));
        // V′ can fall abruptly, but it rises no faster than claims arrive. With atoms, a grid can
        // be a little early with a fall, and has to come back from it.
        let room = if self.terms.has_atoms() && self.terms.family != Family::StopLoss {
            RISE_WITH_ATOMS
        } else {
            RISE
        };
        let ceiling = before * (room + 8.0 * step / self.terms.gross_income());
        let first_slope = self.curve.slopes.first().copied().unwrap_or(0.0);
        let history = History { rises: &self.curve.rises, first_slope, ceiling, retentions };
        let choices = self.menu.choose(&history)?;
        let merit = |regime: &usize| match *regime {
            NO_COVER => choices.best[NO_COVER].slope * (1.0 - WORTH_COVER),
            regime => choices.best[regime].slope,
        };
        let regime = (0..3).min_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(NO_COVER);
        let slope = choices.best[regime].slope;
        if !(slope > LEAST_SLOPE && slope <= ceiling)
            || self.menu.work() > MOST_WORK
            || node > MOST_CELLS
        {
            return Err(Error::not_reached(format!(
                "the strategy has not settled by a surplus of {:.3e}",
                node as f64 * step
            )));
        }
        self.complete_rise(node, &choices, regime);
        if self.recent.len() == 4 {
            self.recent.pop_front();
        }
        self.recent.push_back(choices);
        let bare = choices.best[NO_COVER].slope;
        self.curve.contenders.extend(self.menu.contenders(self.contending, bare));
        self.curve.slopes.push(slope);
        self.curve.regimes.push(regime);
        self.curve.controls.push(choices.best[regime].control);
        Ok(())
    }

    /// Adds the second half of the trapezoid over the cell that ends at `node`.
    fn complete_rise(&mut self, node: usize, choices: &Choices, regime: usize) {
        let (Some(rise), Some(&former)) = (self.curve.rises.last_mut(), self.curve.regimes.last())
        else {
            return;
        };
        let step = self.curve.step;
        let surplus = node as f64 * step;
        let income = self.terms.gross_income();
        // Just below an atom, that claim still ruins an insurer without cover.
        let atom = self.terms.outline.mass_at(surplus);
        let covered = choices.best[AT_SURPLUS].slope.min(choices.best[INTERIOR].slope);
        *rise += 0.5 * step * covered.min(choices.best[NO_COVER].slope + atom / income);
        if former != regime {
            let switch = locate(&self.recent, choices, (former, regime), node, step);
            *rise += if atom == 0.0 { switch.missed_area(node, step) } else { 0.0 };
            self.curve.switches.push(switch);
        } else if let Some(mean) = self.menu.gross_mean(node - 1).filter(|_| regime == NO_COVER) {
            // The trapezoid misses what atoms and steep densities do to P(X > s).
            let claims = self.terms.claims;
            let ends = claims.survival(surplus - step) + claims.survival(surplus) + atom;
            *rise += step * (mean - 0.5 * ends) / income;
        }
    }
}

/// Where between the last node and this one the regime changes.
fn locate(
    recent: &VecDeque<Choices>,
    now: &Choices,
    (former, regime): (usize, usize),
    node: usize,
    step: f64,
) -> Switch {
    let lead = |choices: &Choices| choices.best[regime].slope - choices.best[former].slope;
    let root = |f: &dyn Fn(&Choices) -> f64| {
        next_root(recent.iter().map(f).collect::<Vec<_>>().try_into().ok()?)
    };
    let (before, after) = (recent.back().map_or(f64::NAN, lead), lead(now));
    let is_kink = (before - after).is_finite();
    let part = match is_kink {
        true => root(&lead).unwrap_or(before / (before - after)),
        false => root(&|choices| choices.derivative_at_surplus)
            .filter(|_| former == AT_SURPLUS)
            .unwrap_or(0.5),
    };
    Switch {
        surplus: (node as f64 - 1.0 + part) * step,
        curvature_jump: if is_kink { (after - before) / step } else { 0.0 },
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
    let deviation = (1..8)
        .map(|i| i * span / 8)
        .map(|back| (log(back) - rate * back as f64).abs())
        .fold(0.0, f64::max);
    // An exponential tail needs a contract under which the retained claim has one.
    let is_light = terms.outline.tail().rate() > 0.0
        || control.share == 1.0 && control.retention + control.limit > 0.0;
    Ok(rate > 0.0 && is_light && deviation <= tolerance * log(span).min(1.0))
}
