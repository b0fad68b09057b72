//! Claims files as people save them.

mod adjustments;
mod damage;
mod dates;
mod dialects;
mod doubts;
mod fields;
mod support;
mod text;
mod workbooks;
mod writers;
