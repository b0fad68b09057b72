//! The right-hand side of the HJB equation (3), minimised over the contracts at one surplus.
//!
//! With V(0) = 1, a contract's value of V′(s) is (P(Y > s) + ∫ V′(s − y) P(Y > y) dy) over the
//! income per claim, for the retained claim Y. All terms are positive, so V′ keeps its digits.

mod entry;
mod kernel;

use cedent_core::Result;

use self::entry::Entry;
use self::kernel::Kernel;
use crate::interpolate::lowest;
use crate::terms::{Control, Family, Terms};

const COARSE: usize = 16;

/// The three regimes of remark 1, which index a [`Choices`].
pub(crate) const NO_COVER: usize = 0;
pub(crate) const AT_SURPLUS: usize = 1;
pub(crate) const INTERIOR: usize = 2;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) slope: f64,
    pub(crate) control: Control,
}

/// The best of each regime.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choices {
    pub(crate) best: [Choice; 3],
    /// Positive where a retention just below the surplus beats one at it.
    pub(crate) pull: f64,
}

impl Choices {
    const NOTHING: Self =
        Self { best: [Choice { slope: f64::INFINITY, control: Control::NONE }; 3], pull: f64::NAN };
}

/// The past, as one step needs it.
pub(crate) struct History<'a> {
    /// The rise of V over each cell. The last lacks its half step of the slope to be found.
    pub(crate) rises: &'a [f64],
    pub(crate) first_slope: f64,
    /// No contract with a greater slope is of interest.
    pub(crate) ceiling: f64,
}

pub(crate) struct Menu<'a> {
    terms: &'a Terms<'a>,
    step: f64,
    unit: f64,
    gross: Kernel,
    /// From no cover to full cover.
    entries: Vec<Entry>,
    /// The entry that was best in each regime.
    last: [usize; 3],
    /// The numerator for each retention on the grid, without what lies above the cover.
    below: Vec<f64>,
    ratios: Vec<f64>,
    /// How many products have been summed.
    pub(crate) work: usize,
}

fn ratio(numerator: f64, income: f64) -> f64 {
    if income > 0.0 { numerator / income } else { f64::INFINITY }
}

impl<'a> Menu<'a> {
    pub(crate) fn new(terms: &'a Terms<'a>, step: f64, level: u32) -> Result<Self> {
        let size = if terms.family == Family::StopLoss { 1 } else { (4 * COARSE) << level.min(7) };
        let entries = (0..=size).map(|_| Entry::default()).collect();
        let (unit, gross) = (terms.claims.typical_loss()?, Kernel::default());
        Ok(Self {
            terms,
            step,
            unit,
            gross,
            entries,
            last: [1; 3],
            below: Vec::new(),
            ratios: Vec::new(),
            work: 0,
        })
    }

    fn control(&self, place: f64) -> Control {
        let part = place / (self.entries.len() - 1) as f64;
        let top = self.terms.outline.upper();
        let limit = match self.terms.problem.treaty().max_ceded().filter(|&most| most < top) {
            _ if self.terms.family == Family::QuotaShare => {
                return Control { share: part, ..Control::ALL };
            }
            Some(most) => most * part,
            None if top < 30.0 * self.unit && part < 1.0 => top * part,
            None => self.unit * part / (1.0 - part).powi(3),
        };
        Control { limit, ..Control::ALL }
    }

    /// The mean gross survival over a cell.
    pub(crate) fn gross_mean(&self, cell: usize) -> Option<f64> {
        self.gross.means.get(cell).copied()
    }

