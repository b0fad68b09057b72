//! What one step of the HJB equation is given, and what it finds.

use std::ops::Range;

use crate::terms::{Control, Terms};

/// The three regimes of the paper's remark 1, which index a [`Choices`].
pub(crate) const NO_COVER: usize = 0;
pub(crate) const AT_SURPLUS: usize = 1;
pub(crate) const INTERIOR: usize = 2;

/// A contract, and the slope V′(s) that it gives. Less is better.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) slope: f64,
    pub(crate) control: Control,
}

/// The best of each regime.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choices {
    pub(crate) best: [Choice; 3],
    /// The derivative of ln V′ in the retention, per cell, at a retention equal to the surplus.
    /// Once it is positive, a smaller retention is better.
    pub(crate) derivative_at_surplus: f64,
}

impl Choices {
    pub(super) const NOTHING: Self = Self {
        best: [Choice { slope: f64::INFINITY, control: Control::NONE }; 3],
        derivative_at_surplus: f64::NAN,
    };

    /// Keeps `choice` if it is the best of its regime so far, and says whether it was.
    pub(super) fn offer(&mut self, regime: usize, choice: Choice) -> bool {
        let is_better = choice.slope < self.best[regime].slope;
        if is_better {
            self.best[regime] = choice;
        }
        is_better
    }
}

/// The past, as one step needs it.
pub(crate) struct History<'a> {
    /// The rise of V over each cell. The last lacks its half step of the slope to be found.
    pub(crate) rises: &'a [f64],
    /// V′(0).
    pub(crate) first_slope: f64,
    /// No contract with a greater slope is of interest.
    pub(crate) ceiling: f64,
    /// Nor is a retention outside these cells.
    pub(crate) retentions: Range<usize>,
}

/// One surplus s of the grid, with all that its contracts share.
pub(super) struct Node<'a> {
    pub(super) terms: &'a Terms<'a>,
    pub(super) step: f64,
    pub(super) history: &'a History<'a>,
    /// The least retention of interest, in cells.
    pub(super) first: usize,
    /// ∫ V′(s − y) P(X > y) dy from 0 to each retention of interest, from that on.
    pub(super) below: &'a [f64],
    /// The mean of P(X > y) over the first cell.
    pub(super) first_mean: f64,
}

impl Node<'_> {
    /// How many cells lie below the surplus.
    pub(super) fn cells(&self) -> usize {
        self.history.rises.len()
    }

    pub(super) fn surplus(&self) -> f64 {
        self.cells() as f64 * self.step
    }

    /// The V′(s) that solves income × V′(s) = numerator + step / 2 × `first_mean` × V′(s). The last
    /// term is the trapezoid's part of the integral that holds V′(s) itself, for a retained claim
    /// whose survival function has `first_mean` over the first cell.
    pub(super) fn slope(&self, numerator: f64, income: f64, first_mean: f64) -> f64 {
        let own = if self.cells() > 0 { 0.5 * self.step * first_mean } else { 0.0 };
        if income > own { numerator / (income - own) } else { f64::INFINITY }
    }
}
