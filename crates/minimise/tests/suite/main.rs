//! The engines against Clarabel and against enumeration.

mod convex;
mod grid_search;
mod linear;
