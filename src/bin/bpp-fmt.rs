//! The formatter's command.
//!
//! It keeps the system's allocator: a run is over before mimalloc has made up for its start.

fn main() -> std::process::ExitCode {
    bpp_tools::cli::bpp_fmt()
}
