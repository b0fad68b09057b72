//! Polynomials on [−1, 1].

use std::array::from_fn;
use std::sync::LazyLock;

use cedent_numerics::{dot, gauss_legendre};

/// The number of coefficients of a polynomial.
pub(crate) const TERMS: usize = 12;

/// Coefficients of the Legendre polynomials.
pub(crate) type Series = [f64; TERMS];

/// A Gauss rule with nodes in [−1, 1] and weights that sum to 1.
pub(crate) struct Rule<const N: usize> {
    pub(crate) nodes: [f64; N],
    pub(crate) weights: [f64; N],
}

pub(crate) static SHORT_RULE: LazyLock<Rule<4>> = LazyLock::new(Rule::new);
pub(crate) static MIDDLE_RULE: LazyLock<Rule<8>> = LazyLock::new(Rule::new);
pub(crate) static FULL_RULE: LazyLock<Rule<TERMS>> = LazyLock::new(Rule::new);

impl<const N: usize> Rule<N> {
    fn new() -> Self {
        let rule = gauss_legendre(N);
        Self { nodes: from_fn(|i| 2.0 * rule[i].0 - 1.0), weights: from_fn(|i| rule[i].1) }
    }

    /// The nodes moved to the interval from `from` to `to`.
    pub(crate) fn between(&self, from: f64, to: f64) -> [f64; N] {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        self.nodes.map(|node| middle + half * node)
    }
}

/// The first `N` Legendre polynomials at `t`.
pub(crate) fn legendre<const N: usize>(t: f64) -> [f64; N] {
    let mut values = cedent_numerics::legendre(t);
    from_fn(|_| values.next().unwrap_or_default())
}

/// The integral of each Legendre polynomial from −1 to `t`.
pub(crate) fn legendre_integrals(t: f64) -> Series {
    let values = legendre::<{ TERMS + 1 }>(t);
    from_fn(|k| if k == 0 { t + 1.0 } else { (values[k + 1] - values[k - 1]) / (2 * k + 1) as f64 })
}

/// Each Legendre polynomial in powers of t.
pub(crate) static POWERS: LazyLock<[Series; TERMS]> = LazyLock::new(|| {
    let mut rows = [[0.0; TERMS]; TERMS];
    (rows[0][0], rows[1][1]) = (1.0, 1.0);
    for k in 2..TERMS {
        let share = 1.0 / k as f64;
        rows[k] = from_fn(|power| {
            let raised = power.checked_sub(1).map_or(0.0, |lower| rows[k - 1][lower]);
            (2.0 - share) * raised - (1.0 - share) * rows[k - 2][power]
        });
    }
    rows
});

/// A polynomial in powers of t, which is the fastest form to evaluate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Polynomial {
    powers: Series,
    terms: usize,
}

impl Polynomial {
    /// Leaves out the last terms of `series` while they are `negligible`.
    pub(crate) fn new(series: &Series, negligible: f64) -> Self {
        let terms = series.iter().rposition(|c| c.abs() > negligible).map_or(0, |last| last + 1);
        let rows = &*POWERS;
        Self { powers: from_fn(|p| (p..terms).map(|k| series[k] * rows[k][p]).sum()), terms }
    }

    pub(crate) fn terms(&self) -> usize {
        self.terms
    }

    #[inline]
    pub(crate) fn at<const N: usize>(&self, points: [f64; N]) -> [f64; N] {
        let mut values = [0.0; N];
        for coefficient in self.powers[..self.terms].iter().rev() {
            values = from_fn(|i| values[i] * points[i] + coefficient);
        }
        values
    }

    /// The integral from `t` to 1.
    pub(crate) fn integral_above(&self, t: f64) -> f64 {
        (1.0 - t) * dot(&self.at(FULL_RULE.between(t, 1.0)), &FULL_RULE.weights)
    }
}
