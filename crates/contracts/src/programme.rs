use std::sync::Arc;

use cedent_core::{Contract, Error, Parameter, Result, Segment, Table, register};

use crate::band::joints;
use crate::stack;

/// A programme may have this many contracts.
const MOST_CONTRACTS: usize = 200;
const NAME: Parameter = Parameter::text("name", "The reinsurer or the treaty").optional();
const APPLIES_TO: Parameter = Parameter::choice(
    "applies_to",
    "The gross loss, or what the contracts before it leave",
    &["gross", "net"],
);
const PLACED: Parameter = Parameter::number("placed", "The part of the contract that is bought")
    .at_least(0.0)
    .at_most(1.0)
    .default(1.0);
const CONTRACTS: Parameter = Parameter::kinds(
    "contracts",
    "The contracts, in the order they apply",
    "contract",
    &[NAME, APPLIES_TO, PLACED],
);

/// The amount that a contract in a programme applies to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppliesTo {
    /// The whole loss.
    #[default]
    Gross,
    /// What the contracts before it leave.
    Net,
}

/// One named contract in a [`Programme`].
#[derive(Debug, Clone)]
pub struct Participation {
    name: String,
    pub(crate) contract: Arc<dyn Contract>,
    pub(crate) applies_to: AppliesTo,
    pub(crate) placed: f64,
}

impl Participation {
    /// All of `contract`, on the gross loss.
    pub fn new(name: impl Into<String>, contract: Arc<dyn Contract>) -> Self {
        Self { name: name.into(), contract, applies_to: AppliesTo::Gross, placed: 1.0 }
    }

    /// Sets what the contract applies to.
    #[must_use]
    pub fn with_applies_to(self, applies_to: AppliesTo) -> Self {
        Self { applies_to, ..self }
    }

    /// Buys only this part of the contract, from 0 to 1.
    pub fn with_placed(self, placed: f64) -> Result<Self> {
        Ok(Self { placed: PLACED.check(placed)?, ..self })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the contract applies to.
    pub fn applies_to(&self) -> AppliesTo {
        self.applies_to
    }

    fn table(&self) -> Option<Table> {
        let applies_to = if self.applies_to == AppliesTo::Net { "net" } else { "gross" };
        let table = Table::new().with("name", self.name.as_str()).with_all(self.contract.table()?);
        Some(table.with("applies_to", applies_to).with_number("placed", self.placed))
    }
}

/// What each participation pays on `loss`.
pub(crate) fn payments(parts: &[Participation], loss: f64) -> impl Iterator<Item = f64> {
    parts.iter().scan(loss, move |left, part| {
        let subject = if part.applies_to == AppliesTo::Net { left.max(0.0) } else { loss };
        let paid = part.placed * part.contract.ceded(subject);
        *left -= paid;
        Some(paid)
    })
}

/// Several contracts on one loss.
#[derive(Debug, Clone)]
pub struct Programme {
    parts: Vec<Participation>,
    segments: Option<Vec<Segment>>,
    breaks: Vec<f64>,
}

impl Programme {
    /// Applies the contracts in order. Together they may not cede more than the loss.
    pub fn new(parts: Vec<Participation>) -> Result<Self> {
        if parts.len() > MOST_CONTRACTS {
            let message = format!("a programme may have at most {MOST_CONTRACTS} contracts");
            return Err(Error::invalid(message).at("contracts"));
        }
        let segments = stack::segments(&parts)?;
        let breaks = match &segments {
            Some(segments) => joints(segments),
            None => stack::breaks(&parts)?,
        };
        let far = breaks.last().copied().unwrap_or(1.0);
        let near_breaks = breaks.iter().flat_map(|&loss| [loss, loss.next_up()]);
        for loss in near_breaks.chain((-20..=40).map(|power| far * 2.0_f64.powi(power))) {
            let mut total = 0.0;
            for (i, paid) in payments(&parts, loss).enumerate() {
                total += paid;
                if total > loss * (1.0 + 1e-12) {
                    let message = format!(
                        "with `{}` the programme cedes {total} of a loss of {loss}; to apply a \
                         contract to what is left, set `applies_to = \"net\"`",
                        parts[i].name
                    );
                    return Err(Error::invalid(message).at(i).at("contracts"));
                }
            }
        }
        Ok(Self { parts, segments, breaks })
    }

    /// The contracts, in order.
    pub fn participations(&self) -> &[Participation] {
        &self.parts
    }

    /// What each pays on `loss`. With the retained amount they sum to the loss.
    pub fn split(&self, loss: f64) -> Vec<f64> {
        payments(&self.parts, loss).collect()
    }
}

impl Contract for Programme {
    fn ceded(&self, loss: f64) -> f64 {
        payments(&self.parts, loss).sum::<f64>().min(loss)
    }

    fn breaks(&self) -> Vec<f64> {
        self.breaks.clone()
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        self.segments.clone()
    }

    fn table(&self) -> Option<Table> {
        let parts: Option<Vec<Table>> = self.parts.iter().map(Participation::table).collect();
        Some(Table::of_kind("programme").with("contracts", parts?))
    }

    fn shares(&self, loss: f64) -> Vec<(String, f64)> {
        self.parts.iter().map(|part| part.name.clone()).zip(payments(&self.parts, loss)).collect()
    }
}

register!(Contract, "programme", "Several named contracts on one loss", [CONTRACTS], |given| {
    let participation = |(i, (contract, keys)): (usize, (_, Table))| {
        let text = |key| keys.get(key).and_then(|value| value.as_str());
        let name = text("name").map_or_else(|| format!("contract {}", i + 1), String::from);
        let is_net = text("applies_to") == Some("net");
        Participation::new(name, contract)
            .with_applies_to(if is_net { AppliesTo::Net } else { AppliesTo::Gross })
            .with_placed(keys.number("placed").unwrap_or(1.0))
    };
    let parts = given.build_each("contracts")?.into_iter().enumerate().map(participation);
    Ok(Arc::new(Programme::new(parts.collect::<Result<_>>()?)?))
});
