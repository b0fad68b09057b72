//! `cargo xtask semver`: the public Rust API against that of the release.

use std::path::Path;
use std::process::Command;

use crate::{Result, path};

/// The commit of the last release.
const RELEASE: &str = "80052f6";

fn run(command: &mut Command) -> Result<()> {
    if command.current_dir(path("")).status()?.success() {
        Ok(())
    } else {
        Err(format!("{command:?} failed").into())
    }
}

/// The names of the packages under `crates` in a checkout.
fn packages(checkout: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for folder in checkout.join("crates").read_dir()? {
        let manifest: toml::Table =
            std::fs::read_to_string(folder?.path().join("Cargo.toml"))?.parse()?;
        names.extend(manifest["package"]["name"].as_str().map(String::from));
    }
    names.sort();
    Ok(names)
}

/// Writes the API of each package as rustdoc's JSON, into `doc` under `target`.
///
/// cargo-semver-checks would itself build each package apart, with its dependencies.
fn describe(checkout: &Path, packages: &[String], target: &Path) -> Result<()> {
    run(Command::new("cargo")
        .args(["doc", "--quiet", "--lib", "--no-deps", "--manifest-path"])
        .arg(checkout.join("Cargo.toml"))
        .args(packages.iter().flat_map(|name| ["--package", name]))
        .arg("--target-dir")
        .arg(target)
        .env("RUSTC_BOOTSTRAP", "1")
        .env(
            "RUSTDOCFLAGS",
            "-Z unstable-options --output-format=json --document-private-items \
             --document-hidden-items --cap-lints=allow",
        ))
}

/// Fails if a program written against the release could stop compiling.
pub fn check() -> Result<()> {
    let tool = Command::new("cargo").args(["semver-checks", "--version"]).output()?;
    if !tool.status.success() {
        return Err("this needs `cargo install --locked cargo-semver-checks`".into());
    }
    let home = path("target/semver");
    let release = home.join(RELEASE);
    let baseline = home.join(format!("{RELEASE}-api"));
    let target = home.join("build");
    if !baseline.exists() {
        std::fs::create_dir_all(&release)?;
        let archive = home.join("release.tar");
        run(Command::new("git").args(["archive", RELEASE, "--output"]).arg(&archive))?;
        run(Command::new("tar").arg("-xf").arg(&archive).arg("-C").arg(&release))?;
        describe(&release, &packages(&release)?, &target)?;
        std::fs::rename(target.join("doc"), &baseline)?;
    }
    let packages = packages(&release)?;
    describe(&path(""), &packages, &target)?;
    let is_broken = |name: &&String| {
        eprintln!("{name}");
        let file = format!("{}.json", name.replace('-', "_"));
        run(Command::new("cargo")
            .args(["semver-checks", "--release-type", "minor", "--baseline-rustdoc"])
            .arg(baseline.join(&file))
            .arg("--current-rustdoc")
            .arg(target.join("doc").join(&file)))
        .is_err()
    };
    match &packages.iter().filter(is_broken).map(String::as_str).collect::<Vec<_>>()[..] {
        [] => Ok(()),
        broken => Err(format!("these break the release's API: {}", broken.join(", ")).into()),
    }
}
