//! What minicopt is tested and measured with. `docs/testing.md` says how to use it.

pub mod case;
pub mod generate;
pub mod process;
