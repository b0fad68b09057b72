//! The command line as a user meets it.

mod advice;
mod commands;
mod reports;
mod support;
