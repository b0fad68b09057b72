//! The point at which a principle or a criterion is evaluated.

use cedent_core::Discrete;

/// One party's outcomes on the cells, and what goes with them.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    /// What the party pays in each cell. They ascend, unless the class is `any`.
    pub(crate) outcomes: &'a [f64],
    /// The cells, for their probabilities.
    pub(crate) cells: &'a Discrete,
    /// The premium that the party pays, which is negative for the reinsurer.
    pub(crate) premium: f64,
    /// How much corners are rounded, as a share of `small_amount`.
    pub(crate) rounding: f64,
    /// The lesser of the mean loss and the budget.
    pub(crate) small_amount: f64,
    /// Whether derivatives are wanted beside the value.
    pub(crate) derivatives: bool,
}

impl Input<'_> {
    pub(crate) fn probabilities(&self) -> &[f64] {
        self.cells.probabilities()
    }

    /// Each outcome with its probability.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (f64, f64)> + Clone + '_ {
        self.outcomes.iter().copied().zip(self.probabilities().iter().copied())
    }

    pub(crate) fn mean(&self) -> f64 {
        cedent_numerics::dot(self.outcomes, self.probabilities())
    }

    pub(crate) fn greatest(&self) -> f64 {
        self.outcomes.iter().copied().fold(0.0, f64::max)
    }
}
