//! What to tell a user about the claims and about a law fitted to them.

use cedent_core::ClaimDistribution;
use cedent_data::Tally;

/// A sentence if the law expects clearly too many or too few of the largest claims.
pub(crate) fn misfit(tallies: &[Tally], law: &dyn ClaimDistribution, name: &str) -> Option<String> {
    /// Chi-squared with one degree of freedom passes this once in a thousand times.
    const SIGNIFICANT: f64 = 11.0;
    /// The logarithm of a factor of 1.35.
    const MATERIAL: f64 = 0.3;
    const TAIL_SHARE: f64 = 0.2;
    struct Check {
        deviance: f64,
        amount: f64,
        observed: f64,
        expected: f64,
    }
    let size = tallies[0].reaching;
    let outline = law.outline();
    let at_rank = |rank: f64| {
        let tally =
            tallies[tallies.partition_point(|tally| tally.reaching >= rank).checked_sub(1)?];
        let observed = size * tally.exceedance;
        let expected = size * (law.survival(tally.amount) + outline.mass_at(tally.amount));
        // The Poisson deviance, for the claims that censoring leaves in view.
        let ratio = (expected / observed).max(1e-300);
        let deviance = 2.0 * tally.reaching * (ratio - 1.0 - ratio.ln());
        let is_clear = deviance > SIGNIFICANT && ratio.ln().abs() > MATERIAL;
        is_clear.then_some(Check { deviance, amount: tally.amount, observed, expected })
    };
    let ranks = [1.0, 3.0, 10.0, 30.0, 100.0, 0.01 * size];
    let in_tail = ranks.into_iter().filter(|&rank| rank <= (TAIL_SHARE * size).max(1.0));
    let Check { amount, observed, expected, .. } =
        in_tail.filter_map(at_rank).max_by(|a, b| a.deviance.total_cmp(&b.deviance))?;
    Some(format!(
        "The `{name}` tail fits badly: it expects {expected:.1} claims of {} or more, and there \
         are {observed:.0}. It {} large losses.",
        brief(amount),
        if expected < observed { "understates" } else { "overstates" }
    ))
}

/// An amount to seven significant digits, which hides what inflation adds to a round one.
pub(crate) fn brief(amount: f64) -> f64 {
    cedent_core::rounded(amount, 7)
}

/// The uncensored claims at the threshold, if they are a heap.
///
/// With k of n excesses at 0, the generalized Pareto likelihood grows without bound as the scale
/// falls, at any shape above (n − k) / k. From a share of 1 in 21, that is within the search.
pub(crate) fn heap_at_threshold(tallies: &[Tally], threshold: f64) -> Option<f64> {
    const LEAST_SHARE: f64 = 1.0 / 21.0;
    let first = tallies.first().filter(|first| threshold > 0.0 && first.amount == threshold)?;
    (first.exact > 1.0 && first.exact >= LEAST_SHARE * first.reaching).then_some(first.exact)
}

/// Sentences on claims above zero that no smooth law can follow.
pub(crate) fn heaps(positive: &[Tally], threshold: f64) -> Vec<String> {
    /// A heap has this many claims at least, and this many times those at the amounts beside it.
    const FEWEST: f64 = 4.0;
    const LEAST_SHARE: f64 = 0.1;
    const LEAST_SHARE_AT_TOP: f64 = 0.02;
    let Some((top, below_top)) = positive.split_last() else { return Vec::new() };
    let size = positive[0].reaching;
    let stands_out = |index: usize, share: f64| {
        let beside = [index.wrapping_sub(1), index + 1]
            .map(|at| positive.get(at).map_or(1.0, |tally| tally.exact.max(1.0)));
        positive[index].exact >= (FEWEST * beside[0].max(beside[1])).max(share * size)
    };
    let mut sentences = Vec::new();
    let at_threshold = heap_at_threshold(positive, threshold);
    sentences.extend(at_threshold.map(|heap| {
        format!(
            "{heap:.0} of the {size:.0} claims are exactly at the threshold of {}, which no \
             smooth law expects and which distorts the fit. If they are rounded or standard \
             reserves, raise `threshold` above them, or use the family `pareto-tail`.",
            brief(threshold)
        )
    }));
    let inner = (usize::from(at_threshold.is_some())..below_top.len())
        .find(|&index| stands_out(index, LEAST_SHARE));
    sentences.extend(inner.map(|index| {
        format!(
            "{:.0} of the {size:.0} claims are exactly {}, which no smooth law expects. If that \
             is a standard reserve or a limit, the fit is distorted; a `threshold` above it or a \
             `limit_column` allows for it.",
            positive[index].exact,
            brief(positive[index].amount)
        )
    }));
    if stands_out(below_top.len(), LEAST_SHARE_AT_TOP) {
        sentences.push(format!(
            "{:.0} of the {size:.0} claims are exactly the largest amount, {}. If that is a \
             policy limit, set `limit`, or the fit understates what lies beyond it.",
            top.exact,
            brief(top.amount)
        ));
    }
    sentences
}

/// A sentence if the claims look cut off below, and the law takes them as complete.
pub(crate) fn missing_threshold(apparent: Option<f64>, family: &str) -> Option<String> {
    let least = apparent.filter(|_| !matches!(family, "pareto" | "uniform"))?;
    Some(format!(
        "The claims start abruptly at {}. If smaller ones are not reported, set `threshold` to that, or \
         the fit takes their absence for part of the law's shape.",
        brief(least)
    ))
}
