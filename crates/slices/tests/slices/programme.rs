//! A problem on discrete laws as a linear programme in the amounts ceded, for Clarabel.
//!
//! It reads the problem's JSON and has its own formulas, so that it shares nothing with the crate.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
};
use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The weight that a criterion or a principle, with its loading, puts on a tail probability.
fn weight(kind: &Value, tail: f64) -> f64 {
    let beyond = 1.0 - number(&kind["level"]);
    let plain = match kind["kind"].as_str().unwrap() {
        "mean" | "expected-value" => tail,
        "value-at-risk" => f64::from(tail > beyond),
        "tail-value-at-risk" => (tail / beyond).min(1.0),
        "range-value-at-risk" => {
            let ignored = 1.0 - number(&kind["top"]);
            ((tail - ignored) / (beyond - ignored)).clamp(0.0, 1.0)
        }
        "proportional-hazard" => tail.powf(number(&kind["power"])),
        "dual-power" => 1.0 - (1.0 - tail).max(0.0).powf(number(&kind["power"])),
        "distortion" => weight(&kind["distortion"], tail),
        _ => list(&kind["reinsurers"])
            .iter()
            .map(|quote| weight(quote, tail))
            .fold(f64::MAX, f64::min),
    };
    (1.0 + number(&kind["loading"])) * plain
}

/// Coefficients of the variables, and then a constant.
#[derive(Clone)]
pub(crate) struct Affine(pub(crate) Vec<f64>);

impl Affine {
    pub(crate) fn zero(variables: usize) -> Self {
        Self(vec![0.0; variables + 1])
    }

    pub(crate) fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own += factor * other);
        self
    }

    pub(crate) fn with(mut self, variable: usize, coefficient: f64) -> Self {
        self.0[variable] += coefficient;
        self
    }

    pub(crate) fn shifted(self, constant: f64) -> Self {
        let last = self.0.len() - 1;
        self.with(last, constant)
    }
}

/// The least value of the first variable with every row at most 0, unless no point is feasible.
pub(crate) fn minimum(rows: &[Affine]) -> Option<f64> {
    let variables = rows[0].0.len() - 1;
    let matrix = CscMatrix::from(rows.iter().map(|row| &row.0[..variables]));
    let bounds: Vec<f64> = rows.iter().map(|row| -row.0[variables]).collect();
    let cost = Affine::zero(variables - 1).with(0, 1.0).0;
    let mut settings = DefaultSettingsBuilder::default();
    let settings = settings.verbose(false).tol_gap_abs(1e-10).tol_gap_rel(1e-10).tol_feas(1e-10);
    let no_squares = CscMatrix::zeros((variables, variables));
    let cones = [NonnegativeConeT(rows.len())];
    let mut solver =
        DefaultSolver::new(&no_squares, &cost, &matrix, &bounds, &cones, settings.build().unwrap())
            .unwrap();
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Some(solver.solution.obj_val),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => None,
        status => panic!("Clarabel ends with {status:?}"),
    }
}

/// Variable 0 is the objective, and variable k the amount ceded on `losses[k]`. `losses[0]` is 0.
struct Grid {
    losses: Vec<f64>,
}

impl Grid {
    fn zero(&self) -> Affine {
        Affine::zero(self.losses.len())
    }

    fn ceded(&self, k: usize) -> Affine {
        self.zero().with(k, f64::from(k > 0))
    }

    fn slope(&self, k: usize) -> Affine {
        let width = self.losses[k] - self.losses[k - 1];
        self.zero().plus(1.0 / width, &self.ceded(k)).plus(-1.0 / width, &self.ceded(k - 1))
    }

    /// The distorted mean of the ceded or the retained amount, both of which rise with the loss.
    fn distorted(&self, kind: &Value, law: &Value, is_ceded: bool) -> Affine {
        let outcomes = || list(&law["values"]).iter().zip(list(&law["probabilities"]));
        let above =
            |loss: f64| outcomes().filter(|o| number(o.0) > loss).map(|o| number(o.1)).sum();
        (1..self.losses.len()).fold(self.zero(), |sum, k| {
            let share =
                weight(kind, above(self.losses[k - 1])) - weight(kind, above(self.losses[k]));
            match is_ceded {
                true => sum.with(k, share),
                false => sum.with(k, -share).shifted(share * self.losses[k]),
            }
        })
    }

    fn shape_rows(&self, treaty: &Value) -> Vec<Affine> {
        let mut rows = Vec::new();
        for k in 1..self.losses.len() {
            let most = f64::from(self.losses[k] > number(&treaty["min_retention"]));
            rows.extend([self.zero().plus(-1.0, &self.slope(k)), self.slope(k).shifted(-most)]);
            if treaty["class"] == "convex" && k > 1 {
                rows.push(self.slope(k - 1).plus(-1.0, &self.slope(k)));
            }
            rows.extend(treaty["max_ceded"].as_f64().map(|most| self.ceded(k).shifted(-most)));
        }
        rows
    }
}

/// The optimum of a problem with monotone or convex contracts, unless it has none.
pub(crate) fn optimum(case: &Value) -> Option<f64> {
    let treaty = &case["treaty"];
    let reinsurer = &case["reinsurer"];
    let models: Vec<&Value> =
        [&case["claims"]].into_iter().chain(list(&case["ambiguity"]["models"])).collect();
    let believed = reinsurer.get("claims").unwrap_or(&case["claims"]);
    let values = models.iter().chain([&believed]).flat_map(|law| list(&law["values"]));
    let mut losses: Vec<f64> = values.map(number).chain([0.0]).collect();
    let top = losses.iter().copied().fold(0.0, f64::max);
    losses.push(number(&treaty["min_retention"]).min(top));
    losses.sort_by(f64::total_cmp);
    losses.dedup();
    let grid = Grid { losses };

    let premium = grid.distorted(&case["premium"], believed, true);
    let insurers = |kind: &Value, law: &Value| grid.distorted(kind, law, false).plus(1.0, &premium);
    let reinsurers = |kind: &Value| grid.distorted(kind, believed, true).plus(-1.0, &premium);
    let mut rows = grid.shape_rows(treaty);
    let weight = number(&reinsurer["weight"]);
    for law in &models {
        let cost = grid.zero().with(0, -1.0).plus(1.0 - weight, &insurers(&case["criterion"], law));
        rows.push(if weight > 0.0 {
            cost.plus(weight, &reinsurers(&reinsurer["criterion"]))
        } else {
            cost
        });
        for constraint in list(&case["constraints"]) {
            let value = match constraint["party"] == "reinsurer" {
                true => reinsurers(&constraint["criterion"]),
                false => insurers(&constraint["criterion"], law),
            };
            rows.push(match constraint["at_most"].as_f64() {
                Some(most) => value.shifted(-most),
                None => grid.zero().plus(-1.0, &value).shifted(number(&constraint["at_least"])),
            });
        }
    }
    rows.extend(treaty["budget"].as_f64().map(|budget| premium.clone().shifted(-budget)));
    if let Some(spend) = treaty["spend"].as_f64() {
        rows.extend(
            [1.0, -1.0].map(|sign| grid.zero().plus(sign, &premium).shifted(-sign * spend)),
        );
    }
    minimum(&rows)
}
