//! The tests of the framework. `duplicates` spoils the registry, and so is a program of its own.

mod giving_up;
mod parts;
mod registry;
mod typed;
