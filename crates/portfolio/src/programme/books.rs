//! A programme's books: every year's money by line and by cover, from the ledger.

use cedent_core::{ClaimDistribution, Result};

use super::scores::Chosen;
use crate::Years;
use crate::ledger::Ledger;
use crate::terms::{Insured, Priced, stages};

/// One year, for the shares placed and times its exposure.
#[derive(Debug, Default)]
pub(super) struct Entry {
    pub(super) year: usize,
    /// By line: the claims, what is recovered of them, and the line's part of all premiums.
    pub(super) gross: Vec<f64>,
    pub(super) recovered: Vec<f64>,
    pub(super) paid: Vec<f64>,
    /// By cover. The premiums include reinstatements, and are less any commission.
    pub(super) recoveries: Vec<f64>,
    pub(super) premiums: Vec<f64>,
    /// What the last stage leaves of all losses.
    pub(super) retained: f64,
    /// The largest event, and the most that is kept of one. More exposure brings more events and
    /// not larger ones, so these are as settled.
    pub(super) largest: [f64; 2],
}

impl Entry {
    pub(super) fn net_cost(&self) -> f64 {
        self.retained + self.premiums.iter().sum::<f64>()
    }

    pub(super) fn net_of(&self, line: usize) -> f64 {
        self.gross[line] - self.recovered[line] + self.paid[line]
    }
}

/// Covers on their subject incomes, with their prices, on some years.
pub(super) struct Books<'a> {
    pub(super) years: &'a Years,
    chosen: Chosen<'a>,
    figures: &'a [Priced],
    /// For each cover, the lines that pay its premiums, with their shares of them.
    payers: Vec<Vec<(usize, f64)>>,
    /// The premiums of a year without a recovery, by cover and by line.
    quiet: [Vec<f64>; 2],
}

impl<'a> Books<'a> {
    /// A cover on several lines is split by their subject incomes, or where those are not known, by
    /// their expected claims.
    pub(super) fn new(
        years: &'a Years,
        chosen: Chosen<'a>,
        figures: &'a [Priced],
        insured: &Insured,
    ) -> Self {
        let Chosen { covers, shares } = chosen;
        let mut payers = vec![Vec::new(); covers.len()];
        let (mut income, mut claims) = (insured.gross.clone(), None);
        for stage in stages(covers) {
            for &cover in &stage {
                let lines = &covers[cover].clause.lines;
                payers[cover] = covers[cover].subject_income(&income).split(lines).collect();
                if payers[cover].iter().any(|payer| payer.1.is_nan() || payer.1 < 0.0) {
                    let claims = claims.get_or_insert_with(|| years.means());
                    payers[cover] = crate::terms::split(claims, lines).collect();
                }
            }
            let cost = |&i: &usize| (&*covers[i], shares[i] * covers[i].income_taken(&figures[i]));
            income = income.less(stage.iter().map(cost));
        }
        let quiet = |i: usize| shares[i] * covers[i].premium_as_if(figures[i].premium, 0.0, 1.0);
        let premiums: Vec<f64> = (0..covers.len()).map(quiet).collect();
        let mut paid = vec![0.0; years.lines().len()];
        for (payers, premium) in payers.iter().zip(&premiums) {
            payers.iter().for_each(|&(line, part)| paid[line] += part * premium);
        }
        Self { years, chosen, figures, payers, quiet: [premiums, paid] }
    }

    /// Settles the years in order, and shows `read` each. It is an error if covers pay more than a loss.
    pub(super) fn each_year(&self, read: impl FnMut(&Entry) -> Result<()>) -> Result<()> {
        self.each_year_in_part(|_| true, read)
    }

    /// The same, but only the years that are wanted `in_full` have their premiums, their figures
    /// by cover and their claims by line.
    pub(super) fn each_year_in_part(
        &self,
        in_full: impl Fn(usize) -> bool,
        mut read: impl FnMut(&Entry) -> Result<()>,
    ) -> Result<()> {
        let Chosen { covers, shares } = self.chosen;
        let placed: Vec<usize> = (0..covers.len()).filter(|&cover| shares[cover] != 0.0).collect();
        let mut entry = Entry::default();
        Ledger::of_placed(self.years, covers, shares).settle(0..self.years.count(), |ledger| {
            let page = &ledger.page;
            let mut events = page.events().peekable();
            for (place, (&year, passed_over)) in
                page.years.iter().zip(&page.passed_over).enumerate()
            {
                let exposure = self.years.exposure_of(year);
                entry.year = year;
                zeros(&mut entry.recovered, self.years.lines().len());
                entry.retained = exposure * passed_over.total;
                entry.largest = [passed_over.largest; 2];
                while let Some((_, parts, is_event)) = events.next_if(|event| event.0 == year) {
                    let (mut gross, mut left) = (0.0, 0.0);
                    for part in parts {
                        let recredited = ledger.recredited.get(part).unwrap_or(&0.0);
                        entry.recovered[page.line_of(part)] +=
                            exposure * (page.gross[part] - page.left[part] + recredited);
                        gross += page.gross[part];
                        left += page.left[part];
                    }
                    entry.retained += exposure * left;
                    if is_event {
                        entry.largest = [entry.largest[0].max(gross), entry.largest[1].max(left)];
                    }
                }
                if in_full(year) {
                    self.years.totals_by_line(year, &mut entry.gross);
                    let settled = placed.iter().map(|&cover| (cover, ledger.totals[cover][place]));
                    self.enter_covers(&mut entry, settled, exposure);
                }
                read(&entry)?;
            }
            Ok(())
        })
    }

    /// `settled` is each placed cover with its recovery for 100%. In most years most covers have none.
    fn enter_covers(
        &self,
        entry: &mut Entry,
        settled: impl Iterator<Item = (usize, f64)>,
        exposure: f64,
    ) {
        zeros(&mut entry.recoveries, self.figures.len());
        entry.premiums.clone_from(&self.quiet[0]);
        entry.paid.clone_from(&self.quiet[1]);
        for (cover, recovery) in settled.filter(|own| own.1 != 0.0 || exposure != 1.0) {
            let (fixed, share) = (&self.chosen.covers[cover], self.chosen.shares[cover]);
            let premium =
                share * fixed.premium_as_if(self.figures[cover].premium, recovery, exposure);
            let further = premium - std::mem::replace(&mut entry.premiums[cover], premium);
            entry.recoveries[cover] = share * exposure * recovery;
            self.payers[cover].iter().for_each(|&(line, part)| entry.paid[line] += part * further);
        }
    }
}

fn zeros(amounts: &mut Vec<f64>, count: usize) {
    amounts.clear();
    amounts.resize(count, 0.0);
}

/// The largest event at each return period, gross and net.
pub(super) type AtPeriods = [Vec<f64>; 2];

/// The largest event of each year, gross and net.
#[derive(Default)]
pub(super) struct Largest([Vec<f64>; 2]);

impl Largest {
    pub(super) fn add(&mut self, entry: &Entry) {
        self.0.iter_mut().zip(entry.largest).for_each(|(all, largest)| all.push(largest));
    }

    pub(super) fn at_periods(self, years: &Years, periods: &[f64]) -> Result<AtPeriods> {
        let [gross, net] = self.0.map(|by_year| -> Result<Vec<f64>> {
            let law = years.law(by_year)?;
            periods.iter().map(|period| law.upper_quantile(period.recip())).collect()
        });
        Ok([gross?, net?])
    }
}
