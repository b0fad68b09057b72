//! An optimiser that gives up is named if the next one finds nothing.

use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, Discrete, Error, ErrorKind, Optimiser, Position, PremiumPrinciple, Problem,
    Result, RiskCriterion, Solution, register,
};

struct Failing {
    name: &'static str,
    rank: i32,
    error: Error,
}

impl Optimiser for Failing {
    fn name(&self) -> &str {
        self.name
    }

    fn covers(&self, _: &Problem) -> Result<()> {
        Ok(())
    }

    fn solve(&self, _: &Problem) -> Result<Solution> {
        Err(self.error.clone())
    }

    fn rank(&self) -> i32 {
        self.rank
    }
}

register!(Optimiser, "thorough", "", [], |_| {
    Ok(Arc::new(Failing { name: "thorough", rank: 2, error: Error::not_reached("too fine") }))
});
register!(Optimiser, "hasty", "", [], |_| {
    Ok(Arc::new(Failing { name: "hasty", rank: 1, error: Error::no_solution("none will do") }))
});

struct Mean;

impl PremiumPrinciple for Mean {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        ceded.mean()
    }
}

impl RiskCriterion for Mean {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + position.retained().mean()?)
    }
}

#[test]
fn both_reasons_are_given() -> Result<()> {
    let claims = Arc::new(Discrete::from_sample(vec![1.0, 2.0])?);
    let problem = Problem::builder(claims, Arc::new(Mean), Arc::new(Mean)).build()?;
    let error = cedent_core::solve(&problem).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoSolution);
    assert_eq!(
        error.message(),
        "`thorough` gave up: too fine; then `hasty` found nothing: none will do"
    );
    Ok(())
}
