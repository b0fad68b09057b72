//! The values that a variable may take.

/// The values that a variable may take.
#[derive(Debug, Clone, PartialEq)]
pub enum Domain {
    /// One of these, which ascend. There is at least one.
    Among(Vec<f64>),
    /// Any from the first to the second.
    Between(f64, f64),
    /// 0, or any from the first, which is above 0, to the second.
    ZeroOrBetween(f64, f64),
}

impl Domain {
    /// The least and the greatest value.
    pub fn ends(&self) -> (f64, f64) {
        match self {
            Self::Among(values) => (values[0], values[values.len() - 1]),
            Self::Between(low, high) => (*low, *high),
            Self::ZeroOrBetween(_, high) => (0.0, *high),
        }
    }

    /// The least value.
    pub fn low(&self) -> f64 {
        self.ends().0
    }

    /// The greatest value.
    pub fn high(&self) -> f64 {
        self.ends().1
    }

    /// Whether there is more than one value.
    pub fn is_open(&self) -> bool {
        self.count() > 1.0
    }

    /// The number of values, which is infinite for a range.
    pub fn count(&self) -> f64 {
        match self {
            Self::Among(values) => values.len() as f64,
            _ => f64::INFINITY,
        }
    }

    /// The values next below and next above x, if it falls into a gap.
    pub(crate) fn gap_around(&self, x: f64) -> Option<(f64, f64)> {
        match self {
            Self::Among(values) => {
                let above = values.partition_point(|&value| value < x).min(values.len() - 1);
                (above > 0 && x < values[above]).then(|| (values[above - 1], values[above]))
            }
            Self::Between(..) => None,
            Self::ZeroOrBetween(low, _) => (0.0 < x && x < *low).then_some((0.0, *low)),
        }
    }

    /// The value nearest to x.
    pub fn nearest(&self, x: f64) -> f64 {
        let (low, high) = self.ends();
        match self.gap_around(x.clamp(low, high)) {
            Some((below, above)) if x - below < above - x => below,
            Some((_, above)) => above,
            None => x.clamp(low, high),
        }
    }

    /// The value that a place from 0 to 1 stands for. Listed values have equal room.
    pub fn value_at(&self, place: f64) -> f64 {
        let (low, high) = self.ends();
        match self {
            Self::Among(values) => {
                values[((place * values.len() as f64) as usize).min(values.len() - 1)]
            }
            _ => self.nearest((1.0 - place) * low + place * high),
        }
    }

    /// The place from 0 to 1 of a value.
    pub(crate) fn place_of(&self, value: f64) -> f64 {
        let (low, high) = self.ends();
        match self {
            Self::Among(values) => {
                (values.partition_point(|&listed| listed < value) as f64 + 0.5) / self.count()
            }
            _ if low == high => 0.0,
            _ => (value - low) / (high - low),
        }
    }
}

/// The variable that lies deepest in a gap of its domain, with the two sides of that gap.
pub(crate) fn deepest_gap(domains: &[Domain], x: &[f64]) -> Option<(usize, f64, f64)> {
    let gaps = domains.iter().zip(x).enumerate().filter_map(|(variable, (domain, &x))| {
        domain.gap_around(x).map(|(below, above)| (variable, below, above))
    });
    let depth = |&(i, below, above): &(usize, f64, f64)| (x[i] - below).min(above - x[i]);
    gaps.max_by(|a, b| depth(a).total_cmp(&depth(b)))
}
