//! The `cedent` program.

fn main() -> std::process::ExitCode {
    cedent_cli::main()
}
