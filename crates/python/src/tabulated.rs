//! A law whose density the package has tabulated, as it does for SciPy's.
//!
//! `cedent/_tabulate.py` has the method, and the map from a loss x to its position u.

use cedent::{ClaimDistribution, Outline, Tail};
use pyo3::prelude::*;

use crate::convert::from_bytes;

pub(crate) struct Tabulated {
    outline: Outline,
    /// The ends of the panels in u, ascending.
    edges: Vec<f64>,
    /// For each panel in turn, the Chebyshev coefficients of the density of u.
    densities: Vec<f64>,
    /// The same of the probability from the panel's start.
    integrals: Vec<f64>,
    /// The probability below each edge, and that above it.
    below: Vec<f64>,
    above: Vec<f64>,
    /// The rates in u at which the density falls before the first edge and after the last.
    decays: [f64; 2],
}

/// Where a loss lies among the panels.
enum Place {
    /// This far before the first edge, in u.
    Before(f64),
    /// In this panel, at a point from −1 to 1.
    Inside(usize, f64),
    /// This far after the last edge.
    After(f64),
}

/// The sum of Chebyshev polynomials at `t`, by Clenshaw's recurrence.
fn chebyshev(coefficients: &[f64], t: f64) -> f64 {
    let step =
        |(next, after): (f64, f64), coefficient: &f64| (coefficient + 2.0 * t * next - after, next);
    let (first, second) = coefficients.iter().rev().fold((0.0, 0.0), step);
    first - t * second
}

impl Tabulated {
    /// From a `cedent._scipy.ForeignLaw`.
    pub(crate) fn new(law: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (lower, tail, figure, kinks): (f64, String, f64, Vec<f64>) =
            law.getattr("outline")?.extract()?;
        let tail = match tail.as_str() {
            "bounded" => Tail::Bounded(figure),
            "exponential" => Tail::Exponential(figure),
            _ => Tail::Heavy(figure),
        };
        let table = law.getattr("table")?;
        let array = |name: &str| PyResult::Ok(from_bytes(table.get_item(name)?.extract()?));
        Ok(Self {
            outline: Outline::new(lower, tail).with_kinks(kinks),
            edges: array("edges")?,
            densities: array("densities")?,
            integrals: array("integrals")?,
            below: array("below")?,
            above: array("above")?,
            decays: table.get_item("decays")?.extract()?,
        })
    }

    fn panels(&self) -> usize {
        self.edges.len() - 1
    }

    fn of_panel<'a>(&self, coefficients: &'a [f64], panel: usize) -> &'a [f64] {
        let terms = coefficients.len() / self.panels();
        &coefficients[panel * terms..][..terms]
    }

    fn place(&self, x: f64) -> Place {
        let from_lower = (x - self.outline.lower()).max(0.0);
        let u = match self.outline.upper() {
            f64::INFINITY => from_lower.ln(),
            upper => (from_lower / (upper - x).max(0.0)).ln(),
        };
        match self.edges.partition_point(|&edge| edge <= u) {
            0 => Place::Before(self.edges[0] - u),
            next if next > self.panels() => Place::After(u - self.edges[next - 1]),
            next => {
                let [start, end] = [self.edges[next - 1], self.edges[next]];
                Place::Inside(next - 1, 2.0 * (u - start) / (end - start) - 1.0)
            }
        }
    }

    /// ln P(X > x) at `distance` after the last edge, and the rate in u at which it falls there.
    ///
    /// The probability falls as a power of y = x − lower. An exponential tail with the rate r has
    /// the factor exp(−r y) as well, and its power makes the two agree at the edge.
    fn far_tail(&self, distance: f64) -> (f64, f64) {
        let at_edge = self.above[self.panels()].ln();
        match self.outline.tail() {
            _ if distance == f64::INFINITY => (f64::NEG_INFINITY, 1.0),
            Tail::Exponential(rate) if rate.is_finite() => {
                let scaled = rate * self.edges[self.panels()].exp();
                let power = self.decays[1] - scaled;
                let fall = scaled * distance.exp_m1() + power * distance;
                (at_edge - fall, scaled * distance.exp() + power)
            }
            Tail::Exponential(_) => {
                // A lighter tail than any exponential is below the smallest number almost at once.
                let fall = self.decays[1] * (2.0 * distance).exp_m1() / 2.0;
                (at_edge - fall, self.decays[1] * (2.0 * distance).exp())
            }
            _ => (at_edge - self.decays[1] * distance, self.decays[1]),
        }
    }

    /// P(X ≤ x) and P(X > x). The smaller is the precise one.
    fn sides(&self, x: f64) -> (f64, f64) {
        let from_below = |below: f64| (below, 1.0 - below);
        let from_above = |above: f64| (1.0 - above, above);
        match self.place(x) {
            Place::Before(distance) => {
                from_below(self.below[0] * (-self.decays[0] * distance).exp())
            }
            Place::After(distance) => from_above(self.far_tail(distance).0.exp()),
            Place::Inside(panel, t) => {
                let passed = chebyshev(self.of_panel(&self.integrals, panel), t);
                if self.below[panel] < 0.5 {
                    from_below((self.below[panel] + passed).max(self.below[panel]))
                } else {
                    from_above((self.above[panel] - passed).max(self.above[panel + 1]))
                }
            }
        }
    }
}

impl ClaimDistribution for Tabulated {
    fn survival(&self, x: f64) -> f64 {
        self.sides(x).1
    }

    fn outline(&self) -> Outline {
        self.outline.clone()
    }

    fn log_survival(&self, x: f64) -> f64 {
        match self.place(x) {
            Place::After(distance) => self.far_tail(distance).0,
            _ => self.survival(x).ln(),
        }
    }

    fn distribution(&self, x: f64) -> f64 {
        self.sides(x).0
    }

    fn density(&self, x: f64) -> f64 {
        self.log_density(x).exp()
    }

    fn log_density(&self, x: f64) -> f64 {
        if x < self.outline.lower() || x >= self.outline.upper() {
            return f64::NEG_INFINITY;
        }
        let x = x.max(self.outline.lower().next_up().max(f64::MIN_POSITIVE));
        let of_position = match self.place(x) {
            Place::Before(distance) => {
                (self.below[0] * self.decays[0]).ln() - self.decays[0] * distance
            }
            Place::Inside(panel, t) => {
                chebyshev(self.of_panel(&self.densities, panel), t).max(0.0).ln()
            }
            Place::After(distance) => match self.far_tail(distance) {
                (f64::NEG_INFINITY, _) => f64::NEG_INFINITY,
                (log_survival, rate) => log_survival + rate.ln(),
            },
        };
        // du/dx, in which the second term is 0 if there is no upper end.
        of_position + (1.0 / (x - self.outline.lower()) + 1.0 / (self.outline.upper() - x)).ln()
    }
}
