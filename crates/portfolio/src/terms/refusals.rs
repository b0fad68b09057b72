//! What is refused of a programme's covers before any is settled.

use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{Error, Result};
use cedent_minimise::Domain;

use super::curve::Curve;
use super::fixed::{Fixed, Structure};
use super::income::is_share;
use super::price::Price;
use super::schedule::Schedule;
use crate::{Basis, Form};

impl Schedule {
    /// Builds the covers at the ends of their ranges, so that a mistake shows before any search.
    pub(super) fn check(&self) -> Result<()> {
        for (index, cover) in self.covers.iter().enumerate() {
            self.check_cover(index).map_err(|error| cover.clause.blame(error))?;
        }
        let [low, high] = [Domain::low, Domain::high].map(|end| self.terms_at(end));
        let ends = [&low, &high].map(|values| self.structure(values));
        // Terms may contradict each other at both ends and still agree in between.
        if let [Err(error), Err(other)] = &ends
            && error == other
        {
            return Err(error.clone());
        }
        for covers in ends.iter().flatten() {
            self.check_order(covers)?;
            check_curves(covers)?;
        }
        ends[0].as_ref().map_or(Ok(()), |base| self.check_commissions(base, &low, &high))
    }

    fn check_cover(&self, index: usize) -> Result<()> {
        let cover = &self.covers[index];
        if self.covers[..index].iter().any(|other| other.clause.name == cover.clause.name) {
            return Err(Error::invalid("an earlier cover has the same name").at("name"));
        }
        if cover.is_above && index == 0 {
            return Err(Error::invalid("there is no cover before it to be above").at("retention"));
        }
        let Some(quote) = cover.quoted_as() else { return Ok(()) };
        let advice = format!(
            "a quoted `{quote}` holds only for fixed terms, so only `placed` may be open; price the \
             cover by a principle, or list each quote as a cover of its own"
        );
        if let Some(term) = cover.open.iter().find(|term| term.choice.is_open()) {
            return Err(Error::invalid(format!("it is open, but {advice}")).at(term.path.join(".")));
        }
        if cover.is_above && self.covers[index - 1].has_open_top {
            let message = format!("it moves with the open terms of the cover below, but {advice}");
            return Err(Error::invalid(message).at("retention"));
        }
        Ok(())
    }

