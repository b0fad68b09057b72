//! A book of lines whose years are drawn: from laws, risk profiles, event loss tables and tables of
//! years, each on its own or under a copula.
//!
//! Lines that move together are one [`Part`]. Each part's years are drawn alone, as a stratified
//! sample, and the years of all parts are then joined.

mod catalogues;
mod copula;
mod join;
mod part;
mod profile;
mod read;
mod simulation;
mod strata;
mod tables;

pub use copula::Copula;
pub(crate) use part::{Line, Part};
pub(crate) use read::{CLAIMS, DEPENDENCE, FREQUENCY, LINE, POLICY, YEARS, read};
pub(crate) use simulation::{Book, Drawing, Simulation};
pub(crate) use strata::SECTIONS;

type Random = rand_xoshiro::Xoshiro256PlusPlus;
