#[test]
fn the_principle_is_sound_and_convex() {
    let findings = cedent_conformance::check_principle(&my_principle::UpperSpread(0.3), 1.0);
    println!("{findings}");
    assert!(findings.is_sound());
}
