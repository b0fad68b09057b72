use std::sync::Arc;

use cedent_core::{Contract, Parameter, Result, Table, register};

const ALPHA: Parameter =
    Parameter::number("alpha", "The ceded amount at which the curve bends").above(0.0).money(1);
const COEFFICIENT: Parameter =
    Parameter::number("coefficient", "The adjustment coefficient or risk aversion R")
        .above(0.0)
        .money(-1);

/// Cedes the z for which loss = z + ln(1 + z/α) / R: Guerra and Centeno's optimal treaty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GuerraCenteno {
    alpha: f64,
    coefficient: f64,
}

impl GuerraCenteno {
    /// The treaty with α = `alpha` and R = `coefficient`.
    pub fn new(alpha: f64, coefficient: f64) -> Result<Self> {
        Ok(Self { alpha: ALPHA.check(alpha)?, coefficient: COEFFICIENT.check(coefficient)? })
    }

    /// R times the retained amount: the v with v + αR (exp(v) − 1) = R × loss.
    fn exponent(&self, loss: f64) -> f64 {
        let (bend, target) = (self.alpha * self.coefficient, self.coefficient * loss);
        let ratio = loss / self.alpha;
        if ratio.is_infinite() {
            return target.min(loss.ln() - self.alpha.ln());
        }
        // Both starts lie above the root of a convex function, so Newton's steps only descend.
        let mut v = (target / (1.0 + bend)).min(ratio.ln_1p());
        for _ in 0..64 {
            let growth = bend * v.exp_m1();
            let step = (v + growth - target) / (1.0 + bend + growth);
            v -= step;
            if step <= 1e-8 * v.min(1.0) {
                break;
            }
        }
        v
    }
}

impl Contract for GuerraCenteno {
    fn ceded(&self, loss: f64) -> f64 {
        if loss <= 0.0 || loss.is_infinite() {
            return loss.max(0.0);
        }
        let exponent = self.exponent(loss);
        let retained = exponent / self.coefficient;
        if retained < 0.5 * loss { loss - retained } else { self.alpha * exponent.exp_m1() }
    }

    fn retained(&self, loss: f64) -> f64 {
        if loss <= 0.0 { 0.0 } else { (self.exponent(loss) / self.coefficient).min(loss) }
    }

    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    fn table(&self) -> Option<Table> {
        let table = Table::of_kind("guerra-centeno").with_number("alpha", self.alpha);
        Some(table.with_number("coefficient", self.coefficient))
    }
}

register!(
    Contract,
    "guerra-centeno",
    "Cedes the z with loss = z + ln(1 + z / alpha) / coefficient",
    [ALPHA, COEFFICIENT],
    |given| Ok(Arc::new(GuerraCenteno::new(given.number("alpha")?, given.number("coefficient")?)?))
);
