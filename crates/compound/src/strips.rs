//! The exponential integral of a survival function that is known strip by strip.

use cedent_core::{Discrete, ExponentialLayer};

/// Below this argument the series of the Bessel functions has twelve digits, and above it their
/// closed forms have nine.
const SERIES_LIMIT: f64 = 0.25;

/// The survival function on a narrow layer: the parabola with these ends and this mean.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Strip {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) first: f64,
    pub(crate) mean: f64,
    pub(crate) last: f64,
}

/// The integral of exp(t (x − from)) S(x) over strips that lie between `from` and `to`.
///
/// On a strip with middle m and width w, S = s₀P₀ + s₁P₁ + s₂P₂ in Legendre's polynomials. With
/// a = tw / 2 and the modified spherical Bessel functions iₖ, its integral against exp(tx) is
/// w exp(tm) (s₀ i₀(a) + s₁ i₁(a) + s₂ i₂(a)), and the derivative of that in t gives the centre.
pub(crate) fn exponential_layer(
    strips: impl Iterator<Item = Strip>,
    t: f64,
    from: f64,
    to: f64,
) -> ExponentialLayer {
    let mut area = 0.0;
    let mut moment = 0.0;
    for strip in strips {
        let width = strip.to - strip.from;
        let slope = 0.5 * (strip.last - strip.first);
        let curvature = 0.5 * (strip.first + strip.last) - strip.mean;
        let [i0, i1, i2, i3] = scaled_bessel(0.5 * t * width);
        // The weight is 1 at the top of the layer, so that nothing overflows.
        let weight = width * (t * (strip.to - to)).exp();
        let own = strip.mean * i0 + slope * i1 + curvature * i2;
        let derivative = strip.mean * i1
            + slope * (i0 + 2.0 * i2) / 3.0
            + curvature * (2.0 * i1 + 3.0 * i3) / 5.0;
        area += weight * own;
        moment += weight * ((strip.from - from + 0.5 * width) * own + 0.5 * width * derivative);
    }
    if area <= 0.0 {
        return ExponentialLayer::EMPTY;
    }
    ExponentialLayer::new(area.ln() + t * (to - from), moment / area)
}

/// exp(−a) iₖ(a) for k from 0 to 3.
fn scaled_bessel(a: f64) -> [f64; 4] {
    if a < SERIES_LIMIT {
        // iₖ(a) = aᵏ / (2k + 1)!! × (1 + a² / (2 (2k + 3)) × (1 + a² / (4 (2k + 5)) × …)).
        let square = a * a;
        let series = |k: f64| {
            let factor = |n: f64| square * (1.0 / (2.0 * n * (2.0 * (k + n) + 1.0)));
            1.0 + factor(1.0) * (1.0 + factor(2.0) * (1.0 + factor(3.0) * (1.0 + factor(4.0))))
        };
        let i0 = series(0.0);
        let i1 = a * (1.0 / 3.0) * series(1.0);
        let i2 = square * (1.0 / 15.0) * series(2.0);
        let i3 = square * a * (1.0 / 105.0) * series(3.0);
        // exp(a) = cosh a + sinh a = (i₀ + a i₁) + a i₀.
        let scale = 1.0 / (i0 + a * (i0 + i1));
        return [i0, i1, i2, i3].map(|value| scale * value);
    }
    let i0 = -0.5 * (-2.0 * a).exp_m1() / a;
    let i1 = (0.5 * (1.0 + (-2.0 * a).exp()) - i0) / a;
    let i2 = i0 - 3.0 * i1 / a;
    [i0, i1, i2, i1 - 5.0 * i2 / a]
}

/// The integral of exp(t (x − from)) S(x) over a layer of a discrete law.
pub(crate) fn discrete_layer(law: &Discrete, t: f64, from: f64, to: f64) -> ExponentialLayer {
    let values = law.values();
    let to = to.min(values[values.len() - 1]);
    let first = values.partition_point(|&value| value <= from);
    let strip = |i: usize| {
        let above = law.tail_probabilities()[i];
        let start = if i == first { from } else { values[i - 1] };
        Strip { from: start, to: values[i].min(to), first: above, mean: above, last: above }
    };
    let strips = (first..values.len()).map(strip).take_while(|strip| strip.from < to);
    exponential_layer(strips, t, from, to)
}
