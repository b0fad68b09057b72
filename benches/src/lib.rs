//! The tasks that criterion times and that `measure` runs once.

mod design;
mod front;
mod inputs;
mod programmes;
mod renewal;
mod research;
mod sampling;
mod survey;
mod tables;
mod tasks;

pub use survey::{Survey, survey};
pub use tasks::TASKS;

/// The work of a task. It returns a figure by which its accuracy is judged.
pub type Work = Box<dyn Fn() -> cedent::Result<f64>>;

/// One benchmark.
#[derive(Debug)]
pub struct Task {
    /// The name that criterion and the baselines use.
    pub name: &'static str,
    /// What it is, in words.
    pub title: &'static str,
    /// The true value of its figure, where one is known from elsewhere.
    pub exact: Option<f64>,
    /// Whether it has a size to multiply.
    pub scales: bool,
    /// Prepares the work at a multiple of the usual size.
    pub prepare: fn(u32) -> cedent::Result<Work>,
}

/// The allocator of the command line and of the Python package.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
