//! The solution on one grid.

use std::ops::Range;

use cedent_core::{Error, Result};

use crate::menu::AT_SURPLUS;
use crate::terms::Control;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Switch {
    pub(crate) surplus: f64,
    /// The jump of V″.
    pub(crate) curvature_jump: f64,
}

impl Switch {
    /// What the trapezoid rule misses of V′ in the cell that ends at `node`.
    pub(crate) fn missed_area(self, node: usize, step: f64) -> f64 {
        let past = (node as f64 * step - self.surplus).clamp(0.0, step);
        -0.5 * self.curvature_jump * past * (step - past)
    }
}

/// V′ and the best contract at each node, for V(0) = 1.
#[derive(Debug, Clone, Default)]
pub(crate) struct Curve {
    pub(crate) step: f64,
    pub(crate) slopes: Vec<f64>,
    pub(crate) regimes: Vec<usize>,
    pub(crate) controls: Vec<Control>,
    /// The cells of the retentions that were nearly as good, where a finer grid may go by them.
    pub(crate) contenders: Vec<Range<usize>>,
    pub(crate) switches: Vec<Switch>,
    /// The rise of V over each cell, by the trapezoid rule with its corrections.
    pub(crate) rises: Vec<f64>,
    /// V(∞) − V at each node.
    remainders: Vec<f64>,
    /// The rate at which V′ falls at the end, which is 0 under a heavy tail.
    pub(crate) decay: f64,
}

impl Curve {
    pub(crate) fn new(step: f64) -> Self {
        Self { step, ..Self::default() }
    }

    pub(crate) fn cells(&self) -> usize {
        self.slopes.len() - 1
    }

    pub(crate) fn horizon(&self) -> f64 {
        self.cells() as f64 * self.step
    }

    /// Sums V's rises from the far end, where they go on as a geometric series.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let (last, span) = (self.cells(), self.cells() / 8);
        self.decay =
            (self.slopes[last - span] / self.slopes[last]).ln() / (span as f64 * self.step);
        if self.decay.is_nan() || self.decay <= 0.0 {
            return Err(Error::not_reached(
                "the probability of ruin does not fall at the end of the grid",
            ));
        }
        self.finish_with(self.rises[last - 1] / (self.decay * self.step).exp_m1());
        Ok(())
    }

    /// Sums V's rises from the far end, beyond which it rises by `remainder`.
    pub(crate) fn finish_with(&mut self, mut remainder: f64) {
        self.remainders = vec![remainder; self.cells() + 1];
        for (sum, rise) in self.remainders.iter_mut().zip(&self.rises).rev() {
            remainder += rise;
            *sum = remainder;
        }
    }

    /// V(∞) − V at a node.
    pub(crate) fn remainder(&self, node: usize) -> f64 {
        self.remainders[node]
    }

    /// The first `cells` of a finished curve.
    pub(crate) fn shortened(&self, cells: usize) -> Self {
        let end = cells as f64 * self.step;
        Self {
            step: self.step,
            slopes: self.slopes[..=cells].to_vec(),
            regimes: self.regimes[..=cells].to_vec(),
            controls: self.controls[..=cells].to_vec(),
            contenders: Vec::new(),
            switches: self
                .switches
                .iter()
                .copied()
                .filter(|switch| switch.surplus <= end)
                .collect(),
            rises: self.rises[..cells].to_vec(),
            remainders: self.remainders[..=cells].to_vec(),
            decay: self.decay,
        }
    }

    /// The cells of the retentions to try at a node of the grid with half the step: those that
    /// contend at the nodes nearby, with room to interpolate.
    pub(crate) fn finer_retentions(&self, node: usize) -> Range<usize> {
        /// A switch is located from four nodes before it, and a minimum from two to each side.
        const NEARBY: usize = 3;
        const ROOM: usize = 4;
        let nodes = (node / 2).saturating_sub(NEARBY)..self.contenders.len().min(node / 2 + NEARBY);
        let near = self.contenders.get(nodes).unwrap_or_default().iter().cloned();
        let union = near.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        union.map_or(0..node, |cells| {
            (2 * cells.start).saturating_sub(ROOM)..2 * cells.end.min(node) + ROOM
        })
    }

    /// The cell that holds a surplus up to the horizon, and the place in it.
    fn cell(&self, surplus: f64) -> (usize, f64) {
        let cell = ((surplus / self.step) as usize).min(self.cells() - 1);
        (cell, surplus / self.step - cell as f64)
    }

    fn switch_in(&self, cell: usize) -> Option<Switch> {
        if self.regimes[cell] == self.regimes[cell + 1] {
            return None;
        }
        let middle = (cell as f64 + 0.5) * self.step;
        let after = self.switches.partition_point(|switch| switch.surplus < middle);
        let near = self.switches[after.saturating_sub(1)..].iter().take(2);
        near.min_by(|a, b| (a.surplus - middle).abs().total_cmp(&(b.surplus - middle).abs()))
            .copied()
    }

    /// The probability of ruin at a surplus up to the horizon.
    pub(crate) fn ruin(&self, surplus: f64) -> f64 {
        let (cell, t) = self.cell(surplus);
        let (jump, at) = self.switch_in(cell).map_or((0.0, 0.0), |s| (s.curvature_jump, s.surplus));
        let past = |t: f64| ((cell as f64 + t) * self.step - at).max(0.0);
        let kink = |t: f64| 0.5 * jump * past(t).powi(2);
        // V″ as the neighbours have it, so that the error is as smooth in the step as at the nodes.
        let change = self.slopes[cell + 1] - self.slopes[cell] - jump * past(1.0);
        let twist = match self.regimes.get(cell.wrapping_sub(1)..cell + 3) {
            Some(near) if near.iter().all(|regime| *regime == near[0]) => {
                0.5 * (self.slopes[cell + 2] - self.slopes[cell + 1] - self.slopes[cell]
                    + self.slopes[cell - 1])
            }
            _ => 0.0,
        };
        let sag = self.step * t * (1.0 - t) * (0.5 * change + twist * (2.0 * t - 1.0) / 12.0)
            + t * kink(1.0)
            - kink(t);
        let line = (1.0 - t) * self.remainders[cell] + t * self.remainders[cell + 1];
        (line + sag).clamp(self.remainders[cell + 1], self.remainders[cell])
            / (1.0 + self.remainders[0])
    }

    pub(crate) fn control(&self, surplus: f64) -> Control {
        let (cell, t) = self.cell(surplus);
        let node = cell
            + usize::from(self.switch_in(cell).map_or(t > 0.5, |switch| surplus >= switch.surplus));
        let (mut control, [left, right]) =
            (self.controls[node], [self.controls[cell], self.controls[cell + 1]]);
        let between = |a: f64, b: f64, near: f64, own: f64| {
            if (b - a).abs() <= near { a + t * (b - a) } else { own }
        };
        if self.regimes[cell] == self.regimes[cell + 1] {
            control.retention =
                between(left.retention, right.retention, 4.0 * self.step, control.retention);
            control.limit =
                between(left.limit, right.limit, 0.1 * left.limit.min(right.limit), control.limit);
            control.share = between(left.share, right.share, 0.05, control.share);
        }
        control.retention =
            if self.regimes[node] == AT_SURPLUS { surplus } else { control.retention.min(surplus) };
        control
    }
}
