#![doc = include_str!("../README.md")]

mod bands;
mod envelope;
mod mixed;
mod pool;
mod spread;

use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, Discrete, Error, Parameter, Placement, PremiumPrinciple, PremiumStructure,
    Result, Slice, register,
};

use self::envelope::Envelope;
use self::mixed::Mixed;
use self::pool::Pool;

/// A name and a principle.
type Reinsurer = (String, Arc<dyn PremiumPrinciple>);

const REINSURERS: Parameter = Parameter::kinds(
    "reinsurers",
    "Each reinsurer's principle",
    "premium",
    &[Parameter::text("name", "The reinsurer's name")],
);

/// The price of the cheapest split of the ceded total among several reinsurers.
///
/// Three sorts of market have a formula for the split:
///
/// - Every principle is a distortion. Each slice goes to whoever charges least for it.
/// - The principles are exponential, with or without some by expected value.
/// - They load the variance or the standard deviation and have one loading on the mean, again with
///   or without some by expected value.
///
/// In the last two, the averse reinsurers share the total in proportion up to some amount, and the
/// cheapest by expected value takes all above it. Any other market is divided into groups of these
/// sorts, and `cedent-freeform` finds the split among the groups.
#[derive(Debug, Clone)]
pub struct Market {
    names: Vec<String>,
    split: Split,
}

#[derive(Debug, Clone)]
enum Split {
    Sole(Arc<dyn PremiumPrinciple>),
    BySlice(Arc<Envelope>),
    InProportion(Pool),
    AmongGroups(Arc<dyn PremiumPrinciple>),
}

impl Market {
    /// The market of these reinsurers, each with a name of its own and its principle.
    pub fn new(reinsurers: Vec<(String, Arc<dyn PremiumPrinciple>)>) -> Result<Self> {
        let names: Vec<String> = reinsurers.iter().map(|(name, _)| name.clone()).collect();
        let refuse = |message: String| Err(Error::invalid(message).at("reinsurers"));
        if let Some(i) = (0..names.len()).find(|&i| names[..i].contains(&names[i])) {
            return refuse(format!("two reinsurers are called `{}`", names[i]));
        }
        if names.is_empty() {
            return refuse("needs at least one reinsurer".into());
        }
        if let Some(market) = Self::by_formula(&reinsurers) {
            return Ok(market);
        }
        let mut groups = Self::groups(reinsurers);
        let mut all = groups.remove(0);
        for group in groups {
            all = Arc::new(Mixed::new([all, group]));
        }
        Ok(Self { names, split: Split::AmongGroups(all) })
    }

    /// The market, if its split has a formula.
    fn by_formula(reinsurers: &[Reinsurer]) -> Option<Self> {
        let structures: Vec<_> = reinsurers.iter().map(|(_, own)| own.structure()).collect();
        let distortions: Option<Vec<_>> =
            structures.iter().map(PremiumStructure::as_distortion).collect();
        let split = match (reinsurers, distortions) {
            ([(_, only)], _) => Split::Sole(only.clone()),
            (_, Some(quotes)) => Split::BySlice(Arc::new(Envelope::new(quotes))),
            (_, None) => Split::InProportion(Pool::of(&structures)?),
        };
        Some(Self { names: reinsurers.iter().map(|(name, _)| name.clone()).collect(), split })
    }

    /// As few markets with a formula as hold all the reinsurers.
    fn groups(mut reinsurers: Vec<Reinsurer>) -> Vec<Arc<dyn PremiumPrinciple>> {
        // Those who price by expected value come last, and so join the distortions if there are any.
        reinsurers.sort_by_key(|(_, own)| {
            let structure = own.structure();
            (structure.as_expected_value().is_some(), structure.as_distortion().is_none())
        });
        let mut groups: Vec<Vec<Reinsurer>> = Vec::new();
        for reinsurer in reinsurers {
            let with_it = |group: &[Reinsurer]| [group, std::slice::from_ref(&reinsurer)].concat();
            match groups.iter_mut().find(|group| Self::by_formula(&with_it(group)).is_some()) {
                Some(group) => group.push(reinsurer),
                None => groups.push(vec![reinsurer]),
            }
        }
        let markets = groups.iter().filter_map(|group| Self::by_formula(group));
        markets.map(|market| Arc::new(market) as _).collect()
    }
}

impl PremiumPrinciple for Market {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        match &self.split {
            Split::Sole(principle) | Split::AmongGroups(principle) => principle.premium(ceded),
            Split::BySlice(envelope) => Ok(envelope.markup() * ceded.distorted_mean(&**envelope)?),
            Split::InProportion(pool) => {
                Ok(pool.split(ceded)?.iter().map(|part| part.premium).sum())
            }
        }
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        match &self.split {
            Split::Sole(principle) | Split::AmongGroups(principle) => principle.gradient(ceded),
            Split::BySlice(envelope) => {
                let weights = ceded.distorted_probabilities(&**envelope);
                Some(weights.into_iter().map(|weight| envelope.markup() * weight).collect())
            }
            Split::InProportion(pool) => pool.gradient(ceded).ok(),
        }
    }

    fn structure(&self) -> PremiumStructure {
        match &self.split {
            Split::Sole(principle) | Split::AmongGroups(principle) => principle.structure(),
            Split::BySlice(envelope) => match envelope.sole_quote() {
                Some(loading) => PremiumStructure::expected_value(loading),
                None => PremiumStructure::distortion(envelope.markup() - 1.0, envelope.clone()),
            },
            Split::InProportion(pool) => pool.structure(),
        }
    }

    fn placements(&self, ceded: &dyn ClaimDistribution) -> Result<Vec<Placement>> {
        let mut placements: Vec<_> =
            self.names.iter().map(|name| Placement::new(name, 0.0, Vec::new())).collect();
        let top = ceded.upper_quantile(0.0)?;
        let mut place = |reinsurer: usize, premium: f64, slice: Slice| {
            if slice.from < slice.to.min(top) && slice.share > 0.0 {
                placements[reinsurer].premium += premium;
                placements[reinsurer].slices.push(Slice::new(
                    slice.from,
                    slice.to.min(top),
                    slice.share,
                ));
            }
        };
        match &self.split {
            Split::Sole(principle) => {
                place(0, principle.premium(ceded)?, Slice::new(0.0, top, 1.0))
            }
            Split::BySlice(envelope) => envelope.split(ceded, place)?,
            Split::InProportion(pool) => {
                pool.split(ceded)?
                    .into_iter()
                    .for_each(|part| place(part.reinsurer, part.premium, part.slice));
            }
            Split::AmongGroups(groups) => {
                let found = groups.placements(ceded)?;
                for (reinsurer, name) in self.names.iter().enumerate() {
                    for own in found.iter().filter(|own| own.name == *name) {
                        let mut premium = own.premium;
                        for &slice in &own.slices {
                            place(reinsurer, std::mem::take(&mut premium), slice);
                        }
                    }
                }
            }
        }
        Ok(placements)
    }
}

register!(
    PremiumPrinciple,
    "market",
    "The cheapest split among several reinsurers",
    [REINSURERS],
    |given| {
        let mut reinsurers = Vec::new();
        for (principle, keys) in given.build_each("reinsurers")? {
            reinsurers.push((keys.required("name")?, principle));
        }
        Ok(Arc::new(Market::new(reinsurers)?))
    }
);
