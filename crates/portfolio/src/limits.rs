//! The sizes beyond which a programme is refused at once. The README lists them.

/// Years in a table or a simulation, each sample of an Oasis period counting as one.
pub(crate) const MOST_YEARS: usize = 10_000_000;
/// Losses in all years together, which then take 0.8 to 1 GB.
pub(crate) const MOST_EVENTS: usize = 100_000_000;
/// Lines of business.
pub(crate) const MOST_LINES: usize = 1_000;
/// Covers in a programme.
pub(crate) const MOST_COVERS: usize = 200;
/// Open terms other than the shares placed.
pub(crate) const MOST_OPEN_TERMS: usize = 100;
/// Values in one list, or steps in one range.
pub(crate) const MOST_CHOICES: usize = 100_000;
