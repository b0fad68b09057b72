//! Covers whose terms are all known.

use std::sync::Arc;

use cedent_core::{Error, ErrorKind, Result};

use super::curve::Curve;
use super::income::{Income, Insured};
use super::price::{Price, Priced};
use super::written::Written;
use crate::{Basis, Cover, Form, SubjectLosses};

/// A recovery may pass its loss by this share in rounding.
const ROUNDING: f64 = 1e-9;

/// The place of a cover in its programme, which no open term changes.
#[derive(Debug, Clone)]
pub(crate) struct Clause {
    /// The position among the covers.
    pub(crate) index: usize,
    pub(crate) name: String,
    /// Whether each line is covered.
    pub(crate) lines: Vec<bool>,
    pub(crate) stage: u32,
    /// Whether `no_overlap` holds for it: as the problem says, or else if `solve` chooses its share
    /// or its slice.
    pub(crate) forbids_overlap: bool,
    /// Whether the problem has `no_gaps`, and it can be bought: a mere quote is no part of a tower.
    pub(crate) forbids_gaps: bool,
    pub(crate) insured: Arc<Insured>,
}

impl Clause {
    /// Makes an error name this cover.
    pub(crate) fn blame(&self, error: Error) -> Error {
        blame(self.index, &self.name, error)
    }

    pub(crate) fn shares_a_line_with(&self, other: &Self) -> bool {
        meet(&self.lines, &other.lines)
    }
}

pub(super) fn blame(index: usize, name: &str, error: Error) -> Error {
    error.during(format!("`{name}`")).at(index).at("covers")
}

/// A cover with all its terms and its way of pricing. Only the share placed is left to say.
///
/// What depends on the subject income stands on the gross income, until the earlier stages are
/// priced and [`on_income`](Self::on_income) puts it right.
#[derive(Debug, Clone)]
pub(crate) struct Fixed {
    pub(crate) clause: Arc<Clause>,
    pub(crate) cover: Arc<dyn Cover>,
    pub(crate) price: Price,
    /// The values given to the open terms, and then to a retention of `"above"`.
    pub(crate) values: Vec<f64>,
    /// The subject income that its amounts are shares of, or 0 if none is.
    pub(crate) income: f64,
    pub(crate) written: Arc<Written>,
}

/// The covers of a programme in the order written.
pub(crate) type Structure = [Arc<Fixed>];

/// The positions of the covers, stage by stage.
pub(crate) fn stages(covers: &Structure) -> Vec<Vec<usize>> {
    let stage = |position: &usize| covers[*position].clause.stage;
    let mut order: Vec<usize> = (0..covers.len()).collect();
    order.sort_by_key(stage);
    order.chunk_by(|a, b| stage(a) == stage(b)).map(<[usize]>::to_vec).collect()
}

/// The positions of the covers that change what is left to a cover, and the lines whose losses do.
/// An earlier cover on one of those lines brings in its other lines, for the stages before it.
pub(crate) fn inuring_to(
    clause: &Clause,
    covers: &Structure,
    shares: &[f64],
) -> (Vec<usize>, Vec<bool>) {
    let stage = |position: &usize| covers[*position].clause.stage;
    let mut earlier: Vec<usize> =
        (0..covers.len()).filter(|i| stage(i) < clause.stage && shares[*i] > 0.0).collect();
    earlier.sort_by_key(stage);
    let (mut inuring, mut lines) = (Vec::new(), clause.lines.clone());
    for stage in earlier.chunk_by(|a, b| stage(a) == stage(b)).rev() {
        let later = lines.clone();
        for &position in
            stage.iter().filter(|&&position| meet(&covers[position].clause.lines, &later))
        {
            inuring.push(position);
            lines
                .iter_mut()
                .zip(&covers[position].clause.lines)
                .for_each(|(line, own)| *line |= own);
        }
    }
    (inuring, lines)
}

fn meet(lines: &[bool], others: &[bool]) -> bool {
    lines.iter().zip(others).any(|(one, other)| *one && *other)
}

