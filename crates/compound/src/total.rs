//! The law of a total.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Error, Law, Outline, Result, Tail};

use crate::terms::Term;

pub(crate) struct Total {
    terms: Vec<Term>,
}

impl Total {
    pub(crate) fn law(terms: Vec<Term>, _tolerance: f64) -> Result<Law> {
        Ok(Arc::new(Self { terms }))
    }
}

impl ClaimDistribution for Total {
    fn survival(&self, _: f64) -> f64 {
        f64::NAN
    }

    fn fault(&self) -> Option<Error> {
        Some(Error::not_reached("only the moments and the cumulant of a total are available"))
    }

    fn outline(&self) -> Outline {
        let tails = self.terms.iter().map(|term| term.claim.outline().tail());
        Outline::new(0.0, tails.fold(Tail::Exponential(f64::INFINITY), Tail::heavier))
    }

    fn mean(&self) -> Result<f64> {
        self.terms.iter().map(Term::mean).sum()
    }

    fn variance(&self) -> Result<f64> {
        self.terms.iter().map(Term::variance).sum()
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        match (order, from, to) {
            (1, 0.0, f64::INFINITY) => self.mean(),
            (2, 0.0, f64::INFINITY) => Ok(self.variance()? + self.mean()?.powi(2)),
            _ => cedent_core::generic::layer_moment(self, order, from, to),
        }
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        self.terms.iter().map(|term| term.cumulant(t)).sum()
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        self.terms.iter().map(|term| term.tilted_mean(t)).sum()
    }
}
