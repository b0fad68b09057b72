//! The command line's messages, statuses and files.

use crate::support::{Folder, Run, claims, example};

#[test]
fn a_mistake_gets_its_position_and_the_nearest_name() {
    let (folder, text) = (Folder::default(), Run::of(&["example", "cheung"]).results);
    let solve = |text: String| Run::of(&["solve", &folder.write("p", text)]);
    solve(text.replace("loading", "laoding")).assert_fails(2, &["p:9:1", "did you mean `loading`"]);
    solve(text.replace("\"exponential", "\"exponental"))
        .assert_fails(2, &["p:4:1", "`exponential`"]);
    solve(text.replace("[treaty]", "[treety]")).assert_fails(2, &["p:15:2", "`treaty`"]);
    solve(text.replace("0.95", "95")).assert_fails(2, &["p:13:1", "below 1"]);
    solve(text.replace("0.95", "nan")).assert_fails(2, &["p:13:9"]);
    solve(text.replace("mean =", "mean")).assert_fails(2, &["p:5:"]);
    let json = Run::of(&["example", "programme", "--json"]).results;
    solve(json.replace("applies_to", "aplies_to"))
        .assert_fails(2, &["contract.contracts.2.aplies_to", "p:34:9"]);
    solve(json.replace("\"scale\"", "\"shape\"")).assert_fails(2, &["p:5:5", "twice"]);
    Run::of(&["solve", &folder.write("p.json", format!("// note\n{json}"))])
        .assert_fails(2, &["p.json:1:1", "expected value"]);
    solve(text.replace("\"exponential", "\"экспоненциальное"))
        .assert_fails(2, &["the choices are"]);
    Run::of(&["solve", &example("cheung"), "--set", "premium.lodaing=1"])
        .assert_fails(2, &["--set", "`loading`"]);
    Run::of(&["solve", &example("cheung"), "--solver", "chung"]).assert_fails(2, &["`cheung`"]);
    Run::of(&["solve", &folder.path("absent")]).assert_fails(2, &["cannot read"]);
}

#[test]
fn a_problem_file_may_have_any_encoding_and_line_ends() {
    let (folder, expected) = (Folder::default(), Run::json(&["solve", &example("cheung")]));
    for text in
        [Run::of(&["example", "cheung"]).results, Run::of(&["example", "cheung", "--json"]).results]
    {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let files: [Vec<u8>; 3] = [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into(),
            text.replace('\n', "\r").into(),
        ];
        files
            .into_iter()
            .for_each(|file| assert_eq!(Run::json(&["solve", &folder.write("p", file)]), expected));
    }
}

#[test]
fn no_answer_has_status_3_and_a_reason() {
    let with = |command, name, change| Run::of(&[command, &example(name), "--set", change]);
    with("solve", "guerra-centeno", "insurer.income=0.9")
        .assert_fails(3, &["no positive expected profit"]);
    with("solve", "guerra-centeno", "premium.loading=0.01").assert_fails(3, &["riskless profit"]);
    with("evaluate", "programme", "claims.shape=1.5").assert_fails(3, &["premium is infinite"]);
    with("solve", "cheung", "treaty.dynamic=true")
        .assert_fails(3, &["golubin: ", "hipp-vogt: ", "search: ", "freeform: "]);
}

#[test]
fn what_is_beyond_a_limit_is_refused() {
    let (folder, cheung) = (Folder::default(), example("cheung"));
    let nested = (0..20).fold("{kind='exponential',mean=1}".to_owned(), |base, _| {
        format!("{{kind='truncated',threshold=0,base={base}}}")
    });
    Run::of(&["solve", &cheung, "--set", &format!("claims={nested}")])
        .assert_fails(2, &["16 deep"]);
    Run::of(&["solve", &folder.write("p", " ".repeat(17 << 20))]).assert_fails(2, &["16 MiB"]);
    Run::of(&["solve", &folder.write("p", format!("a = {}", "[".repeat(100_000)))])
        .assert_fails(2, &["p:1:"]);
    Run::of(&["solve", &folder.write("p", "{\"a\":".repeat(100_000))]).assert_fails(2, &["p:1:"]);
    Run::of(&[
        "sweep",
        &cheung,
        "--vary",
        "premium.loading=0:1:1000",
        "--vary",
        "claims.mean=1:2:1000",
    ])
    .assert_fails(2, &["100000"]);
    Run::of(&["simulate", &cheung, "--confidence", "inf"]).assert_fails(2, &["finite"]);
    Run::of(&["sweep", &cheung, "--vary", "claims.mean=1,2", "--vary", "claims.mean=3"])
        .assert_fails(2, &["twice"]);
    Run::of(&["simulate", &cheung, "--paths", "999999999999"]).assert_fails(2, &["paths"]);
}

