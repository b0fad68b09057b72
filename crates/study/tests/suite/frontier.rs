//! The ends of a frontier.

use cedent_study::Study;

/// Many contracts have the least deviation under the worse of these two laws.
const TWO_LAWS: &str = r#"
    claims = { kind = "discrete", values = [10, 40, 100], probabilities = [0.5, 0.3, 0.2] }
    premium = { kind = "expected-value", loading = 0.5 }
    treaty = { max_ceded = 60 }
    ambiguity.models = [{ kind = "discrete", values = [50, 100], probabilities = [0.5, 0.5] }]
"#;

#[test]
fn the_safest_point_is_the_cheapest_that_is_as_safe() {
    let problem = format!("criterion = 'absolute-deviation'\n{TWO_LAWS}");
    let frontier = Study::parse("problem", &problem).unwrap().frontier(Some(2)).unwrap();
    let safest = &frontier.points[0];
    assert!((safest.x - 60.0 / 7.0).abs() < 1e-4, "{}", safest.x);
    assert!((safest.y - 827.0 / 14.0).abs() < 1e-3, "{}", safest.y);
}

/// The least deviation is 60 / 7, and each unit more saves 2.5 of the cost there.
#[test]
fn a_bound_just_above_the_least_risk_is_met() {
    for room in [1e-5, 1e-4, 1e-3] {
        let most = 60.0 / 7.0 + room;
        let bound = format!("{{ criterion = 'absolute-deviation', at_most = {most} }}");
        let problem = format!("criterion = 'mean'\nconstraints = [{bound}]\n{TWO_LAWS}");
        let cost = Study::parse("problem", &problem).unwrap().solve().unwrap().solution.objective;
        assert!((cost - (827.0 / 14.0 - 2.5 * room)).abs() < 6e-5, "{cost}");
    }
}
