//! Paths of the surplus process. Each stops at a barrier, and the bias from that is stated.

use std::sync::Arc;

use cedent_compound::{Quantiles, uniform};
use cedent_core::{Contract, Error, Problem, Result, Strategy, Table, checkpoint};
use cedent_numerics::gauss_legendre;
use cedent_ruin::SurplusProcess;
use rand::RngExt;
use rand_distr::Exp1;

use crate::estimate::{Estimate, reach};
use crate::settings::{Random, Simulation};

const BLOCKS: u64 = 1024;
/// The expected claims of a run without a given number of paths, and of one path.
const CLAIMS_IN_RUN: f64 = 2e8;
const CLAIMS_IN_PATH: f64 = 2e4;

/// A fixed contract, with time counted in expected claims.
struct Fixed {
    process: SurplusProcess,
    income: f64,
    drift: f64,
}

fn claim_rate(problem: &Problem) -> Result<f64> {
    let counts = problem.frequency().filter(|counts| counts.is_poisson());
    counts
        .map(|counts| counts.mean())
        .ok_or_else(|| Error::invalid("the surplus process needs a Poisson `frequency`"))
}

impl Fixed {
    fn new(problem: &Problem, contract: &Arc<dyn Contract>) -> Result<Self> {
        let income = (problem.income() - problem.premium_of(contract)?) / claim_rate(problem)?;
        let retained = contract.retained_law(problem.claims())?;
        match income - retained.mean()? {
            drift if drift > 0.0 => {
                Ok(Self { process: SurplusProcess::new(retained, 1.0, income)?, income, drift })
            }
            _ => Err(Error::no_solution(
                "ruin is certain: the income after reinsurance does not exceed the expected retained claims",
            )),
        }
    }
}

fn paths(settings: &Simulation, claims_in_path: f64) -> u64 {
    settings.paths.unwrap_or((CLAIMS_IN_RUN / claims_in_path).clamp(1e4, 1e6) as u64)
}

/// The height to climb and its bias. It rises until `bias` is `enough` or a path gets too long.
fn climb(drift: f64, enough: f64, bias: impl Fn(f64) -> Result<f64>) -> Result<(f64, f64)> {
    let mut height = 4.0 * drift;
    loop {
        let left = bias(height)?;
        if left <= enough || 1.5 * height > CLAIMS_IN_PATH * drift {
            return Ok((height, left));
        }
        height *= 1.5;
    }
}

/// `next` takes the surplus after one claim to that after the next.
fn count_ruins(
    settings: &Simulation,
    (start, drift): (f64, f64),
    ruin: impl Fn(f64) -> Result<f64>,
    next: impl Fn(f64, &mut Random) -> Result<f64> + Sync,
) -> Result<Estimate> {
    let (height, bias) =
        climb(drift, 1e-4 * ruin(start)?.max(1e-4), |height| ruin(start + height))?;
    let (paths, barrier) = (paths(settings, height / drift), start + height);
    let blocks = settings.in_blocks("simulating", paths, BLOCKS, |random, size| {
        let (mut ruins, mut claims) = (0_u64, 0_u64);
        for _ in 0..size {
            checkpoint()?;
            let mut surplus = start;
            while (0.0..barrier).contains(&surplus) {
                (surplus, claims) = (next(surplus, random)?, claims + 1);
            }
            ruins += u64::from(surplus < 0.0);
        }
        Ok((ruins, claims))
    })?;
    let (ruins, claims) =
        blocks.iter().fold((0, 0), |sum, block| (sum.0 + block.0, sum.1 + block.1));
    let (n, z) = (paths as f64, reach(settings.confidence, u64::MAX)?);
    let share = ruins as f64 / n;
    let mut estimate = Estimate::new(
        share,
        (share * (1.0 - share) / n).sqrt(),
        settings.confidence,
        paths,
        paths,
    )?;
    // Wilson's interval stays honest when few paths are ruined.
    let (middle, half) =
        (share + 0.5 * z * z / n, z * (share * (1.0 - share) / n + 0.25 * (z / n).powi(2)).sqrt());
    let [low, high] = [middle - half, middle + half].map(|end| end / (1.0 + z * z / n));
    (estimate.interval, estimate.bias) =
        ([if ruins > 0 { low } else { 0.0 }, (high + bias).min(1.0)], bias);
    estimate.details =
        Table::new().with("ruined", ruins).with("claims", claims).with_number("barrier", barrier);
    if ruins < 10 {
        estimate
            .warnings
            .push(format!("Only {ruins} paths were ruined; more paths would show more."));
    }
    Ok(estimate)
}

pub(crate) fn ruin(
    settings: &Simulation,
    problem: &Problem,
    contract: &Arc<dyn Contract>,
) -> Result<Estimate> {
    let (fixed, claims) =
        (Fixed::new(problem, contract)?, Quantiles::new(problem.claims().clone()));
    let next = |surplus: f64, random: &mut Random| {
        let earned = fixed.income * random.sample::<f64, _>(Exp1);
        Ok(surplus + earned - contract.retained(claims.at(uniform(random))?))
    };
    count_ruins(
        settings,
        (problem.insurer().surplus(), fixed.drift),
        |surplus| fixed.process.ruin_probability(surplus),
        next,
    )
}

/// How long the surplus takes to grow from 0 to each node, under a strategy's changing premium.
struct Clock {
    surpluses: Vec<f64>,
    times: Vec<f64>,
    /// The income from each node on.
    incomes: Vec<f64>,
}

