use crate::registry::{self, Context};
use crate::{Error, ErrorKind, Problem, Result, Solution, Table};

/// A way to find the best contract.
pub trait Optimiser: Send + Sync {
    /// The name that `--solver` takes.
    fn name(&self) -> &str;

    /// `Ok` if the assumptions hold; otherwise [`Error::not_covered`] with the one that fails.
    fn covers(&self, problem: &Problem) -> Result<()>;

    /// The best contract. It declines as [`covers`](Self::covers) does.
    fn solve(&self, problem: &Problem) -> Result<Solution>;

    /// Among those that cover a problem, the highest rank solves it. Theorems have 100, the
    /// default, and the general optimisers less than 50.
    fn rank(&self) -> i32 {
        100
    }
}

/// Solves with the most specific registered optimiser that covers the problem.
///
/// One that declines or misses its tolerance gives way to the next. If none is left, the error
/// lists the reason of each.
pub fn solve(problem: &Problem) -> Result<Solution> {
    problem.check_solvable()?;
    let context = Context::new();
    let mut optimisers = registry::kinds::<dyn Optimiser>()?
        .iter()
        .map(|kind| kind.build(&Table::new(), &context))
        .collect::<Result<Vec<_>>>()?;
    optimisers.sort_by_key(|optimiser| std::cmp::Reverse(optimiser.rank()));
    let (mut reasons, mut failures) = (String::new(), Vec::new());
    for optimiser in optimisers {
        let name = optimiser.name();
        match optimiser.covers(problem).and_then(|()| optimiser.solve(problem)) {
            Ok(solution) => {
                let warn =
                    |solution: Solution, error: &Error| solution.with_warning(format!("{error}."));
                return Ok(failures.iter().fold(solution, warn));
            }
            Err(error) if error.kind() == ErrorKind::NotCovered => {
                reasons += &format!("\n  {name}: {error}")
            }
            Err(error) if error.kind() == ErrorKind::NotReached => {
                failures.push(error.during(format!("`{name}` gave up")))
            }
            Err(error) => return Err(error),
        }
    }
    Err(failures.into_iter().next().unwrap_or_else(|| {
        Error::not_covered(format!("no optimiser covers this problem{reasons}"))
    }))
}
