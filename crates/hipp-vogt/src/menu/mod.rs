//! The right-hand side of the HJB equation, minimised over the contracts at one surplus.
//!
//! Let V(s) be the probability of survival, scaled so that V(0) = 1. For a contract that leaves the
//! insurer the claim Y and the income c per expected claim, the paper's equation (3) gives the slope
//!
//! V′(s) = (P(Y > s) + ∫₀ˢ V′(s − y) P(Y > y) dy) / c,
//!
//! and the best contract is the one with the least. All terms are positive, so V′ keeps its digits.
//! Retentions are tried at every point of the grid that may win. Shares and limits come from a menu, which is
//! scanned coarsely and then descended, and the minimum is interpolated between its entries.

mod atoms;
mod choice;
mod cover;
mod kernel;

use std::ops::Range;

use cedent_core::Result;

use self::atoms::Atoms;
pub(crate) use self::choice::{AT_SURPLUS, Choices, History, INTERIOR, NO_COVER};
use self::choice::{Choice, Node};
use self::cover::Cover;
use self::kernel::Kernel;
use crate::family::Family;
use crate::interpolate::lowest;
use crate::terms::{Control, Terms};
use crate::tolerance::SAME_SLOPE;

/// The coarse scan tries this many entries.
const SCANNED: usize = 16;
/// The menu has four times as many on the first grid, and doubles with the grid this often. With
/// atoms the grid's own error is greater, and a finer menu gains nothing.
const MOST_DOUBLINGS: u32 = 7;
const MOST_DOUBLINGS_WITH_ATOMS: u32 = 2;
/// Limits are spaced evenly if no claim exceeds this multiple of a typical one.
const SHORT_TAIL: f64 = 30.0;
/// The integral below the retention is extended by this many cells at a time.
const BLOCK: usize = 32;

pub(crate) struct Menu<'a> {
    terms: &'a Terms<'a>,
    step: f64,
    gross: Kernel,
    first: usize,
    below: Vec<f64>,
    entries: Entries,
    atoms: Atoms,
}

/// The shares or limits, from no cover to full cover.
struct Entries {
    family: Family,
    /// The greatest limit, and the typical loss by which limits are spaced if that is far away.
    greatest_limit: f64,
    is_capped: bool,
    unit: f64,
    covers: Vec<Cover>,
    /// The entry that was best in each regime.
    last: [usize; 3],
    slopes: Vec<f64>,
    /// How many products have been summed.
    work: usize,
}

/// A minimum over the menu, `offset` entries from the entry `index`.
#[derive(Clone, Copy)]
struct Minimum {
    index: usize,
    offset: f64,
    slope: f64,
}

impl<'a> Menu<'a> {
    pub(crate) fn new(terms: &'a Terms<'a>, step: f64, level: u32) -> Result<Self> {
        let doublings = if terms.has_atoms() { MOST_DOUBLINGS_WITH_ATOMS } else { MOST_DOUBLINGS };
        let size = match terms.family {
            Family::StopLoss => 1,
            _ => (4 * SCANNED) << level.min(doublings),
        };
        let mut entries = Entries {
            family: terms.family,
            greatest_limit: terms.greatest_limit().min(terms.outline.upper()),
            is_capped: terms.greatest_limit() < terms.outline.upper(),
            unit: terms.claims.typical_loss()?,
            covers: Vec::new(),
            last: [1; 3],
            slopes: Vec::new(),
            work: 0,
        };
        let cover =
            |i: usize| Cover::new(entries.control(i as f64 / size as f64), terms.family, step);
        entries.covers = (0..=size).map(cover).collect();
        let atoms = Atoms::new(&terms.outline, |x| terms.claims.survival(x));
        let gross = Kernel::new(0.0, step);
        Ok(Self { terms, step, gross, first: 0, below: Vec::new(), entries, atoms })
    }

    /// How many products have been summed.
    pub(crate) fn work(&self) -> usize {
        self.entries.work
    }

    /// The mean gross survival over a cell.
    pub(crate) fn gross_mean(&self, cell: usize) -> Option<f64> {
        self.gross.means.get(cell).copied()
    }

