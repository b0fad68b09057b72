//! The renewal equation ψ(u) = a E(X − u)₊ + a ∫₀ᵘ ψ(u − x) P(X > x) dx, solved panel by panel.
//! Here a is the claim rate over the premium rate.

use std::array::from_fn;
use std::f64::consts::PI;

use cedent_core::{ClaimDistribution, Error, Outline, Result};
use cedent_numerics::dot;
use nalgebra::{SMatrix, SVector};

use crate::polynomial::{
    FULL_RULE, MIDDLE_RULE, POWERS, Polynomial, Rule, SHORT_RULE, Series, TERMS, legendre,
};
use crate::tolerance::{KERNEL_TOLERANCE, RUIN_TOLERANCE};
use crate::{kernel, mesh};

const MOST_PANELS: usize = 4000;

struct Panel {
    start: f64,
    end: f64,
    /// 2 over the width.
    stretch: f64,
    survival: Polynomial,
    ruin: Polynomial,
    /// E(X − end)₊.
    excess: f64,
}

impl Panel {
    fn place(&self, amount: f64) -> f64 {
        ((amount - self.start) * self.stretch - 1.0).clamp(-1.0, 1.0)
    }

    /// E(X − amount)₊ as the polynomial has it.
    fn excess_mean(&self, amount: f64) -> f64 {
        self.excess + self.survival.integral_above(self.place(amount)) / self.stretch
    }
}

/// The probability of ruin from a surplus of 0 up to [`end`](Self::end).
pub(crate) struct Curve<'a> {
    claim: &'a dyn ClaimDistribution,
    outline: Outline,
    marks: Vec<f64>,
    /// The a of the equation.
    intensity: f64,
    at_zero: f64,
    /// The mean of the claims above zero.
    unit: f64,
    /// The factor on the tolerances.
    leeway: f64,
    panels: Vec<Panel>,
    last: f64,
    /// The width to try next.
    pub(crate) width: f64,
}

impl<'a> Curve<'a> {
    /// `looseness` multiplies the tolerances.
    pub(crate) fn new(
        claim: &'a dyn ClaimDistribution,
        mean: f64,
        intensity: f64,
        looseness: f64,
    ) -> Self {
        let outline = claim.outline();
        let unit = mean / claim.survival(0.0);
        let at_zero = intensity * mean;
        let marks = mesh::marks(claim, &outline);
        // With many atoms, the error estimates mostly see small kinks, which `at` restores exactly
        // and which cancel in the integral.
        let leeway = looseness * (outline.atoms().len() as f64 / 4.0).clamp(1.0, 300.0);
        Self {
            claim,
            outline,
            marks,
            intensity,
            at_zero,
            unit,
            leeway,
            panels: Vec::new(),
            last: at_zero,
            width: unit,
        }
    }

    pub(crate) fn end(&self) -> f64 {
        self.panels.last().map_or(0.0, |panel| panel.end)
    }

    /// The probability at the end.
    pub(crate) fn last(&self) -> f64 {
        self.last
    }

    pub(crate) fn at(&self, surplus: f64) -> Result<f64> {
        let index = self.panels.partition_point(|panel| panel.end < surplus);
        let Some(panel) = self.panels.get(index) else { return Ok(self.last) };
        // This restores the kinks at the atoms that the kernel's polynomial smooths over.
        let missed = self.claim.excess_mean(surplus)? - panel.excess_mean(surplus);
        let [smooth] = panel.ruin.at([panel.place(surplus)]);
        Ok((smooth + self.intensity * (1.0 - self.at_zero) * missed).clamp(0.0, self.at_zero))
    }

    /// Adds one panel, which ends at `limit` or before.
    pub(crate) fn extend(&mut self, limit: f64) -> Result<()> {
        let start = self.end();
        let mark = self.marks.get(self.marks.partition_point(|&mark| mark <= start));
        let limit = mark.map_or(limit, |mark| mark.min(limit));
        let mut end = if start + 1.2 * self.width < limit { start + self.width } else { limit };
        let mut failed = false;
        for _ in 0..200 {
            if self.panels.len() >= MOST_PANELS || end <= start || end.is_infinite() {
                break;
            }
            if let Some(error) = self.try_panel(start, end)? {
                let allowed = (end - start) * (0.8 * error.powf(-0.1)).clamp(1.0, 2.0);
                let cut_short = end == limit && !failed;
                self.width =
                    if cut_short { allowed.max(self.width) } else { allowed.max(0.5 * self.width) };
                return Ok(());
            }
            (end, failed) = (mesh::split(&self.outline, start, end), true);
        }
        Err(Error::not_reached(format!(
            "the probability of ruin cannot be had to 1e-6 beyond a surplus of {start:e}"
        )))
    }

