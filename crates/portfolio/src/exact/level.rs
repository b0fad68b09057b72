//! The net cost on one grid, with its heaviest atoms taken out.

use cedent_numerics::Sum;

use super::atoms::Atom;

/// The part of the law that is not among the atoms, at one amount x.
#[derive(Debug, Clone, Copy)]
pub(super) struct Knot {
    pub(super) x: f64,
    /// Its probability above x.
    pub(super) survival: f64,
    /// The integral of that from 0 to x.
    pub(super) limited: f64,
}

/// The survival function, straight between knots, from 0 to the end of a grid.
#[derive(Debug)]
pub(super) struct Level {
    pub(super) knots: Vec<Knot>,
    /// Whether it ends where the probabilities are lost in rounding, so that no level follows.
    pub(super) is_last: bool,
}

impl Level {
    /// From the probabilities on a grid. The level ends where the survival function of the rest
    /// falls to `floor`, beyond all atoms.
    ///
    /// A grid spreads each atom over a few points. There the rest cannot be told from it, so those
    /// points are passed over and the rest runs straight across.
    pub(super) fn new(masses: &[f64], step: f64, atoms: &[Atom], floor: f64) -> Self {
        let in_atoms: f64 = atoms.iter().map(|atom| atom.mass).sum();
        let mut knots = vec![Knot { x: 0.0, survival: (1.0 - in_atoms).max(0.0), limited: 0.0 }];
        let mut below = Sum::default();
        let mut limited = Sum::default();
        for (point, &mass) in masses.iter().enumerate() {
            below.add(mass);
            let survival = 1.0 - below.value();
            let x = (point as f64 + 0.5) * step;
            let mut knot = Knot { x, survival, limited: limited.value() + 0.5 * step * survival };
            limited.add(step * survival);
            if atoms.iter().any(|atom| (atom.amount - x).abs() < f64::from(atom.terms) * step) {
                continue;
            }
            for atom in atoms {
                knot.survival -= if atom.amount > x { atom.mass } else { 0.0 };
                knot.limited -= atom.mass * atom.amount.min(x);
            }
            knots.push(knot);
            if survival <= floor {
                break;
            }
        }
        // Rounding and sharpening leave small rises, which a survival function may not have.
        let mut least = 0.0_f64;
        let most = knots[0].survival;
        for knot in knots.iter_mut().rev() {
            least = least.max(knot.survival).min(most);
            knot.survival = least;
        }
        Self { is_last: 1.0 - below.value() <= floor, knots }
    }

    pub(super) fn end(&self) -> Knot {
        self.knots[self.knots.len() - 1]
    }

    /// The knot at any x up to the end.
    pub(super) fn at(&self, x: f64) -> Knot {
        let next = self.knots.partition_point(|knot| knot.x <= x);
        let (Some(left), Some(right)) =
            (self.knots.get(next.wrapping_sub(1)), self.knots.get(next))
        else {
            return self.end();
        };
        let part = (x - left.x) / (right.x - left.x);
        let survival = left.survival + part * (right.survival - left.survival);
        // The integral of the straight survival function, moved so that it meets both knots.
        let integral = |to: f64, at_end: f64| (to - left.x) * left.survival.midpoint(at_end);
        let missed = right.limited - left.limited - integral(right.x, right.survival);
        Knot { x, survival, limited: left.limited + integral(x, survival) + part * missed }
    }
}
