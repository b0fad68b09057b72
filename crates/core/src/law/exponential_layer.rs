use crate::{Error, Result};

/// The relative error that probabilities which are only estimated may give a cumulant.
const MOST_DOUBT: f64 = 1e-6;
/// The doubt is weighed against the cumulant up to this size, so that a moment which is all
/// estimate is refused however large it is.
const LARGE_CUMULANT: f64 = 1e4;

/// The area under exp(t (x − from)) P(X > x) over a layer, kept in logarithms so that nothing
/// overflows. For the layer's payment Y, E[exp(tY)] = 1 + t × area.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ExponentialLayer {
    log_area: f64,
    centre: f64,
    log_doubt: f64,
}

impl ExponentialLayer {
    /// A layer that no loss reaches.
    pub const EMPTY: Self = Self::new(f64::NEG_INFINITY, 0.0);

    /// An area with this logarithm, whose centre of mass lies `centre` above the layer's start.
    pub const fn new(log_area: f64, centre: f64) -> Self {
        Self { log_area, centre, log_doubt: f64::NEG_INFINITY }
    }

    /// The area under exp(`growth` x) from 0 to `width`, which may be infinite where the growth is
    /// negative.
    pub fn of_growth(growth: f64, width: f64) -> Self {
        /// Below this exponent the closed form of the centre loses more digits than its series.
        const SMALL: f64 = 1e-3;
        let exponent = growth * width;
        if width <= 0.0 {
            return Self::EMPTY;
        }
        if exponent.abs() < SMALL {
            let log_area = width.ln() + exponent / 2.0 + exponent * exponent / 24.0;
            return Self::new(log_area, width * (0.5 + exponent / 12.0));
        }
        let log_area = exponent.max(0.0) + (-(-exponent.abs()).exp_m1() / growth.abs()).ln();
        let upper_part = if width.is_finite() { -width / (-exponent).exp_m1() } else { 0.0 };
        Self::new(log_area, upper_part - growth.recip())
    }

    /// Marks this share of the area as uncertain. A moment that rests on it is refused.
    #[must_use]
    pub fn doubted(self, share: f64) -> Self {
        let log_doubt = if share > 0.0 { self.log_area + share.ln() } else { f64::NEG_INFINITY };
        Self { log_doubt, ..self }
    }

    /// The logarithm of the area.
    pub fn log_area(self) -> f64 {
        self.log_area
    }

    /// How far above the layer's start the area's centre of mass lies.
    pub fn centre(self) -> f64 {
        self.centre
    }

    /// The area times exp(`log_factor`).
    #[must_use]
    pub fn scaled(self, log_factor: f64) -> Self {
        let log_area = self.log_area + log_factor;
        Self { log_area, log_doubt: self.log_doubt + log_factor, ..self }
    }

    /// The same area as part of a layer that starts `distance` lower.
    #[must_use]
    pub fn raised(self, t: f64, distance: f64) -> Self {
        Self { centre: self.centre + distance, ..self.scaled(t * distance) }
    }

    /// The area of a `share` of the layer, whose t is this one's divided by the share.
    pub(super) fn shared(self, share: f64) -> Self {
        Self { centre: share * self.centre, ..self.scaled(share.ln()) }
    }

    /// The sum of two areas that are measured from the same start.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let log_area = log_sum(self.log_area, other.log_area);
        let centre = match log_area {
            f64::NEG_INFINITY => 0.0,
            f64::INFINITY => f64::INFINITY,
            _ => [self, other]
                .map(|part| part.centre * (part.log_area - log_area).exp())
                .iter()
                .sum(),
        };
        Self { log_area, centre, log_doubt: log_sum(self.log_doubt, other.log_doubt) }
    }

    /// ln E[exp(tY)] and its derivative in t, for the layer's payment Y.
    pub fn moments(self, t: f64) -> Result<(f64, f64)> {
        let log_excess = t.ln() + self.log_area;
        let cumulant = log_sum(0.0, log_excess);
        // The doubt, as a share of the moment, is the error of the cumulant.
        let error = (t.ln() + self.log_doubt - cumulant).exp();
        if self.log_doubt > f64::NEG_INFINITY
            && (error.is_nan() || error > MOST_DOUBT * cumulant.min(LARGE_CUMULANT))
        {
            return Err(Error::not_reached(format!(
                "the exponential moment at {t} rests on probabilities too small to compute"
            )));
        }
        if cumulant.is_infinite() {
            return Ok((cumulant, cumulant));
        }
        // The derivative of 1 + t × area is area × (1 + t × centre).
        Ok((cumulant, (log_excess - cumulant).exp() * (t.recip() + self.centre)))
    }
}

/// ln(exp(a) + exp(b)).
fn log_sum(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        return f64::NAN;
    }
    match a.max(b) {
        greater if greater.is_infinite() => greater,
        greater => greater + (a.min(b) - greater).exp().ln_1p(),
    }
}
