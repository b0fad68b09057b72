//! A mixture of many beta laws.
//!
//! A table has tens of thousands of events, and a total or a search asks for the survival function
//! at as many amounts. So it is worked out once, as a polynomial on each of some panels.

use cedent_core::{ClaimDistribution, Outline, Result, Tail, generic};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::event::Uncertain;
use super::panels::{Panel, RULE, fitted};

/// The error above which the user is told.
const WORTH_SAYING: f64 = 1e-4;

/// The loss of one of these events, each as likely as its rate makes it.
#[derive(Debug)]
pub(super) struct Tabulated {
    /// From the greatest possible loss down.
    events: Vec<Uncertain>,
    /// The rate of each event and those before it.
    rates_so_far: Vec<f64>,
    /// Ascending.
    panels: Vec<Panel>,
    /// The integral of the survival function over each panel and those after it, then 0.
    onwards: Vec<f64>,
    error: f64,
}

impl Tabulated {
    pub(super) fn new(mut events: Vec<Uncertain>) -> Result<Self> {
        events.sort_by(|a, b| b.most.total_cmp(&a.most));
        let mut rates_so_far: Vec<f64> = events.iter().map(|event| event.rate).collect();
        (1..events.len()).for_each(|i| rates_so_far[i] += rates_so_far[i - 1]);
        let rate = rates_so_far[events.len() - 1];
        let (panels, error) = fitted(&events, rate)?;
        let onwards =
            cedent_numerics::onwards(panels.iter().map(Panel::integral).chain([0.0]).collect());
        Ok(Self { events, rates_so_far, panels, onwards, error })
    }

    fn panel_of(&self, x: f64) -> usize {
        self.panels.partition_point(|panel| panel.to <= x)
    }
}

impl ClaimDistribution for Tabulated {
    fn survival(&self, x: f64) -> f64 {
        match self.panels.get(self.panel_of(x)) {
            _ if x <= 0.0 => 1.0,
            Some(panel) => panel.at(x).clamp(0.0, 1.0),
            None => 0.0,
        }
    }

    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Bounded(self.events[0].most))
    }

    /// The rule of the panels' own nodes is exact for their polynomials.
    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        generic::check_layer(order, from, to)?;
        let over = |panel: &Panel| {
            let start = from.max(panel.from);
            let width = to.min(panel.to) - start;
            let term = |(node, weight): &(f64, f64)| {
                let x = start + node * width;
                weight * f64::from(order) * (x - from).powi(order as i32 - 1) * panel.at(x)
            };
            width * RULE.iter().map(term).sum::<f64>()
        };
        let first = self.panel_of(from);
        let last = self.panel_of(to).min(self.panels.len() - 1);
        let moment = match self.panels.get(first..=last).unwrap_or_default() {
            [low, _, .., high] if order == 1 => {
                over(low) + over(high) + (self.onwards[first + 1] - self.onwards[last])
            }
            panels => panels.iter().map(over).sum(),
        };
        Ok(moment.max(0.0))
    }

    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        let level = uniform() * self.rates_so_far[self.events.len() - 1];
        let event = &self.events[self.rates_so_far.partition_point(|&rate| rate < level)];
        event.sample(&mut Xoshiro256PlusPlus::seed_from_u64(uniform().to_bits()))
    }

    fn tolerance(&self) -> f64 {
        10.0 * self.error
    }

    fn warnings(&self) -> Vec<String> {
        let sentence = || {
            format!(
                "The events' losses are mixed only to about {:.0e} of a tail mean, since many are nearly certain.",
                self.error
            )
        };
        Vec::from_iter((self.error > WORTH_SAYING).then(sentence))
    }
}