impl Fixed {
    /// What tells this cover from any other that the programme could have.
    pub(crate) fn identity(&self) -> impl Iterator<Item = u64> + '_ {
        let price = match self.price {
            Price::Quote(amount) | Price::Own { ceded_income: amount } => [amount, 0.0],
            Price::Curve(curve) => [curve.scale, curve.power].map(|known| known.unwrap_or(0.0)),
            Price::Principle(_) => [0.0; 2],
        };
        let values = self.values.iter().copied().chain([self.income]).chain(price);
        [self.clause.index as u64].into_iter().chain(values.map(f64::to_bits))
    }

    /// Covers that agree in this are shown the same losses, but for their thresholds.
    pub(crate) fn sees(&self) -> (u32, &[bool], Basis) {
        (self.clause.stage, &self.clause.lines, self.cover.basis())
    }

    pub(crate) fn threshold(&self) -> f64 {
        self.cover.threshold().max(0.0) + 0.0
    }

    /// Whether its terms or its price depend on what earlier stages cost.
    pub(crate) fn needs_subject_income(&self) -> bool {
        self.moves_with_income()
            || self.written.is_on_net_income
                && (self.written.has_rate() || self.cover.commission().is_some())
    }

    /// Whether its terms do.
    pub(crate) fn moves_with_income(&self) -> bool {
        self.written.moves_with_income
    }

    /// The cover on the income that earlier stages leave. `before` is the cover written before it.
    pub(crate) fn on_income(
        self: &Arc<Self>,
        income: &Income,
        before: Option<&Self>,
    ) -> Result<Arc<Self>> {
        if !self.needs_subject_income() {
            return Ok(self.clone());
        }
        let open = &self.values[..self.written.open.len()];
        let built = (!self.moves_with_income()).then(|| self.cover.clone());
        self.written.fix(self.written.values(open, before)?, built, income).map(Arc::new)
    }

    /// What it takes off the subject income of later stages, for 100%.
    pub(crate) fn income_taken(&self, figures: &Priced) -> f64 {
        match self.price {
            Price::Own { ceded_income } => ceded_income,
            _ => figures.premium,
        }
    }

    /// The income that its price refers to, where earlier stages leave this one.
    pub(crate) fn subject_income<'a>(&'a self, left: &'a Income) -> &'a Income {
        if self.written.is_on_net_income { left } else { &self.clause.insured.gross }
    }

    /// What a layer pays on a loss that goes right through it, if it has a top.
    pub(crate) fn total_loss(&self) -> Option<f64> {
        match self.cover.form() {
            Form::StopLoss => Some(self.cover.annual_limit()),
            Form::Layer => {
                self.cover.ceiling()?.pop().filter(|top| top.slope() == 0.0).map(|top| top.ceded())
            }
            _ => None,
        }
        .filter(|amount| amount.is_normal())
    }

    /// Its rate-on-line curve, if that has yet to be fitted to the quotes.
    pub(crate) fn curve_to_fit(&self) -> Option<Curve> {
        if let Price::Curve(curve) = self.price {
            Some(curve).filter(|curve| curve.unknowns() > 0)
        } else {
            None
        }
    }

    /// Settles some years, and holds a plug-in to recoveries between 0 and the loss.
    pub(crate) fn settle(&self, losses: &SubjectLosses, recoveries: &mut Vec<f64>) -> Result<()> {
        recoveries.clear();
        recoveries.resize(losses.amounts.len(), 0.0);
        if !recoveries.is_empty() {
            self.cover.settle_all(losses, recoveries).map_err(|error| self.clause.blame(error))?;
        }
        for (&loss, recovery) in losses.amounts.iter().zip(recoveries) {
            if !(-ROUNDING * loss..=(1.0 + ROUNDING) * loss).contains(recovery) {
                let message = format!("the cover pays {recovery} on a loss of {loss}");
                return Err(self.clause.blame(Error::new(ErrorKind::PlugIn, message)));
            }
            *recovery = recovery.max(0.0).min(loss);
        }
        Ok(())
    }

    /// All premiums of a year with this recovery, where `premium` was due at the start.
    #[inline]
    pub(crate) fn yearly_premium(&self, premium: f64, recovery: f64) -> f64 {
        self.premium_as_if(premium, recovery, 1.0)
    }

    /// The same where the recovery, and with it what is reinstated, counts `exposure` times.
    #[inline]
    pub(crate) fn premium_as_if(&self, premium: f64, recovery: f64, exposure: f64) -> f64 {
        match (&self.price, self.cover.commission()) {
            (Price::Own { ceded_income }, Some(commission)) => {
                commission.premium(*ceded_income, exposure * recovery)
            }
            _ => premium * (1.0 + exposure * self.cover.reinstatement_factor(recovery)),
        }
    }
}
