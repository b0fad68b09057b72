#![doc = include_str!("../README.md")]

mod advice;
mod alternatives;
mod answer;
mod catalogue;
mod contract;
mod decision;
mod destination;
mod document;
mod example;
mod fit;
mod hints;
mod leader;
mod naming;
mod programme;
mod questions;
mod report;
mod room;
mod scenarios;
mod schema;
mod stale_quote;
mod stop;
mod study;
mod text;
mod values;
mod years;

pub use alternatives::Alternative;
pub use answer::{Answer, WithProblem};
pub use catalogue::Catalogue;
pub use destination::check_report;
pub use example::{EXAMPLES, Example};
pub use fit::{Fits, Fitting, Ranked, Sample};
pub use leader::Leader;
pub use naming::Naming;
pub use questions::{
    AxisNames, Compared, Evaluated, Form, Frontier, FrontierPoint, Intervals, Job, Outcome, Part,
    Point, Question, Sampling, Simulated, Solved, Split, Sweep, Variation,
};
pub use schema::schema;
pub use study::Study;
pub use values::typed_value;

// A crate that nothing names is not linked, and registers no kinds.
use {
    cedent_cheung as _, cedent_compound as _, cedent_contracts as _, cedent_distributions as _,
    cedent_freeform as _, cedent_golubin as _, cedent_guerra_centeno as _, cedent_hipp_vogt as _,
    cedent_market as _, cedent_premiums as _, cedent_ruin as _, cedent_slices as _,
};
