//! Plug-ins with only their required methods, and faulty ones.

use std::sync::Arc;

use cedent::conformance::{check_contract, check_distribution, check_principle};
use cedent::premiums::VarianceRelated;
use cedent::{
    ClaimDistribution, Contract, Direction, Discrete, Error, Outline, Position, PremiumPrinciple,
    PremiumStructure, Problem, Result, RiskCriterion, Status, Tail,
};
use cedent_tests::{check_all, cost, criteria, principles, problem, require, static_problem};
use serde_json::{Value, json};

/// A principle or a criterion with all but its required methods hidden.
struct Bare<T: ?Sized>(Arc<T>);

impl PremiumPrinciple for Bare<dyn PremiumPrinciple> {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.0.premium(ceded)
    }
}

impl RiskCriterion for Bare<dyn RiskCriterion> {
    fn score(&self, position: &Position) -> Result<f64> {
        self.0.score(position)
    }

    fn direction(&self) -> Direction {
        self.0.direction()
    }
}

struct Priced(fn(&dyn ClaimDistribution) -> Result<f64>, PremiumStructure);

impl PremiumPrinciple for Priced {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.0(ceded)
    }
}

fn rebuilt(
    known: &Problem,
    premium: Arc<dyn PremiumPrinciple>,
    criterion: Arc<dyn RiskCriterion>,
) -> Result<Problem> {
    Problem::builder(known.claims().clone(), premium, criterion)
        .insurer(*known.insurer())
        .treaty(known.treaty().clone())
        .build()
}

fn case(premium: usize, criterion: usize) -> Value {
    static_problem(
        &json!({"kind": "weibull", "shape": 0.9, "scale": 1.0}),
        &principles(1.0)[premium],
        &criteria(1.0)[criterion],
        1.0,
    )
}

#[test]
fn a_bare_plug_in_comes_close_to_the_proved_optimum() {
    let pairs =
        [(2, 1), (2, 9), (2, 12), (3, 5), (3, 7), (1, 10), (10, 1), (10, 6), (7, 9), (4, 0)];
    let cases: Vec<Value> = pairs
        .iter()
        .flat_map(|&(p, c)| [true, false].map(|hides_premium| json!([hides_premium, case(p, c)])))
        .collect();
    check_all(&cases, |case| {
        let known = problem(&case[1])?;
        let (premium, criterion) = (known.premium().clone(), known.criterion().clone());
        let hidden = match case[0] == true {
            true => rebuilt(&known, Arc::new(Bare(premium)), criterion)?,
            false => rebuilt(&known, premium, Arc::new(Bare(criterion)))?,
        };
        let (proved, found) = (cedent::solve(&known)?, cedent::solve(&hidden)?);
        let excess = (cost(&known, &found) - cost(&known, &proved)) / proved.objective.abs();
        require!(
            found.status == Status::BestFound && excess.abs() < 1e-5,
            "it is {} and {excess:e} above",
            found.status
        );
        Ok(())
    });
}

#[test]
fn a_new_g_gets_the_theorem_only_if_it_is_convex() -> Result<()> {
    let known = problem(&case(2, 12))?;
    for (power, solver) in [(0.75, "guerra-centeno"), (0.3, "freeform")] {
        let premium =
            Arc::new(VarianceRelated::new(move |variance: f64| 0.4 * variance.powf(power)));
        assert_eq!(
            cedent::solve(&rebuilt(&known, premium, known.criterion().clone())?)?.solver,
            solver
        );
    }
    Ok(())
}

#[test]
fn nan_or_an_error_ends_the_solve_and_names_the_plug_in() -> Result<()> {
    let known = problem(&case(2, 1))?;
    let faults: [fn(&dyn ClaimDistribution) -> Result<f64>; 2] = [
        |ceded| Ok((0.5 - ceded.mean()?).sqrt()),
        |ceded| if ceded.mean()? > 0.5 { Err(Error::invalid("too much")) } else { ceded.mean() },
    ];
    for fault in faults {
        let faulty = rebuilt(
            &known,
            Arc::new(Priced(fault, PremiumStructure::new())),
            known.criterion().clone(),
        )?;
        assert!(cedent::solve(&faulty).unwrap_err().message().contains("`Priced`"));
    }
    Ok(())
}

struct Declared(Priced);

impl PremiumPrinciple for Declared {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        self.0.premium(ceded)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        Some(ceded.probabilities().to_vec())
    }

    fn structure(&self) -> PremiumStructure {
        self.0.1.clone()
    }
}

struct Mislabelled;

impl ClaimDistribution for Mislabelled {
    fn survival(&self, x: f64) -> f64 {
        (1.0 + x.max(0.0)).powi(-3)
    }

    fn outline(&self) -> Outline {
        Outline::new(0.0, Tail::Heavy(5.0))
    }
}

impl Contract for Mislabelled {
    fn ceded(&self, loss: f64) -> f64 {
        (loss - 2.0).max(0.0)
    }

    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }
}

#[test]
fn conformance_catches_what_is_false() {
    let findings = check_principle(
        &Declared(Priced(|ceded| ceded.tilted_mean(0.5), PremiumStructure::expected_value(0.1))),
        1.0,
    );
    for property in ["declared form", "convexity", "monotonicity", "homogeneity", "gradient"] {
        assert!(findings.counterexample(property).is_some(), "{property}\n{findings}");
    }
    assert!(
        findings.counterexample("translation").is_none()
            && findings.counterexample("additivity").is_none()
    );
    assert!(check_distribution(&Mislabelled).counterexample("tail").is_some());
    assert!(check_contract(&Mislabelled, 1.0).counterexample("breaks").is_some());
}
