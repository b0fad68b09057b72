//! The slopes that one share, or one limit at every retention, offers.

use cedent_core::Result;

use super::choice::{AT_SURPLUS, Choice, Choices, INTERIOR, Node};
use super::kernel::Kernel;
use crate::family::Family;
use crate::interpolate::lowest;
use crate::terms::Control;

/// A limit is passed over if the claims that ruin in spite of it alone give this multiple of the
/// greatest slope of interest. The margin leaves its neighbours values to interpolate between.
const HOPELESS: f64 = 1.5;

/// One share or one limit, with what is kept about it from one surplus to the next.
pub(super) struct Cover {
    control: Control,
    /// The retained claim's survival function above the retention.
    kernel: Kernel,
    /// The income at each retention on the grid.
    incomes: Vec<f64>,
    /// The last node at which it was tried, and the result.
    tried: Option<(usize, Choices)>,
}

impl Cover {
    pub(super) fn new(control: Control, family: Family, step: f64) -> Self {
        let kernel = match family {
            // P((1 − share) X > y) = P(X > y / (1 − share)).
            Family::QuotaShare => Kernel::new(0.0, step / (1.0 - control.share)),
            // Above the retention, P(Y > y) = P(X > y + limit).
            Family::StopLoss | Family::Layer => Kernel::new(control.limit, step),
        };
        Self { control, kernel, incomes: Vec::new(), tried: None }
    }

    /// The best choice in each regime. `slopes` is room to work in, and `work` counts products.
    pub(super) fn choices(
        &mut self,
        node: &Node<'_>,
        slopes: &mut Vec<f64>,
        work: &mut usize,
    ) -> Result<Choices> {
        if let Some((_, choices)) = self.tried.filter(|tried| tried.0 == node.cells()) {
            return Ok(choices);
        }
        let mut choices = Choices::NOTHING;
        if node.terms.family == Family::QuotaShare {
            choices.offer(INTERIOR, self.as_quota_share(node, work)?);
        } else if !self.is_hopeless(node) {
            self.at_every_retention(node, slopes, work)?;
            choices = self.best_retentions(node, slopes);
        }
        self.tried = Some((node.cells(), choices));
        Ok(choices)
    }

    pub(super) fn as_quota_share(&mut self, node: &Node<'_>, work: &mut usize) -> Result<Choice> {
        let Self { control, kernel, incomes, .. } = self;
        if incomes.is_empty() {
            incomes.push(node.terms.income(*control)?);
        }
        if incomes[0] <= 0.0 || control.share >= 1.0 {
            return Ok(Choice { slope: f64::INFINITY, control: *control });
        }
        kernel.extend(node.terms.claims, node.cells().max(1))?;
        let ruin = node.terms.claims.survival(node.surplus() / (1.0 - control.share));
        let numerator = ruin + kernel.convolve(node.history.rises, 0..node.cells());
        *work += node.cells() / 2;
        Ok(Choice { slope: node.slope(numerator, incomes[0], kernel.means[0]), control: *control })
    }

    /// The chance that a claim goes through the limit by more than the surplus.
    fn ruin(&self, node: &Node<'_>) -> f64 {
        match self.control.limit {
            f64::INFINITY => 0.0,
            limit => node.terms.claims.survival(node.surplus() + limit),
        }
    }

    fn is_hopeless(&self, node: &Node<'_>) -> bool {
        self.ruin(node) > HOPELESS * node.history.ceiling * node.terms.gross_income()
    }

