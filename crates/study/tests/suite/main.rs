//! Questions asked of whole problems.

mod forms;
mod kinds;
mod observed;
mod programmes;
mod running;