impl Clock {
    fn new(problem: &Problem, strategy: &dyn Strategy) -> Result<Self> {
        let mut surpluses: Vec<f64> =
            (0..=4000).map(|i| strategy.horizon() * (f64::from(i) / 4000.0).powi(2)).collect();
        surpluses.extend(strategy.switch_points());
        surpluses.sort_by(f64::total_cmp);
        let (mut times, mut incomes) = (vec![0.0], Vec::new());
        for (i, &start) in surpluses.iter().enumerate() {
            let end = surpluses.get(i + 1).copied().unwrap_or(2.0 * start);
            let income = (problem.income()
                - problem.premium_of(&strategy.contract(start.midpoint(end)))?)
                / claim_rate(problem)?;
            if income <= 0.0 {
                return Err(Error::invalid(format!(
                    "at a surplus of {start} the strategy pays more than the income"
                )));
            }
            incomes.push(income);
            times.push(times[i] + (end - start) / income);
        }
        times.pop();
        Ok(Self { surpluses, times, incomes })
    }

    fn grown(&self, surplus: f64, wait: f64) -> f64 {
        let from = self.surpluses.partition_point(|&node| node <= surplus) - 1;
        let time = self.times[from] + (surplus - self.surpluses[from]) / self.incomes[from] + wait;
        let to = from + self.times[from + 1..].partition_point(|&node| node <= time);
        self.surpluses[to] + (time - self.times[to]) * self.incomes[to]
    }
}

pub(crate) fn dynamic_ruin(
    settings: &Simulation,
    problem: &Problem,
    strategy: &dyn Strategy,
) -> Result<Estimate> {
    let (clock, claims) =
        (Clock::new(problem, strategy)?, Quantiles::new(problem.claims().clone()));
    let drift = Fixed::new(problem, &strategy.contract(2.0 * strategy.horizon()))?.drift;
    let next = |surplus: f64, random: &mut Random| {
        let surplus = clock.grown(surplus, random.sample(Exp1));
        Ok(surplus - strategy.contract(surplus).retained(claims.at(uniform(random))?))
    };
    count_ruins(
        settings,
        (problem.insurer().surplus(), drift),
        |surplus| Ok(strategy.ruin_probability(surplus)),
        next,
    )
}

pub(crate) fn maximal_loss(
    settings: &Simulation,
    problem: &Problem,
    contract: &Arc<dyn Contract>,
) -> Result<Estimate> {
    let (fixed, claims) =
        (Fixed::new(problem, contract)?, Quantiles::new(problem.claims().clone()));
    let retained = contract.retained_law(problem.claims())?;
    let whole = 0.5 * retained.layer_moment(2, 0.0, f64::INFINITY)? / fixed.drift;
    if whole.is_infinite() {
        return Err(Error::no_solution(
            "the retained claim has an infinite variance, so the expected maximal loss is infinite",
        ));
    }
    // A path that stands this far above its low goes lower by the integral of the ruin
    // probability beyond, on average.
    let bias = |height: f64| match fixed.process.adjustment_coefficient()? {
        Some(rate) => Ok((-rate * height).exp() / rate),
        None => {
            let panels =
                (0..60).map(|k| [0.7_f64.powi(k + 1), 0.7_f64.powi(k)].map(|end| end * height));
            let rule = gauss_legendre(6);
            let nodes = panels
                .flat_map(|[a, b]| rule.iter().map(move |(x, w)| (a + x * (b - a), w * (b - a))));
            let (surpluses, weights): (Vec<f64>, Vec<f64>) = nodes.unzip();
            let within: f64 = fixed
                .process
                .ruin_probabilities(&surpluses)?
                .iter()
                .zip(weights)
                .map(|(p, w)| p * w)
                .sum();
            Ok((whole - within).max(1e-5 * whole))
        }
    };
    let (height, bias) = climb(fixed.drift, 1e-4 * whole, bias)?;
    let paths = paths(settings, height / fixed.drift);
    let blocks = settings.in_blocks("simulating", paths, BLOCKS, |random, size| {
        let mut sums = [0.0; 3];
        for _ in 0..size {
            checkpoint()?;
            let (mut surplus, mut low) = (0.0, 0.0_f64);
            while surplus - low < height {
                surplus += fixed.income * random.sample::<f64, _>(Exp1);
                surplus -= contract.retained(claims.at(uniform(random))?);
                (low, sums[2]) = (low.min(surplus), sums[2] + 1.0);
            }
            (sums[0], sums[1]) = (sums[0] - low, sums[1] + low * low);
        }
        Ok(sums)
    })?;
    let ([sum, squares, count], n) =
        ([0, 1, 2].map(|i| blocks.iter().map(|sums| sums[i]).sum::<f64>()), paths as f64);
    let error = ((squares / n - (sum / n).powi(2)).max(0.0) / (n - 1.0)).sqrt();
    let mut estimate = Estimate::new(
        sum / n - problem.insurer().surplus(),
        error,
        settings.confidence,
        paths,
        paths,
    )?;
    (estimate.interval[1], estimate.bias) = (estimate.interval[1] + bias, bias);
    estimate.details = Table::new().with("claims", count as u64).with_number("barrier", height);
    if !retained.outline().tail().has_moment(3.0) {
        estimate.warnings.push(
            "The maximal loss has an infinite variance, so the interval is too narrow.".into(),
        );
    }
    Ok(estimate)
}
