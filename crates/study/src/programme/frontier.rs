//! A programme's expected cost against its risk.

use cedent_core::Result;
use cedent_portfolio::Appraisal;
use cedent_report::criterion_in_words;

use super::subject::Subject;
use super::words::headline;
use crate::frontier::{Frontier, FrontierPoint, Tradeoff, trace};

struct Programmes<'a>(cedent_portfolio::Tradeoff<'a>);

fn point((risk, found): (f64, Appraisal)) -> FrontierPoint {
    FrontierPoint { x: risk, y: found.objective, choice: headline(&found), result: found.table() }
}

impl Tradeoff for Programmes<'_> {
    fn names(&self) -> [String; 2] {
        [criterion_in_words(&**self.0.risk()), "Expected cost".into()]
    }

    fn signs(&self) -> [f64; 2] {
        [self.0.risk().direction().sign(), 1.0]
    }

    fn best_x(&self, y_bound: Option<f64>) -> Result<FrontierPoint> {
        self.0.safest(y_bound).map(point)
    }

    fn best_y(&self, x_bound: Option<f64>) -> Result<FrontierPoint> {
        self.0.cheapest(x_bound).map(point)
    }

    fn share_findings(&self) {
        self.0.share_findings();
    }
}

impl Subject {
    pub(super) fn frontier(&self, points: Option<usize>) -> Result<Frontier> {
        let programmes = Programmes(self.located(self.programme.tradeoff())?);
        trace(&programmes, points, &self.study.naming.option("points"))
    }
}
