//! The `minicopt-cc` command, which build systems can use as `cc`.

use minicopt::Personality;
use minicopt::passes::manager::Registry;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    minicopt::main(Personality::Cc, &Registry::new())
}
