//! From the positions that covers leave to an appraisal.

use std::sync::Arc;

use cedent_core::goal::{Goal, Measure};
use cedent_core::{
    ConstraintValue, Economics, ErrorKind, Format, Law, Party, Position, Result, RiskCriterion,
};

use super::by_line;
use crate::appraisal::{Appraisal, CoverFigures, LineFigures, Method, Summary};
use crate::terms::{Curve, Fixed, Insured, Price, Priced, Structure};

/// Covers with all their terms and shares.
#[derive(Clone, Copy)]
pub(super) struct Chosen<'a> {
    pub(super) covers: &'a Structure,
    pub(super) shares: &'a [f64],
}

/// What a result shows beside the goal.
#[derive(Debug, Clone)]
pub(super) struct Reporting {
    pub(super) periods: Vec<f64>,
    pub(super) capital: Arc<dyn RiskCriterion>,
    /// Of all lines together. The income is 0 unless all of it is known.
    pub(super) income: f64,
    pub(super) expenses: f64,
    pub(super) insured: Arc<Insured>,
}

/// The criterion's and the constraints' own verdicts, on the whole law of the cost.
pub(super) struct Scores {
    pub(super) position: Position,
    pub(super) objective: f64,
    pub(super) constraints: Vec<ConstraintValue>,
    pub(super) figures: Vec<Priced>,
}

impl Scores {
    /// `position` gives the position of a measure's party.
    pub(super) fn new(
        goal: &Goal,
        figures: Vec<Priced>,
        position: impl Fn(&Measure) -> Result<Position>,
    ) -> Result<Self> {
        // On a frontier, the objective may be the reinsurer's risk.
        let mut of_insurer = goal.objective.clone();
        (of_insurer.party, of_insurer.finances) = (Party::Insurer, goal.finances);
        let insurers = position(&of_insurer)?;
        let reinsurers = goal.measures().find(|measure| measure.party == Party::Reinsurer);
        let reinsurers = reinsurers.map(position).transpose()?;
        let (insurer, reinsurer) = (std::slice::from_ref(&insurers), reinsurers.as_ref());
        let constraints = goal.as_written(goal.judge(insurer, reinsurer)?, insurer, reinsurer)?;
        let own = reinsurer.filter(|_| goal.objective.party == Party::Reinsurer);
        let objective = goal.objective.value(own.unwrap_or(&insurers))?;
        if let Some(fault) = insurers.retained().fault() {
            return Err(fault);
        }
        Ok(Self { objective, position: insurers, constraints, figures })
    }

    pub(super) fn net_mean(&self) -> Result<f64> {
        Ok(self.position.premium() + self.position.retained().mean()?)
    }

    /// The net cost that is exceeded with at most this probability.
    pub(super) fn net_at(&self, above: f64) -> Result<f64> {
        Ok(self.position.premium() + self.position.retained().upper_quantile(above)?)
    }

    /// The appraisal without its covers' tables and its return periods, as if there were one line.
    pub(super) fn appraisal(
        &self,
        goal: &Goal,
        chosen: Chosen<'_>,
        gross: &Law,
        reporting: &Reporting,
        method: Method,
    ) -> Result<Appraisal> {
        let each = chosen.covers.iter().zip(chosen.shares).zip(&self.figures);
        let by_cover: Vec<CoverFigures> =
            each.map(|((fixed, &placed), figures)| of_cover(fixed, placed, figures)).collect();
        let bare = goal.objective.position(gross.clone(), 0.0);
        let Reporting { capital, income, expenses, insured, .. } = reporting;
        let economics = match Economics::new(&**capital, &bare, &self.position, *income, *expenses)
        {
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::NoSolution | ErrorKind::NotReached | ErrorKind::NotCovered
                ) =>
            {
                None
            }
            economics => Some(economics?),
        };
        let total =
            |figure: fn(&CoverFigures) -> f64| by_cover.iter().map(figure).sum::<f64>() + 0.0;
        let only_line = LineFigures {
            expenses: *expenses,
            gross: gross.mean()?,
            recovery: total(|cover| cover.recovery),
            premium: total(|cover| cover.premium + cover.reinstatement_premium),
            net: self.net_mean()?,
            gross_capital: economics
                .map(|all| all.gross_capital)
                .filter(|amount| amount.is_finite()),
            capital: economics.map(|all| all.capital).filter(|amount| amount.is_finite()),
            ..by_line::blank(insured, 0)
        };
        let criterion = &goal.objective.criterion;
        Ok(Appraisal {
            format: Format::default(),
            search: None,
            objective: self.objective,
            method,
            years: None,
            standard_error: None,
            standard_errors: None,
            covers: Vec::new(),
            premium: total(|cover| cover.premium),
            by_cover,
            by_line: vec![only_line],
            economics,
            gross: Summary { mean: gross.mean()?, variance: gross.variance()? },
            net: Summary { mean: self.net_mean()?, variance: self.position.retained().variance()? },
            return_periods: Vec::new(),
            constraints: self.constraints.clone(),
            held_out: None,
            details: criterion.details(&self.position)?,
            notes: curves(chosen.covers, &self.figures)?,
            warnings: goal.warnings(std::slice::from_ref(&self.position), None),
        })
    }
}

fn of_cover(fixed: &Fixed, placed: f64, figures: &Priced) -> CoverFigures {
    let finite = |figure: f64| Some(figure).filter(|figure| figure.is_finite());
    let limit = Some(fixed.cover.limit()).filter(|limit| limit.is_normal());
    let is_own = matches!(fixed.price, Price::Own { .. });
    let ceded_income = is_own.then(|| placed * fixed.income_taken(figures));
    CoverFigures {
        name: fixed.clause.name.clone(),
        placed,
        premium: placed * figures.premium,
        rate_on_line: limit.map(|limit| figures.premium / limit),
        recovery: if placed > 0.0 { placed * figures.recovery } else { 0.0 },
        reinstatement_premium: placed * figures.reinstatement_premium,
        attachment_probability: figures.attachment,
        exhaustion_probability: figures.exhaustion,
        total_loss_probability: figures.total_loss,
        full_premium: Some(figures.premium),
        full_recovery: finite(figures.recovery),
        loss_on_line: limit.and_then(|limit| finite(figures.recovery / limit)),
        multiple: finite(figures.premium / figures.recovery),
        commission: ceded_income.map(|income| income - placed * figures.premium),
        ceded_income,
    }
}

/// The remarks that give each rate-on-line curve as it was fitted.
fn curves(covers: &Structure, figures: &[Priced]) -> Result<Vec<String>> {
    let mut remarks = Vec::new();
    for (position, fixed) in covers.iter().enumerate() {
        let Some(curve) = fixed.curve_to_fit() else { continue };
        let quotes = Curve::quotes(covers, position);
        let points: Vec<_> =
            quotes.iter().map(|&quote| (covers[quote].cover.limit(), figures[quote])).collect();
        let Curve { scale: Some(scale), power: Some(power), .. } = curve.fitted(&points)? else {
            continue;
        };
        let remark = format!(
            "The curve through the quotes for {} gives a rate on line of {scale:.4} × (loss on line)^{power:.4}.",
            crate::words::listed(quotes.iter().map(|&quote| &*covers[quote].clause.name))
        );
        if !remarks.contains(&remark) {
            remarks.push(remark);
        }
    }
    Ok(remarks)
}
