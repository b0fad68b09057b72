//! Another family that fits about as well, and would change the answer.

use std::sync::Arc;

use cedent_core::{Contract, Evaluation, Result, Table, checkpoint};
use cedent_fit::Fit;
use cedent_report::{Cell, Grid, Page, contract_in_words, money};

use super::Subject;
use crate::contract::OneContract;
use crate::decision::Origin;

/// Within this much AIC, the claims hardly tell two families apart (Burnham and Anderson).
const ABOUT_AS_WELL: f64 = 2.0;
/// A premium or a term that differs by this share is worth a warning.
const MATERIAL: f64 = 0.15;
/// If the same contract's figures differ by less, the problem is not solved again.
const SLIGHT: f64 = 0.03;

/// The answer under another family, which a reading keeps for its report.
#[derive(Debug)]
pub(crate) struct Rival {
    own_family: String,
    own: Evaluation,
    family: String,
    /// How far its AIC lies above that of the problem's own family.
    aic_above: f64,
    /// The same contract under it.
    same: Evaluation,
    /// The best contract under it, if the problem was solved and that is materially another.
    best: Option<Evaluation>,
}

/// How far apart two figures are, as a share of the smaller.
fn change(one: f64, other: f64) -> f64 {
    if one == other { 0.0 } else { (one - other).abs() / one.abs().min(other.abs()) }
}

/// The greatest change in the terms and the premium of two contracts.
fn change_of_terms(one: &Evaluation, other: &Evaluation) -> f64 {
    let of_term =
        |name| Some(change(one.contract.parameter(name)?, other.contract.parameter(name)?));
    let terms = ["retention", "limit", "share"].into_iter().filter_map(of_term);
    terms.fold(change(one.premium, other.premium), f64::max)
}

/// Warns if a family that fits about as well would change the premium or the contract.
pub(super) fn weigh(reading: &OneContract, found: &mut Evaluation, origin: Origin) -> Result<()> {
    let rival = Rival::strongest(reading, &found.contract, origin);
    // A rival that fails is passed over, but not one that was cancelled.
    checkpoint()?;
    if let Some(rival) = rival {
        found.warnings.push(rival.warning(Subject::Contract));
        reading.context.note(Arc::new(rival));
    }
    Ok(())
}

/// The same warning for a cover on one line of a programme, whose `reading` has the net premium.
pub(crate) fn on_family(reading: &OneContract, cover: &Arc<dyn Contract>) -> Option<String> {
    Rival::strongest(reading, cover, Origin::Given).map(|rival| rival.warning(Subject::Cover))
}

impl Rival {
    /// The family under which a contract's figures differ most, if that is material.
    fn strongest(
        reading: &OneContract,
        contract: &Arc<dyn Contract>,
        origin: Origin,
    ) -> Option<Self> {
        let (claims, fit) =
            (reading.own_claims()?, reading.context.notes::<Fit>().into_iter().next()?);
        // A Pareto tail's AIC is that of its excesses alone, and `ambiguity` has weighed the others.
        let is_one_law = reading.is_fitted() && reading.problem.models().len() <= 1;
        if !is_one_law || fit.family == "pareto-tail" {
            return None;
        }
        let ranking = cedent_fit::rank_once(&claims, &reading.context).ok()?;
        // If the family that was asked for fits worse than others, only the best of them count.
        let margin = ABOUT_AS_WELL + (ranking.fits[0].aic - fit.aic).min(0.0);
        let own = reading.problem.evaluate(contract.clone()).ok()?;
        let under = |other: &Fit| {
            let changes = Table::new().with("claims.family", other.family.as_str());
            let problem = reading.study.varied(&changes).ok()?.read::<OneContract>().ok()?.problem;
            // The contract applies to the policy that the answer sells.
            let selling = match own.policy.clone() {
                Some(policy) => problem.to_builder().policy(policy).build().ok()?,
                None => problem.clone(),
            };
            let same = selling.evaluate(contract.clone()).ok()?;
            let distance =
                change(same.premium, own.premium).max(change(same.objective, own.objective));
            Some((distance, other.family.clone(), other.aic - fit.aic, problem, same))
        };
        let rivals = ranking.rivals(&fit, margin).filter_map(under);
        let (distance, family, aic_above, problem, same) =
            rivals.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_worth_solving =
            origin == Origin::Best && distance > SLIGHT && !problem.treaty().is_dynamic();
        let best = is_worth_solving.then(|| reading.study.optimise(&problem).ok()).flatten();
        let best =
            best.map(|best| best.evaluation).filter(|best| change_of_terms(best, &same) > MATERIAL);
        let is_material = change(same.premium, own.premium) > MATERIAL || best.is_some();
        is_material.then(|| Self {
            own_family: fit.family.clone(),
            own,
            family,
            aic_above,
            same,
            best,
        })
    }

    fn warning(&self, subject: Subject) -> String {
        let Self { own_family, family, aic_above, .. } = self;
        let how = if *aic_above < -ABOUT_AS_WELL { "better than" } else { "about as well as" };
        let side = if *aic_above < 0.0 { "lower" } else { "higher" };
        let (figure, remedy) = match subject {
            Subject::Contract => (
                "the premium for this contract",
                ", and `ambiguity.within_aic = 2` finds the contract that is best under the worst of them",
            ),
            Subject::Cover => ("the expected recovery before annual terms", ""),
        };
        let mut effects = Vec::new();
        if self.same.premium != self.own.premium {
            let [new, old] = [self.same.premium, self.own.premium].map(money);
            effects.push(format!("{figure} is {new} instead of {old}"));
        }
        if let Some(best) = &self.best {
            let [new, old] = [best, &self.own].map(|found| contract_in_words(&*found.contract));
            effects.push(format!("the best contract is {new} instead of {old}"));
        }
        format!(
            "The `{family}` family fits {how} the `{own_family}` (its AIC is {:.1} {side}), and \
             under it {}. `claims.family` chooses between them{remedy}.",
            aic_above.abs(),
            effects.join(", and ")
        )
    }

    /// Writes a report's section that shows both families.
    pub(crate) fn describe(&self, criterion: &str, page: &mut Page) {
        let mut rows = vec![(&self.own_family, &self.own), (&self.family, &self.same)];
        rows.extend(self.best.as_ref().map(|best| (&self.family, best)));
        let figures = Grid::of(&rows)
            .column("Family", |(family, _)| *family)
            .column("Contract", |(_, found)| contract_in_words(&*found.contract))
            .column("Premium", |(_, found)| Cell::money(found.premium))
            .column("Expected recoveries", |(_, found)| Cell::money(found.ceded.mean))
            .column(criterion, |(_, found)| Cell::money(found.objective));
        let last =
            self.best.as_ref().map_or("", |_| " The last row is the best contract under it.");
        page.heading("If the claims follow another law").paragraph(&format!(
            "The claims do not rule out the {} family, under which the figures differ.{last}",
            self.family
        ));
        page.grid(&figures.into());
    }
}
