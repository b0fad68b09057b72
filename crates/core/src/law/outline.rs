use std::sync::Arc;

/// How fast the survival function falls.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Tail {
    /// No loss exceeds this amount.
    Bounded(f64),
    /// E[exp(tX)] is finite for t below this rate, which is infinite for a normal tail.
    Exponential(f64),
    /// No exponential moment exists. Moments are finite below this order, which is infinite
    /// for a lognormal tail.
    Heavy(f64),
}

impl Tail {
    /// The supremum of the t for which E[exp(tX)] is finite.
    pub fn rate(self) -> f64 {
        match self {
            Self::Bounded(_) => f64::INFINITY,
            Self::Exponential(rate) => rate,
            Self::Heavy(_) => 0.0,
        }
    }

    /// Whether the moment of this order is finite.
    pub fn has_moment(self, order: f64) -> bool {
        !matches!(self, Self::Heavy(index) if order >= index)
    }

    /// The tail of a mixture of two laws with these tails.
    #[must_use]
    pub fn heavier(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bounded(a), Self::Bounded(b)) => Self::Bounded(a.max(b)),
            (Self::Heavy(a), Self::Heavy(b)) => Self::Heavy(a.min(b)),
            (heavy @ Self::Heavy(_), _) | (_, heavy @ Self::Heavy(_)) => heavy,
            _ => Self::Exponential(self.rate().min(other.rate())),
        }
    }
}

/// What no quadrature can discover about a law: support, atoms, kinks and kind of tail.
#[derive(Debug, Clone, PartialEq)]
pub struct Outline {
    lower: f64,
    tail: Tail,
    atoms: Option<Arc<[(f64, f64)]>>,
    kinks: Option<Arc<[f64]>>,
}

impl Outline {
    /// A law with a smooth density from `lower`, which is 0 or more, to the end of its tail.
    pub fn new(lower: f64, tail: Tail) -> Self {
        Self { lower, tail, atoms: None, kinks: None }
    }

    /// Sets the `(amount, probability)` of each atom. Those at one amount are merged.
    #[must_use]
    pub fn with_atoms(mut self, atoms: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut atoms: Vec<_> = atoms.into_iter().filter(|atom| atom.1 > 0.0).collect();
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        atoms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0.0 };
            same
        });
        self.atoms = (!atoms.is_empty()).then(|| atoms.into());
        self
    }

    /// Sets the amounts inside the support at which the density is not smooth.
    #[must_use]
    pub fn with_kinks(mut self, kinks: impl IntoIterator<Item = f64>) -> Self {
        let inside = |kink: &f64| *kink > self.lower && *kink < self.upper();
        let mut kinks: Vec<_> = kinks.into_iter().filter(inside).collect();
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        self.kinks = (!kinks.is_empty()).then(|| kinks.into());
        self
    }

    /// The least possible loss.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The greatest possible loss, or infinity.
    pub fn upper(&self) -> f64 {
        if let Tail::Bounded(upper) = self.tail { upper } else { f64::INFINITY }
    }

    /// The kind of tail.
    pub fn tail(&self) -> Tail {
        self.tail
    }

    /// The `(amount, probability)` of each atom, ascending.
    pub fn atoms(&self) -> &[(f64, f64)] {
        self.atoms.as_deref().unwrap_or_default()
    }

    /// The kinks, ascending.
    pub fn kinks(&self) -> &[f64] {
        self.kinks.as_deref().unwrap_or_default()
    }

    /// The probability of exactly `amount`.
    pub fn mass_at(&self, amount: f64) -> f64 {
        let atoms = self.atoms();
        let found = atoms.get(atoms.partition_point(|atom| atom.0 < amount));
        found.filter(|atom| atom.0 == amount).map_or(0.0, |atom| atom.1)
    }

    /// Every finite amount at which the survival function is not smooth, ascending: the ends
    /// of the support, the atoms and the kinks.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = vec![self.lower, self.upper()];
        breaks.extend(self.atoms().iter().map(|atom| atom.0).chain(self.kinks().iter().copied()));
        breaks.retain(|amount| amount.is_finite());
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        breaks
    }
}
