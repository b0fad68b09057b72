//! Tests across crates, in one program so that it is linked once.

mod architecture;
mod claims_files;
mod command_line;
mod dynamic;
mod extremes;
mod fits;
mod fuzz;
mod kinds;
mod manual;
mod optimality;
mod pairs;
mod papers;
mod plug_ins;
mod simulation;
mod stored;
