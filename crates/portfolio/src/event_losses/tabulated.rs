//! A mixture of many beta laws.
//!
//! A table has tens of thousands of events, and a total or a search asks for the survival function
//! at as many amounts. So it is worked out once, as a polynomial on each of some panels, and the
//! panel that fits worst is halved until all fit.

use std::sync::LazyLock;

use cedent_core::{ClaimDistribution, Error, Outline, Result, Tail, Task, generic};
use cedent_numerics::{Sum, gauss_legendre};
use rand::SeedableRng;
use rand_distr::Distribution;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::event::Uncertain;

/// Panels are halved until each adds less than this to the relative error of a tail mean.
const ACCURACY: f64 = 1e-7;
/// Below this survival, the error is counted as a share of this.
const LEAST_SURVIVAL: f64 = 1e-6;
/// Halving stops after so many values of single beta laws, some seconds' work, or so many panels.
const MOST_VALUES: usize = 20_000_000;
const MOST_PANELS: usize = 2_000;
/// The first panels each end this many times further than they start, from the second number
/// times the mean.
const FIRST_PANELS: (f64, f64) = (3.0, 1e-8);
/// The error above which the user is told.
const WORTH_SAYING: f64 = 1e-4;

/// The nodes of a panel, and their weights.
static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(10));

/// The survival function on an interval, as Legendre coefficients.
#[derive(Debug, Clone)]
struct Panel {
    from: f64,
    to: f64,
    coefficients: Vec<f64>,
}

/// P₀(t), P₁(t) and so on.
fn legendre(t: f64) -> impl Iterator<Item = f64> {
    let next = move |&(k, before, now): &(f64, f64, f64)| {
        Some((k + 1.0, now, ((2.0 * k + 1.0) * t * now - k * before) / (k + 1.0)))
    };
    std::iter::successors(Some((0.0, 0.0, 1.0)), next).map(|state| state.2)
}

impl Panel {
    fn new(from: f64, to: f64, survival: impl Fn(f64) -> f64 + Sync) -> Self {
        let rule = &*RULE;
        let values: Vec<f64> =
            rule.par_iter().map(|(node, _)| survival(from + node * (to - from))).collect();
        let mut coefficients = vec![0.0; rule.len()];
        for ((node, weight), value) in rule.iter().zip(values) {
            for (k, (coefficient, polynomial)) in
                coefficients.iter_mut().zip(legendre(2.0 * node - 1.0)).enumerate()
            {
                *coefficient += (2 * k + 1) as f64 * weight * polynomial * value;
            }
        }
        Self { from, to, coefficients }
    }

    fn at(&self, x: f64) -> f64 {
        let polynomials = legendre(2.0 * (x - self.from) / (self.to - self.from) - 1.0);
        self.coefficients
            .iter()
            .zip(polynomials)
            .map(|(coefficient, polynomial)| coefficient * polynomial)
            .sum()
    }

    fn integral(&self) -> f64 {
        self.coefficients[0] * (self.to - self.from)
    }

    /// The last two coefficients show the misfit, which counts by the panel's relative width.
    fn error(&self, mean: f64) -> f64 {
        let misfit: f64 =
            self.coefficients.iter().rev().take(2).map(|coefficient| coefficient.abs()).sum();
        misfit / self.coefficients[0].max(LEAST_SURVIVAL) * (self.to - self.from)
            / self.to.max(mean)
    }
}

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
        let mean = Sum::of(events.iter().map(|event| event.rate * event.mean)) / rate;
        let panels = fitted(&events, rate, mean)?;
        let mut onwards: Vec<f64> = panels.iter().map(Panel::integral).chain([0.0]).collect();
        (1..onwards.len()).rev().for_each(|i| onwards[i - 1] += onwards[i]);
        let error = panels.iter().map(|panel| panel.error(mean)).fold(ACCURACY, f64::max);
        Ok(Self { events, rates_so_far, panels, onwards, error })
    }

    fn panel_of(&self, x: f64) -> usize {
        self.panels.partition_point(|panel| panel.to <= x)
    }
}

fn fitted(events: &[Uncertain], rate: f64, mean: f64) -> Result<Vec<Panel>> {
    let reaching = |x: f64| &events[..events.partition_point(|event| event.most > x)];
    let survival = |x: f64| {
        reaching(x).iter().map(|event| event.rate * event.law.survival(x)).sum::<f64>() / rate
    };
    let task = Task::new("mixing the events", MOST_VALUES as u64);
    let cost = |from: f64| RULE.len() * reaching(from).len();
    let panel =
        |from: f64, to: f64| task.step(cost(from) as u64, || Ok(Panel::new(from, to, survival)));
    let mut panels = Vec::new();
    let mut from = 0.0;
    while from < events[0].most {
        let to = (FIRST_PANELS.0 * from).max(FIRST_PANELS.1 * mean).min(events[0].most);
        panels.push(panel(from, to)?);
        from = to;
    }
    let mut values = 0;
    while values < MOST_VALUES && panels.len() < MOST_PANELS {
        let errors = panels.iter().map(|panel| panel.error(mean)).enumerate();
        let Some((worst, _)) =
            errors.filter(|entry| entry.1 > ACCURACY).max_by(|a, b| a.1.total_cmp(&b.1))
        else {
            break;
        };
        let Panel { from, to, .. } = panels[worst];
        values += 2 * cost(from);
        panels.splice(
            worst..=worst,
            [panel(from, from.midpoint(to))?, panel(from.midpoint(to), to)?],
        );
    }
    Ok(panels)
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
        let share =
            rand_distr::Beta::new(event.shapes.0, event.shapes.1).map_err(Error::invalid)?;
        Ok(event.most * share.sample(&mut Xoshiro256PlusPlus::seed_from_u64(uniform().to_bits())))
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