    pub(crate) fn choose(&mut self, history: &History<'_>) -> Result<Choices> {
        let (cells, income) = (history.rises.len(), self.terms.income(Control::NONE)?);
        let (mut sum, most) = (0.0, history.ceiling * income);
        self.below.clear();
        self.below.push(0.0);
        for block in history.rises.rchunks(32) {
            let done = self.below.len() - 1;
            self.gross.extend(self.terms, 0.0, self.step, done + block.len())?;
            self.below.extend(block.iter().rev().zip(&self.gross.means[done..]).map(
                |(rise, mean)| {
                    sum += rise * mean;
                    sum
                },
            ));
            if sum > most || self.gross.means[self.below.len() - 2] == 0.0 {
                break;
            }
        }
        self.work += 4 * self.below.len();
        let own = if cells > 0 { 0.5 * self.step * self.gross.means[0] } else { 0.0 };
        let bare = ratio(sum + self.terms.claims.survival(cells as f64 * self.step), income - own);
        let mut choices = match self.terms.family {
            Family::StopLoss => self.entry(1, history)?,
            _ => self.search(bare, history)?,
        };
        choices.best[NO_COVER].slope = bare;
        Ok(choices)
    }

    /// The best limit or share in each regime: a coarse scan, then a climb down the fine menu.
    fn search(&mut self, bare: f64, history: &History<'_>) -> Result<Choices> {
        let (size, mut choices) = (self.entries.len() - 1, Choices::NOTHING);
        let regimes = if self.terms.family == Family::Layer {
            &[AT_SURPLUS, INTERIOR][..]
        } else {
            &[INTERIOR]
        };
        for &regime in regimes {
            let previous = self.last[regime];
            let mut value = |index: usize| match index {
                0 => Ok(bare),
                _ if index > size => Ok(f64::INFINITY),
                _ => self.entry(index, history).map(|found| found.best[regime].slope),
            };
            let scan =
                (0..=COARSE + 1).map(|i| value(i * size / COARSE)).collect::<Result<Vec<_>>>()?;
            let dips = (1..=COARSE).filter(|&i| scan[i] < scan[i - 1] && scan[i] <= scan[i + 1]);
            let dip =
                dips.min_by(|&a, &b| scan[a].total_cmp(&scan[b])).map_or(1, |i| i * size / COARSE);
            let mut best: Option<(usize, f64, f64)> = None;
            for (mut index, mut stride) in
                [(previous, 1), (dip, if dip > 1 { size / COARSE / 2 } else { 1 })]
            {
                if best.is_some_and(|best| best.0.abs_diff(index) < size / COARSE) {
                    continue;
                }
                while index > 0 {
                    let (here, sides) =
                        (value(index)?, [index.saturating_sub(stride), index + stride]);
                    let [down, up] = [value(sides[0])?, value(sides[1])?];
                    match down.min(up) < here {
                        true => index = sides[usize::from(up < down)],
                        false if stride > 1 => stride /= 2,
                        false => break,
                    }
                }
                if index > 0 {
                    let far_left = if index > 1 { value(index - 2)? } else { f64::INFINITY };
                    let (offset, slope) = lowest([
                        far_left,
                        value(index - 1)?,
                        value(index)?,
                        value(index + 1)?,
                        value(index + 2)?,
                    ]);
                    best = best.filter(|best| best.2 <= slope).or(Some((index, offset, slope)));
                }
            }
            // A limit that only rounding prefers is no limit.
            if best.is_some_and(|best| scan[COARSE] <= best.2 * (1.0 + 1e-11)) {
                best = Some((size, 0.0, scan[COARSE]));
            }
            self.last[regime] = best.map_or(1, |best| best.0);
            if let Some((index, offset, slope)) = best {
                let (found, beside) =
                    (self.entry(index, history)?, (index as f64 + offset.signum()) as usize);
                let other =
                    if offset != 0.0 && beside > 0 { self.entry(beside, history)? } else { found };
                let [here, there] =
                    [found, other].map(|entry| entry.best[regime].control.retention);
                let control = Control {
                    retention: here + offset.abs() * (there - here),
                    ..self.control(index as f64 + offset)
                };
                choices.best[regime] = Choice { slope, control };
                choices.pull = if regime == AT_SURPLUS { found.pull } else { choices.pull };
            }
        }
        Ok(choices)
    }
}
