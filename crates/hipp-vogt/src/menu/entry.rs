//! The best slopes that one limit or one share offers.

use cedent_core::Result;

use super::kernel::{Kernel, convolve};
use super::{AT_SURPLUS, Choice, Choices, History, INTERIOR, Menu, ratio};
use crate::interpolate::lowest;
use crate::terms::{Control, Family};

/// One limit or one share.
#[derive(Default)]
pub(super) struct Entry {
    /// The retained claim's survival function above the retention.
    kernel: Kernel,
    /// The income at each retention on the grid.
    incomes: Vec<f64>,
    /// What turns a numerator into a slope there, under an unlimited cover.
    factors: Vec<f64>,
    /// The last step at which it was tried, and the result.
    tried: Option<(usize, Choices)>,
}

impl Menu<'_> {
    pub(super) fn entry(&mut self, index: usize, history: &History<'_>) -> Result<Choices> {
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
