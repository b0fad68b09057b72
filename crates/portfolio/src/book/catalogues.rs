//! Event loss tables on several lines, which an event hits together.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use cedent_compound::{NegativeBinomial, uniform};
use cedent_core::registry::Context;
use cedent_core::{ClaimDistribution, Contract, Error, Frequency, Result};

use super::Random;
use super::part::{Line, Part, Source};
use super::read::Entry;
use crate::Years;
use crate::event_losses::{Catalogue, Event};
use crate::words::listed;
use crate::years::{Route, Starts};

/// Two files may round an event's rate differently, by this share.
const SAME_RATE: f64 = 1e-3;

/// A line whose claims come from an event loss table.
pub(super) struct Listed {
    name: String,
    route: Route,
    line: Line,
    catalogue: Arc<Catalogue>,
    /// Whether the claims are that table itself, and not a law that is built on it.
    is_whole: bool,
    policy: Option<Arc<dyn Contract>>,
}

impl Listed {
    /// How many times the table's own rate the line's frequency is, and that count's contagion
    /// (variance − mean) / mean².
    fn count(&self) -> [f64; 2] {
        let (mean, variance) = (self.line.frequency.mean(), self.line.frequency.variance());
        [mean / self.catalogue.rate(), (variance - mean) / (mean * mean)]
    }
}

/// One event of any of the tables.
struct Joint {
    rate: f64,
    mean: f64,
    /// The position of each table that has it, and its row there.
    rows: Vec<(usize, usize)>,
}

/// The events of tables that share some.
pub(crate) struct Catalogues {
    tables: Vec<Listed>,
    /// From the greatest mean loss down.
    events: Vec<Joint>,
    /// The level at which each event but the last ends.
    ends: Vec<f64>,
    pub(super) frequency: Arc<dyn Frequency>,
    pub(super) lines: Vec<Line>,
}

/// Adds the event loss tables that a line's claims have left in their context to those of `all` the
/// earlier lines.
pub(super) fn gather(
    all: &mut Vec<Listed>,
    entry: &Entry,
    part: &Part,
    context: &Context,
) -> Result<()> {
    let (claims, earlier) = (entry.keys.table("claims").unwrap_or_default(), all.len());
    for catalogue in context.notes::<Catalogue>() {
        all[..earlier].iter().try_for_each(|table| table.catalogue.check_apart(&catalogue))?;
        all.push(Listed {
            name: entry.name.clone(),
            route: part.routes[0].clone(),
            line: part.laws()[0].clone(),
            catalogue,
            is_whole: claims.get("rate").is_some() && claims.get("shift").is_none(),
            policy: entry.policy(context)?,
        });
    }
    Ok(())
}

/// Takes the lines that share events out of `parts`, and puts one part for each set of them there.
pub(super) fn join(parts: &mut Vec<Part>, mut left: Vec<Listed>) -> Result<()> {
    left.retain(|table| table.catalogue.is_named);
    while !left.is_empty() {
        let mut tables = vec![left.remove(0)];
        let mut next = 0;
        while let Some(catalogue) = tables.get(next).map(|table| table.catalogue.clone()) {
            let names: HashSet<&str> = catalogue.events.iter().map(|event| &*event.name).collect();
            let shares = |event: &Event| !event.name.is_empty() && names.contains(&*event.name);
            tables.extend(left.extract_if(.., |other| other.catalogue.events.iter().any(shares)));
            next += 1;
        }
        if tables.iter().any(|table| table.route.line != tables[0].route.line) {
            let routes: Vec<Route> = tables.iter().map(|table| table.route.clone()).collect();
            parts.retain(|part| routes.iter().all(|route| route.line != part.routes[0].line));
            let joint = Catalogues::new(tables).map_err(|error| error.at("lines"))?;
            parts.push(Part { routes, source: Source::Events(Arc::new(joint)) });
        }
    }
    Ok(())
}

impl Catalogues {
    fn new(tables: Vec<Listed>) -> Result<Self> {
        if let Some(table) = tables.iter().find(|table| !table.is_whole) {
            return Err(Error::invalid(format!(
                "`{}` shares events with another line, so its `claims` must be the event loss table \
                 itself, with no `shift` and in no other law",
                table.name
            )));
        }
        let mut events: Vec<Joint> = Vec::new();
        let mut positions: HashMap<&str, usize> = HashMap::new();
        for (own, table) in tables.iter().enumerate() {
            for (row, Event { name, rate, mean, .. }) in table.catalogue.events.iter().enumerate() {
                let position = match &**name {
                    "" => events.len(),
                    name => *positions.entry(name).or_insert(events.len()),
                };
                if position == events.len() {
                    events.push(Joint { rate: *rate, mean: 0.0, rows: Vec::new() });
                }
                let event = &mut events[position];
                if (event.rate - rate).abs() > SAME_RATE * rate {
                    return Err(Error::invalid(format!(
                        "the event {name} has the rate {} on `{}` and {rate} on `{}`. If the tables come from \
                         different models, whose numbers only happen to agree, write `event = false` in one",
                        event.rate, tables[event.rows[0].0].name, table.name
                    )));
                }
                event.mean += mean;
                event.rows.push((own, row));
            }
        }
        let [scale, contagion] = tables[0].count();
        let is_near = |own: f64, first: f64| (own - first).abs() <= SAME_RATE * first;
        let agrees = |[own, its]: [f64; 2]| is_near(own, scale) && is_near(its, contagion);
        if !tables.iter().map(Listed::count).all(agrees) {
            return Err(Error::invalid(format!(
                "{} share events, so one count must serve them all: leave out their `frequency`, or give \
                 each a negative binomial one with the same (variance − mean) / mean²",
                listed(tables.iter().map(|table| &*table.name))
            )));
        }
        events.sort_by(|a, b| b.mean.total_cmp(&a.mean));
        let rate: f64 = events.iter().map(|event| event.rate).sum();
        let so_far = |sum: &mut f64, event: &Joint| {
            *sum += event.rate / rate;
            Some(*sum)
        };
        let mean = scale * rate;
        Ok(Self {
            ends: events[..events.len() - 1].iter().scan(0.0, so_far).collect(),
            frequency: Arc::new(NegativeBinomial::new(mean, mean + contagion * mean * mean)?),
            lines: tables.iter().map(|table| table.line.clone()).collect(),
            tables,
            events,
        })
    }

    /// Adds the event at this level to the latest year. With the chance that is the correlated share
    /// of its deviation, a line takes a quantile that is common to all, and otherwise one of its own.
    pub(super) fn add_event(
        &self,
        level: f64,
        years: &mut Years,
        random: &mut Random,
    ) -> Result<()> {
        let rows = &self.events[self.ends.partition_point(|&end| end < level)].rows;
        let (chance, common) = (uniform(random), uniform(random));
        let mut starts = Starts::Event;
        for &(line, row) in rows {
            let Listed { catalogue, policy, .. } = &self.tables[line];
            let event = &catalogue.events[row];
            let loss = match &event.law {
                None => event.mean,
                Some(law) if rows.len() > 1 && chance < event.correlated_share => {
                    law.law.upper_quantile(common)?
                }
                Some(law) => law.sample(random)?,
            };
            let paid = policy.as_ref().map_or(loss, |policy| policy.ceded(loss));
            years.add_loss(std::mem::replace(&mut starts, Starts::Nothing), line, paid, None)?;
        }
        Ok(())
    }
}
