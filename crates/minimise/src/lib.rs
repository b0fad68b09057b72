#![doc = include_str!("../README.md")]

mod affine;
mod basis;
mod branch;
pub mod chain;
mod convex;
mod domain;
mod evolution;
mod gauss_newton;
pub mod grid_search;
mod knapsack;
mod lp;
mod mixture;
mod path;
mod planes;
mod quantile;
mod tolerance;

pub use affine::{Affine, Tangent};
pub use convex::{Convex, Exit, Minimum, Point, Settings, cutting_planes};
pub use domain::Domain;
pub use evolution::{Merit, Plan, evolve};
pub use gauss_newton::nearest_root;
pub use knapsack::best_sets;
pub use lp::{Lp, LpExit};
pub use mixture::{Blend, Mixture};
pub use path::{Step, best_path};
pub use quantile::{Outcome, Quantile, Work, with_quantiles};
