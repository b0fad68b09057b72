//! Any law as the nodes and weights of a quadrature rule.

use std::sync::LazyLock;

use cedent_numerics::gauss_legendre;

use super::generic::log_probability_cuts;
use super::{ClaimDistribution, Discrete};
use crate::Result;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(8));

impl Discrete {
    /// A few hundred outcomes that give the expectations under `law` of functions that are smooth
    /// except at `kinks`, typically to 1e-9. Each of `halvings` doubles their number.
    ///
    /// A discrete law is returned as it is.
    pub fn from_law(law: &dyn ClaimDistribution, kinks: &[f64], halvings: u8) -> Result<Self> {
        if let Some(discrete) = law.as_discrete() {
            return Ok(discrete.clone());
        }
        let (mut cuts, limit) = log_probability_cuts(law, kinks)?;
        let limit = if law.upper_quantile(0.0)?.is_finite() { limit.min(38.0) } else { limit };
        cuts.extend([-11.0, -2.5, -0.8, 0.8, 2.5, 5.0, 9.0, 15.0, 24.0, 38.0]);
        cuts.extend([64.0, 110.0, 200.0, 380.0, limit]);
        cuts.retain(|&t| t <= limit);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let loss = |t: f64| match 0.5 * (-t.abs()).exp() {
            tail if t < 0.0 && law.tolerance() == 0.0 => law.quantile(tail),
            tail => law.upper_quantile(if t < 0.0 { 1.0 - tail } else { tail }),
        };
        let (mut values, mut weights) = (Vec::new(), Vec::new());
        for pair in cuts.windows(2) {
            let (inset, parts) = (1e-6 * (pair[1] - pair[0]), 1_u32 << halvings.min(12));
            let (first, tails) =
                (loss(pair[0] + inset)?, [pair[0], pair[1]].map(|t| (-t.abs()).exp()));
            if first == loss(pair[1] - inset)? {
                values.push(first);
                weights.push(0.5 * (tails[0] - tails[1]).abs());
                continue;
            }
            let width = (pair[1] - pair[0]) / f64::from(parts);
            for (part, &(node, weight)) in (0..parts).flat_map(|i| RULE.iter().map(move |n| (i, n)))
            {
                let t = pair[0] + width * (f64::from(part) + node);
                values.push(loss(t)?);
                weights.push(0.5 * weight * width * (-t.abs()).exp());
            }
        }
        // One outcome stands for all beyond, with their highest moment up to the second.
        let (end, rest) = (loss(limit)?, 0.5 * (-limit).exp());
        let far = match law.outline().tail() {
            super::Tail::Heavy(index) if index > 2.0 => end / (1.0 - 2.0 / index).sqrt(),
            super::Tail::Heavy(index) if index > 1.0 => end / (1.0 - 1.0 / index),
            _ => end,
        };
        values.push(far);
        weights.push(rest);
        Self::weighted(values, weights)
    }
}
