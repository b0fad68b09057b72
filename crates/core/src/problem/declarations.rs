//! A utility that is not concave on the wealths that a problem can reach loses its declaration, and
//! so does a variance loading with a kink.
//!
//! Optimisers read only declared structure, so each of them then treats it as a bare plug-in.

use std::sync::Arc;

use super::Problem;
use crate::functions::is_smooth_up_to;
use crate::restated::Restated;
use crate::{CriterionStructure, Party, PremiumStructure, Result, RiskCriterion, Utility, generic};

impl Problem {
    /// The problem without the declarations that rest on a function which fails its test.
    pub(super) fn with_declarations_tested(self) -> Result<Self> {
        let mut parts = self.to_builder();
        let mut is_changed = false;
        let insurers = [(Party::Insurer, &mut parts.criterion)];
        let reinsurers = parts.reinsurer.criterion.iter_mut().map(|own| (Party::Reinsurer, own));
        let bounded = parts.constraints.iter_mut().map(|own| (own.party(), &mut own.criterion));
        for (party, criterion) in insurers.into_iter().chain(reinsurers).chain(bounded) {
            if !self.keeps_its_structure(&**criterion, party)? {
                let mut bare = Restated::named(criterion.clone(), criterion.name());
                bare.structure = Some(CriterionStructure::Unknown);
                bare.warning = Some(format!(
                    "The utility of `{}` is not concave at every wealth that can be reached, so no \
                     contract is proved best under it.",
                    criterion.name()
                ));
                *criterion = Arc::new(bare);
                is_changed = true;
            }
        }
        if let Some(structure) = self.lesser_structure()? {
            let mut lesser = Restated::named(parts.premium, self.premium().name());
            lesser.structure = Some(structure);
            parts.premium = Arc::new(lesser);
            is_changed = true;
        }
        if is_changed { parts.build() } else { Ok(self) }
    }

    /// What still holds of the principle, if its form does not.
    fn lesser_structure(&self) -> Result<Option<PremiumStructure>> {
        let (declared, nothing) = (self.premium().structure(), PremiumStructure::new());
        if let Some((utility, wealth)) = declared.as_zero_utility() {
            let is_concave = self.is_concave_in_reach(&*utility, wealth, Party::Reinsurer)?;
            return Ok((!is_concave).then_some(nothing));
        }
        let Some((_, g)) = declared.as_variance_related().filter(|form| !form.1.is_known_smooth())
        else {
            return Ok(None);
        };
        let whole = self.total(self.reinsurer_claims().clone())?;
        let most = whole.variance()?;
        if most == 0.0 || is_smooth_up_to(&*g, most) {
            return Ok(None);
        }
        // A contract that is not monotone can vary more than the loss, up to its second moment.
        let is_convex = g.is_convex_up_to(most + whole.mean()?.powi(2));
        Ok(Some(if is_convex { nothing.convex() } else { nothing }))
    }

    fn keeps_its_structure(&self, criterion: &dyn RiskCriterion, party: Party) -> Result<bool> {
        use CriterionStructure::{ExpectedUtility, RankDependentUtility};
        let (ExpectedUtility(utility) | RankDependentUtility(utility, _)) = criterion.structure()
        else {
            return Ok(true);
        };
        let wealth = match party {
            Party::Insurer => self.insurer().surplus() + self.income(),
            Party::Reinsurer => self.reinsurer().surplus(),
        };
        self.is_concave_in_reach(&*utility, wealth, party)
    }

    /// A party can lose the greatest loss, and pays or gains up to the premium for all of it.
    fn is_concave_in_reach(
        &self,
        utility: &dyn Utility,
        wealth: f64,
        party: Party,
    ) -> Result<bool> {
        if utility.is_known_concave() {
            return Ok(true);
        }
        let mut loss = 0.0_f64;
        for law in self.laws() {
            loss = loss.max(self.total(law.clone())?.upper_quantile(generic::LEAST_COMPUTED_TAIL)?);
        }
        let whole = self.total(self.reinsurer_claims().clone())?;
        let premium = self.price(&*whole).ok().filter(|price| price.is_finite()).unwrap_or(loss);
        let most = self.treaty().spend().or(self.treaty().budget());
        let premium = most.map_or(premium, |most| most.min(premium));
        let range = match party {
            Party::Insurer => [wealth - loss - premium, wealth],
            Party::Reinsurer => [wealth - loss, wealth + premium],
        };
        Ok(utility.is_concave_on(range, wealth, whole.typical_loss()?))
    }
}
