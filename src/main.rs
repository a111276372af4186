//! The `sortal` command.

#[global_allocator]
static ALLOCATOR: sortal::Allocator = sortal::Allocator;

fn main() -> std::process::ExitCode {
    sortal::cli::main(std::env::args_os()).into()
}
