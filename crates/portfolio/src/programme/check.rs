//! The one way out for a programme's figures and for every answer of a search.
//!
//! Figures have to give net = gross − recoveries + premiums by a route of their own. An answer has
//! to be one of the choices allowed, to score the same again, and to lie within its bound.

use std::sync::Arc;

use cedent_core::goal::Goal;
use cedent_core::{Certificate, Discrete, Error, ErrorKind, Law, Party, Result, Status};
use cedent_minimise::Domain;

use super::books::Entry;
use super::cautions;
use super::problem::Programme;
use super::scores::Scores;
use crate::appraisal::{Appraisal, Method, Search};
use crate::double_cover::DoubleCover;
use crate::ledger::OVERPAID;
use crate::search::{Searched, Trial};
use crate::words::amount;
use crate::{Years, no_gaps};

/// Two scores of one answer may differ by this share, as the exact method's grids do.
const SAME_SCORE: f64 = 1e-6;
/// An objective near 0 is judged against this share of a year's losses.
const LEAST_SIZE: f64 = 1e-6;
/// The two routes to a year's cost agree to this share: each stage may pass a loss in rounding.
const SAME_COST: f64 = 100.0 * OVERPAID;
/// A large table is balanced on a spread of at most so many years, and about this share of the worst.
const SPREAD_YEARS: usize = 5_000;
const WORST_SHARE: f64 = 0.02;
/// An exact mean or quantile may be off by this share where the cost has steps that no grid resolves.
const UNRESOLVED: f64 = 1e-3;
/// Sound exact figures fail a test on drawn years with a chance below e to the minus this.
const SURPRISE: f64 = 25.0;

/// Whether a year is among those whose `net` cost is held against the ledger: the worst, on which a
/// tail rests, and an even spread of the others. That is all years unless there are very many.
pub(super) fn years_to_balance(net: &[f64]) -> impl Fn(usize) -> bool {
    let stride = net.len().div_ceil(SPREAD_YEARS);
    let mut spread: Vec<f64> = net.iter().copied().step_by(stride).collect();
    let worst = (WORST_SHARE * spread.len() as f64) as usize;
    let least = *spread.select_nth_unstable_by(worst, |a, b| b.total_cmp(a)).1;
    move |year| year % stride == 0 || net[year] > least || net[year].is_nan()
}

/// Holds a year's `net` cost, as a sum of the covers' columns, against what the ledger leaves of its
/// losses plus its premiums. `premium` is the size of those.
pub(super) fn year_balances(years: &Years, entry: &Entry, net: f64, premium: f64) -> Result<()> {
    let settled = entry.net_cost();
    if (settled - net).abs()
        <= SAME_COST * (years.totals()[entry.year] + settled.abs() + premium.abs())
    {
        return Ok(());
    }
    Err(Error::not_reached(format!(
        "the books do not balance: {} costs {} when it is settled loss by loss, and {} by the \
         covers' yearly recoveries; a cover of your own has to pay the same whenever it is shown the \
         same year, and nothing up to its threshold",
        years.label(entry.year),
        amount(settled),
        amount(net)
    )))
}

/// Holds exact figures against the covers' own means, and against the net `costs` of drawn years that
/// the ledger has settled. If they fail, the exact method declines.
pub(super) fn exact_balances(appraisal: &Appraisal, costs: &[f64]) -> Result<()> {
    let declined = |what: String| Err(Error::not_covered(format!("the exact {what}")));
    let margins = appraisal
        .by_cover
        .iter()
        .map(|cover| cover.premium + cover.reinstatement_premium - cover.recovery);
    let net = appraisal.gross.mean + margins.sum::<f64>();
    let size = appraisal.gross.mean + appraisal.premium.abs();
    if (net - appraisal.net.mean).abs() > UNRESOLVED * size {
        return declined(format!(
            "net mean of {} is not the {} that the covers' own figures give",
            amount(appraisal.net.mean),
            amount(net)
        ));
    }
    let count = costs.len() as f64;
    let share_above =
        |amount: f64| costs.iter().filter(|&&cost| cost > amount).count() as f64 / count;
    for row in &appraisal.return_periods {
        // Bernstein's inequality, for the share of the years that pass a quantile.
        let chance = row.period.recip();
        let slack = (2.0 * SURPRISE * chance * (1.0 - chance) / count).sqrt() + SURPRISE / count;
        let blur = UNRESOLVED * (row.net.abs() + row.gross) + f64::MIN_POSITIVE;
        if share_above(row.net + blur) > chance + slack
            || share_above(row.net - blur) < chance - slack
        {
            return declined(format!(
                "net cost at {} years is not that of years settled loss by loss",
                row.period
            ));
        }
    }
    Ok(())
}

