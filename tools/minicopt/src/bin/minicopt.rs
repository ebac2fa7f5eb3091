//! The `minicopt` command.

use minicopt::Personality;
use minicopt::passes::manager::Registry;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    minicopt::main(Personality::Minicopt, &Registry::new())
}
