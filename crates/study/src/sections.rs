//! The sections that the reports on one contract have in common.

use cedent_core::{Evaluation, Result};
use cedent_fit::Fit;
use cedent_report::{Chart, Page, Report};

use crate::advice::Rival;
use crate::fitted;
use crate::reading::Reading;

impl Reading {
    /// Writes a report's sections on a contract, with what it would have paid on the claims.
    pub(crate) fn describe_contract(&self, report: Report<'_>, page: &mut Page) -> Result<()> {
        let report = report.with_period(self.period());
        match self.own_amounts() {
            Some(claims) => report.with_claims(&claims).write(page),
            None => report.write(page),
        }
    }

    /// Writes the sections on what a contract's figures rest on.
    pub(crate) fn describe_grounds(&self, found: &Evaluation, page: &mut Page) -> Result<()> {
        self.describe_claims(page)?;
        for rival in self.context.notes::<Rival>() {
            rival.describe(&self.problem, page);
        }
        self.describe_assumptions(found, page);
        Ok(())
    }

    /// Writes a report's section on each claims file.
    pub(crate) fn describe_claims(&self, page: &mut Page) -> Result<()> {
        let files = self.claims();
        let fits = self.context.notes::<Fit>();
        for (i, claims) in files.iter().enumerate() {
            page.heading("The claims").paragraph(&fitted::claims_in_words(claims));
            if let Some(currency) = claims.currency() {
                page.amounts_in(currency);
            }
            let fit = fits.get(i).filter(|_| fits.len() == files.len());
            if let Some(fit) = fit {
                page.paragraph(&format!(
                    "Fitted {}: {}. Where the line runs below the points, the fit understates \
                     large claims.",
                    fit.family,
                    fitted::estimates(fit)
                ));
            }
            let laws = Vec::from_iter(fit.map(|fit| (fit.family.as_str(), &*fit.law)));
            page.chart(&Chart::tail(claims, &laws))?;
        }
        Ok(())
    }
}
