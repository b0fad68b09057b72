//! Tests across crates, in one program so that it is linked once.

mod dynamic;
mod extremes;
mod kinds;
mod optimality;
mod pairs;
