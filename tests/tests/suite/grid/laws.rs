//! The laws of the ceded and the retained total, by direct sums in logarithms.
//!
//! Nothing here uses cedent: a contract is only a function from a loss to a payment.

/// Counts and amounts are followed this far, where no probability in the grid is above exp(−150).
const MOST_CLAIMS: usize = 260;
/// On each claim, totals are enumerated over the numbers of claims of each size, up to so many.
const MOST_ENUMERATED: usize = 44;
/// The nodes and weights of Gauss's five-point rule on [−1, 1].
const GAUSS: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (-0.538_469_310_105_683, 0.478_628_670_499_366_5),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

pub(super) fn log_sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let greatest = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    if greatest.is_infinite() {
        return greatest;
    }
    greatest + logs.map(|log| (log - greatest).exp()).sum::<f64>().ln()
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Count {
    One,
    Poisson(f64),
    /// The mean, and the variance over the mean less 1.
    NegativeBinomial(f64, f64),
    Binomial(usize, f64),
}

impl Count {
    /// The logarithms of its probabilities, each from the one before.
    pub(super) fn logs(self) -> Vec<f64> {
        let (first, last) = match self {
            Self::One => return vec![f64::NEG_INFINITY, 0.0],
            Self::Poisson(mean) => (-mean, MOST_CLAIMS),
            Self::NegativeBinomial(mean, odds) => (-mean / odds * odds.ln_1p(), MOST_CLAIMS),
            Self::Binomial(trials, p) => (trials as f64 * (-p).ln_1p(), trials),
        };
        let ratio = |n: f64| match self {
            Self::Poisson(mean) => mean / n,
            Self::NegativeBinomial(mean, odds) => (mean / odds + n - 1.0) / n * odds / (1.0 + odds),
            Self::Binomial(trials, p) => (trials as f64 - n + 1.0) / n * p / (1.0 - p),
            Self::One => 0.0,
        };
        let mut logs = vec![first];
        (1..=last).for_each(|n| logs.push(logs[n - 1] + ratio(n as f64).ln()));
        logs
    }

    pub(super) fn is_bounded(self) -> bool {
        matches!(self, Self::One | Self::Binomial(..))
    }
}

/// A law as `(amount, ln probability)` outcomes, and as `(width, ln survival)` slices.
pub(super) struct Law {
    pub(super) outcomes: Vec<(f64, f64)>,
    pub(super) slices: Vec<(f64, f64)>,
}

impl Law {
    fn of_outcomes(mut outcomes: Vec<(f64, f64)>) -> Self {
        outcomes.retain(|outcome| outcome.1 > f64::NEG_INFINITY);
        outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut above = f64::NEG_INFINITY;
        let mut slices = Vec::new();
        for (i, outcome) in outcomes.iter().enumerate().rev() {
            above = log_sum([above, outcome.1].into_iter());
            slices.push((outcome.0 - if i > 0 { outcomes[i - 1].0 } else { 0.0 }, above.min(0.0)));
        }
        Self { outcomes, slices }
    }

    pub(super) fn expect(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.outcomes.iter().map(|&(x, log)| f(x) * log.exp()).sum()
    }

    pub(super) fn distorted(&self, weight: impl Fn(f64) -> f64) -> f64 {
        self.slices.iter().map(|&(width, log)| width * weight(log.exp())).sum()
    }

    pub(super) fn cumulant(&self, t: f64) -> f64 {
        log_sum(self.outcomes.iter().map(|&(x, log)| t * x + log))
    }
}

/// What a contract applies to.
pub(super) enum Losses {
    /// One loss or the period's total, with these outcomes.
    Listed(Vec<(f64, f64)>),
    /// Each of several claims, which take two sizes.
    Each { sizes: [(f64, f64); 2], counts: Vec<f64> },
    /// A total with a density: its chance of 0, and `[amount, width, ln density, ln survival]` nodes.
    Smooth { log_zero: f64, nodes: Vec<[f64; 4]> },
}

impl Losses {
    /// The total of claims that are whole numbers, by convolution.
    pub(super) fn lattice(sizes: &[(usize, f64)], count: Count) -> Self {
        let greatest = sizes.iter().map(|size| size.0).max().unwrap_or(0);
        let counts = count.logs();
        let mut total = vec![f64::NEG_INFINITY; greatest * counts.len() + 1];
        let mut sum = vec![1.0];
        for log in counts {
            let mut next = vec![0.0; sum.len() + greatest];
            for (x, &p) in sum.iter().enumerate().filter(|outcome| *outcome.1 > 0.0) {
                total[x] = log_sum([total[x], log + f64::ln(p)].into_iter());
                sizes.iter().for_each(|&(size, chance)| next[x + size] += p * chance);
            }
            sum = next;
        }
        let outcomes = total.into_iter().enumerate().map(|(x, log)| (x as f64, log));
        Self::Listed(outcomes.filter(|outcome| outcome.1.is_finite()).collect())
    }

