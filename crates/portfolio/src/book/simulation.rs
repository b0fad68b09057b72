//! How many years are drawn, and from which random numbers.

use cedent_core::registry::{Arguments, Context};
use cedent_core::{Error, Parameter, Result, Table, Task};
use rand::{Rng, SeedableRng};
use serde_json::Value;

use super::copula::Dependence;
use super::join::join;
use super::part::{Part, Source};
use super::tables::check_rare_years;
use super::{Random, SECTIONS};
use crate::Years;
use crate::limits::{MOST_EVENTS, MOST_YEARS};

/// So many years are drawn unless they would hold more than [`USUAL_EVENTS`].
const USUAL_YEARS: f64 = 100_000.0;
/// About a second of drawing.
const USUAL_EVENTS: f64 = 2e7;

/// How years are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Simulation {
    pub(crate) years: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) drawing: Drawing,
}

/// When years are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drawing {
    /// Unless the programme is one or two layers on one line.
    Auto,
    Always,
    /// The exact method is used for all that it can do, and the rest is refused.
    Never,
}

impl Simulation {
    /// Fewer years than this would not fill the sections that give standard errors.
    pub(crate) const FEWEST_YEARS: usize = SECTIONS;
    pub(crate) const YEARS: Parameter =
        Parameter::count("years", "How many years to draw; left out, about 100,000")
            .at_least(Self::FEWEST_YEARS as f64)
            .at_most(MOST_YEARS as f64)
            .optional();
    pub(crate) const PARAMETERS: &[Parameter] = &[
        Self::YEARS,
        Parameter::count("seed", "The same seed gives the same years").at_least(0.0).default(1.0),
        Parameter::choice(
            "draw",
            "When to draw years; auto does unless one line has one or two layers",
            &["auto", "always", "never"],
        ),
    ];

    pub(crate) fn read(table: &Table, context: &Context) -> Result<Self> {
        let keys = Arguments::new(table, Self::PARAMETERS, context)?;
        Ok(Self {
            years: table.number("years").map(|years| years as usize),
            seed: table.get("seed").and_then(Value::as_u64).unwrap_or(keys.number("seed")? as u64),
            drawing: match keys.text("draw")? {
                "always" => Drawing::Always,
                "never" => Drawing::Never,
                _ => Drawing::Auto,
            },
        })
    }
}

/// Lines of business, and how their years are drawn.
#[derive(Clone)]
pub(crate) struct Book {
    pub(crate) names: Vec<String>,
    pub(crate) parts: Vec<Part>,
    pub(crate) dependence: Option<Dependence>,
    pub(crate) simulation: Simulation,
}

impl Book {
    /// The table that all lines come from, if they do. Nothing then has to be drawn.
    pub(crate) fn only_table(&self) -> Option<&Years> {
        self.tables().next().filter(|_| self.parts.len() == 1).map(|table| table.0)
    }

    /// The parts that are tables, each after its years.
    pub(crate) fn tables(&self) -> impl Iterator<Item = (&Years, &Part)> {
        self.parts.iter().filter_map(|part| match &part.source {
            Source::Table(table) => Some((table.years(), part)),
            _ => None,
        })
    }

    /// The number of years to draw. Too many events are refused before any is drawn.
    pub(crate) fn count(&self, asked: Option<usize>) -> Result<usize> {
        let yearly: f64 = self.parts.iter().map(Part::yearly_events).sum();
        let usual = (USUAL_EVENTS / yearly).clamp(SECTIONS as f64, USUAL_YEARS) as usize;
        // The longest table is used a whole number of times, so that its own figures are exact.
        let lengths = self.tables().map(|table| table.0.count());
        let years = asked.unwrap_or(usual.next_multiple_of(lengths.max().unwrap_or(1)));
        if years as f64 * yearly > MOST_EVENTS as f64 {
            let message = format!(
                "{years} years of {yearly:.0} claims are more than the {MOST_EVENTS} events that \
                 can be held; draw fewer years, or put the small claims on an `attritional` line"
            );
            return Err(Error::invalid(message).at("years").at("simulation"));
        }
        Ok(years)
    }

    /// Draws years, which are independent of those with another `round`. A programme is fitted to
    /// and scored on those of the round 0.
    pub(crate) fn draw(&self, simulation: Simulation, round: usize) -> Result<Years> {
        let count = self.count(simulation.years)?;
        if round == 0 {
            self.tables().try_for_each(|table| check_rare_years(table.0, count))?;
        }
        let mut stream = Random::seed_from_u64(simulation.seed);
        (0..round).for_each(|_| stream.long_jump());
        // Each part has its own generator, so a change to one leaves the years of the others.
        let mut next = || Random::seed_from_u64(stream.next_u64());
        let mut joining = next();
        let task = Task::new("drawing years", (count * self.parts.len()) as u64);
        let drawn = self.parts.iter().map(|part| part.draw(&self.names, count, next(), &task));
        join(self, drawn.collect::<Result<_>>()?, &mut joining)
    }
}
