//! The right-hand side of the HJB equation (3), minimised over the contracts at one surplus.
//!
//! With V(0) = 1, a contract's value of V′(s) is (P(Y > s) + ∫ V′(s − y) P(Y > y) dy) over the
//! income per claim, for the retained claim Y. All terms are positive, so V′ keeps its digits.

use cedent_core::Result;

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

/// The mean of P(X > `start` + `stretch` y) over each cell of y, computed as far as needed.
#[derive(Default)]
struct Kernel {
    means: Vec<f64>,
    excess: f64,
}

impl Kernel {
    fn extend(&mut self, terms: &Terms<'_>, start: f64, width: f64, count: usize) -> Result<()> {
        while self.means.len() < count {
            let cell = self.means.len() as f64;
            let before = if cell == 0.0 { terms.claims.excess_mean(start)? } else { self.excess };
            self.excess = if before > 0.0 {
                terms.claims.excess_mean(start + (cell + 1.0) * width)?
            } else {
                0.0
            };
            let is_precise = before - self.excess >= 1e-7 * before;
            self.means.push(match is_precise {
                true => (before - self.excess) / width,
                false => terms.claims.survival(start + (cell + 0.5) * width),
            });
        }
        Ok(())
    }
}

/// One limit or one share.
#[derive(Default)]
struct Entry {
    /// The retained claim's survival function above the retention.
    kernel: Kernel,
    /// The income at each retention on the grid.
    incomes: Vec<f64>,
    /// What turns a numerator into a slope there, under an unlimited cover.
    factors: Vec<f64>,
    /// The last step at which it was tried, and the result.
    tried: Option<(usize, Choices)>,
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

fn convolve(rises: &[f64], kernel: &[f64]) -> f64 {
    let ((rest, rises), (kernel, others)) =
        (rises.as_rchunks::<4>(), kernel[..rises.len()].as_chunks::<4>());
    let sums = rises
        .iter()
        .rev()
        .zip(kernel)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[3 - i] * b[i]));
    sums.iter().sum::<f64>() + rest.iter().rev().zip(others).map(|(a, b)| a * b).sum::<f64>()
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

    fn entry(&mut self, index: usize, history: &History<'_>) -> Result<Choices> {
        let cells = history.rises.len();
        if let Some((_, choices)) = self.entries[index].tried.filter(|tried| tried.0 == cells) {
            return Ok(choices);
        }
        let choices = match self.terms.family {
            Family::QuotaShare => self.share(index, history)?,
            _ => self.retentions(index, history)?,
        };
        self.entries[index].tried = Some((cells, choices));
        Ok(choices)
    }

    fn share(&mut self, index: usize, history: &History<'_>) -> Result<Choices> {
        let (control, cells, mut choices) =
            (self.control(index as f64), history.rises.len(), Choices::NOTHING);
        let entry = &mut self.entries[index];
        if entry.incomes.is_empty() {
            entry.incomes.push(self.terms.income(control)?);
        }
        if entry.incomes[0] > 0.0 && control.share < 1.0 {
            let width = self.step / (1.0 - control.share);
            entry.kernel.extend(self.terms, 0.0, width, cells)?;
            let own = entry.kernel.means.first().map_or(0.0, |mean| 0.5 * self.step * mean);
            let numerator = self.terms.claims.survival(cells as f64 * width)
                + convolve(history.rises, &entry.kernel.means);
            choices.best[INTERIOR] =
                Choice { slope: ratio(numerator, entry.incomes[0] - own), control };
            self.work += cells / 2;
        }
        Ok(choices)
    }

    /// The best retention at the surplus and below it, for one limit.
    fn retentions(&mut self, index: usize, history: &History<'_>) -> Result<Choices> {
        let (cover, cells, mut choices) =
            (self.control(index as f64), history.rises.len(), Choices::NOTHING);
        let (terms, step, last) = (self.terms, self.step, self.below.len() - 1);
        let surplus = cells as f64 * step;
        let source = if cover.limit.is_finite() {
            terms.claims.survival(surplus + cover.limit)
        } else {
            0.0
        };
        if source > 1.5 * history.ceiling * terms.income(Control::NONE)? {
            return Ok(choices);
        }
        let entry = &mut self.entries[index];
        for node in entry.incomes.len()..last + 3 {
            entry.incomes.push(terms.income(Control { retention: node as f64 * step, ..cover })?);
        }
        let own = if cells > 0 { 0.5 * step * self.gross.means[0] } else { 0.0 };
        self.ratios.clear();
        if cover.limit.is_infinite() {
            let fresh = entry.incomes.get(entry.factors.len()..=last).unwrap_or_default();
            entry.factors.extend(fresh.iter().map(|income| ratio(1.0, income - own)));
            self.ratios.extend(
                self.below.iter().zip(&entry.factors).map(|(below, factor)| below * factor),
            );
            // Without a retention nothing is kept, and then there is no income either.
            self.ratios[0] = f64::INFINITY;
        } else {
            entry.kernel.extend(terms, cover.limit, step, cells)?;
            let mut above =
                source + convolve(&history.rises[..cells - last], &entry.kernel.means[last..]);
            self.ratios.resize(last + 1, 0.0);
            for node in (0..=last).rev() {
                let own =
                    if node > 0 || cells == 0 { own } else { 0.5 * step * entry.kernel.means[0] };
                self.ratios[node] = ratio(self.below[node] + above, entry.incomes[node] - own);
                above += if node > 0 {
                    history.rises[cells - node] * entry.kernel.means[node - 1]
                } else {
                    0.0
                };
            }
            self.work += cells / 2 + 4 * last;
        }
        let ratios = &self.ratios;
        let at = |node: usize| ratios.get(node).copied().unwrap_or(f64::INFINITY);
        let mut offer = |regime: usize, node: f64, slope: f64| {
            if slope < choices.best[regime].slope {
                choices.best[regime] =
                    Choice { slope, control: Control { retention: node * step, ..cover } };
            }
        };
        for (i, near) in ratios
            .windows(3)
            .enumerate()
            .filter(|(_, near)| near[1] < near[0] && near[1] <= near[2])
        {
            let (offset, slope) =
                lowest([at(i.wrapping_sub(1)), near[0], near[1], near[2], at(i + 3)]);
            offer(INTERIOR, (i + 1) as f64 + offset, slope);
        }
        if last > 0 && ratios[0] <= ratios[1] {
            offer(INTERIOR, 0.0, ratios[0]);
        }
        if last < cells {
            return Ok(choices);
        }
        offer(AT_SURPLUS, last as f64, ratios[last]);
        if last >= 2 && ratios[last - 1].is_finite() {
            let incomes = &entry.incomes[last - 2..];
            let gain = (8.0 * (incomes[3] - incomes[1]) - (incomes[4] - incomes[0])) / 12.0;
            let harm = step * history.first_slope * (terms.claims.survival(surplus) - source);
            let pull = (harm - ratios[last] * gain) / incomes[2];
            // A minimum inside the last cell shows only in this derivative.
            let bend = ratios[last - 1] - ratios[last] + pull;
            if pull > 0.0 && ratios[last - 1] > ratios[last] && !terms.has_atoms() {
                offer(
                    INTERIOR,
                    last as f64 - 0.5 * pull / bend,
                    ratios[last] - 0.25 * pull * pull / bend,
                );
            }
            choices.pull = pull / ratios[last];
        }
        Ok(choices)
    }
}
