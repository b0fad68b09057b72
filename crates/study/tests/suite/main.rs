//! Questions asked of whole problems.

mod burning_cost;
mod forms;
mod kinds;
mod observed;
mod programmes;
mod running;
