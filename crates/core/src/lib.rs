#![doc = include_str!("../README.md")]

// The traits that a plug-in writes, and what they are given.
mod contract;
mod criterion;
mod frequency;
mod functions;
mod law;
mod optimiser;
mod position;
mod premium;

pub use contract::{Contract, ContractFamily, Segment};
pub use criterion::{CriterionStructure, Deviation, Direction, RiskCriterion};
pub use frequency::{Frequency, ObservedCounts, StatedRate};
pub use functions::utility::{self, Utility};
pub use functions::{Distortion, Examined, Harm, TailWeight, VarianceLoading};
pub use law::{
    ClaimDistribution, Discrete, Expectile, ExponentialLayer, Law, Outline, Tail, generic,
    reweighted,
};
pub use optimiser::{Optimiser, solve, solve_with};
pub use position::Position;
pub use premium::{PremiumPrinciple, PremiumStructure};

// A problem, what it is judged by, its answer and the check on that.
mod check;
pub mod goal;
mod problem;
mod restated;
mod solution;

pub use check::Certificate;
pub use goal::{Constraint, ConstraintValue, Party};
pub use problem::{
    AmbiguitySet, Basis, Class, Insurer, Model, Problem, ProblemBuilder, Reinsurer, RivalFits,
    Score, SetReader, Term, Treaty,
};
pub use solution::{
    Cession, Economics, Evaluation, Margin, ModelScore, Moments, Parties, Placement, Region, Slice,
    Solution, Status, Strategy,
};

// Problem files, errors and long runs.
mod error;
pub mod registry;
mod table;
mod watch;

pub use error::{Error, ErrorKind, Result};
pub use registry::Parameter;
pub use table::{FORMAT, Format, Table, extended, parse_amount};
pub use watch::{Progress, Task, Watch, checkpoint, on_two_threads};

/// The items in their order, each once.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// A number to so many significant digits, at least one.
#[doc(hidden)]
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// A type's name without its module path.
fn short_type_name<T: ?Sized>() -> &'static str {
    let name = std::any::type_name::<T>();
    let plain = name.split('<').next().unwrap_or(name);
    plain.rsplit("::").next().unwrap_or(plain)
}

/// Lets types that hold a trait object derive `Debug` without asking it of plug-ins.
macro_rules! debug_as {
    ($($object:ident: |$this:pat_param| $name:expr;)*) => {$(
        impl std::fmt::Debug for dyn $object + '_ {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $this = self;
                write!(f, "{}", $name)
            }
        }
    )*};
}

debug_as! {
    ClaimDistribution: |_| "ClaimDistribution";
    Contract: |this| this.table().map_or("Contract".into(), |table| table.to_string());
    ContractFamily: |this| this.name();
    Distortion: |_| "Distortion";
    Frequency: |this| format_args!("Frequency(mean {})", this.mean());
    Harm: |_| "Harm";
    Optimiser: |this| this.name();
    PremiumPrinciple: |this| this.name();
    RiskCriterion: |this| this.name();
    Strategy: |this| format_args!("Strategy(switching at {:?})", this.switch_points());
    Utility: |_| "Utility";
    VarianceLoading: |_| "VarianceLoading";
}
