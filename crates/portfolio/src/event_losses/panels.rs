//! The density of a mixture of many beta laws, as a polynomial on each of some panels.
//!
//! A beta density costs one logarithm and one exponential, where its distribution function is a
//! continued fraction. So the densities are fitted, and their sum is integrated. The panel that fits
//! worst is halved until all fit, and only the events that did not fit it are worked out again.

use std::sync::LazyLock;

use cedent_core::{ClaimDistribution, Result, Task};
use cedent_numerics::{gauss_legendre, legendre};

use super::event::Uncertain;

/// Panels are halved until each adds less than this to the relative error of a tail mean.
const ACCURACY: f64 = 1e-7;
/// Below this survival, the error is counted as a share of this.
const LEAST_SURVIVAL: f64 = 1e-6;
const MOST_PANELS: usize = 2_000;
/// The first panels each end this many times further than they start, from the second number
/// times the mean.
const FIRST_PANELS: (f64, f64) = (3.0, 1e-8);
/// An event's peak may fall between the nodes of a panel of more than so many standard deviations,
/// if its mean is within the second number of them.
const NARROW: (f64, f64) = (16.0, 40.0);

const NODES: usize = 16;
type Values = [f64; NODES];

/// The nodes of a panel, and their weights.
pub(super) static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(NODES));

/// For each Legendre coefficient, what the values at the nodes are multiplied by to give it.
static TRANSFORM: LazyLock<[Values; NODES]> = LazyLock::new(|| {
    let entry = |k: usize, (node, weight): (f64, f64)| {
        (2 * k + 1) as f64 * weight * legendre(2.0 * node - 1.0).nth(k).unwrap_or(0.0)
    };
    std::array::from_fn(|k| std::array::from_fn(|node| entry(k, RULE[node])))
});

fn coefficient(k: usize, values: &Values) -> f64 {
    TRANSFORM[k].iter().zip(values).map(|(factor, value)| factor * value).sum()
}

/// The survival function on an interval, as Legendre coefficients.
#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub(super) from: f64,
    pub(super) to: f64,
    coefficients: [f64; NODES + 1],
}

impl Panel {
    pub(super) fn at(&self, x: f64) -> f64 {
        let polynomials = legendre(2.0 * (x - self.from) / (self.to - self.from) - 1.0);
        self.coefficients
            .iter()
            .zip(polynomials)
            .map(|(coefficient, polynomial)| coefficient * polynomial)
            .sum()
    }

    pub(super) fn integral(&self) -> f64 {
        self.coefficients[0] * (self.to - self.from)
    }

    /// From the density at the nodes and the probability `beyond` the panel, since the integral of
    /// Pₖ from t to 1 is (Pₖ₋₁ − Pₖ₊₁) / (2k + 1), and that of P₀ is P₀ − P₁.
    fn integrating(from: f64, to: f64, density: &Values, beyond: f64) -> Self {
        let mut coefficients = [0.0; NODES + 1];
        coefficients[0] = beyond;
        for k in 0..NODES {
            let term = 0.5 * (to - from) * coefficient(k, density) / (2 * k + 1) as f64;
            coefficients[k.saturating_sub(1)] += term;
            coefficients[k + 1] -= term;
        }
        Self { from, to, coefficients }
    }
}

/// One event, with what its density needs. About its mean m, with the greatest loss M, that is
/// f(x) = f(m) (x / m)^(a − 1) (1 + (m − x) / (M − m))^(b − 1).
struct Term<'a> {
    event: &'a Uncertain,
    probability: f64,
    log_mean: f64,
    /// The logarithm of its probability times f(m).
    log_peak: f64,
    deviation: f64,
}

impl Term<'_> {
    fn density(&self, nodes: &Values, logs: &Values) -> Values {
        let Uncertain { mean, most, shapes: (a, b), .. } = *self.event;
        let scale = 1.0 / (most - mean);
        let mut values = nodes.map(|x| if x < most { (mean - x) * scale } else { 0.0 });
        cedent_vector::ln_1p(&mut values);
        for ((value, log), &x) in values.iter_mut().zip(logs).zip(nodes) {
            let exponent = self.log_peak + (a - 1.0) * (log - self.log_mean) + (b - 1.0) * *value;
            // Smaller values would be subnormal, and slow.
            *value = if x < most { exponent.clamp(-600.0, 600.0) } else { -600.0 };
        }
        cedent_vector::exp(&mut values);
        values
    }

    fn mass(&self, from: f64, to: f64) -> f64 {
        self.probability * (self.event.law.survival(from) - self.event.law.survival(to))
    }
}

/// A panel while it is being fitted.
struct Draft {
    from: f64,
    to: f64,
    /// About the probability beyond it, and that within it.
    beyond: f64,
    mass: f64,
    /// The density at the nodes of the events that a polynomial fits, and of those `pending`.
    settled: Values,
    unsettled: Values,
    pending: Vec<usize>,
    /// What the misfit of those adds to the relative error of a tail mean.
    error: f64,
}

struct Mixture<'a> {
    terms: Vec<Term<'a>>,
    mean: f64,
}