    /// Refuses a proportional cover and a layer on one line, if nothing says which comes first.
    fn check_order(&self, covers: &Structure) -> Result<()> {
        if self.covers.iter().any(|cover| cover.table.get("stage").is_some()) {
            return Ok(());
        }
        let of_form = |forms: &'static [Form]| {
            covers
                .iter()
                .filter(|fixed| forms.contains(&fixed.cover.form()))
                .map(|fixed| &fixed.clause)
        };
        for share in of_form(&[Form::Proportional]) {
            if let Some(layer) = of_form(&[Form::Layer, Form::StopLoss])
                .find(|layer| layer.shares_a_line_with(share))
            {
                return Err(share.blame(Error::invalid(format!(
                    "it shares a line with `{}`, and their order decides what each pays; give the one \
                     that applies to what the other leaves the `stage` 2, or give both the `stage` 1 \
                     if both apply to the gross loss",
                    layer.name
                ))));
            }
        }
        Ok(())
    }

    /// Refuses a stop loss whose amounts look like loss ratios, and as money are next to nothing
    /// beside the `expected` claims of its lines.
    pub(crate) fn check_units(&self, expected: impl Fn(&[bool]) -> Result<f64>) -> Result<()> {
        /// The greatest number that may be a ratio or a percentage, and the share of the expected
        /// claims below which a retention of that size would be passed in nearly any year.
        const RETENTIONS: [(f64, f64); 2] = [(3.0, 0.1), (300.0, 0.02)];
        /// The same for a limit, and for a retention that only some events count towards.
        const OTHERS: [(f64, f64); 1] = [(300.0, 1e-3)];
        for fixed in self.structure(&self.terms_at(Domain::high)).unwrap_or_default() {
            let terms = fixed.written.table(&fixed.values, 1.0);
            if fixed.cover.form() != Form::StopLoss || terms.get("of_income").is_some() {
                continue;
            }
            let retentions =
                if fixed.cover.basis() == Basis::Total { &RETENTIONS[..] } else { &OTHERS };
            for (key, suspect) in [("retention", retentions), ("limit", &OTHERS)] {
                let Some(amount) = terms.number(key).filter(|&amount| amount > 0.0) else {
                    continue;
                };
                let Some((_, share)) = suspect.iter().find(|(most, _)| amount <= *most) else {
                    continue;
                };
                let claims = expected(&fixed.clause.lines)?;
                if amount < share * claims {
                    return Err(fixed.clause.blame(Error::invalid(format!(
                        "{amount} looks like a loss ratio, but is read as an amount of money, beside \
                         expected claims of {claims:.0} a year; if the retention and the limit are shares \
                         of the income, such as 0.8 for 80%, add `of_income = true`, and if they are \
                         money, `of_income = false`"
                    ))
                    .at(key)));
                }
            }
        }
        Ok(())
    }

    /// For as-if years with an exposure, which are settled as they stand: refuses a term on the year's
    /// total that is a share of the income, since that is the income of another year, and warns of a
    /// stop loss in money.
    pub(crate) fn check_as_if(&self, context: &Context) -> Result<()> {
        let ends = [Domain::low, Domain::high].map(|end| self.terms_at(end));
        for fixed in ends.iter().find_map(|values| self.structure(values).ok()).unwrap_or_default()
        {
            let (cover, is_stop_loss) = (&fixed.written, fixed.cover.form() == Form::StopLoss);
            let annual = match is_stop_loss {
                true => ["retention", "limit"],
                false => ["aggregate_deductible", "aggregate_limit"],
            };
            let is_of_income =
                |key: &&str| cover.table.table(key).is_some_and(|own| is_share(&own));
            if let Some(key) = annual.into_iter().find(is_of_income) {
                let message = "it is a share of the income of `to_year`, but years with an `exposure` are \
                               settled before they are scaled to that year; scale the losses in the table \
                               and leave `exposure` out, or fit `claims` and a `frequency` to them";
                return Err(cover.clause.blame(Error::invalid(message).at(key)));
            }
            if is_stop_loss {
                context.warn(format!(
                    "`{}` is settled on each year's claims before the `exposure` scales them, so it does \
                     not respond to the totals that are shown.",
                    cover.clause.name
                ));
            }
        }
        Ok(())
    }

    /// Refuses an open term that a commission gives away. `base` has every term `low`.
    fn check_commissions(&self, base: &Structure, low: &[f64], high: &[f64]) -> Result<()> {
        let owners =
            self.covers.iter().flat_map(|cover| cover.open.iter().map(move |term| (cover, term)));
        for (position, (cover, term)) in
            owners.enumerate().filter(|(_, (_, term))| term.choice.is_open())
        {
            let mut values = low.to_vec();
            values[position] = high[position];
            let index = cover.clause.index;
            let is_free = |other: Vec<Arc<Fixed>>| is_same_own_price(&base[index], &other[index]);
            if self.structure(&values).is_ok_and(is_free) {
                let message = "it is open, but the quoted commission holds only for fixed terms: \
                               the price would be the same for more cover";
                return Err(cover.clause.blame(Error::invalid(message).at(term.path.join("."))));
            }
        }
        Ok(())
    }
}

/// Refuses a curve that has fewer quotes to go through than numbers to fit.
fn check_curves(covers: &Structure) -> Result<()> {
    for (position, fixed) in covers.iter().enumerate() {
        let Some(curve) = fixed.curve_to_fit() else { continue };
        let (needed, quotes) = (curve.unknowns(), Curve::quotes(covers, position).len());
        if quotes < needed {
            let message = format!(
                "its curve has to be fitted to at least {needed} quoted layers with the same `lines`, \
                 and there are {quotes}; list more quotes, with `placed = 0` if they are not bought, \
                 or give the curve's `scale` and `power`"
            );
            return Err(fixed.clause.blame(Error::invalid(message).at("premium")));
        }
    }
    Ok(())
}

/// Whether two versions of a cover that sets its own price cost the same.
fn is_same_own_price(one: &Fixed, other: &Fixed) -> bool {
    matches!(one.price, Price::Own { .. })
        && one.yearly_premium(0.0, 0.0) > 0.0
        && one.yearly_premium(0.0, 0.0) == other.yearly_premium(0.0, 0.0)
}
