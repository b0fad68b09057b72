use my_principle as _;

fn main() -> std::process::ExitCode {
    cedent_cli::main()
}