impl Mixture<'_> {
    /// The panel with the density `settled`, and that of these events.
    fn draft(
        &self,
        [from, to]: [f64; 2],
        beyond: f64,
        mut settled: Values,
        events: impl Iterator<Item = usize>,
    ) -> Draft {
        let width = to - from;
        let nodes: Values = std::array::from_fn(|node| from + RULE[node].0 * width);
        let logs = nodes.map(f64::ln);
        let floor = beyond.max(LEAST_SURVIVAL);
        let (mut unsettled, mut pending, mut misfits, mut mass) =
            ([0.0; NODES], Vec::new(), 0.0, width * coefficient(0, &settled));
        for (index, term) in
            events.map(|index| (index, &self.terms[index])).filter(|term| term.1.event.most > from)
        {
            let density = term.density(&nodes, &logs);
            let seen = width * coefficient(0, &density);
            let (mean, reach) = (term.event.mean, NARROW.1 * term.deviation);
            let may_hide = term.event.most <= to
                || width > NARROW.0 * term.deviation && from < mean + reach && mean - reach < to;
            let own = if may_hide { term.mass(from, to) } else { seen };
            // The last two coefficients show the misfit, which integrating divides by about 2k.
            let last =
                coefficient(NODES - 1, &density).abs() + coefficient(NODES - 2, &density).abs();
            let misfit = width * last / (2 * NODES) as f64 + (own - seen).abs();
            let fits = misfit <= 0.1 * ACCURACY * (own + term.probability * floor);
            let sum = if fits { &mut settled } else { &mut unsettled };
            sum.iter_mut().zip(density).for_each(|(sum, value)| *sum += value);
            mass += own;
            if !fits {
                pending.push(index);
                misfits += misfit;
            }
        }
        let error = misfits / (floor + 0.5 * mass) * width / to.max(self.mean);
        Draft { from, to, beyond, mass, settled, unsettled, pending, error }
    }

    fn halves(&self, whole: &Draft) -> [Draft; 2] {
        let middle = whole.from.midpoint(whole.to);
        let coefficients: Values = std::array::from_fn(|k| coefficient(k, &whole.settled));
        let settled = |start: f64| -> Values {
            std::array::from_fn(|node| {
                coefficients.iter().zip(legendre(start + RULE[node].0)).map(|(c, p)| c * p).sum()
            })
        };
        let events = || whole.pending.iter().copied();
        let upper = self.draft([middle, whole.to], whole.beyond, settled(0.0), events());
        [
            self.draft([whole.from, middle], upper.beyond + upper.mass, settled(-1.0), events()),
            upper,
        ]
    }

    /// The finished panel. The pending events get their exact mass by a constant density, and their
    /// exact mean by a multiple of P₀ − P₂, which is 0 at both ends.
    fn panel(&self, draft: &Draft, beyond: f64) -> Result<Panel> {
        let Draft { from, to, .. } = *draft;
        let (mut mass, mut integral) = (0.0, 0.0);
        for &Term { event, probability, .. } in
            draft.pending.iter().map(|&index| &self.terms[index])
        {
            let above = event.law.survival(to);
            mass += probability * (event.law.survival(from) - above);
            integral += probability * (event.law.layer_moment(1, from, to)? - (to - from) * above);
        }
        let missed = mass / (to - from) - coefficient(0, &draft.unsettled);
        let pending = draft.unsettled.map(|density| density + missed);
        let bulge =
            (integral - Panel::integrating(from, to, &pending, 0.0).integral()) / (to - from);
        let density = std::array::from_fn(|node| draft.settled[node] + pending[node]);
        let mut panel = Panel::integrating(from, to, &density, beyond);
        panel.coefficients[0] += bulge;
        panel.coefficients[2] -= bulge;
        Ok(panel)
    }
}

/// The ascending panels of the loss of one of these events, and the error of the worst. The events
/// come from the greatest possible loss down, and their rates sum to `rate`.
pub(super) fn fitted<'a>(events: &'a [Uncertain], rate: f64) -> Result<(Vec<Panel>, f64)> {
    let term = |event: &'a Uncertain| {
        let Uncertain { mean, most, shapes: (a, b), ref law, rate: own } = *event;
        let log_peak = (own / rate).ln() + law.log_density(mean);
        let deviation = (mean * (most - mean) / (a + b + 1.0)).sqrt();
        Term { event, probability: own / rate, log_mean: mean.ln(), log_peak, deviation }
    };
    let mean = events.iter().map(|event| event.rate * event.mean).sum::<f64>() / rate;
    let mixture = Mixture { terms: events.iter().map(term).collect(), mean };
    let task = Task::new("mixing the events", MOST_PANELS as u64);

    // From the top down, so that the probability beyond each panel is known.
    let mut drafts: Vec<Draft> = Vec::new();
    let (mut to, mut beyond) = (events[0].most, 0.0);
    while to > FIRST_PANELS.1 * mean {
        let from = to / FIRST_PANELS.0;
        let draft =
            task.step(1, || Ok(mixture.draft([from, to], beyond, [0.0; NODES], 0..events.len())))?;
        (to, beyond) = (from, beyond + draft.mass);
        drafts.push(draft);
    }
    let worst = |drafts: &[Draft]| {
        (0..drafts.len()).max_by(|&a, &b| drafts[a].error.total_cmp(&drafts[b].error)).unwrap_or(0)
    };
    let mut at = worst(&drafts);
    while drafts[at].error > ACCURACY && drafts.len() < MOST_PANELS {
        let [lower, upper] = task.step(1, || Ok(mixture.halves(&drafts[at])))?;
        drafts[at] = upper;
        drafts.push(lower);
        at = worst(&drafts);
    }
    let error = drafts[at].error.max(ACCURACY);

    drafts.sort_by(|a, b| b.from.total_cmp(&a.from));
    let mut panels: Vec<Panel> = Vec::new();
    let beyond = |panels: &[Panel]| panels.last().map_or(0.0, |above| above.at(above.from));
    for draft in &drafts {
        panels.push(mixture.panel(draft, beyond(&panels))?);
    }
    // The losses below the last panel are too small for their shape to matter.
    panels.push(Panel::integrating(
        0.0,
        to,
        &[(1.0 - beyond(&panels)) / to; NODES],
        beyond(&panels),
    ));
    panels.reverse();
    Ok((panels, error))
}
