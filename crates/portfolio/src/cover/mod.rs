//! What a reinsurer pays over one year.

mod excess;
mod layer;
mod per_claim;
mod quota;
mod settle;

pub use layer::ExcessOfLoss;
pub(crate) use layer::Unused;
pub use per_claim::PerClaim;
pub use quota::QuotaShare;
pub use settle::Cover;
pub(crate) use settle::{PLACED, PREMIUM, RATE_ON_LINE};
