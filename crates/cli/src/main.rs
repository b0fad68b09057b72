//! The `cedent` program.

/// Searches make and drop many long vectors, for which the system's allocator asks for new pages.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cedent_cli::main()
}
