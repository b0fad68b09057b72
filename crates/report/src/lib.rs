#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "pages"), allow(dead_code, reason = "pages alone use parts of the rest"))]

mod cell;
mod chart;
mod grid;
mod numbers;
#[cfg(feature = "pages")]
mod pages;
mod svg;
mod text;

pub use cell::Cell;
pub use chart::{Axis, Chart};
pub use grid::{Columns, Grid};
pub use numbers::{money, number, percent};
#[cfg(feature = "pages")]
pub use pages::*;
