//! How a contract is shown.

use cedent_core::{Result, Strategy};
use cedent_fit::Fit;
use cedent_report::{Chart, Grid, Page, Report, capitalised, contract_in_words, number};

use super::OneContract;
use crate::decision::{Chosen, Decision};
use crate::fit::{claims_in_words, estimates};
use crate::text::{parameters, proof, push_details, push_figures};

impl OneContract {
    pub(super) fn report<'a>(&'a self, chosen: &'a Chosen<Self>) -> Report<'a> {
        let report = match chosen {
            Chosen::Best(best) => Report::of_solution(&self.problem, best),
            Chosen::Given(found) => Report::of_contract(&self.problem, found),
        };
        report.with_period(self.period())
    }

    /// The market's name for a family of contracts. On each claim, a stop loss is an excess of loss.
    pub(super) fn family_in_words(&self, name: &str) -> String {
        let is_per_claim = self.problem.frequency().is_some();
        let words = match name {
            "stop-loss" if is_per_claim => "excess of loss",
            "layer" if is_per_claim => "excess of loss with a limit",
            "change-loss" if is_per_claim => "share of an excess of loss",
            "change-loss" => "share of a stop loss",
            "truncated-stop-loss" if is_per_claim => "truncated excess of loss",
            "given" => "contract given",
            other => other,
        };
        capitalised(words).replace('-', " ")
    }

    /// A terminal's first table.
    pub(super) fn summary(&self, found: &Chosen<Self>) -> Grid {
        let mut grid = Grid::pairs();
        let is_per_claim = self.problem.frequency().is_some() && found.premium > 0.0;
        let basis = if is_per_claim { ", on each claim" } else { "" };
        grid.pair("Contract", contract_in_words(&*found.contract) + basis);
        let terms = found.contract.table().unwrap_or_default();
        if terms.entries().any(|entry| entry.1.is_number()) {
            grid.pair("", parameters(&terms));
        }
        if let Some(policy) = &found.policy {
            grid.pair("Policy pays", contract_in_words(&**policy));
        }
        grid.pair(self.aims().name, number(found.objective));
        let totals = [("Ceded", found.ceded), ("Retained", found.retained)];
        push_figures(
            &mut grid,
            &self.choice(found),
            totals.map(|(name, of)| (name, of.mean, of.variance)),
        );
        push_details(&mut grid, &found.details);
        let Some(best) = found.best() else { return grid };
        grid.pair("Status", proof(best.status, &best.solver, best.gap, best.objective));
        let Some(strategy) = &best.strategy else { return grid };
        push_details(&mut grid, &strategy.details());
        let switches = strategy.switch_points();
        if !switches.is_empty() {
            let shown: Vec<String> = switches.iter().take(8).map(|&at| number(at)).collect();
            let more = if switches.len() > shown.len() { "; …" } else { "" };
            grid.pair("Switch points", shown.join("; ") + more);
        }
        grid
    }

    /// Writes a report's section on each claims file.
    pub(crate) fn describe_claims(&self, page: &mut Page) -> Result<()> {
        let (files, fits) = (self.claims(), self.context.notes::<Fit>());
        for (i, claims) in files.iter().enumerate() {
            page.heading("The claims").paragraph(&claims_in_words(claims));
            if let Some(currency) = claims.currency() {
                page.amounts_in(currency);
            }
            let fit = fits.get(i).filter(|_| fits.len() == files.len());
            if let Some(fit) = fit {
                let reading =
                    "Where the line runs below the points, the fit understates large claims";
                page.paragraph(&format!("{}. {reading}.", fit_in_words(fit)));
            }
            let laws = Vec::from_iter(fit.map(|fit| (fit.family.as_str(), &*fit.law)));
            page.chart(&Chart::tail(claims, &laws))?;
        }
        Ok(())
    }
}

pub(super) fn fit_in_words(fit: &Fit) -> String {
    format!("Fitted {}: {}", fit.family, estimates(fit))
}

pub(super) fn by_surplus(strategy: &dyn Strategy) -> Grid {
    let decade = 10.0_f64.powf(strategy.horizon().log10().floor() - 2.0);
    let round =
        [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0].map(|times| times * decade);
    Grid::of(&round[..round.partition_point(|&surplus| surplus <= strategy.horizon())])
        .column("Surplus", |&surplus| number(surplus))
        .column("Ruin probability", |&surplus| number(strategy.ruin_probability(surplus)))
        .column("Contract", |&surplus| contract_in_words(&*strategy.contract(surplus)))
        .into()
}