impl Programme {
    /// The answer with its status. The criterion itself has scored it on the whole law, and that
    /// score, not the search's, is held against the constraints and the search's bound.
    pub(super) fn checked(
        &self,
        goal: &Goal,
        appraisal: Appraisal,
        found: Searched,
    ) -> Result<(Appraisal, Trial)> {
        let mut appraisal = feasible(appraisal, found.bound == Some(f64::INFINITY))?;
        let (terms, shares) = (&found.best.terms, &found.best.placement.shares);
        self.require_admissible(terms, shares)?;
        let certificate = self.certificate(goal, &appraisal, &found)?;
        let (status, gap, warning) = certificate
            .map_or((Status::BestFound, None, None), |own| (own.status, own.gap, own.warning));
        appraisal.warnings.extend(warning);
        if goal.objective.sign * appraisal.objective == f64::INFINITY {
            appraisal.warnings.push("The criterion is infinitely bad for every programme tried, so the choice means nothing.".into());
        }
        let verdicts = appraisal.constraints.iter_mut().zip(&goal.constraints);
        for ((verdict, bound), &multiplier) in verdicts.zip(&found.best.placement.multipliers) {
            verdict.multiplier = bound.multiplier(
                Some(multiplier).filter(|multiplier| multiplier.is_finite() && gap.is_some()),
            );
        }
        appraisal.notes.extend(cautions::of_ranges(&self.schedule, terms, shares));
        appraisal.search =
            Some(Search { solver: found.solver.into(), status, gap, structures: found.tried });
        Ok((appraisal, found.best))
    }

    /// Refuses values that were not among the choices, and slices placed twice or not at all where
    /// that is forbidden. Covers that pay more than a loss have been refused by the ledger.
    fn require_admissible(&self, terms: &[f64], shares: &[f64]) -> Result<()> {
        let domains = self.schedule.terms().chain(self.schedule.shares());
        let is_outside = |&(domain, &value): &(&Domain, &f64)| {
            (domain.nearest(value) - value).abs() > OVERPAID * value.abs().max(1.0)
        };
        if let Some((_, value)) = domains.zip(terms.iter().chain(shares)).find(is_outside) {
            return Err(Error::not_reached(format!(
                "the search chose {value}, which is not allowed"
            )));
        }
        let covers = self.schedule.structure(terms)?;
        // Slices that follow the subject income were held to `no_overlap` when they were settled.
        let is_known = !covers.iter().any(|fixed| fixed.moves_with_income());
        let overlap =
            DoubleCover::forbidden(&covers, shares).filter(|_| is_known).map(|found| found.error);
        let refusal = overlap.or_else(|| no_gaps::find(&covers, shares).map(|found| found.error));
        refusal.map_or(Ok(()), |error| {
            Err(Error::not_reached(format!("in the search's answer {}", error.message())))
        })
    }

    /// It is `None` if the search claims nothing that could be checked.
    fn certificate(
        &self,
        goal: &Goal,
        appraisal: &Appraisal,
        found: &Searched,
    ) -> Result<Option<Certificate>> {
        let cost = goal.objective.sign * appraisal.objective;
        let size = cost.abs().max(LEAST_SIZE * goal.unit);
        let is_beyond_noise = |excess: f64| excess > SAME_SCORE * size;
        if is_beyond_noise((cost - found.best.merit().cost).abs()) {
            let reason = format!(
                "`{}` gives it another score than its declared structure does",
                goal.objective.criterion.name()
            );
            return Ok(Some(Certificate::refused(found.solver, &reason)));
        }
        let Some(gap) = found.bound.map(|bound| cost - bound).filter(|gap| gap.is_finite()) else {
            return Ok(None);
        };
        let bare =
            if appraisal.method == Method::Exact { None } else { self.cost_without_cover(goal)? };
        Certificate::of(found.solver, (cost, gap), bare, size, |excess| Ok(is_beyond_noise(excess)))
            .map(Some)
    }

    /// The cost of buying nothing on the years, if that is among the choices and meets the constraints.
    fn cost_without_cover(&self, goal: &Goal) -> Result<Option<f64>> {
        if self.schedule.shares().any(|share| share.low() > 0.0) {
            return Ok(None);
        }
        let years = self.losses.years()?;
        let gross: Law = Arc::new(years.law(years.totals().to_vec())?);
        let nothing: Law = Arc::new(Discrete::constant(0.0)?);
        let scores = Scores::new(goal, Vec::new(), |measure| {
            Ok(measure.position(
                if measure.party == Party::Insurer { &gross } else { &nothing }.clone(),
                0.0,
            ))
        });
        match scores {
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(None),
            Ok(scores) if scores.constraints.iter().any(|bound| !bound.is_met || bound.binds) => {
                Ok(None)
            }
            scores => Ok(Some(goal.objective.sign * scores?.objective)),
        }
    }
}

/// The appraisal, or the error that says how near it comes to the constraints.
pub(super) fn feasible(appraisal: Appraisal, is_proved: bool) -> Result<Appraisal> {
    if appraisal.constraints.iter().all(|constraint| constraint.is_met) {
        return Ok(appraisal);
    }
    let values: Vec<String> = appraisal.constraints.iter().map(ToString::to_string).collect();
    let verdict = match appraisal.method {
        // Other years, or the laws that they were drawn from, may well meet a bound that these miss.
        Method::Simulated => "cannot be met on the drawn years, whose figures are estimates",
        _ if is_proved => "cannot be met by any choice of the covers",
        _ => "cannot be met by any programme that the search found",
    };
    let mut message =
        format!("the constraints {verdict}: the nearest leaves {}", values.join(", and "));
    // A slip in a price's unit is a usual cause, and there is no result to carry its warning.
    let known = cautions::of_constraints(&appraisal);
    for warning in appraisal.warnings.iter().filter(|warning| !known.contains(warning)) {
        message = format!("{message}. {}", warning.trim_end_matches('.'));
    }
    Err(Error::new(ErrorKind::NoSolution, message))
}
