//! The treaty with given α and R, and its integrals on one set of nodes.
//!
//! The treaty cedes the z for which loss = z + ln(1 + z/α) / R. Write v = ln(1 + z/α), which is R
//! times the retained amount. Then z = α (exp v − 1), and v is the root of
//!
//! v + αR (exp v − 1) = R × loss.

use cedent_core::Discrete;

/// Halley's method triples the digits, so after a step this small v has all of them.
const LAST_STEP: f64 = 1e-5;
/// From an upper bound, v falls by about 1 at each step at worst, and starts within 100 of its root.
const MOST_STEPS: usize = 100;

/// The expectations that the paper's equations need, for the ceded amount Z.
pub(crate) struct Integrals {
    pub(crate) mean: f64,
    pub(crate) variance: f64,
    /// The derivatives of those two in ln α.
    pub(crate) mean_change: f64,
    pub(crate) variance_change: f64,
    /// E[v (Z + α)].
    pub(crate) tilted_exponent: f64,
}

pub(crate) struct Nodes {
    losses: Discrete,
    /// v at each node, which is kept as the next start.
    exponents: Vec<f64>,
    /// exp(v) − 1.
    growths: Vec<f64>,
    /// Upper bounds on v.
    bounds: Vec<f64>,
}

impl Nodes {
    pub(crate) fn new(losses: Discrete) -> Self {
        let count = losses.values().len();
        Self {
            losses,
            exponents: vec![f64::INFINITY; count],
            growths: vec![0.0; count],
            bounds: vec![0.0; count],
        }
    }

    /// Solves for v at every node at once.
    fn solve(&mut self, coefficient: f64, alpha: f64) {
        let Self { losses, exponents, growths, bounds } = self;
        let product = alpha * coefficient;
        // Neither term on the left can exceed the right-hand side, and exp v − 1 is at least v.
        let inverse = alpha.recip();
        bounds.iter_mut().zip(losses.values()).for_each(|(bound, loss)| *bound = loss * inverse);
        cedent_vector::ln_1p(bounds);
        let linear = coefficient / (1.0 + product);
        for ((v, bound), loss) in exponents.iter_mut().zip(bounds.iter_mut()).zip(losses.values()) {
            *bound = lesser(*bound, linear * loss);
            *v = lesser(*v, *bound);
        }
        for _ in 0..MOST_STEPS {
            growths.copy_from_slice(exponents);
            cedent_vector::exp_m1(growths);
            let mut is_moving = false;
            let nodes = exponents
                .iter_mut()
                .zip(growths.iter_mut())
                .zip(bounds.iter().zip(losses.values()));
            for ((v, growth), (&bound, loss)) in nodes {
                let inverse_slope = 1.0 / (1.0 + product * (1.0 + *growth));
                let newton = (*v + product * *growth - coefficient * loss) * inverse_slope;
                // Halley's correction, which helps only near the root.
                let correction = 0.5 * newton * (1.0 - inverse_slope);
                let step = newton * (1.0 + if correction.abs() < 0.5 { correction } else { 0.0 });
                is_moving |= step.abs() > LAST_STEP * lesser(*v, 1.0);
                *v = lesser(*v - step, bound);
                // This is right to the last digit once the step is the last.
                *growth -= (1.0 + *growth) * step * (1.0 - 0.5 * step);
            }
            if !is_moving {
                break;
            }
        }
    }

    pub(crate) fn integrals(&mut self, coefficient: f64, alpha: f64) -> Integrals {
        self.solve(coefficient, alpha);
        // Moments about the first amount keep their digits where all amounts lie close together.
        let centre = alpha * self.growths[0];
        let mut sums = [0.0; 5];
        let nodes = self.growths.iter().zip(&self.exponents).zip(self.losses.probabilities());
        for ((growth, v), chance) in nodes {
            let ceded = alpha * growth;
            let deviation = ceded - centre;
            // The derivative of the ceded amount in ln α.
            let change = ceded / (1.0 + coefficient * (ceded + alpha));
            let terms =
                [deviation, deviation * deviation, change, deviation * change, v * (ceded + alpha)];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += chance * term);
        }
        let [deviation, square, change, product, tilted_exponent] = sums;
        Integrals {
            mean: centre + deviation,
            variance: (square - deviation * deviation).max(f64::MIN_POSITIVE),
            mean_change: change,
            variance_change: 2.0 * (product - deviation * change),
            tilted_exponent,
        }
    }
}

/// Unlike `f64::min`, this is one vector instruction.
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