    /// Writes the slope at each retention of interest into `slopes`.
    fn at_every_retention(
        &mut self,
        node: &Node<'_>,
        slopes: &mut Vec<f64>,
        work: &mut usize,
    ) -> Result<()> {
        let (first, last) = (node.first, node.first + node.below.len() - 1);
        // The derivative at the surplus needs two more incomes.
        for retention in self.incomes.len()..last + 3 {
            let control = Control { retention: retention as f64 * node.step, ..self.control };
            self.incomes.push(node.terms.income(control)?);
        }
        slopes.clear();
        slopes.extend(node.below);
        // Without a retention or a limit nothing is kept, and then there is no income either.
        let mut unretained = f64::INFINITY;
        if self.control.limit.is_finite() {
            let rises = node.history.rises;
            self.kernel.extend(node.terms.claims, node.cells().max(1))?;
            let mut above = self.ruin(node) + self.kernel.convolve(rises, last..node.cells());
            // The running sum has a loop of its own, so that the divisions can be done side by side.
            let means = self.kernel.means[first..last].iter().rev();
            let cells = rises[node.cells() - last..].iter().zip(means);
            for (sum, (rise, mean)) in slopes[1..].iter_mut().rev().zip(cells) {
                *sum += above;
                above += rise * mean;
            }
            slopes[0] += above;
            unretained = node.slope(above, self.incomes[0], self.kernel.means[0]);
            *work += node.cells() / 2 + 4 * (last - first);
        }
        for (slope, &income) in slopes.iter_mut().zip(&self.incomes[first..]) {
            *slope = node.slope(*slope, income, node.first_mean);
        }
        if first == 0 {
            slopes[0] = unretained;
        }
        Ok(())
    }

    /// The best retention at the surplus and below it, between the points of the grid.
    fn best_retentions(&self, node: &Node<'_>, slopes: &[f64]) -> Choices {
        let mut choices = Choices::NOTHING;
        let choice = |place: f64, slope: f64| Choice {
            slope,
            control: Control { retention: (node.first as f64 + place) * node.step, ..self.control },
        };
        let at = |place: usize| slopes.get(place).copied().unwrap_or(f64::INFINITY);
        for (dip, &[left, middle, right]) in (1_usize..).zip(slopes.array_windows()) {
            // Atoms make many dips. Interpolation lowers one by less than its second difference.
            let may_win = 3.0 * middle - left - right < choices.best[INTERIOR].slope;
            if may_win & (middle < left) & (middle <= right) {
                let near = std::array::from_fn(|i| at((dip + i).wrapping_sub(2)));
                let (offset, slope) = lowest(near);
                choices.offer(INTERIOR, choice(dip as f64 + offset, slope));
            }
        }
        let last = slopes.len() - 1;
        if node.first == 0 && last > 0 && slopes[0] <= slopes[1] {
            choices.offer(INTERIOR, choice(0.0, slopes[0]));
        }
        if node.first + last < node.cells() {
            return choices;
        }
        choices.offer(AT_SURPLUS, choice(last as f64, slopes[last]));
        if last >= 2 && slopes[last - 1].is_finite() {
            // A minimum inside the last cell shows only in the derivative there. It is the vertex
            // of the parabola with that derivative through the last two slopes.
            let derivative = self.derivative_at_surplus(node, slopes[last]);
            let curvature = slopes[last - 1] - slopes[last] + derivative;
            if derivative > 0.0 && slopes[last - 1] > slopes[last] && !node.terms.has_atoms() {
                let back = 0.5 * derivative / curvature;
                choices.offer(
                    INTERIOR,
                    choice(last as f64 - back, slopes[last] - 0.5 * derivative * back),
                );
            }
            choices.derivative_at_surplus = derivative / slopes[last];
        }
        choices
    }

    /// The derivative of the slope N / c in the retention, per cell, at the surplus s:
    /// (N′ − slope × c′) / c, where N′ = V′(0) (P(X > s) − P(X > s + limit)).
    fn derivative_at_surplus(&self, node: &Node<'_>, slope: f64) -> f64 {
        let incomes = &self.incomes[node.cells() - 2..];
        let income_change = (8.0 * (incomes[3] - incomes[1]) - (incomes[4] - incomes[0])) / 12.0;
        let inside = node.terms.claims.survival(node.surplus()) - self.ruin(node);
        let numerator_change = node.step * node.history.first_slope * inside;
        (numerator_change - slope * income_change) / incomes[2]
    }
}
