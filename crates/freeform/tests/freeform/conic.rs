//! A conic programme, written as linear expressions and solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// A constant plus multiples of variables.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Linear {
    pub(crate) fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    /// This plus `factor` times `other`.
    pub(crate) fn plus(&self, factor: f64, other: &Self) -> Self {
        let scaled = other.terms.iter().map(|&(variable, own)| (variable, factor * own));
        let terms = self.terms.iter().copied().chain(scaled).collect();
        Self { constant: self.constant + factor * other.constant, terms }
    }

    pub(crate) fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    pub(crate) fn sum(weights: &[f64], terms: &[Self]) -> Self {
        weights
            .iter()
            .zip(terms)
            .fold(Self::default(), |sum, (&weight, term)| sum.plus(weight, term))
    }
}

#[derive(Default)]
pub(crate) struct Programme {
    variables: usize,
    rows: Vec<Linear>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Programme {
    pub(crate) fn variable(&mut self) -> Linear {
        self.variables += 1;
        Linear { constant: 0.0, terms: vec![(self.variables - 1, 1.0)] }
    }

    pub(crate) fn at_most(&mut self, lesser: &Linear, greater: &Linear) {
        self.rows.push(greater.plus(-1.0, lesser));
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    /// A variable that is at least each of these.
    pub(crate) fn maximum(&mut self, terms: &[Linear]) -> Linear {
        let maximum = self.variable();
        terms.iter().for_each(|term| self.at_most(term, &maximum));
        maximum
    }

    /// A variable that is at least √(Σ weight × term²).
    pub(crate) fn norm(&mut self, weights: &[f64], terms: &[Linear]) -> Linear {
        let norm = self.variable();
        self.rows.push(norm.clone());
        self.rows.extend(weights.iter().zip(terms).map(|(weight, term)| term.times(weight.sqrt())));
        self.cones.push(SupportedConeT::SecondOrderConeT(terms.len() + 1));
        norm
    }

    /// A variable s with term² ≤ s, which is (2 term)² + (s − 1)² ≤ (s + 1)².
    pub(crate) fn square(&mut self, term: &Linear) -> Linear {
        let square = self.variable();
        let one = Linear::constant(1.0);
        self.rows.extend([square.plus(1.0, &one), term.times(2.0), square.plus(-1.0, &one)]);
        self.cones.push(SupportedConeT::SecondOrderConeT(3));
        square
    }

    /// A variable that is at least exp(term).
    pub(crate) fn exponential(&mut self, term: &Linear) -> Linear {
        let power = self.variable();
        self.rows.extend([term.clone(), Linear::constant(1.0), power.clone()]);
        self.cones.push(SupportedConeT::ExponentialConeT());
        power
    }

    /// The least value, unless no point is feasible.
    pub(crate) fn minimum(&self, objective: &Linear) -> Option<f64> {
        let dense = |row: &Linear, sign: f64| {
            let mut entries = vec![0.0; self.variables];
            row.terms.iter().for_each(|&(variable, factor)| entries[variable] += sign * factor);
            entries
        };
        let rows: Vec<Vec<f64>> = self.rows.iter().map(|row| dense(row, -1.0)).collect();
        let constants: Vec<f64> = self.rows.iter().map(|row| row.constant).collect();
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-9,
            tol_gap_rel: 1e-9,
            tol_feas: 1e-9,
            // Longer steps can jam in the exponential cone.
            max_step_fraction: 0.8,
            ..DefaultSettings::default()
        };
        let quadratic = CscMatrix::zeros((self.variables, self.variables));
        let matrix = CscMatrix::from(&rows);
        let costs = dense(objective, 1.0);
        let mut solver =
            DefaultSolver::new(&quadratic, &costs, &matrix, &constants, &self.cones, settings)
                .unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Some(solver.solution.obj_val + objective.constant)
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => None,
            other => panic!("Clarabel ends with {other:?}"),
        }
    }
}