    /// The total of gamma claims of scale 1, with Gauss nodes between multiples of 1/2 and `cuts`.
    pub(super) fn gamma(mixture: &Erlangs, cuts: &[f64]) -> Self {
        let mut ends: Vec<f64> = (0..160)
            .map(|i| 0.5 * f64::from(i))
            .chain((40..170).map(|i| 2.0 * f64::from(i)))
            .collect();
        ends.extend(cuts.iter().filter(|&&cut| cut < 338.0));
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let node = |pair: &[f64], (place, weight): (f64, f64)| {
            let half = 0.5 * (pair[1] - pair[0]);
            let x = pair[0] + half * (1.0 + place);
            [x, half * weight, mixture.log_density(x), mixture.log_survival(x)]
        };
        let nodes = ends.windows(2).flat_map(|pair| GAUSS.map(|gauss| node(pair, gauss))).collect();
        Self::Smooth { log_zero: mixture.stages[0], nodes }
    }

    /// The law of the period's total of `part(loss)`, which must not fall on a smooth total.
    pub(super) fn law(&self, part: &dyn Fn(f64) -> f64) -> Law {
        match self {
            Self::Listed(outcomes) => {
                Law::of_outcomes(outcomes.iter().map(|&(x, log)| (part(x), log)).collect())
            }
            Self::Each { sizes: [small, large], counts } => {
                let [first, second] = [small, large].map(|size| part(size.0));
                let mut outcomes = Vec::new();
                for (n, log) in counts.iter().enumerate().take(MOST_ENUMERATED) {
                    let mut log = log + n as f64 * small.1.ln();
                    for k in 0..=n {
                        outcomes.push(((n - k) as f64 * first + k as f64 * second, log));
                        log += ((n - k) as f64 / (k + 1) as f64 * large.1 / small.1).ln();
                    }
                }
                Law::of_outcomes(outcomes)
            }
            Self::Smooth { log_zero, nodes } => {
                let outcomes = nodes.iter().map(|&[x, width, log, _]| (part(x), log + width.ln()));
                let slice = |&[x, width, _, log]: &[f64; 4]| {
                    let step = 0.05 * width;
                    let slope = if step > 1e-9 {
                        (part(x + step) - part(x - step)) / (2.0 * step)
                    } else {
                        0.0
                    };
                    (slope * width, log)
                };
                Law {
                    outcomes: outcomes.chain([(0.0, *log_zero)]).collect(),
                    slices: nodes.iter().map(slice).collect(),
                }
            }
        }
    }

    /// ln E[exp(t × the total of `part`)], or nothing if it rests on outcomes that were left out.
    pub(super) fn cumulant(
        &self,
        part: &dyn Fn(f64) -> f64,
        law: &Law,
        t: f64,
        count: Count,
    ) -> Option<f64> {
        let (whole, last) = match self {
            Self::Each { sizes, counts } => {
                let each = log_sum(sizes.iter().map(|&(x, p)| t * part(x) + p.ln()));
                let terms = counts.iter().enumerate().map(|(n, log)| log + n as f64 * each);
                (log_sum(terms.clone()), terms.clone().next_back()?)
            }
            Self::Listed(outcomes) => {
                // Beyond a quarter of the list, totals of more claims than were followed are missing.
                let far = outcomes[outcomes.len() / 4..].iter().map(|&(x, log)| t * part(x) + log);
                (law.cumulant(t), log_sum(far))
            }
            Self::Smooth { nodes, .. } => {
                let far = nodes
                    .iter()
                    .filter(|node| node[0] > 200.0)
                    .map(|node| t * part(node[0]) + node[2]);
                (law.cumulant(t), log_sum(far))
            }
        };
        let is_whole = count.is_bounded() && !matches!(self, Self::Smooth { .. });
        (is_whole || last < whole - 25.0).then_some(whole)
    }
}

/// A total of gamma claims with a whole shape is a mixture of Erlang laws, by its number of stages.
pub(super) struct Erlangs {
    stages: Vec<f64>,
    /// ln P(stages > k), and ln k!.
    more: Vec<f64>,
    log_factorials: Vec<f64>,
}

impl Erlangs {
    pub(super) fn new(shape: usize, count: Count) -> Self {
        let counts = count.logs();
        let stage =
            |k: usize| if k.is_multiple_of(shape) { counts[k / shape] } else { f64::NEG_INFINITY };
        let stages: Vec<f64> = (0..=shape * (counts.len() - 1)).map(stage).collect();
        let more = (0..stages.len()).map(|k| log_sum(stages[k + 1..].iter().copied())).collect();
        let mut log_factorials = vec![0.0];
        (1..stages.len())
            .for_each(|k| log_factorials.push(log_factorials[k - 1] + (k as f64).ln()));
        Self { stages, more, log_factorials }
    }

    /// Σ weightₖ xᵏ exp(−x) / k!, in logarithms.
    fn poisson_sum(&self, weights: &[f64], x: f64) -> f64 {
        let log = x.ln();
        log_sum(
            weights
                .iter()
                .zip(&self.log_factorials)
                .enumerate()
                .map(|(k, (weight, factorial))| weight + k as f64 * log - x - factorial),
        )
    }

    fn log_density(&self, x: f64) -> f64 {
        self.poisson_sum(&self.stages[1..], x)
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.poisson_sum(&self.more, x)
    }

    pub(super) fn upper_quantile(&self, probability: f64) -> f64 {
        let mut range = [0.0, 338.0];
        for _ in 0..60 {
            let middle = f64::midpoint(range[0], range[1]);
            range[usize::from(self.log_survival(middle) <= probability.ln())] = middle;
        }
        range[1]
    }
}