    /// Keeps the panel if it is accurate, and then returns its error as a share of that allowed.
    fn try_panel(&mut self, start: f64, end: f64) -> Result<Option<f64>> {
        let (width, survival) =
            (end - start, kernel::project(self.claim, &self.outline, (start, end))?);
        let weight = self.intensity * width;
        let misfit = weight * survival.misfit * (0.01 * width / self.unit).min(1.0)
            / (KERNEL_TOLERANCE * self.leeway);
        if misfit > self.last {
            return Ok(None);
        }
        let negligible = (1e-12 * survival.series[0]).max(1e-22 * self.last / weight);
        let survival = Polynomial::new(&survival.series, negligible);
        let excess = self.claim.excess_mean(end)?;
        let stretch = 2.0 / width;
        self.panels.push(Panel { start, end, stretch, survival, ruin: survival, excess });
        let solved = self.collocate().and_then(|series| {
            let last = dot(&series, &[1.0; TERMS]);
            let remainder = series[TERMS - 1].abs() + series[TERMS - 2].abs();
            let error = misfit.max(remainder / (RUIN_TOLERANCE * self.leeway)) / last;
            (last > 1e-4 * self.last && error <= 1.0).then_some((series, last, error))
        });
        let (Some(panel), Some((series, last, error))) = (self.panels.pop(), solved) else {
            return Ok(None);
        };
        self.panels.push(Panel { ruin: Polynomial::new(&series, 1e-10 * last), ..panel });
        self.last = last;
        Ok(Some(error))
    }

    /// The polynomial on the last panel that continues the curve and meets the equation at the
    /// other Chebyshev points. Continuity keeps panels far wider than a claim stable.
    fn collocate(&self) -> Option<Series> {
        let panel = self.panels.last()?;
        let mut rows: [Series; TERMS] = [legendre(-1.0); TERMS];
        let mut known = [self.last; TERMS];
        for i in 1..TERMS {
            let t = -(PI * i as f64 / (TERMS - 1) as f64).cos();
            let surplus = panel.start + (t + 1.0) / panel.stretch;
            let (history, moments) = self.convolve(surplus);
            let basis: Series = legendre(t);
            rows[i] = from_fn(|k| basis[k] - self.intensity * dot(&POWERS[k], &moments));
            known[i] = self.intensity * (panel.excess_mean(surplus) + history);
        }
        let matrix = SMatrix::<f64, TERMS, TERMS>::from_fn(|i, k| rows[i][k]);
        Some(matrix.lu().solve(&SVector::from(known))?.into())
    }

    /// The integral over the finished panels, and that of each power of t over the last one.
    fn convolve(&self, surplus: f64) -> (f64, Series) {
        let (mut history, mut moments) = (0.0, [0.0; TERMS]);
        let (short, middle, full) = (&*SHORT_RULE, &*MIDDLE_RULE, &*FULL_RULE);
        let newest = self.panels.len() - 1;
        let (mut behind, mut from) = (newest, 0.0);
        for claims in &self.panels {
            let stop = claims.end.min(surplus);
            if claims.survival.terms() == 0 && claims.excess <= 1e-22 * self.last * self.unit {
                break;
            }
            while from < stop {
                let past = &self.panels[behind];
                let boundary = surplus - past.start;
                let to = boundary.min(stop);
                let piece = Piece {
                    survival: &claims.survival,
                    losses: (claims.place(from), claims.place(to)),
                    surpluses: (past.place(surplus - from), past.place(surplus - to)),
                    width: to - from,
                };
                match claims.survival.terms() + past.ruin.terms() {
                    _ if behind == newest => piece.add_moments(full, &mut moments),
                    ..=9 => history += piece.integral(short, &past.ruin),
                    10..=17 => history += piece.integral(middle, &past.ruin),
                    _ => history += piece.integral(full, &past.ruin),
                }
                behind -= usize::from(boundary <= stop && behind > 0);
                from = to;
            }
        }
        (history, moments)
    }
}

/// A range of losses on which both factors of the integrand are single polynomials.
struct Piece<'a> {
    survival: &'a Polynomial,
    losses: (f64, f64),
    surpluses: (f64, f64),
    width: f64,
}

impl Piece<'_> {
    /// The nodes on the panel of surpluses, and their weights with the survival function.
    #[inline]
    fn nodes<const N: usize>(&self, rule: &Rule<N>) -> ([f64; N], [f64; N]) {
        let survival = self.survival.at(rule.between(self.losses.0, self.losses.1));
        let weights = from_fn(|i| survival[i] * rule.weights[i]);
        (rule.between(self.surpluses.0, self.surpluses.1), weights)
    }

    fn integral<const N: usize>(&self, rule: &Rule<N>, ruin: &Polynomial) -> f64 {
        let (nodes, weights) = self.nodes(rule);
        self.width * ruin.at(nodes).iter().zip(weights).map(|(a, b)| a * b).sum::<f64>()
    }

    fn add_moments(&self, rule: &Rule<TERMS>, moments: &mut Series) {
        let (nodes, mut terms) = self.nodes(rule);
        for moment in moments {
            *moment += self.width * terms.iter().sum::<f64>();
            terms = from_fn(|i| terms[i] * nodes[i]);
        }
    }
}