    pub(crate) fn choose(&mut self, history: &History<'_>) -> Result<Choices> {
        let whole = self.integrate_gross(history)?;
        let Self { terms, step, first, below, entries, atoms, .. } = self;
        let first_mean = self.gross.means[0];
        let node = Node { terms, step: *step, history, first: *first, below, first_mean };
        let numerator = whole + terms.claims.survival(node.surplus());
        let bare = node.slope(numerator, terms.gross_income(), node.first_mean);
        let mut choices = Choices::NOTHING;
        let regimes = match terms.family {
            Family::StopLoss => {
                choices = entries.choices(1, &node)?;
                &[][..]
            }
            Family::QuotaShare => &[INTERIOR],
            Family::Layer => &[AT_SURPLUS, INTERIOR],
        };
        let has_jumps = atoms.reach_beyond(node.surplus());
        for &regime in regimes {
            if let Some(minimum) = entries.search(&node, regime, bare, has_jumps)? {
                entries.take(minimum, &node, regime, &mut choices)?;
            }
        }
        match terms.family {
            Family::QuotaShare if has_jumps => {
                atoms.improve_share(&node, &mut choices, &mut entries.work)?
            }
            Family::Layer if has_jumps => {
                atoms.improve_limit(&node, &mut choices, &mut entries.work)?
            }
            _ => {}
        }
        choices.best[NO_COVER].slope = bare;
        Ok(choices)
    }

    /// The cells of the retentions that came within this `share` of the best one at the last node.
    /// No cover, whose slope was `bare`, counts as an infinite retention. Only a stop loss on a
    /// density has a slope so smooth that a finer grid can go by them.
    pub(crate) fn contenders(&self, share: f64, bare: f64) -> Option<Range<usize>> {
        if self.terms.family != Family::StopLoss || self.terms.has_atoms() {
            return None;
        }
        let slopes = &self.entries.slopes;
        let least = slopes.iter().fold(f64::INFINITY, |a, &b| if b < a { b } else { a });
        let contends = |slope: &f64| *slope <= (1.0 + share) * least;
        let (first, last) = (slopes.iter().position(contends)?, slopes.iter().rposition(contends)?);
        Some(self.first + first..if contends(&bare) { usize::MAX } else { self.first + last + 1 })
    }

    /// Fills `below`, until the integral is too great for any contract to be of interest. Returns
    /// the whole integral, which is taken as infinite if the retentions of interest end before it.
    fn integrate_gross(&mut self, history: &History<'_>) -> Result<f64> {
        let History { rises, ceiling, retentions, .. } = history;
        let most = ceiling * self.terms.gross_income();
        let last = retentions.end.min(rises.len());
        self.first = retentions.start.min(last);
        self.gross.extend(self.terms.claims, self.first.max(1))?;
        let mut sum = self.gross.convolve(rises, 0..self.first);
        self.below.clear();
        self.below.push(sum);
        let mut done = self.first;
        let goes_on =
            |done: usize, means: &[f64]| done < rises.len() && means[done.max(1) - 1] > 0.0;
        while done < last && sum <= most && goes_on(done, &self.gross.means) {
            let end = last.min(done + BLOCK);
            self.gross.extend(self.terms.claims, end)?;
            let terms = rises[..rises.len() - done].iter().rev().zip(&self.gross.means[done..end]);
            self.below.extend(terms.map(|(rise, mean)| {
                sum += rise * mean;
                sum
            }));
            done = end;
        }
        self.entries.work += 4 * self.below.len() + self.first / 2;
        Ok(if sum <= most && goes_on(done, &self.gross.means) { f64::INFINITY } else { sum })
    }
}

impl Entries {
    /// The share or limit at this `part` of the way from no cover to full cover.
    fn control(&self, part: f64) -> Control {
        let is_short = self.greatest_limit < SHORT_TAIL * self.unit && part < 1.0;
        let limit = match self.family {
            Family::QuotaShare => return Control { share: part, ..Control::ALL },
            _ if self.is_capped || is_short => self.greatest_limit * part,
            _ => self.unit * part / (1.0 - part).powi(3),
        };
        Control { limit, ..Control::ALL }
    }

