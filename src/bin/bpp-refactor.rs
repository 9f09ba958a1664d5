//! The refactoring tool's command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    bpp_tools::cli::bpp_refactor()
}