#[test]
fn a_sweep_marks_a_point_with_no_solution_and_goes_on() {
    let (file, vary) = (
        example("golubin"),
        ["--vary", "premium.loading=0.4:0.8:3", "--vary", "insurer.min_cover=0.25,0.4"],
    );
    let points = &Run::json(&[&["sweep", &file], &vary[..]].concat())["points"];
    assert_eq!(
        (&points[0]["status"], &points[2]["values"]["premium.loading"]),
        (&"no-solution".into(), &0.6.into())
    );
    assert_eq!(points[5]["objective"], Run::json(&["solve", &file])["objective"]);
    let csv =
        Run::of(&["sweep", &example("cheung"), "--vary", "treaty.class=convex,=1+1", "--csv"])
            .results;
    assert!(
        csv.lines().nth(1).unwrap().starts_with("convex,optimal,cheung,1182.32")
            && csv.contains("\n'=1+1,invalid"),
        "{csv}"
    );
}

#[test]
fn the_parts_of_a_programme_sum_to_the_loss() {
    let split = &Run::json(&["evaluate", &example("programme"), "--loss", "7e6"])["splits"][0];
    let parts: Vec<f64> = split["parts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|part| part["ceded"].as_f64().unwrap())
        .collect();
    assert_eq!((parts, split["retained"].as_f64()), (vec![4.5e6, 2e6, 1.5e5], Some(3.5e5)));
}

#[test]
fn a_report_keeps_names_as_text_and_spares_other_files() {
    let (folder, name) = (Folder::default(), "<script>alert(1)</script>");
    let (page, problem) = (
        folder.path("page.html"),
        folder.write(
            "a&b.toml",
            Run::of(&["example", "programme"]).results.replace("Top layer", name),
        ),
    );
    assert_eq!(Run::of(&["evaluate", &problem, "--report", &page]).status, 0);
    let html = std::fs::read_to_string(&page).unwrap();
    assert!(
        html.contains("&lt;script&gt;alert(1)")
            && html.contains("a&amp;b.toml")
            && html.contains("<svg")
    );
    assert!(["<script", "src=", "href=", "url("].iter().all(|fetching| !html.contains(fetching)));
    Run::of(&["evaluate", &problem, "--set", "claims.shape=-1", "--report", &page])
        .assert_fails(2, &["shape"]);
    assert_eq!(std::fs::read_to_string(&page).unwrap(), html);
    Run::of(&["solve", &problem, "--report", &problem]).assert_fails(2, &["is the input"]);
    Run::of(&["solve", &problem, "--report", &folder.path("absent/page.html")])
        .assert_fails(2, &["folder"]);
}

#[test]
fn the_bootstrap_is_seeded_and_matches_the_standard_error_of_a_mean() {
    let folder = Folder::default();
    folder.write("claims.csv", claims(400));
    // At the net premium everything is ceded, so the objective is the mean.
    let problem = folder.write("p", "claims={kind='data',path='claims.csv'}\npremium='net'\ncriterion={kind='tail-value-at-risk',level=0.9}");
    let run = |seed| Run::json(&["solve", &problem, "--bootstrap", "1000", "--seed", seed]);
    let (found, other) = (run("3"), run("4"));
    assert!(found == run("3") && found != other);
    let interval = &found["bootstrap"]["intervals"]["objective"];
    let width = interval[1].as_f64().unwrap() - interval[0].as_f64().unwrap();
    let expected = 3.92 * (found["ceded"]["variance"].as_f64().unwrap() / 400.0).sqrt();
    assert!((width / expected - 1.0).abs() <= 0.12, "{width}");
    Run::of(&["solve", &example("cheung"), "--bootstrap", "9"])
        .assert_fails(2, &["needs observed claims"]);
}

#[test]
fn a_result_that_rests_on_few_claims_says_so() {
    let folder = Folder::default();
    folder.write("claims.csv", claims(200));
    let problem = folder.write("p", "claims={kind='data',path='claims.csv'}\npremium={kind='expected-value',loading=40}\ncriterion={kind='tail-value-at-risk',level=0.99}");
    assert!(Run::of(&["solve", &problem]).messages.contains("handful"));
}

#[test]
fn the_schema_and_the_completions_know_every_kind_and_command() {
    let (schema, listed) = (Run::json(&["schema"]), Run::json(&["list"]));
    for category in ["claims", "frequency", "premium", "criterion", "contract", "utility"] {
        assert_eq!(
            schema["definitions"][category]["oneOf"].as_array().unwrap().len(),
            listed[category].as_array().unwrap().len()
        );
    }
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| Run::of(&["completions", shell]).results.contains("bootstrap"))
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let ((reader, mut writer), mut messages) = (std::io::pipe().unwrap(), Vec::new());
    drop(reader);
    assert_eq!(
        (cedent_cli::run(["cedent", "list"], &mut writer, &mut messages), messages.len()),
        (0, 0)
    );
}

#[test]
fn a_full_disk_is_not_bad_input() {
    let mut full: &mut [u8] = &mut [];
    let mut messages = Vec::new();
    assert_eq!(cedent_cli::run(["cedent", "list"], &mut full, &mut messages), 1);
    assert!(String::from_utf8_lossy(&messages).contains("cannot write the result"));
}