    fn choices(&mut self, index: usize, node: &Node<'_>) -> Result<Choices> {
        self.covers[index].choices(node, &mut self.slopes, &mut self.work)
    }

    /// The best entry in a regime, descending from the last best and from the best of a coarse scan.
    /// No cover has the slope `bare`. Where the slope `has_jumps`, it cannot be interpolated.
    fn search(
        &mut self,
        node: &Node<'_>,
        regime: usize,
        bare: f64,
        has_jumps: bool,
    ) -> Result<Option<Minimum>> {
        let size = self.covers.len() - 1;
        let spacing = size / SCANNED;
        let previous = self.last[regime];
        let mut slope = |index: usize| match index {
            0 => Ok(bare),
            _ if index > size => Ok(f64::INFINITY),
            _ => self.choices(index, node).map(|found| found.best[regime].slope),
        };
        let scan = (0..=SCANNED + 1).map(|i| slope(i * spacing)).collect::<Result<Vec<_>>>()?;
        let dips = (1..=SCANNED).filter(|&i| scan[i] < scan[i - 1] && scan[i] <= scan[i + 1]);
        let deepest = dips.min_by(|&a, &b| scan[a].total_cmp(&scan[b]));
        let from_scan = deepest.map_or((1, 1), |i| (i * spacing, spacing / 2));
        let mut best: Option<Minimum> = None;
        for (start, stride) in [(previous, 1), from_scan] {
            if best.is_some_and(|best| best.index.abs_diff(start) < spacing) {
                continue;
            }
            let Some(index) = descend(&mut slope, start, stride)? else { continue };
            let mut minimum = Minimum { index, offset: 0.0, slope: slope(index)? };
            if !has_jumps {
                let far_left = if index > 1 { slope(index - 2)? } else { f64::INFINITY };
                let near = [
                    far_left,
                    slope(index - 1)?,
                    minimum.slope,
                    slope(index + 1)?,
                    slope(index + 2)?,
                ];
                (minimum.offset, minimum.slope) = lowest(near);
            }
            best = best.filter(|best| best.slope <= minimum.slope).or(Some(minimum));
        }
        if best.is_some_and(|best| scan[SCANNED] <= best.slope * (1.0 + SAME_SLOPE)) {
            best = Some(Minimum { index: size, offset: 0.0, slope: scan[SCANNED] });
        }
        self.last[regime] = best.map_or(1, |best| best.index);
        Ok(best)
    }

    /// Writes the contract at a minimum into `choices`.
    fn take(
        &mut self,
        minimum: Minimum,
        node: &Node<'_>,
        regime: usize,
        choices: &mut Choices,
    ) -> Result<()> {
        let Minimum { index, offset, slope } = minimum;
        let found = self.choices(index, node)?;
        let beside = (index as f64 + offset.signum()) as usize;
        let other = if offset != 0.0 && beside > 0 { self.choices(beside, node)? } else { found };
        let [here, there] = [found, other].map(|entry| entry.best[regime].control.retention);
        let part = (index as f64 + offset) / (self.covers.len() - 1) as f64;
        let control =
            Control { retention: here + offset.abs() * (there - here), ..self.control(part) };
        choices.best[regime] = Choice { slope, control };
        if regime == AT_SURPLUS {
            choices.derivative_at_surplus = found.derivative_at_surplus;
        }
        Ok(())
    }
}

/// Steps downhill from `index`, halving the `stride` when neither side is lower. There is no minimum
/// if that leads to no cover.
fn descend(
    slope: &mut impl FnMut(usize) -> Result<f64>,
    mut index: usize,
    mut stride: usize,
) -> Result<Option<usize>> {
    while index > 0 {
        let sides = [index.saturating_sub(stride), index + stride];
        let [down, up] = [slope(sides[0])?, slope(sides[1])?];
        if down.min(up) < slope(index)? {
            index = sides[usize::from(up < down)];
        } else if stride > 1 {
            stride /= 2;
        } else {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
