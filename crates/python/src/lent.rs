//! A law that is only borrowed, lent to Python for the length of one call.
//!
//! Python gets a ticket and not the reference. The ticket opens the law on this thread until the
//! call returns, and nothing afterwards.

use std::sync::atomic::{AtomicU64, Ordering};

use cedent::{ClaimDistribution, Error, Result};
use scoped_tls_hkt::scoped_thread_local;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

/// Loans nest when one principle calls another.
struct Loan<'a> {
    ticket: Ticket,
    law: &'a dyn ClaimDistribution,
    outer: Option<&'a Loan<'a>>,
}

scoped_thread_local!(static INNERMOST: for<'a> &'a Loan<'a>);

fn with_innermost<T>(work: impl FnOnce(Option<&Loan<'_>>) -> T) -> T {
    if INNERMOST.is_set() { INNERMOST.with(|loan| work(Some(loan))) } else { work(None) }
}

pub(crate) fn lend<T>(law: &dyn ClaimDistribution, work: impl FnOnce(Ticket) -> T) -> T {
    static ISSUED: AtomicU64 = AtomicU64::new(0);
    let ticket = Ticket(ISSUED.fetch_add(1, Ordering::Relaxed));
    with_innermost(|outer| INNERMOST.set(&Loan { ticket, law, outer }, || work(ticket)))
}

impl Ticket {
    pub(crate) fn open<T>(
        self,
        work: impl FnOnce(&dyn ClaimDistribution) -> Result<T>,
    ) -> Result<T> {
        with_innermost(|innermost| {
            let mut loans = std::iter::successors(innermost, |loan| loan.outer);
            match loans.find(|loan| loan.ticket == self) {
                Some(loan) => work(loan.law),
                None => Err(Error::invalid(
                    "the law that a principle is given lasts only for that call, and on its thread",
                )),
            }
        })
    }
}
