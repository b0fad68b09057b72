use std::fmt;

/// A part of a problem that an optimiser has to know about in order to solve it.
///
/// An optimiser names those that it knows in [`honours`](crate::Optimiser::honours), and is not
/// asked to solve a problem with any other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// Bounds on criteria.
    Constraints,
    /// The reinsurer's criterion has a weight in the objective.
    ReinsurerCriterion,
    /// The reinsurer prices and scores on a law of its own.
    ReinsurerClaims,
    /// The objective is the worst under several laws.
    Ambiguity,
    /// The objective is the worst under a whole [set of laws](crate::AmbiguitySet).
    AmbiguitySet,
    /// The premium has to be an exact amount.
    Spend,
    /// Nothing may be ceded of a loss up to some amount.
    MinRetention,
}

/// Writes the key of a problem file.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Constraints => "constraints",
            Self::ReinsurerCriterion => "reinsurer.criterion",
            Self::ReinsurerClaims => "reinsurer.claims",
            Self::Ambiguity => "ambiguity",
            Self::AmbiguitySet => "ambiguity.wasserstein` or `ambiguity.moments",
            Self::Spend => "treaty.spend",
            Self::MinRetention => "treaty.min_retention",
        })
    }
}
