//! The claims kind `event-loss-table`: a catastrophe model's list of Poisson events.

mod event;
mod kind;
mod tabulated;
